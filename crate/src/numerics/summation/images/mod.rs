//! The images of the vorticity: its periodic copies, and its reflection in a ground.
//!
//! An infinite row of images is summed in the cheapest way that its source allows.
//!
//! | Source | Sum | Cost for each source and target |
//! |---|---|---|
//! | A straight line, which is a 2-D point | [`line_series`], in closed form | One complex exponential |
//! | A 3-D point | [`PointRow`], by a series | Three or so images and a short polynomial; near the axis, just a polynomial |
//! | A whole cloud of particles | [`weighted_images`], by quadrature | 30 to 60 images, of which most act through one multipole series |

mod lines;
mod points;
mod quadrature;
mod slender;

use glam::DVec3;

pub(super) use self::{
    lines::{line_series, line_velocity, powers},
    points::PointRow,
    quadrature::{Image, potential_constant, weighted_images},
};

/// The reflection in a flat ground, which is normal to the last axis.
#[derive(Clone, Copy)]
pub(super) struct Mirror {
    normal: DVec3,
    height: f64,
}

impl Mirror {
    pub fn new(dimensions: usize, height: f64) -> Self {
        Self { normal: DVec3::AXES[dimensions - 1], height }
    }

    pub fn point(self, point: DVec3) -> DVec3 {
        point.reflect(self.normal) + 2.0 * self.height * self.normal
    }

    pub fn velocity(self, velocity: DVec3) -> DVec3 {
        velocity.reflect(self.normal)
    }

    /// The image of a vorticity, which is reversed so that no flow crosses the ground.
    pub fn vorticity(self, vorticity: DVec3) -> DVec3 {
        -vorticity.reflect(self.normal)
    }
}
