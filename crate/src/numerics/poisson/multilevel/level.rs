//! One lattice of the multilevel sum, with the plan of its work and all the coarser lattices.

use super::{
    face::FacePlan,
    problem::{Division, Problem},
    smoothing::Smoothing,
    split::Split,
    window::Window,
};
use crate::numerics::{
    arithmetic::real::Real,
    grid::{
        Tile,
        transfer::{Images, Slot, Transfer},
    },
    parallel::{blocks::Blocks, ranks::Ranks},
    poisson::padded::{Kernel, Plan},
};

/// The way to a coarser level and back.
struct Coarser<T, const D: usize> {
    level: Level<T, D>,
    /// The lengths of its sources and of its targets.
    lens: [usize; 2],
    restrictions: Vec<Smoothing<T, D>>,
    prolongations: Vec<Smoothing<T, D>>,
    /// From the footprints of the sources to its sources, and from its targets to the footprints of the targets.
    transfers: [Transfer<D>; 2],
    /// The length of the footprints of the sources or of the targets, whichever is longer.
    footprint_len: usize,
}

pub(super) struct Level<T, const D: usize> {
    /// This rank's targets.
    targets: Vec<Slot<D>>,
    /// The plans of this rank's windows and faces, each with the index at which it is stored, and the length of them all.
    convolutions: Vec<(Plan<T, D>, usize)>,
    faces: Vec<(FacePlan<T>, usize)>,
    window_len: usize,
    /// From the sources to the windows, and from those to the targets.
    gather: Transfer<D>,
    scatter: Transfer<D>,
    coarser: Option<Box<Coarser<T, D>>>,
}

impl<T: Real, const D: usize> Level<T, D> {
    /// Plans a problem that has sources and targets. The finer levels have taken the integral up to the time `elapsed`.
    pub fn new(problem: &Problem<D>, tolerance: f64, ranks: &Ranks, elapsed: f64) -> Self {
        let (Problem { lattice, sources, targets }, own) = (problem, ranks.rank());
        let (division, cost) = problem.best_division(tolerance, ranks);
        let (windows, kernel, coarser): (Vec<_>, _, _) =
            if elapsed > 0.0 && problem.direct_cost(ranks) <= cost {
                // The finer levels have each responded to the mean of a periodic box, which must induce nothing.
                let window = Window::all(lattice, sources, targets);
                (vec![(window, &targets[..])], Kernel { mean: -elapsed, ..Kernel::POISSON }, None)
            } else {
                let time = division.split.time();
                let windows =
                    division.windows.iter().map(|(window, target)| (*window, std::slice::from_ref(target)));
                let level = Self::new(&division.coarse, tolerance, ranks, elapsed + time);
                (
                    windows.collect(),
                    Kernel { until: time, mean: time },
                    Some(Box::new(Coarser::new(problem, &division, level, own))),
                )
            };

        let (mut convolutions, mut window_len, mut inlets, mut scatter) =
            (Vec::new(), 0, Vec::new(), Transfer::NONE);
        for (window, served) in windows {
            let slot = window.slot(window_len);
            inlets.push(slot.with_nodes(window.sources));
            for target in served.iter().filter(|target| window.rank == own || target.rank == own) {
                scatter.link(
                    &slot,
                    &target.with_nodes(target.nodes.intersection(window.targets)),
                    window.images(lattice),
                );
            }
            if window.rank == own {
                let plan = Plan::new(&Blocks::new(&Ranks::default(), window.grid, 0), 1, None, kernel);
                convolutions.push((plan, window_len));
                window_len += window.grid.layout(1).len;
            }
        }
        let (split, mut faces) = (&division.split, Vec::new());
        for (face, target) in division.faces.iter().filter(|_| coarser.is_some()) {
            let ([inlet, outlet], len) = face.slots(window_len);
            inlets.push(inlet);
            if face.rank == own {
                scatter.link(&outlet, target, Images { periods: [None; D], has_ground: false });
                faces.push((FacePlan::new(face, lattice.spacing, split.reach, split.decay), window_len));
                window_len += len;
            }
        }
        Self {
            faces,
            targets: targets.iter().copied().filter(|target| target.rank == own).collect(),
            convolutions,
            window_len,
            gather: Transfer::new(sources, &inlets, lattice.images, own),
            scatter,
            coarser,
        }
    }

    /// The least length of the working space.
    pub fn work_len(&self) -> usize {
        let spectra = self.convolutions.iter().map(|(plan, _)| plan.work_len());
        let spectra = spectra.chain(self.faces.iter().map(|(plan, _)| plan.work_len()));
        self.window_len
            + spectra.chain(self.coarser.iter().map(|coarser| coarser.work_len())).fold(0, usize::max)
    }

    /// Writes one component of ψ on the targets. Without a `source`, the `solution` holds the source on entry.
    pub fn sum(
        &self,
        ranks: &Ranks,
        source: Option<&[T]>,
        solution: &mut [T],
        (component, parity): (usize, T),
        work: &mut [T],
    ) {
        let (windows, work) = work.split_at_mut(self.window_len);
        windows.fill(T::zero());
        self.gather.add(ranks, source.unwrap_or(solution), windows, component, parity);
        for (plan, offset) in &self.convolutions {
            plan.convolve(&windows[*offset..], 0, 1.0, work);
            plan.recover(work, &mut windows[*offset..], 0);
        }
        self.faces.iter().for_each(|(plan, offset)| plan.apply(&mut windows[*offset..], work));
        match &self.coarser {
            Some(coarser) => coarser.sum(ranks, source, solution, (component, parity), work),
            None => self.targets.iter().for_each(|target| target.clear(solution, component)),
        }
        self.scatter.add(ranks, windows, solution, component, parity);
    }
}

impl<T: Real, const D: usize> Coarser<T, D> {
    fn new(
        fine: &Problem<D>,
        Division { split, coarse, lens, .. }: &Division<D>,
        level: Level<T, D>,
        own: usize,
    ) -> Self {
        let [(sources, source_len), (targets, target_len)] = [&fine.sources, &fine.targets].map(|slots| {
            Slot::packed(
                slots.iter().map(|slot| Tile { nodes: split.footprint(slot.nodes), rank: slot.rank }),
                own,
            )
        });
        let smoothings =
            |slots: &[Slot<D>], footprints: &[Slot<D>], plan: fn(&Split<D>, Slot<D>, Slot<D>) -> _| {
                let pairs = slots.iter().zip(footprints).filter(|(slot, _)| slot.rank == own);
                pairs.map(|(slot, footprint)| plan(split, *slot, *footprint)).collect()
            };
        // The coarse sources leave out their reflections, which each window adds for itself.
        let images = Images { has_ground: false, ..coarse.lattice.images };
        Self {
            level,
            lens: *lens,
            restrictions: smoothings(&fine.sources, &sources, Smoothing::down),
            prolongations: smoothings(&fine.targets, &targets, Smoothing::up),
            transfers: [
                Transfer::new(&sources, &coarse.sources, images, own),
                Transfer::new(&coarse.targets, &targets, images, own),
            ],
            footprint_len: source_len.max(target_len),
        }
    }

    fn work_len(&self) -> usize {
        let smoothing =
            self.restrictions.iter().chain(&self.prolongations).map(Smoothing::work_len).fold(0, usize::max);
        self.lens[0] + self.lens[1] + self.level.work_len().max(self.footprint_len + smoothing)
    }

    /// Writes the smooth part of ψ on the finer level's targets.
    fn sum(
        &self,
        ranks: &Ranks,
        source: Option<&[T]>,
        solution: &mut [T],
        (component, parity): (usize, T),
        work: &mut [T],
    ) {
        let (coarse_source, work) = work.split_at_mut(self.lens[0]);
        let (coarse_solution, work) = work.split_at_mut(self.lens[1]);

        let (footprints, spare) = work.split_at_mut(self.footprint_len);
        for smoothing in &self.restrictions {
            smoothing.restrict(source.unwrap_or(solution), component, footprints, spare);
        }
        coarse_source.fill(T::zero());
        self.transfers[0].add(ranks, footprints, coarse_source, 0, parity);

        self.level.sum(ranks, Some(coarse_source), coarse_solution, (0, parity), work);

        let (footprints, spare) = work.split_at_mut(self.footprint_len);
        footprints.fill(T::zero());
        self.transfers[1].add(ranks, coarse_solution, footprints, 0, parity);
        self.prolongations
            .iter()
            .for_each(|smoothing| smoothing.prolong(footprints, solution, component, spare));
    }
}
