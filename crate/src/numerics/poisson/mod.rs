//! Solvers of the Poisson equation ∇²ψ = -s.
//!
//! [`padded`] and [`dirichlet`] are for dense grids whose axes are open or periodic, [`multilevel`] is for sparse ones,
//! and [`rectangle`] is for a channel.

mod butterflies;
mod columns;
pub(crate) mod dirichlet;
pub(crate) mod multilevel;
pub(crate) mod padded;
mod real_transform;
pub(crate) mod rectangle;

use crate::numerics::{
    arithmetic::real::Real,
    grid::{Field, Patches, Tiling},
};

/// Solves for any source on a dense grid. Every field has as many components as a vorticity.
pub(crate) trait DenseSolver<T: Real, const D: usize>: Send + Sync {
    /// The least length of the working space for fields on these patches.
    fn work_len(&mut self, patches: &Patches<D>) -> usize;

    /// Frees what it keeps for the last grid.
    fn forget(&mut self);

    /// [`Self::solve`], for fields that have one patch on each rank.
    fn solve_on_block(
        &mut self,
        source: Option<&Field<T, D>>,
        solution: &mut Field<T, D>,
        parities: &[f64],
        work: &mut [T],
    );

    /// Writes ψ at the nodes of `solution`, but not at its ghosts.
    ///
    /// The `source` must have its ghosts filled. Without one, `solution` holds the source on entry. One component is
    /// solved for each of the `parities`, which is the sign of that component's image in a ground.
    ///
    /// Transforms need whole lines of nodes, so several patches on a rank are first merged into one block.
    fn solve(
        &mut self,
        source: Option<&Field<T, D>>,
        solution: &mut Field<T, D>,
        parities: &[f64],
        work: &mut [T],
    ) {
        let patches = &solution.patches;
        if patches.own.len() == 1 {
            return self.solve_on_block(source, solution, parities, work);
        }
        let block = Tiling::dense(patches.ranks(), patches.tiling.base).cut(*patches.whole());
        let mut merged = source.unwrap_or(solution).moved_to(&block);
        self.solve_on_block(None, &mut merged, parities, work);
        *solution = merged.moved_to(&solution.patches);
    }
}
