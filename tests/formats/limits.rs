//! Short inputs that ask for endless work or memory, or for numbers that no float holds.

use wakelab::{Case, Dispersion, Estimate, Fit, Simulation, Stability};

use crate::common::*;

#[track_caller]
fn assert_refused<T>(outcome: Result<T, wakelab::Error>, expected: &str) {
    let message = outcome.err().expect("it is taken").to_string();
    assert!(message.contains(expected), "`{message}` lacks `{expected}`");
}

/// A list of copies of a table, as the value of a key.
fn copies(key: &str, table: &str, count: usize) -> String {
    format!("{key}=[{}]", vec![table; count].join(","))
}

#[test]
fn set_up_refuses_what_it_could_not_hold() {
    let wings = copies("vorticity", "{ kind = 'wing', span = 1, circulation = 1, thickness = 0.1 }", 101);
    assert_refused(Estimate::new(&preset("wing-rollup", &[&wings])), "the limit is 100 wings");

    let corner = |n: i32| (f64::from(n) * std::f64::consts::TAU / 2000.0).sin_cos();
    let outline: String = (0..2000).map(corner).map(|(y, x)| format!("{x} {y}\n")).collect();
    let mut fleet = preset("airfoil", &[&copies("bodies", "{ shape = 'file', path = 'a.dat' }", 51)]);
    fleet.attach("a.dat", outline.as_bytes());
    assert_refused(Estimate::new(&fleet), "100000 edges or triangles in all");

    let repeats = b"variables = x y u v\nzone i=2000 j=2000 f=block\n16000000*0";
    assert_refused(Fit::new("a.dat", repeats, &Default::default()), "repeats a number too often");
}

#[test]
fn set_up_refuses_what_would_take_minutes() {
    let curve = format!(
        "vorticity=[{{ kind = 'curve', x = 'cos(s)', y = 'sin(s)', z = '0{}', circulation = 1, core.radius = 0.01 }}]",
        "+0^s".repeat(4000)
    );
    let long = preset("ring-ellipse", &[&curve, "solver.nodes=100000"]);
    assert_refused(Estimate::new(&long), "too long for so many nodes");

    // Three in a row turn as one body, and the middle one nearly stops the others.
    let lines = [(1.0, 1.0), (-1.0, 1.0), (0.0, -0.45)]
        .map(|(y, circulation)| vortex([y, 0.0], circulation, "gaussian", 0.01))
        .concat();
    let orbit = case(&format!(
        "dimensions = 3\ntime.end = 1\ndisturbance = {{ kind = 'mode', amplitude = 0.01 }}\n{lines}"
    ));
    assert_refused(Estimate::new(&orbit), "too long to search");
    Estimate::new(&with(orbit, &["disturbance.wavelength=10"])).unwrap();
}

#[test]
fn the_linear_theory_takes_any_wavelength_but_needs_a_vortex() {
    assert_refused(Estimate::new(&preset("swim-study", &["disturbance.wavelength=1e200"])), "no such mode");
    assert_refused(Stability::new(&Case::preset("sphere").unwrap(), Dispersion::Exact), "needs a vortex");
}

#[test]
fn the_memory_limit_counts_tracers_and_what_lies_beyond_a_channel() {
    let within = |case: &Case| Simulation::with_memory_limit(case, 20 << 20);
    let crowded =
        preset("merger", &["tracers=[{ kind = 'disc', center = [0, 0], radius = 1, count = 1000000 }]"]);
    assert_refused(within(&crowded), "tracers: need");
    assert!(Estimate::new(&crowded).unwrap().memory > 1e8);
    let vortex = "{ kind = 'vortex', position = [0, 0], circulation = 1, core.radius = 1 }";
    assert_refused(
        within(&preset("lamb-oseen", &[&copies("vorticity", vortex, 10_000)])),
        "own keys and files need",
    );
    let shaped = copies("vorticity", &vortex.replace("core.", "core.profile = 'rankine', core."), 500);
    assert_refused(
        within(&preset("merger", &[&shaped, "solver={ method = 'particles', blobs = true }"])),
        "the blobs need",
    );
    let stray = "vorticity=[{ kind = 'vortex', position = [1e5, 1e5], circulation = 1, core.radius = 0.2 }]";
    assert_refused(within(&preset("cavity", &[stray])), "so far beyond the walls");
}

#[test]
fn no_run_starts_with_numbers_that_are_not_finite() {
    for (name, change, expected) in [
        ("merger", "tracers=[{ kind = 'points', points = [[1e308, 0]] }]", "1e30 from the origin"),
        ("started-cylinder", "freestream=[1e-160, 0]", "no scale for their drag"),
        ("merger", "output.probes=[[1e308, 1e308]]", "`probe0_"),
    ] {
        assert_refused(Simulation::new(&preset(name, &[change])), expected);
    }
}

#[test]
fn an_endless_wind_layer_is_refused() {
    let deep = preset("ground-rebound", &["freestream=[1, 0]", "domain.y.wind_layer=1e300"]);
    assert_refused(Simulation::new(&deep), "of memory");
}
