//! Bodies that move: by formulas, by the flow, and by hand.

use std::f64::consts::{PI, TAU};

use glam::{DQuat, DVec3};
use rustfft::num_complex::Complex64 as Complex;
use wakelab::{Case, Simulation};

use crate::{body_flows::*, common::*};

fn refusal(case: &Case) -> String {
    Simulation::new(case).unwrap_err().to_string()
}

/// Runs a case until it fails.
fn failure(case: &Case) -> (Simulation, String) {
    let mut simulation = start(case);
    loop {
        assert!(!simulation.is_finished());
        if let Err(error) = simulation.step() {
            return (simulation, error.to_string());
        }
    }
}

#[test]
fn a_towed_body_feels_the_force_of_a_fixed_one_in_a_stream() {
    let foil = ["bodies=[{shape='naca', digits='2412', angle=-8}]", "viscosity=0.004", "time.end=0.5"];
    let sphere = ["solver.spacing=1/12", "viscosity=0.04", "time.end=0.4", "output.every=0.2"];
    for (dimensions, keys, columns) in
        [(2, &foil[..], &["force_x", "force_y"][..]), (3, &sphere, &["force_x"])]
    {
        let fixed = run(&in_stream(dimensions, keys));
        let towed = run(&with(at_rest(dimensions, keys), &["bodies.0.motion={x='-t'}"]));
        columns.iter().for_each(|column| assert_near(now(&towed, column), now(&fixed, column), 0.02));
        assert_eq!(now(&towed, "body0_x"), -towed.time());
    }
}

#[test]
fn a_body_in_small_oscillation_has_stokes_added_mass_and_damping() {
    let cylinder = error_in_added_mass(2, 0.01, 3.0, &[]);
    let sphere = error_in_added_mass(3, 0.03, 2.0, &["solver.spacing=1/12", "solver.precision=f32"]);
    assert!(cylinder < 0.01 && sphere < 0.02, "{cylinder} {sphere}");
}

#[test]
fn a_body_that_turns_to_and_fro_has_stokes_moment() {
    let ([end, every], z) = (periods(2.0, 2.0), 0.5 * Complex::new(0.0, 2.0 / 0.03).sqrt());
    let of_cylinder = TAU * 0.25 * (z + 1.5 + 0.375 / z - 0.375 / (z * z));
    let of_sphere = PI * (1.0 + z + z * z / 3.0) / (1.0 + z);
    for (dimensions, column, spacing, exact) in
        [(2, "body0_moment", "1/24", of_cylinder), (3, "body0_moment_x", "1/14", of_sphere)]
    {
        let keys = [
            &end,
            &every,
            "viscosity=0.03",
            "solver.precision=f32",
            "solver.cutoff=3e-3",
            "bodies.0.motion.angle=1 - cos(2 * t)",
            &format!("solver.spacing={spacing}"),
        ];
        let spin = Complex::new(0.0, -2f64.to_radians());
        let ratio = amplitude(&run(&at_rest(dimensions, &keys)), column, 2.0) / (-0.03 * spin * exact);
        assert!((ratio - 1.0).norm() < 0.03, "{ratio}");
    }
}

#[test]
fn a_heaving_plate_has_theodorsens_lift() {
    // The Stokes layers thicken the plate by √(2ν/ω) = 2% of its chord on each side, which adds to its added mass.
    let ratio = lift_over_theodorsen(2.0, 1000.0, 2.0, &["solver.spacing=1/80", "solver.precision=f32"]);
    assert!((ratio - 1.0).norm() < 0.2, "{ratio}");
}

#[test]
fn a_spinning_cylinder_has_the_published_lift() {
    // Kang, Choi and Lee 1999, at Re 100 and a surface speed of 1.
    let simulation = run(&preset("magnus", &["time.end=42", "output.average_from=24", "domain.x.max=9"]));
    assert_near(now(&simulation, "lift_coefficient_mean"), 2.49, 0.03);
    assert_near(now(&simulation, "drag_coefficient_mean"), 1.10, 0.03);
}

#[test]
fn a_flapping_foil_makes_thrust() {
    assert!(
        now(
            &run(&preset("flapping-foil", &["time.end=5.72", "output.average_from=2.86"])),
            "drag_coefficient_mean"
        ) < -0.15
    );
}

#[test]
fn a_light_cylinder_on_a_spring_swings_at_the_frequency_that_its_added_mass_gives() {
    for density in [0.5, 0.1] {
        let stiffness = PI / 4.0 * (density + stokes_added_mass(2, 2.0, 0.001).re) * 4.0;
        let dynamics = format!(
            "bodies.0.dynamics={{mass={}, stiffness={stiffness}, free=['y'], velocity=0.01}}",
            density * PI / 4.0
        );
        let simulation = run(&at_rest(
            2,
            &[&dynamics, "viscosity=0.001", "solver.spacing=1/48", "time.end=5", "output.every=0.05"],
        ));
        let (times, heights) = (history(&simulation, "time"), history(&simulation, "body0_y"));
        let crossings = (1..heights.len() - 1).filter(|&n| heights[n] * heights[n + 1] < 0.0);
        let crossings: Vec<_> =
            crossings.map(|n| times[n] + 0.05 * heights[n] / (heights[n] - heights[n + 1])).collect();
        // The damping is a tenth of the inertia, and shifts the frequency by about its square.
        assert_near(crossings[2] - crossings[0], PI, 0.02);
        assert_eq!(now(&simulation, "body0_x"), 0.0);
    }
}

#[test]
fn a_free_body_obeys_newtons_laws_with_its_springs_and_dampers() {
    let dynamics = "bodies.0.dynamics={mass=0.15, inertia=0.02, force=[0.1, -0.3], moment=0.01, stiffness={x=0.5, angle=0.04}, damping={y=0.2}}";
    let keys = [
        "bodies=[{shape='rectangle', min=[-0.5, -0.15], max=[0.5, 0.15], angle=30}]",
        dynamics,
        "time.end=1.5",
        "output.every=0.05",
    ];
    let simulation = run(&at_rest(2, &keys));
    for (place, load, scale, [mass, damping, stiffness, outside]) in [
        ("body0_x", "body0_force_x", 1.0, [0.15, 0.0, 0.5, 0.1]),
        ("body0_y", "body0_force_y", 1.0, [0.15, 0.2, 0.0, -0.3]),
        ("body0_angle", "body0_moment", PI / 180.0, [0.02, 0.0, 0.04, 0.01]),
    ] {
        let (places, loads) = (history(&simulation, place), history(&simulation, load));
        for n in [10, 20, 28] {
            let [before, here, after] = [n - 1, n, n + 1].map(|n| scale * places[n]);
            let needed = mass * (before - 2.0 * here + after) / 0.0025
                + damping * (after - before) / 0.1
                + stiffness * here
                - outside;
            assert!((loads[n] - needed).abs() < 0.03 * outside.abs(), "{load}: {} {needed}", loads[n]);
        }
    }
}

#[test]
fn a_heavy_top_precesses_as_it_would_in_a_vacuum() {
    let keys = [
        "bodies=[{shape='rectangle', min=[-0.5, -0.5, -0.25], max=[0.5, 0.5, 0.25]}]",
        "bodies.0.motion.axis=[0.6, 0, 0.8]",
        "bodies.0.dynamics={mass=1e5, velocity={angle=60}}",
        "solver={spacing=0.125, precision='f32'}",
        "viscosity=0.05",
        "time.end=1.5",
    ];
    let simulation = run(&at_rest(3, &keys));
    let (turn, ratio) = (1.5 * 60f64.to_radians() * DVec3::new(0.6, 0.0, 0.8), 2.0 / 1.25);
    let exact =
        DQuat::from_scaled_axis(turn.with_z(ratio * turn.z)) * DQuat::from_rotation_z((1.0 - ratio) * turn.z);
    let found = DVec3::from(
        ["x", "y", "z"].map(|axis| now(&simulation, &format!("body0_angle_{axis}")).to_radians()),
    );
    assert!(DQuat::from_scaled_axis(found).angle_between(exact) < 2e-3, "{found}");
}

#[test]
fn the_pressure_on_an_accelerating_cylinder_is_that_of_potential_flow() {
    let simulation = run(&at_rest(
        2,
        &["bodies.0.motion={y='t^2/2'}", "viscosity=1e-4", "solver.spacing=1/128", "time.end=0.2"],
    ));
    let surface = &simulation.surfaces()[0];
    for (normal, pressure) in surface.normals.iter().zip(&surface.pressure) {
        // The boundary layer is 1% of the radius thick, and adds about twice that.
        let exact = 0.5 * normal[1] + 0.02 * (1.0 - 4.0 * normal[0].powi(2));
        assert!((pressure - exact).abs() < 0.025, "{pressure} {exact}");
    }
}

#[test]
fn a_probe_in_a_body_moves_with_it() {
    let simulation = run(&at_rest(
        2,
        &["bodies.0.motion={x='t', angle='180 / pi * t'}", "time.end=0.1", "output.probes=[[0.1, 0.3]]"],
    ));
    assert_near(now(&simulation, "probe0_u"), 0.7, 1e-6);
}

const PAIR: [&str; 4] = [
    "bodies=[{shape='circle', center=[0, 0], radius=0.5, dynamics={mass=1, stiffness=3, free=['y', 'angle']}}, {shape='naca', digits='0012', position=[1, 0.2], motion={angle='20 * sin(3 * t)'}}]",
    "domain.x={max=3.3, high='outflow'}",
    "solver.spacing=1/16",
    "output={every=0.5, average_from=0.3}",
];

#[test]
fn resuming_or_threads_change_no_bit_of_a_flow_with_moving_and_dragged_bodies() {
    let case = with(
        in_stream(2, &PAIR),
        &["time.end=2", "additions=[{time=0.4, body=0, to=[-0.2, 0.3]}, {time=0.9, body=0}]"],
    );
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let (straight, mut broken) = (on(3).install(|| run(&case)), start(&case));
    while !broken.is_finished() {
        broken = Simulation::resume(&case, &broken.checkpoint(), 1 << 30).unwrap();
        on(1).install(|| (0..7).for_each(|_| broken.step().unwrap()));
    }
    assert!(broken.checkpoint() == straight.checkpoint() && broken.surfaces() == straight.surfaces());
}

#[test]
fn a_run_that_is_lengthened_keeps_the_spacing_that_its_motion_gave_it() {
    let case = at_rest(2, &["bodies.0.motion={x='4 * t^2'}", "time.end=0.1"]);
    let resumed =
        Simulation::resume(&with(case.clone(), &["time.end=0.2"]), &run(&case).checkpoint(), 1 << 30)
            .unwrap();
    assert_near(now(&finish(resumed), "body0_x"), 0.16, 1e-12);
}

#[test]
fn a_sparse_grid_gives_moving_bodies_the_same_forces() {
    let [dense, sparse] = ["padding", "sparse"]
        .map(|poisson| run(&with(in_stream(2, &PAIR), &[&format!("solver.poisson={poisson}")])));
    for column in ["body0_force_x", "body1_force_y", "body1_moment"] {
        assert_near(now(&sparse, column), now(&dense, column), 0.01);
    }
    assert!((sparse.surfaces()[0].pressure[0] - dense.surfaces()[0].pressure[0]).abs() < 0.005);
}

#[test]
fn a_body_that_is_dragged_by_a_caller_runs_the_same_from_its_checkpoints_case() {
    let mut live = start(&in_stream(2, &["solver.spacing=1/16", "time.end=3"]));
    (0..5).for_each(|_| live.step().unwrap());
    live.drag_body(0, Some([0.3, -0.4])).unwrap();
    let live = finish(live);
    assert_near(now(&live, "body0_y"), -0.4, 0.01);
    let again = run(&Case::parse("saved.wakelab", &live.checkpoint()).unwrap());
    assert_eq!(bits(&again.diagnostics()), bits(&live.diagnostics()));
    assert!(
        start(&preset("merger", &[]))
            .drag_body(0, None)
            .unwrap_err()
            .to_string()
            .contains("has no `bodies.0`")
    );
}

#[test]
fn contact_stops_the_run_and_keeps_its_last_state() {
    let second = "bodies.1={shape='circle', center=[1.4, 0], radius=0.5}";
    let (simulation, error) =
        failure(&at_rest(2, &[second, "bodies.0.motion={x='t'}", "solver.spacing=1/20"]));
    assert!(error.contains("`bodies.0` and `bodies.1` are in contact"), "{error}");
    assert!((0.3..0.352).contains(&now(&simulation, "body0_x")));

    let falling = [
        "domain.y={min=-0.9, low='wall'}",
        "bodies.0.dynamics={mass=2, force=[0, -5]}",
        "solver.spacing=1/20",
    ];
    assert!(failure(&at_rest(2, &falling)).1.contains("`bodies.0` is in contact with the ground"));
    assert!(
        refusal(&at_rest(2, &[second, "bodies.0.motion={x='t + 0.5'}"]))
            .contains("at the start, `bodies.0` and")
    );
}

#[test]
fn a_formula_that_jumps_or_is_not_finite_is_refused_with_its_key_and_time_but_a_kink_is_followed() {
    for (motion, key, cause) in [
        ("x='t + 0.001 * atan2(0, 0.37 - t)'", "x", "jumps at time 0.37"),
        ("angle='tan(3 * t)'", "angle", "jumps at time 0.5236"),
        ("y='sqrt(0.6 - t)'", "y", "at time 0.6"),
        ("y='ln(t)'", "y", "is not finite at time 0"),
        ("y='sqrt(t)'", "y", "jumps at time 0,"),
    ] {
        let error = refusal(&at_rest(2, &[&format!("bodies.0.motion={{{motion}}}")]));
        assert!(error.contains(&format!("bodies.0.motion.{key}: ")) && error.contains(cause), "{error}");
    }
    // A body that stops at once is pushed on by its wake. By then the impulse of its added mass is over.
    let [stopped, again] = ["0.1", "0.13"].map(|every| {
        run(&at_rest(
            2,
            &["bodies.0.motion={x='min(t, 0.3)'}", "time.end=0.6", &format!("output.every={every}")],
        ))
    });
    assert!(now(&stopped, "force_x") > 0.0);
    assert_near(now(&again, "force_x"), now(&stopped, "force_x"), 0.03);
}

#[test]
fn motion_that_cannot_work_is_refused_with_the_reason() {
    for (changes, message) in [
        (&["bodies.0.motion={x='t'}", "solver.method=particles"][..], "needs the method `vic`"),
        (&["bodies.0.motion={x='t'}", "solver.walls=panels"], "needs `solver.walls = \"immersed\"`"),
        (&["bodies.0.motion={z='t'}"], "motion.z: needs dimensions = 3"),
        (&["bodies.0.dynamics={mass=0}"], "dynamics.mass: must be positive"),
        (
            &["bodies.0.dynamics={mass=1, free=['y'], stiffness={x=1}}"],
            "stiffness.x: is not one of the body's `free` axes",
        ),
        (&["bodies.0.dynamics={mass=1, damping=-1}"], "damping: must not be negative"),
        (
            &["bodies.0.dynamics={mass=1, free=['y']}", "bodies.0.motion={y='t'}"],
            "is prescribed by `motion.y`",
        ),
    ] {
        let error = refusal(&in_stream(2, changes));
        assert!(error.contains(message), "{error}");
    }
    assert!(refusal(&preset("step", &["bodies.0.motion={x='t'}"])).contains("cannot move in a channel"));
}
