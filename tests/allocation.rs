//! Memory use, counted by the allocator.

use std::{alloc::System, env, process::Command};

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use wakelab::{Case, Estimate};

use crate::common::{self, *};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// The allocator counts for the whole process, so the measurement gets a process without other tests.
#[test]
fn the_memory_estimate_holds_and_steps_do_not_allocate() {
    let arguments = ["--exact", "allocation::measurement", "--ignored"];
    let output = Command::new(env::current_exe().unwrap()).args(arguments).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("ok. 1 passed"), "{report}");
}

#[test]
#[ignore = "another test runs it in a process of its own"]
fn measurement() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    pool.install(|| {
        let case =
            with(Case::preset("decaying-turbulence").unwrap(), &["output.every=8", "solver.spacing=1/512"]);
        let whole = Region::new(ALLOCATOR);
        let mut simulation = start(&case);
        simulation.step().unwrap();

        let steps = Region::new(ALLOCATOR);
        (0..10).for_each(|_| simulation.step().unwrap());
        // Each step's `rayon::scope` takes a few small blocks; a field here takes a megabyte.
        assert!(steps.change().bytes_allocated < 10 * 256, "{:?}", steps.change());

        let _field = simulation.field().unwrap();
        let held = whole.change().bytes_allocated - whole.change().bytes_deallocated;
        assert_near(Estimate::new(&case).unwrap().memory, held as f64, 0.1);

        let case = common::case(include_str!("../crate/benches/volume.toml"));
        let whole = Region::new(ALLOCATOR);
        let mut simulation = start(&case);
        simulation.step().unwrap();
        let held = whole.change().bytes_allocated - whole.change().bytes_deallocated;
        assert_near(Estimate::new(&case).unwrap().memory, held as f64, 0.1);
        assert!(held <= 100 << 21, "{} bytes a cell", held >> 21);
    });
}
