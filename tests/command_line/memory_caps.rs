//! Under any cap on its memory, a run finishes or is refused. It never aborts.

use std::{
    fs,
    process::{Command, Stdio},
};

use crate::sandbox::*;

/// Bisects for the smallest memory cap that is accepted, since an estimate that is too low shows just above it.
fn assert_never_aborts(case: &str, command: &str) {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("case.toml"), format!("time.end = 1e-6\noutput.every = 1\n{case}")).unwrap();
    let is_accepted = |megabytes: u32| {
        let script = format!(
            "ulimit -v {}; exec \"$0\" {command} case.toml --threads 2 --overwrite",
            1024 * megabytes
        );
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_wakelab")]).current_dir(sandbox.0.path());
        let output = shell.stdout(Stdio::null()).output().unwrap();
        let told = String::from_utf8_lossy(&output.stderr);
        let is_refused = output.status.code() == Some(2) && told.contains("available");
        assert!(output.status.success() || is_refused, "under {megabytes} MiB: {told}");
        !is_refused
    };
    let (mut low, mut high) = (64, 576);
    while high - low > 16 {
        let middle = u32::midpoint(low, high);
        *(if is_accepted(middle) { &mut high } else { &mut low }) = middle;
    }
    assert!(64 < low && high < 576, "the least cap is from {low} to {high} MiB");
}

const VORTEX: &str = "{ kind = 'vortex', position = [0.5, 0.5], circulation = 1, core.radius = 0.1 },";

#[test]
fn the_memory_of_many_tracers_is_counted_for_each_method() {
    let channel = "viscosity = 0.01\nsolver.spacing = 0.05\n\
        domain.x = { min = 0, max = 1, low = 'wall', high = 'wall' }\ndomain.y = { min = 0, max = 1, low = 'wall', high = 'wall' }";
    let blobs = "solver = { method = 'particles', blobs = true }";
    for (keys, count) in [("solver.spacing = 0.05", 2_000_000), (channel, 1_500_000), (blobs, 700_000)] {
        let tracers =
            format!("tracers = [{{ kind = 'disc', center = [0.5, 0.5], radius = 0.3, count = {count} }}]");
        assert_never_aborts(&format!("{keys}\nvorticity = [{VORTEX}]\n{tracers}"), "run");
    }
}

#[test]
fn the_memory_of_many_vortices_is_counted() {
    let case = format!("solver.spacing = 0.2\nvorticity = [{}]", VORTEX.repeat(45_000));
    assert_never_aborts(&case, "run");
}

#[test]
fn the_memory_of_a_long_list_is_counted_in_a_sweep() {
    let points = "[0, 1],".repeat(100_000);
    let case = format!("vorticity = [{VORTEX}]\ntracers = [{{ kind = 'points', points = [{points}] }}]");
    assert_never_aborts(&case, "sweep --vary viscosity=0.01");
}
