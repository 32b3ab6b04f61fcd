//! Solves ∇²ψ = -ω on a tight grid, with boundary values from the multipole sum (Winckelmans 2005 section 6).
//!
//! The grid is cut into subdomains. The sum gives ψ on the faces of each, which then solves alone, by sine transforms
//! and the compact Laplacian of fourth order. Cells are cubes, and only x may be periodic.
//!
//! A rank's block is a subdomain too, which makes this the paper's VIC-PFMM.

use std::{ops::Range, sync::Arc};

use glam::DVec3;
use ndarray::{Array3, ArrayView3, Slice};
use rayon::prelude::*;

use crate::numerics::{
    arithmetic::real::Real,
    grid::{Axis, Field, Grid, Layout, Patches},
    linear::fft::{Planner, planner},
    parallel::{ranks::Ranks, threads::for_each_chunk},
    poisson::{
        PoissonSolver,
        real_transform::{RealTransform, Waves},
    },
    summation::{Detail, Particle, Plan, Sum, full_angle},
};

/// What a node adds to ψ on itself, in a lattice sum of the singular kernel with unit spacing. With it the sum is of
/// fourth order. In 2-D and 3-D it is ln(Γ(1/4)²/2√π), and Epstein's zeta function of the cubic lattice at 1, negated.
const OWN_POTENTIAL: [f64; 2] = [1.310_532_925_911_51, 2.837_297_479_480_62];

/// The fewest cells along a side of a subdomain.
const MIN_CELLS: usize = 8;

#[derive(Clone)]
pub(crate) struct Dirichlet {
    /// The plan of the multipole sum, for the singular kernel.
    pub plan: Arc<Plan>,
    /// The number of subdomains along each open axis.
    pub pieces: usize,
}

/// A scalar on the grid's nodes, by z, y and x. Along an open axis it starts one node before the grid, so that the
/// cells between its ends are as many as the grid's nodes, a number that is fast to transform.
type Scalar = Array3<f64>;

/// Where the grid's first node is in a [`Scalar`] along an axis.
fn lead(axis: &Axis) -> usize {
    usize::from(!axis.periodic)
}

fn zeros(axes: &[Axis]) -> Scalar {
    Scalar::zeros([2, 1, 0].map(|a| axes.get(a).map_or(1, |axis| axis.len + lead(axis))))
}

/// Each row of a block as it lies in a field and in a [`Scalar`]. With `shared`, those of the rank before it too.
fn rows<const D: usize>(grid: &Grid<D>, layout: Layout<D>, shared: bool) -> impl Iterator<Item = [usize; 2]> {
    let [x, y, z] = [0, 1, 2].map(|a| {
        grid.axes.get(a).map_or((0, 0..1), |axis| {
            (lead(axis), lead(axis) * usize::from(!shared || axis.beyond[0] == 0)..lead(axis) + axis.len)
        })
    });
    let [across, up] = [layout.strides[1], layout.strides[D - 1] * (D - 2)];
    let corner = layout.index([0; D]) - y.0 * across - z.0 * up;
    let (width, height) = (x.1.end, y.1.end);
    z.1.flat_map(move |k| {
        y.1.clone().map(move |j| [corner + k * up + j * across, (k * height + j) * width + x.0])
    })
}

/// Copies the first component of a `field` whose ghosts are filled.
fn scalar<T: Real, const D: usize>(grid: &Grid<D>, layout: Layout<D>, field: &[T]) -> Scalar {
    let mut scalar = zeros(&grid.axes);
    let values = scalar.as_slice_mut().expect("it is in the standard order");
    for [from, to] in rows(grid, layout, true) {
        values[to..][..grid.axes[0].len]
            .iter_mut()
            .zip(&field[from..])
            .for_each(|(to, from)| *to = from.wide());
    }
    scalar
}

/// Writes the first component of a `field`, except for its ghosts.
fn store<T: Real, const D: usize>(scalar: &Scalar, grid: &Grid<D>, layout: Layout<D>, field: &mut [T]) {
    let values = scalar.as_slice().expect("it is in the standard order");
    for [to, from] in rows(grid, layout, false) {
        field[to..][..grid.axes[0].len]
            .iter_mut()
            .zip(&values[from..])
            .for_each(|(to, from)| *to = T::of(*from));
    }
}

impl<T: Real, const D: usize> PoissonSolver<T, D> for Dirichlet {
    fn work_len(&mut self, _: &Patches<D>) -> usize {
        0
    }

    fn solve_on_block(
        &mut self,
        source: Option<&Field<T, D>>,
        solution: &mut Field<T, D>,
        parities: &[f64],
        _: &mut [T],
    ) {
        if source.is_none() {
            solution.fill_ghosts();
        }
        let source = source.unwrap_or(solution).patch(0);
        let (grid, layout) = (source.grid, source.layout);
        let sources: Vec<_> =
            (0..parities.len()).map(|c| scalar(&grid, layout, &source.field[c * layout.pitch..])).collect();
        for (c, values) in
            self.solve_subdomains(solution.patches.ranks(), &grid.axes, &sources).iter().enumerate()
        {
            store(values, &grid, layout, &mut solution.patch_mut(0)[c * layout.pitch..]);
        }
    }
}

impl Dirichlet {
    /// The solution on a rank's block, for each of up to three sources.
    fn solve_subdomains(&self, ranks: &Ranks, axes: &[Axis], sources: &[Scalar]) -> Vec<Scalar> {
        // By z, y and x: the nodes at which an open axis is cut, its ends included.
        let cuts = [2, 1, 0].map(|a| {
            let Some(axis) = axes.get(a).filter(|axis| !axis.periodic) else { return Vec::new() };
            let pieces = self.pieces.min(axis.len / MIN_CELLS).max(1);
            (0..=pieces).map(|n| n * axis.len / pieces).collect()
        });
        let mut solutions = self.on_faces(ranks, axes, sources, &cuts);
        let spans = |a: usize| -> Vec<Range<usize>> {
            let whole = cuts[a].is_empty().then_some(0..sources[0].shape()[a]);
            cuts[a].windows(2).map(|ends| ends[0]..ends[1] + 1).chain(whole).collect()
        };
        let mut planner = planner();
        for (z, y) in spans(0).iter().flat_map(|z| spans(1).into_iter().map(move |y| (z, y))) {
            for nodes in spans(2).into_iter().map(|x| [z.clone(), y.clone(), x]) {
                let subdomain = Subdomain::new(axes, nodes.clone().map(|nodes| nodes.len()), &mut planner);
                let part = |axis: ndarray::AxisDescription| Slice::from(nodes[axis.axis.0].clone());
                for (source, solution) in sources.iter().zip(&mut solutions) {
                    let inside =
                        subdomain.solve(source.slice_each_axis(part), solution.slice_each_axis(part));
                    solution
                        .slice_each_axis_mut(part)
                        .slice_each_axis_mut(|axis| subdomain.inner(axis.axis.0))
                        .assign(&inside);
                }
            }
        }
        solutions
    }

    /// ψ on the faces of the subdomains, and 0 within them.
    fn on_faces(
        &self,
        ranks: &Ranks,
        axes: &[Axis],
        sources: &[Scalar],
        cuts: &[Vec<usize>; 3],
    ) -> Vec<Scalar> {
        let (dimensions, spacing) = (axes.len(), axes[0].spacing);
        let volume = spacing.powi(dimensions as i32);
        // In a plane, the sum takes its one source along z.
        let component = |c: usize| if dimensions == 2 { 2 } else { c };
        let [_, south, below] = [0, 1, 2].map(|a| axes.get(a).map_or(0, |axis| axis.beyond[0]));
        let at = |(k, j, i): (usize, usize, usize)| Particle {
            position: DVec3::new(i as f64, (south + j) as f64, (below + k) as f64) * spacing,
            ..Particle::default()
        };
        let (mut particles, mut faces) = (Vec::new(), Vec::new());
        let (depth, height, width) = sources[0].dim();
        let values: Vec<_> = sources.iter().filter_map(|source| source.as_slice()).collect();
        for (row, (k, j)) in (0..depth).flat_map(|k| (0..height).map(move |j| (k, j))).enumerate() {
            let is_shared = (j == 0 && south > 0) || (k == 0 && below > 0);
            for i in 0..if is_shared { 0 } else { width } {
                let mut strength = DVec3::ZERO;
                values
                    .iter()
                    .enumerate()
                    .for_each(|(c, values)| strength[component(c)] = volume * values[row * width + i]);
                particles.extend((strength != DVec3::ZERO).then(|| Particle { strength, ..at((k, j, i)) }));
            }
            if cuts[0].contains(&k) || cuts[1].contains(&j) {
                faces.extend((0..width).map(|i| (k, j, i)));
            } else {
                faces.extend(cuts[2].iter().map(|&i| (k, j, i)));
            }
        }
        let mut solutions = vec![zeros(axes); sources.len()];
        if ranks.any(particles.iter().any(|particle| !particle.strength.is_finite())) {
            solutions.iter_mut().for_each(|solution| solution.fill(f64::NAN));
        } else if ranks.any(!particles.is_empty()) {
            let induced = Sum::on_ranks(&self.plan, &particles, ranks)
                .at(&faces.iter().copied().map(at).collect::<Vec<_>>(), Detail::All);
            let own = OWN_POTENTIAL[dimensions - 2] - if dimensions == 2 { libm::log(spacing) } else { 0.0 };
            for (c, (source, solution)) in sources.iter().zip(&mut solutions).enumerate() {
                for (n, &node) in faces.iter().enumerate() {
                    solution[node] = induced.stream(n)[component(c)]
                        + own * spacing * spacing / full_angle(dimensions) * source[node];
                }
            }
        }
        solutions
    }
}

/// A box of nodes, its faces included. Its axes are z, y and x.
struct Subdomain {
    spacing: f64,
    lines: [Line; 3],
}

/// One axis of a subdomain.
struct Line {
    /// Whether it ends in faces. If not it is periodic, or one node long.
    is_open: bool,
    /// The nodes that are solved for, and their neighbours on each side.
    stencils: Vec<[usize; 3]>,
    /// The eigenvalue of the second difference for each mode.
    eigenvalues: Vec<f64>,
    transform: RealTransform,
}

impl Subdomain {
    fn new(axes: &[Axis], shape: [usize; 3], planner: &mut Planner<f64>) -> Self {
        let lines = [0, 1, 2].map(|a| {
            let (len, is_open) = (shape[a], axes.get(2 - a).is_some_and(|axis| !axis.periodic));
            let (waves, cells) = if is_open { (Waves::Sine, len - 1) } else { (Waves::Hartley, len) };
            let transform = RealTransform::new(waves, cells, planner);
            Line {
                is_open,
                stencils: transform.nodes().map(|n| [(n + len - 1) % len, n, (n + 1) % len]).collect(),
                eigenvalues: transform.eigenvalues(),
                transform,
            }
        });
        Self { spacing: axes[0].spacing, lines }
    }

    fn inner(&self, axis: usize) -> Slice {
        let stencils = &self.lines[axis].stencils;
        Slice::from(stencils[0][1]..stencils[0][1] + stencils.len())
    }

    /// (Σδ² + ΣΣδ²δ²/6) ψ = -h² (1 + Σδ²/12) ω within, given ψ on the faces and 0 within them.
    fn solve(&self, source: ArrayView3<'_, f64>, faces: ArrayView3<'_, f64>) -> Scalar {
        let [z, y, x] = &self.lines;
        let mut values = Scalar::zeros(self.lines.each_ref().map(|line| line.stencils.len()));
        for_each_row(&mut values, |[k, j], row| {
            let ([below, k0, above], [south, j0, north]) = (z.stencils[k], y.stencils[j]);
            let rows = [
                (k0, j0),
                (below, j0),
                (above, j0),
                (k0, south),
                (k0, north),
                (below, south),
                (below, north),
                (above, south),
                (above, north),
            ];
            let (omega, psi) = (
                rows[..5].iter().map(|&at| row_of(&source, at)).collect::<Vec<_>>(),
                rows.map(|at| row_of(&faces, at)),
            );
            let is_outer = |line: &Line, n: usize| line.is_open && (n == 0 || n + 1 == line.stencils.len());
            for (i, (value, &[west, i0, east])) in row.iter_mut().zip(&x.stencils).enumerate() {
                let beside = omega[0][west]
                    + omega[0][east]
                    + omega[1][i0]
                    + omega[2][i0]
                    + omega[3][i0]
                    + omega[4][i0];
                *value = -self.spacing * self.spacing * (0.5 * omega[0][i0] + beside / 12.0);
                if is_outer(z, k) || is_outer(y, j) || is_outer(x, i) {
                    let sides =
                        psi[1..5].iter().map(|row| 2.0 * row[i0] + row[west] + row[east]).sum::<f64>();
                    *value -= (2.0 * (psi[0][west] + psi[0][east])
                        + sides
                        + psi[5..].iter().map(|row| row[i0]).sum::<f64>())
                        / 6.0;
                }
            }
        });
        self.transform(&mut values);
        let scale: f64 = self.lines.iter().map(|line| line.transform.period() as f64).product();
        for_each_row(&mut values, |[k, j], row| {
            let (c, b) = (z.eigenvalues[k], y.eigenvalues[j]);
            row.iter_mut()
                .zip(&x.eigenvalues)
                .for_each(|(value, a)| *value /= scale * (a + b + c + (a * b + b * c + c * a) / 6.0));
        });
        self.transform(&mut values);
        values
    }

    /// Transforms along every axis. Done twice, it multiplies by the lengths of the FFTs.
    fn transform(&self, values: &mut Scalar) {
        for (axis, line) in self.lines.iter().enumerate().filter(|(_, line)| line.transform.period() > 1) {
            let (across, batch) = if axis == 0 {
                (1, 1)
            } else if values.shape()[0] > 1 {
                (0, 1)
            } else {
                (3 - axis, 16)
            };
            values
                .axis_chunks_iter_mut(ndarray::Axis(across), batch)
                .into_par_iter()
                .for_each(|block| line.transform.apply(block, axis));
        }
    }
}

fn row_of<'a>(values: &ArrayView3<'a, f64>, (k, j): (usize, usize)) -> &'a [f64] {
    let row = values.index_axis_move(ndarray::Axis(0), k).index_axis_move(ndarray::Axis(0), j);
    row.to_slice().expect("rows are contiguous")
}

/// Visits the rows in parallel, each with its z and y.
fn for_each_row(values: &mut Scalar, visit: impl Fn([usize; 2], &mut [f64]) + Sync) {
    let (_, height, width) = values.dim();
    let values = values.as_slice_mut().expect("it is in the standard order");
    for_each_chunk(values, width, 8, &|n, row| visit([n / height, n % height], row));
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::numerics::summation::{Criterion, Options, Smoothing, Summation};

    /// ψ is a Gaussian along each open axis, off the centre, and a wave along a periodic one.
    fn error(dimensions: usize, periodic: bool, pieces: usize, len: usize) -> f64 {
        let spacing = 10.0 / len as f64;
        let axis =
            |a| Axis { origin: 0.0, spacing, first: 0, len, periodic: periodic && a == 0, beyond: [0; 2] };
        let axes: Vec<_> = (0..dimensions).map(axis).collect();
        let factor = |a: usize, node: usize| match node as f64 * spacing - 4.7 {
            x if axes[a].periodic => {
                (libm::sin(0.2 * PI * x) + 0.5, (0.2 * PI).powi(2) * libm::sin(0.2 * PI * x))
            }
            x => (libm::exp(-x * x), (2.0 - 4.0 * x * x) * libm::exp(-x * x)),
        };
        let product = |(k, j, i), curved: Option<usize>| -> f64 {
            (0..dimensions)
                .map(|a| (a, factor(a, [i, j, k][a])))
                .map(|(a, f)| if curved == Some(a) { f.1 } else { f.0 })
                .product()
        };
        let source = Scalar::from_shape_fn(zeros(&axes).dim(), |node| {
            (0..dimensions).map(|a| product(node, Some(a))).sum()
        });
        let plan = Plan::new(Options {
            dimensions,
            smoothing: Smoothing::Singular,
            is_single: false,
            period: periodic.then_some(10.0),
            tolerance: 1e-5,
            summation: Summation::Multipole,
            criterion: Criterion::Adaptive,
        });
        let solution =
            Dirichlet { plan, pieces }.solve_subdomains(&Ranks::default(), &axes, &[source]).remove(0);
        solution.indexed_iter().map(|(node, psi)| (psi - product(node, None)).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn subdomains_that_cut_the_vorticity_keep_fourth_order() {
        for (periodic, pieces) in [(false, 1), (false, 2), (true, 1), (true, 2)] {
            for (dimensions, len) in [(2, 30), (3, 24)] {
                let [coarse, fine] = [len, 2 * len].map(|len| error(dimensions, periodic, pieces, len));
                let order = (coarse / fine).log2();
                assert!(
                    (3.6..4.8).contains(&order) && fine < 3e-3,
                    "{dimensions}-D, {periodic}, {pieces}: {order}, {fine}"
                );
            }
        }
    }
}
