//! The parts of the first grid that have vorticity or walls, for a grid that stores only those.

use std::array::from_fn;

use super::{
    BODY_MARGIN, Canvas, GridStart, buried_warning,
    sources::{Bounds, Shape, in_source},
};
use crate::{
    error::Fault,
    numerics::{
        grid::{
            Axis, Grid, IndexBox,
            cover::{Cover, Demand},
        },
        parallel::ranks::Ranks,
    },
};

/// The [halo](Cover::halo) of a canvas, which sets how closely the canvases of a long source follow it.
const CANVAS_HALO: i64 = 16;

impl<const D: usize> GridStart<D> {
    fn coarsest(&self) -> f64 {
        self.spacing.into_iter().fold(0.0, f64::max)
    }

    /// The lattice nodes in a box, and one more at each end.
    fn nodes_round(&self, bounds: Bounds<D>) -> IndexBox<D> {
        let axes = self.grid().axes;
        let ends = from_fn(|a| axes[a].nodes_between(bounds[a][0], bounds[a][1]))
            .map(|nodes| [nodes.start() - 1, nodes.end() + 1]);
        IndexBox::from_ends(ends)
    }

    fn regions_of(&self, shape: &dyn Shape<D>) -> Vec<IndexBox<D>> {
        shape.regions(self.coarsest()).into_iter().map(|bounds| self.nodes_round(bounds)).collect()
    }

    /// Boxes of nodes that together hold the sources, the bodies and the atmosphere.
    pub fn regions(&self) -> Vec<IndexBox<D>> {
        let ([min, max], margin) = (self.walls.bounds(), BODY_MARGIN * self.coarsest());
        let bodies = (!self.walls.bodies.is_empty())
            .then(|| self.nodes_round(from_fn(|a| [min[a] - margin, max[a] + margin])));
        let of_buoyancy = self.buoyancy().into_iter().flat_map(|buoyancy| buoyancy.regions());
        let of_air = of_buoyancy
            .chain(self.ambient().map(|region| region.bounds()))
            .map(|bounds| self.nodes_round(bounds));
        self.shapes
            .iter()
            .flat_map(|(_, shape)| self.regions_of(shape.as_ref()))
            .chain(bodies)
            .chain(of_air)
            .collect()
    }

    /// Paints each source that reaches one of this rank's `own` boxes on canvases of its own, and visits those.
    ///
    /// A canvas may pass the end of a period. This returns the rank's warnings.
    pub fn paint_sources(
        &self,
        ranks: &Ranks,
        own: &[IndexBox<D>],
        visit: &mut dyn FnMut(&Canvas<D>),
    ) -> Result<Vec<String>, Fault> {
        let (grid, mut warnings, mut buried) = (self.grid(), Vec::new(), [0.0; 2]);
        let cover = Cover { halo: CANVAS_HALO, periods: grid.periods(), lowest_cuts: [i64::MIN; D] };
        let painted = self.shapes.iter().try_for_each(|(n, shape)| {
            let grids: Vec<_> = match &self.regions_of(shape.as_ref())[..] {
                [one] => vec![unwrapped(*one, &grid)],
                many => cover
                    .tiles(many.iter().copied().map(Demand::of), 1)
                    .iter()
                    .map(|tile| grid.part(tile.nodes))
                    .collect(),
            };
            // The first rank paints every source, since it is the one that shows warnings.
            let is_own = |part: &Grid<D>| {
                own.iter().any(|own| part.index_box().images_in(*own, grid.periods()).next().is_some())
            };
            if !(ranks.is_first() || grids.iter().any(is_own)) {
                return Ok(());
            }
            let grids = grids.into_iter().filter(|grid| !grid.index_box().is_empty());
            let mut canvases: Vec<_> = grids.map(|grid| Canvas::new(grid, Ranks::default())).collect();
            shape.paint_regions(&mut canvases).map_err(in_source(*n))?;
            for mut canvas in canvases {
                let sums = if self.has_ground { canvas.crop_below() } else { [0.0; 2] };
                buried = from_fn(|n| buried[n] + sums[n]);
                visit(&canvas);
                warnings.append(&mut canvas.warnings);
            }
            Ok(())
        });
        ranks.agree::<_, Fault>(painted)?;
        warnings.extend(buried_warning(buried[0], buried[1]));
        Ok(warnings)
    }
}

/// A grid of just these nodes. It is periodic only where they fill a period, and may pass the end of any other.
fn unwrapped<const D: usize>(nodes: IndexBox<D>, whole: &Grid<D>) -> Grid<D> {
    let axis = |a: usize| match whole.axes[a] {
        axis if axis.periodic && nodes.len(a) >= axis.len => axis,
        axis => Axis { first: nodes.low[a], len: nodes.len(a), periodic: false, ..axis },
    };
    Grid { axes: from_fn(axis) }
}
