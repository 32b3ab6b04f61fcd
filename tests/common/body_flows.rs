//! Flows round immersed bodies, and their closed forms.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64 as Complex;
use wakelab::{Case, Simulation};

use crate::{common::*, rng::Rng};

/// A body of unit size at Re 100, in a unit stream.
pub fn in_stream(dimensions: usize, changes: &[&str]) -> Case {
    let keys = if dimensions == 2 {
        "freestream = [1, 0]\nbodies = [{ shape = 'circle', center = [0, 0], radius = 0.5 }]"
    } else {
        "dimensions = 3\nfreestream = [1, 0, 0]\nbodies = [{ shape = 'sphere', center = [0, 0, 0], radius = 0.5 }]"
    };
    with(case(&format!("format = 2\nviscosity = 0.01\ntime.end = 1\n{keys}")), changes)
}

/// The same in still fluid.
pub fn at_rest(dimensions: usize, changes: &[&str]) -> Case {
    with(in_stream(dimensions, &[&format!("freestream={:?}", vec![0; dimensions])]), changes)
}

/// The amplitude c of Re(c exp(iωt)) in a column, over the run's last period. Its rows must divide that evenly.
pub fn amplitude(simulation: &Simulation, column: &str, frequency: f64) -> Complex {
    let rows = history(simulation, "time").into_iter().zip(history(simulation, column));
    let last: Vec<_> =
        rows.filter(|&(time, _)| time > simulation.time() - (1.0 - 1e-6) * TAU / frequency).collect();
    last.iter().map(|&(time, value)| Complex::from_polar(2.0 * value, -frequency * time)).sum::<Complex>()
        / last.len() as f64
}

/// The keys for a run of some periods, with 20 rows in each.
pub fn periods(count: f64, frequency: f64) -> [String; 2] {
    [format!("time.end={}", count * TAU / frequency), format!("output.every={}", TAU / frequency / 20.0)]
}

/// The added mass of a cylinder or a sphere of unit diameter in small oscillation, over the mass that it displaces (Stokes
/// 1851). Its imaginary part is the damping. The cylinder's Bessel functions are taken to the third term of their series.
pub fn stokes_added_mass(dimensions: usize, frequency: f64, viscosity: f64) -> Complex {
    let w = (0.5 * Complex::new(0.0, frequency / viscosity).sqrt()).inv();
    if dimensions == 2 { 1.0 + 4.0 * w * (1.0 + 0.5 * w - 0.125 * w * w) } else { 0.5 + 4.5 * w * (1.0 + w) }
}

/// The relative error of that, after some periods of an oscillation of 0.5% of the diameter.
pub fn error_in_added_mass(dimensions: usize, viscosity: f64, count: f64, changes: &[&str]) -> f64 {
    let [end, every] = periods(count, 2.0);
    let keys =
        [&end, &every, &format!("viscosity={viscosity}"), "bodies.0.motion={x='0.005 * (1 - cos(2 * t))'}"];
    let simulation = run(&with(at_rest(dimensions, &keys), changes));
    let displaced = if dimensions == 2 { PI / 4.0 } else { PI / 6.0 };
    let measured = amplitude(&simulation, "body0_force_x", 2.0) / (-displaced * 0.02);
    (measured / stokes_added_mass(dimensions, 2.0, viscosity) - 1.0).norm()
}

/// The lift of a plate in small heave at the reduced frequency k, over Theodorsen's.
pub fn lift_over_theodorsen(k: f64, reynolds: f64, count: f64, changes: &[&str]) -> Complex {
    let (frequency, [end, every]) = (2.0 * k, periods(count, 2.0 * k));
    let plate = format!(
        "bodies=[{{shape='rectangle', min=[0, -0.001], max=[1, 0.001], motion={{y='0.01 / {frequency} * (1 - cos({frequency} * t))'}}}}]"
    );
    let simulation =
        run(&with(in_stream(2, &[&end, &every, &plate, &format!("viscosity=1/{reynolds}")]), changes));
    let [h0, h1] = [Complex::new(libm::j0(k), -libm::y0(k)), Complex::new(libm::j1(k), -libm::y1(k))];
    let (speed, deficiency) = (Complex::new(0.0, -0.01), h1 / (h1 + Complex::I * h0));
    amplitude(&simulation, "force_y", frequency)
        / (-PI * speed * (0.25 * frequency * Complex::I + deficiency))
}

/// A case of a seeded sweep over sections, angles, Reynolds numbers, spacings and placements, with its description.
pub fn random_section(seed: u64, method: &str, end: f64) -> (Case, String) {
    let mut rng = Rng::new(seed);
    // Panels need a body that is a cell thick.
    let (sections, coarsest) = if method == "panels" { (5, 40.0) } else { (7, 20.0) };
    let digits = rng.pick(&["0012", "2412", "4415", "23012", "0024", "0006", "6403"][..sections]);
    let (angle, cells, reynolds) =
        (rng.between(-30.0, 30.0), rng.between(coarsest, 100.0), 10f64.powf(rng.between(2.3, 4.0)));
    let keys = [
        format!(
            "bodies=[{{shape='naca', digits='{digits}', angle={angle}, position=[0, {}]}}]",
            rng.between(0.0, 1.0) / cells
        ),
        format!("solver={{walls='{method}', spacing={}, precision='f32'}}", 1.0 / cells),
        format!("viscosity={}", 1.0 / reynolds),
        format!("time.end={end}"),
        // The ground holds the lattice still, which would otherwise go with the body.
        "domain.y={min=-2, low='slip'}".to_owned(),
    ];
    (in_stream(2, &keys.each_ref().map(String::as_str)), keys.join(" "))
}

/// Whether a run ends, and with force coefficients that stay under 10 once the start is over.
pub fn is_stable(case: &Case) -> bool {
    let mut simulation = start(case);
    while !simulation.is_finished() && simulation.step().is_ok() {}
    let is_bounded = |column| history(&simulation, column).iter().skip(10).all(|value| value.abs() < 10.0);
    simulation.is_finished() && is_bounded("lift_coefficient") && is_bounded("drag_coefficient")
}

/// The spread of the lift and of the drag over shifts of a body against the lattice, each over its mean.
///
/// A slip ground far below holds the lattice still along the last axis. The spacing is the case's own.
pub fn spread_over_shifts(case: &Case, dimensions: usize, shifts: &[f64]) -> [f64; 2] {
    let spacing = wakelab::Estimate::new(case).unwrap().spacing[0];
    let runs = shifts.iter().map(|shift| {
        let ground =
            format!("domain.{}={{min={}, low='slip'}}", ["y", "z"][dimensions - 2], -1.0 - shift * spacing);
        run(&with(case.clone(), &[&ground]))
    });
    let runs: Vec<_> = runs.collect();
    ["lift_coefficient", "drag_coefficient"].map(|column| {
        let values = || runs.iter().map(|simulation| now(simulation, column));
        (values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)) * runs.len() as f64
            / values().sum::<f64>().abs()
    })
}

/// A wing with a NACA 0012 section, a chord of 1 and square tips, at 8°.
pub fn wing(span: f64, changes: &[&str]) -> Case {
    const POINTS: usize = 40;
    let mut text = String::new();
    for (y, n) in [0.0, span].into_iter().flat_map(|y| (0..POINTS).map(move |n| (y, n))) {
        let x = 0.5 + 0.5 * (TAU * n as f64 / POINTS as f64).cos();
        let half = 0.6 * (0.2969 * x.sqrt() - x * (0.126 + x * (0.3516 - x * (0.2843 - 0.1036 * x))));
        text += &format!("v {x} {y} {}\n", if 2 * n < POINTS { half } else { -half });
    }
    for (n, next) in (1..=POINTS).map(|n| (n, n % POINTS + 1)) {
        text += &format!("f {n} {} {} {next}\n", n + POINTS, next + POINTS);
    }
    for tip in [Vec::from_iter(1..=POINTS), Vec::from_iter((POINTS + 1..=2 * POINTS).rev())] {
        text += &format!("f {}\n", Vec::from_iter(tip.iter().map(usize::to_string)).join(" "));
    }
    let keys = [
        "bodies=[{shape='file', path='wing.obj', axis=[0, 1, 0], angle=8}]",
        &format!("output.reference_area={span}"),
    ];
    let mut case = with(in_stream(3, &keys), changes);
    case.attach("wing.obj", text.as_bytes());
    case
}

/// The order at which a column converges, from three runs whose spacings are in the ratio 1.5.
pub fn observed_order(case: &Case, coarsest: f64, column: &str) -> f64 {
    let [a, b, c] = [1.0, 1.5, 2.25].map(|factor| {
        now(&run(&with(case.clone(), &[&format!("solver.spacing={}", coarsest / factor)])), column)
    });
    ((a - b) / (b - c)).ln() / 1.5f64.ln()
}

/// The differences from Li et al.'s pressure coefficients round the cylinder at Re 40, with the angle from the front.
pub fn pressure_beside_li(text: &str, changes: &[&str]) -> Vec<[f64; 3]> {
    let simulation = run(&with(in_stream(2, &["viscosity=0.025", "time.end=40"]), changes));
    let surface = &simulation.surfaces()[0];
    let points = surface.points.iter().zip(&surface.pressure);
    let upper: Vec<_> = points
        .filter(|(point, _)| point[1] > 0.0)
        .map(|(point, p)| [point[1].atan2(-point[0]).to_degrees(), 2.0 * p])
        .collect();
    let published = crate::wall_flows::table(&text.replace(',', " "));
    let nearest = |angle: f64| published.windows(2).find(|pair| (pair[0][0]..pair[1][0]).contains(&angle));
    let compared = |[angle, ours]: [f64; 2]| {
        nearest(angle).map(|pair| {
            [
                angle,
                ours,
                pair[0][1] + (pair[1][1] - pair[0][1]) * (angle - pair[0][0]) / (pair[1][0] - pair[0][0]),
            ]
        })
    };
    upper.into_iter().filter_map(compared).collect()
}

/// The r.m.s. difference from the velocities that Dütsch et al. measured round an oscillating cylinder.
pub fn error_beside_dutsch(text: &str, changes: &[&str]) -> f64 {
    let rows: Vec<Vec<&str>> = text.lines().skip(1).map(|line| line.trim().split(',').collect()).collect();
    let probes = Vec::from_iter(rows.iter().map(|row| format!("[{}, {}]", row[1], row[3]))).join(", ");
    let keys = [
        "bodies.0.motion={x='-5 / (2 * pi) * sin(2 * pi * t / 5)'}",
        "time.end=20",
        "output.every=5/12",
        &format!("output.probes=[{probes}]"),
    ];
    let simulation = run(&with(at_rest(2, &keys), changes));
    let square = |(n, row): (usize, &Vec<&str>)| {
        let ours =
            history(&simulation, &format!("probe{n}_{}", row[2]))[36 + row[0].parse::<usize>().unwrap() / 30];
        (ours - row[4].parse::<f64>().unwrap()).powi(2)
    };
    (rows.iter().enumerate().map(square).sum::<f64>() / rows.len() as f64).sqrt()
}
