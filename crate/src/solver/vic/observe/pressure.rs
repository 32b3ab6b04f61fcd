//! The pressure, which the vorticity equation does without.

use std::array::from_fn;

use glam::{DAffine3, DVec3};

use crate::{
    case::spec::padded,
    numerics::{
        arithmetic::real::Real,
        grid::{Field, GHOSTS, Grid},
    },
    solver::{
        Surface,
        immersed::transfer::{Derivative, PointForce, sample, spread},
        vic::{Vic, flow::Flow},
        view::BodiesView,
    },
};

impl<T: Real, const D: usize> Flow<T, D> {
    /// -∇·(u × ω + f) in the first component, which is the source of p + ½u².
    fn pressure_source(&self, forces: &[PointForce]) -> Field<T, D> {
        let (mut source, stream) = (
            Field::zeros(&self.patches, Grid::<D>::CURL),
            DVec3::from(padded(&self.boundaries.advection_velocity)),
        );
        source.for_each_patch(|patch, grid, values| {
            let [(vorticity, of_vorticity), (velocity, of_velocity)] =
                [&self.vorticity, &self.velocity].map(|field| field.stored(patch));
            let lamb = |node: [i64; D]| {
                let at = grid.index_of(&of_vorticity, node);
                let omega = DVec3::from(from_fn(|c| {
                    if D == 3 || c == 2 {
                        vorticity[at + c % Grid::<D>::CURL * of_vorticity.pitch].wide()
                    } else {
                        0.0
                    }
                }));
                if omega == DVec3::ZERO {
                    return omega;
                }
                let at = grid.index_of(&of_velocity, node);
                (stream
                    + DVec3::from(from_fn(|c| {
                        if c < D { velocity[at + c * of_velocity.pitch].wide() } else { 0.0 }
                    })))
                .cross(omega)
            };
            grid.for_each_row(values, Grid::<D>::CURL, &|start, row| {
                let mut node = grid.lattice_node(start);
                for value in &mut row[GHOSTS..][..grid.axes[0].len] {
                    let term = |n: usize| {
                        let (a, (step, weight)) =
                            (n / 4, [(-2, 1.0), (-1, -8.0), (1, 8.0), (2, -1.0)][n % 4]);
                        weight / grid.axes[a].spacing
                            * lamb(from_fn(|b| node[b] + step * i64::from(a == b)))[a]
                    };
                    *value = T::of((0..4 * D).map(term).sum::<f64>() / -12.0);
                    node[0] += 1;
                }
            });
        });
        let opposed: Vec<_> =
            forces.iter().map(|point| PointForce { force: -point.force, ..*point }).collect();
        spread(&opposed, Derivative::Divergence, &mut source);
        source
    }
}

impl<T: Real, const D: usize> BodiesView for Vic<T, D> {
    fn placements(&self) -> Vec<DAffine3> {
        self.walls
            .immersed()
            .filter(|bodies| bodies.has_motion())
            .map(|bodies| bodies.placements())
            .unwrap_or_default()
    }

    fn surfaces(&self) -> Vec<Surface> {
        let Some((bodies, forces)) =
            self.walls.immersed().and_then(|bodies| Some((bodies, bodies.present_forces()?)))
        else {
            return Vec::new();
        };
        let mut total = self.flow.pressure_source(&forces);
        self.poisson.solve_scalar(&mut total, &self.flow);
        bodies.surfaces(&|places| sample(&self.flow.vorticity, places), &|places| sample(&total, places))
    }
}
