//! What the page needs to draw a running flow, at less cost than a full copy of it.

use glam::{DVec2, DVec3};

use super::{Field, Overview, Patchwork};
use crate::solver::View;

impl View<'_> {
    /// A coarse copy of a sparse grid that is too large to be drawn node by node.
    pub fn overview(&self) -> Option<Overview> {
        let ranks = &Default::default();
        Patchwork::of(self, ranks, self.time, None)
            .map(|patches| beyond_plane_module!(patches.overview(ranks)))
    }

    /// The grid of a 2-D flow, or its overview. It has no velocity, which for mesh-free particles would cost a sum at
    /// every node.
    pub fn vorticity_field(&self) -> Option<Field> {
        let grid = self.grid.filter(|_| self.plane.is_some())?;
        Some(
            self.overview()
                .map_or_else(|| Field::without_velocity(grid, self.time), |overview| overview.field()),
        )
    }

    /// The velocity of the centroid of ω² in a 2-D flow, given its [`Self::vorticity_field`].
    pub fn centroid_velocity(&self, field: &Field) -> [f64; 2] {
        let (mut sum, mut weights) = (DVec2::ZERO, f64::MIN_POSITIVE);
        let mut add = |weight: f64, velocity: [f64; 3]| {
            sum += weight * DVec3::from(velocity).truncate();
            weights += weight;
        };
        let particles = self.particles.map(|particles| particles.mesh_free()).unwrap_or_default();
        for particle in &particles {
            add(particle.strength[2] * particle.vorticity[2], particle.velocity);
        }
        if let Some(patches) = self.patches {
            for patch in patches.own() {
                for row in patch.layout().grid.rows() {
                    let pairs = patch.vorticity_row(row).into_iter().zip(patch.velocity_row(row));
                    pairs.for_each(|([_, _, omega], velocity)| add(omega * omega, velocity));
                }
            }
        } else if let Some(grid) = self.grid.filter(|_| particles.is_empty()) {
            for (j, row) in field.vorticity.chunks(field.size[0]).enumerate() {
                row.iter()
                    .zip(grid.velocity_row([j, 0]))
                    .for_each(|(omega, velocity)| add(omega * omega, velocity));
            }
        }
        (sum / weights).into()
    }

    /// The stream function of a 2-D flow, or of its time average if that is wanted and exists.
    pub fn stream_function_at(&self, points: &[[f64; 2]], wants_mean: bool) -> Vec<f64> {
        let grid = self.mean_grid.as_deref().filter(|_| wants_mean).or(self.grid);
        grid.filter(|_| self.plane.is_some()).map(|grid| grid.stream_function_at(points)).unwrap_or_default()
    }

    /// x, y, z and ω of at most `limit` of the strongest particles, leaving out any below a `fraction` of the peak.
    pub fn strongest_particles(&self, fraction: f64, limit: usize) -> Vec<[f32; 4]> {
        let mut particles = self.particles.map(|all| all.stronger_than(fraction)).unwrap_or_default();
        if particles.len() > limit {
            particles.select_nth_unstable_by(limit, |a, b| b[3].abs().total_cmp(&a[3].abs()));
            particles.truncate(limit);
        }
        particles
    }

    /// The bytes that the solver needs now, if its memory can grow.
    pub fn growing_memory(&self) -> Option<f64> {
        self.particles.map(|particles| particles.memory_in_use())
    }
}
