//! The subgrid models of a grid, against their rates in closed form.

use std::f64::consts::{PI, TAU};

use crate::{common::*, plane_flows::lamb_oseen, volume_flows::cube};

const NODES: usize = 48;
const SPACING: f64 = TAU / NODES as f64;

/// The rate at which the enstrophy of a steady flow decays, relative to itself.
fn decay(omega: [&str; 3], changes: &[&str]) -> f64 {
    -drift(&run(&with(cube(omega, NODES, changes), &["time.end=0.01"])), "enstrophy") / 0.01
}

#[test]
fn subgrid_models_damp_a_wave_at_their_rates() {
    let hyperviscous = 3.0 * (2.0 - 2.0 * SPACING.cos()).powi(2);
    // (Ch)² ⟨|sin| cos²⟩ / ⟨sin²⟩.
    let eddies = (0.3 * SPACING).powi(2) * 4.0 / (3.0 * PI);
    for (model, rate) in [
        ("turbulence={kind='hyperviscosity', rate=3}", hyperviscous),
        ("turbulence={kind='smagorinsky', coefficient=0.3}", eddies),
        ("turbulence={kind='mixed', rate=3, coefficient=0.3}", hyperviscous + eddies),
        ("turbulence={kind='multiscale', coefficient=0.3}", eddies * (SPACING / 2.0).sin().powi(4) / 0.4),
    ] {
        for omega in [["0", "0", "sin(x)"], ["sin(y)", "0", "0"], ["0", "sin(z)", "0"]] {
            // Second-order differences at 48 nodes a wave.
            assert_near(decay(omega, &[model]), 2.0 * rate, 0.01);
        }
    }
}

#[test]
fn tensor_diffusivity_on_a_grid_acts_along_the_stretching_and_is_clipped_at_the_viscosity() {
    const MODEL: &str = "turbulence={kind='tensor_diffusivity', coefficient=1}";
    // In these cells the strain is cos x cos y, and the enstrophy falls at h² ⟨|strain| (∂ω/∂x)²⟩.
    let clipped = 64.0 * SPACING.powi(2) / (9.0 * PI * PI);
    let cells = [["0", "0", "2*sin(x)*sin(y)"], ["2*sin(y)*sin(z)", "0", "0"], ["0", "2*sin(z)*sin(x)", "0"]];
    for omega in cells {
        assert_near(decay(omega, &[MODEL]), clipped, 0.02);
    }
    // Where the viscosity is larger than the model's negative part, that part cancels the positive one.
    let unclipped = decay(cells[0], &[MODEL, "viscosity=0.05"]) - decay(cells[0], &["viscosity=0.05"]);
    assert!(unclipped.abs() < 0.01 * clipped, "{unclipped}");
}

#[test]
fn the_multiscale_model_leaves_a_laminar_core_alone() {
    let loss = |model: &str| {
        let changes = ["viscosity=0", "time.end=5", "time.step=0.25", &format!("turbulence={model}")];
        -drift(&run(&with(lamb_oseen(4.0), &changes)), "enstrophy")
    };
    let [none, multiscale, smagorinsky] =
        ["{kind='smagorinsky', coefficient=0}", "{kind='multiscale'}", "{kind='smagorinsky'}"].map(loss);
    // The filter passes about (h/a)⁴ of such a core's vorticity, and several times that of its gradient.
    assert!((multiscale - none).abs() < 0.05 * (smagorinsky - none), "{none} {multiscale} {smagorinsky}");
}

#[test]
fn the_multiscale_model_drains_turbulence_as_smagorinskys_does() {
    let late_loss = |kind: &str| {
        let model = format!("turbulence={{kind='{kind}'}}");
        let changes = ["parameters.nodes=32", "viscosity=0", "time.end=12", "output.every=4", &model];
        let energy = history(&run(&preset("taylor-green", &changes)), "energy");
        (energy[2] / energy[3]).ln()
    };
    // The large eddies set the rate of a cascade, so any model that ends it at the grid gives much the same.
    assert_near(late_loss("multiscale"), late_loss("smagorinsky"), 0.3);
}
