//! Sums of any term over the particles that are near each one.

use glam::DVec3;

use super::{
    Particle,
    tree::{Tree, Units},
};
use crate::numerics::grid::LANES;

/// For each particle, the sum of `term` over the other particles and periodic images within the pair's core size σ.
///
/// `term` takes the other particle's index and the offset from it.
pub(crate) fn over_neighbours(
    particles: &[Particle],
    period: Option<f64>,
    term: &(dyn Fn(usize, DVec3) -> DVec3 + Sync),
) -> Vec<DVec3> {
    let tree = Tree::new(particles, Units { length: 1.0, least_core: 0.0, has_cores: true, period }, LANES);
    let Tree { points, spreads, .. } = &tree;
    tree.map_points(&|cell, sums: &mut [DVec3]| {
        for (leaf, shift) in tree.near(cell, 1.0) {
            for (p, sum) in cell.points.clone().zip(&mut *sums) {
                for q in leaf.points.clone() {
                    let offset = points[p].position - points[q].position - DVec3::X * shift;
                    if offset != DVec3::ZERO && offset.length_squared() < spreads[p] + spreads[q] {
                        *sum += term(points[q].index, offset);
                    }
                }
            }
        }
    })
}
