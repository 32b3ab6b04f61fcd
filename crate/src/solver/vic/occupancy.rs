//! Where a flow has particles, summarised coarsely enough for every rank to hold all of it.

use std::{array::from_fn, collections::BTreeMap};

use crate::numerics::{
    arithmetic::real::Real,
    grid::{Field, IndexBox, LANES, cover::Demand},
    parallel::ranks::Ranks,
};

/// The bins are made coarser while the ranks together have more than this many.
const MAX_BINS: usize = 1 << 14;

/// A rank is always allowed this many bins.
const MIN_BINS: usize = 32;

/// A node that holds a particle costs about twice as much as an empty one, and a bin has about this many nodes.
const WORK_OF_A_BIN: f64 = 400.0;

/// For each bin of the lattice: a box round the particles that count as in it, and their number.
#[derive(Default)]
pub(super) struct Occupancy<const D: usize>(BTreeMap<[i64; D], Demand<D>>);

impl<const D: usize> Occupancy<D> {
    /// Adds a `count` of particles, which lie in these `cells`.
    pub fn add(&mut self, cells: IndexBox<D>, count: usize) {
        let bin = from_fn(|a| cells.low[a].div_euclid(if a == 0 || D == 2 { LANES as i64 } else { 6 }));
        let empty = Demand { nodes: cells, work: WORK_OF_A_BIN };
        merge(self.0.entry(bin).or_insert(empty), Demand { nodes: cells, work: count as f64 });
    }

    /// Adds the nodes at which a field is not zero.
    pub fn add_support<T: Real>(&mut self, field: &Field<T, D>) {
        for view in field.views() {
            for (start, c) in (0..view.grid.rows())
                .flat_map(|row| (0..field.width).map(move |c| (view.grid.row_start(row), c)))
            {
                let node = view.grid.lattice_node(start);
                for (first, values) in
                    (node[0]..).step_by(LANES).zip(view.from(start, c)[..view.grid.axes[0].len].chunks(LANES))
                {
                    let is_occupied = |value: &T| !value.is_zero();
                    if let Some((low, high)) =
                        values.iter().position(is_occupied).zip(values.iter().rposition(is_occupied))
                    {
                        let cells = IndexBox { low: node, high: node }
                            .spanning(0, [low, high].map(|i| first + i as i64));
                        self.add(cells, (high + 1 - low) / field.width);
                    }
                }
            }
        }
    }

    /// The boxes of all ranks, followed by some `regions` that they all know.
    pub fn demands(mut self, ranks: &Ranks, regions: &[IndexBox<D>]) -> Vec<Demand<D>> {
        while self.0.len() > (MAX_BINS / ranks.count()).max(MIN_BINS) {
            for (bin, demand) in std::mem::take(&mut self.0) {
                merge(self.0.entry(bin.map(|n| n >> 1)).or_insert(Demand { work: 0.0, ..demand }), demand);
            }
        }
        let numbers =
            self.0.values().map(|Demand { nodes, work }| [nodes.low, nodes.high, [*work as i64; D]]);
        let all = ranks.concatenate(numbers.collect()).into_iter();
        let regions = regions.iter().filter(|nodes| !nodes.is_empty()).map(|&nodes| Demand::of(nodes));
        all.map(|[low, high, work]| Demand { nodes: IndexBox { low, high }, work: work[0] as f64 })
            .chain(regions)
            .collect()
    }
}

fn merge<const D: usize>(sum: &mut Demand<D>, other: Demand<D>) {
    *sum = Demand { nodes: sum.nodes.union(other.nodes), work: sum.work + other.work };
}
