//! Wakes in turbulent, stratified and sheared air.

use std::f64::consts::TAU;

use glam::DVec3;
use wakelab::{Case, Simulation};

use crate::{atmosphere_flows::*, common::*};

/// A pair of filaments with a spacing of 1, which sinks at a speed of 1.
fn pair(atmosphere: &str, changes: &[&str]) -> Case {
    with(
        preset("turbulent-wake", &[&format!("atmosphere={atmosphere}"), "domain.x.max=8.6", "sliders=[]"]),
        changes,
    )
}

fn probe(simulation: &Simulation, n: usize) -> DVec3 {
    ["u", "v", "w"].map(|component| now(simulation, &format!("probe{n}_{component}"))).into()
}

#[test]
fn filaments_sink_as_far_as_schumanns_fit_and_rebound() {
    let simulation = run(&pair("{buoyancy_frequency=1.25}", &["time.end=3.7"]));
    let heights = history(&simulation, "filament0_z");
    assert_near(heights.iter().copied().fold(0.0, f64::min), -1.49 / 1.25, 0.01);
    assert!(heights.last().unwrap().abs() < 0.1 && simulation.link_time().is_none());
}

#[test]
fn a_resolved_pair_first_lags_half_as_much_again_as_the_model_of_filaments() {
    let [neutral, stratified] = ["atmosphere.buoyancy_frequency=0", "atmosphere.buoyancy_frequency=1"]
        .map(|air| now(&run(&preset("stratified-wake", &["time.end=1", "viscosity=0", air])), "centroid_y"));
    let model = now(&run(&pair("{buoyancy_frequency=1}", &["time.end=1"])), "filament0_z");
    // The model leaves out the air round the oval. Round a circle, that air has half of the inside's ∫w² dA.
    assert_near(stratified - neutral, 1.5 * (model + 1.0), 0.1);
}

#[test]
fn filaments_drift_with_the_wind_at_their_height() {
    let simulation =
        run(&pair("{crosswind=[[-2, 1], [0, 3]]}", &["time.end=3", "output.probes=[[0, 1e4, -0.5]]"]));
    assert_near(now(&simulation, "filament0_y") - 0.5, 4.0 + 1.0, 1e-3);
    assert_near(probe(&simulation, 0).y, 2.5, 1e-6);
}

/// The rows of a crosswind of 0.5 erf(2 (z - 1)), and the formula of its shear.
fn shear_layer(height: &str) -> (String, String) {
    let rows = (-40..=40).map(|n| 0.05 * f64::from(n)).map(|z| [1.0 + z, 0.5 * libm::erf(2.0 * z)]);
    (
        format!("atmosphere.crosswind={:?}", rows.collect::<Vec<_>>()),
        format!("-2 / sqrt(pi) * exp(-4 * ({height} - 1)^2)"),
    )
}

#[test]
fn a_crosswind_in_a_plane_acts_as_its_vorticity_would_on_the_grid() {
    let (crosswind, shear) = shear_layer("y");
    let vortices = vortex([0.4, 1.6], 1.0, "gaussian", 0.25) + &vortex([-0.4, 1.6], -1.0, "gaussian", 0.25);
    let calm = case(&format!(
        "viscosity = 1e-5\ndomain.x = {{ min = -3, max = 3, periodic = true }}\ntime.end = 3\nsolver.spacing = 0.06
        output.probes = [[0.5, 1], [1.5, 1.2]]\n{vortices}"
    ));
    let layer = format!("vorticity.2={{kind='formula', omega='{shear}', min=[0, -1], max=[0, 3]}}");
    let [ambient, resolved] = [crosswind, layer].map(|change| run(&with(calm.clone(), &[&change])));
    for column in ["probe0_u", "probe0_v", "probe1_u", "probe1_v"] {
        // This is 2% of the wind.
        assert!((now(&ambient, column) - now(&resolved, column)).abs() < 0.01, "{column}");
    }
}

#[test]
fn a_crosswind_in_space_acts_as_its_vorticity_would_on_the_grid() {
    let (crosswind, shear) = shear_layer("z");
    let calm = case(
        "dimensions = 3\ntime.end = 1.2\nsolver = { method = 'vic', spacing = 0.125, precision = 'f32' }
        domain = { x = { min = -1.5, max = 1.5, periodic = true }, y = { min = -1.5, max = 1.5, periodic = true } }
        vorticity = [{ kind = 'ring', center = [0, 0, 1.3], axis = [1, 0, -2], radius = 0.6, circulation = 1, core.radius = 0.3 }]
        output = { every = 0.6, probes = [[0.5, 0.2, 1], [-0.6, 0.4, 0.8]] }",
    );
    let layer =
        format!("vorticity.1={{kind='formula', omega=['{shear}', 0, 0], min=[0, 0, -1], max=[0, 0, 3]}}");
    let [ambient, resolved] = [crosswind, layer].map(|change| run(&with(calm.clone(), &[&change])));
    for n in 0..2 {
        assert!(
            probe(&ambient, n).distance(probe(&resolved, n)) < 0.01,
            "{} {}",
            probe(&ambient, n),
            probe(&resolved, n)
        );
    }
}

#[test]
fn the_tracks_of_a_wake_leave_out_the_vorticity_of_the_air() {
    let changes = [
        "atmosphere={buoyancy_frequency=0.1, crosswind=[[-20, -10], [20, 30]]}",
        "hazard={follower_speed=1, follower_span=0.6, radii=[0.1, 0.3]}",
        "vorticity.0.core.radius=0.12",
        "vorticity.1.core.radius=0.12",
        "solver.spacing=0.035",
        "time.end=0.5",
        "sliders=[]",
    ];
    let simulation = run(&preset("stratified-wake", &changes));
    assert_near(now(&simulation, "right_circulation"), TAU, 0.03);
    assert_near(now(&simulation, "left_circulation"), -TAU, 0.03);
    // A uniform shear carries the pair along at its own height, and does not change its descent.
    let middle = |axis: &str| {
        now(&simulation, &format!("left_{axis}")).midpoint(now(&simulation, &format!("right_{axis}")))
    };
    assert_near(middle("y"), 5.0 - 0.125, 0.005);
    assert_near(middle("z"), -0.5, 0.03);
}

#[test]
fn a_seed_gives_filaments_and_grids_the_same_eddies() {
    // The vortices are too weak to matter. Their cores make filaments keep the eddies that the first grid keeps.
    let probes: Vec<_> = (0..27)
        .map(|n| [n % 3, n / 3 % 3, n / 9].map(f64::from))
        .map(|[i, j, k]| [0.3 + 1.3 * i, 0.9 * (j - 1.0), 0.8 * (k - 1.0)])
        .collect();
    let changes = [
        "domain={x={min=0, max=4, periodic=true}, y={min=-1, max=1}, z={min=-1, max=1}}",
        "vorticity=[{kind='vortex', position=[0, 0], circulation=1e-9, core={radius=0.2}}]",
        &format!("output.probes={probes:?}"),
        "view={}",
    ];
    let air = pair("{dissipation_rate=1, length_scale=5, seed=8}", &changes);
    let filaments = start(&with(air.clone(), &["domain={x={min=0, max=4, periodic=true}}"]));
    let [coarse, fine, other] = ["solver.spacing=0.2", "solver.spacing=0.1", "atmosphere.seed=9"]
        .map(|change| start(&with(air.clone(), &["solver={method='vic', spacing=0.2}", change])));
    let gap = |a: &Simulation, b: &Simulation| {
        ((0..27).map(|n| probe(a, n).distance_squared(probe(b, n))).sum::<f64>() / 27.0).sqrt()
    };
    // The rms speed is 3. The eddies of one size s have about 0.8 (εs)^⅓, or 0.6, and differences blur a tenth of the smallest.
    assert!(gap(&coarse, &filaments) < 0.1, "{}", gap(&coarse, &filaments));
    assert!(
        gap(&fine, &filaments) < 1.0 && gap(&other, &filaments) > 1.5,
        "{} {}",
        gap(&fine, &filaments),
        gap(&other, &filaments)
    );
    assert!(
        coarse.warnings().iter().all(|warning| !warning.contains("solenoidal")),
        "{:?}",
        coarse.warnings()
    );
}

#[test]
fn turbulence_fills_a_periodic_box_with_its_spectrums_energy() {
    let energy = |seed: u32| {
        let axis = "{ min = 0, max = 16, periodic = true }";
        let text = format!(
            "dimensions = 3\ntime.end = 1\ndomain = {{ x = {axis}, y = {axis}, z = {axis} }}\nsolver.spacing = 0.25
            atmosphere = {{ dissipation_rate = 2, length_scale = 1, seed = {seed} }}"
        );
        now(&start(&case(&text)), "energy") / 16f64.powi(3)
    };
    // The eddies of radius s have α (ε s/√2)^⅔ exp(-s²/2L²) Γ(5/2)/2Γ(17/6) for each unit of ln s².
    let of_size =
        |s: f64| 1.5 * (2.0 * s / 2f64.sqrt()).powf(2.0 / 3.0) * (-0.5 * s * s).exp() * 0.3854 * 3f64.ln();
    let expected: f64 = (0..4).map(|n| of_size(18f64.sqrt() / 3f64.sqrt().powi(n))).sum();
    // A box holds some hundreds of the energetic eddies, so the mean of four is within about 2%.
    assert_near((0..4).map(energy).sum::<f64>() / 4.0, expected, 0.06);
}

#[test]
fn the_mean_time_to_link_follows_sarpkayas_fit() {
    assert_near(sarpkaya(0.1), 3.76, 2e-3);
    assert_near(mean_link_time(0.1, 6), sarpkaya(0.1), 0.25);
}

#[test]
fn only_two_vortices_that_meet_have_a_link_time() {
    let met = run(&preset("crow", &["time={end=100}"]));
    assert_eq!(met.link_time(), Some(met.time()));
    let near = run(&preset("crow", &["time={end=100, stop_distance=0.5}"]));
    assert!(near.stop_reason().is_some() && near.link_time().is_none());
}

/// A light aircraft in strong weather, on grids that are quick.
const STAGED: &str = r#"
    viscosity = 0.3
    vorticity = [{ kind = "aircraft", mass = 60000, span = 34, speed = 70, thickness = 1.5 }]
    atmosphere = { buoyancy_frequency = 0.04, dissipation_rate = 1e-4, seed = 3, crosswind = [[-100, 1], [100, 3]] }
    solver = { spacing = 0.6, precision = "f32", cutoff = 1e-4 }
    time = { end = 26, strain_limit = 0.3 }
    output.every = 1
    [[stages]]
    start = 9
    domain.x = { min = 0, max = 48, periodic = true }
    [[stages]]
    start = 20
    solver = { spacing = 3, precision = "f32", cutoff = 1e-3 }
"#;

#[test]
fn the_air_goes_on_from_stage_to_stage() {
    let staged = run(&case(STAGED));
    let filaments = run(&with(case(STAGED), &["stages.1.start=100"]));
    assert_eq!(staged.stage(), 2);
    assert!(staged.warnings().iter().all(|warning| !warning.contains("handed")), "{:?}", staged.warnings());
    // On the grid, the pair must go on at the speed that its buoyancy and the wind have left it.
    for column in ["right_y", "right_z"] {
        let [on_grid, by_model] = [&staged, &filaments].map(|run| {
            let (times, places) = (history(run, "time"), history(run, column));
            now(run, column) - places[times.iter().position(|&time| time == 21.0).unwrap()]
        });
        // This is a tenth of the descent that the pair would make in still air.
        assert!((on_grid - by_model).abs() < 0.76, "{column}: {on_grid} {by_model}");
    }
}

#[test]
fn resuming_in_any_weather_changes_no_bit() {
    let weather =
        "{buoyancy_frequency=0.5, dissipation_rate=1e-3, length_scale=2, crosswind=[[-2, 0], [1, 1]]}";
    let cases = [
        preset(
            "stratified-wake",
            &["time.end=0.3", "solver.spacing=0.1", "atmosphere.crosswind=[[-1, 0], [1, 3]]"],
        ),
        preset("thermal", &["time.end=0.5", "output.every=0.25"]),
        preset("lock-exchange", &["time.end=0.3", "output.every=0.15", "solver.spacing=0.1"]),
        pair(weather, &["time.end=0.1", "output.every=0.05"]),
        pair(weather, &["time.end=0.01", "output.every=0.01", "solver.scheme=adams_bashforth"]),
        with(case(STAGED), &["time.end=9.6", "stages.1.start=9.3", "stages.1.solver.spacing=3.5"]),
    ];
    for case in cases {
        let (straight, mut broken) = (run(&case), start(&case));
        while !broken.is_finished() {
            broken = Simulation::resume(&case, &broken.checkpoint(), 1 << 30).unwrap();
            broken.step().unwrap();
        }
        assert!(broken.checkpoint() == straight.checkpoint(), "{}", straight.title());
    }
}
