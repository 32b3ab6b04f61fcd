//! Solves ∇²ψ = -ω on a tight grid, with boundary values from a fast sum (Winckelmans 2005 section 6).
//!
//! The grid is cut into subdomains. The sum gives ψ on the faces of each, which then solves alone. Cells are cubes, and
//! only x may be periodic. A rank's block is a subdomain too, which makes this the paper's VIC-PFMM.

mod subdomain;
mod tree;

use std::{array::from_fn, sync::Arc};

use self::subdomain::Subdomain;
use super::{
    DenseSolver,
    multilevel::{MIN_DISTANCE, Multilevel, Sum},
};
use crate::numerics::{
    arithmetic::real::Real,
    grid::{Field, Grid, IndexBox, Patches, Tiling, transfer::Slot},
    linear::fft::planner,
    summation::Plan,
};

/// The fewest cells along a side of a subdomain.
const MIN_CELLS: usize = 8;

/// How ψ is found on the faces.
pub(crate) enum FaceSum {
    /// By the multilevel sum, which makes use of the lattice.
    Lattice(Multilevel),
    /// By the tree code with this plan, which is for the singular kernel.
    Tree(Arc<Plan>),
}

pub(crate) struct Dirichlet<T, const D: usize> {
    face_sum: FaceSum,
    /// The number of subdomains along each open axis of a rank's block.
    pieces: usize,
    plan: Option<GridPlan<T, D>>,
}

/// What is kept while the grid stays the same.
struct GridPlan<T, const D: usize> {
    grid: Grid<D>,
    subdomains: Vec<Subdomain<T, D>>,
    sum: Option<Sum<T, D>>,
}

impl<T: Real, const D: usize> Dirichlet<T, D> {
    pub fn new(face_sum: FaceSum, pieces: usize) -> Self {
        Self { face_sum, pieces, plan: None }
    }

    /// The nodes between the faces of each subdomain of a block, and those faces, as boxes that do not overlap.
    fn cut(&self, block: &Grid<D>) -> [Vec<IndexBox<D>>; 2] {
        let (mut boxes, mut faces) = (vec![with_faces(block)], Vec::new());
        for (a, axis) in block.axes.iter().enumerate().rev() {
            if axis.periodic {
                boxes
                    .iter_mut()
                    .for_each(|nodes| *nodes = nodes.spanning(a, [axis.first, axis.nodes().end - 1]));
                continue;
            }
            let pieces = self.pieces.min(axis.len / MIN_CELLS).max(1);
            let cuts: Vec<_> =
                (0..=pieces).map(|n| axis.first - 1 + (n * axis.len / pieces) as i64).collect();
            faces.extend(boxes.iter().flat_map(|nodes| cuts.iter().map(|&cut| nodes.spanning(a, [cut; 2]))));
            let between = |nodes: IndexBox<D>| {
                cuts.windows(2).map(move |ends| nodes.spanning(a, [ends[0] + 1, ends[1] - 1]))
            };
            boxes = boxes.into_iter().flat_map(between).collect();
        }
        [boxes, faces]
    }

    fn plan(&mut self, patches: &Patches<D>) -> &GridPlan<T, D> {
        let grid = *patches.whole();
        self.plan.take_if(|plan| plan.grid != grid);
        let plan = self.plan.take().unwrap_or_else(|| {
            let (blocks, mut planner) = (Tiling::dense(patches.ranks(), 0).cut(grid), planner());
            let [insides, _] = self.cut(blocks.block());
            let subdomains =
                insides.into_iter().map(|nodes| Subdomain::new(nodes, grid.axes[0].periodic, &mut planner));
            let targets = |slot: Slot<D>| {
                // The faces of several subdomains are so close that one box round them all costs less.
                let block = grid.part(slot.nodes);
                let boxes =
                    if self.pieces == 1 { self.cut(&block)[1].clone() } else { vec![with_faces(&block)] };
                boxes.into_iter().map(move |nodes| slot.with_nodes(nodes))
            };
            let sum = match &self.face_sum {
                FaceSum::Lattice(settings) => {
                    let slots = Slot::of_patches(&blocks, Grid::<D>::CURL);
                    let within = |slot: &Slot<D>| {
                        Some(slot.nodes.intersection(occupied(&grid)))
                            .filter(|nodes| !nodes.is_empty())
                            .map(|nodes| slot.with_nodes(nodes))
                    };
                    let sources = slots.iter().filter_map(within).collect();
                    Some(settings.plan(
                        &blocks,
                        blocks.ranks(),
                        sources,
                        slots.into_iter().flat_map(targets).collect(),
                    ))
                }
                FaceSum::Tree(_) => None,
            };
            GridPlan { grid, subdomains: subdomains.collect(), sum }
        });
        self.plan.insert(plan)
    }
}

/// The nodes of the whole grid that can have vorticity. The particles keep further than this from its outer faces.
fn occupied<const D: usize>(whole: &Grid<D>) -> IndexBox<D> {
    with_faces(whole).grown(whole.axes.map(|axis| if axis.periodic { -1 } else { -MIN_DISTANCE }))
}

/// A block with the ghosts that its outer faces need.
///
/// Along an open axis it starts one node early, so that it has as many cells as the block has nodes, a number that is
/// fast to transform. Along a period the stencil reaches one node past each end.
fn with_faces<const D: usize>(block: &Grid<D>) -> IndexBox<D> {
    IndexBox::from_ends(from_fn(|a| {
        [block.axes[a].first - 1, block.axes[a].nodes().end - i64::from(!block.axes[a].periodic)]
    }))
}

impl<T: Real, const D: usize> DenseSolver<T, D> for Dirichlet<T, D> {
    fn work_len(&mut self, patches: &Patches<D>) -> usize {
        let GridPlan { subdomains, sum, .. } = self.plan(patches);
        subdomains.iter().map(Subdomain::work_len).chain(sum.iter().map(Sum::work_len)).fold(0, usize::max)
    }

    fn forget(&mut self) {
        self.plan = None;
    }

    fn solve_on_block(
        &mut self,
        source: Option<&Field<T, D>>,
        solution: &mut Field<T, D>,
        parities: &[f64],
        work: &mut [T],
    ) {
        let Some(source) = source else {
            let mut copy = solution.moved_to(&solution.patches);
            copy.fill_ghosts();
            return self.solve_on_block(Some(&copy), solution, parities, work);
        };
        let view = source.patch(0);
        if let FaceSum::Tree(plan) = &self.face_sum {
            tree::fill_faces(plan, &self.cut(&view.grid)[1], source, solution, parities.len());
        }
        let GridPlan { subdomains, sum, .. } = self.plan(&source.patches);
        sum.iter().for_each(|sum| sum.solve(Some(source), solution, parities, work));
        for (subdomain, c) in
            subdomains.iter().flat_map(|subdomain| (0..parities.len()).map(move |c| (subdomain, c)))
        {
            let first = c * view.layout.pitch;
            subdomain.solve(
                (&view.grid, &view.layout),
                &view.field[first..],
                &mut solution.patch_mut(0)[first..],
                work,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::numerics::summation::{Criterion, Options, Smoothing, Summation};

    /// ψ is a Gaussian along each open axis, off the centre, and a wave along a periodic one.
    fn error<const D: usize>(is_tree: bool, periodic: bool, pieces: usize, len: usize) -> f64 {
        let spacing = 10.0 / len as f64;
        let grid = Grid::<D>::of(from_fn(|a| (len, spacing, periodic && a == 0)));
        let factor = |a: usize, node: usize| match node as f64 * spacing - 4.7 {
            x if grid.axes[a].periodic => {
                (libm::sin(0.2 * PI * x) + 0.5, (0.2 * PI).powi(2) * libm::sin(0.2 * PI * x))
            }
            x => (libm::exp(-x * x), (2.0 - 4.0 * x * x) * libm::exp(-x * x)),
        };
        let product = |node: [usize; D], curved: Option<usize>| -> f64 {
            (0..D)
                .map(|a| if curved == Some(a) { factor(a, node[a]).1 } else { factor(a, node[a]).0 })
                .product()
        };
        let (patches, layout) =
            (Tiling::dense(&Default::default(), 0).cut(grid), grid.layout(Grid::<D>::CURL));
        let mut field = Field::<f64, D>::zeros(&patches, Grid::<D>::CURL);
        for node in grid.nodes() {
            field.patch_mut(0)[layout.index(node)] = (0..D).map(|a| product(node, Some(a))).sum();
        }
        let tree = || {
            FaceSum::Tree(Plan::new(Options {
                dimensions: D,
                smoothing: Smoothing::Singular,
                is_single: false,
                period: periodic.then_some(10.0),
                tolerance: 1e-5,
                summation: Summation::Multipole,
                criterion: Criterion::Adaptive,
            }))
        };
        let face_sum = if is_tree {
            tree()
        } else {
            FaceSum::Lattice(Multilevel { tolerance: 1e-5, has_ground: false })
        };
        let mut solver = Dirichlet::new(face_sum, pieces);
        let mut work = vec![1.0; solver.work_len(&patches)];
        solver.solve(None, &mut field, &[1.0], &mut work);
        grid.nodes()
            .map(|node| (field.storage()[layout.index(node)] - product(node, None)).abs())
            .fold(0.0, f64::max)
    }

    #[test]
    fn subdomains_that_cut_the_vorticity_keep_fourth_order() {
        for (is_tree, periodic, pieces) in (0..8).map(|n| (n & 1 == 1, n & 2 == 2, 1 + n / 4)) {
            for (error, len) in [(error::<2> as fn(_, _, _, _) -> f64, 30), (error::<3>, 24)] {
                let [coarse, fine] = [len, 2 * len].map(|len| error(is_tree, periodic, pieces, len));
                let order = (coarse / fine).log2();
                assert!(
                    (3.6..4.8).contains(&order) && fine < 3e-3,
                    "{len}, {is_tree}, {periodic}, {pieces}: {order}, {fine}"
                );
            }
        }
    }
}
