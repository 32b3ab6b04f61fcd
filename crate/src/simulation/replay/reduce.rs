//! A flow of any size, cut down to a picture.

use rayon::prelude::*;

use super::picture::{Lattice, MAX_NODES, MAX_POINTS, MAX_SIDE, Picture, Strand};
use crate::{Field, Filament, simulation::Magnitudes};

/// More than a screen shows. A plane run has many more snapshots than a 3-D one.
const PLANE_NODES: f64 = (1 << 20) as f64;

/// What a snapshot is made from. Of a grid only the vorticity is read.
#[derive(Clone, Copy)]
pub enum Flow<'a> {
    /// A 2-D grid.
    Plane(&'a Field),
    /// A 3-D grid, of at most [`Self::MAX_NODES`].
    Volume(&'a Magnitudes),
    /// Curves.
    Filaments(&'a [Filament]),
}

impl Flow<'_> {
    /// What the page draws.
    pub const MAX_NODES: usize = MAX_NODES;

    pub(super) fn picture(self) -> Picture {
        match self {
            Self::Plane(field) => plane(field),
            Self::Volume(&Magnitudes { size, origin, spacing, ref values, peak, focus }) => {
                let (size, origin, spacing) = (size.into(), origin.into(), spacing.into());
                Picture::Grid(
                    Lattice { size, origin, spacing, focus: focus.map(Vec::from), peak },
                    values.clone(),
                )
            }
            Self::Filaments(filaments) => curves(filaments),
        }
    }
}

fn plane(field: &Field) -> Picture {
    let shrink = (PLANE_NODES / field.vorticity.len() as f64).sqrt().min(1.0);
    let size = field.size.map(|len| ((len as f64 * shrink) as usize).clamp(len.min(2), MAX_SIDE[0]));
    let [(x_stride, along_x), (y_stride, along_y)] =
        [0, 1].map(|a| tents(field.size[a], size[a], field.periodic[a]));
    let mut values = vec![0.0; size[0] * size[1]];
    values.par_chunks_exact_mut(size[0]).zip(&along_y).for_each(|(out, rows)| {
        for &(j, across) in rows {
            let row = &field.vorticity[j * field.size[0]..];
            for (value, nodes) in out.iter_mut().zip(&along_x) {
                *value += (across * nodes.iter().map(|&(i, along)| along * row[i]).sum::<f64>()) as f32;
            }
        }
    });
    let lattice = Lattice {
        size: size.into(),
        origin: field.origin.into(),
        spacing: vec![x_stride * field.spacing[0], y_stride * field.spacing[1]],
        focus: field.focus().map(Vec::from),
        peak: field.vorticity.iter().fold(0.0, |peak, omega| omega.abs().max(peak)),
    };
    Picture::Grid(lattice, values)
}

/// For an axis of `len` nodes that is to have `count`: the cells between new nodes, and the old nodes that each is the
/// mean of, with their weights. Single samples would break a thin sheet into beads.
fn tents(len: usize, count: usize, periodic: bool) -> (f64, Vec<Vec<(usize, f64)>>) {
    let ends = usize::from(!periodic);
    let stride = if count == len { 1.0 } else { (len - ends) as f64 / (count - ends) as f64 };
    let tent = |n: usize| {
        let middle = n as f64 * stride;
        let reach = (middle - stride).floor() as isize + 1..(middle + stride).ceil() as isize;
        let weights = reach.filter(|node| periodic || (0..len as isize).contains(node)).map(|node| {
            (node.rem_euclid(len as isize) as usize, 1.0 - (node as f64 - middle).abs() / stride)
        });
        let total: f64 = weights.clone().map(|(_, weight)| weight).sum();
        weights.map(|(node, weight)| (node, weight / total)).collect()
    };
    (stride, (0..count).map(tent).collect())
}

fn curves(filaments: &[Filament]) -> Picture {
    let share = MAX_POINTS / filaments.len().max(1);
    let strand = |Filament { points, period, circulation, core_radius, .. }: &Filament| {
        let count = points.len().min(share);
        let kept = (0..count).flat_map(|n| points[(n as u64 * points.len() as u64 / count as u64) as usize]);
        let strand = Strand { period: *period, circulation: *circulation, radius: *core_radius };
        (strand, kept.map(|x| x as f32).collect())
    };
    Picture::Filaments(filaments.iter().map(strand).collect())
}
