//! Covers the parts of a lattice that are needed with a few large boxes, and shares those among ranks.
//!
//! The needed nodes are cut in two by a plane, and each side again, for as long as that lowers the cost. This is
//! the clustering of Berger and Rigoutsos (IEEE Trans. Syst. Man Cybern. 21, 1991), with a cost in place of their
//! filling ratio. Ranks are balanced by the same cuts, which is recursive coordinate bisection.

use std::ops::RangeInclusive;

use super::{IndexBox, Periods, Tile};

/// A box is not cut further if a single demand fills this fraction of it.
const FILLED: f64 = 0.85;

/// A cut between ranks may miss an even share of the work by this fraction, to pass through a gap.
const IMBALANCE: f64 = 0.03;

/// The cost of a box apart from its nodes, in nodes.
const BOX_COST: f64 = 2000.0;

/// Nodes that must be covered. Demands may overlap.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand<const D: usize> {
    pub nodes: IndexBox<D>,
    /// The work that goes with these nodes, in any unit.
    pub work: f64,
}

impl<const D: usize> Demand<D> {
    /// A demand whose work is its number of nodes.
    pub fn of(nodes: IndexBox<D>) -> Self {
        Self { nodes, work: nodes.volume() }
    }

    /// The part that lies in a box, with its share of the work.
    pub fn within(self, region: IndexBox<D>) -> Option<Self> {
        let nodes = self.nodes.intersection(region);
        (!nodes.is_empty()).then(|| Self { nodes, work: self.work * nodes.volume() / self.nodes.volume() })
    }
}

/// What a box costs, and where it may be cut.
#[derive(Clone, Copy)]
pub(crate) struct Cover<const D: usize> {
    /// A box costs as much as if it had this many more nodes along each axis.
    pub halo: i64,
    pub periods: Periods<D>,
    /// Along each axis, the lowest node at which a cut may start a new box.
    pub lowest_cuts: [i64; D],
}

/// A plane across an axis, by the first node after it.
#[derive(Clone, Copy)]
struct Cut {
    axis: usize,
    node: i64,
}

impl<const D: usize> Cover<D> {
    /// The cost of a box, in nodes.
    pub fn cost(&self, nodes: IndexBox<D>) -> f64 {
        let len =
            |a: usize| (nodes.len(a) as i64 + self.halo).min(self.periods[a].unwrap_or(i64::MAX)) as f64;
        if nodes.is_empty() { 0.0 } else { BOX_COST + (0..D).map(len).product::<f64>() }
    }

    /// Boxes that hold every node of the demands and do not overlap, in the order of their ranks.
    pub fn tiles(&self, demands: impl IntoIterator<Item = Demand<D>>, ranks: usize) -> Vec<Tile<D>> {
        let pieces = |Demand { nodes, work }: Demand<D>| {
            nodes
                .wrapped(self.periods)
                .map(move |piece| Demand { nodes: piece, work: work * piece.volume() / nodes.volume() })
        };
        let mut tiles = Vec::new();
        self.share(demands.into_iter().flat_map(pieces).collect(), [0, ranks], &mut tiles);
        tiles
    }

    /// Adds the tiles of the ranks from `first` up to `end`.
    fn share(&self, demands: Vec<Demand<D>>, [first, end]: [usize; 2], tiles: &mut Vec<Tile<D>>) {
        let middle = first.midpoint(end);
        let fraction = (middle - first) as f64 / (end - first) as f64;
        let planes = |axis: usize| {
            let [low, high] =
                [-1.0, 1.0].map(|side| plane_after(&demands, axis, fraction * (1.0 + side * IMBALANCE)));
            low..=high
        };
        match (middle > first).then(|| self.cheapest_cut(&demands, &planes)).flatten() {
            Some((cut, _)) => {
                let [before, after] = split(&demands, cut);
                self.share(before, [first, middle], tiles);
                self.share(after, [middle, end], tiles);
            }
            None => tiles.extend(self.boxes(&demands).into_iter().map(|nodes| Tile { nodes, rank: first })),
        }
    }

    /// The cheapest boxes that bisection finds.
    fn boxes(&self, demands: &[Demand<D>]) -> Vec<IndexBox<D>> {
        let bounds = bounds(demands);
        if demands.iter().any(|demand| demand.nodes.volume() >= FILLED * bounds.volume()) {
            return vec![bounds];
        }
        let gainful = self
            .cheapest_cut(demands, &|_| i64::MIN..=i64::MAX)
            .filter(|&(_, cost)| cost < self.cost(bounds));
        // The first cut of a ring gains nothing, but the cuts of its halves do.
        let halving = || {
            let middles =
                (0..D).map(|axis| Cut { axis, node: bounds.low[axis] + bounds.len(axis) as i64 / 2 });
            let allowed = middles.filter(|cut| cut.node >= self.lowest_cuts[cut.axis]);
            allowed
                .max_by_key(|cut| bounds.len(cut.axis))
                .filter(|cut| bounds.len(cut.axis) as i64 > 4 * self.halo)
        };
        let Some(cut) = gainful.map(|(cut, _)| cut).or_else(halving) else {
            return Vec::from_iter((!bounds.is_empty()).then_some(bounds));
        };
        let boxes = split(demands, cut).map(|side| self.boxes(&side)).concat();
        let is_cheaper = boxes.iter().map(|&nodes| self.cost(nodes)).sum::<f64>() < self.cost(bounds);
        if is_cheaper { boxes } else { vec![bounds] }
    }

    /// The cut that leaves the cheapest pair of bounding boxes, with their cost, among the `planes` across each axis.
    fn cheapest_cut(
        &self,
        demands: &[Demand<D>],
        planes: &dyn Fn(usize) -> RangeInclusive<i64>,
    ) -> Option<(Cut, f64)> {
        let (bounds, mut best) = (bounds(demands), None::<(Cut, f64)>);
        for axis in (0..D).filter(|_| !demands.is_empty()) {
            let planes = planes(axis);
            let first = (*planes.start()).max(bounds.low[axis] + 1).max(self.lowest_cuts[axis]);
            let last = (*planes.end()).min(bounds.high[axis]);
            // The bounds of the demands that start before a plane, and of those that end after it.
            let starts = running_bounds(demands, |nodes| nodes.low[axis]);
            let ends = running_bounds(demands, |nodes| -nodes.high[axis]);
            let before = |list: &[(i64, IndexBox<D>)], key: i64| {
                list[list.partition_point(|entry| entry.0 < key) - 1].1
            };
            let edges = starts.iter().map(|entry| entry.0).chain(ends.iter().map(|entry| 1 - entry.0));
            for node in edges.chain([first]).filter(|node| (first..=last).contains(node)) {
                let cut = Cut { axis, node };
                let [low, high] = cut.sides();
                let cost = self.cost(before(&starts, node).intersection(low))
                    + self.cost(before(&ends, 1 - node).intersection(high));
                if best.is_none_or(|(_, least)| cost < least) {
                    best = Some((cut, cost));
                }
            }
        }
        best
    }
}

impl Cut {
    fn sides<const D: usize>(self) -> [IndexBox<D>; 2] {
        let all = IndexBox { low: [i64::MIN; D], high: [i64::MAX; D] };
        [[i64::MIN, self.node - 1], [self.node, i64::MAX]].map(|ends| all.spanning(self.axis, ends))
    }
}

fn bounds<const D: usize>(demands: &[Demand<D>]) -> IndexBox<D> {
    IndexBox::around(demands.iter().map(|demand| demand.nodes))
}

fn split<const D: usize>(demands: &[Demand<D>], cut: Cut) -> [Vec<Demand<D>>; 2] {
    cut.sides().map(|side| demands.iter().filter_map(|demand| demand.within(side)).collect())
}

/// Each value of a `key` in rising order, with the bounds of the demands that have at most that value.
fn running_bounds<const D: usize>(
    demands: &[Demand<D>],
    key: impl Fn(&IndexBox<D>) -> i64,
) -> Vec<(i64, IndexBox<D>)> {
    let mut keys: Vec<_> = demands.iter().enumerate().map(|(n, demand)| (key(&demand.nodes), n)).collect();
    keys.sort_unstable();
    let mut bounds = IndexBox::EMPTY;
    let entry = |equal: &[(i64, usize)]| {
        bounds = equal.iter().fold(bounds, |bounds, &(_, n)| bounds.union(demands[n].nodes));
        (equal[0].0, bounds)
    };
    keys.chunk_by(|a, b| a.0 == b.0).map(entry).collect()
}

/// The first plane across an axis that has at least a `fraction` of the work before it.
fn plane_after<const D: usize>(demands: &[Demand<D>], axis: usize, fraction: f64) -> i64 {
    let work_before = |node: i64| -> f64 {
        demands
            .iter()
            .filter_map(|demand| demand.within(Cut { axis, node }.sides()[0]))
            .map(|part| part.work)
            .sum()
    };
    let (mut low, mut high) = (bounds(demands).low[axis], bounds(demands).high[axis] + 1);
    let wanted = fraction * work_before(high);
    while low + 1 < high {
        let middle = low.midpoint(high);
        if work_before(middle) < wanted { low = middle } else { high = middle }
    }
    high
}

#[cfg(test)]
mod tests {
    use std::{array::from_fn, f64::consts::TAU};

    use super::*;
    use crate::numerics::arithmetic::random::uniform;

    const OPEN: Cover<3> = Cover { halo: 16, periods: [None; 3], lowest_cuts: [i64::MIN; 3] };

    fn cube(centre: [f64; 3], half: i64) -> Demand<3> {
        Demand::of(IndexBox::from_ends(centre.map(|x| [x as i64 - half, x as i64 + half])))
    }

    fn tilted_ring() -> Vec<Demand<3>> {
        let point = |turn: f64| [600.0 * turn.cos(), 420.0 * turn.sin(), 420.0 * turn.sin()];
        (0..800).map(|n| cube(point(TAU * f64::from(n) / 800.0), 16)).collect()
    }

    #[test]
    fn tiles_hold_every_demand_once_and_respect_the_lowest_cuts() {
        for seed in 0..60 {
            let periods = from_fn(|a| (seed >> a & 1 == 1 && a < 2).then_some(150));
            let cover = Cover { periods, lowest_cuts: [i64::MIN, i64::MIN, 40], ..OPEN };
            let random = |n: u64| cube(from_fn(|a| 300.0 * uniform(seed, &[n, a as u64])), n as i64 % 5 * 7);
            let demands: Vec<_> = (0..=seed).map(random).collect();
            let tiles = cover.tiles(demands.iter().copied(), 1 + seed as usize % 7);
            assert!(tiles.is_sorted_by_key(|tile| tile.rank));
            for (n, tile) in tiles.iter().enumerate() {
                assert!(tiles[..n].iter().all(|other| other.nodes.intersection(tile.nodes).is_empty()));
            }
            for piece in demands.iter().flat_map(|demand| demand.nodes.wrapped(periods)) {
                let parts: Vec<_> = tiles
                    .iter()
                    .map(|tile| tile.nodes.intersection(piece))
                    .filter(|part| !part.is_empty())
                    .collect();
                assert_eq!(parts.iter().map(IndexBox::volume).sum::<f64>(), piece.volume());
                assert!(parts.iter().all(|part| part.low[2] == piece.low[2] || part.low[2] >= 40));
            }
        }
    }

    #[test]
    fn distant_clumps_get_a_box_each_and_a_solid_one_stays_whole() {
        let clump = |x: f64| {
            (0..27).map(move |n| cube([n % 3, n / 3 % 3, n / 9].map(|i| x + 20.0 * f64::from(i)), 12))
        };
        assert_eq!(OPEN.tiles(clump(0.0), 1).len(), 1);
        let apart = OPEN.tiles(clump(0.0).chain(clump(1000.0)), 2);
        assert_eq!(
            apart.iter().map(|tile| (tile.nodes.len(0), tile.rank)).collect::<Vec<_>>(),
            [(65, 0), (65, 1)]
        );
    }

    #[test]
    fn a_thin_ring_takes_a_few_times_its_own_volume() {
        // The tube is 3,750 nodes long and about 43 across, and its bounding box is 130 times as large.
        let nodes: f64 = OPEN.tiles(tilted_ring(), 1).iter().map(|tile| tile.nodes.volume()).sum();
        assert!(nodes < 3.0 * 3750.0 * 43.0 * 43.0, "{nodes}");
    }

    #[test]
    fn ranks_get_equal_work() {
        let demands = tilted_ring();
        for ranks in [2, 3, 8, 13] {
            let mut work = vec![0.0; ranks];
            for tile in OPEN.tiles(demands.iter().copied(), ranks) {
                work[tile.rank] += demands
                    .iter()
                    .filter_map(|demand| demand.within(tile.nodes))
                    .map(|part| part.work)
                    .sum::<f64>();
            }
            // Each of up to four cuts may be off by the allowance, and by a layer of nodes.
            let mean = work.iter().sum::<f64>() / ranks as f64;
            assert!(work.iter().all(|work| (work / mean - 1.0).abs() < 5.0 * IMBALANCE), "{work:?}");
        }
    }
}
