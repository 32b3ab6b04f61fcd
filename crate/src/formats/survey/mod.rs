//! Measured velocity fields, as laboratories export them.
//!
//! `table` or `tecplot` finds the rows. `columns` reads them, helped by `names` and `roles` for the header and by
//! `masks` for invalid vectors. `plane` picks the cross-section and converts its `units`, and `gridding` puts it on a
//! grid.

mod binary;
mod columns;
mod error;
mod gridding;
mod masks;
mod names;
mod options;
mod orientation;
mod outliers;
mod plane;
mod programs;
mod repair;
mod roles;
mod table;
mod tecplot;
#[cfg(test)]
mod tests;
mod units;
mod zeros;

pub(crate) use self::error::{Question, SurveyError};
pub use self::options::{Spelling, SurveyOptions};
use super::text::decode;

pub(crate) const MAX_BYTES: usize = 256 << 20;
const MAX_POINTS: usize = 5_000_000;
const MAX_COLUMNS: usize = 1000;
const MAX_HEADER_LINES: usize = 1000;

/// One vector in the plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    pub position: [f64; 2],
    pub velocity: [f64; 2],
    /// The velocity across the plane.
    pub axial: Option<f64>,
}

/// Velocities on a rectangular grid, which need not be uniform.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Survey {
    /// The coordinates to the right and upwards, ascending.
    pub axes: [Vec<f64>; 2],
    /// The velocity at each node, row by row. It is `None` where the vector is masked or missing.
    pub velocity: Vec<Option<[f64; 2]>>,
    /// The velocity across the plane at the same nodes; empty if the file has none.
    pub axial: Vec<Option<f64>>,
    /// The valid vectors themselves, if the grid is interpolated from them.
    pub scattered: Vec<Sample>,
    pub origin: Provenance,
}

/// What the reader found in the file, and what it assumed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Provenance {
    pub format: &'static str,
    /// The number of rows in the file.
    pub rows: usize,
    /// The number of rows in the chosen plane.
    pub points: usize,
    /// The number of valid vectors in that plane.
    pub valid: usize,
    /// The file's axes that point right and up, such as `-y`.
    pub axes: [String; 2],
    /// The units of length and of velocity, where they are known.
    pub units: [Option<String>; 2],
    /// Notes for the user on what was masked and assumed.
    pub notes: Vec<String>,
}

impl Survey {
    pub fn read(bytes: &[u8], options: &SurveyOptions) -> Result<Self, SurveyError> {
        full_module_only!();
        if bytes.len() > MAX_BYTES {
            return Err(SurveyError::TooLarge);
        }
        let text = decode(bytes);
        binary::require_text(bytes, &text)?;
        let rows = if tecplot::is_tecplot(&text) {
            tecplot::read(&text, options)
        } else {
            table::read(&text, options)
        }?;
        let (vectors, origin) = plane::cut(rows.finish(options)?, options)?;
        let mut survey = gridding::arrange(vectors, origin, text.ends_with('\n'))?;
        zeros::mask_on_grid(&mut survey, options);
        orientation::check_sense_of_v(&survey, options)?;
        Ok(survey)
    }

    /// The neighbours of a node within `reach` nodes along each axis.
    fn neighbours(&self, node: usize, reach: usize) -> impl Iterator<Item = usize> + use<> {
        window(node, reach, self.axes[0].len(), self.velocity.len())
    }

    /// A description such as "4977 vectors on a 79 by 63 grid, 4977 valid".
    pub fn summary(&self) -> String {
        let (Provenance { points, valid, .. }, [x, y]) = (&self.origin, &self.axes);
        let how = if self.scattered.is_empty() { "on" } else { "interpolated to" };
        format!("{points} vectors {how} a {} by {} grid, {valid} valid", x.len(), y.len())
    }

    /// The median distance between neighbours, along the axis where that is smaller.
    pub fn spacing(&self) -> f64 {
        self.axes.iter().map(|axis| gridding::gap(axis, 50)).fold(f64::INFINITY, f64::min)
    }

    /// The spacing in the refined part of a non-uniform grid: the tenth percentile of the distances.
    pub fn fine_spacing(&self) -> f64 {
        self.axes.iter().map(|axis| gridding::gap(axis, 10)).fold(f64::INFINITY, f64::min)
    }

    /// The lowest and the highest coordinate along each axis.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        self.axes.each_ref().map(|axis| [axis[0], axis[axis.len() - 1]])
    }

    /// The valid vectors, where they were measured.
    pub fn samples(&self) -> Vec<Sample> {
        if !self.scattered.is_empty() {
            return self.scattered.clone();
        }
        let [x, y] = &self.axes;
        let sample = |(n, velocity): (usize, &Option<[f64; 2]>)| {
            let (position, axial) = ([x[n % x.len()], y[n / x.len()]], self.axial.get(n).copied().flatten());
            velocity.map(|velocity| Sample { position, velocity, axial })
        };
        self.velocity.iter().enumerate().filter_map(sample).collect()
    }

    /// The circulation round each cell whose four corners are known, so that the total is that round the border.
    pub fn circulations(&self) -> Vec<Option<f64>> {
        let [x, y] = &self.axes;
        let around = |i: usize, j: usize| {
            let corner = |right: usize, up: usize| self.velocity[(j + up) * x.len() + i + right];
            let [a, b, c, d] = [corner(0, 0)?, corner(1, 0)?, corner(1, 1)?, corner(0, 1)?];
            let (along, across) = (a[0] + b[0] - c[0] - d[0], b[1] + c[1] - a[1] - d[1]);
            Some(0.5 * (along * (x[i + 1] - x[i]) + across * (y[j + 1] - y[j])))
        };
        (0..y.len() - 1).flat_map(|j| (0..x.len() - 1).map(move |i| around(i, j))).collect()
    }

    /// The area of the cell at `index` in [`Self::circulations`].
    pub fn cell_area(&self, index: usize) -> f64 {
        let [x, y] = &self.axes;
        let (i, j) = (index % (x.len() - 1), index / (x.len() - 1));
        (x[i + 1] - x[i]) * (y[j + 1] - y[j])
    }
}

/// The other nodes within `reach` of node `n` along each axis, on a grid of `len` nodes that is `nx` wide.
fn window(n: usize, reach: usize, nx: usize, len: usize) -> impl Iterator<Item = usize> {
    let (i, j) = (n % nx, n / nx);
    let rows = j.saturating_sub(reach)..(j + reach + 1).min(len / nx);
    rows.flat_map(move |j| (i.saturating_sub(reach)..(i + reach + 1).min(nx)).map(move |i| j * nx + i))
        .filter(move |&m| m != n)
}
