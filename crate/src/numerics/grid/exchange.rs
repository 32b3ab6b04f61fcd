//! Copies of nodes from patches to patches, on the same rank or between ranks.
//!
//! One mechanism fills ghost layers, folds them back after a deposit, and moves a field to a new set of patches.

use std::ops::Range;

use super::{Grid, IndexBox, Patches, patches::Patch};
use crate::numerics::{arithmetic::real::Real, parallel::ranks::Ranks};

/// Consecutive nodes along x, by their place in the storage of a scalar field.
struct Run {
    /// Where the stored row starts, and its length.
    row: usize,
    pitch: usize,
    columns: Range<usize>,
}

/// The ranges of storage that some runs have in a field of `width` components.
fn ranges(runs: &[Run], width: usize) -> impl Iterator<Item = Range<usize>> {
    runs.iter().flat_map(move |Run { row, pitch, columns }| {
        (0..width)
            .map(move |c| row * width + c * pitch)
            .map(|start| start + columns.start..start + columns.end)
    })
}

/// What every rank sends to the one whose number is greater by `distance`, cyclically.
struct Round {
    distance: usize,
    /// The nodes that this rank sends, and those that it receives.
    sides: [Vec<Run>; 2],
}

/// Whether an exchange copies from its sources to its targets, or adds the targets to the sources.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Copy,
    AddBack,
}

/// Lists the boxes that a target patch takes from a source patch, each with its shift from the source's nodes.
type Overlaps<'a, const D: usize> = &'a dyn Fn(&Grid<D>, &Grid<D>) -> Vec<(IndexBox<D>, [i64; D])>;

/// A plan of copies, for fields of any width.
///
/// Every rank takes the rounds in the same order, and so none waits for ever. It talks only to ranks that it overlaps.
#[derive(Default)]
pub(super) struct Exchange(Vec<Round>);

impl Exchange {
    /// Plans the copies from the nodes of each patch to the ghosts of its neighbours.
    pub fn of_ghosts<const D: usize>(patches: &Patches<D>) -> Self {
        Self::new(patches, patches, &|target, source| patches.ghosts_from(target, source))
    }

    /// Plans the copies from one set of patches to another on the same lattice, wherever both have nodes.
    pub fn between<const D: usize>(sources: &Patches<D>, targets: &Patches<D>) -> Self {
        Self::new(sources, targets, &|target, source| {
            let common = target.index_box().intersection(source.index_box());
            if common.is_empty() { Vec::new() } else { vec![(common, [0; D])] }
        })
    }

    fn new<const D: usize>(sources: &Patches<D>, targets: &Patches<D>, overlaps: Overlaps<'_, D>) -> Self {
        let (rank, count, mut rounds) = (sources.ranks().rank(), sources.ranks().count(), Vec::new());
        for distance in 0..count {
            // Both ends of a message list its boxes by target patch and then by source patch.
            let (mut sent, mut received) = (Vec::new(), Vec::new());
            for target in targets.of_rank((rank + distance) % count) {
                for source in &sources.own {
                    for (nodes, shift) in overlaps(&target, &source.grid) {
                        add_runs(&mut sent, source, nodes.shifted(shift.map(|cells| -cells)));
                    }
                }
            }
            for target in &targets.own {
                for source in sources.of_rank((rank + count - distance) % count) {
                    for (nodes, _) in overlaps(&target.grid, &source) {
                        add_runs(&mut received, target, nodes);
                    }
                }
            }
            if !(sent.is_empty() && received.is_empty()) {
                rounds.push(Round { distance, sides: [sent, received] });
            }
        }
        Self(rounds)
    }

    /// Writes into `field`. It reads from `source`, or else from other nodes of that same field.
    pub fn run<T: Real>(
        &self,
        ranks: &Ranks,
        direction: Direction,
        source: Option<&[T]>,
        field: &mut [T],
        width: usize,
    ) {
        let receive = if direction == Direction::Copy { <[T]>::copy_from_slice } else { add };
        for Round { distance, sides: [sources, targets] } in &self.0 {
            let (rank, count) = (ranks.rank(), ranks.count());
            let (read, written, distance) = match direction {
                Direction::Copy => (sources, targets, *distance),
                Direction::AddBack => (targets, sources, (count - distance) % count),
            };
            if distance == 0 || ranks.is_alone() {
                for (from, to) in ranges(read, width).zip(ranges(written, width)) {
                    if let Some(source) = source {
                        receive(&mut field[to], &source[from]);
                    } else {
                        let [to, from] = field.get_disjoint_mut([to, from]).expect("a ghost is not a node");
                        receive(to, from);
                    }
                }
                continue;
            }
            let len = |runs: &[Run]| width * runs.iter().map(|run| run.columns.len()).sum::<usize>();
            let (mut sent, mut received) = (Vec::with_capacity(len(read)), vec![T::zero(); len(written)]);
            ranges(read, width).for_each(|from| sent.extend_from_slice(&source.unwrap_or(field)[from]));
            ranks.shift(
                (!sent.is_empty()).then_some((&sent[..], (rank + distance) % count)),
                (!received.is_empty()).then_some((&mut received[..], (rank + count - distance) % count)),
            );
            let mut rest = &received[..];
            for to in ranges(written, width) {
                let values;
                (values, rest) = rest.split_at(to.len());
                receive(&mut field[to], values);
            }
        }
    }
}

/// Appends the rows of a box, which may reach into the patch's ghosts.
fn add_runs<const D: usize>(runs: &mut Vec<Run>, patch: &Patch<D>, nodes: IndexBox<D>) {
    let layout = patch.grid.layout(1);
    for first in nodes.rows() {
        let (at, pitch) = (patch.grid.index_of(&layout, first), layout.pitch);
        let column = at % pitch;
        runs.push(Run { row: patch.offset + at - column, pitch, columns: column..column + nodes.len(0) });
    }
}

pub(super) fn add<T: Real>(sums: &mut [T], values: &[T]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += *value);
}
