//! A sum on one lattice, and the cheapest way to divide it between that lattice and a coarser one.

use super::{
    Lattice,
    face::Face,
    split::Split,
    window::{Window, sources_near},
};
use crate::numerics::{
    grid::{
        cover::{Cover, Demand},
        transfer::Slot,
    },
    parallel::ranks::Ranks,
};

/// The ratios that a coarser spacing may have to a finer one.
const RATIOS: [i64; 3] = [2, 3, 4];

/// The boxes of a lattice that have sources, which may overlap, and those where ψ is wanted, which may not.
pub(super) struct Problem<const D: usize> {
    pub lattice: Lattice<D>,
    pub sources: Vec<Slot<D>>,
    pub targets: Vec<Slot<D>>,
}

/// A way to split a problem into short-ranged sums and a coarser problem.
pub(super) struct Division<const D: usize> {
    pub split: Split<D>,
    /// Each target that has sources near it is in one of these lists.
    pub windows: Vec<(Window<D>, Slot<D>)>,
    pub faces: Vec<(Face<D>, Slot<D>)>,
    pub coarse: Problem<D>,
    /// The lengths of this rank's storage for the coarse sources and targets.
    pub lens: [usize; 2],
}

impl<const D: usize> Division<D> {
    /// The cost of its short-ranged sums.
    fn cost(&self) -> f64 {
        self.windows
            .iter()
            .map(|(window, _)| window.cost())
            .chain(self.faces.iter().map(|(face, _)| face.cost()))
            .sum()
    }
}

impl<const D: usize> Problem<D> {
    fn divide(&self, ratio: i64, tolerance: f64, ranks: &Ranks) -> Division<D> {
        let (split, mut windows, mut faces) =
            (Split::new(self.lattice, ratio, tolerance), Vec::new(), Vec::new());
        for target in &self.targets {
            let Some(near) = sources_near(&self.lattice, &self.sources, target, split.reach) else {
                continue;
            };
            match Face::new(&self.lattice, &split, target, near) {
                Some(face) => faces.push((face, *target)),
                None => windows.push((Window::near(&self.lattice, target, near, split.reach), *target)),
            }
        }
        let halo = split.reach.into_iter().min().unwrap_or(0) * 3 / 2;
        let cover = Cover { halo, periods: split.coarse.images.periods, lowest_cuts: [i64::MIN; D] };
        let [(sources, source_len), (targets, target_len)] = [&self.sources, &self.targets].map(|slots| {
            let demands: Vec<_> = slots.iter().map(|slot| Demand::of(split.footprint(slot.nodes))).collect();
            // A rank with a box much smaller than its halo would only add messages.
            let boxes =
                demands.iter().map(|demand| demand.work).sum::<f64>() / (2.0 * halo as f64).powi(D as i32);
            Slot::packed(cover.tiles(demands, (boxes as usize).clamp(1, ranks.count())), ranks.rank())
        });
        Division {
            windows,
            faces,
            coarse: Problem { lattice: split.coarse, sources, targets },
            lens: [source_len, target_len],
            split,
        }
    }

    /// The cost of solving it in one window, for which the other ranks would wait.
    pub fn direct_cost(&self, ranks: &Ranks) -> f64 {
        Window::all(&self.lattice, &self.sources, &self.targets).cost() * ranks.count() as f64
    }

    /// The cheapest division, with an estimate of its cost that looks one level further.
    pub fn best_division(&self, tolerance: f64, ranks: &Ranks) -> (Division<D>, f64) {
        let priced = RATIOS.map(|ratio| {
            let division = self.divide(ratio, tolerance, ranks);
            let (next, direct) =
                (division.coarse.divide(RATIOS[1], tolerance, ranks), division.coarse.direct_cost(ranks));
            let total = division.cost() + direct.min(next.cost() + next.coarse.direct_cost(ranks));
            // A huge bounding box falls to later levels whatever the ratio, so it must not decide the ratio.
            let local = division.cost() + direct.min(2.0 * next.cost());
            (division, total, local)
        });
        let (division, total, _) =
            priced.into_iter().min_by(|a, b| a.2.total_cmp(&b.2)).expect("there are ratios");
        (division, total)
    }
}
