//! The pictures of a flow on a 3-D grid.

use glam::{DVec3, IVec3};
use serde::Serialize;

use super::{
    arrays::{F32Array, U16Array},
    pictures::thinned,
    scales::Moments,
};
use crate::{numerics::grid::uniform::UniformGrid, output::ScalarField};

/// The packed value of a node at the peak.
pub(super) const PEAK_ROOT: u16 = u16::MAX;

/// The outline encloses the vorticity above this fraction of the peak.
const OUTLINE_LEVEL: f64 = 0.04;

/// The magnitude of the vorticity on a 3-D grid.
///
/// A periodic axis spans one period and does not repeat its end. An open one is cropped to the vorticity, so the size
/// and the origin change during a run.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Volume {
    /// The number of nodes along each axis.
    size: [usize; 3],
    /// The position of the first node.
    origin: [f64; 3],
    spacing: [f64; 3],
    /// |ω| at each node, x fastest.
    values: F32Array,
    /// The largest |ω| on the solver's own grid.
    peak: f64,
    /// What a camera should frame.
    focus: Bounds,
}

/// A `Volume` as the page draws it and keeps it for the timeline, in half the memory.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct PackedVolume {
    size: [usize; 3],
    origin: [f64; 3],
    pub spacing: [f64; 3],
    /// √(|ω| / peak) at each node, times `PEAK_ROOT`. The flank of a core interpolates better as a root.
    roots: U16Array,
    peak: f64,
    focus: Bounds,
    pub(super) moments: Moments,
    /// The outermost points of the strong vorticity, towards the faces, edges and corners of a cube.
    outline: Vec<[f64; 3]>,
}

/// The lowest and the highest corner of a box.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Bounds {
    min: [f64; 3],
    max: [f64; 3],
}

/// The vorticity normal to a plane, over the other two axes in rising order.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Slice {
    size: [usize; 2],
    origin: [f64; 2],
    spacing: [f64; 2],
    values: F32Array,
}

impl From<ScalarField> for Volume {
    fn from(ScalarField { grid, values, peak, focus: [min, max] }: ScalarField) -> Self {
        let UniformGrid { size, origin, spacing, .. } = grid;
        Self { size, origin, spacing, values: F32Array(values), peak, focus: Bounds { min, max } }
    }
}

impl PackedVolume {
    pub fn new(magnitudes: &ScalarField) -> Self {
        let ScalarField { grid, ref values, peak, focus: [min, max] } = *magnitudes;
        let UniformGrid { size, origin, spacing, .. } = grid;
        let gain = f64::from(PEAK_ROOT) / if peak > 0.0 { peak.sqrt() } else { 1.0 };
        Self {
            size,
            origin,
            spacing,
            roots: U16Array(values.iter().map(|&value| (gain * f64::from(value).sqrt()) as u16).collect()),
            peak,
            focus: Bounds { min, max },
            moments: Moments::of(values, size, origin, spacing),
            outline: outline(magnitudes),
        }
    }
}

fn outline(&ScalarField { grid, ref values, peak, .. }: &ScalarField) -> Vec<[f64; 3]> {
    let UniformGrid { size, origin, spacing, .. } = grid;
    let is_strong = |&value: &f32| f64::from(value) >= OUTLINE_LEVEL * peak;
    let mut row_ends = Vec::new();
    for (n, row) in values.chunks_exact(size[0]).enumerate() {
        for i in [row.iter().position(is_strong), row.iter().rposition(is_strong)].into_iter().flatten() {
            row_ends.push(IVec3::new(i as i32, (n % size[1]) as i32, (n / size[1]) as i32));
        }
    }
    let outermost = |direction: IVec3| {
        let node = row_ends.iter().min_by_key(|node| -node.dot(direction))? + direction;
        Some((DVec3::from(origin) + DVec3::from(spacing) * node.as_dvec3()).into())
    };
    let directions = (0..27).map(|n| IVec3::new(n % 3, n / 3 % 3, n / 9) - 1);
    directions.filter(|&direction| direction != IVec3::ZERO).filter_map(outermost).collect()
}

impl Slice {
    /// Interpolates the plane at which `axis` has the value `at`, with at most `longest_side` nodes along a side.
    pub fn new(volume: &crate::Volume<'_>, axis: usize, at: f64, longest_side: usize) -> Self {
        let others = [[1, 2], [0, 2], [0, 1]][axis];
        let (size, len) = (others.map(|a| volume.size[a]), volume.size[axis]);
        let mut cell = (at - volume.origin[axis]) / volume.spacing[axis];
        if volume.periodic[axis] {
            cell = cell.rem_euclid(len as f64);
        }
        let mut values = vec![0.0; size[0] * size[1]];
        let planes =
            [(cell as usize % len, 1.0 - cell.fract()), ((cell as usize % len + 1) % len, cell.fract())];
        for (plane, weight) in planes.into_iter().filter(|_| (0.0..=len as f64).contains(&cell)) {
            for (n, out) in values.chunks_exact_mut(size[0]).enumerate() {
                let line = match axis {
                    0 => (0..size[0]).map(|j| volume.vorticity_row(j, n)[plane]).collect(),
                    1 => volume.vorticity_row(plane, n),
                    _ => volume.vorticity_row(n, plane),
                };
                out.iter_mut().zip(line).for_each(|(value, omega)| *value += (weight * omega[axis]) as f32);
            }
        }
        let [origin, spacing] = [volume.origin, volume.spacing].map(|vector| others.map(|a| vector[a]));
        let (size, spacing, values) = thinned(size, spacing, F32Array(values), longest_side);
        Self { size, origin, spacing, values }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packed_volume_holds_roots_and_is_outlined_a_cell_beyond_its_strong_nodes() {
        let mut values = vec![0.0; 5 * 4 * 3];
        let index = |[i, j, k]: [usize; 3]| i + 5 * (j + 4 * k);
        [values[index([1, 2, 1])], values[index([3, 2, 1])], values[0]] = [4.0, 1.0, 0.01];
        let (origin, spacing, focus) = ([10.0, 0.0, 0.0], [0.5; 3], [[0.0; 3]; 2]);
        let packed = PackedVolume::new(&ScalarField {
            grid: UniformGrid { size: [5, 4, 3], origin, spacing, periodic: [false; 3] },
            values,
            peak: 4.0,
            focus,
        });

        assert_eq!([1, 3].map(|i| packed.roots.0[index([i, 2, 1])]), [PEAK_ROOT, PEAK_ROOT / 2]);
        let corners = packed.outline.iter().map(|&point| DVec3::from(point));
        let [min, max] = [corners.clone().reduce(DVec3::min), corners.reduce(DVec3::max)].map(Option::unwrap);
        assert_eq!([min.to_array(), max.to_array()], [[10.0, 0.5, 0.0], [12.0, 1.5, 1.0]]);
    }
}
