//! The solver's [`View`](crate::solver::View), in the case's frame.

use std::{array::from_fn, ops::Range};

use super::Sampler;
use crate::{
    case::spec::padded,
    numerics::{
        arithmetic::real::Real,
        grid::{Field, differences::REACH, uniform::UniformGrid},
    },
    solver::{
        Particle, Profile, Wall,
        vic::{Vic, flow::Flow, walls::LAYERS_UNDER_GROUND},
        view::{ElementView, GridLayout, GridView, ParticleView, PlaneView, VortexElement},
    },
};

impl<T: Real, const D: usize> Flow<T, D> {
    /// The nodes of the whole grid that are shown. At the others the velocity is not known, or they are under the ground.
    fn shown(&self, a: usize) -> Range<usize> {
        let axis = self.grid().axes[a];
        let rim = if axis.periodic { 0 } else { REACH };
        (if a == D - 1 && self.boundaries.ground.is_some() { LAYERS_UNDER_GROUND } else { rim })
            ..axis.len - rim
    }

    /// The nodes that this rank shows. They include the first layer of the next rank's block, so as to leave no gap.
    fn own_shown(&self, a: usize) -> Range<usize> {
        let (Range { start, end }, block) = (self.shown(a), self.patches.blocks.own.axes[a]);
        start.max(block.beyond[0])..end.min(block.beyond[0] + block.len + 1)
    }

    /// The first lattice node of a row of [`GridView::layout`].
    fn row_start(&self, [j, k]: [usize; 2]) -> [i64; D] {
        self.grid().lattice_node(from_fn(|a| self.own_shown(a).start + [0, j, k][a]))
    }

    /// The vectors of a field along such a row, each with a constant added. A scalar is taken to lie along z.
    fn vectors(&self, field: &Field<T, D>, row: [usize; 2], constant: [f64; 3]) -> Vec<[f64; 3]> {
        let mut vectors = vec![constant; self.shown(0).len()];
        for c in 0..field.width {
            let (axis, values) = (if field.width == 1 { 2 } else { c }, field.row(self.row_start(row), c));
            values.enumerate().for_each(|(i, value)| {
                if let Some(vector) = vectors.get_mut(i.wrapping_sub(self.shown(0).start)) {
                    vector[axis] += value.wide();
                }
            });
        }
        vectors
    }
}

impl<T: Real, const D: usize> GridView for Flow<T, D> {
    fn layout(&self) -> GridLayout {
        let axes = &self.grid().axes;
        GridLayout {
            grid: UniformGrid {
                size: from_fn(|a| if a < D { self.own_shown(a).len() } else { 1 }),
                origin: padded(&self.position(self.row_start([0; 2]))),
                spacing: padded(&axes.map(|axis| axis.spacing)),
                periodic: from_fn(|a| a < D && axes[a].periodic),
            },
            offset: from_fn(|a| if a < D { self.own_shown(a).start - self.shown(a).start } else { 0 }),
            is_single_precision: size_of::<T>() == 4,
        }
    }

    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        let (axis, layer) = (&self.grid().axes[D - 1], self.row_start(row)[D - 1]);
        let wind = self.wind().map_or([0.0; 3], |wind| wind.vorticity::<D>(axis, layer, self.time));
        self.vectors(&self.vorticity, row, if D == 2 { [0.0, 0.0, wind[0]] } else { wind })
    }

    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.vectors(&self.velocity, row, padded(&self.with_freestream([0.0; D])))
    }

    fn stream_function_at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        if D == 2 { Sampler::new(self).stream_function(points) } else { Vec::new() }
    }

    fn bounded_stream_function(&self) -> Option<&[f64]> {
        None
    }
}

impl<T: Real, const D: usize> ElementView for Flow<T, D> {
    fn for_each(&self, visit: &mut dyn FnMut(VortexElement)) {
        for (vorticity, velocity) in self.vorticity.views().zip(self.velocity.views()) {
            let grid = &vorticity.grid;
            for mut node in (0..grid.rows()).map(|row| grid.row_start(row)) {
                // The nodes under a ground hold the images.
                if self.boundaries.ground.is_some() && grid.lattice_node(node)[D - 1] < 0 {
                    continue;
                }
                let rows = [&vorticity, &velocity].map(|field| from_fn::<_, 3, _>(|c| field.from(node, c)));
                for i in (0..grid.axes[0].len).filter(|&i| rows[0].iter().any(|row| !row[i].is_zero())) {
                    node[0] = i;
                    let [omega, induced] = rows.map(|rows| glam::DVec3::from(rows.map(|row| row[i].wide())));
                    visit(VortexElement {
                        position: padded(&self.position(grid.lattice_node(node))).into(),
                        strength: omega * grid.cell_volume(),
                        velocity: padded(&self.with_freestream(from_fn(|a| induced[a]))).into(),
                        filament: None,
                    });
                }
            }
        }
    }
}

impl<T: Real, const D: usize> ParticleView for Vic<T, D> {
    fn memory_in_use(&self) -> f64 {
        self.budget.of_grid::<T, D>(self.flow.grid()).bytes
    }

    fn mesh_free(&self) -> Vec<Particle> {
        Vec::new()
    }

    fn stronger_than(&self, fraction: f64) -> Vec<[f32; 4]> {
        let mut strong = Vec::new();
        self.particles.for_each(&self.seeds, &self.flow, |position, omega| {
            let strength = if D == 2 { omega[0] } else { glam::DVec3::from(omega).length() };
            if strength.abs() > fraction * self.norms.peak {
                let [x, y, z] = padded(&self.flow.to_case_frame(position));
                strong.push([x, y, z, strength].map(|value| value as f32));
            }
        });
        strong
    }
}

impl<T: Real, const D: usize> PlaneView for Vic<T, D> {
    fn walls(&self) -> Vec<Wall> {
        self.walls.list.iter().rev().flat_map(|wall| wall.shear(&self.flow)).collect()
    }

    fn profiles(&self) -> Vec<Profile> {
        Vec::new()
    }

    fn tracers(&self) -> Vec<[f64; 2]> {
        self.tracers
            .positions()
            .map(|point| self.flow.to_case_frame(point))
            .map(|point| [point[0], point[1]])
            .collect()
    }
}
