//! Memory use, counted by the allocator. It is a binary of its own so that no other test is counted.

#![cfg(not(target_arch = "wasm32"))]

mod common;

use std::alloc::System;

use common::*;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use wakelab::{Case, Estimate};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn the_estimate_holds_and_steps_do_not_allocate() {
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

        let case = common::case(include_str!("../benches/volume.toml"));
        let whole = Region::new(ALLOCATOR);
        let mut simulation = start(&case);
        simulation.step().unwrap();
        let held = whole.change().bytes_allocated - whole.change().bytes_deallocated;
        assert_near(Estimate::new(&case).unwrap().memory, held as f64, 0.1);
        assert!(held <= 100 << 21, "{} bytes a cell", held >> 21);
    });
}
