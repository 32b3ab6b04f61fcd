//! The induced flow at any point: interpolated on the grid, and summed beyond it.

use std::sync::OnceLock;

use super::mesh::{FLOW, Mesh, RIM};
use crate::numerics::{
    far_field::FarField,
    kernel::{Kernel, M6, interpolate_at},
    real::Real,
};

/// How closely to sum the flow at points off the grid.
#[derive(Clone, Copy)]
pub(super) enum Accuracy {
    /// About 1e-9 of the velocity.
    Probe,
    /// About 1e-5.
    Picture,
}

pub(super) struct Sampler<'a, T> {
    mesh: &'a Mesh<T>,
    /// Built for the first point that is off the grid.
    far: OnceLock<FarField>,
}

impl<'a, T: Real> Sampler<'a, T> {
    pub fn new(mesh: &'a Mesh<T>) -> Self {
        Self { mesh, far: OnceLock::new() }
    }

    /// (u, v, ψ) at a point in the lattice's frame.
    pub fn at(&self, point: [f64; 2], accuracy: Accuracy) -> [f64; 3] {
        let grid = &self.mesh.grid;
        let cells = [0, 1].map(|a| grid.axes[a].cells(grid.axes[a].wrap(point[a])));
        let inside = grid.axes.iter().zip(cells).all(|(axis, cell)| {
            axis.periodic
                || ((RIM + M6::BEHIND) as f64..(axis.len - RIM - M6::BEHIND - 1) as f64).contains(&cell)
        });
        if !inside {
            return self.summed(point, accuracy);
        }
        // Rounding can put a wrapped point on the period's far end.
        let node = [0, 1].map(|a| (cells[a] as usize).min(grid.axes[a].len - 1));
        let fractions = [0, 1].map(|a| T::of(cells[a] - node[a] as f64));
        let (pitch, flow) = (grid.stride(1), &self.mesh.flow);
        let corner = grid.index(node) - M6::BEHIND * (pitch + 1);
        let [u, v, _, psi] = interpolate_at::<M6, T>(&flow[FLOW * corner..], pitch, fractions);
        [u, v, psi]
    }

    /// The same by the multipole sum, which is right wherever there is no vorticity.
    pub fn summed(&self, point: [f64; 2], accuracy: Accuracy) -> [f64; 3] {
        let Mesh { grid, vorticity, .. } = self.mesh;
        let opening = match accuracy {
            Accuracy::Probe => 0.15,
            Accuracy::Picture => 0.5,
        };
        self.far.get_or_init(|| FarField::new(grid, vorticity)).evaluate(grid, vorticity, point, opening)
    }
}
