//! The two passes of the multipole method: moments up the tree of sources, local series down the tree of targets.
//!
//! Each cell of targets sorts out the sources that its parent left to it, and writes only its own results. So threads
//! share nothing, and change no bit.

use super::{
    Detail, Packed, Sum,
    criterion::{Cluster, Judge},
    images::Image,
    series::{Translation, Workshop},
    terms::Terms,
    tree::{Cell, POINTS_AT_ONCE, Tree},
};

/// Leaves that are summed before the result is added in f64.
const LEAVES_AT_ONCE: usize = 64;

/// The moments of every cell.
pub(super) struct Moments {
    /// For each, as [`Terms::fold`] stores them.
    pub values: Vec<f64>,
    pub clusters: Vec<Cluster>,
}

/// The variables of a target's series at the centre of a cell.
fn place(cell: &Cell) -> [f64; 4] {
    [cell.centre.x, cell.centre.y, cell.centre.z, 0.5 * cell.size()]
}

fn difference(a: [f64; 4], b: [f64; 4]) -> [f64; 4] {
    std::array::from_fn(|n| a[n] - b[n])
}

/// Runs two halves of a subtree of so many points, side by side if they are worth it.
fn both<'a, R: Send>(
    (terms, points): (&'a Terms, usize),
    workshop: &mut Workshop<'a>,
    first: impl FnOnce(&mut Workshop<'a>) -> R + Send,
    second: impl FnOnce(&mut Workshop<'a>) -> R + Send,
) -> [R; 2] {
    if points > POINTS_AT_ONCE && rayon::current_num_threads() > 1 {
        rayon::join(|| first(workshop), || second(&mut Workshop::new(terms))).into()
    } else {
        [first(workshop), second(workshop)]
    }
}

impl Moments {
    pub fn new(sum: &Sum) -> Self {
        let (terms, cells) = (sum.terms(), sum.tree.cells.len());
        let mut values = vec![0.0; cells * terms.components * terms.basis.len()];
        let mut clusters = vec![Cluster::default(); cells];
        gather(sum, 0, &mut values, &mut clusters, &mut Workshop::new(terms));
        Self { values, clusters }
    }
}

/// Fills in the subtree of cell `n`, and returns that cell's moments with all their terms.
fn gather<'a>(
    sum: &'a Sum,
    n: usize,
    values: &mut [f64],
    clusters: &mut [Cluster],
    workshop: &mut Workshop<'a>,
) -> Vec<f64> {
    let (terms, cells) = (sum.terms(), &sum.tree.cells);
    let (cell, stride) = (&cells[n], terms.components * terms.basis.len());
    let (own, below) = values.split_at_mut(stride);
    let mut moments = if let Some([a, b]) = sum.tree.children(n) {
        let (values_a, values_b) = below.split_at_mut(cells[a].cells * stride);
        let (clusters_a, clusters_b) = clusters[1..].split_at_mut(cells[a].cells);
        let shifted =
            |child: usize, values: &mut [f64], clusters: &mut [Cluster], workshop: &mut Workshop<'a>| {
                let mut moments = gather(sum, child, values, clusters, workshop);
                let [x, y, z, t] = difference(place(&cells[child]), place(cell));
                terms.shift::<false>(&mut moments, [-x, -y, -z, t]);
                moments
            };
        let [mut moments, others] = both(
            (terms, cell.points.len() / 8),
            workshop,
            |workshop| shifted(a, values_a, clusters_a, workshop),
            |workshop| shifted(b, values_b, clusters_b, workshop),
        );
        moments.iter_mut().zip(others).for_each(|(moment, other)| *moment += other);
        for child in [a, b] {
            clusters[0] = clusters[0].with(clusters[child - n], cells[child].offset(cell, 0.0));
        }
        moments
    } else {
        let record = |n: usize| sum.packed.record(cell.points.start + n);
        for [x, y, z, _, a, b, c, _] in (0..cell.points.len()).map(record) {
            let alone = Cluster { total: (a * a + b * b + c * c).sqrt(), ..Cluster::default() };
            clusters[0] = clusters[0].with(alone, [x, y, z].into());
        }
        let particle = |n: usize| {
            let [x, y, z, size, a, b, c, _] = record(n);
            [-x, -y, -z, 0.5 * (size - cell.size()), a, b, c]
        };
        workshop.moments(cell.points.len(), &particle)
    };
    terms.fold(&mut moments, own);
    moments
}

pub(super) struct Walk<'a> {
    pub sum: &'a Sum,
    pub targets: &'a Tree,
    pub images: &'a [Image],
    pub judge: Judge,
    pub detail: Detail,
}

/// A cell of sources and one of its images.
type Link = [u32; 2];

impl<'a> Walk<'a> {
    /// Adds to a row of `out` for each target, and returns the sum of their squared error bounds.
    pub fn run(&self, out: &mut [f64]) -> f64 {
        let images = |root: usize| (0..self.images.len() as u32).map(move |image| [root as u32, image]);
        let links = self.sum.tree.roots().flat_map(images).collect();
        self.visit(0, links, Vec::new(), out, &mut Workshop::new(self.sum.terms()))
    }

    /// `local` is the series of all that the cell's ancestors have accepted; it is empty if that is nothing.
    fn visit(
        &self,
        n: usize,
        links: Vec<Link>,
        mut local: Vec<f64>,
        out: &mut [f64],
        workshop: &mut Workshop<'a>,
    ) -> f64 {
        let (terms, cell) = (self.sum.terms(), &self.targets.cells[n]);
        let (mut far, near, variance) = self.sort_out(cell, links);
        if !far.is_empty() {
            far.sort_unstable_by_key(|translation| std::cmp::Reverse(translation.order));
            local.resize(terms.components * terms.len(), 0.0);
            workshop.translate(self.sum.plan.options.blob, &far, self.judge.cap(), &mut local);
            terms.complete(&mut local);
        }
        let (width, own) = (out.len() / cell.points.len(), variance * cell.points.len() as f64);
        let Some([a, b]) = self.targets.children(n) else {
            if !local.is_empty() {
                let target = |n: usize| {
                    let (point, size) = (
                        self.targets.points[cell.points.start + n],
                        self.targets.sizes[cell.points.start + n],
                    );
                    difference(point.position.extend(0.5 * size).to_array(), place(cell))
                };
                workshop.evaluate(&local, &target, width, out);
            }
            self.sum_directly(cell, near, out);
            return own;
        };
        let (out_a, out_b) = out.split_at_mut(self.targets.cells[a].points.len() * width);
        let descend =
            |child: usize, links, mut local: Vec<f64>, out: &mut [f64], workshop: &mut Workshop<'a>| {
                terms.shift::<true>(&mut local, difference(place(&self.targets.cells[child]), place(cell)));
                self.visit(child, links, local, out, workshop)
            };
        let (links_a, local_a) = (near.clone(), local.clone());
        let [a, b] = both(
            (terms, cell.points.len()),
            workshop,
            |workshop| descend(a, links_a, local_a, out_a, workshop),
            |workshop| descend(b, near, local, out_b, workshop),
        );
        own + a + b
    }

    /// The sources that act by their series, those that are left, and the sum of the squared bounds of the first.
    fn sort_out(&self, cell: &Cell, mut links: Vec<Link>) -> (Vec<Translation<'a>>, Vec<Link>, f64) {
        let (sources, terms) = (&self.sum.tree, self.sum.terms());
        let (stride, softness) =
            (terms.components * terms.basis.len(), 0.5 * f64::from(self.judge.reach.is_none()));
        let moments = self.sum.moments.as_ref();
        let (mut far, mut near, mut variance) =
            (Vec::with_capacity(links.len()), Vec::with_capacity(2 * links.len()), 0.0);
        while let Some(link) = links.pop() {
            let (n, image) = (link[0] as usize, self.images[link[1] as usize]);
            let source = &sources.cells[n];
            // Another rank sends a stump only where it is far enough, but for rounding.
            let is_stump = cell.cells == 1 && source.cells == 1 && source.points.is_empty();
            if let Some(Moments { values, clusters }) = moments
                && let Some((order, bound)) = self
                    .judge
                    .order(cell, source, &clusters[n], image)
                    .or(is_stump.then_some((self.judge.order, 0.0)))
            {
                let argument = cell
                    .offset(source, image.shift)
                    .extend(softness * (cell.size() + source.size()))
                    .to_array();
                far.push(Translation {
                    moments: &values[n * stride..][..stride],
                    argument,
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

    fn sum_directly(&self, cell: &Cell, mut links: Vec<Link>, out: &mut [f64]) {
        let image = |link: &Link| self.images[link[1] as usize];
        if self.images.len() > 1 {
            links.sort_by_key(|link| link[1]);
        }
        for links in links
            .chunk_by(|a, b| image(a).weight == image(b).weight)
            .flat_map(|links| links.chunks(LEAVES_AT_ONCE))
        {
            let leaves: Vec<_> = links
                .iter()
                .map(|link| (&self.sum.tree.cells[link[0] as usize], image(link).shift))
                .collect();
            let (kind, targets, weight) =
                ((self.judge.dimensions, self.detail), (self.targets, cell), image(&links[0]).weight);
            match &self.sum.packed {
                Packed::Single(sources) => sources.induce(kind, targets, &leaves, weight, out),
                Packed::Double(sources) => sources.induce(kind, targets, &leaves, weight, out),
            }
        }
    }
}
