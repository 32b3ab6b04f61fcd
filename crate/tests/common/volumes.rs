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

/// The largest error in the Arnold-Beltrami-Childress flow, whose stretching undoes its advection so that it only decays.
pub fn beltrami_error(cells: usize, changes: &[&str]) -> f64 {
    let omega = ["sin(z) + 0.6 * cos(y)", "0.8 * sin(x) + cos(z)", "0.6 * sin(y) + 0.8 * cos(x)"];
    let simulation = run(&with(cube(omega, cells, &["viscosity=0.01", "time.end=0.4"]), changes));
    let decay = (-0.01 * simulation.time()).exp();
    let error = |([x, y, z], omega): ([f64; 3], _)| {
        let exact = [z.sin() + 0.6 * y.cos(), 0.8 * x.sin() + z.cos(), 0.6 * y.sin() + 0.8 * x.cos()];
        distance(omega, exact.map(|value| decay * value))
    };
    nodes(&simulation).into_iter().map(error).fold(0.0, f64::max)
}

/// The order of that error as the spacing halves, at a time step too short to matter.
pub fn order_in_space(cells: usize) -> f64 {
    (beltrami_error(cells, &["time.step=0.01"]) / beltrami_error(2 * cells, &["time.step=0.01"])).log2()
}

/// The same as the step halves, on a grid too fine to matter.
pub fn order_in_time() -> f64 {
    let [long, short] = ["time.step=0.4", "time.step=0.2"].map(|step| beltrami_error(64, &[step]));
    (long / short).log2()
}

/// A unit ring with a Gaussian core of 0.15, at Re 1000.
pub fn viscous_ring(changes: &[&str]) -> Case {
    let text = "dimensions = 3\nviscosity = 1e-3\nsolver = { method = 'vic', precision = 'f32' }
        time.end = 2\noutput.every = 100
        vorticity = [{ kind = 'ring', center = [0, 0, 0], axis = [1, 0, 0], radius = 1, circulation = 1, core = { radius = 0.15 } }]";
    with(case(text), changes)
}

/// That ring's mean speed up to a time (Saffman, Stud. Appl. Math. 49, 1970).
pub fn saffman_speed(time: f64) -> f64 {
    let speed = |n: i32| {
        let radius = (0.15f64.powi(2) + 4e-3 * time * (f64::from(n) + 0.5) / 100.0).sqrt();
        ((8.0 / radius).ln() - 0.558) / (4.0 * PI)
    };
    (0..100).map(speed).sum::<f64>() / 100.0
}

pub fn crow(changes: &[&str]) -> Case {
    with(Case::preset("crow-reconnection").unwrap(), changes)
}

/// The growth rate of a small Crow wave from time 2 to 4: on a grid, and by filaments.
pub fn crow_rates(changes: &[&str]) -> [f64; 2] {
    let case = with(crow(&["parameters.amplitude=0.005", "time.end=4", "output.every=2"]), changes);
    let rate = |case: &Case, column: &str| {
        let values = history(&run(case), column);
        (values[2] / values[1]).ln() / 2.0
    };
    [
        0.5 * rate(&case, "energy_mode1"),
        rate(&with(case.clone(), &["solver.method=filaments"]), "filament0_amplitude"),
    ]
}

/// The circulation of the right half of a Crow wake: where its vortices are farthest apart, and where they meet.
pub fn half_circulations(simulation: &Simulation) -> [f64; 2] {
    let (volume, nodes) = (simulation.volume().unwrap(), nodes(simulation));
    [0, volume.size[0] / 2].map(|i| {
        let section = nodes[i..].iter().step_by(volume.size[0]).filter(|(point, _)| point[1] > 1e-9);
        section.map(|(_, omega)| omega[0]).sum::<f64>() * volume.spacing[1] * volume.spacing[2]
    })
}
