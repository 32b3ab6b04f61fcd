//! The columns of each ring and each vortex along a period, which all methods share.

use std::f64::consts::{PI, SQRT_2, TAU};

use wakelab::{Case, Simulation};

use crate::common::*;

const METHODS: [&str; 3] = ["filaments", "vic", "particles"];

/// At two cells in a core radius, the velocity errs by about (1/2)⁴/4.
const GRID_ERROR: f64 = 0.02;

fn ring(centre: [f64; 3], axis: [f64; 3], core: f64) -> String {
    format!(
        "{{ kind = 'ring', center = {centre:?}, axis = {axis:?}, radius = 1, circulation = 1, core.radius = {core} }}"
    )
}

/// A case with two cells in each core radius.
fn flow(sources: &[String], core: f64, method: &str, changes: &[&str]) -> Case {
    let (sources, spacing) = (sources.join(", "), 0.5 * core);
    let text = format!(
        "dimensions = 3\nvorticity = [{sources}]\ntime = {{ end = 0.4, strain_limit = 0.3 }}\noutput.every = 0.4\n\
         solver = {{ method = '{method}', spacing = {spacing}, cutoff = 1e-3, margin = 0 }}"
    );
    with(case(&text), changes)
}

#[track_caller]
fn assert_within(simulation: &Simulation, column: &str, expected: f64, tolerance: f64) {
    let value = now(simulation, column);
    assert!((value - expected).abs() <= tolerance, "{column} is {value}, not {expected}");
}

#[test]
fn a_tilted_ring_far_from_the_origin_has_saffmans_speed_by_every_method() {
    let (centre, axis) = ([30.0, -20.0, 10.0], [0.6, 0.0, 0.8]);
    for method in METHODS {
        let [thick, thin] = [0.2, 0.2 / SQRT_2].map(|core| {
            let simulation =
                start(&flow(&[ring(centre, axis, core)], core, method, &["freestream=[0, 0, 0.5]"]));
            assert_within(&simulation, "ring0_radius", 1.0, 0.5 * core * core);
            for (name, at) in ["ring0_x", "ring0_y", "ring0_z"].into_iter().zip(centre) {
                assert_within(&simulation, name, at, 0.01 * core);
            }
            (now(&simulation, "ring0_speed") - 0.5 * axis[2]) / (((8.0 / core).ln() - 0.558) / (4.0 * PI))
        });
        // The theory of a thin ring neglects (a/R)², so the speed is extrapolated to a = 0.
        assert_near(2.0 * thin - thick, 1.0, GRID_ERROR);
    }
}

#[test]
fn the_speed_of_a_ring_is_the_rate_of_its_position() {
    let rings = [ring([0.0; 3], [1.0, 0.0, 0.0], 0.25), ring([1.2, 0.0, 0.0], [1.0, 0.0, 0.0], 0.25)];
    for method in ["filaments", "vic"] {
        let simulation =
            run(&flow(&rings, 0.25, method, &["time.end=0.1", "output.every=0.1", "viscosity=0.002"]));
        for n in 0..2 {
            let [x, speed] = ["x", "speed"].map(|name| history(&simulation, &format!("ring{n}_{name}")));
            assert_near((x[1] - x[0]) / 0.1, speed[0].midpoint(speed[1]), GRID_ERROR);
        }
    }
}

#[test]
fn rings_keep_their_names_as_one_passes_through_the_other() {
    let rings = [ring([0.0; 3], [1.0, 0.0, 0.0], 0.16), ring([0.9, 0.0, 0.0], [1.0, 0.0, 0.0], 0.16)];
    let [thin, thick] = ["filaments", "vic"].map(|method| {
        run(&flow(&rings, 0.16, method, &["time.end=5", "output.every=5", "solver.precision=f32"]))
    });
    let place = |run: &Simulation, n: usize| ["x", "radius"].map(|name| now(run, &format!("ring{n}_{name}")));
    let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    for n in 0..2 {
        let [own, other] = [n, 1 - n].map(|m| distance(place(&thick, n), place(&thin, m)));
        assert!(own < other, "ring {n} is {own} from its filament, and {other} from the other");
    }
    assert!([thin, thick].iter().all(|run| now(run, "ring0_x") > now(run, "ring1_x")));
}

fn wavy_pair(method: &str) -> Case {
    let line = |y: f64, angle: f64| {
        format!(
            "{{ kind = 'vortex', position = [{y}, 1], circulation = {}, core.radius = 0.2, \
             perturbation = {{ wavelength = 4, amplitude = 0.05, angle = {angle}, phase = 20 }} }}",
            y.signum()
        )
    };
    let changes = ["domain.x={min=0, max=4, periodic=true}", "output.modes=[1, 2]"];
    flow(&[line(0.6, 45.0), line(-0.6, 135.0)], 0.2, method, &changes)
}

#[test]
fn a_wavy_pair_has_its_amplitude_and_its_descent_by_every_method() {
    for method in METHODS {
        let first = start(&wavy_pair(method));
        assert_within(&first, "vortex1_y", -0.6, 0.002);
        assert_within(&first, "vortex1_mode1", 0.05, 0.001);
        assert_within(&first, "vortex1_mode2", 0.0, 0.001);
        // The waves change the descent Γ/2πb by about (2A/b)², which is under 1%.
        assert_near(1.0 - now(&finish(first), "vortex0_z"), 0.4 / (TAU * 1.2), 0.02);
    }
}

#[test]
fn they_are_the_same_on_any_threads_and_after_a_checkpoint() {
    let case = with(wavy_pair("vic"), &["time.end=1.6"]);
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let whole = on(1).install(|| run(&case));
    let resumed = on(3).install(|| {
        let mut first = start(&case);
        (0..3).for_each(|_| first.step().unwrap());
        finish(Simulation::resume(&case, &first.checkpoint(), 1 << 30).unwrap())
    });
    assert!(now(&whole, "vortex0_mode1").is_finite());
    assert_eq!(bits(&whole.diagnostics()), bits(&resumed.diagnostics()));
}
