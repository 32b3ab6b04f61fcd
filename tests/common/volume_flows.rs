//! 3-D flows on a grid with known answers, and what is measured on them.

use std::f64::consts::PI;

use wakelab::{Case, Simulation};

use crate::common::*;

/// A flow of this vorticity in a periodic cube of side 2π.
pub fn cube(omega: [&str; 3], nodes: usize, changes: &[&str]) -> Case {
    let axes = ["x", "y", "z"]
        .map(|axis| format!("domain.{axis} = {{ min = 0, max = '2 * pi', periodic = true }}\n"));
    let text = format!(
        "dimensions = 3\ntime.end = 1\noutput.every = 100\nsolver.spacing = '2 * pi / {nodes}'
         vorticity = [{{ kind = 'formula', omega = {omega:?} }}]\n{}",
        axes.concat()
    );
    with(case(&text), changes)
}

/// The position and the vorticity of every node.
pub fn nodes(simulation: &Simulation) -> Vec<([f64; 3], [f64; 3])> {
    let volume = simulation.volume().unwrap();
    let rows = (0..volume.size[2]).flat_map(|k| (0..volume.size[1]).map(move |j| (j, k)));
    rows.flat_map(|(j, k)| (0..).map(move |i| volume.position([i, j, k])).zip(volume.vorticity_row(j, k)))
        .collect()
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])
}

/// The Arnold-Beltrami-Childress flow, whose stretching undoes its advection so that it only decays.
fn beltrami(cells: usize, step: f64) -> Simulation {
    let omega = ["sin(z) + 0.6 * cos(y)", "0.8 * sin(x) + cos(z)", "0.6 * sin(y) + 0.8 * cos(x)"];
    run(&cube(omega, cells, &["viscosity=0.01", "time.end=0.4", &format!("time.step={step}")]))
}

/// The order of the ABC flow's largest error as the spacing halves, at a time step too short to matter.
pub fn order_in_space(cells: usize) -> f64 {
    let error = |([x, y, z], omega): ([f64; 3], _)| {
        let exact = [z.sin() + 0.6 * y.cos(), 0.8 * x.sin() + z.cos(), 0.6 * y.sin() + 0.8 * x.cos()];
        distance(omega, exact.map(|value| (-0.004f64).exp() * value))
    };
    // The error in time, of third order, must fall at least as fast as that in space.
    let step = 0.01 * (16.0 / cells as f64).powi(2);
    let [coarse, fine] = [cells, 2 * cells]
        .map(|cells| nodes(&beltrami(cells, step)).into_iter().map(error).fold(0.0, f64::max));
    (coarse / fine).log2()
}

/// The order in time of the ABC flow's energy, from three runs that each halve the step.
pub fn order_in_time() -> f64 {
    let [a, b, c] = [0.2, 0.1, 0.05].map(|step| now(&beltrami(64, step), "energy"));
    ((b - a) / (c - b)).log2()
}

/// A unit ring with a Gaussian core of 0.15, at Re 1000.
pub fn viscous_ring(changes: &[&str]) -> Case {
    let text = "dimensions = 3\nviscosity = 1e-3\nsolver = { method = 'vic', precision = 'f32' }
        time.end = 4\noutput.every = 100
        vorticity = [{ kind = 'ring', center = [0, 0, 0], axis = [1, 0, 0], radius = 1, circulation = 1, core = { radius = 0.15 } }]";
    with(case(text), changes)
}

/// Saffman's centroid of a ring round the x axis, weighted by impulse. Unlike `centroid_x`, it does not wobble as the
/// core settles from a circle to its steady shape.
pub fn impulse_centroid(simulation: &Simulation) -> f64 {
    let add = |(moment, sum), ([x, y, z], omega): ([f64; 3], [f64; 3])| {
        let impulse = y * omega[2] - z * omega[1];
        (moment + x * impulse, sum + impulse)
    };
    let (moment, sum) = nodes(simulation).into_iter().fold((0.0, 0.0), add);
    moment / sum
}

/// The viscous ring's mean speed up to a time (Saffman, Stud. Appl. Math. 49, 1970).
pub fn saffman_speed(time: f64) -> f64 {
    let speed = |n: i32| {
        let radius = (0.15f64.powi(2) + 4e-3 * time * (f64::from(n) + 0.5) / 100.0).sqrt();
        ((8.0 / radius).ln() - 0.558) / (4.0 * PI)
    };
    (0..100).map(speed).sum::<f64>() / 100.0
}

/// The preset `crow-reconnection` without its subgrid model.
pub fn crow(changes: &[&str]) -> Case {
    with(preset("crow-reconnection", &["turbulence.rate=0", "time.strain_limit=0.3"]), changes)
}

/// The amplitude of the longest wave in the centroid of a wake's right half.
fn wave_amplitude(simulation: &Simulation) -> f64 {
    let (volume, mut sums) = (simulation.volume().unwrap(), [0.0; 3]);
    let wavenumber = 2.0 * PI / (volume.size[0] as f64 * volume.spacing[0]);
    for ([x, y, z], [omega, ..]) in nodes(simulation).into_iter().filter(|(point, _)| point[1] > 1e-9) {
        let wave = 2.0 * (wavenumber * x).cos() * omega;
        sums = [sums[0] + omega, sums[1] + wave * y, sums[2] + wave * z];
    }
    sums[1].hypot(sums[2]) / sums[0]
}

/// The mean growth rate of a small Crow wave up to time 4: on a grid, and by filaments.
pub fn crow_rates(radius: f64, spacing: f64) -> [f64; 2] {
    // Filaments are the limit of thin cores: the gap falls with the radius.
    let [left, right] = [0, 1].map(|n| format!("vorticity.{n}.core.radius={radius}"));
    let cores = [left.as_str(), &right, &format!("solver.spacing={spacing}")];
    let case = with(crow(&["parameters.amplitude=0.02", "time.end=4", "output.every=4"]), &cores);
    let filaments = run(&with(case.clone(), &["solver.method=filaments"]));
    let gains = [
        wave_amplitude(&run(&case)) / wave_amplitude(&start(&case)),
        1.0 + drift(&filaments, "filament0_amplitude"),
    ];
    gains.map(|gain| gain.ln() / 4.0)
}

/// The circulation of the right half of a Crow wake: where its vortices are farthest apart, and where they meet.
pub fn half_circulations(simulation: &Simulation) -> [f64; 2] {
    let (volume, nodes) = (simulation.volume().unwrap(), nodes(simulation));
    [0, volume.size[0] / 2].map(|i| {
        let section = nodes[i..].iter().step_by(volume.size[0]).filter(|(point, _)| point[1] > 1e-9);
        section.map(|(_, omega)| omega[0]).sum::<f64>() * volume.spacing[1] * volume.spacing[2]
    })
}
