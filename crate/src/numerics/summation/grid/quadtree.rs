//! The flow that a patch of a 2-D grid induces, by a quadtree of complex multipole series (Winckelmans 2005 section 6).
//!
//! With z = x + iy, the complex potential is F = Σ Γ f(z - zₚ), so that ψ = -Re F / 2π and u - iv = F' / 2πi.
//! [`line_series`] gives f, with any periodic images.
//!
//! The tree is implicit in the grid, so it needs no sort and 3 bytes a node. As particles of a
//! [`Sum`](crate::numerics::summation::Sum), 512² nodes take about 170 bytes each, and 1,000 tracers beyond them take 26
//! times as long, or 16 times with a period.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

use crate::numerics::{
    arithmetic::real::Real,
    grid::Grid,
    summation::images::{line_series, powers},
};

const TERMS: usize = 10;

/// The number of nodes along each side of a leaf.
const LEAF: usize = 8;

/// Σ ω (centre - z)ᵏ over a square of nodes, with lengths in units of the x spacing.
type Moments = [Complex64; TERMS];

const EMPTY: Moments = [Complex64::ZERO; TERMS];

/// The moments of every square of the tree. The vorticity itself stays on the grid.
pub(super) struct Quadtree {
    cells: Vec<Moments>,
    /// The first cell and the shape of each level, leaves first.
    levels: Vec<(usize, [usize; 2])>,
}

impl Quadtree {
    pub fn new<T: Real>(grid: &Grid<2>, vorticity: &[T]) -> Self {
        let mut shape = grid.shape().map(|len| len.div_ceil(LEAF));
        let (mut cells, mut levels) = (vec![EMPTY; shape[0] * shape[1]], vec![(0, shape)]);
        for j in 0..grid.axes[1].len {
            let unit: [Moments; LEAF] =
                std::array::from_fn(|i| powers(centre(grid, LEAF, [0, 0]) - centre(grid, 1, [i, j % LEAF])));
            for (leaf, nodes) in
                cells[j / LEAF * shape[0]..].iter_mut().zip(grid.row(vorticity, j).chunks(LEAF))
            {
                for (unit, omega) in unit.iter().zip(nodes).filter(|(_, omega)| !omega.is_zero()) {
                    leaf.iter_mut().zip(unit).for_each(|(moment, unit)| *moment += unit * omega.wide());
                }
            }
        }
        let mut side = LEAF;
        while shape != [1, 1] {
            let (children, width) = (cells.len() - shape[0] * shape[1]..cells.len(), shape[0]);
            shape = shape.map(|len| len.div_ceil(2));
            levels.push((children.end, shape));
            cells.resize(children.end + shape[0] * shape[1], EMPTY);
            for (n, child) in children.clone().enumerate() {
                let (i, j, moments) = (n % width, n / width, cells[child]);
                if moments != EMPTY {
                    let shift = centre(grid, 2 * side, [i / 2, j / 2]) - centre(grid, side, [i, j]);
                    add_shifted(&mut cells[children.end + j / 2 * shape[0] + i / 2], moments, shift);
                }
            }
            side *= 2;
        }
        Self { cells, levels }
    }

    /// The velocity and stream function (u, v, ψ) at a point, given the field that the tree was built from.
    ///
    /// A cell acts through its series when its radius is under `opening` times its distance; the error goes as `opening`¹⁰.
    pub fn evaluate<T: Real>(
        &self,
        grid: &Grid<2>,
        vorticity: &[T],
        point: [f64; 2],
        opening: f64,
    ) -> [f64; 3] {
        let [x, y] = &grid.axes;
        let aspect = y.spacing / x.spacing;
        let period = match (x.periodic, y.periodic) {
            (true, _) => Some(Complex64::new(x.whole().len as f64, 0.0)),
            (_, true) => Some(Complex64::new(0.0, y.whole().len as f64 * aspect)),
            _ => None,
        };
        let target = Complex64::new(x.cells(point[0]), y.cells(point[1]) * aspect);
        let mut walk =
            Walk { tree: self, grid, vorticity, target, period, opening, sum: (0.0, Complex64::ZERO) };
        walk.visit(self.levels.len() - 1, [0, 0]);
        let (mut potential, slope) = walk.sum;
        if period.is_none() {
            potential += self.cells[self.cells.len() - 1][0].re * libm::log(x.spacing);
        }
        let scale = grid.cell_volume() / (2.0 * PI);
        [scale * slope.im / x.spacing, scale * slope.re / x.spacing, -scale * potential]
    }
}

/// The descent of the tree for one target.
struct Walk<'a, T> {
    tree: &'a Quadtree,
    grid: &'a Grid<2>,
    vorticity: &'a [T],
    target: Complex64,
    period: Option<Complex64>,
    opening: f64,
    /// The running sums of Re F and F'.
    sum: (f64, Complex64),
}

impl<T: Real> Walk<'_, T> {
    fn visit(&mut self, level: usize, [i, j]: [usize; 2]) {
        let (start, shape) = self.tree.levels[level];
        if i >= shape[0] || j >= shape[1] || self.tree.cells[start + j * shape[0] + i] == EMPTY {
            return;
        }
        let side = LEAF << level;
        let z = self.offset(centre(self.grid, side, [i, j]));
        if centre(self.grid, side, [0, 0]).norm_sqr() < self.opening.powi(2) * z.norm_sqr() {
            self.add(z, &self.tree.cells[start + j * shape[0] + i]);
        } else if level > 0 {
            (0..4).for_each(|child| self.visit(level - 1, [2 * i + child % 2, 2 * j + child / 2]));
        } else {
            for row in j * LEAF..self.grid.axes[1].len.min((j + 1) * LEAF) {
                let nodes = self.grid.row(self.vorticity, row).iter().enumerate().skip(i * LEAF).take(LEAF);
                for (column, omega) in nodes.filter(|(_, omega)| !omega.is_zero()) {
                    let z = self.offset(centre(self.grid, 1, [column, row]));
                    // A node induces nothing within its own cell.
                    if z.norm_sqr() > 0.25 {
                        self.add(z, &[omega.wide().into()]);
                    }
                }
            }
        }
    }

    /// The offset of the target from the nearest periodic image of `source`.
    fn offset(&self, source: Complex64) -> Complex64 {
        let z = self.target - source;
        self.period.map_or(z, |period| z - period * (z / period).re.round())
    }

    fn add<const N: usize>(&mut self, z: Complex64, moments: &[Complex64; N]) {
        let (value, slopes) = line_series::<N>(z, self.period);
        self.sum.0 += moments[0].re * value;
        for k in 0..N {
            self.sum.1 += moments[k] * slopes[k];
            if k > 0 {
                self.sum.0 += (moments[k] * slopes[k - 1]).re / k as f64;
            }
        }
    }
}

/// The centre of a square of `side` nodes, measured from the patch's first node.
fn centre(grid: &Grid<2>, side: usize, cell: [usize; 2]) -> Complex64 {
    let [x, y] = cell.map(|n| (n * side) as f64 + 0.5 * (side - 1) as f64);
    Complex64::new(x, y * grid.axes[1].spacing / grid.axes[0].spacing)
}

/// Moves the centre of a series by `shift`, with the binomial theorem in the form of Pascal's triangle.
fn add_shifted(parent: &mut Moments, mut child: Moments, shift: Complex64) {
    for pass in 1..TERMS {
        (pass..TERMS).rev().for_each(|k| child[k] += shift * child[k - 1]);
    }
    parent.iter_mut().zip(child).for_each(|(parent, child)| *parent += child);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::arithmetic::random::uniform;

    /// (u, v, ψ) of a unit point vortex, or of a row of them along x.
    fn point_vortex(x: f64, y: f64, period: Option<f64>) -> [f64; 3] {
        let Some(period) = period else {
            let squared = x * x + y * y;
            return [-y / squared, x / squared, -0.5 * squared.ln()].map(|value| value / (2.0 * PI));
        };
        let (a, b) = (2.0 * PI * x / period, 2.0 * PI * y / period);
        let gap = 2.0 * (b.cosh() - a.cos());
        [-b.sinh() / (period * gap), a.sin() / (period * gap), -gap.ln() / (4.0 * PI)]
    }

    #[test]
    fn the_tree_matches_the_direct_sum() {
        for periodic in [[false, false], [true, false], [false, true]] {
            let grid = Grid::of([(45, 0.1, periodic[0]), (70, 0.11, periodic[1])]);
            let vorticity: Vec<f64> = (0..grid.stored() as u64).map(|n| uniform(3, &[n]) - 0.3).collect();
            let tree = Quadtree::new(&grid, &vorticity);
            for point in [[-0.3, -0.2], [5.0, 8.0], [-20.0, 31.0]] {
                let mut direct = [0.0; 3];
                for [i, j] in grid.nodes() {
                    let (x, y) = (point[0] - 0.1 * i as f64, point[1] - 0.11 * j as f64);
                    let unit = match periodic {
                        [_, true] => {
                            let [u, v, psi] = point_vortex(y, -x, Some(7.7));
                            [-v, u, psi]
                        }
                        [along_x, _] => point_vortex(x, y, along_x.then_some(4.5)),
                    };
                    (0..3).for_each(|c| direct[c] += unit[c] * vorticity[grid.index([i, j])] * 0.011);
                }
                for (opening, tolerance) in [(0.5, 1e-4), (0.15, 1e-9)] {
                    let fast = tree.evaluate(&grid, &vorticity, point, opening);
                    assert!((0..3).all(|c| (fast[c] - direct[c]).abs() < tolerance), "{fast:?} {direct:?}");
                }
            }
        }
    }
}
