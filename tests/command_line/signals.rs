//! Signals during set-up, and signals that are ignored.

use std::{
    fs,
    io::{BufRead, BufReader},
    process::Command,
};

use crate::sandbox::*;

/// Painting these vortices takes minutes.
pub fn slow_case() -> String {
    let vortex = "{ kind = 'vortex', position = [0, 0], circulation = 1e-4, core.radius = 1 },";
    format!("time.end = 1\nsolver.spacing = 0.01\nvorticity = [{}]", vortex.repeat(5000))
}

#[test]
fn set_up_reports_itself_and_ends_on_a_signal_with_the_old_results_whole() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("slow.toml"), slow_case()).unwrap();
    sandbox.expect(0, "run lamb-oseen --set time.end=0.01 --out a");
    let before = sandbox.contents("a");
    for (command, name) in
        [("run", "INT"), ("run", "HUP"), ("converge", "TERM"), ("sweep --vary viscosity=0", "INT")]
    {
        let mut child = sandbox.spawn(&format!("{command} slow.toml --out a --overwrite --threads 1"));
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line.starts_with("setting up, ")), "{command}");
        signal(child.id(), name);
        assert!(lines.any(|line| line.contains("interrupted while setting up")), "{command}");
        assert_eq!(child.wait().unwrap().code(), Some(1));
        assert!(sandbox.contents("a") == before, "{command}");
    }
}

#[test]
fn a_command_that_waits_for_its_input_ends_on_a_signal() {
    let sandbox = Sandbox::new();
    assert!(Command::new("mkfifo").arg(sandbox.path("pipe.toml")).status().unwrap().success());
    for command in ["run", "check", "converge", "sweep", "fit", "stability"] {
        let mut child = sandbox.spawn(&format!("{command} pipe.toml"));
        // This returns once the command has opened the other end.
        let _pipe = fs::File::create(sandbox.path("pipe.toml")).unwrap();
        signal(child.id(), "TERM");
        assert!(!child.wait().unwrap().success() && !sandbox.path("out").exists(), "{command}");
    }
}

#[test]
fn an_ignored_signal_stays_ignored_and_any_other_saves_the_run() {
    let sandbox = Sandbox::new();
    let run = "run lamb-oseen --set time.end=100 --set output.every=0.001 --set output.vtk=false \
        --set output.png=false --threads 1 --out";
    for (ignored, number, other) in [("HUP", libc::SIGHUP, "TERM"), ("INT", libc::SIGINT, "HUP")] {
        let mut child =
            with_ignored_signal(sandbox.command(&format!("{run} {ignored}")), Some(number)).spawn().unwrap();
        sandbox.wait_for_rows(ignored, 1);
        signal(child.id(), ignored);
        let rows = || sandbox.read(&format!("{ignored}/diagnostics.csv")).lines().count();
        let later = rows() + 5;
        wait_until(|| rows() > later || sandbox.path(&format!("{ignored}/summary.json")).exists());
        assert!(rows() > later && child.try_wait().unwrap().is_none(), "{ignored} ended the run");
        signal(child.id(), other);
        assert!(finished(child, 1).contains("--resume"));
        let time = &sandbox.summary(ignored)["time"];
        let resumed = sandbox.expect(0, &format!("{run} {ignored} --resume --set time.end={time}"));
        assert!(resumed.contains("resuming at time 0.") && rows() > later, "{resumed}");
    }
}
