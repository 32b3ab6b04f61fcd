//! One number at each node of a uniform grid, and the resampling that cuts a flow down to it.

use std::borrow::Cow;

use crate::numerics::{grid::uniform::UniformGrid, parallel::threads};

/// The vorticity of a 2-D flow, or |ω| of a 3-D one, at the resolution of a picture.
#[derive(Clone, Debug, PartialEq)]
pub struct ScalarField {
    /// The nodes. Only a 2-D field is one node thick along z.
    pub grid: UniformGrid,
    /// The value at each node, x fastest.
    pub values: Vec<f32>,
    /// The largest |ω| on the solver's own grid.
    pub peak: f64,
    /// The lowest and the highest corner of what a camera should frame.
    pub focus: [[f64; 3]; 2],
}

impl ScalarField {
    /// 2 or 3.
    pub fn dimensions(&self) -> usize {
        if self.grid.size[2] == 1 { 2 } else { 3 }
    }

    /// The same field with this `fraction` of its nodes along each axis, but at least two.
    pub(crate) fn coarsened(&self, fraction: f64) -> Self {
        let UniformGrid { size, periodic, .. } = self.grid;
        let axes = [0, 1, 2].map(|a| {
            let count = ((size[a] as f64 * fraction) as usize).max(2).min(size[a]);
            AxisSampling::averaged(size[a], count, periodic[a])
        });
        let row = |j: usize, k: usize| {
            self.values[(k * size[1] + j) * size[0]..][..size[0]]
                .iter()
                .map(|&value| f64::from(value))
                .collect()
        };
        let (grid, values) = resample(&self.grid, &axes, &row);
        Self { grid, values, ..*self }
    }
}

/// How the new nodes along one axis are made from the old ones.
pub(super) struct AxisSampling {
    /// The old node at which the first new node lies.
    first: usize,
    /// The distance between new nodes, in old cells.
    stride: f64,
    /// For each new node, the old nodes that it is a mean of, with their weights.
    weights: Vec<Vec<(usize, f64)>>,
}

impl AxisSampling {
    /// `count` nodes that span `cells` from node `first` of an axis of `len` nodes, by linear interpolation.
    ///
    /// A new node reads two old ones however coarse it is, so a small picture of a large 3-D grid skips most rows.
    pub fn interpolated(len: usize, (first, cells): (usize, usize), count: usize, periodic: bool) -> Self {
        let stride = cells as f64 / (count - usize::from(!periodic)) as f64;
        let neighbours = |n: usize| {
            let at = first as f64 + n as f64 * stride;
            vec![(at as usize, 1.0 - at.fract()), ((at as usize + 1) % len, at.fract())]
        };
        Self { first, stride, weights: (0..count).map(neighbours).collect() }
    }

    /// `count` nodes that span a whole axis of `len` nodes, each the mean of the old ones under a triangular filter.
    ///
    /// Interpolation would break a thin sheet into beads.
    pub fn averaged(len: usize, count: usize, periodic: bool) -> Self {
        let ends = usize::from(!periodic);
        let stride = if count == len { 1.0 } else { (len - ends) as f64 / (count - ends) as f64 };
        let filter = |n: usize| {
            let middle = n as f64 * stride;
            let support = (middle - stride).floor() as isize + 1..(middle + stride).ceil() as isize;
            let weights = support.filter(|node| periodic || (0..len as isize).contains(node)).map(|node| {
                (node.rem_euclid(len as isize) as usize, 1.0 - (node as f64 - middle).abs() / stride)
            });
            let total: f64 = weights.clone().map(|(_, weight)| weight).sum();
            weights.map(|(node, weight)| (node, weight / total)).collect()
        };
        Self { first: 0, stride, weights: (0..count).map(filter).collect() }
    }
}

/// Resamples the values on a `grid`, which `row` gives for each node along y and z. It returns the new grid too.
pub(super) fn resample<'a>(
    grid: &UniformGrid,
    axes: &[AxisSampling; 3],
    row: &(dyn Fn(usize, usize) -> Cow<'a, [f64]> + Sync),
) -> (UniformGrid, Vec<f32>) {
    let new = UniformGrid {
        size: axes.each_ref().map(|axis| axis.weights.len()),
        origin: grid.position(axes.each_ref().map(|axis| axis.first)),
        spacing: [0, 1, 2].map(|a| axes[a].stride * grid.spacing[a]),
        periodic: grid.periodic,
    };
    let ([x, y, z], mut values) = (axes, vec![0.0; new.node_count()]);
    threads::for_each_chunk(&mut values, new.size[0], 1, &|n, out| {
        let old_rows = z.weights[n / new.size[1]].iter().flat_map(|&(k, along_z)| {
            y.weights[n % new.size[1]].iter().map(move |&(j, along_y)| (j, k, along_z * along_y))
        });
        for (j, k, weight) in old_rows.filter(|&(.., weight)| weight > 0.0) {
            let old = &*row(j, k);
            for (value, nodes) in out.iter_mut().zip(&x.weights) {
                *value += (weight * nodes.iter().map(|&(i, along_x)| along_x * old[i]).sum::<f64>()) as f32;
            }
        }
    });
    (new, values)
}
