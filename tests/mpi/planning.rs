//! The parts of distributed runs that need no MPI: planning a distributed run, refusing one, and reading its checkpoint.

use std::{
    fs,
    process::{Command, Stdio},
};

use crate::sandbox::*;

#[test]
fn check_plans_a_run_that_no_machine_could_hold() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("large.toml"), include_str!("../../crate/benches/paper.toml")).unwrap();
    let plan = sandbox.expect(0, "check large.toml --ranks 4096");
    assert!(plan.contains("1 x 64 x 64 pencils, each of at most 2048 x 16 x 12 nodes"), "{plan}");
    assert!(plan.contains("on each rank") && plan.contains("for transposes"), "{plan}");
    assert!(sandbox.expect(0, "check particle-rings --ranks 6").contains("space-filling curve"));
    assert!(sandbox.expect(2, "check merger --ranks 1000").contains("use fewer ranks"));
    let too_few = sandbox.expect(2, "check taylor-green --set parameters.nodes=2048 --ranks 2");
    assert!(too_few.contains("needs more ranks") && too_few.contains("MPI's limit"), "{too_few}");
    sandbox.expect(0, "check taylor-green --set parameters.nodes=2048 --ranks 16");
    for case in ["crow", "cavity", "sphere --set solver.walls=panels", "airliner"] {
        assert!(sandbox.expect(2, &format!("check {case} --ranks 2")).contains("not distributed"), "{case}");
    }
}

/// Without the feature `mpi` nothing connects the processes. With it, the launcher belongs to another MPI library.
#[test]
fn launched_processes_that_mpi_does_not_connect_refuse_to_run() {
    let sandbox = Sandbox::new();
    for command in ["run", "sweep"] {
        let mut copy = Command::new(env!("CARGO_BIN_EXE_wakelab"));
        copy.args([command, "merger"])
            .envs([("PMI_SIZE", "3"), ("PMI_RANK", "0")])
            .current_dir(sandbox.0.path());
        assert!(finished(copy.stderr(Stdio::piped()).spawn().unwrap(), 2).contains("3 copies were started"));
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn the_stored_checkpoints_of_three_ranks_resume_on_one() {
    for (name, format) in [("vic", 1), ("particles", 1), ("vic", 2)] {
        let (sandbox, fixtures) = (Sandbox::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures"));
        fs::create_dir_all(sandbox.path("a/checkpoint")).unwrap();
        fs::copy(format!("{fixtures}/{name}.toml"), sandbox.path("case.toml")).unwrap();
        for file in ["checkpoint", "checkpoint/2_00000", "checkpoint/2_00001", "checkpoint/2_00002"] {
            let file = format!("{file}.wakelab");
            fs::copy(format!("{fixtures}/{name}-ranks-{format}/{file}"), sandbox.path(&format!("a/{file}")))
                .unwrap();
        }
        assert!(sandbox.expect(0, "run case.toml --out a --resume").contains("resuming at time"));
        sandbox.expect(0, "run case.toml --out b");
        // The stored rows have the peak on a node, one step's effective viscosity, and moments from the period's start.
        let redefined =
            ["peak_vorticity", "effective_viscosity", "centroid_x", "impulse_y", "angular_impulse"];
        let but = [&redefined[..], &["multipole_error", "multipole_bound", "dropped"]].concat();
        assert!(difference(&sandbox, "a", "b", &but).0 < 1e-4, "{name}");
        assert_eq!(fs::read_dir(sandbox.path("a/checkpoint")).unwrap().count(), 0);
    }
}
