//! Locally essential trees (Winckelmans 2005 section 6).
//!
//! Each rank tells the others roughly where its targets are, and gets back as much of their trees as those need. A
//! cell that is far from them all comes as a stump: with its moments, but with neither children nor particles.

use bytemuck::Pod;
use glam::DVec3;

use super::{
    Packed, Sum,
    criterion::{Cluster, Judge},
    images::Image,
    tree::{Cell, Tree},
    walk::Moments,
};
use crate::numerics::parallel::ranks::Ranks;

/// The levels of its tree down to which a rank outlines its targets.
const OUTLINE_DEPTH: u32 = 6;

impl Cell {
    fn numbers(&self) -> [f64; 11] {
        let Self { centre: c, half: h, radius, sizes: [least, most], .. } = *self;
        [c.x, c.y, c.z, h.x, h.y, h.z, radius, least, most, self.points.len() as f64, self.cells as f64]
    }

    /// Its points are numbered from `first`.
    fn from_numbers(
        &[x, y, z, a, b, c, radius, least, most, points, cells]: &[f64; 11],
        first: usize,
    ) -> Self {
        let (centre, half, points) = ([x, y, z].into(), [a, b, c].into(), first..first + points as usize);
        Self { centre, half, radius, sizes: [least, most], points, cells: cells as usize }
    }
}

impl Tree {
    /// A cell round the roots of every rank's tree.
    pub fn whole_root(&self, ranks: &Ranks) -> Cell {
        let roots: Vec<_> =
            ranks.gather(self.cells[0].numbers()).iter().map(|root| Cell::from_numbers(root, 0)).collect();
        let join = |a: Cell, b: Cell| {
            let (min, max) =
                ((a.centre - a.half).min(b.centre - b.half), (a.centre + a.half).max(b.centre + b.half));
            let (half, sizes) = (0.5 * (max - min), [a.sizes[0].min(b.sizes[0]), a.sizes[1].max(b.sizes[1])]);
            Cell { centre: min.midpoint(max), half, radius: half.length(), sizes, ..a }
        };
        roots.into_iter().reduce(join).expect("there is a rank")
    }

    /// Boxes that hold the subtree of cell `n`. The radius of each is that of its largest leaf.
    fn outline(&self, n: usize, depth: u32) -> Vec<[f64; 11]> {
        if let Some(children) = self.children(n).filter(|_| depth > 0) {
            return children.map(|child| self.outline(child, depth - 1)).concat();
        }
        let leaves = self.cells[n..][..self.cells[n].cells].iter().filter(|cell| cell.cells == 1);
        vec![
            Cell { radius: leaves.map(|leaf| leaf.radius).fold(0.0, f64::max), ..self.cells[n].clone() }
                .numbers(),
        ]
    }

    /// Appends the subtree of cell `n` as far as it is open to any of the `viewers`, each cell with its number here.
    fn prune<V: Copy>(
        &self,
        n: usize,
        viewers: &[V],
        is_open: &impl Fn(usize, V) -> bool,
        kept: &mut Vec<(usize, Cell)>,
    ) {
        let viewers: Vec<_> = viewers.iter().copied().filter(|&viewer| is_open(n, viewer)).collect();
        let (cell, root) = (&self.cells[n], kept.len());
        let points = if cell.cells == 1 && !viewers.is_empty() { cell.points.clone() } else { 0..0 };
        kept.push((n, Cell { points, ..*cell }));
        for child in self.children(n).filter(|_| !viewers.is_empty()).into_iter().flatten() {
            self.prune(child, &viewers, is_open, kept);
        }
        kept[root].1.cells = kept.len() - root;
    }
}

/// What this rank sends of its tree to each, itself included.
pub(super) struct Trade<'a> {
    sum: &'a Sum,
    branches: Vec<Vec<(usize, Cell)>>,
}

impl<'a> Trade<'a> {
    /// `is_open` tells whether a box of targets needs more of an image of a cell than its moments.
    pub fn new(
        sum: &'a Sum,
        targets: &Tree,
        images: &[Image],
        is_open: impl Fn(&Cell, usize, Image) -> bool,
    ) -> Self {
        let branch = |outline: Vec<[f64; 11]>| {
            let boxes: Vec<_> = outline.iter().map(|numbers| Cell::from_numbers(numbers, 0)).collect();
            let viewers: Vec<_> =
                boxes.iter().flat_map(|part| images.iter().map(move |image| (part, image))).collect();
            let mut kept = Vec::new();
            sum.tree.prune(0, &viewers, &|n, (part, image)| is_open(part, n, *image), &mut kept);
            kept
        };
        let outlines = sum.ranks.exchange(vec![targets.outline(0, OUTLINE_DEPTH); sum.ranks.count()]);
        Self { sum, branches: outlines.into_iter().map(branch).collect() }
    }

    fn exchange<V: Pod, I: IntoIterator<Item = V>>(&self, values: impl Fn(usize, &Cell) -> I) -> Vec<V> {
        let list =
            |branch: &Vec<(usize, Cell)>| branch.iter().flat_map(|(n, cell)| values(*n, cell)).collect();
        self.sum.ranks.exchange(self.branches.iter().map(list).collect()).concat()
    }

    /// The trees that arrive, end to end. Their points have records, but are not listed.
    pub fn forest(&self) -> Tree {
        let mut first = 0;
        let cell = |numbers: &[f64; 11]| {
            let cell = Cell::from_numbers(numbers, first);
            first = cell.points.end;
            cell
        };
        let cells = self.exchange(|_, cell| [cell.numbers()]).iter().map(cell).collect();
        Tree { points: Vec::new(), sizes: Vec::new(), cells, period: self.sum.tree.period }
    }

    /// A value for each point of [`Self::forest`], from one for each of the own tree's.
    pub fn of_points<V: Pod>(&self, values: &[V]) -> Vec<V> {
        self.exchange(|_, cell| values[cell.points.clone()].iter().copied())
    }

    fn moments(&self, Moments { values, clusters }: &Moments) -> Moments {
        let stride = values.len() / clusters.len();
        let numbers = |Cluster { total, first, second }: Cluster| [total, first.x, first.y, first.z, second];
        let cluster = |[total, x, y, z, second]: [f64; 5]| Cluster { total, first: [x, y, z].into(), second };
        Moments {
            values: self.exchange(|n, _| values[n * stride..][..stride].iter().copied()),
            clusters: self.exchange(|n, _| [numbers(clusters[n])]).into_iter().map(cluster).collect(),
        }
    }
}

impl Sum {
    /// A sum that this rank can take alone at its `targets`, and that stands for all the ranks' particles there.
    pub(super) fn essential(&self, targets: &Tree, images: &[Image], judge: &Judge) -> Self {
        let trade = Trade::new(self, targets, images, |part, n, image| {
            // The worst that the box could hold: its largest leaf, at its nearest point.
            let source = &self.tree.cells[n];
            let centre = (source.centre + DVec3::X * image.shift)
                .clamp(part.centre - part.half, part.centre + part.half);
            let worst = Cell { centre, half: DVec3::ZERO, ..part.clone() };
            judge.reach.is_some_and(|reach| part.is_within(source, image.shift, reach))
                || self
                    .moments
                    .as_ref()
                    .is_none_or(|moments| judge.order(&worst, source, &moments.clusters[n], image).is_none())
        });
        Self {
            plan: self.plan.clone(),
            ranks: Ranks::default(),
            root: self.root.clone(),
            total: self.ranks.sum(self.total.into()).into(),
            tree: trade.forest(),
            packed: match &self.packed {
                Packed::Single(sources) => Packed::Single(sources.with(trade.of_points(&sources.records))),
                Packed::Double(sources) => Packed::Double(sources.with(trade.of_points(&sources.records))),
            },
            moments: self.moments.as_ref().map(|moments| trade.moments(moments)),
            sample: None,
            ..*self
        }
    }
}
