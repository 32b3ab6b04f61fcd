//! Filament runs and stability results beside their reference values.
//!
//! The references are those of Margerit 2002 and Winckelmans 2005, recomputed to more digits from the papers' own
//! equations. `docs/validation.md` says where the printed figures differ.

use std::f64::consts::{PI, TAU};

use wakelab::{Case, Dispersion, Mode, Simulation, Stability, Symmetry};

use crate::common::*;

pub struct Check {
    pub name: String,
    pub measured: f64,
    pub expected: f64,
    /// The absolute tolerance.
    pub tolerance: f64,
}

impl Check {
    pub fn relative(name: impl Into<String>, measured: f64, expected: f64, tolerance: f64) -> Self {
        Self::absolute(name, measured, expected, tolerance * expected.abs())
    }

    pub fn absolute(name: impl Into<String>, measured: f64, expected: f64, tolerance: f64) -> Self {
        Self { name: name.into(), measured, expected, tolerance }
    }

    pub fn passes(&self) -> bool {
        (self.measured - self.expected).abs() <= self.tolerance
    }
}

/// The mean growth rate of a column over the last interval between rows.
pub fn growth(simulation: &Simulation, column: &str) -> f64 {
    let (times, values) = (history(simulation, "time"), history(simulation, column));
    let last = times.len() - 1;
    (values[last] / values[last - 1]).ln() / (times[last] - times[last - 1])
}

pub fn stability(case: &Case, dispersion: Dispersion) -> Stability {
    Stability::new(case, dispersion).unwrap()
}

pub fn mode_of(stability: &Stability, wavelength: f64, symmetry: Symmetry) -> Mode {
    stability.modes_at(wavelength).unwrap().into_iter().find(|mode| mode.symmetry == Some(symmetry)).unwrap()
}

/// A unit ring with a Gaussian core of 0.02.
pub fn ring(changes: &[&str]) -> Case {
    let text = "dimensions = 3\ntime.end = 0.05\noutput.every = 100
        vorticity = [{ kind = 'ring', center = [0, 0, 0], axis = [1, 0, 0], radius = 1, circulation = 1, core = { radius = 0.02 } }]";
    with(case(text), changes)
}

pub fn speed(simulation: &Simulation, column: &str) -> f64 {
    (now(simulation, column) - history(simulation, column)[0]) / simulation.time()
}

pub fn rings() -> Vec<Check> {
    let cv = |changes: &[&str]| 4.0 * PI * speed(&run(&ring(changes)), "filament0_x") - 400f64.ln() + 1.0;
    let constant =
        |change: &str| cv(&["solver={equation='callegari_ting', nodes=512}", "time.end=1e-4", change]);
    let pair = run(&preset("rings-steady", &["time.end=0.2"]));
    let circulations: Vec<_> = pair.filaments().iter().map(|ring| ring.circulation).collect();
    vec![
        Check::relative(
            "Ring speed, eq D1",
            speed(&run(&ring(&["time.end=2"])), "filament0_x"),
            0.432_384,
            0.005,
        ),
        Check::absolute("Cv from a ring's speed, Gaussian", constant("viscosity=0"), 0.442_034, 1e-4),
        Check::absolute("Cv, Rankine", constant("vorticity.0.core.profile=rankine"), 0.75, 1e-3),
        Check::absolute("Cv, witch-hat", constant("vorticity.0.core.profile=witch_hat"), 0.467_361, 1e-3),
        Check::absolute(
            "Cw at unit flux",
            constant("vorticity.0.axial_flux=0.02") - constant("viscosity=0"),
            -2.0,
            1e-4,
        ),
        Check::relative(
            "Ring pair, circulation ratio, eq D3",
            circulations[1] / circulations[0],
            -0.226_517,
            0.005,
        ),
        Check::relative("Ring pair, outer speed, eq D4", speed(&pair, "filament0_x"), -1.995_05, 0.005),
        Check::relative("Ring pair, inner speed", speed(&pair, "filament1_x"), -1.995_05, 0.005),
    ]
}

/// Twice the time in which the plane of a wave that starts level turns to level again.
fn wave_period(case: Case, guess: f64) -> f64 {
    let changes = [
        &format!("time.end={}", 0.52 * guess)[..],
        &format!("output.every={}", 0.04 * guess),
        "solver.nodes=96",
    ];
    let simulation = run(&with(case, &changes));
    let (times, angles) = (history(&simulation, "time"), history(&simulation, "filament0_angle"));
    // The last two rows straddle the crossing. The plane turns from 180 down through 0.
    let (before, after) = (angles[12], angles[13] - 180.0);
    2.0 * (times[12] + (times[13] - times[12]) * before / (before - after))
}

pub fn waves() -> Vec<Check> {
    let antisymmetric = preset("pair-oscillation", &["vorticity.1.perturbation.angle=0"]);
    let mut checks = vec![
        Check::relative(
            "Period of a bending wave, eq D5",
            wave_period(preset("bending-wave", &["vorticity.0.perturbation.amplitude=0.001"]), 1.33),
            1.326_82,
            0.01,
        ),
        Check::relative(
            "Period on a pair, symmetric, eq 2",
            wave_period(preset("pair-oscillation", &[]), 1.33),
            1.330_41,
            0.01,
        ),
        Check::relative(
            "Period on a pair, antisymmetric, eq 3",
            wave_period(antisymmetric, 1.33),
            1.324_74,
            0.01,
        ),
    ];
    // Each kernel is sized by its own constant C of eq 20, so a wrong one would change the period.
    for kernel in ["low_order", "high_order", "gaussian"] {
        let changes = [
            "solver.equation=regularized",
            &format!("solver.kernel={kernel}"),
            "vorticity.0.perturbation.amplitude=0.001",
        ];
        checks.push(Check::relative(
            format!("The same wave, regularised, `{kernel}`"),
            wave_period(preset("bending-wave", &changes), 1.33),
            1.326_82,
            0.01,
        ));
    }
    checks
}

/// A small symmetric wave of this wavelength, on a unit pair with these cores.
pub fn pair(profile: &str, radius: f64, wavelength: f64, changes: &[&str]) -> Case {
    let sources = vortex([0.5, 0.0], 1.0, profile, radius) + &vortex([-0.5, 0.0], -1.0, profile, radius);
    let disturbance =
        format!("disturbance = {{ kind = 'mode', wavelength = {wavelength}, amplitude = 1e-5 }}");
    with(
        case(&format!(
            "dimensions = 3\ntime.end = 20\noutput.every = 10\nsolver.nodes = 96\n{disturbance}\n{sources}"
        )),
        changes,
    )
}

pub fn crow() -> Vec<Check> {
    let gaussian = pair("gaussian", 0.02, 10.2016, &[]);
    let rankine = pair("rankine", 0.0985, TAU / 0.736_286, &[]);
    let algebraic = pair("algebraic", 0.091, TAU / 0.737, &["solver.equation=regularized"]);
    let peak = |case: &Case| stability(case, Dispersion::Logarithmic).most_unstable().unwrap();
    let runs = [&gaussian, &rankine, &algebraic].map(run);
    let rate = |n: usize| growth(&runs[n], "filament0_amplitude");
    vec![
        Check::relative(
            "Gaussian, δ/b = 0.02: most unstable wavelength",
            peak(&gaussian).wavelength,
            10.2016,
            0.01,
        ),
        Check::relative("its growth rate in a run", rate(0), 0.135_803, 0.005),
        Check::absolute("its angle in a run", now(&runs[0], "filament0_angle"), 47.4445, 0.5),
        Check::relative(
            "Rankine, δ/b = 0.0985: most unstable kb",
            TAU / peak(&rankine).wavelength,
            0.736_286,
            0.02,
        ),
        Check::relative("its growth rate × t₀ in a run", TAU * rate(1), 0.827_328, 0.01),
        Check::absolute("its angle in a run", now(&runs[1], "filament0_angle"), 47.664, 0.5),
        Check::relative(
            "Regularised, σ/b = 0.091: growth rate × t₀ at kb = 0.737 in a run",
            TAU * rate(2),
            0.773_778,
            0.01,
        ),
        Check::relative("its most unstable kb", TAU / peak(&algebraic).wavelength, 0.831_531, 0.03),
        Check::relative("its peak growth rate × t₀", TAU * peak(&algebraic).growth_rate, 0.787_598, 0.01),
    ]
}

/// Growth rate, outer angle, inner angle, and inner over outer amplitude.
fn four_checks(name: &str, measured: [f64; 4], expected: [f64; 4], tolerances: [f64; 4]) -> [Check; 4] {
    [
        Check::relative(format!("{name}: growth rate"), measured[0], expected[0], tolerances[0]),
        Check::absolute(format!("{name}: outer angle"), measured[1], expected[1], tolerances[1]),
        Check::absolute(format!("{name}: inner angle"), measured[2], expected[2], tolerances[2]),
        Check::relative(format!("{name}: amplitude ratio"), measured[3], expected[3], tolerances[3]),
    ]
}

const USUAL: [f64; 4] = [0.01, 1.0, 1.0, 0.02];

pub fn steady_four_vortices() -> Vec<Check> {
    let mut checks = Vec::new();
    let rounded = ["vorticity.2.circulation=-0.4", "vorticity.3.circulation=0.4"];
    let exact = stability(&preset("four-vortex-long", &rounded), Dispersion::Exact);
    for (name, wavelength, symmetry, expected) in [
        ("short", 0.8976, Symmetry::Symmetric, [2.918_96, 105.489, 131.581, 57.8023]),
        ("long", 7.85, Symmetry::Symmetric, [1.557_15, 145.379, 103.849, 9.721_88]),
        ("antisymmetric", 7.85, Symmetry::Antisymmetric, [1.468_94, 116.746, 167.048, 9.572_72]),
    ] {
        let Mode { growth_rate, angles, amplitudes, .. } = mode_of(&exact, wavelength, symmetry);
        checks.extend(four_checks(
            &format!("Table II theory, {name}"),
            [growth_rate, angles[0], angles[2], amplitudes[2]],
            expected,
            USUAL,
        ));
    }
    for (table, name, core, wavelength, nodes, expected, tolerances) in [
        ("II", "short", 0.1, 0.8976, 60, [2.904_35, 112.951, 130.573, 51.1304], [0.015, 2.5, 1.0, 0.04]),
        ("II", "long", 0.1, 7.85, 100, [1.557_08, 145.394, 103.849, 9.721_48], USUAL),
        ("II", "antisymmetric", 0.1, 7.85, 100, [1.469, 116.762, 167.048, 9.572_86], USUAL),
        ("III", "short", 0.02, 1.2566, 80, [3.079_29, 82.4224, 132.736, 48.818], USUAL),
        ("III", "long", 0.02, 7.85, 100, [1.6204, 140.345, 104.349, 10.0025], USUAL),
        ("III", "antisymmetric", 0.02, 7.85, 100, [1.400_25, 110.032, 167.561, 9.3413], USUAL),
    ] {
        let sizes = [
            format!("parameters.core={core}"),
            format!("domain.x.max={wavelength}"),
            format!("disturbance.wavelength={wavelength}"),
            format!("solver.nodes={nodes}"),
        ];
        let changes: Vec<_> = sizes
            .iter()
            .map(String::as_str)
            .chain(["disturbance.amplitude=1e-6", "time.end=1", "output.every=0.5", "solver.equation=m1"])
            .collect();
        let simulation = run(&preset(&format!("four-vortex-{name}"), &changes));
        let at = |column: &str| now(&simulation, column);
        let measured = [
            growth(&simulation, "filament2_amplitude"),
            at("filament0_angle"),
            at("filament2_angle"),
            at("filament2_amplitude") / at("filament0_amplitude"),
        ];
        checks.extend(four_checks(&format!("Table {table} run, {name}"), measured, expected, tolerances));
        if (table, name) == ("III", "long") {
            checks.push(Check::relative(
                "Descent of the outer pair, eq 7",
                -speed(&simulation, "filament0_z"),
                0.195_452,
                0.002,
            ));
            checks.push(Check::relative(
                "Descent of the inner pair",
                -speed(&simulation, "filament2_z"),
                0.195_452,
                0.002,
            ));
        }
    }
    checks
}

pub const ORBIT_T0: f64 = TAU * 1.3 * 1.3 / 0.7;

/// The growth rate over one orbit of a run.
pub fn orbit_growth(theory: &Stability, symmetry: &str, k: f64) -> f64 {
    let changes = [
        format!("domain.x.max={}", TAU / k),
        format!("disturbance={{kind='mode', symmetry='{symmetry}', wavelength={}, amplitude=1e-8}}", TAU / k),
        format!("time={{end={}}}", theory.period().unwrap()),
        "output.every=100".to_owned(),
        "solver={equation='regularized', nodes=32}".to_owned(),
    ];
    growth(&run(&preset("four-vortex-orbit", &changes.each_ref().map(String::as_str))), "filament2_mode1")
}

pub fn orbiting_four_vortices() -> Vec<Check> {
    let t0 = ORBIT_T0;
    let theory = stability(&preset("four-vortex-orbit", &[]), Dispersion::Exact);
    let (period, peaks) = (theory.period().unwrap(), theory.peaks());
    let mut checks = vec![Check::relative("Orbit period over t₀", period / t0, 0.538_004, 0.005)];
    for (name, symmetry, rates, [top, top_rate]) in [
        ("symmetric", Symmetry::Symmetric, [16.5008, 17.0326], [6.907_71, 17.0695]),
        ("antisymmetric", Symmetry::Antisymmetric, [17.0885, 17.3985], [6.448_71, 17.3989]),
    ] {
        for (k, expected) in [5.09, 6.39].into_iter().zip(rates) {
            let rate = orbit_growth(&theory, name, k);
            checks.push(Check::relative(
                format!("Growth rate × t₀ at kb₁ = {k}, {name}: Floquet"),
                mode_of(&theory, TAU / k, symmetry).growth_rate * t0,
                expected,
                0.02,
            ));
            checks.push(Check::relative("the same over one orbit of a run", rate * t0, expected, 0.02));
        }
        let peak = peaks.iter().find(|mode| mode.symmetry == Some(symmetry)).unwrap();
        checks.push(Check::relative(format!("Most unstable kb₁, {name}"), TAU / peak.wavelength, top, 0.15));
        checks.push(Check::relative("its growth rate × t₀", peak.growth_rate * t0, top_rate, 0.02));
    }
    checks
}

const PAPER_SCHEME: &str = "solver={equation='m1', nodes=100, derivatives='finite_difference', scheme='adams_bashforth', in_place=true, redistribute=false}";

/// Tables VI and VIII for some of the configurations 1, 2, 3 and 6.
pub fn swim(configurations: &[u32]) -> Vec<Check> {
    let mut checks = Vec::new();
    for (number, epsilon, [wavelength, angle, rate], collision, printed) in [
        (1, 0.046, [4.833_19, 47.5868, 1.992_52], 1.520_71, Some(1.67)),
        (2, 0.0436, [4.769_04, 47.5775, 2.1213], 1.418_63, Some(1.55)),
        (3, 0.053, [4.399_74, 47.6114, 3.026_69], 1.001_26, Some(1.14)),
        (6, 0.0112, [5.855_18, 47.3517, 1.077_33], 2.9739, None),
    ] {
        if !configurations.contains(&number) {
            continue;
        }
        let case = preset(&format!("swim-{number}"), &["output.every=10"]);
        let mode = stability(&case, Dispersion::Exact).most_unstable().unwrap();
        checks.extend([
            Check::relative(
                format!("Configuration {number}: most unstable wavelength, m"),
                mode.wavelength,
                wavelength,
                0.01,
            ),
            Check::absolute("its angle", mode.angles[0], angle, 0.5),
            Check::relative("its growth rate, 1/s", mode.growth_rate, rate, 0.005),
            Check::relative("collision time with a core of εL, s", run(&case).time(), collision, 0.03),
        ]);
        if let Some(printed) = printed {
            let other = with(
                case,
                &[
                    &format!("parameters.core={epsilon}"),
                    &format!("time.stop_distance=4 * {epsilon} * spacing"),
                    PAPER_SCHEME,
                    "time.step=0.000285",
                ],
            );
            checks.push(Check::relative(
                "collision time with a core of ε metres and the paper's scheme, s",
                run(&other).time(),
                printed,
                0.03,
            ));
        }
    }
    checks
}
