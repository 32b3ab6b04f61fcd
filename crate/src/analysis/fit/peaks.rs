//! Makes first guesses of the vortices from the peaks of vorticity that stand out of the noise at some scale of
//! smoothing.

use std::f64::consts::PI;

use glam::DVec2;
use ndarray::{Array2, Axis, s};

use super::model::{Gaussian, Model};
use crate::{
    formats::survey::Survey,
    numerics::arithmetic::{
        ordering::sort_by_value,
        statistics::{median, percentile},
    },
};

/// The most cells along a side of the map.
const MAX_SIDE: f64 = 1024.0;

/// The height of a significant peak, in standard deviations. Noise reaches it in one of 500 surveys of a million
/// vectors.
const SIGNIFICANT: f64 = 6.0;

/// Peaks are ranked by |ω| times their scale to this power. A power of 1 would rank them by swirl; a slightly lower one
/// makes two neighbouring vortices outrank the single peak that they blur into.
const POWER: f64 = 0.8;

/// The mean vorticity in square cells, by row and column. It is NaN where nothing is known.
#[derive(Clone)]
pub(crate) struct Map {
    /// The centre of the first cell.
    pub origin: DVec2,
    pub spacing: f64,
    pub values: Array2<f64>,
}

/// The standard deviation of the noise in each component of the velocity, estimated from second differences.
pub(super) fn noise(survey: &Survey) -> f64 {
    let second_difference = |three: &[Option<[f64; 2]>]| {
        let [a, b, c] = [three[0]?, three[1]?, three[2]?].map(DVec2::from);
        Some((a - 2.0 * b + c).abs().to_array())
    };
    let rows = survey.velocity.chunks(survey.axes[0].len());
    let mut differences: Vec<_> =
        rows.flat_map(|row| row.windows(3).filter_map(second_difference)).flatten().collect();
    if differences.is_empty() { 0.0 } else { median(&mut differences) / (0.6745 * 6f64.sqrt()) }
}

impl Map {
    fn new(survey: &Survey) -> Self {
        let extent = survey.extent();
        let spacing =
            extent.iter().map(|[min, max]| (max - min) / MAX_SIDE).fold(survey.fine_spacing(), f64::max);
        let size = extent.map(|[min, max]| (((max - min) / spacing - 1e-3).ceil() as usize).max(1));
        // For each cell of the survey along an axis, the cells here that it overlaps, and by what length.
        let [columns, rows] = [0, 1].map(|a| {
            let overlaps = |ends: &[f64]| {
                let [from, to] = [0, 1].map(|end| (ends[end] - extent[a][0]) / spacing);
                let cells = from as usize..(to.ceil() as usize).min(size[a]);
                cells.map(|n| (n, to.min(n as f64 + 1.0) - from.max(n as f64))).collect::<Vec<_>>()
            };
            survey.axes[a].windows(2).map(overlaps).collect::<Vec<_>>()
        });
        let mut sums = Array2::from_elem((size[1], size[0]), [0.0; 2]);
        for (n, circulation) in survey.circulations().into_iter().enumerate() {
            let Some(vorticity) = circulation.map(|circulation| circulation / survey.cell_area(n)) else {
                continue;
            };
            for &(j, up) in &rows[n / columns.len()] {
                for &(i, across) in &columns[n % columns.len()] {
                    let [sum, area] = sums[[j, i]];
                    sums[[j, i]] = [sum + vorticity * up * across, area + up * across];
                }
            }
        }
        let values = sums.mapv(|[sum, area]| if area > 0.01 { sum / area } else { f64::NAN });
        Self { origin: DVec2::from(extent.map(|[min, _]| min + 0.5 * spacing)), spacing, values }
    }

    pub(super) fn position(&self, (j, i): (usize, usize)) -> DVec2 {
        self.origin + self.spacing * DVec2::new(i as f64, j as f64)
    }

    /// The lowest and the highest corner.
    pub(super) fn corners(&self) -> [DVec2; 2] {
        [(0, 0), self.values.dim()].map(|node| self.position(node) - 0.5 * self.spacing)
    }

    pub(super) fn without(&self, vortices: &[Gaussian]) -> Self {
        let mut rest = self.clone();
        for (node, value) in rest.values.indexed_iter_mut() {
            *value -= vortices.iter().map(|vortex| vortex.vorticity(self.position(node))).sum::<f64>();
        }
        rest
    }

    /// Smooths the map as a Gaussian of radius one cell would. Unknown cells count as 0, and stay unknown.
    pub fn blur(&mut self) {
        let mut known = self.values.mapv(|value| if value.is_nan() { 0.0 } else { value });
        for lane in [Axis(0), Axis(1)] {
            known.lanes_mut(lane).into_iter().for_each(|mut line| {
                let mut before = 0.0;
                for n in 0..line.len() {
                    let sum = 2.0 * line[n] + before + line.get(n + 1).unwrap_or(&0.0);
                    before = std::mem::replace(&mut line[n], 0.25 * sum);
                }
            });
        }
        self.values.zip_mut_with(&known, |value, blurred| *value = 0.0 * *value + blurred);
    }

    pub fn halve(&mut self) {
        (self.values, self.spacing) = (self.values.slice(s![..;2, ..;2]).to_owned(), 2.0 * self.spacing);
    }

    /// A guess for each peak with its rank, the highest first. `noise` is the standard deviation of the velocity's
    /// noise.
    pub(super) fn peaks(mut self, noise: f64) -> Vec<(f64, Gaussian)> {
        // `area` is the squared radius of the smoothing so far, in cells.
        let (mut peaks, mut area, cell) = (Vec::new(), 0, self.spacing);
        while self.values.nrows().min(self.values.ncols()) >= 4 {
            let blurs = area.max(1);
            (0..blurs).for_each(|_| self.blur());
            area += blurs;
            let scale = self.spacing * f64::from(area).sqrt();
            let white = noise * cell * (2.0 / PI).sqrt() / (scale * scale);
            // PIV noise is not white, so also estimate it from the map. The lower quartile of |x| is 0.3186 standard
            // deviations.
            let mut sizes: Vec<_> =
                self.values.iter().filter(|value| !value.is_nan()).map(|value| value.abs()).collect();
            let observed = if sizes.len() >= 4 { percentile(&mut sizes, 25) / 0.3186 } else { 0.0 };
            self.add_peaks(SIGNIFICANT * white.max(observed), scale, &mut peaks);
            if area == 8 {
                self.halve();
                area = 2;
            }
        }
        sort_by_value(&mut peaks, |peak| -peak.0);
        peaks
    }

    /// The vorticity of the velocity that `model` leaves unexplained. Residuals above the `limit` at their position
    /// count as gaps.
    pub(super) fn of_residual(survey: &Survey, model: &Model, limit: &dyn Fn(DVec2) -> f64) -> Self {
        let ([x, y], mut rest) = (&survey.axes, Survey { axes: survey.axes.clone(), ..Survey::default() });
        let unexplained = |(n, velocity): (usize, &Option<[f64; 2]>)| {
            let position = DVec2::new(x[n % x.len()], y[n / x.len()]);
            let residual = DVec2::from((*velocity)?) - model.velocity(position);
            (residual.length() <= limit(position)).then(|| residual.into())
        };
        rest.velocity = survey.velocity.iter().enumerate().map(unexplained).collect();
        rest.fill_gaps();
        Self::new(&rest)
    }

    fn add_peaks(&self, threshold: f64, scale: f64, peaks: &mut Vec<(f64, Gaussian)>) {
        let (rows, columns) = self.values.dim();
        for ((j, i), &value) in self.values.indexed_iter().filter(|(_, value)| value.abs() > threshold) {
            let around =
                self.values.slice(s![j.max(1) - 1..rows.min(j + 2), i.max(1) - 1..columns.min(i + 2)]);
            if !around.iter().any(|other| other / value > 1.0) {
                // The radius of the Gaussian that ranks highest at this scale.
                let radius = scale * (2.0 / POWER - 1.0).sqrt();
                let circulation = PI * (radius * radius + scale * scale) * value;
                let guess = Gaussian { centre: self.position((j, i)), circulation, radius, hole_radius: 0.0 };
                peaks.push((value.abs() * libm::pow(scale, POWER), guess));
            }
        }
    }
}
