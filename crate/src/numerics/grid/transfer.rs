//! Adds boxes of nodes to other boxes: between ranks, across periods, and by reflection in a ground.

use std::array::from_fn;

use fearless_simd::dispatch;

use crate::numerics::{
    arithmetic::real::{Real, add_multiple, level, prefetch},
    grid::{IndexBox, Patches, Periods, Tile},
    parallel::{ranks::Ranks, threads::for_each_chunk},
};

/// The number of values that are worth a thread.
const BATCH: usize = 1 << 14;

/// A box of nodes, and where its rank stores it.
#[derive(Clone, Copy)]
pub(crate) struct Slot<const D: usize> {
    pub nodes: IndexBox<D>,
    pub rank: usize,
    /// The index of the first component at the lowest node.
    pub start: usize,
    /// The distance in memory from a node to the next along each axis, which is 1 along x, and between components.
    pub strides: [usize; D],
    pub pitch: usize,
}

impl<const D: usize> Slot<D> {
    /// Stores each rank's scalar tiles end to end. It returns the length of the storage on the rank `own` too.
    pub fn packed(tiles: impl IntoIterator<Item = Tile<D>>, own: usize) -> (Vec<Self>, usize) {
        let mut len = 0;
        let slot = |Tile { nodes, rank }| {
            let (start, strides) = (len, from_fn(|a| (0..a).map(|b| nodes.len(b)).product()));
            len += if rank == own { nodes.volume() as usize } else { 0 };
            Self { nodes, rank, start, strides, pitch: 0 }
        };
        (tiles.into_iter().map(slot).collect(), len)
    }

    /// The nodes of every patch, in a field of `width` components.
    pub fn of_patches(patches: &Patches<D>, width: usize) -> Vec<Self> {
        let mut own = patches.own.iter();
        let slot = |&Tile { nodes, rank }: &Tile<D>| {
            let layout = patches.whole().part(nodes).layout(width);
            let patch = if rank == patches.ranks().rank() { own.next() } else { None };
            let start = patch.map_or(0, |patch| patch.offset * width) + layout.index([0; D]);
            Self { nodes, rank, start, strides: layout.strides, pitch: layout.pitch }
        };
        patches.tiles.iter().map(slot).collect()
    }

    /// Other nodes in the same storage, such as a part of these or their ghosts.
    pub fn with_nodes(self, nodes: IndexBox<D>) -> Self {
        Self { nodes, start: self.index(nodes.low), ..self }
    }

    fn index(&self, node: [i64; D]) -> usize {
        let offset: i64 = (0..D).map(|a| (node[a] - self.nodes.low[a]) * self.strides[a] as i64).sum();
        self.start.wrapping_add_signed(offset as isize)
    }

    /// The first index of one component, given a row within a layer across the last axis, and that layer.
    pub fn row(&self, component: usize, row: usize, layer: usize) -> usize {
        self.start + component * self.pitch + row * self.strides[1] + layer * self.strides[D - 1]
    }

    /// The number of rows in such a layer.
    fn layer_rows(&self) -> usize {
        if D == 3 { self.nodes.len(1) } else { 1 }
    }

    /// The first index of each row of one component, from the last layer to the first if `is_reversed`.
    fn rows(&self, component: usize, is_reversed: bool) -> impl Iterator<Item = usize> {
        let layers = self.nodes.len(D - 1);
        let layer = move |n: usize| if is_reversed { layers - 1 - n } else { n };
        (0..layers)
            .flat_map(move |n| (0..self.layer_rows()).map(move |row| self.row(component, row, layer(n))))
    }

    /// Sets one component to zero.
    pub fn clear<T: Real>(&self, values: &mut [T], component: usize) {
        self.rows(component, false).for_each(|row| values[row..][..self.nodes.len(0)].fill(T::zero()));
    }
}

/// The images that a box has besides itself.
#[derive(Clone, Copy)]
pub(crate) struct Images<const D: usize> {
    pub periods: Periods<D>,
    /// Whether there is a ground between the nodes -1 and 0 of the last axis.
    pub has_ground: bool,
}

/// The reflection of a box in the ground.
pub(crate) fn mirrored<const D: usize>(nodes: IndexBox<D>) -> IndexBox<D> {
    nodes.spanning(D - 1, [-1 - nodes.high[D - 1], -1 - nodes.low[D - 1]])
}

impl<const D: usize> Images<D> {
    /// The parts of a box and its images that lie in a `region`. Each comes with the nodes of the box that it stands
    /// for, and with whether it is their reflection.
    pub fn of(
        self,
        nodes: IndexBox<D>,
        region: IndexBox<D>,
    ) -> impl Iterator<Item = (IndexBox<D>, IndexBox<D>, bool)> {
        [false, true].into_iter().take(1 + usize::from(self.has_ground)).flat_map(move |is_mirrored| {
            let reflect = move |nodes| if is_mirrored { mirrored(nodes) } else { nodes };
            let images = reflect(nodes).images_in(region, self.periods);
            images.map(move |(part, shift)| {
                (part, reflect(part.shifted(shift.map(|cells| -cells))), is_mirrored)
            })
        })
    }
}

/// Two boxes of one shape.
struct Link<const D: usize> {
    from: Slot<D>,
    to: Slot<D>,
    is_mirrored: bool,
}

/// The links that start or end on this rank. All ranks list theirs in one order.
pub(crate) struct Transfer<const D: usize>(Vec<Link<D>>);

impl<const D: usize> Transfer<D> {
    pub const NONE: Self = Self(Vec::new());

    pub fn new(sources: &[Slot<D>], targets: &[Slot<D>], images: Images<D>, own: usize) -> Self {
        let mut transfer = Self::NONE;
        for target in targets {
            for source in sources.iter().filter(|source| source.rank == own || target.rank == own) {
                transfer.link(source, target, images);
            }
        }
        transfer
    }

    pub fn link(&mut self, source: &Slot<D>, target: &Slot<D>, images: Images<D>) {
        for (to, from, is_mirrored) in images.of(source.nodes, target.nodes) {
            self.0.push(Link { from: source.with_nodes(from), to: target.with_nodes(to), is_mirrored });
        }
    }

    /// Adds a component of the sources to that of the targets. A reflection is multiplied by `parity`.
    pub fn add<T: Real>(&self, ranks: &Ranks, sources: &[T], targets: &mut [T], component: usize, parity: T) {
        let (own, mut outbox) = (ranks.rank(), Vec::new());
        if !ranks.is_alone() {
            outbox.resize(ranks.count(), Vec::new());
        }
        for Link { from, to, is_mirrored } in
            self.0.iter().filter(|link| link.from.rank == own && link.to.rank != own)
        {
            for row in from.rows(component, *is_mirrored) {
                outbox[to.rank].extend_from_slice(&sources[row..][..from.nodes.len(0)]);
            }
        }
        let (inbox, mut read) = (ranks.exchange(outbox), Vec::new());
        read.resize(inbox.len(), 0);
        for link @ Link { from, to, is_mirrored } in self.0.iter().filter(|link| link.to.rank == own) {
            let sign = if *is_mirrored { parity } else { T::one() };
            if from.rank == own {
                link.add(sources, targets, component, sign);
                continue;
            }
            for row in to.rows(component, false) {
                let values = &inbox[from.rank][read[from.rank]..];
                dispatch!(level(), simd => add_multiple(simd, &mut targets[row..][..to.nodes.len(0)], sign, values));
                read[from.rank] += to.nodes.len(0);
            }
        }
    }
}

impl<const D: usize> Link<D> {
    fn add<T: Real>(&self, sources: &[T], targets: &mut [T], component: usize, sign: T) {
        let Self { from, to, is_mirrored } = self;
        let (len, rows, layers) = (to.nodes.len(0), to.layer_rows(), to.nodes.len(D - 1));
        let targets = &mut targets[to.row(component, 0, 0)..to.row(component, rows - 1, layers - 1) + len];
        for_each_chunk(targets, to.strides[D - 1], BATCH.div_ceil(len * rows), &|n, layer| {
            let values = &sources[from.row(component, 0, if *is_mirrored { layers - 1 - n } else { n })..];
            dispatch!(level(), simd => for row in 0..rows {
                prefetch(simd, values, (row + 4) * from.strides[1], len);
                prefetch(simd, layer, (row + 4) * to.strides[1], len);
                add_multiple(simd, &mut layer[row * to.strides[1]..][..len], sign, &values[row * from.strides[1]..]);
            });
        });
    }
}
