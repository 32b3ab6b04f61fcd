//! The two passes of the multipole method: moments up the tree of sources, local series down the tree of targets.
//!
//! Each cell of targets classifies the sources that its parent could not accept, and writes only its own results. So
//! threads share nothing, and the result does not depend on their number.

use std::mem::take;

use glam::DVec3;

use super::{
    Detail, Image, Smoothing, Sum,
    criterion::{Acceptance, StrengthMoments},
    pairs::{Leaf, LeafSum},
    series::SeriesScratch,
    terms::Terms,
    translation::{Translation, Translator},
    tree::{Cell, POINTS_PER_TASK, Tree},
};
use crate::numerics::parallel::threads;

/// The moments of every cell.
pub(super) struct Moments {
    /// The moments of each cell in turn, as [`Terms::fold`] stores them. In f32, each item holds two.
    pub values: Vec<f64>,
    pub strengths: Vec<StrengthMoments>,
}

/// The series variables x, y, z and t at the centre of a cell.
fn centre_variables(cell: &Cell) -> [f64; 4] {
    [cell.centre.x, cell.centre.y, cell.centre.z, 0.5 * cell.mid_spread()]
}

fn difference(a: [f64; 4], b: [f64; 4]) -> [f64; 4] {
    std::array::from_fn(|n| a[n] - b[n])
}

/// Runs the two halves of a subtree, on two threads if it has enough `points`.
fn run_halves<'a>(
    (terms, points): (&'a Terms, usize),
    scratch: &mut SeriesScratch<'a>,
    first: &mut (dyn FnMut(&mut SeriesScratch<'a>) + Send),
    second: &mut (dyn FnMut(&mut SeriesScratch<'a>) + Send),
) {
    if points > POINTS_PER_TASK && rayon::current_num_threads() > 1 {
        threads::join(&mut || first(scratch), &mut || second(&mut SeriesScratch::new(terms)));
    } else {
        first(scratch);
        second(scratch);
    }
}

impl Moments {
    pub fn new(sum: &Sum) -> Self {
        let (terms, cells) = (sum.terms(), sum.tree.cells.len());
        let mut values = vec![0.0; cells * sum.moments_len()];
        let mut strengths = vec![StrengthMoments::default(); cells];
        upward_pass(sum, 0, &mut values, &mut strengths, &mut SeriesScratch::new(terms));
        Self { values, strengths }
    }
}

/// Fills in the subtree of cell `n`, and returns that cell's moments with all their terms.
fn upward_pass<'a>(
    sum: &'a Sum,
    n: usize,
    values: &mut [f64],
    strengths: &mut [StrengthMoments],
    scratch: &mut SeriesScratch<'a>,
) -> Vec<f64> {
    let (terms, cells) = (sum.terms(), &sum.tree.cells);
    let (cell, stride) = (&cells[n], sum.moments_len());
    let (own, below) = values.split_at_mut(stride);
    let mut moments = if let Some([a, b]) = sum.tree.children(n) {
        let (values_a, values_b) = below.split_at_mut(cells[a].cells * stride);
        let (strengths_a, strengths_b) = strengths[1..].split_at_mut(cells[a].cells);
        let shifted = |child: usize,
                       values: &mut [f64],
                       strengths: &mut [StrengthMoments],
                       scratch: &mut SeriesScratch<'a>| {
            let mut moments = upward_pass(sum, child, values, strengths, scratch);
            let [x, y, z, t] = difference(centre_variables(&cells[child]), centre_variables(cell));
            terms.shift::<false>(&mut moments, [-x, -y, -z, t]);
            moments
        };
        let (mut moments, mut others) = (Vec::new(), Vec::new());
        run_halves(
            (terms, cell.points.len() / 8),
            scratch,
            &mut |scratch| moments = shifted(a, values_a, strengths_a, scratch),
            &mut |scratch| others = shifted(b, values_b, strengths_b, scratch),
        );
        moments.iter_mut().zip(others).for_each(|(moment, other)| *moment += other);
        for child in [a, b] {
            strengths[0] = strengths[0].with(strengths[child - n], cells[child].offset(cell, 0.0));
        }
        moments
    } else {
        let sources = &sum.sources[cell.points.clone()];
        let particle = |n: usize| {
            let [x, y, z, spread, a, b, c, _] = sources[n];
            let DVec3 { x, y, z } = cell.centre - DVec3::new(x, y, z);
            [x, y, z, 0.5 * (spread - cell.mid_spread()), a, b, c]
        };
        for [x, y, z, _, a, b, c] in (0..sources.len()).map(particle) {
            let alone =
                StrengthMoments { total: (a * a + b * b + c * c).sqrt(), ..StrengthMoments::default() };
            strengths[0] = strengths[0].with(alone, -DVec3::new(x, y, z));
        }
        scratch.moments(sources.len(), &particle)
    };
    if sum.has_single_series() {
        terms.fold::<f32>(&mut moments, cell.size(), bytemuck::cast_slice_mut(own));
    } else {
        terms.fold(&mut moments, cell.size(), own);
    }
    moments
}

/// The downward pass, over the tree of targets.
pub(super) struct Traversal<'a> {
    sum: &'a Sum,
    targets: &'a Tree,
    images: &'a [Image],
    acceptance: Acceptance<'a>,
    detail: Detail,
    /// The [`Acceptance::reaches`] of the cells of sources.
    reaches: Vec<f64>,
}

/// The index of a cell of sources, and of one of its periodic images.
type Link = [u32; 2];

impl<'a> Traversal<'a> {
    pub fn new(
        sum: &'a Sum,
        targets: &'a Tree,
        images: &'a [Image],
        acceptance: Acceptance<'a>,
        detail: Detail,
    ) -> Self {
        let reaches = match &sum.moments {
            Some(moments) => acceptance.reaches(&sum.tree.cells, &moments.strengths),
            None => vec![acceptance.core.reach; sum.tree.cells.len()],
        };
        Self { sum, targets, images, acceptance, detail, reaches }
    }

    /// Adds to a row of `out` for each target, and returns the sum of their squared error bounds.
    pub fn run(&self, out: &mut [f64]) -> f64 {
        let images = |root: usize| (0..self.images.len() as u32).map(move |image| [root as u32, image]);
        let links = self.sum.tree.roots().flat_map(images).collect();
        self.downward_pass(0, links, Vec::new(), out, &mut SeriesScratch::new(self.sum.terms()))
    }

    /// Sums the `links` at the targets of cell `n`. `local` is the series of all the sources that the cell's ancestors
    /// have accepted, and is empty if there are none.
    fn downward_pass(
        &self,
        n: usize,
        links: Vec<Link>,
        mut local: Vec<f64>,
        out: &mut [f64],
        scratch: &mut SeriesScratch<'a>,
    ) -> f64 {
        let (terms, cell) = (self.sum.terms(), &self.targets.cells[n]);
        let (mut far, mut near, variance) = self.classify(cell, links);
        if !far.is_empty() {
            far.sort_unstable_by_key(|translation| std::cmp::Reverse(translation.order));
            local.resize(terms.components * terms.len(), 0.0);
            let translator = Translator {
                terms,
                is_single: self.sum.has_single_series(),
                is_high_order: self.sum.plan.options.smoothing == Smoothing::HighOrder,
                max_moment: self.acceptance.max_moment(),
                has_constant: self.detail == Detail::All,
            };
            translator.add(&far, &mut local);
            terms.complete(&mut local);
        }
        let (width, own) = (out.len() / cell.points.len(), variance * cell.points.len() as f64);
        let Some([a, b]) = self.targets.children(n) else {
            if !local.is_empty() {
                let target = |n: usize| {
                    let (point, spread) = (
                        self.targets.points[cell.points.start + n],
                        self.targets.spreads[cell.points.start + n],
                    );
                    difference(point.position.extend(0.5 * spread).to_array(), centre_variables(cell))
                };
                scratch.evaluate(&local, &target, width, out);
            }
            self.sum_directly(cell, &near, out);
            return own;
        };
        let (out_a, out_b) = out.split_at_mut(self.targets.cells[a].points.len() * width);
        let descend =
            |child: usize, links, mut local: Vec<f64>, out: &mut [f64], scratch: &mut SeriesScratch<'a>| {
                terms.shift::<true>(
                    &mut local,
                    difference(centre_variables(&self.targets.cells[child]), centre_variables(cell)),
                );
                self.downward_pass(child, links, local, out, scratch)
            };
        let (mut near_a, mut local_a, mut variance_a, mut variance_b) =
            (near.clone(), local.clone(), 0.0, 0.0);
        run_halves(
            (terms, cell.points.len()),
            scratch,
            &mut |scratch| variance_a = descend(a, take(&mut near_a), take(&mut local_a), out_a, scratch),
            &mut |scratch| variance_b = descend(b, take(&mut near), take(&mut local), out_b, scratch),
        );
        own + variance_a + variance_b
    }

    /// Returns the sources that act through their series, those that are too near, and the summed squares of the error
    /// bounds.
    fn classify(&self, cell: &Cell, mut links: Vec<Link>) -> (Vec<Translation<'a>>, Vec<Link>, f64) {
        let (sources, stride) = (&self.sum.tree, self.sum.moments_len());
        let softness = 0.5 * f64::from(self.acceptance.is_algebraic());
        let moments = self.sum.moments.as_ref();
        let (mut far, mut near, mut variance) =
            (Vec::with_capacity(links.len()), Vec::with_capacity(2 * links.len()), 0.0);
        while let Some(link) = links.pop() {
            let (n, image) = (link[0] as usize, self.images[link[1] as usize]);
            let source = &sources.cells[n];
            // Another rank prunes a cell only if it is far enough, so rounding alone could make it fail the test here.
            let is_pruned = cell.cells == 1 && source.cells == 1 && source.points.is_empty();
            if let Some(Moments { values, strengths }) = moments
                && let Some((order, bound)) = self
                    .acceptance
                    .order(cell, source, (&strengths[n], self.reaches[n]), image)
                    .or(is_pruned.then_some((self.acceptance.order, 0.0)))
            {
                let offset = cell.offset(source, image.shift);
                let t = softness * (cell.mid_spread() + source.mid_spread());
                far.push(Translation {
                    moments: &values[n * stride..][..stride],
                    size: source.size(),
                    argument: offset.extend(t).to_array(),
                    distance: (offset.length_squared() + 2.0 * t).sqrt(),
                    weight: image.weight,
                    order,
                });
                variance += bound * bound;
            } else if let Some(children) =
                sources.children(n).filter(|_| cell.cells == 1 || source.radius > cell.radius)
            {
                links.extend(children.map(|child| [child as u32, link[1]]));
            } else {
                near.push(link);
            }
        }
        (far, near, variance)
    }

    fn sum_directly(&self, cell: &Cell, links: &[Link], out: &mut [f64]) {
        let Self { sum, targets, detail, .. } = *self;
        let leaf = |&[n, image]: &Link| Leaf {
            cell: &sum.tree.cells[n as usize],
            image: self.images[image as usize],
            reach: self.reaches[n as usize],
        };
        let leaves: &Vec<_> = &links.iter().map(leaf).collect();
        let (kernel, dimensions, sources) = (&*sum.kernel, self.acceptance.dimensions, &sum.sources[..]);
        let is_single = self.acceptance.allows_single(cell) && kernel.is_single(cell, leaves);
        LeafSum { kernel, dimensions, detail, targets, cell, sources, leaves }.add_to(is_single, out);
    }
}
