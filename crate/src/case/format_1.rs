//! The defaults of the runs that wrote checkpoints of format 1. A run that resumes from one keeps them, since it must
//! find its lattice again. They are frozen: only [`super::resolution`] refers to them.

use super::{
    resolution::Defaults,
    spec::{Source, Spec},
    start::{SourceScales, Walls},
};

pub(super) const DEFAULTS: Defaults = Defaults {
    spacing_rule: Some(spacing),
    centres_lattice_on_bodies: false,
    rounds_stage_grids: false,
    blobs_keep_profiles: false,
    mode_uses_core_dispersion: false,
    reference_spans_all_bodies: false,
    refuses_ineffective_keys: false,
    lengthens_steps: false,
    immerses_bodies: false,
    // Presets and imports had other values of these while M1 was the default. The nodes are in the checkpoint.
    keys_free_on_resume: &["solver.equation", "solver.nodes"],
};

fn spacing(spec: &Spec, sources: &[SourceScales<'_>], walls: &Walls) -> f64 {
    let is_plane = spec.dimensions() == 2;
    let of_source = |scales: &SourceScales<'_>| match (scales.source, scales.source.core()) {
        (_, Some((_, core))) => core.radius / if is_plane { 6.0 } else { 4.0 },
        (Source::Ezvortex(_), _) => scales.finest_feature / 4.0,
        (Source::Noise(_), _) => scales.finest_feature / 3.0,
        (Source::Formula(_), _) => scales.longest_side / if is_plane { 256.0 } else { 64.0 },
        _ => scales.default_spacing,
    };
    sources.iter().map(of_source).fold(wall_spacing(spec, walls), f64::min)
}

fn wall_spacing(spec: &Spec, walls: &Walls) -> f64 {
    // The cells along a length grow as √Re, between a least and a greatest number.
    let across = |length: f64, [per_root_reynolds, least, most]: [f64; 3]| {
        let reynolds = spec.driving_speed() * length / spec.viscosity;
        length / (per_root_reynolds * reynolds.sqrt()).max(least).min(most)
    };
    let width = spec.channel_width();
    let cells = match (width, spec.dimensions()) {
        (Some(_), _) => [3.0, 20.0, 128.0],
        (None, 2) => [4.0, 32.0, 256.0],
        (None, _) => [2.4, 16.0, 48.0],
    };
    let of_bodies = (walls.bodies.iter().zip(&walls.sizes))
        .map(|(body, size)| across(size.min(width.unwrap_or(f64::MAX)), cells).min(0.5 * body.thickness()));
    let of_width =
        width.map(|width| width / (12.0 * (width / across(width, [3.0, 48.0, 192.0]) / 12.0 - 1e-9).ceil()));
    of_bodies.chain(of_width).fold(f64::INFINITY, f64::min)
}
