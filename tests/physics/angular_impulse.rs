//! The angular impulse in 3-D (Winckelmans 2005 eq 17).

use glam::DVec3;
use wakelab::Simulation;

use crate::common::*;

fn vector(simulation: &Simulation, name: &str) -> DVec3 {
    ["x", "y", "z"].map(|axis| now(simulation, &format!("{name}_{axis}"))).into()
}

#[test]
fn a_ring_has_the_moment_of_its_impulse_by_every_method() {
    let ring = case(
        "dimensions = 3\ntime.end = 1\nvorticity = [{ kind = 'ring', center = [0.3, -2, 1], axis = [1, 2, 2], \
         radius = 1, circulation = 1.5, core = { radius = 0.3 } }]",
    );
    for solver in ["method='filaments'", "method='vic', spacing=0.12", "method='particles', spacing=0.15"] {
        let simulation = start(&with(ring.clone(), &[&format!("solver={{{solver}}}")]));
        let expected = DVec3::new(0.3, -2.0, 1.0).cross(vector(&simulation, "impulse"));
        // A field loses up to 0.1% of its impulse to the cutoff, and this moment has a longer arm.
        let error = vector(&simulation, "angular_impulse").distance(expected) / expected.length();
        assert!(error < 0.005, "{solver}: {error}");
    }
}

#[test]
fn rings_that_pass_each_other_keep_their_angular_impulse() {
    let case = preset("rings-offset", &["time.end=2", "solver.equation=regularized"]);
    let [before, after] = [start(&case), run(&case)].map(|rings| vector(&rings, "angular_impulse"));
    // The regularised equation conserves it exactly, so only the steps and the splines can change it.
    assert!(before.length() > 1.0 && after.distance(before) < 1e-4 * before.length(), "{before} {after}");
}

#[test]
fn vortices_along_a_period_have_that_of_their_plane_flow_about_that_axis_alone() {
    let sources = vortex([0.5, 0.2], 1.0, "gaussian", 0.02) + &vortex([-0.4, 0.0], 2.0, "gaussian", 0.02);
    let simulation = run(&case(&format!(
        "dimensions = 3\ntime.end = 1\ndomain.x = {{ min = 1, max = 4, periodic = true }}\n{sources}"
    )));
    assert_near(now(&simulation, "angular_impulse_x"), -0.5 * 3.0 * (0.29 + 2.0 * 0.16), 1e-6);
    assert_eq!(simulation.diagnostic("angular_impulse_y"), None);
}
