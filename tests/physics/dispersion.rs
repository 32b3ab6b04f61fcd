//! The default filament equation and its nodes: true rates in any period, and the core's own short waves.

use std::f64::consts::TAU;

use wakelab::{Case, Dispersion, Simulation, Symmetry};

use crate::{common::*, published::*};

/// Straight vortices in a period, with every numerical key left out.
fn periodic(period: f64, sources: &str, changes: &[&str]) -> Case {
    let domain = format!("domain.x = {{ min = 0, max = {period}, periodic = true }}");
    with(case(&format!("dimensions = 3\n{domain}\ntime.end = 1\n{sources}")), changes)
}

fn crow_pair(radius: f64) -> String {
    vortex([0.5, 0.0], 1.0, "gaussian", radius) + &vortex([-0.5, 0.0], -1.0, "gaussian", radius)
}

fn fastest(case: &Case, wavelength: f64) -> f64 {
    let modes = stability(case, Dispersion::Exact).modes_at(wavelength).unwrap();
    modes.iter().map(|mode| mode.growth_rate).fold(0.0, f64::max)
}

/// The rate at which a small wave turns on a vortex of radius 0.05, in units of Γ/2πa².
fn rotation(profile: &str, ka: f64, waves: f64) -> f64 {
    let (wavelength, unit) = (TAU * 0.05 / ka, 1.0 / (TAU * 0.0025));
    let wave = format!("vorticity.0.perturbation={{wavelength={wavelength}, amplitude=1e-4, angle=170}}");
    let changes = [&wave[..], &format!("time.end={}", 3.0 / unit), "output.every=1"];
    let simulation = run(&periodic(waves * wavelength, &vortex([0.0; 2], 1.0, profile, 0.05), &changes));
    (170.0 - now(&simulation, "filament0_angle")).to_radians() / 3.0
}

#[test]
fn short_waves_turn_as_on_the_core_itself() {
    // These rates come from Kelvin's exact relation.
    for (ka, expected) in [(0.52, 0.15388), (1.05, 0.34137), (1.5, 0.46947)] {
        assert_near(rotation("rankine", ka, 1.0), expected, 1e-3);
        assert_near(rotation("rankine", ka, 7.0), expected, 1e-3);
    }
    // These come from a Chebyshev collocation of the linearised Euler equations, independent of the solver's shooting.
    for (profile, ka, expected) in [
        ("gaussian", 0.5, 0.11864),
        ("gaussian", 1.5, 0.35963),
        ("algebraic", 0.5, 0.09609),
        ("algebraic", 1.5, 0.29716),
    ] {
        assert_near(rotation(profile, ka, 1.0), expected, 1e-3);
    }
}

#[test]
fn no_wave_grows_where_the_logarithmic_law_stops_turning() {
    let case = periodic(1.0, &crow_pair(0.1), &[]);
    // There kδ = exp(1/2 - γ), with δ = 0.8736a.
    let wavelength = TAU * 0.087_36 / 0.925_69;
    let false_mode = mode_of(&stability(&case, Dispersion::Logarithmic), wavelength, Symmetry::Symmetric);
    assert!(false_mode.growth_rate > 0.15);
    let spectrum = stability(&case, Dispersion::Exact).spectrum().concat();
    assert!(spectrum[0].wavelength < wavelength && fastest(&case, wavelength) == 0.0);
    assert!(spectrum.iter().all(|mode| mode.wavelength > 4.0 || mode.growth_rate == 0.0));

    let wave = format!("vorticity.0.perturbation={{wavelength={wavelength}, amplitude=1e-4, angle=45}}");
    let simulation = run(&periodic(wavelength, &crow_pair(0.1), &[&wave, "time.end=10", "solver.nodes=32"]));
    assert!(history(&simulation, "filament0_amplitude").iter().all(|&amplitude| amplitude < 1.1e-4));
}

/// Runs from noise. Each of the `unstable` modes must grow at its rate in the end, and no `neutral` one may have grown.
fn assert_true_rates(case: Case, period: f64, filament: usize, unstable: &[u32], neutral: &[u32]) {
    let modes = format!("output.modes={:?}", [unstable, neutral].concat());
    let case = with(case, &[&modes, "disturbance={kind='noise', amplitude=1e-10}"]);
    let (simulation, column) = (run(&case), |mode: u32| format!("filament{filament}_mode{mode}"));
    for &mode in unstable {
        assert_near(growth(&simulation, &column(mode)), fastest(&case, period / f64::from(mode)), 0.01);
    }
    for &mode in neutral {
        let amplitudes = history(&simulation, &column(mode));
        assert!(fastest(&case, period / f64::from(mode)) == 0.0, "{mode}");
        // A neutral wave's plane turns through an ellipse, and the vortices trade it.
        assert!(
            amplitudes.iter().all(|&amplitude| amplitude < 3.0 * amplitudes[0]),
            "{mode}: {amplitudes:?}"
        );
    }
}

#[test]
fn noise_on_a_pair_grows_at_the_true_rates_in_any_period() {
    let pair = |period| periodic(period, &crow_pair(0.05), &["time.end=70", "output.every=14"]);
    assert_true_rates(pair(40.0), 40.0, 0, &[4, 5], &[9, 14, 20, 31]);
    assert_true_rates(pair(100.0), 100.0, 0, &[9, 11, 13], &[25, 35, 60]);
    assert_near(fastest(&pair(40.0), 10.0), 0.131, 0.005);
}

#[test]
fn noise_on_four_vortices_grows_at_the_true_rates() {
    // The inner circulation is that of Margerit 2002 eq 6, which makes the wake steady.
    let inner = vortex([0.07, 0.0], -0.399_267, "gaussian", 0.025)
        + &vortex([-0.07, 0.0], 0.399_267, "gaussian", 0.025);
    let case = periodic(4.0, &(crow_pair(0.05) + &inner), &["time.end=3", "output.every=0.6"]);
    assert_near(fastest(&case, 1.0), 2.96, 0.01);
    assert_true_rates(case, 4.0, 2, &[4], &[8, 12, 20]);
}

#[test]
fn an_imposed_mode_grows_alike_however_many_waves_there_are() {
    for waves in [1.0, 20.0] {
        let changes =
            ["disturbance={kind='mode', amplitude=0.001, wavelength=8.6}", "time.end=10", "output.every=10"];
        let simulation = run(&periodic(8.6 * waves, &crow_pair(0.1), &changes));
        assert_near(now(&simulation, "filament0_amplitude"), 0.003_65, 0.003);
    }
}

#[test]
fn a_seed_gives_the_same_noise_on_any_number_of_nodes() {
    let noisy = |nodes: &str| {
        let changes =
            ["disturbance={kind='noise', amplitude=1e-3, seed=3}", "solver.redistribute=false", nodes];
        start(&periodic(40.0, &crow_pair(0.05), &changes)).filaments().remove(1).points
    };
    let coarse = noisy("solver.equation=m1");
    let fine = noisy("solver={equation='m1', nodes=384}");
    for (a, b) in coarse.iter().zip(fine.iter().step_by(3)) {
        assert!((0..3).all(|c| (a[c] - b[c]).abs() < 1e-13), "{a:?}, {b:?}");
    }
    let power = coarse.iter().map(|[_, y, z]| (y + 0.5).powi(2) + z * z).sum::<f64>() / 128.0;
    assert_near(power, 2e-6 / 3.0, 1e-9);
}

#[test]
fn a_wave_of_thirty_spacings_stops_where_the_cores_meet() {
    let changes =
        ["disturbance={kind='mode', amplitude=0.2, wavelength=30}", "time.end=99", "output.every=99"];
    let simulation = run(&periodic(30.0, &crow_pair(0.25), &changes));
    assert!(simulation.stop_reason().unwrap().contains("cores have met"));
    assert_near(now(&simulation, "min_distance"), now(&simulation, "filament0_core_radius"), 1e-6);
    assert!(drift(&simulation, "energy").abs() < 1e-3 && drift(&simulation, "impulse_z").abs() < 1e-3);
}

#[test]
fn a_collision_converges_and_ignores_the_rows_and_the_origin() {
    let time = |changes: &[&str]| {
        let case = preset("crow", &["parameters.core=0.05", "parameters.amplitude=0.2", "output.every=99"]);
        run(&with(case, changes)).time()
    };
    let [coarse, default, fine] = [time(&["solver.nodes=48"]), time(&[]), time(&["solver.nodes=192"])];
    assert!((fine - default).abs() < 0.25 * (default - coarse).abs(), "{coarse}, {default}, {fine}");
    assert_near(default, fine, 1e-3);
    assert_near(time(&["output.every=0.37"]), default, 1e-4);
    let moved =
        ["vorticity.0.position=[100.5, -7]", "vorticity.1.position=[99.5, -7]", "freestream=[3, 2, 1]"];
    assert_near(time(&moved), default, 1e-8);
}

#[test]
fn the_filter_acts_by_the_time_and_not_by_the_step() {
    let amplitude = |every: &str| {
        let changes =
            ["solver={equation='regularized', nodes=24, filter={}}", "time={end=0.5, step=0.01}", every];
        now(&run(&preset("bending-wave", &changes)), "filament0_mode1")
    };
    assert!(amplitude("output.every=1") < 0.009);
    assert_near(amplitude("output.every=0.003"), amplitude("output.every=1"), 1e-4);
}

#[test]
fn what_a_filament_does_not_have_is_left_empty() {
    let line = start(&periodic(3.0, &vortex([7.0, 0.3], 1.0, "gaussian", 0.05), &["output.modes=[1, 48]"]));
    for column in ["min_distance", "filament0_angle", "filament0_mode48"] {
        assert!(now(&line, column).is_nan(), "{column}");
    }
    assert!(now(&line, "filament0_mode1") < 1e-12);
    assert!(now(&start(&preset("helix", &[])), "filament0_angle").is_nan());
    assert!(now(&start(&ring(&[])), "filament0_angle").is_nan());
}

#[test]
fn bounds_that_filaments_cannot_keep_and_periods_past_the_limit_are_refused() {
    for (change, expected) in [
        ("domain.y={min=-2, max=2}", "domain.y: does not bound filaments"),
        ("domain.z={min=-2}", "domain.z: does not bound filaments"),
        ("domain.x.max=1e5", "they need 500000 nodes"),
    ] {
        let error = Simulation::new(&periodic(9.0, &crow_pair(0.05), &[change])).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

/// Sliding nodes on a ring that widens or shrinks can grow a ripple from round-off, and the faster the closer they are.
#[test]
fn leapfrogging_rings_grow_no_ripple_on_any_nodes() {
    let rings = "dimensions = 3\nviscosity = 1e-4\nvorticity = [
        { kind = 'ring', center = [0, 0, 0], axis = [1, 0, 0], radius = 1, circulation = 1, core = { radius = 0.1 } },
        { kind = 'ring', center = [-1, 0, 0], axis = [1, 0, 0], radius = 0.8, circulation = 1, core = { radius = 0.05 } }]";
    for (end, nodes) in [(12.0, None), (3.0, Some("solver.nodes=256"))] {
        let rings = case(&format!("time.end = {end}\n{rings}"));
        let simulation = run(&with(rings, nodes.as_slice()));
        assert_near(now(&simulation, "time"), end, 1e-12);
        for column in ["filament0_amplitude", "filament1_amplitude"] {
            assert!(now(&simulation, column) < 1e-9, "{column} at time {end}");
        }
    }
}
