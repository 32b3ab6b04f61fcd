//! Puts the sources of a case on the patches of its first grid.

use std::{array::from_fn, sync::Arc};

use crate::{
    case::start::{Canvas, GridStart},
    error::Fault,
    numerics::{
        arithmetic::real::Real,
        grid::{Field, Grid, IndexBox, Patches},
        parallel::threads,
    },
};

/// The number of rows of buoyancy that are evaluated side by side.
const ROWS_AT_ONCE: usize = 256;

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

/// The initial buoyancy, if the flow carries any. There is none under a ground, or in the clearance at an open edge.
pub(super) fn paint_buoyancy<T: Real, const D: usize>(
    start: &GridStart<D>,
    patches: &Arc<Patches<D>>,
) -> Result<Option<Field<T, D>>, Fault> {
    let Some(initial) = start.buoyancy() else { return Ok(None) };
    let (mut field, covered) = (Field::zeros(patches, 1), IndexBox::from_ends(start.index_bounds()));
    let painted = patches.own.iter().try_for_each(|patch| {
        let (nodes, axes) = (patch.grid.index_box().intersection(covered), patch.grid.axes);
        let rows: Vec<_> = nodes.rows().collect();
        for rows in rows.chunks(ROWS_AT_ONCE) {
            let evaluate = |&first: &[i64; D]| {
                let (mut point, mut stack) = (from_fn(|a| axes[a].position(first[a])), Vec::new());
                let at = |node: i64| {
                    point[0] = axes[0].position(node);
                    initial.at(point, &mut stack).map(T::of)
                };
                (nodes.low[0]..=nodes.high[0]).map(at).collect::<Result<Vec<_>, _>>()
            };
            for (first, values) in rows
                .iter()
                .zip(threads::map(rows.len(), 8, &|n| Some(evaluate(&rows[n]))).into_iter().flatten())
            {
                field.write_row(*first, &values?);
            }
        }
        Ok(())
    });
    patches.ranks().agree(painted).map(|()| Some(field))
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
