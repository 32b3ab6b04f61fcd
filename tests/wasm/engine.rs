//! The engine in a browser, on simd128: `wasm-pack test --headless --chrome tests/wasm`.

#![cfg(target_arch = "wasm32")]

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/plane_flows.rs"]
#[allow(dead_code, reason = "the long flows are for native tests")]
mod plane_flows;

use common::*;
use plane_flows::*;
use wakelab::Simulation;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

wasm_bindgen_test_configure!(run_in_browser);

#[wasm_bindgen_test]
fn lamb_oseen_decays_in_each_precision_and_kernel() {
    for precision in ["solver.precision=f32", "solver.precision=f64"] {
        for kernel in ["solver.remeshing=m4", "solver.remeshing=m6"] {
            assert!(lamb_oseen_errors(&run(&with(lamb_oseen(6.0), &[precision, kernel])))[0] < 0.005);
        }
    }
}

#[wasm_bindgen_test]
fn filaments_collide_on_time() {
    assert_near(run(&case(include_str!("../../crate/benches/crow.toml"))).time(), 1.520_71, 0.01);
}

#[wasm_bindgen_test]
fn a_pair_descends() {
    assert_near(descent(&run(&pair(0.5))), 1.0, 0.005);
}

#[wasm_bindgen_test]
fn a_native_checkpoint_resumes_to_the_wasm_result() {
    let case = case(include_str!("../fixtures/vic.toml"));
    let resumed =
        finish(Simulation::resume(&case, include_bytes!("../fixtures/vic-1.wakelab"), 1 << 30).unwrap());
    for column in ["energy", "peak_vorticity", "centroid_y", "probe0_u"] {
        assert_near(now(&resumed, column), now(&run(&case), column), 1e-9);
    }
}

#[wasm_bindgen_test]
fn a_native_3d_checkpoint_resumes_to_the_wasm_result() {
    let case = case(include_str!("../fixtures/volume.toml"));
    let resumed =
        finish(Simulation::resume(&case, include_bytes!("../fixtures/volume-1.wakelab"), 1 << 30).unwrap());
    // It keeps the time step that was the default when it was written.
    let case = with(case, &["time.strain_limit=0.2"]);
    let (double, single) = (run(&case), run(&with(case.clone(), &["solver.precision=f32"])));
    for column in ["energy", "helicity", "energy_mode1", "centroid_z", "probe0_u"] {
        assert_near(now(&resumed, column), now(&double, column), 1e-9);
        assert_near(now(&single, column), now(&double, column), 1e-4);
    }
}

#[wasm_bindgen_test]
fn a_native_particle_checkpoint_resumes_to_the_wasm_result_of_each_sum() {
    let case = case(include_str!("../fixtures/particles.toml"));
    let resumed = finish(
        Simulation::resume(&case, include_bytes!("../fixtures/particles-1.wakelab"), 1 << 30).unwrap(),
    );
    let (direct, fast) =
        (run(&case), run(&with(case.clone(), &["solver.summation=multipole", "solver.precision=f32"])));
    for column in ["energy", "centroid_y", "probe0_u"] {
        assert_near(now(&resumed, column), now(&direct, column), 1e-9);
        assert_near(now(&fast, column), now(&direct, column), 1e-3);
    }
}

#[wasm_bindgen_test]
fn native_checkpoints_with_walls_resume_to_the_wasm_result() {
    let force = |text: &str, bytes: &[u8]| {
        now(&finish(Simulation::resume(&case(text), bytes, 1 << 30).unwrap()), "force_x")
    };
    let (channel, moving) =
        (include_str!("../fixtures/channel.toml"), include_str!("../fixtures/moving.toml"));
    assert_near(
        force(channel, include_bytes!("../fixtures/channel-2.wakelab")),
        now(&run(&case(channel)), "force_x"),
        1e-8,
    );
    let half = run(&with(case(moving), &["time.end=0.5"])).checkpoint();
    assert_near(force(moving, include_bytes!("../fixtures/moving-3.wakelab")), force(moving, &half), 1e-8);
    // This one keeps its panels, and ends where the native run that wrote it did.
    assert_near(
        force(include_str!("../fixtures/body.toml"), include_bytes!("../fixtures/body-2.wakelab")),
        0.948_709_959_35,
        1e-8,
    );
}

#[wasm_bindgen_test]
fn a_grid_past_the_address_space_is_refused() {
    let error =
        Simulation::with_memory_limit(&with(pair(1.0), &["solver.spacing=1e-5"]), 2 << 30).unwrap_err();
    assert!(error.to_string().contains("of memory"));
}
