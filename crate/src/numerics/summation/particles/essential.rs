//! Locally essential trees (Winckelmans 2005 section 6).
//!
//! Each rank sends the others boxes round its targets, and gets back as much of their trees as those boxes need. A cell
//! that is far from all the boxes arrives pruned: with its moments, but with neither children nor particles.

use bytemuck::Pod;
use glam::DVec3;

use super::{
    Image, Sum,
    criterion::{Acceptance, StrengthMoments},
    traversal::Moments,
    tree::{Cell, Tree},
};
use crate::numerics::parallel::ranks::Ranks;

/// The depth in the tree of the boxes that a rank sends to describe its targets.
const BOX_DEPTH: u32 = 6;

impl Cell {
    fn numbers(&self) -> [f64; 11] {
        let Self { centre: c, half: h, radius, spreads: [least, most], .. } = *self;
        [c.x, c.y, c.z, h.x, h.y, h.z, radius, least, most, self.points.len() as f64, self.cells as f64]
    }

    /// Undoes [`Self::numbers`]. The cell's points are numbered from `first`.
    fn from_numbers(
        &[x, y, z, a, b, c, radius, least, most, points, cells]: &[f64; 11],
        first: usize,
    ) -> Self {
        let (centre, half, points) = ([x, y, z].into(), [a, b, c].into(), first..first + points as usize);
        Self {
            centre,
            half,
            radius,
            mean_square: radius * radius,
            spreads: [least, most],
            points,
            cells: cells as usize,
        }
    }
}

impl Tree {
    /// A cell that bounds the roots of all the ranks' trees.
    pub fn global_root(&self, ranks: &Ranks) -> Cell {
        let roots: Vec<_> =
            ranks.gather(self.cells[0].numbers()).iter().map(|root| Cell::from_numbers(root, 0)).collect();
        let join = |a: Cell, b: Cell| {
            let (min, max) =
                ((a.centre - a.half).min(b.centre - b.half), (a.centre + a.half).max(b.centre + b.half));
            let (half, spreads) =
                (0.5 * (max - min), [a.spreads[0].min(b.spreads[0]), a.spreads[1].max(b.spreads[1])]);
            Cell { centre: min.midpoint(max), half, radius: half.length(), spreads, ..a }
        };
        roots.into_iter().reduce(join).expect("there is a rank")
    }

    /// Boxes that hold the subtree of cell `n`. The radius of each is that of its largest leaf.
    fn bounding_boxes(&self, n: usize, depth: u32) -> Vec<[f64; 11]> {
        if let Some(children) = self.children(n).filter(|_| depth > 0) {
            return children.map(|child| self.bounding_boxes(child, depth - 1)).concat();
        }
        let leaves = self.cells[n..][..self.cells[n].cells].iter().filter(|cell| cell.cells == 1);
        vec![
            Cell { radius: leaves.map(|leaf| leaf.radius).fold(0.0, f64::max), ..self.cells[n].clone() }
                .numbers(),
        ]
    }

    /// Appends the subtree of cell `n`, as far down as any of the `target_boxes` opens it. Each cell comes with its
    /// index in this tree.
    fn prune<V: Copy>(
        &self,
        n: usize,
        target_boxes: &[V],
        is_open: &dyn Fn(usize, V) -> bool,
        kept: &mut Vec<(usize, Cell)>,
    ) {
        let target_boxes: Vec<_> =
            target_boxes.iter().copied().filter(|&target_box| is_open(n, target_box)).collect();
        let (cell, root) = (&self.cells[n], kept.len());
        let points = if cell.cells == 1 && !target_boxes.is_empty() { cell.points.clone() } else { 0..0 };
        kept.push((n, Cell { points, ..*cell }));
        for child in self.children(n).filter(|_| !target_boxes.is_empty()).into_iter().flatten() {
            self.prune(child, &target_boxes, is_open, kept);
        }
        kept[root].1.cells = kept.len() - root;
    }
}

/// The part of its tree that this rank sends to each rank, itself included.
pub(super) struct TreeExchange<'a> {
    sum: &'a Sum,
    branches: Vec<Vec<(usize, Cell)>>,
}

impl<'a> TreeExchange<'a> {
    /// `is_open` tells whether a box of targets needs more of an image of a cell than its moments.
    pub fn new(
        sum: &'a Sum,
        targets: &Tree,
        images: &[Image],
        is_open: &dyn Fn(&Cell, usize, Image) -> bool,
    ) -> Self {
        let branch = |numbers: Vec<[f64; 11]>| {
            let boxes: Vec<_> = numbers.iter().map(|numbers| Cell::from_numbers(numbers, 0)).collect();
            let target_boxes: Vec<_> =
                boxes.iter().flat_map(|part| images.iter().map(move |image| (part, image))).collect();
            let mut kept = Vec::new();
            sum.tree.prune(0, &target_boxes, &|n, (part, image)| is_open(part, n, *image), &mut kept);
            kept
        };
        let boxes = sum.ranks.exchange(vec![targets.bounding_boxes(0, BOX_DEPTH); sum.ranks.count()]);
        Self { sum, branches: boxes.into_iter().map(branch).collect() }
    }

    fn exchange<V: Pod, I: IntoIterator<Item = V>>(&self, values: impl Fn(usize, &Cell) -> I) -> Vec<V> {
        let list =
            |branch: &Vec<(usize, Cell)>| branch.iter().flat_map(|(n, cell)| values(*n, cell)).collect();
        self.sum.ranks.exchange(self.branches.iter().map(list).collect()).concat()
    }

    /// The trees that all the ranks send here, end to end. Their points are not listed; [`Self::point_values`] fetches
    /// the data.
    pub fn received_trees(&self) -> Tree {
        let mut first = 0;
        let cell = |numbers: &[f64; 11]| {
            let cell = Cell::from_numbers(numbers, first);
            first = cell.points.end;
            cell
        };
        let cells = self.exchange(|_, cell| [cell.numbers()]).iter().map(cell).collect();
        Tree { points: Vec::new(), spreads: Vec::new(), cells, period: self.sum.tree.period }
    }

    /// Given a value for each point of this rank's tree, returns one for each point of [`Self::received_trees`].
    pub fn point_values<V: Pod>(&self, values: &[V]) -> Vec<V> {
        self.exchange(|_, cell| values[cell.points.clone()].iter().copied())
    }

    fn moments(&self, Moments { values, strengths }: &Moments) -> Moments {
        let stride = values.len() / strengths.len();
        let numbers = |StrengthMoments { total, first, second }: StrengthMoments| {
            [total, first.x, first.y, first.z, second]
        };
        let strength =
            |[total, x, y, z, second]: [f64; 5]| StrengthMoments { total, first: [x, y, z].into(), second };
        Moments {
            values: self.exchange(|n, _| values[n * stride..][..stride].iter().copied()),
            strengths: self.exchange(|n, _| [numbers(strengths[n])]).into_iter().map(strength).collect(),
        }
    }
}

impl Sum {
    /// A sum that this rank can evaluate alone, and that gives the flow of all the ranks' particles at its `targets`.
    pub(super) fn essential(&self, targets: &Tree, images: &[Image], acceptance: &Acceptance<'_>) -> Self {
        let exchanged = TreeExchange::new(self, targets, images, &|part, n, image| {
            // The worst case is the box's largest leaf, placed at its nearest point.
            let source = &self.tree.cells[n];
            let centre = (source.centre + DVec3::X * image.shift)
                .clamp(part.centre - part.half, part.centre + part.half);
            let worst = Cell { centre, half: DVec3::ZERO, ..part.clone() };
            let reach = acceptance.core.reach;
            (!acceptance.is_algebraic() && part.is_within(source, image.shift, reach))
                || self.moments.as_ref().is_none_or(|moments| {
                    acceptance.order(&worst, source, (&moments.strengths[n], reach), image).is_none()
                })
        });
        Self {
            plan: self.plan.clone(),
            ranks: Ranks::default(),
            root: self.root.clone(),
            total: self.ranks.sum(self.total.into()).into(),
            tree: exchanged.received_trees(),
            sources: exchanged.point_values(&self.sources),
            kernel: self.kernel.clone(),
            moments: self.moments.as_ref().map(|moments| exchanged.moments(moments)),
            sample: None,
            ..*self
        }
    }
}
