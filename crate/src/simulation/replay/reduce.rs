//! A flow of any size, cut down to a picture.

use super::picture::{FilamentProperties, MAX_NODES, MAX_POINTS, MAX_SIDE, Picture};
use crate::{Field, Filament, output::ScalarField};

/// This is more than a screen shows. It is less than a 3-D picture gets, since a 2-D run has many more snapshots.
const MAX_PLANE_NODES: usize = 1 << 20;

/// What a snapshot is made from. Only a grid's vorticity is read.
#[derive(Clone, Copy)]
pub enum Flow<'a> {
    /// A 2-D grid.
    Plane(&'a Field),
    /// |ω| on a 3-D grid of at most [`Self::MAX_NODES`].
    Volume(&'a ScalarField),
    /// Vortex filaments.
    Filaments(&'a [Filament]),
}

impl Flow<'_> {
    /// The most nodes that the page draws.
    pub const MAX_NODES: usize = MAX_NODES;

    pub(super) fn picture(self) -> Picture {
        match self {
            Self::Plane(field) => Picture::Grid(field.reduced(MAX_PLANE_NODES, MAX_SIDE[0])),
            Self::Volume(field) => Picture::Grid(field.clone()),
            Self::Filaments(filaments) => curves(filaments),
        }
    }
}

fn curves(filaments: &[Filament]) -> Picture {
    let max_each = MAX_POINTS / filaments.len().max(1);
    let filament = |Filament { points, period, circulation, core_radius, .. }: &Filament| {
        let count = points.len().min(max_each);
        let kept = (0..count).flat_map(|n| points[(n as u64 * points.len() as u64 / count as u64) as usize]);
        let filament =
            FilamentProperties { period: *period, circulation: *circulation, radius: *core_radius };
        (filament, kept.map(|x| x as f32).collect())
    };
    Picture::Filaments(filaments.iter().map(filament).collect())
}
