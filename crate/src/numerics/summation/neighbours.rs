//! Sums of any term over the particles that are near each one.

use glam::DVec3;

use super::{
    Particle,
    tree::{Scale, Tree},
};
use crate::numerics::grid::LANES;

/// For each particle, the sum of `term` over the others, and periodic images, that are within a pair's σ of it.
///
/// `term` takes the other's number and the offset from it.
pub(crate) fn over_neighbours(
    particles: &[Particle],
    period: Option<f64>,
    term: &(dyn Fn(usize, DVec3) -> DVec3 + Sync),
) -> Vec<DVec3> {
    let tree = Tree::new(particles, Scale { length: 1.0, least_core: 0.0, has_cores: true, period }, LANES);
    let Tree { points, sizes, .. } = &tree;
    tree.map_points(|cell, sums: &mut [DVec3]| {
        for (leaf, shift) in tree.near(cell, 1.0) {
            for (p, sum) in cell.points.clone().zip(&mut *sums) {
                for q in leaf.points.clone() {
                    let offset = points[p].position - points[q].position - DVec3::X * shift;
                    if offset != DVec3::ZERO && offset.length_squared() < sizes[p] + sizes[q] {
                        *sum += term(points[q].index, offset);
                    }
                }
            }
        }
    })
}
