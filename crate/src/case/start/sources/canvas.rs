//! The grid on which the vorticity of the sources is summed.

use rayon::prelude::*;

use super::{Bounds, GAUSSIAN_REACH};
use crate::numerics::{
    grid::{Axis, Grid},
    parallel::ranks::Ranks,
};

/// The initial vorticity on one rank's block of the grid. Each source adds to it.
pub(crate) struct Canvas<const D: usize = 2> {
    /// This rank's block, which may be empty.
    pub grid: Grid<D>,
    pub ranks: Ranks,
    /// The vorticity, without ghosts. The components of a node are adjacent, and x varies fastest.
    pub values: Vec<f64>,
    pub warnings: Vec<String>,
}

/// A warning if the part of Σ|ω| that is `lost` inside bodies or beyond walls is a notable part of the `whole`.
pub(crate) fn buried_warning(lost: f64, whole: f64) -> Option<String> {
    (lost > 0.02 * whole).then(|| {
        format!(
            "{:.0}% of the vorticity lies in a body or beyond a wall, and is left out",
            100.0 * lost / whole
        )
    })
}

/// Weights on consecutive lattice nodes of one axis.
pub(super) struct Profile {
    pub first: i64,
    pub weights: Vec<f64>,
}

impl<const D: usize> Canvas<D> {
    pub fn new(grid: Grid<D>, ranks: Ranks) -> Self {
        Self {
            grid,
            ranks,
            values: vec![0.0; Grid::<D>::CURL * grid.axes[0].len * grid.rows()],
            warnings: Vec::new(),
        }
    }

    /// Drops the nodes before node 0 of the last axis, which are under a ground. It returns their Σ|ω|, and that of all.
    pub fn crop_below(&mut self) -> [f64; 2] {
        let axis = &mut self.grid.axes[D - 1];
        let (under, layer) =
            ((-axis.first).clamp(0, axis.len as i64) as usize, self.values.len() / axis.len.max(1));
        let whole: f64 = self.values.iter().map(|value| value.abs()).sum();
        let lost: f64 = self.values.drain(..under * layer).map(f64::abs).sum();
        *axis = axis.part(axis.first.max(0)..axis.nodes().end.max(0));
        [lost, whole]
    }

    /// Visits the rows that cross a box, once for each periodic image that does, and returns the results in order.
    ///
    /// `visit` gets a point on the image, with an x of 0.
    pub(super) fn each_row<R: Send>(
        &mut self,
        bounds: Bounds<D>,
        visit: impl Fn([f64; D], &mut [f64]) -> R + Sync,
    ) -> Vec<R> {
        let grid = self.grid;
        let rows = self.values.par_chunks_exact_mut(Grid::<D>::CURL * grid.axes[0].len).enumerate();
        let visits = rows.flat_map_iter(|(n, row)| {
            let mut points = vec![[0.0; D]];
            for (a, axis) in grid.axes.iter().enumerate().skip(1) {
                let nodes = axis.nodes_between(bounds[a][0], bounds[a][1]);
                let period = axis.whole().len;
                let first = nodes.start()
                    + ((grid.row_start(n)[a] + period - axis.local(*nodes.start())) % period) as i64;
                let images = (first..=*nodes.end()).step_by(period).map(|node| axis.position(node));
                let moved = |x: f64| {
                    points.iter().map(move |point| std::array::from_fn(|b| if b == a { x } else { point[b] }))
                };
                points = images.flat_map(moved).collect();
            }
            points.into_iter().map(|point| visit(point, row)).collect::<Vec<_>>()
        });
        visits.collect()
    }
}

impl Canvas {
    /// The lattice nodes in a box, with their positions. Along a periodic axis they may be images.
    pub(super) fn nodes(&self, bounds: Bounds) -> impl Iterator<Item = ([i64; 2], [f64; 2])> + use<> {
        let [x, y] = self.grid.axes;
        let row = move |j| {
            x.nodes_between(bounds[0][0], bounds[0][1]).map(move |i| ([i, j], [x.position(i), y.position(j)]))
        };
        y.nodes_between(bounds[1][0], bounds[1][1]).flat_map(row)
    }

    pub(super) fn add(&mut self, [i, j]: [i64; 2], value: f64) {
        let [x, y] = &self.grid.axes;
        self.values.get_mut(y.local(j) * x.len + x.local(i)).into_iter().for_each(|sum| *sum += value);
    }

    /// Adds `scale` times the product of a profile along x and one along y.
    pub(super) fn add_product(&mut self, across: &Profile, up: &Profile, scale: f64) {
        let [x, y] = &self.grid.axes;
        for (j, height) in (up.first..).zip(&up.weights).filter(|(j, _)| y.local(*j) < y.len) {
            let row = &mut self.values[y.local(j) * x.len..][..x.len];
            let (before, after) = row.split_at_mut(x.local(across.first));
            let mut weights = across.weights.iter();
            let mut add = |part: &mut [f64]| {
                part.iter_mut().zip(&mut weights).map(|(node, w)| *node += scale * height * w).count()
            };
            add(after);
            // Past the end of a periodic axis, start again.
            while add(before) + add(after) > 0 {}
        }
    }
}

impl Profile {
    /// Samples `shape` at the nodes from `min` to `max`, and as far beyond as a Gaussian of this `radius` reaches.
    pub fn sample(axis: &Axis, [min, max]: [f64; 2], radius: f64, shape: impl Fn(f64) -> f64) -> Self {
        let nodes = axis.nodes_between(min - GAUSSIAN_REACH * radius, max + GAUSSIAN_REACH * radius);
        Self { first: *nodes.start(), weights: nodes.map(|node| shape(axis.position(node))).collect() }
    }

    /// Scales the profile so that its integral on the grid is exactly 1.
    pub fn normalized(mut self, axis: &Axis) -> Self {
        let integral = self.weights.iter().sum::<f64>() * axis.spacing;
        self.weights.iter_mut().for_each(|weight| *weight /= integral);
        self
    }

    /// Adds `scale` times a profile that lies within this one.
    pub fn add(&mut self, other: &Self, scale: f64) {
        let within = self.weights.iter_mut().skip((other.first - self.first) as usize);
        within.zip(&other.weights).for_each(|(sum, weight)| *sum += scale * weight);
    }
}
