//! Buoyant and turbulent flows with known answers, for the tests and the validation report.

#![allow(dead_code, reason = "each user takes a part")]

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use rayon::prelude::*;
use wakelab::{Case, Simulation};

use crate::common::*;

/// The largest difference of a column from a function of the time, over the largest value of that function.
pub fn error_from(simulation: &Simulation, column: &str, exact: impl Fn(f64) -> f64) -> f64 {
    let rows = history(simulation, "time").into_iter().map(exact).zip(history(simulation, column));
    let [error, size] = rows.fold([0.0f64; 2], |[error, size], (exact, value)| {
        [error.max((value - exact).abs()), size.max(exact.abs())]
    });
    error / size
}

/// The error in the vertical velocity of a standing wave in a periodic box, over a period or more.
///
/// Its displacement is a third of a radian. A single wave is exact at any amplitude, since it moves along its crests.
pub fn plane_wave_error(dimensions: usize, changes: &[&str]) -> f64 {
    let (axes, phase, horizontal, square) =
        if dimensions == 2 { ("xy", "x + 2 * y", 1.0, 5.0) } else { ("xyz", "x - y + z", 2.0, 3.0) };
    let domain =
        axes.chars().map(|axis| format!("domain.{axis} = {{ min = 0, max = '2 * pi', periodic = true }}\n"));
    let text = format!(
        "dimensions = {dimensions}\nviscosity = 0.002\natmosphere.buoyancy_frequency = 2\ntime.end = 7.5\n{}\
         buoyancy = [{{ formula = '0.6 * cos({phase})' }}]\noutput.probes = [{:?}]",
        domain.collect::<String>(),
        vec![0.0; dimensions],
    );
    let frequency = 2.0 * f64::sqrt(horizontal / square);
    let exact = |time: f64| 0.15 * frequency * (frequency * time).sin() * (-0.002 * square * time).exp();
    error_from(&run(&with(case(&text), changes)), ["probe0_v", "probe0_w"][dimensions - 2], exact)
}

/// A weak, round blob in open space with N = 1.
pub fn weak_blob(dimensions: usize, end: f64) -> Case {
    let square = ["x^2 + y^2", "x^2 + y^2 + z^2"][dimensions - 2];
    case(&format!(
        "dimensions = {dimensions}\natmosphere.buoyancy_frequency = 1\ntime.end = {end}\n\
         buoyancy = [{{ formula = '1e-3 * exp(-({square}))' }}]\noutput.probes = [{:?}]",
        vec![0.0; dimensions],
    ))
}

/// The error in the vertical velocity at its centre. The blob is a sum of waves in all directions, so that velocity is
/// the mean of s sin(st) over them, where s is the sine of their angle to the vertical. In a plane that is J₁(t).
pub fn blob_error(simulation: &Simulation, dimensions: usize) -> f64 {
    let sines = || (0..200).map(|n| (FRAC_PI_2 * (f64::from(n) + 0.5) / 200.0).sin());
    let weight = |s: f64| s.powi(dimensions as i32 - 2);
    let exact = |time: f64| {
        1e-3 * sines().map(|s| weight(s) * s * (s * time).sin()).sum::<f64>()
            / sines().map(weight).sum::<f64>()
    };
    error_from(simulation, ["probe0_v", "probe0_w"][dimensions - 2], exact)
}

/// The largest change in the sum of the kinetic and the potential energy, over the largest change in the first.
pub fn energy_imbalance(simulation: &Simulation) -> f64 {
    let [kinetic, potential] = ["energy", "potential_energy"].map(|column| history(simulation, column));
    let change = |values: &dyn Fn(usize) -> f64| {
        (0..kinetic.len()).map(|n| (values(n) - values(0)).abs()).fold(0.0, f64::max)
    };
    change(&|n| kinetic[n] + potential[n]) / change(&|n| kinetic[n])
}

/// The Froude number of a gravity current's front on the whole depth, at a Grashof number of 1.25e6.
///
/// The front is the furthest point of heavy fluid, and its speed is the mean from t = 5 to 10.
pub fn front_froude_number(wall: &str, cells: u32) -> f64 {
    let changes = [
        "parameters.grashof=1.25e6".to_owned(),
        "atmosphere.diffusivity='1 / sqrt(grashof) / 0.71'".to_owned(),
        "domain.x={min=-10, max=10, low='slip', high='slip'}".to_owned(),
        format!("domain.y={{min=-1, max=1, low='{wall}', high='{wall}'}}"),
        format!("solver.spacing='1 / {cells}'"),
        "output.every=5".to_owned(),
    ];
    let mut simulation = start(&preset("lock-exchange", &changes.each_ref().map(String::as_str)));
    let [first, second] = [5.0, 10.0].map(|time| {
        while simulation.time() < time {
            simulation.step().unwrap();
        }
        let field = simulation.field().unwrap();
        let front = |row: &[f64]| {
            let last = row.iter().rposition(|&b| b < 0.0).unwrap();
            (last as f64 + row[last] / (row[last] - row[last + 1])) * field.spacing[0]
        };
        field.buoyancy.as_ref().unwrap().chunks(field.size[0]).map(front).fold(0.0, f64::max)
    });
    (second - first) / 5.0 / SQRT_2
}

/// Härtel, Meiburg and Necker (2000), for each kind of wall.
pub const FRONT_FROUDE_NUMBERS: [(&str, f64); 2] = [("wall", 0.406), ("slip", 0.477)];

/// The mean time to link, over some seeds, of a pair with cores of 5% of its spacing and a period of one Crow wave.
///
/// The length scale is 90 m for a spacing of 50 m.
pub fn mean_link_time(turbulence: f64, seeds: u32) -> f64 {
    let link_time = |seed: u32| {
        let changes = [
            format!("parameters.turbulence={turbulence}"),
            format!("atmosphere.seed={seed}"),
            "atmosphere.length_scale=1.8".to_owned(),
            "domain.x.max=8.6".to_owned(),
            "vorticity.0.core.radius=0.05".to_owned(),
            "vorticity.1.core.radius=0.05".to_owned(),
            "time.end=20".to_owned(),
        ];
        run(&preset("turbulent-wake", &changes.each_ref().map(String::as_str))).link_time().unwrap()
    };
    (1..=seeds).into_par_iter().map(link_time).collect::<Vec<_>>().iter().sum::<f64>() / f64::from(seeds)
}

/// The fit of Sarpkaya (2000) to measured times to link, for ε* above 0.0121.
pub fn sarpkaya(turbulence: f64) -> f64 {
    if turbulence > 0.2535 {
        return 0.8039 * turbulence.powf(-0.75);
    }
    (0..100).fold(5.0, |time: f64, _| (time.powf(0.25) / turbulence).ln() / 0.7)
}
