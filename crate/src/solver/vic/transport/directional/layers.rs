//! The layers across z that a rank's particles can reach, which on several ranks are a copy of other ranks' nodes.

use std::{ops::Range, sync::Arc};

use crate::numerics::{
    arithmetic::real::{MAX_INDEX, Real},
    grid::{
        Field, GHOSTS, Grid, IndexBox, Layout, Patches,
        transfer::{Images, Slot, Transfer},
    },
    parallel::ranks::share,
};

/// An interpolated velocity may pass the range of that at the nodes. This allows for that, and so do some more cells.
const OVERSHOOT: f64 = 1.5;
const SPARE_CELLS: f64 = 1.0;

/// The layers in which a rank's particles are born.
pub(super) fn born_in(layers: usize, ranks: usize, rank: usize) -> Range<usize> {
    share(layers, ranks, rank)
}

/// The layers before and after its own that a particle can reach, if its shift is within this range.
pub(crate) fn reach([low, high]: [f64; 2]) -> [i64; 2] {
    let (middle, half) = (low.midpoint(high), OVERSHOOT * 0.5 * (high - low) + SPARE_CELLS);
    let cell = |shift: f64| i64::from(shift.floor() as i32);
    [cell(middle - half) + 1 - GHOSTS as i64, cell(middle + half) + GHOSTS as i64]
}

/// Where each layer of a field of three components is stored, by its number in the period.
#[derive(Clone, Copy)]
pub(super) struct Layers<const D: usize> {
    pub layout: Layout<D>,
    /// The first layer that is stored, their number, and the number in a period.
    first: usize,
    pub count: usize,
    period: usize,
}

impl<const D: usize> Layers<D> {
    /// The layers of a field that has the whole grid.
    pub fn whole(grid: &Grid<D>) -> Self {
        let period = grid.axes[D - 1].len;
        Self { layout: grid.layout(3), first: 0, count: period, period }
    }

    /// The number of a layer among those that are stored. Only a flow that has blown up goes beyond them.
    #[inline(always)]
    pub fn stored(&self, layer: usize) -> usize {
        (layer + self.period * usize::from(layer < self.first) - self.first).min(self.count - 1)
    }

    /// The distance in memory from a component to the next. Its known bound lets the compiler drop bounds checks.
    #[inline(always)]
    pub fn pitch(&self) -> usize {
        self.layout.pitch % MAX_INDEX
    }

    /// Where a row starts in the first stored layer.
    pub fn row(&self, row: usize) -> usize {
        self.layout.index(std::array::from_fn(|a| if a == 1 { row } else { 0 }))
    }
}

/// A copy on each rank of the whole layers near those in which its particles are born.
pub(super) struct Window<const D: usize> {
    pub layers: Layers<D>,
    patches: Arc<Patches<D>>,
    /// Every rank's window, and every patch.
    slots: [Vec<Slot<D>>; 2],
}

impl<const D: usize> Window<D> {
    /// The window goes from this many layers after a rank's first to this many after its last.
    pub fn new(patches: &Arc<Patches<D>>, [before, after]: [i64; 2]) -> Self {
        let (whole, ranks) = (patches.whole(), patches.ranks());
        let mut layers = Layers::whole(whole);
        let nodes = |rank: usize| -> IndexBox<D> {
            let own = born_in(layers.period, ranks.count(), rank);
            let (first, len) =
                (own.start as i64 + before, (own.len() as i64 + after - before).min(layers.period as i64));
            whole.index_box().spanning(D - 1, [first, first + len - 1])
        };
        let Layout { strides, pitch, .. } = layers.layout;
        let slots: Vec<_> = (0..ranks.count())
            .map(|rank| Slot { nodes: nodes(rank), rank, start: layers.row(0), strides, pitch })
            .collect();
        let own = slots[ranks.rank()].nodes;
        (layers.first, layers.count) =
            (own.low[D - 1].rem_euclid(layers.period as i64) as usize, own.len(D - 1));
        Self { layers, patches: patches.clone(), slots: [slots, Slot::of_patches(patches, 3)] }
    }

    pub fn zeros<T: Real>(&self) -> Vec<T> {
        vec![T::zero(); (self.layers.count + 2 * GHOSTS) * self.layers.layout.strides[D - 1]]
    }

    pub fn copy_of<T: Real>(&self, field: &Field<T, D>) -> Vec<T> {
        let mut values = self.zeros();
        self.add(1, field.storage(), &mut values);
        values
    }

    pub fn add_to<T: Real>(&self, values: &[T], field: &mut Field<T, D>) {
        self.add(0, values, field.storage_mut());
    }

    /// Adds the windows to the patches (from side 0), or the patches to the windows (from side 1).
    fn add<T: Real>(&self, side: usize, sources: &[T], targets: &mut [T]) {
        let (ranks, images) =
            (self.patches.ranks(), Images { periods: self.patches.whole().periods(), has_ground: false });
        let transfer = Transfer::new(&self.slots[side], &self.slots[1 - side], images, ranks.rank());
        (0..3).for_each(|component| transfer.add(ranks, sources, targets, component, T::one()));
    }
}
