//! Checks on the runs that `make validate` leaves in `target/validate`.

use std::{f64::consts::TAU, fs};

use plotters::chart::SeriesLabelPosition::MiddleLeft;

use crate::{
    figures::{COARSE, FINE, Panel, REFERENCE, Series, image, plot},
    published::Check,
};

/// The time scale t₀ of Chatelain 2008 section 3.2.1.
const T0: f64 = 15.169;

fn folder(run: &str) -> String {
    format!("{}/../target/validate/{run}", env!("CARGO_MANIFEST_DIR"))
}

/// One column of a table against its first, each times its scale.
fn series<'a>(lines: impl Iterator<Item = &'a str>, index: usize, scales: [f64; 2]) -> Series {
    let cell = |line: &str, n: usize| line.split([',', ' ']).nth(n).unwrap().parse::<f64>().unwrap();
    lines.map(|line| (scales[0] * cell(line, 0), scales[1] * cell(line, index))).collect()
}

fn column(run: &str, name: &str, scales: [f64; 2]) -> Series {
    let text = fs::read_to_string(format!("{}/diagnostics.csv", folder(run))).unwrap();
    let index = text.lines().next().unwrap().split(',').position(|column| column == name).unwrap();
    series(text.lines().skip(1), index, scales)
}

fn keep_frame(run: &str, row: usize, name: &str) {
    fs::copy(format!("{}/frames/frames_{row:05}.png", folder(run)), image(name)).unwrap();
}

fn peak(points: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    points.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

/// -dE/dt, by central differences.
fn dissipation(energy: &Series) -> Series {
    energy.windows(3).map(|near| (near[1].0, (near[0].1 - near[2].1) / (near[2].0 - near[0].0))).collect()
}

/// A table of published results.
pub fn benchmark(name: &str) -> String {
    let data = std::env::var("WAKELAB_DATA").expect("WAKELAB_DATA names the data folder");
    fs::read_to_string(format!("{data}/benchmarks/{name}")).unwrap()
}

pub fn taylor_green() -> Vec<Check> {
    let text = benchmark("taylor_green_Re1600_spectral512.dat");
    // Every fifth line of the reference is at the time of one of our rows.
    let spectral =
        |index| series(text.lines().filter(|line| !line.starts_with('#')).step_by(5), index, [1.0; 2]);
    let per_volume = [1.0, TAU.powi(-3)];
    let [coarse, fine] =
        ["taylor-green-128", "taylor-green-256"].map(|run| column(run, "energy", per_volume));
    let viscous = column("taylor-green-256", "enstrophy", [1.0, 2.0 / 1600.0 * per_volume[1]]);
    let worst =
        |ours: &Series| peak(ours.iter().zip(spectral(1)).map(|(a, b)| (a.0, (a.1 / b.1 - 1.0).abs()))).1;
    let (time, most) = peak(dissipation(&fine).into_iter());
    let (viscous_time, most_viscous) = peak(viscous.iter().copied());
    let checks = vec![
        Check::absolute("128³: largest relative error in the energy to t = 5", worst(&coarse), 0.0, 0.01),
        Check::absolute("256³: the same to t = 9.5", worst(&fine), 0.0, 0.01),
        Check::relative("256³: peak of -dE/dt", most, 0.012_86, 0.05),
        Check::absolute("its time", time, 8.97, 0.3),
        Check::relative("256³: peak of the viscous dissipation, ν⟨ω²⟩", most_viscous, 0.012_86, 0.05),
        Check::absolute("its time", viscous_time, 8.97, 0.3),
    ];
    let curves = |[reference, coarse, fine]: [Series; 3]| {
        vec![("spectral, 512³", REFERENCE, reference), ("256³", FINE, fine), ("128³", COARSE, coarse)]
    };
    let rates = curves([spectral(2), dissipation(&coarse), dissipation(&fine)]);
    let panels = [
        Panel {
            labels: ["t", "energy"],
            ranges: [0.0..10.0, 0.07..0.13],
            curves: curves([spectral(1), coarse, fine]),
            dots: vec![],
            legend: MiddleLeft,
        },
        Panel {
            labels: ["t", "-dE/dt"],
            ranges: [0.0..10.0, 0.0..0.014],
            curves: rates,
            dots: vec![],
            legend: MiddleLeft,
        },
    ];
    plot("taylor-green.svg", panels).unwrap();
    keep_frame("taylor-green-256", 180, "taylor-green.png");
    checks
}

pub fn four_vortices() -> Vec<Check> {
    let history = |name, scale| column("chatelain-medium", name, [1.0 / T0, scale]);
    let (enstrophy, error) = (history("enstrophy", 2.0), history("effective_viscosity_error", 100.0));
    let worst =
        |end: f64| peak(error.iter().filter(|row| row.0 <= end).map(|row| (row.0, row.1.abs()))).1 / 100.0;
    // After 1.17 t₀ the run warns that it is not resolved.
    let checks = vec![Check::absolute(
        "Largest error in the effective viscosity, to t = 1.17 t₀",
        worst(1.17),
        0.0,
        0.03,
    )];
    let curve = |points| vec![("64 × 320 × 192", FINE, points)];
    let panels = [
        Panel {
            labels: ["t / t₀", "∫ω²"],
            ranges: [0.0..1.25, 0.0..50.0],
            curves: curve(enstrophy),
            dots: vec![],
            legend: MiddleLeft,
        },
        Panel {
            labels: ["t / t₀", "error in effective viscosity, %"],
            ranges: [0.0..1.25, -2.0..5.0],
            curves: curve(error),
            dots: vec![],
            legend: MiddleLeft,
        },
    ];
    plot("four-vortices.svg", panels).unwrap();
    keep_frame("chatelain-medium", 123, "omega-loops.png");
    checks
}

pub fn thin_sheet() -> Vec<Check> {
    let change = |name| {
        let values = column("winckelmans-1", name, [1.0; 2]);
        values[values.len() - 1].1 / values[0].1 - 1.0
    };
    keep_frame("winckelmans-1", 20, "thin-sheet.png");
    vec![
        Check::absolute("Relative change of impulse, to τ = 0.2", change("impulse_y"), 0.0, 1e-3),
        Check::absolute("The same of energy", change("energy"), 0.0, 0.01),
    ]
}
