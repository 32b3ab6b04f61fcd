//! Checks of mesh-free particles and of the multipole sum.

use wakelab::internal::summation::Smoothing;

use crate::{clouds::*, common::*, particle_flows::*, published::Check};

pub fn multipoles() -> Vec<Check> {
    let mut checks = Vec::new();
    for cloud in [Cloud::Uniform, Cloud::Sheet, Cloud::Ring, Cloud::Coincident] {
        for (dimensions, len) in [(2, 100_000), (3, 30_000)] {
            let options = options(dimensions, Smoothing::Gaussian, 0.0);
            let ratio = error_over_tolerance(cloud, len, options, &[1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]);
            let name =
                format!("{cloud:?}, {len} in {dimensions}-D: worst error over tolerance, 1e-3 to 1e-8");
            checks.push(Check::absolute(name, ratio, 0.0, 1.0));
        }
    }
    let tight = |spacing: &str| {
        disagreement(&merger(&[spacing, "time.end=8"]), &["solver.poisson=multipole"], &MERGER_COLUMNS)
    };
    checks.push(Check::absolute(
        "Merger: multipole boundaries beside padding, h = 0.04",
        tight("solver.spacing=0.04"),
        0.0,
        1e-3,
    ));
    checks
}

pub fn particles() -> Vec<Check> {
    let method = ["solver.method=particles"];
    let ring = thick_ring(&["solver.spacing=0.1", "time.end=4"]);
    let far = run(&as_particles(
        thick_ring(&["solver.spacing=0.16", "solver.cutoff=0.003", "viscosity=1e-3", "time.end=170"]),
        &["solver.precision=f32"],
    ));
    let diameters = now(&far, "centroid_x") / 2.0;
    assert!(diameters >= 10.0, "the ring went only {diameters} diameters");
    let [coarse, fine] = [0.05, 0.025].map(|step| invariant_drifts("gaussian", true, step)[2]);
    vec![
        Check::absolute(
            "Merger: largest difference from vortex-in-cell",
            disagreement(&merger(&["solver.spacing=0.04"]), &method, &MERGER_COLUMNS),
            0.0,
            0.01,
        ),
        Check::absolute(
            "Five vortices: order in time of the drift in energy",
            (coarse / fine).log2(),
            3.0,
            0.3,
        ),
        Check::absolute(
            "Viscous ring: largest difference from vortex-in-cell",
            disagreement(&ring, &method, &RING_COLUMNS),
            0.0,
            0.01,
        ),
        Check::absolute(
            format!("Ring after {diameters:.1} diameters: distance from a circle, in radii"),
            out_of_round(&far),
            0.0,
            0.01,
        ),
    ]
}
