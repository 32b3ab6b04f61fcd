//! The flow between the patches of a sparse grid, which is found only when it is asked for.

use std::{
    array::from_fn,
    sync::{Arc, Mutex, PoisonError},
};

use crate::{
    case::spec::padded,
    numerics::{
        arithmetic::real::Real,
        grid::{
            Field, Grid, IndexBox, Tile, Tiling,
            cover::{Cover, Demand},
            differences::View,
        },
    },
    solver::vic::{flow::Flow, velocity::IMAGE_PARITIES},
};

/// A slab has at least this many nodes and layers, since each costs a pass over all the vorticity.
const SLAB_NODES: usize = 1 << 21;
const SLAB_LAYERS: usize = 16;

/// The stream function on the slab of the whole grid that was last read.
pub(crate) struct Gaps<T, const D: usize>(Mutex<Option<Arc<Field<T, D>>>>);

impl<T, const D: usize> Default for Gaps<T, D> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T, const D: usize> Gaps<T, D> {
    pub fn forget(&mut self) {
        *self = Self::default();
    }
}

impl<T: Real, const D: usize> Flow<T, D> {
    /// What this rank's vorticity adds to the stream function on some boxes of the grid, and on their ghosts.
    pub(super) fn stream_on(&self, boxes: impl IntoIterator<Item = IndexBox<D>>) -> Field<T, D> {
        let multilevel = self.boundaries.multilevel();
        let cover =
            Cover { halo: multilevel.reach(), periods: self.grid().periods(), lowest_cuts: [i64::MIN; D] };
        let tiles: Vec<Tile<D>> = cover.tiles(boxes.into_iter().map(Demand::of), 1);
        let targets = Tiling::dense(&Default::default(), 0).sparse(*self.grid(), tiles);
        multilevel.induced(&self.vorticity, &targets, &IMAGE_PARITIES[..Grid::<D>::CURL])
    }

    /// The stream function on a slab across the last axis that holds a node.
    pub(super) fn stream_round(&self, node: [i64; D]) -> Arc<Field<T, D>> {
        // The lock is not held during the sum, in which this thread may take up another reader's work.
        let slab = || self.gaps.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(stream) = slab().clone().filter(|stream| stream.patches.owner(node).is_some()) {
            return stream;
        }
        let whole = self.grid().index_box();
        let layers =
            (SLAB_NODES as f64 * whole.len(D - 1) as f64 / whole.volume()).max(SLAB_LAYERS as f64) as i64;
        let low = node[D - 1] - (node[D - 1] - whole.low[D - 1]) % layers;
        *slab() = None;
        let stream =
            Arc::new(self.stream_on([whole.spanning(D - 1, [low, whole.high[D - 1].min(low + layers - 1)])]));
        *slab() = Some(stream.clone());
        stream
    }

    /// The whole velocity at `len` nodes along x from the node `first`, from a patch of the stream function.
    ///
    /// The nodes may go one past the end of that patch along any axis.
    pub(super) fn velocity_from(
        &self,
        stream: &View<'_, T, D>,
        first: [i64; D],
        len: usize,
    ) -> Vec<[f64; 3]> {
        let height = self.grid().axes[D - 1].position(first[D - 1]);
        let deficit = self.wind().map(|wind| wind.deficit(height, self.time)).unwrap_or_default();
        let velocity = |i: usize| {
            let node =
                from_fn(|a| (first[a] - stream.grid.axes[a].first) as usize + if a == 0 { i } else { 0 });
            let induced = curl::<D>(&|c, a| stream.slope_at(node, c, a));
            padded(&self.with_freestream(from_fn(|c| induced[c] + deficit[c])))
        };
        (0..len).map(velocity).collect()
    }
}

/// The curl of a stream function, given the `slope` of each of its components along each axis.
pub(super) fn curl<const D: usize>(slope: &impl Fn(usize, usize) -> f64) -> [f64; D] {
    from_fn(|c| match (D, (c + 1) % D, (c + 2) % D) {
        (2, 1, _) => slope(0, 1),
        (2, ..) => -slope(0, 0),
        (_, a, b) => slope(b, a) - slope(a, b),
    })
}
