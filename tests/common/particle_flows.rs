//! Flows of mesh-free particles, and what is measured on them.

use std::f64::consts::TAU;

use wakelab::{Case, Simulation};

use crate::{common::*, volume_flows::viscous_ring};

pub fn as_particles(case: Case, changes: &[&str]) -> Case {
    with(with(case, &["solver.method=particles"]), changes)
}

/// The largest relative difference in any of these columns at any row, when a case runs with these changes and without.
///
/// A column is measured against its largest value.
pub fn disagreement(case: &Case, changes: &[&str], columns: &[&str]) -> f64 {
    let [plain, changed] = [&[], changes].map(|changes| run(&with(case.clone(), changes)));
    let gap = |column: &&str| {
        let [a, b] = [&plain, &changed].map(|simulation| history(simulation, column));
        assert!(a.len() > 1 && a.len() == b.len() && b.iter().all(|value| value.is_finite()));
        let largest = |values: &mut dyn Iterator<Item = f64>| values.map(f64::abs).fold(0.0, f64::max);
        largest(&mut a.iter().zip(&b).map(|(a, b)| a - b)) / largest(&mut a.iter().copied())
    };
    columns.iter().map(gap).fold(0.0, f64::max)
}

pub const MERGER_COLUMNS: [&str; 6] =
    ["energy", "enstrophy", "peak_vorticity", "angular_impulse", "probe0_u", "probe0_v"];
pub const RING_COLUMNS: [&str; 6] =
    ["energy", "enstrophy", "peak_vorticity", "impulse_x", "centroid_x", "probe0_u"];

/// Two vortices that have merged by t = 16.
pub fn merger(changes: &[&str]) -> Case {
    let keys = [
        "parameters.reynolds=1000",
        "parameters.core=0.22",
        "time.end=16",
        "output={ every = 4, probes = [[0.6, 0.3]] }",
    ];
    with(preset("merger", &keys), changes)
}

/// A unit ring with a core of 0.3, at Re 200.
pub fn thick_ring(changes: &[&str]) -> Case {
    let keys = [
        "vorticity.0.core.radius=0.3",
        "viscosity=0.005",
        "solver.cutoff=1e-4",
        "output={ every = 1, probes = [[0.5, 0, 0]] }",
    ];
    with(viscous_ring(&keys), changes)
}

/// The drifts of impulse, angular impulse and energy of five unequal vortices, summed directly and never redistributed.
pub fn invariant_drifts(kernel: &str, blobs: bool, step: f64) -> [f64; 3] {
    let vortices = [
        (0.0, 0.1, 1.0, 0.3),
        (0.9, 0.0, 0.7, 0.2),
        (0.2, 1.0, -0.5, 0.25),
        (-0.8, 0.4, 0.6, 0.4),
        (-0.2, -0.9, -0.3, 0.2),
    ];
    let sources =
        vortices.map(|(x, y, circulation, radius)| vortex([x, y], circulation, "gaussian", radius)).concat();
    let simulation = run(&case(&format!(
        "time = {{ end = 1, step = {step} }}\noutput.every = 1
         solver = {{ method = 'particles', kernel = '{kernel}', blobs = {blobs}, spacing = 0.2, cutoff = 0.01, redistribute_every = 0, summation = 'direct' }}\n{sources}"
    )));
    [
        drift(&simulation, "impulse_x").hypot(drift(&simulation, "impulse_y")),
        drift(&simulation, "angular_impulse"),
        drift(&simulation, "energy"),
    ]
    .map(f64::abs)
}

/// How far a ring along x is from round: the largest deviation of its core, by sectors, in radii.
pub fn out_of_round(simulation: &Simulation) -> f64 {
    const SECTORS: usize = 16;
    let mut sums = [[0.0; 3]; SECTORS];
    for particle in simulation.particles() {
        let ([x, y, z], strength) = (particle.position, particle.strength);
        let (radius, azimuth) = (y.hypot(z), z.atan2(y));
        let impulse = y * strength[2] - z * strength[1];
        for (n, sums) in sums.iter_mut().enumerate() {
            // Sharp sectors would show the lattice, not the ring.
            let weight = impulse * (12.0 * (azimuth - TAU * n as f64 / SECTORS as f64).cos()).exp();
            *sums = [sums[0] + weight, sums[1] + weight * x, sums[2] + weight * radius];
        }
    }
    let cores = sums.map(|[weight, x, radius]| [x / weight, radius / weight]);
    let [x, radius] = [0, 1].map(|c| cores.iter().map(|core| core[c]).sum::<f64>() / SECTORS as f64);
    cores.iter().map(|core| (core[0] - x).hypot(core[1] - radius) / radius).fold(0.0, f64::max)
}
