//! A binary tree of tight bounding boxes round points.

use std::ops::Range;

use glam::DVec3;

use super::Particle;
use crate::numerics::{grid::LANES, parallel::threads};

/// The fewest points that are given to a thread.
pub(super) const POINTS_PER_TASK: usize = 512;

/// Below this depth cells are halved by count, so that no arrangement of points can overflow the stack.
const MAX_DEPTH: u32 = 80;

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub position: DVec3,
    /// The point's index in the list that the tree was built from.
    pub index: usize,
}

#[derive(Clone)]
pub(super) struct Cell {
    pub centre: DVec3,
    /// Half the length of each side.
    pub half: DVec3,
    pub radius: f64,
    /// The mean square distance of its points from its centre.
    pub mean_square: f64,
    /// The smallest and the largest of its points' [`Tree::spreads`].
    pub spreads: [f64; 2],
    pub points: Range<usize>,
    /// The number of cells in its subtree, including itself. The others follow it in the list.
    pub cells: usize,
}

/// A tree over particles. Its lengths are in the [`Units`] that it was built with.
pub(super) struct Tree {
    /// The points, leaf by leaf. Within a leaf, each run of [`LANES`] points is compact too.
    pub points: Vec<Point>,
    /// The spread σ²/2 of each point. A pair's σ² is the sum of its two spreads (Winckelmans 2005 section 2).
    pub spreads: Vec<f64>,
    /// The cells, each before its children. The trees of other ranks may follow the first.
    pub cells: Vec<Cell>,
    pub period: Option<f64>,
}

/// The way that particles are converted to a tree's points.
#[derive(Clone, Copy)]
pub(super) struct Units {
    /// The unit of length: a power of two, chosen so that f32 can hold both the cores and the whole cloud.
    pub length: f64,
    pub least_core: f64,
    /// Whether the particles' own cores are used. If not, all have `least_core`.
    pub has_cores: bool,
    pub period: Option<f64>,
}

impl Tree {
    /// Builds the tree of at least one particle, with at most `leaf` in each leaf.
    pub fn new(particles: &[Particle], units: Units, leaf: usize) -> Self {
        let point = |(index, Particle { position, .. }): (usize, &Particle)| {
            let x = units.period.map_or(position.x, |period| position.x.rem_euclid(period));
            Point { position: position.with_x(x) * units.length.recip(), index }
        };
        let (mut points, mut cells): (Vec<_>, _) =
            (particles.iter().enumerate().map(point).collect(), Vec::new());
        grow(&mut points, 0, leaf, 0, &mut cells);
        let spread = |core: f64| 0.5 * (core.max(units.least_core) / units.length).powi(2);
        let spreads =
            if units.has_cores && particles.iter().any(|particle| particle.core != particles[0].core) {
                points.iter().map(|point| spread(particles[point.index].core)).collect()
            } else {
                vec![spread(if units.has_cores { particles[0].core } else { 0.0 }); points.len()]
            };
        let mut tree =
            Self { points, spreads, cells, period: units.period.map(|period| period / units.length) };
        for n in (0..tree.cells.len()).rev() {
            (tree.cells[n].radius, tree.cells[n].spreads) = tree.measure(n);
            tree.cells[n].mean_square = tree.mean_square(n);
        }
        tree
    }

    /// The radius and the range of spreads of a cell, given those of its children.
    fn measure(&self, n: usize) -> (f64, [f64; 2]) {
        let cell = &self.cells[n];
        let Some(children) = self.children(n) else {
            let squares =
                self.points[cell.points.clone()].iter().map(|p| p.position.distance_squared(cell.centre));
            let widen = |[least, most]: [f64; 2], spread: &f64| [least.min(*spread), most.max(*spread)];
            let spreads = self.spreads[cell.points.clone()].iter().fold([f64::INFINITY, 0.0], widen);
            return (squares.fold(0.0, f64::max).sqrt(), spreads);
        };
        let [a, b] = children.map(|child| &self.cells[child]);
        let reach = |child: &Cell| child.centre.distance(cell.centre) + child.radius;
        (
            reach(a).max(reach(b)).min(cell.half.length()),
            [a.spreads[0].min(b.spreads[0]), a.spreads[1].max(b.spreads[1])],
        )
    }

    /// Above the leaves, it takes each child's centre for the mean of its points.
    fn mean_square(&self, n: usize) -> f64 {
        let Cell { centre, ref points, .. } = self.cells[n];
        let of_child = |child: usize| {
            let child = &self.cells[child];
            child.points.len() as f64 * (child.mean_square + child.centre.distance_squared(centre))
        };
        let total: f64 = match self.children(n) {
            Some([a, b]) => of_child(a) + of_child(b),
            None => {
                self.points[points.clone()].iter().map(|point| point.position.distance_squared(centre)).sum()
            }
        };
        total / points.len() as f64
    }

    pub fn roots(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(0), |&n| {
            Some(n + self.cells[n].cells).filter(|&next| next < self.cells.len())
        })
    }

    /// The shifts of the periodic images that may have a pair with ρ² under `reach`, given the largest spread.
    pub fn shifts(&self, reach: f64, spread: f64) -> impl Iterator<Item = f64> {
        let images = self.period.map_or(0, |period| ((reach * 2.0 * spread).sqrt() / period).ceil() as i32);
        (-images..=images).map(|image| f64::from(image) * self.period.unwrap_or(0.0))
    }

    pub fn children(&self, n: usize) -> Option<[usize; 2]> {
        (self.cells[n].cells > 1).then(|| [n + 1, n + 1 + self.cells[n + 1].cells])
    }

    /// Visits each leaf, in parallel, with its part of a list that has an item for each point.
    pub fn for_each_leaf<V: Send>(&self, mut items: &mut [V], visit: &(dyn Fn(&Cell, &mut [V]) + Sync)) {
        let leaves = self.cells.iter().filter(|cell| cell.cells == 1);
        let mut parts: Vec<_> =
            leaves.filter_map(|leaf| Some((leaf, items.split_off_mut(..leaf.points.len())?))).collect();
        threads::for_each(&mut parts, 7, &|_, (leaf, part)| visit(leaf, part));
    }

    /// The values that `visit` gives the points of each leaf, returned in the original order of the particles.
    pub fn map_points(&self, visit: &(dyn Fn(&Cell, &mut [DVec3]) + Sync)) -> Vec<DVec3> {
        let [mut sorted, mut values] = [(); 2].map(|()| vec![DVec3::ZERO; self.points.len()]);
        self.for_each_leaf(&mut sorted, visit);
        self.points.iter().zip(sorted).for_each(|(point, value)| values[point.index] = value);
        values
    }

    /// The leaves that may hold a point with ρ² under `reach` from a point in `cell`, each with the shift of its image.
    pub fn near(&self, cell: &Cell, reach: f64) -> Vec<(&Cell, f64)> {
        let mut near = Vec::new();
        for shift in self.shifts(reach, self.roots().map(|n| self.cells[n].spreads[1]).fold(0.0, f64::max)) {
            let mut n = 0;
            while let Some(other) = self.cells.get(n) {
                let within = cell.is_within(other, shift, reach);
                if within && other.cells == 1 {
                    near.push((other, shift));
                }
                n += if within { 1 } else { other.cells };
            }
        }
        near
    }
}

impl Cell {
    /// The middle of [`Self::spreads`].
    pub fn mid_spread(&self) -> f64 {
        self.spreads[0].midpoint(self.spreads[1])
    }

    /// The offset of this cell's centre from that of `other`, once that is shifted along x.
    pub fn offset(&self, other: &Self, shift: f64) -> DVec3 {
        self.centre - other.centre - DVec3::X * shift
    }

    /// Whether some pair of points in the two cells may have ρ² under `reach`.
    pub fn is_within(&self, other: &Self, shift: f64, reach: f64) -> bool {
        self.gap(other, shift).length_squared() < reach * (self.spreads[1] + other.spreads[1])
    }

    /// The unit of length in which its moments are stored. It is never so small that its powers would underflow.
    pub fn size(&self) -> f64 {
        (self.radius + (self.spreads[1] - self.spreads[0]).sqrt()).max(1e-9)
    }

    /// The distance between the two boxes along each axis.
    pub fn gap(&self, other: &Self, shift: f64) -> DVec3 {
        (self.offset(other, shift).abs() - self.half - other.half).max(DVec3::ZERO)
    }
}

/// The centre of the points' box, and half of each side.
fn bounds(points: &[Point]) -> (DVec3, DVec3) {
    let widen =
        |(min, max): (DVec3, DVec3), point: &Point| (min.min(point.position), max.max(point.position));
    let (min, max) = points.iter().fold((DVec3::INFINITY, DVec3::NEG_INFINITY), widen);
    (0.5 * (min + max), 0.5 * (max - min))
}

/// Appends the subtree of `points`, which are numbered from `first`.
fn grow(points: &mut [Point], first: usize, leaf: usize, depth: u32, cells: &mut Vec<Cell>) {
    let ((centre, half), root, len) = (bounds(points), cells.len(), points.len());
    cells.push(Cell {
        centre,
        half,
        radius: 0.0,
        mean_square: 0.0,
        spreads: [0.0; 2],
        points: first..first + len,
        cells: 1,
    });
    let axis = half.max_position();
    if len <= leaf {
        return sort_leaf(points, axis);
    }
    let mut count = partition(points, axis, centre[axis]);
    if count == 0 || depth > MAX_DEPTH {
        count = split(points, axis, len / 2);
    } else if len <= 4 * leaf && leaf >= LANES {
        // Filling whole SIMD vectors is worth a slight shift of the cut, but not a cell that straddles a gap.
        let (low, high) = points.split_at(count);
        let gap = high.iter().map(|point| point.position[axis]).fold(f64::INFINITY, f64::min)
            - low.iter().map(|point| point.position[axis]).fold(f64::NEG_INFINITY, f64::max);
        if gap < 0.6 * half[axis] {
            count = split(points, axis, count);
        }
    }
    let (low, high) = points.split_at_mut(count);
    if len > 16 * POINTS_PER_TASK {
        let mut later = Vec::new();
        threads::join(&mut || grow(low, first, leaf, depth + 1, cells), &mut || {
            grow(high, first + count, leaf, depth + 1, &mut later)
        });
        cells.append(&mut later);
    } else {
        grow(low, first, leaf, depth + 1, cells);
        grow(high, first + count, leaf, depth + 1, cells);
    }
    cells[root].cells = cells.len() - root;
}

/// Moves the points below `limit` to the front, without a branch, and counts them.
fn partition(points: &mut [Point], axis: usize, limit: f64) -> usize {
    let mut count = 0;
    for n in 0..points.len() {
        let is_below = points[n].position.as_ref()[axis] < limit;
        points.swap(count, n);
        count += usize::from(is_below);
    }
    count % points.len()
}

/// Moves about `wanted` of the lowest points to the front, in whole SIMD vectors if it can, and returns their number.
fn split(points: &mut [Point], axis: usize, wanted: usize) -> usize {
    let most = (points.len() - 1) / LANES;
    let count = if most == 0 { wanted } else { ((wanted + LANES / 2) / LANES).clamp(1, most) * LANES };
    points.select_nth_unstable_by(count, |a, b| {
        a.position.as_ref()[axis].total_cmp(&b.position.as_ref()[axis])
    });
    count
}

/// Orders a leaf so that the points of a SIMD vector are near each other, and so mostly take the same branch of a
/// kernel.
fn sort_leaf(points: &mut [Point], axis: usize) {
    if points.len() > LANES {
        let count = split(points, axis, points.len() / 2);
        let (low, high) = points.split_at_mut(count);
        for part in [low, high].into_iter().filter(|part| part.len() > LANES) {
            sort_leaf(part, bounds(part).1.max_position());
        }
    }
}
