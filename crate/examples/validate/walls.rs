//! Channels and the ground.

use std::ops::Range;

use plotters::chart::SeriesLabelPosition;

use crate::{
    common::*,
    figures::{FINE, Panel, REFERENCE, plot},
    long_runs::benchmark,
    published::Check,
    wall_flows::*,
};

/// The step of Gartling 1990. It has no inlet channel, and its lengths are in channel heights.
const GARTLING: &str = "viscosity = '1 / 800'
inflow = { profile = 'parabolic', mean_speed = 1 }
domain.x = { min = 0, max = 18, low = 'inflow', high = 'outflow' }
domain.y = { min = -0.5, max = 0.5, low = 'wall', high = 'wall' }
bodies = [{ shape = 'rectangle', min = [-1, -0.5], max = [0, 0] }]
solver.spacing = '1 / 48'
time.end = 400";

/// The time and the value of the first peak of enstrophy (Clercx and Bruneau 2006).
const DIPOLE_PEAK: (f64, f64) = (0.371, 933.6);

/// The Reynolds number, on the inlet's half-height, at which a small asymmetry of the eddies neither grows nor decays.
fn critical_reynolds() -> f64 {
    let rate = |reynolds: f64| {
        let keys = [
            &format!("parameters.reynolds={}", 2.0 * reynolds),
            "vorticity.0.circulation=0.004",
            "solver.spacing=1/16",
            "domain.x.max=18",
            "output={every=20}",
            "time.end=100",
        ];
        let simulation = run(&preset("expansion-125", &keys));
        let [low, high] =
            ["reattachment_low", "reattachment_high"].map(|column| history(&simulation, column));
        ((low[5] - high[5]) / (low[4] - high[4])).ln()
    };
    let (below, above) = (rate(38.0), rate(43.0));
    38.0 + 5.0 * below / (below - above)
}

pub fn comparison_panel(
    source: &'static str,
    rows: &Comparison,
    labels: [&'static str; 2],
    ranges: [Range<f64>; 2],
) -> Panel {
    let series = |place: usize| rows.iter().map(|row| (row[0], row[place])).collect();
    Panel {
        labels,
        ranges,
        curves: vec![("wakelab", FINE, series(1))],
        dots: vec![(source, REFERENCE, series(2))],
        legend: SeriesLabelPosition::UpperMiddle,
    }
}

pub fn channels() -> Vec<Check> {
    let reattachment = |case| now(&run(&case), "reattachment_low");
    let gartling = run(&case(GARTLING));
    let dipole = run(&preset("dipole-wall", &["solver.spacing=2/384", "time.end=0.4", "output.every=0.001"]));
    let enstrophy: Vec<_> = history(&dipole, "time").into_iter().zip(history(&dipole, "enstrophy")).collect();
    let &(time, peak) = enstrophy[300..].iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    let collision = Panel {
        labels: ["t", "enstrophy"],
        ranges: [0.0..0.42, 0.0..1200.0],
        curves: vec![("wakelab", FINE, enstrophy)],
        dots: vec![("Clercx and Bruneau", REFERENCE, vec![DIPOLE_PEAK])],
        legend: SeriesLabelPosition::LowerLeft,
    };
    plot("dipole.svg", [collision]).unwrap();
    let cavity = comparison_with_ghia(&benchmark("ghia_1982_cavity.dat"), 64);
    let lines = [
        comparison_panel("Ghia et al.", &cavity[0], ["y", "u at x = 0.5"], [0.0..1.0, -0.4..1.05]),
        comparison_panel("Ghia et al.", &cavity[1], ["x", "v at y = 0.5"], [0.0..1.0, -0.3..0.3]),
    ];
    plot("cavity.svg", lines).unwrap();
    let confined = run(&confined_cylinder(20.0));
    vec![
        Check::relative(
            "Step, Re 100, h = 1/16: reattachment (Erturk 2008)",
            reattachment(step(100.0, &[])),
            2.92,
            0.03,
        ),
        Check::relative("The same at Re 400", reattachment(step(400.0, &[])), 8.24, 0.03),
        Check::relative(
            "`step-random-walk`: that of the mean",
            reattachment(preset("step-random-walk", &[])),
            2.92,
            0.1,
        ),
        Check::relative(
            "Step, Re 800, h = 1/48: lower reattachment (Gartling 1990)",
            now(&gartling, "reattachment_low"),
            6.1,
            0.03,
        ),
        Check::relative("its upper separation", now(&gartling, "separation_high"), 4.85, 0.03),
        Check::relative("its upper reattachment", now(&gartling, "reattachment_high"), 10.48, 0.03),
        Check::relative(
            "1:3 expansion, h = 1/16: the Re at which symmetry is lost (Fearn et al. 1990)",
            critical_reynolds(),
            40.45,
            0.03,
        ),
        Check::absolute(
            "Cavity, Re 100, h = 1/64: largest difference from Ghia et al. 1982",
            largest_error(&cavity.concat()),
            0.0,
            0.01,
        ),
        Check::relative(
            "Dipole, Re 625, 384²: first peak of enstrophy (Clercx and Bruneau 2006)",
            peak,
            DIPOLE_PEAK.1,
            0.03,
        ),
        Check::relative("its time", time, DIPOLE_PEAK.0, 0.01),
        Check::relative(
            "Cylinder in a channel, Re 20, D/h = 20: drag (Schäfer and Turek 1996)",
            now(&confined, "drag_coefficient"),
            CONFINED_DRAG,
            0.01,
        ),
    ]
}

pub fn ground() -> Vec<Check> {
    vec![Check::absolute(
        "Pair over a slip ground: largest relative error in the path given by the images",
        error_in_image_path(16.0),
        0.0,
        0.01,
    )]
}
