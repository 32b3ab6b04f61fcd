//! First guesses: the peaks of the vorticity that stand out of the noise at some scale of smoothing.

use std::f64::consts::PI;

use glam::DVec2;
use ndarray::{Array2, Axis, s};

use super::model::{Gaussian, Model};
use crate::{
    formats::survey::{Survey, median},
    numerics::arithmetic::ordering::sort_by_value,
};

const MAX_SIDE: f64 = 1024.0;

/// In standard deviations. Among a million normal numbers, one in five hundred surveys has one as large.
const SIGNIFICANT: f64 = 6.0;

/// A peak counts as |ω| times its scale to this power. Just below 1, which would be its swirl, so that two
/// neighbouring vortices outrank their blur.
const POWER: f64 = 0.8;

/// The mean vorticity in square cells, by row and column. It is NaN where nothing is known.
#[derive(Clone)]
pub(crate) struct Map {
    /// The centre of the first cell.
    pub origin: DVec2,
    pub spacing: f64,
    pub values: Array2<f64>,
}

/// The standard deviation of what differs from one vector to the next, in each component.
pub(super) fn noise(survey: &Survey) -> f64 {
    let bend = |three: &[Option<[f64; 2]>]| {
        let [a, b, c] = [three[0]?, three[1]?, three[2]?].map(DVec2::from);
        Some((a - 2.0 * b + c).abs().to_array())
    };
    let rows = survey.velocity.chunks(survey.axes[0].len());
    let mut bends: Vec<_> = rows.flat_map(|row| row.windows(3).filter_map(bend)).flatten().collect();
    if bends.is_empty() { 0.0 } else { median(&mut bends) / (0.6745 * 6f64.sqrt()) }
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

    /// Smooths as a Gaussian of radius one cell would. What is not known counts as 0, and stays unknown.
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

    /// Each with its rank, the highest first. `noise` is that of the velocity.
    pub(super) fn peaks(mut self, noise: f64) -> Vec<(f64, Gaussian)> {
        // The radius² of the smoothing, in cells².
        let (mut peaks, mut area, cell) = (Vec::new(), 0, self.spacing);
        while self.values.nrows().min(self.values.ncols()) >= 4 {
            let blurs = area.max(1);
            (0..blurs).for_each(|_| self.blur());
            area += blurs;
            let scale = self.spacing * f64::from(area).sqrt();
            let white = noise * cell * (2.0 / PI).sqrt() / (scale * scale);
            // The noise of PIV is not white, so the quietest quarter of the map has its say.
            let mut sizes: Vec<_> =
                self.values.iter().filter(|value| !value.is_nan()).map(|value| value.abs()).collect();
            let quarter = sizes.len() / 4;
            let seen = if quarter > 0 {
                *sizes.select_nth_unstable_by(quarter, f64::total_cmp).1 / 0.3186
            } else {
                0.0
            };
            self.add_peaks(SIGNIFICANT * white.max(seen), scale, &mut peaks);
            if area == 8 {
                self.halve();
                area = 2;
            }
        }
        sort_by_value(&mut peaks, |peak| -peak.0);
        peaks
    }

    /// Of the velocity that `model` leaves unexplained, where that is at most the `limit` at each position.
    pub(super) fn of_residual(survey: &Survey, model: &Model, limit: &dyn Fn(DVec2) -> f64) -> Self {
        let ([x, y], mut rest) = (&survey.axes, Survey { axes: survey.axes.clone(), ..Survey::default() });
        let unexplained = |(n, velocity): (usize, &Option<[f64; 2]>)| {
            let position = DVec2::new(x[n % x.len()], y[n / x.len()]);
            let miss = DVec2::from((*velocity)?) - model.velocity(position);
            (miss.length() <= limit(position)).then(|| miss.into())
        };
        rest.velocity = survey.velocity.iter().enumerate().map(unexplained).collect();
        rest.fill_gaps();
        Self::new(&rest)
    }

    fn add_peaks(&self, least: f64, scale: f64, peaks: &mut Vec<(f64, Gaussian)>) {
        let (rows, columns) = self.values.dim();
        for ((j, i), &value) in self.values.indexed_iter().filter(|(_, value)| value.abs() > least) {
            let around =
                self.values.slice(s![j.max(1) - 1..rows.min(j + 2), i.max(1) - 1..columns.min(i + 2)]);
            if !around.iter().any(|other| other / value > 1.0) {
                // The radius of the Gaussian that ranks highest at this scale.
                let radius = scale * (2.0 / POWER - 1.0).sqrt();
                let circulation = PI * (radius * radius + scale * scale) * value;
                let guess = Gaussian { centre: self.position((j, i)), circulation, radius, hole: 0.0 };
                peaks.push((value.abs() * libm::pow(scale, POWER), guess));
            }
        }
    }
}
