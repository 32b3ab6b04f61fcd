//! Runs of several stages, aircraft, and the hazard of a wake.

use std::f64::consts::{PI, TAU};

use wakelab::{Case, Error, Simulation};

use crate::common::*;

/// A wing's wake, coarse and soon on the grid.
fn chain(changes: &[&str]) -> Case {
    with(case(include_str!("../fixtures/stages.toml")), changes)
}

/// The largest change in a column over a hand-over, as a part of `scale`.
fn jump(simulation: &Simulation, column: &str, scale: impl Fn(f64) -> f64) -> f64 {
    let (stages, values) = (history(simulation, "stage"), history(simulation, column));
    let changes = (1..values.len()).filter(|&n| stages[n] > stages[n - 1]);
    changes.map(|n| ((values[n] - values[n - 1]) / scale(values[n - 1])).abs()).reduce(f64::max).unwrap()
}

#[test]
fn a_wing_rolls_up_bends_and_reconnects_on_one_timeline() {
    let simulation = run(&chain(&["output.every=0.05"]));
    assert_eq!(simulation.stages(), ["Roll-up", "Filaments", "Reconnection"]);
    let [first, second] = simulation.hand_overs() else { panic!("{:?}", simulation.hand_overs()) };
    assert!(
        first.time == 1.5 && second.time > 2.0 && simulation.volume().unwrap().time == simulation.end_time()
    );
    for hand_over in [first, second] {
        let [left, right] = hand_over.after.circulation.unwrap();
        assert!(
            hand_over.circulation_change.unwrap() < 0.02 && hand_over.impulse_change < 0.002,
            "{hand_over:?}"
        );
        assert_near(hand_over.after.impulse[2], -PI / 4.0, 0.003);
        assert_near(hand_over.after.energy, hand_over.before.energy, 0.02);
        assert!(right > 0.93 && (left + right).abs() < 1e-3, "{hand_over:?}");
    }
    let times = history(&simulation, "time");
    assert!(
        times.is_sorted_by(|a, b| a < b)
            && times.contains(&second.time)
            && (0..=80).all(|n| times.contains(&(f64::from(n) / 20.0)))
    );
    for column in ["hazard_circulation_mean", "rolling_moment_mean"] {
        assert!(jump(&simulation, column, |value| value) < 0.06, "{column}");
    }
    // On the centreline the flow is straight down, in the components of the plane stage.
    let (sideways, upwards) = (history(&simulation, "probe0_u"), history(&simulation, "probe0_v"));
    assert!(sideways.iter().zip(upwards).all(|(u, v)| v < -0.05 && u.abs() < 1e-3));
    // Lengths are in spans. A line stands at the centroid of its spiral, and the pair sinks by 0.01 in a row.
    for column in ["right_y", "right_z"] {
        assert!(jump(&simulation, column, |_| 1.0) < 0.03, "{column}");
    }
    assert!(simulation.history().iter().flatten().all(|value| value.is_finite()));
}

#[test]
fn stages_resume_at_every_step_and_later_ones_may_still_change() {
    let case = chain(&[]);
    let (straight, mut broken) = (run(&case), start(&case));
    while !broken.is_finished() {
        broken = Simulation::resume(&case, &broken.checkpoint(), 1 << 30).unwrap();
        broken.step().unwrap();
    }
    assert!(broken.checkpoint() == straight.checkpoint() && broken.notes() == straight.notes());

    let mut stuck = start(&chain(&["stages.1.solver.spacing=0.4"]));
    let error = std::iter::repeat_with(|| stuck.step()).find_map(Result::err).unwrap();
    assert!(
        matches!(&error, Error::Run(text) if text.contains("Reconnection cannot take over") && text.contains("not resolved")),
        "{error}"
    );
    let mended = finish(Simulation::resume(&case, &stuck.checkpoint(), 1 << 30).unwrap());
    assert_eq!(mended.history(), straight.history());
    let error = Simulation::resume(&chain(&["stages.0.start=1"]), &stuck.checkpoint(), 1 << 30).unwrap_err();
    assert!(error.to_string().contains("`stages.0.start` differs"));
}

#[test]
fn a_staged_checkpoint_of_format_1_opens_whole() {
    let resumed =
        Simulation::resume(&chain(&[]), include_bytes!("../fixtures/stages-1.wakelab"), 1 << 30).unwrap();
    assert_eq!((resumed.time(), resumed.stage(), resumed.hand_overs()[0].vortices), (2.0, 1, 2));
    let (resumed, fresh) = (finish(resumed), run(&chain(&[])));
    for column in ["energy", "right_z", "rolling_moment", "stage"] {
        // It was written with M1, and keeps the period that the logarithmic law gave it.
        assert_near(now(&resumed, column), now(&fresh, column), 0.02);
    }
}

#[test]
fn a_cross_wind_and_a_ground_go_through_the_stages() {
    let changes = [
        "freestream=[0.1, 0]",
        "domain.y={min=-2.5, low='slip'}",
        "stages.0.domain.x={min=0, max=6, periodic=true}",
    ];
    let simulation = run(&with(
        chain(&changes),
        &["stages.0.disturbance={kind='noise', amplitude=0.001}", "stages.1.start=2.5", "time.end=3"],
    ));
    assert_eq!(simulation.stage(), 2);
    assert_near(now(&simulation, "left_y") + now(&simulation, "right_y"), 0.6, 0.02);
    assert!(now(&simulation, "right_y") - now(&simulation, "left_y") > 1.002 * PI / 4.0);
}

/// Gaussian vortices in a plane, which hand on to filaments at time 0.1.
fn handed(sources: &[([f64; 2], f64, f64)], changes: &[&str]) -> Case {
    let sources = sources
        .iter()
        .map(|&(position, circulation, radius)| vortex(position, circulation, "gaussian", radius));
    let keys = "viscosity = 1e-4\ntime.end = 0.2\noutput.every = 0.1\nstages = [{ start = 0.1 }]\n";
    with(case(&(keys.to_owned() + &sources.collect::<String>())), changes)
}

const PAIR: [([f64; 2], f64, f64); 2] = [([0.5, 0.0], 1.0, 0.1), ([-0.5, 0.0], -1.0, 0.1)];

#[test]
fn vortices_that_are_not_steady_or_not_unstable_are_handed_on_too() {
    let sinking = run(&handed(&PAIR, &["domain.y={min=-1, low='slip'}"]));
    assert!(
        sinking.stage() == 1 && sinking.notes().iter().any(|note| note.contains("starting from the mode"))
    );
    let lone = run(&handed(&[([3.0, 1.0], 2.0, 0.2)], &["stages.1={start=0.15, solver={spacing=0.15}}"]));
    assert!(lone.stage() == 2 && lone.notes().iter().any(|note| note.contains("start straight")));
}

#[test]
fn a_hand_over_that_would_change_the_energy_stops_the_run() {
    let case = handed(&[PAIR[0], PAIR[1], ([2.0, 1.0], 0.3, 0.6)], &["solver.spacing=0.04"]);
    let mut simulation = start(&case);
    let error = std::iter::repeat_with(|| simulation.step()).take(99).find_map(Result::err).unwrap();
    assert!(error.to_string().contains("the energy would change by"), "{error}");
    let resumed =
        Simulation::resume(&with(case, &["stages.0.start=9"]), &simulation.checkpoint(), 1 << 30).unwrap();
    assert_eq!(finish(resumed).time(), 0.2);
}

#[test]
fn rings_hand_on_their_impulse_and_their_aged_cores() {
    let ring = |radius: f64| {
        let core = format!("core={{profile='rankine', radius={radius}}}, axial_flux={}", 0.1 * radius);
        let source =
            format!("vorticity = [{{kind='ring', axis=[0, 0, 1], radius=1, circulation=1, {core}}}]");
        let stage = format!("stages = [{{ start = 1, solver = {{ spacing = {} }} }}]", radius / 2.0);
        run(&case(&format!(
            "dimensions = 3\nviscosity = {}\ntime.end = 1.001\n{source}\n{stage}",
            radius * radius / 4.0
        )))
    };
    let (thin, thick) = (ring(0.1), ring(0.2));
    let hand_over = &thin.hand_overs()[0];
    assert_near(hand_over.after.energy, hand_over.before.energy, 0.02);
    // A thick ring's impulse is π(R² + ⟨r²⟩/2), where ⟨r²⟩ = a²/2 + 4νt. A filament lacks the second term.
    assert_near(thick.hand_overs()[0].after.impulse[2], PI * (1.0 + 0.5 * 0.06), 0.003);
    let is_warned =
        |simulation: &Simulation| simulation.warnings().iter().any(|warning| warning.contains("hand-over"));
    assert_eq!([is_warned(&thin), is_warned(&thick)], [false, true]);
}

#[test]
fn faults_in_stages_are_found_before_the_run() {
    for (change, expected) in [
        ("stages.0={}", "stages.0: needs `start`"),
        ("stages.1.start=1", "stages.1.start: must be later than 1.5"),
        ("stages.1.solver.spacng=1", "stages.1.solver.spacng: unknown key `spacng`; did you mean `spacing`?"),
        ("stages.1.time.end=9", "stages.1.time.end: belongs to the whole run"),
        ("stages.2={}", "stages.2: follows a 3-D grid"),
        ("stages.0.tracers=[]", "unknown key `tracers`"),
        ("domain.y={min=-2, low='wall'}", "only a `slip` ground"),
        ("stages.1.solver.spacing=1e-4", "stages.1.solver.spacing"),
        ("stages.1.solver.spacing=0.6", "not resolved"),
        ("stages.0.time.stop_distance=5", "stages.0.time.stop_distance: is reached at the start"),
        ("stages.1.output.modes=[900]", "stages.1.output.modes: needs more than"),
        ("stages.0.time.step=1e-12", "stages.0.time: the time step is"),
        ("hazard.radii=[2, 1]", "hazard.radii: must be two distances"),
        ("domain.x={min=-2, max=2, periodic=true}", "hazard: needs a wake"),
    ] {
        let error = Simulation::new(&chain(&[change])).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn an_aircraft_bears_its_weight_whatever_its_loading() {
    for loading in ["'elliptic'", "[[0, 1], [0.4, 1.2], [1, 0]]"] {
        let mut simulation = start(&preset(
            "airliner",
            &[&format!("vorticity.0.loading={loading}"), "vorticity.0.density=0.9"],
        ));
        assert_near(-0.9 * 75.0 * now(&simulation, "impulse_z"), 250_000.0 * 9.80665, 1e-4);
        simulation.step().unwrap();
        assert_eq!(now(&simulation, "distance"), 75.0 * simulation.time());
        assert!(
            simulation.notes().iter().any(|note| note.contains("not be used for operational separation"))
        );
    }
}

/// The rolling moment by strip theory, for a Gaussian vortex at `at` and an elliptic wing of span 30 at speed 70.
fn rolling_moment(circulation: f64, radius: f64, at: [f64; 2]) -> f64 {
    let strip = |n: i32| {
        let angle = PI * (f64::from(n) + 0.5) / 2000.0;
        let upwash =
            crate::surveys::velocity(&[[at[0], at[1], circulation, radius]], [15.0 * angle.cos(), 0.0])[1];
        upwash * angle.cos() * angle.sin().powi(2) * PI / 2000.0
    };
    TAU * 9.0 / 13.0 / (PI * 70.0) * (0..2000).map(strip).sum::<f64>()
}

#[test]
fn every_method_gives_the_hazard_of_a_gaussian_vortex() {
    let plane = format!(
        "time.end = 1\nhazard.follower_speed = 70\nsolver.spacing = 0.8\n{}",
        vortex([3.0, -2.0], 400.0, "gaussian", 4.0)
    );
    let space = ["dimensions=3", "domain.x={min=0, max=12.8, periodic=true}"];
    // The mean of Γ(1 - exp(-r²/a²)) from 5 to 15, where erf(3.75) - erf(1.25) = 0.0771.
    let mean = 400.0 * (1.0 - 0.2 * PI.sqrt() * 0.0771);
    for changes in [&[][..], &["solver.method=particles"], &space, &[space[0], space[1], "solver.method=vic"]]
    {
        let simulation = start(&with(case(&plane), changes));
        assert_near(now(&simulation, "hazard_circulation"), mean, 0.005);
        assert_near(now(&simulation, "peak_swirl"), 0.6382 * 400.0 / (TAU * 4.0), 0.015);
        assert_near(now(&simulation, "rolling_moment"), rolling_moment(400.0, 4.0, [0.0; 2]), 0.01);
        assert!((now(&simulation, "right_y") - 3.0).hypot(now(&simulation, "right_z") + 2.0) < 0.02);
        let map = simulation.hazard_map().unwrap();
        for (n, moment) in map.rolling_moment.iter().enumerate().step_by(37) {
            let place = [(0, n % map.size[0]), (1, n / map.size[0])]
                .map(|(a, node)| map.origin[a] + node as f64 * map.spacing);
            let exact = rolling_moment(400.0, 4.0, [3.0 - place[0], -2.0 - place[1]]);
            assert!(
                (moment - exact).abs() < 0.0015,
                "{moment} against {exact} at {place:?}, with {changes:?}"
            );
        }
    }
}
