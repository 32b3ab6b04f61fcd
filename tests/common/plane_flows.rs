//! Flows with known answers, and what is measured on them.

use std::f64::consts::PI;

use wakelab::{Case, Simulation};

use crate::common::*;

/// A unit vortex of unit radius at Re 200, until its area has doubled.
pub fn lamb_oseen(cells_per_radius: f64) -> Case {
    let source = vortex([0.0, 0.0], 1.0, "gaussian", 1.0);
    case(&format!(
        "viscosity = 0.005\ntime.end = 50\noutput.every = 25\nsolver.spacing = '1 / {cells_per_radius}'\n{source}"
    ))
}

/// The relative error in the peak vorticity, and the largest error anywhere relative to the peak.
pub fn lamb_oseen_errors(simulation: &Simulation) -> [f64; 2] {
    let (field, area) = (simulation.field().unwrap(), 1.0 + 4.0 * 0.005 * simulation.time());
    let error = |(n, omega): (usize, &f64)| {
        let [x, y] = field.position(n);
        (omega * PI * area - (-(x * x + y * y) / area).exp()).abs()
    };
    [
        (now(simulation, "peak_vorticity") * PI * area - 1.0).abs(),
        field.vorticity.iter().enumerate().map(error).fold(0.0, f64::max),
    ]
}

/// The order in time of a smooth nonlinear flow's energy, from three runs that each halve the step.
pub fn order_in_time() -> f64 {
    let flow = case(
        "viscosity = 0.002
         domain.x = { min = 0, max = '2 * pi', periodic = true }
         domain.y = { min = 0, max = '2 * pi', periodic = true }
         vorticity = [{ kind = 'formula', omega = 'sin(x) + 2 * cos(x + y) + sin(2 * y)' }]
         solver.spacing = '2 * pi / 192'
         time.end = 0.8
         output.every = 1",
    );
    let [a, b, c] = [0.05, 0.025, 0.0125]
        .map(|step| now(&run(&with(flow.clone(), &[&format!("time.step={step}")])), "energy"));
    ((b - a) / (c - b)).log2()
}

/// Unit vortices a unit apart, with cores of 0.1.
pub fn pair(end: f64) -> Case {
    let sources = vortex([0.5, 0.0], 1.0, "gaussian", 0.1) + &vortex([-0.5, 0.0], -1.0, "gaussian", 0.1);
    case(&format!("time.end = {end}\noutput.every = {end}\n{sources}"))
}

/// The speed of descent over Γ/2πb.
pub fn descent(simulation: &Simulation) -> f64 {
    -now(simulation, "centroid_y") / simulation.time() * 2.0 * PI
}

/// The distance between the centroids of vorticity of the two half-planes.
pub fn half_plane_separation(simulation: &Simulation) -> f64 {
    let field = simulation.field().unwrap();
    let centroid = |side: f64| {
        let nodes = field.vorticity.iter().enumerate().map(|(n, omega)| (field.position(n)[0], omega));
        let (moment, sum) = nodes
            .filter(|(x, _)| x * side > 0.0)
            .fold((0.0, 0.0), |(m, s), (x, omega)| (m + x * omega, s + omega));
        moment / sum
    };
    centroid(1.0) - centroid(-1.0)
}

/// Michalke's (J. Fluid Mech. 19, 1964) growth rate of the fastest wave, k = 0.4446, on u = tanh(y) / 2.
pub const MICHALKE_RATE: f64 = 0.0949;

pub fn shear_layer_growth() -> f64 {
    let simulation = run(&case(
        "domain.x = { min = 0, max = '2 * pi / 0.4446', periodic = true }
         vorticity = [{ kind = 'formula', omega = '-0.5 / cosh(y - 1e-5 * sin(0.4446 * x))^2', min = [0, -9], max = [0, 9] }]
         solver = { spacing = 0.15, cutoff = 1e-10 }
         time.end = 75
         output = { every = 25, probes = [[0, 0], ['pi / 2 / 0.4446', 0]] }",
    ));
    let [a, b] = ["probe0_v", "probe1_v"].map(|probe| history(&simulation, probe));
    (a[3].hypot(b[3]) / a[2].hypot(b[2])).ln() / 25.0
}
