//! The filament solver and the linear theory against closed forms and published results.

use std::f64::consts::{PI, TAU};

use wakelab::{Case, Dispersion, Simulation, Stability};

use crate::{common::*, published::*};

const SLENDER: [&str; 4] = ["m1", "callegari_ting", "cutoff", "desingularized"];

fn assert_all(checks: Vec<Check>) {
    let failed: Vec<_> = checks
        .iter()
        .filter(|check| !check.passes())
        .map(|check| (&check.name, check.measured, check.expected))
        .collect();
    assert!(!checks.is_empty() && failed.is_empty(), "{failed:?}");
}

#[test]
fn rings_have_their_speeds() {
    assert_all(rings());
}

#[test]
fn bending_waves_have_their_periods() {
    assert_all(waves());
}

#[test]
fn the_crow_instability_has_its_rates() {
    assert_all(crow());
}

#[test]
fn steady_four_vortex_wakes_have_their_modes() {
    assert_all(steady_four_vortices());
}

#[test]
fn an_orbiting_wake_has_its_floquet_rates() {
    assert_all(orbiting_four_vortices());
}

#[test]
fn swim_wakes_collide_on_time() {
    assert_all(swim(&[1, 3]));
}

/// The velocity of each node, from one very short step.
fn velocities(case: Case) -> Vec<f64> {
    let simulation = start(&with(case, &["time={end=1e-7}", "output.every=1", "solver.scheme=euler"]));
    let before = simulation.filaments().remove(0).points;
    let after = finish(simulation).filaments().remove(0).points;
    after
        .as_flattened()
        .iter()
        .zip(before.as_flattened())
        .map(|(after, before)| (after - before) / 1e-7)
        .collect()
}

#[test]
fn the_slender_equations_converge_to_one_another_as_the_core_thins() {
    let spread = |core: f64| {
        let of = |equation| {
            velocities(preset(
                "ring-lissajous",
                &[
                    &format!("parameters.core={core}"),
                    "solver.nodes=1024",
                    &format!("solver.equation={equation}"),
                ],
            ))
        };
        let all = SLENDER.map(of);
        all.iter().flat_map(|one| one.iter().zip(&all[1]).map(|(a, b)| (a - b).abs())).fold(0.0, f64::max)
    };
    let spreads = [0.1, 0.05, 0.025].map(spread);
    assert!(
        spreads[0] > 2.5 * spreads[1] && spreads[1] > 2.5 * spreads[2] && spreads[2] < 0.003,
        "{spreads:?}"
    );
}

#[test]
fn no_equation_needs_nodes_as_close_as_the_core_is_thin() {
    for equation in SLENDER.into_iter().chain(["regularized", "dispersive"]) {
        for derivatives in ["spectral", "finite_difference", "spline"] {
            let solver = format!("solver={{equation='{equation}', derivatives='{derivatives}', nodes=160}}");
            let measured = speed(&run(&ring(&[&solver, "vorticity.0.core.radius=0.001"])), "filament0_x");
            assert_near(measured, (8000f64.ln() - 0.558) / (4.0 * PI), 0.003);
        }
    }
}

#[test]
fn local_induction_is_the_logarithm_of_the_length() {
    let measured = speed(&run(&ring(&["solver.equation=local_induction"])), "filament0_x");
    assert_near(measured, ((TAU / 0.02).ln() - 1.0 + 0.442_034) / (4.0 * PI), 1e-6);
}

#[test]
fn a_tilted_ring_travels_along_its_axis_and_slows_as_saffman_says() {
    let changes = [
        "vorticity.0.axis=[2, -1, 2]",
        "viscosity=1e-3",
        "time.end=2",
        "solver={equation='callegari_ting', nodes=64}",
    ];
    let simulation = run(&ring(&changes));
    // ∫ (ln(8/δ) - 0.558) dt / 4π with δ² = δ₀² + 4νt.
    let primitive = |area: f64| area * (8f64.ln() - 0.557_966 - 0.5 * (area.ln() - 1.0)) / (4.0 * PI * 4e-3);
    let distance = primitive(0.0084) - primitive(0.0004);
    for (column, part) in [("filament0_x", 2.0), ("filament0_y", -1.0), ("filament0_z", 2.0)] {
        assert_near(now(&simulation, column), distance * part / 3.0, 1e-4);
    }
    assert_near(now(&simulation, "filament0_core_radius"), 0.0084f64.sqrt(), 1e-9);
    assert_near(now(&simulation, "impulse_y"), -PI / 3.0, 1e-9);
    assert_near(now(&simulation, "energy"), 0.5 * ((8.0 / 0.0084f64.sqrt()).ln() - 2.057_966), 2e-4);
    assert!(now(&simulation, "filament0_amplitude") < 1e-10, "it stays round");
}

#[test]
fn each_core_law_acts_on_a_rankine_core() {
    let end_speed = |law: &str| {
        let changes = [
            "vorticity.0.core.profile=rankine",
            "viscosity=0.01",
            "time.end=1.01",
            "output.every=1",
            &format!("solver={{core='{law}', equation='callegari_ting', nodes=64}}"),
        ];
        let x = history(&run(&ring(&changes)), "filament0_x");
        4.0 * PI * (x[2] - x[1]) / 0.01
    };
    assert_near(end_speed("inviscid"), 400f64.ln() - 0.25, 1e-4);
    // Long diffused, a disc of radius a is a Gaussian that started with the same second moment, a²/2.
    for (law, start) in [("similar", 0.0004), ("non_similar", 0.0002)] {
        assert_near(end_speed(law), (8.0 / f64::sqrt(start + 0.0402)).ln() - 0.557_966, 1e-4);
    }
}

#[test]
fn inviscid_runs_keep_their_impulse_and_energy() {
    for changes in [
        &["solver.equation=callegari_ting", "vorticity.0.axial_flux=0.03"][..],
        &["solver.equation=callegari_ting", "solver.stretching=false"],
        &["solver.equation=regularized", "vorticity.0.core.radius=0.15"],
        &["solver.equation=regularized", "solver.kernel=high_order", "vorticity.0.core.radius=0.15"],
        &["solver.equation=regularized", "solver.kernel=gaussian", "vorticity.0.core.radius=0.15"],
    ] {
        let simulation = run(&with(
            preset("rings-leapfrog", changes),
            &["time.end=1.5", "output.every=10", "solver.nodes=128"],
        ));
        assert!(drift(&simulation, "filament0_length").abs() > 0.05, "the rings stretch");
        assert!(
            drift(&simulation, "impulse_x").abs() < 1e-6 && drift(&simulation, "energy").abs() < 2e-5,
            "{changes:?}: {}",
            drift(&simulation, "energy")
        );
    }
}

#[test]
fn each_scheme_has_its_order() {
    for (scheme, step, order) in
        [("euler", 0.01, 1.0), ("implicit", 0.01, 1.0), ("adams_bashforth", 0.01, 2.0), ("rk4", 0.1, 4.0)]
    {
        let length = |step: f64| {
            let solver = format!("solver={{scheme='{scheme}', nodes=32}}");
            now(
                &run(&preset(
                    "rings-leapfrog",
                    &[&solver, "time.end=0.8", "output.every=1", &format!("time.step={step}")],
                )),
                "filament0_length",
            )
        };
        let [a, b, c] = [step, step / 2.0, step / 4.0].map(length);
        assert!(
            (((b - a) / (c - b)).log2() - order).abs() < 0.15,
            "{scheme}: {}",
            ((b - a) / (c - b)).log2()
        );
    }
}

#[test]
fn a_stretching_ring_gains_nodes_and_stops_exactly() {
    let simulation = run(&preset("rings-head-on", &["solver.nodes=96"]));
    assert!(
        simulation.stop_reason().unwrap().contains("stop_distance")
            && now(&simulation, "elements") > 1.3 * 192.0
    );
    assert_near(now(&simulation, "min_distance"), 0.15, 1e-7);
    assert_eq!(history(&simulation, "time").last(), Some(&simulation.time()));
    // The core keeps its volume.
    assert_near(
        now(&simulation, "filament0_core_radius").powi(2) * now(&simulation, "filament0_length"),
        0.0025 * TAU,
        1e-9,
    );
    assert!(now(&simulation, "filament0_amplitude") < 1e-8, "new nodes lie on the ring");
}

fn straight_pair(changes: &[&str]) -> Case {
    let sources = vortex([0.5, 2.0], 1.0, "gaussian", 0.05) + &vortex([-0.5, 2.0], -1.0, "gaussian", 0.05);
    with(
        case(&format!(
            "dimensions = 3\ndomain.x = {{ min = -1, max = 1, periodic = true }}\nsolver.nodes = 32\ntime.end = 30\n{sources}"
        )),
        changes,
    )
}

#[test]
fn straight_filaments_are_the_two_dimensional_flow_for_any_period() {
    for period in [0.2, 1.0, 6.0] {
        let simulation = run(&straight_pair(&[
            &format!("domain.x.max={}", period - 1.0),
            "time.end=0.01",
            "output.probes=[[7, 0.53, 2], [0, 40, 2]]",
        ]));
        assert_near(speed(&simulation, "filament0_z"), -1.0 / TAU, 1e-6);
        let first = |column: &str| history(&simulation, column)[0];
        assert_near(first("probe0_w"), ((1.0 - (-0.36f64).exp()) / 0.03 - 1.0 / 1.03) / TAU, 1e-5);
        assert_near(first("probe1_w"), (1.0 / 39.5 - 1.0 / 40.5) / TAU, 1e-6);
        assert_near(first("energy"), period * (20f64.ln() - 0.057_966) / TAU, 2e-4);
        assert_near(first("impulse_z"), -period, 1e-12);
    }
}

#[test]
fn over_a_slip_ground_in_a_wind_a_pair_follows_its_images() {
    let simulation = run(&straight_pair(&[
        "domain.z={min=0, low='slip'}",
        "freestream=[0.3, 0.1, 0]",
        "output.probes=[[0, 1, 0]]",
    ]));
    let (y, z) = (now(&simulation, "filament0_y") - 3.0, now(&simulation, "filament0_z"));
    assert_near(y.powi(-2) + z.powi(-2), 4.25, 1e-6);
    assert!(
        y > 2.0 && now(&simulation, "probe0_w").abs() < 1e-9 && drift(&simulation, "energy").abs() < 1e-6
    );
    assert_near(now(&simulation, "filament0_x"), 9.0, 1e-9);
}

#[test]
fn one_vortex_over_the_ground_is_half_of_a_pair() {
    let changes = [
        r#"vorticity=[{kind="vortex", position=[0, 0.5], circulation=1, core={radius=0.02}}]"#,
        "domain.z={min=0, low='slip'}",
    ];
    let mode = Stability::new(&straight_pair(&changes), Dispersion::Exact).unwrap().most_unstable().unwrap();
    assert_near(mode.growth_rate, 0.135_803, 1e-5);
    assert_near(mode.wavelength, 10.2016, 1e-4);
}

#[test]
fn co_rotating_and_lone_vortices_are_stable() {
    let together = Stability::new(&straight_pair(&["vorticity.1.circulation=1"]), Dispersion::Exact).unwrap();
    assert_near(together.period().unwrap(), 2.0 * PI * PI, 1e-4);
    assert!(
        together
            .spectrum()
            .concat()
            .iter()
            .filter(|mode| mode.wavelength < 20.0)
            .all(|mode| mode.growth_rate == 0.0)
    );
    assert_eq!(
        Stability::new(&preset("bending-wave", &[]), Dispersion::Exact).unwrap().most_unstable(),
        None
    );
}

#[test]
fn a_case_without_a_period_starts_from_its_most_unstable_mode() {
    let simulation = start(&straight_pair(&[
        "domain={}",
        "disturbance={kind='mode', amplitude=0.01}",
        "vorticity.0.core.radius=0.02",
        "vorticity.1.core.radius=0.02",
    ]));
    assert_near(simulation.filaments()[0].period, 10.2016, 1e-4);
    for (column, expected) in [
        ("filament0_amplitude", 0.01),
        ("filament0_mode1", 0.01),
        ("filament0_angle", 47.4445),
        ("filament1_angle", 132.5555),
    ] {
        assert_near(now(&simulation, column), expected, 1e-4);
    }
}

#[test]
fn the_least_distance_is_found_between_nodes() {
    let wave = "vorticity.0.perturbation={wavelength=2, amplitude=0.2, angle=0, phase=33}";
    assert_near(now(&start(&straight_pair(&[wave])), "min_distance"), 0.8, 1e-7);
}

#[test]
fn threads_and_checkpoints_change_no_bit() {
    let paper =
        ["solver={scheme='adams_bashforth', nodes=48, filter={every=3}}", "time.end=0.3", "output.every=0.1"];
    for case in [preset("swim-1", &paper), preset("rings-head-on", &["solver.nodes=80", "output.every=1"])] {
        let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (straight, mut broken) = (pool(1).install(|| run(&case)), start(&case));
        pool(3).install(|| {
            while !broken.is_finished() {
                broken = Simulation::resume(&case, &broken.checkpoint(), 1 << 30).unwrap();
                broken.step().unwrap();
            }
        });
        assert!(broken.checkpoint() == straight.checkpoint());
    }
}
