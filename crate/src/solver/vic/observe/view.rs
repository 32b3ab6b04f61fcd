//! The solver's [`View`](crate::solver::View), in the case's frame.

use std::{array::from_fn, ops::Range};

use super::Sampler;
use crate::{
    case::spec::padded,
    numerics::{
        arithmetic::real::Real,
        grid::{Field, IndexBox, differences::REACH, uniform::UniformGrid},
    },
    solver::{
        Particle, Profile, Wall,
        vic::{Vic, arrangement::Arrangement, flow::Flow, walls::LAYERS_UNDER_GROUND},
        view::{ElementView, GridLayout, GridView, ParticleView, PlaneView, VortexElement},
    },
};

impl<T: Real, const D: usize> Flow<T, D> {
    /// The nodes of the whole grid that are shown. At the others the velocity is not known, or they are under the ground.
    pub(super) fn shown(&self, a: usize) -> Range<usize> {
        let axis = self.grid().axes[a];
        let rim = if axis.periodic { 0 } else { REACH };
        (if a == D - 1 && self.boundaries.ground.is_some() { LAYERS_UNDER_GROUND } else { rim })
            ..axis.len - rim
    }

    /// The nodes that this rank shows. They include the first layer of the next rank's block, so as to leave no gap.
    fn own_shown(&self, a: usize) -> Range<usize> {
        let (Range { start, end }, block) = (self.shown(a), self.patches.block().axes[a]);
        start.max(block.beyond[0])..end.min(block.beyond[0] + block.len + 1)
    }

    /// The first lattice node of a row of [`GridView::layout`].
    fn row_start(&self, [j, k]: [usize; 2]) -> [i64; D] {
        self.grid().lattice_node(from_fn(|a| self.own_shown(a).start + [0, j, k][a]))
    }

    /// The vectors of a field at `len` nodes along x from the node `first`, each with a constant added.
    ///
    /// A scalar is taken to lie along z. Nodes that are in none of this rank's patches get just the constant.
    fn vectors(field: &Field<T, D>, first: [i64; D], len: usize, constant: [f64; 3]) -> Vec<[f64; 3]> {
        let mut vectors = vec![constant; len];
        for c in 0..field.width {
            let axis = if field.width == 1 { 2 } else { c };
            for (start, values) in field.row_pieces(first, c) {
                let [skipped, unused] =
                    [start - first[0], first[0] - start].map(|nodes| nodes.max(0) as usize);
                let pairs = vectors.iter_mut().skip(skipped).zip(values.iter().skip(unused));
                pairs.for_each(|(vector, value)| vector[axis] += value.wide());
            }
        }
        vectors
    }

    /// The vorticity of any wind, in a layer of the lattice.
    pub(super) fn wind_vorticity(&self, layer: i64) -> [f64; 3] {
        let wind = self
            .wind()
            .map_or([0.0; 3], |wind| wind.vorticity::<D>(&self.grid().axes[D - 1], layer, self.time));
        if D == 2 { [0.0, 0.0, wind[0]] } else { wind }
    }

    /// The layout of a box of the nodes that are shown.
    pub(super) fn layout_of(&self, nodes: IndexBox<D>) -> GridLayout {
        let axes = &self.grid().axes;
        GridLayout {
            grid: UniformGrid {
                size: from_fn(|a| if a < D { nodes.len(a) } else { 1 }),
                origin: padded(&self.position(nodes.low)),
                spacing: padded(&axes.map(|axis| axis.spacing)),
                periodic: from_fn(|a| a < D && axes[a].periodic),
            },
            offset: from_fn(|a| {
                if a < D { (nodes.low[a] - axes[a].first) as usize - self.shown(a).start } else { 0 }
            }),
            is_single_precision: size_of::<T>() == 4,
        }
    }
}

impl<T: Real, const D: usize> GridView for Flow<T, D> {
    fn layout(&self) -> GridLayout {
        let low = self.row_start([0; 2]);
        self.layout_of(IndexBox { low, high: from_fn(|a| low[a] + self.own_shown(a).len() as i64 - 1) })
    }

    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        let first = self.row_start(row);
        Self::vectors(&self.vorticity, first, self.shown(0).len(), self.wind_vorticity(first[D - 1]))
    }

    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        let (first, len) = (self.row_start(row), self.shown(0).len());
        if self.patches.is_sparse() {
            beyond_plane_module!(self.velocity_from(&self.stream_round(first).patch(0), first, len))
        } else {
            Self::vectors(&self.velocity, first, len, padded(&self.with_freestream([0.0; D])))
        }
    }

    fn has_buoyancy(&self) -> bool {
        self.buoyancy.is_some()
    }

    fn buoyancy_row(&self, row: [usize; 2]) -> Vec<f64> {
        let values = self
            .buoyancy()
            .map(|field| Self::vectors(field, self.row_start(row), self.shown(0).len(), [0.0; 3]));
        values.into_iter().flatten().map(|[.., value]| value).collect()
    }

    fn stream_function_at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        if D == 2 { Sampler::stream_function(self, points) } else { Vec::new() }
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
        self.budget.of::<T, D>(&Arrangement::of(&self.flow.patches)).bytes
    }

    fn mesh_free(&self) -> Vec<Particle> {
        Vec::new()
    }

    fn stronger_than(&self, fraction: f64) -> Vec<[f32; 4]> {
        let mut strong = Vec::new();
        self.transport.for_each(&self.seeds, &self.flow, |position, omega| {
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
        let mut walls: Vec<_> = self.walls.list.iter().map(|wall| wall.shear(&self.flow)).collect();
        // The ground comes first.
        if self.walls.immersed().is_none() {
            walls.reverse();
        }
        walls.concat()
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
