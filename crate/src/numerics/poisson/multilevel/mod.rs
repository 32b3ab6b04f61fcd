//! Solves ∇²ψ = -s between any boxes of a lattice, at a cost that follows their nodes and not the space between them.
//!
//! The Green's function is an integral of heat kernels over time, and is split at a time t (Ewald, Ann. Phys. 369, 1921).
//!
//! - The part before t reaches only a few dozen cells. It is applied by FFT in a [window](window) round each target.
//! - The part after t is the whole Green's function, smoothed twice by the heat kernel of t/2. So the source is
//!   [smoothed](smoothing) onto a coarser lattice, the same equation is solved there, and its solution is smoothed back
//!   (Lindbo and Tornberg, J. Comput. Phys. 230, 2011).
//!
//! The coarser problem is split in the same way, until its bounding box is small enough to be padded with zeros.

mod band;
mod face;
mod level;
mod problem;
mod smoothing;
mod split;
#[cfg(test)]
mod tests;
mod window;

use std::sync::Arc;

pub(crate) use self::face::MIN_DISTANCE;
use self::{level::Level, problem::Problem, split::Split};
use crate::numerics::{
    arithmetic::real::Real,
    grid::{
        Field, Grid, Patches,
        transfer::{Images, Slot},
    },
    parallel::ranks::Ranks,
};

/// The spacing and the boundaries of a lattice.
#[derive(Clone, Copy)]
struct Lattice<const D: usize> {
    spacing: [f64; D],
    images: Images<D>,
}

impl<const D: usize> Lattice<D> {
    fn of(grid: &Grid<D>, has_ground: bool) -> Self {
        Self {
            spacing: grid.axes.map(|axis| axis.spacing),
            images: Images { periods: grid.periods(), has_ground },
        }
    }
}

/// The settings of a sum.
#[derive(Clone, Copy)]
pub(crate) struct Multilevel {
    /// A bound on the error of the velocity, relative to its largest value.
    pub tolerance: f64,
    /// Whether there is a ground under node 0 of the last axis. Any source under it is replaced by the image of the rest.
    pub has_ground: bool,
}

/// A plan for sources on one set of patches, and for targets in fields of the same width.
pub(crate) struct Sum<T, const D: usize> {
    pub patches: Arc<Patches<D>>,
    ranks: Ranks,
    level: Level<T, D>,
}

impl Multilevel {
    /// The typical number of cells over which a window reaches beyond its target.
    pub fn reach(&self) -> i64 {
        let cubic = Lattice { spacing: [1.0], images: Images { periods: [None], has_ground: false } };
        Split::new(cubic, 3, self.tolerance).reach[0]
    }

    /// Plans the sum from patches to their own nodes and ghosts.
    pub fn plan_in_place<T: Real, const D: usize>(&self, patches: &Arc<Patches<D>>) -> Sum<T, D> {
        self.plan(patches, patches.ranks(), Slot::of_patches(patches, Grid::<D>::CURL), with_ghosts(patches))
    }

    /// What this rank's part of a `source` induces on the nodes and ghosts of other patches, which are all its own.
    pub fn induced<T: Real, const D: usize>(
        &self,
        source: &Field<T, D>,
        targets: &Arc<Patches<D>>,
        parities: &[f64],
    ) -> Field<T, D> {
        let (patches, mut solution) = (&source.patches, Field::zeros(targets, source.width));
        let own = Slot::of_patches(patches, source.width)
            .into_iter()
            .filter(|slot| slot.rank == patches.ranks().rank());
        let sources: Vec<_> = own.map(|slot| Slot { rank: 0, ..slot }).collect();
        if !sources.is_empty() {
            let sum = self.plan(patches, targets.ranks(), sources, with_ghosts(targets));
            sum.solve(Some(source), &mut solution, parities, &mut vec![T::zero(); sum.work_len()]);
            solution.fill_ghosts();
        }
        solution
    }

    /// Plans the sum from `sources` on some patches to `targets`, which do not overlap. All ranks must give the same ones.
    pub fn plan<T: Real, const D: usize>(
        &self,
        patches: &Arc<Patches<D>>,
        ranks: &Ranks,
        mut sources: Vec<Slot<D>>,
        targets: Vec<Slot<D>>,
    ) -> Sum<T, D> {
        for slot in sources.iter_mut().filter(|slot| self.has_ground && slot.nodes.low[D - 1] < 0) {
            *slot = slot.with_nodes(slot.nodes.spanning(D - 1, [0, slot.nodes.high[D - 1]]));
        }
        let problem = Problem { lattice: Lattice::of(patches.whole(), self.has_ground), sources, targets };
        Sum {
            patches: patches.clone(),
            ranks: ranks.clone(),
            level: Level::new(&problem, self.tolerance, ranks, 0.0),
        }
    }
}

fn with_ghosts<const D: usize>(patches: &Patches<D>) -> Vec<Slot<D>> {
    let slots = Slot::of_patches(patches, Grid::<D>::CURL).into_iter();
    slots.map(|slot| slot.with_nodes(patches.whole().part(slot.nodes).with_ghosts())).collect()
}

impl<T: Real, const D: usize> Sum<T, D> {
    /// The least length of the working space.
    pub fn work_len(&self) -> usize {
        self.level.work_len()
    }

    /// Writes ψ at the targets in `solution`. Without a `source`, `solution` holds the source on entry.
    ///
    /// One component is solved for each of the `parities`, which is the sign of that component's image in a ground.
    pub fn solve(
        &self,
        source: Option<&Field<T, D>>,
        solution: &mut Field<T, D>,
        parities: &[f64],
        work: &mut [T],
    ) {
        for (component, &parity) in parities.iter().enumerate() {
            let source = source.map(Field::storage);
            self.level.sum(&self.ranks, source, solution.storage_mut(), (component, T::of(parity)), work);
        }
    }
}
