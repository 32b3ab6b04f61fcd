//! Flows with walls, and what is measured on them.

use wakelab::{Case, Simulation};

use crate::common::*;

/// Erturk 2008: the step of expansion ratio 2, in a domain that is just long enough.
pub fn step(reynolds: f64, changes: &[&str]) -> Case {
    let [reynolds, length, end] = [
        ("parameters.reynolds", reynolds),
        ("domain.x.max", 4.0 + reynolds / 25.0),
        ("time.end", 0.75 * reynolds - 45.0),
    ]
    .map(|(key, value)| format!("{key}={value}"));
    with(preset("step", &[&reynolds, &length, &end, "output={}"]), changes)
}

/// Schäfer and Turek 1996, case 2D-1: a cylinder a little off the axis of a channel, at Re 20.
pub fn confined_cylinder(cells: f64) -> Case {
    case(&format!(
        "viscosity = 0.001
         inflow = {{ profile = 'parabolic', mean_speed = 0.2 }}
         domain.x = {{ min = 0, max = 1, low = 'inflow', high = 'outflow' }}
         domain.y = {{ min = 0, max = 0.41, low = 'wall', high = 'wall' }}
         bodies = [{{ shape = 'circle', center = [0.2, 0.2], radius = 0.05 }}]
         solver.spacing = '0.1 / {cells}'
         time.end = 10"
    ))
}

pub const CONFINED_DRAG: f64 = 5.5795;

/// The largest change in 1/x² + 1/y² along the right vortex's path. For point vortices over a slip ground it is constant.
pub fn error_in_image_path(end: f64) -> f64 {
    let keys = [
        "domain.y={min=0, low='slip'}",
        "viscosity=0",
        "output.every=1",
        "solver.spacing=0.03",
        &format!("time.end={end}"),
    ];
    let (mut simulation, mut worst) = (start(&preset("ground-rebound", &keys)), 0.0f64);
    while !simulation.is_finished() {
        (0..20).for_each(|_| simulation.step().unwrap());
        let [x, y] = right_vortex(&simulation);
        worst = worst.max(((x.powi(-2) + y.powi(-2)) / 5.0).sqrt().ln().abs());
    }
    assert!(right_vortex(&simulation)[0] > 0.8, "it has turned the corner");
    worst
}

/// The centroid of the strong anticlockwise vorticity right of x = 0.
pub fn right_vortex(simulation: &Simulation) -> [f64; 2] {
    let field = simulation.field().unwrap();
    let right = || {
        field
            .vorticity
            .iter()
            .enumerate()
            .map(|(n, &omega)| (field.position(n), omega))
            .filter(|([x, _], _)| *x > 0.0)
    };
    let least = 0.02 * right().map(|(_, omega)| omega).fold(0.0, f64::max);
    let sum = |weight: &dyn Fn([f64; 2]) -> f64| {
        right().map(|(point, omega)| weight(point) * (omega - least).max(0.0)).sum::<f64>()
    };
    [0, 1].map(|a| sum(&|point| point[a]) / sum(&|_| 1.0))
}

/// The value of a column at a time between rows.
pub fn at_time(simulation: &Simulation, column: &str, time: f64) -> f64 {
    let (times, values) = (history(simulation, "time"), history(simulation, column));
    let next = times.partition_point(|&row| row < time).clamp(1, times.len() - 1);
    values[next - 1]
        + (values[next] - values[next - 1]) * (time - times[next - 1]) / (times[next] - times[next - 1])
}

/// The numbers on each line of a table that starts with one.
pub fn table(text: &str) -> Vec<Vec<f64>> {
    let rows = text
        .lines()
        .map(|line| line.split_whitespace().map_while(|cell| cell.parse().ok()).collect::<Vec<_>>());
    rows.filter(|row| !row.is_empty()).collect()
}

/// A place or time, our value there, and the published one.
pub type Comparison = Vec<[f64; 3]>;

pub fn largest_error(rows: &[[f64; 3]]) -> f64 {
    rows.iter().map(|[_, ours, theirs]| (ours - theirs).abs()).fold(0.0, f64::max)
}

/// u and v on the centre lines of the cavity at Re 100, beside Ghia's table.
pub fn comparison_with_ghia(text: &str, cells: u32) -> [Comparison; 2] {
    let rows = table(text);
    let probes: Vec<_> = rows.iter().flat_map(|row| [[0.5, row[0]], [row[6], 0.5]]).collect();
    let keys = [
        "parameters.reynolds=100",
        "time.end=18",
        &format!("solver.spacing=1/{cells}"),
        &format!("output.probes={probes:?}"),
    ];
    let simulation = run(&preset("cavity", &keys));
    assert_eq!(rows.len(), 17);
    [(0, "u", 0), (1, "v", 6)].map(|(line, component, place)| {
        let ours = |n| now(&simulation, &format!("probe{}_{component}", 2 * n + line));
        rows.iter().enumerate().map(|(n, row)| [row[place], ours(n), row[place + 1]]).collect()
    })
}

/// The started cylinder's drag against Ut/R, beside Koumoutsakos and Leonard's.
pub fn started_drag(text: &str) -> Comparison {
    let simulation = run(&preset("started-cylinder", &[]));
    let rows = table(text).into_iter().filter(|row| row[0] <= 6.0);
    rows.map(|row| [row[0], at_time(&simulation, "drag_coefficient", 0.5 * row[0]), row[1]]).collect()
}

/// The largest relative error in the drag from Ut/R = 1 on.
pub fn error_in_started_drag(rows: &[[f64; 3]]) -> f64 {
    let within: Vec<_> = rows.iter().filter(|row| row[0] >= 1.0).collect();
    assert!(within.len() > 10);
    within.iter().map(|[_, ours, theirs]| (ours / theirs - 1.0).abs()).fold(0.0, f64::max)
}
