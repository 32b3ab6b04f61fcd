//! The grid that the sources are added up on.

use super::{Bounds, GAUSSIAN_REACH};
use crate::numerics::grid::{Axis, Grid};

pub(crate) struct Canvas {
    pub grid: Grid<2>,
    /// Vorticity, x fastest, without ghosts.
    pub values: Vec<f64>,
    pub warnings: Vec<String>,
}

/// Weights on consecutive lattice nodes of one axis.
pub(super) struct Profile {
    pub first: i64,
    pub weights: Vec<f64>,
}

impl Canvas {
    pub fn new(grid: Grid<2>) -> Self {
        Self { grid, values: vec![0.0; grid.axes[0].len * grid.axes[1].len], warnings: Vec::new() }
    }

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
        self.values[y.local(j) * x.len + x.local(i)] += value;
    }

    /// Adds `scale` times the product of a profile along x and one along y.
    pub(super) fn add_product(&mut self, across: &Profile, up: &Profile, scale: f64) {
        let [x, y] = &self.grid.axes;
        for (j, height) in (up.first..).zip(&up.weights) {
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
    /// Samples `shape` at the nodes within a Gaussian's reach of `min..max`.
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
