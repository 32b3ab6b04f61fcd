//! The patches of a sparse grid, as output reads them.

use std::array::from_fn;

use crate::{
    numerics::{arithmetic::real::Real, grid::IndexBox},
    solver::{
        vic::flow::Flow,
        view::{GridLayout, GridView, PatchesView},
    },
};

/// The nodes of a patch that are shown. They include the next layer along each axis, so as to leave no gap.
struct ShownPatch<'a, T, const D: usize> {
    flow: &'a Flow<T, D>,
    patch: usize,
    nodes: IndexBox<D>,
}

impl<T: Real, const D: usize> PatchesView for Flow<T, D> {
    fn node_count(&self) -> f64 {
        self.patches.node_count()
    }

    fn background(&self, layer: usize) -> [f64; 3] {
        self.wind_vorticity(self.grid().axes[D - 1].first + (self.shown(D - 1).start + layer) as i64)
    }

    fn own(&self) -> Vec<Box<dyn GridView + '_>> {
        beyond_plane_module!();
        let ends = |a: usize| {
            [self.shown(a).start, self.shown(a).end - 1].map(|node| self.grid().axes[a].first + node as i64)
        };
        let shown = |patch: usize| {
            let own = self.patches.own[patch].grid.index_box();
            let nodes = own.union(own.shifted([1; D])).intersection(IndexBox::from_ends(from_fn(ends)));
            (!nodes.is_empty()).then(|| Box::new(ShownPatch { flow: self, patch, nodes }) as _)
        };
        (0..self.patches.own.len()).filter_map(shown).collect()
    }
}

impl<T: Real, const D: usize> ShownPatch<'_, T, D> {
    fn row_start(&self, [j, k]: [usize; 2]) -> [i64; D] {
        from_fn(|a| self.nodes.low[a] + [0, j, k][a] as i64)
    }
}

impl<T: Real, const D: usize> GridView for ShownPatch<'_, T, D> {
    fn layout(&self) -> GridLayout {
        self.flow.layout_of(self.nodes)
    }

    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        let (first, view) = (self.row_start(row), self.flow.vorticity.patch(self.patch));
        let (mut vectors, start) = (
            vec![self.flow.wind_vorticity(first[D - 1]); self.nodes.len(0)],
            view.grid.index_of(&view.layout, first),
        );
        for c in 0..self.flow.vorticity.width {
            let values = &view.field[start + c * view.layout.pitch..];
            vectors
                .iter_mut()
                .zip(values)
                .for_each(|(vector, value)| vector[if D == 2 { 2 } else { c }] += value.wide());
        }
        vectors
    }

    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.flow.velocity_from(&self.flow.stream.patch(self.patch), self.row_start(row), self.nodes.len(0))
    }

    fn has_buoyancy(&self) -> bool {
        self.flow.has_buoyancy()
    }

    fn buoyancy_row(&self, row: [usize; 2]) -> Vec<f64> {
        let Some(view) = self.flow.buoyancy().map(|field| field.patch(self.patch)) else { return Vec::new() };
        let values = &view.field[view.grid.index_of(&view.layout, self.row_start(row))..];
        values[..self.nodes.len(0)].iter().map(|value| value.wide()).collect()
    }

    fn stream_function_at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        self.flow.stream_function_at(points)
    }

    fn bounded_stream_function(&self) -> Option<&[f64]> {
        None
    }
}
