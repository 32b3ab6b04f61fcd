//! The result of a sum.

use glam::{DMat3, DVec3};

/// The quantities to compute at each target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Detail {
    /// The velocity alone, which moves a tracer or a filament.
    Velocity,
    /// The velocity, and in 3-D its gradient, which stretches a particle.
    Motion,
    /// Every quantity of an [`Induced`].
    All,
}

impl Detail {
    /// The number of values at each target.
    pub(super) fn width(self, dimensions: usize) -> usize {
        [[2, 2, 7], [3, 12, 18]][dimensions - 2][self as usize]
    }
}

/// The flow at each target. A 2-D flow lies in (x, y), with its vorticity and stream function along z.
pub struct Induced {
    pub(super) dimensions: usize,
    pub(super) width: usize,
    /// A row for each target, with the values in the order of the methods below.
    pub(super) values: Vec<f64>,
    /// The row of each target.
    pub(super) rows: Vec<u32>,
    /// The root sum of squares of the error bounds (Winckelmans 2005, after eq 40), relative to the mean speed.
    pub bound: f64,
    /// The true rms error of the velocity at a sample of the particles, relative to its rms.
    pub error: f64,
}

impl Induced {
    #[inline]
    fn vector(&self, target: usize, first: usize) -> DVec3 {
        let values = &self.values[self.rows[target] as usize * self.width..][first..self.width];
        DVec3::new(values[0], values[1], if self.dimensions == 3 { values[2] } else { 0.0 })
    }

    /// The velocity u.
    pub fn velocity(&self, target: usize) -> DVec3 {
        self.vector(target, 0)
    }

    /// The velocity gradient ∇u. Each column is the derivative along one axis.
    pub fn gradient(&self, target: usize) -> DMat3 {
        let column = |a: usize| {
            if a < self.dimensions { self.vector(target, (a + 1) * self.dimensions) } else { DVec3::ZERO }
        };
        DMat3::from_cols(column(0), column(1), column(2))
    }

    /// The stream function ψ.
    pub(crate) fn stream(&self, target: usize) -> DVec3 {
        if self.dimensions == 3 { self.vector(target, 12) } else { DVec3::Z * self.vector(target, 5).y }
    }

    /// The vector ∇(∇·ψ), which added to the particles' smoothed vorticity makes it free of divergence.
    pub(crate) fn solenoidal_correction(&self, target: usize) -> DVec3 {
        if self.dimensions == 3 { self.vector(target, 15) } else { DVec3::ZERO }
    }

    /// The vorticity ∇ × u.
    pub(crate) fn vorticity(&self, target: usize) -> DVec3 {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = self.gradient(target);
        DVec3::new(y.z - z.y, z.x - x.z, x.y - y.x)
    }
}
