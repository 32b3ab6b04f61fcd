//! Puts the sources of a case on the patches of its first grid.

use std::sync::Arc;

use crate::{
    case::start::{Canvas, GridStart},
    error::Fault,
    numerics::{
        arithmetic::real::Real,
        grid::{Field, Grid, IndexBox, Patches},
    },
};

/// The initial vorticity, and any warnings about it.
pub(super) fn paint<T: Real, const D: usize>(
    start: &GridStart<D>,
    patches: &Arc<Patches<D>>,
) -> Result<(Field<T, D>, Vec<String>), Fault> {
    let mut vorticity = Field::zeros(patches, Grid::<D>::CURL);
    if !patches.is_sparse() {
        let canvas = start.vorticity(patches.ranks(), patches.block())?;
        for_each_row(&canvas, &mut |first, row| vorticity.write_row(first, row));
        return Ok((vorticity, canvas.warnings));
    }
    beyond_plane_module!();
    // Every rank paints each source that reaches its patches, so that no source need be cut as the patches are.
    let own: Vec<_> = patches.own.iter().map(|patch| patch.grid.index_box()).collect();
    let warnings = start.paint_sources(patches.ranks(), &own, &mut |canvas| {
        for_each_row(canvas, &mut |first, row| {
            let nodes = IndexBox { low: first, high: first }
                .spanning(0, [first[0], first[0] + canvas.grid.axes[0].len as i64 - 1]);
            for (_, shift) in nodes.images_in(patches.whole().index_box(), patches.whole().periods()) {
                vorticity.add_row(nodes.shifted(shift).low, row);
            }
        });
    })?;
    Ok((vorticity, warnings))
}

/// Visits each row of a canvas with its first lattice node. The components of a row come one after another.
fn for_each_row<T: Real, const D: usize>(canvas: &Canvas<D>, visit: &mut dyn FnMut([i64; D], &[T])) {
    let (grid, width, mut row) = (&canvas.grid, Grid::<D>::CURL, Vec::new());
    for (n, painted) in canvas.values.chunks_exact((width * grid.axes[0].len).max(1)).enumerate() {
        row.clear();
        (0..width).for_each(|c| row.extend(painted[c..].iter().step_by(width).map(|&omega| T::of(omega))));
        visit(grid.lattice_node(grid.row_start(n)), &row);
    }
}
