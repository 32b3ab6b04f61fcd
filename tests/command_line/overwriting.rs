//! No command destroys a file that it was not told to replace.

use std::fs;

use crate::sandbox::Sandbox;

#[test]
fn a_sweep_leaves_other_results_in_its_folder_alone() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "run lamb-oseen --set time.end=0.01 --out study/run_0001");
    let before = sandbox.contents("study/run_0001");
    let sweep = "sweep lamb-oseen --set time.end=0.01 --vary viscosity=0.01,0.02 --out study";
    assert!(sandbox.expect(2, sweep).contains("run_0001 holds results that are not this sweep's"));
    assert!(sandbox.expect(2, &format!("{sweep} --resume")).contains("not this sweep's"));
    assert!(sandbox.contents("study/run_0001") == before);
    sandbox.expect(0, &format!("{sweep} --overwrite"));
    assert!(sandbox.contents("study/run_0001") != before);
}

#[test]
fn a_sweep_does_not_mix_runs_of_two_versions_of_a_file() {
    let sandbox = Sandbox::new();
    let text = "time.end = 0.01\nvorticity = [{ kind = 'measured', path = 'a.txt' }]";
    fs::write(sandbox.path("a.toml"), text).unwrap();
    fs::write(sandbox.path("a.txt"), crate::physics::properties::small_survey(3)).unwrap();
    sandbox.expect(0, "sweep a.toml --vary viscosity=0.01");
    fs::write(sandbox.path("a.txt"), crate::physics::properties::small_survey(4)).unwrap();
    assert!(
        sandbox.expect(2, "sweep a.toml --vary viscosity=0.01,0.02 --resume").contains("`a.txt` has changed")
    );
}

#[test]
fn files_named_like_temporary_ones_survive() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("a.txt"), crate::physics::properties::small_survey(3)).unwrap();
    fs::create_dir(sandbox.path("results")).unwrap();
    let own = ["x.partial", "results/.partial-notes"];
    own.iter().for_each(|name| fs::write(sandbox.path(name), "mine").unwrap());
    sandbox.expect(0, "fit a.txt --case x.toml");
    sandbox.expect(0, "run x.toml --set time.end=0.01 --set output.every=1 --out results");
    assert_eq!(own.map(|name| sandbox.read(name)), ["mine"; 2]);
}

/// Writes the user's own files, and checks after a command that they are as they were.
#[track_caller]
fn assert_spared(sandbox: &Sandbox, names: &[&str], status: i32, command: &str) -> String {
    for path in names.iter().map(|name| sandbox.path(name)) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, "mine").unwrap();
    }
    let told = sandbox.expect(status, command);
    names.iter().for_each(|name| assert_eq!(sandbox.read(name), "mine", "{name}"));
    told
}

const RUN: &str = "run lamb-oseen --set time.end=0.01 --set output.every=1";

#[test]
fn only_the_names_that_a_run_writes_are_taken_for_its_own() {
    let own = [
        ".partial",
        ".partial-1",
        ".lock",
        "fields/pieces/fields_best.vti",
        "pieces/last_good_00000.vti.bak",
    ];
    assert_spared(&Sandbox::new(), &own, 0, &format!("{RUN} --out . --overwrite"));
    let told = assert_spared(&Sandbox::new(), &["checkpoint/7_00000.wakelab"], 2, &format!("{RUN} --out ."));
    assert!(told.contains("already holds results"), "{told}");
}

#[test]
fn resuming_replaces_no_file_of_another_program() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("{RUN} --out a"));
    for name in ["summary.json", "diagnostics.csv"] {
        assert!(
            assert_spared(&sandbox, &[&format!("a/{name}")], 2, &format!("{RUN} --out a --resume"))
                .contains(name)
        );
        fs::remove_file(sandbox.path(&format!("a/{name}"))).unwrap();
    }
    let converge = "converge lamb-oseen --set time.end=0.01 --out b --resume";
    assert!(assert_spared(&sandbox, &["b/convergence.svg"], 2, converge).contains("no study to resume"));

    // The run fails before it has written anything, and its folder is then put to another use.
    let sweep = "sweep lamb-oseen --set time.end=0.01 --vary viscosity=0.01,1e30 --out c";
    sandbox.expect(1, sweep);
    assert_spared(&sandbox, &["c/run_0001/diagnostics.csv"], 1, &format!("{sweep} --resume"));
}

#[test]
fn the_recording_of_another_flow_is_set_aside() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("{RUN} --out a"));
    sandbox.expect(0, &format!("{RUN} --out b --set vorticity.0.circulation=2"));
    fs::copy(sandbox.path("b/replay.wakelab"), sandbox.path("a/replay.wakelab")).unwrap();
    assert!(sandbox.expect(0, &format!("{RUN} --out a --resume")).contains("of another flow"));
    assert!(
        fs::read(sandbox.path("a/unread-1-replay.wakelab")).unwrap()
            == fs::read(sandbox.path("b/replay.wakelab")).unwrap()
    );
}

#[test]
fn not_even_overwrite_replaces_an_input() {
    let (sandbox, survey) = (Sandbox::new(), crate::physics::properties::small_survey(3));
    let case =
        r#"{ "time": { "end": 0.01 }, "vorticity": [{ "kind": "measured", "path": "profiles.csv" }] }"#;
    fs::write(sandbox.path("sweep.json"), case).unwrap();
    fs::write(sandbox.path("profiles.csv"), &survey).unwrap();
    assert!(sandbox.expect(2, "run sweep.json --out . --overwrite").contains("profiles.csv is an input"));
    assert!(
        sandbox
            .expect(2, "sweep sweep.json --vary viscosity=0.01 --out . --overwrite")
            .contains("sweep.json is an input")
    );
    assert!(sandbox.read("profiles.csv") == survey && sandbox.read("sweep.json") == case);
}

#[test]
#[cfg(unix)]
fn a_private_file_stays_private_and_a_broken_link_stays() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("{RUN} --out a"));
    fs::set_permissions(sandbox.path("a/checkpoint.wakelab"), fs::Permissions::from_mode(0o600)).unwrap();
    sandbox.expect(0, &format!("{RUN} --out a --resume --set time.end=0.02"));
    assert_eq!(
        fs::metadata(sandbox.path("a/checkpoint.wakelab")).unwrap().permissions().mode() & 0o777,
        0o600
    );

    symlink("unmounted/summary.json", sandbox.path("summary.json")).unwrap();
    sandbox.expect(2, &format!("{RUN} --out ."));
    assert!(sandbox.path("summary.json").is_symlink());
}
