//! The means of the bodies' columns since `output.average_from`, their r.m.s. values, and the Strouhal number.
//!
//! They take in every step, so they do not depend on the rows of the diagnostics.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::{
    case::setup::Setup,
    column::{BodyColumn, Column, Quantity, Statistic},
    solver::{Columns, MISSING},
};

/// The most samples of the force that are kept for its frequency, and the fewest that a period may be left with.
const MAX_SAMPLES: usize = 1024;
const SAMPLES_PER_PERIOD: f64 = 16.0;

/// A force is steady if its r.m.s. is under this fraction of the force whose coefficient is 1.
const STEADY: f64 = 1e-3;

/// What a case asks to have averaged.
pub(super) struct Averaging {
    from: f64,
    shedding: Option<Shedding>,
}

/// The scales of the Strouhal number.
struct Shedding {
    /// The largest body, whose force across the stream gives the frequency.
    body: usize,
    across: [DVec3; 2],
    time_scale: f64,
    force_scale: f64,
}

/// A checkpoint stores this.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Averages {
    /// The time of the latest values, and those values. One that does not exist is `None`.
    time: f64,
    latest: Vec<Option<f64>>,
    /// For each column: the time that it has been averaged over, its mean, and the integral of its squared departure.
    sums: Vec<[f64; 3]>,
    /// The time and the two components of the force across the stream, at least an `interval` apart.
    samples: Vec<[f64; 3]>,
    interval: f64,
}

impl Averaging {
    pub fn new(setup: &Setup) -> Option<Self> {
        let (spec, walls) = (&setup.spec, setup.walls().filter(|walls| !walls.bodies.is_empty())?);
        let shedding = walls.reference.map(|(direction, force_scale)| {
            let body = (0..walls.sizes.len())
                .fold(0, |best, n| if walls.sizes[n] > walls.sizes[best] { n } else { best });
            let speed =
                spec.inflow.map_or(DVec3::from(spec.freestream()).length(), |inflow| inflow.mean_speed);
            let length =
                if spec.dimensions() == 2 { 2.0 * force_scale / (speed * speed) } else { walls.sizes[body] };
            let side = DVec3::Z.cross(direction).normalize_or(DVec3::Y);
            Shedding { body, across: [side, direction.cross(side)], time_scale: length / speed, force_scale }
        });
        Some(Self { from: spec.output.average_from?, shedding })
    }
}

impl Averages {
    /// Takes in the bodies' columns at a later time. They vary linearly from the last.
    pub fn add(&mut self, averaging: &Averaging, time: f64, columns: &Columns) {
        self.latest.resize(columns.len(), None);
        self.sums.resize(columns.len(), [0.0; 3]);
        let span = time - self.time.max(averaging.from);
        for ((latest, [total, mean, squares]), &(_, value)) in
            self.latest.iter_mut().zip(&mut self.sums).zip(columns)
        {
            if let Some(before) = latest.filter(|_| span > 0.0 && value.is_finite()) {
                let change = (value - before) * span / (time - self.time);
                let departure = value - 0.5 * change - *mean;
                *squares +=
                    span * (change * change / 12.0 + departure * departure * *total / (*total + span));
                *total += span;
                *mean += departure * span / *total;
            }
            *latest = Some(value).filter(|value| value.is_finite());
        }
        self.time = time;
        let is_due =
            time >= averaging.from && self.samples.last().is_none_or(|last| time - last[0] >= self.interval);
        if let Some(shedding) = averaging.shedding.as_ref().filter(|_| is_due) {
            self.sample(shedding, columns);
        }
    }

    fn sample(&mut self, shedding: &Shedding, columns: &Columns) {
        let find = |column: Column| columns.iter().find(|(own, _)| *own == column).map(|&(_, value)| value);
        let component = |axis| {
            [Some(shedding.body), None].into_iter().find_map(|body| find(Quantity::force(axis).of(body)))
        };
        let force = DVec3::from([0, 1, 2].map(|axis| component(axis).unwrap_or(0.0)));
        if force.is_finite() {
            self.samples.push([self.time, force.dot(shedding.across[0]), force.dot(shedding.across[1])]);
        }
        if self.samples.len() > MAX_SAMPLES {
            let interval = 2.0 * (self.time - self.samples[0][0]) / MAX_SAMPLES as f64;
            if self
                .frequency(shedding)
                .is_some_and(|frequency| frequency * interval * SAMPLES_PER_PERIOD > 1.0)
            {
                self.samples.drain(..MAX_SAMPLES / 8);
            } else {
                (self.samples, self.interval) = (self.samples.iter().copied().step_by(2).collect(), interval);
            }
        }
    }

    /// The rate at which the more unsteady component rises through its mean, after each clear fall below it.
    fn frequency(&self, shedding: &Shedding) -> Option<f64> {
        let count = self.samples.len() as f64;
        let [first, second] = [1, 2].map(|c| {
            let mean = self.samples.iter().map(|sample| sample[c]).sum::<f64>() / count;
            (
                c,
                mean,
                (self.samples.iter().map(|sample| (sample[c] - mean).powi(2)).sum::<f64>() / count).sqrt(),
            )
        });
        let (c, mean, rms) = if second.2 > first.2 { second } else { first };
        let (mut has_fallen, mut crossings) = (false, Vec::new());
        for pair in self.samples.windows(2).filter(|_| rms > STEADY * shedding.force_scale) {
            let [before, after] = [pair[0][c] - mean, pair[1][c] - mean];
            has_fallen |= before < -0.5 * rms;
            if has_fallen && after >= 0.0 {
                crossings.push(pair[0][0] + (pair[1][0] - pair[0][0]) * before / (before - after));
                has_fallen = false;
            }
        }
        (crossings.len() > 1)
            .then(|| (crossings.len() - 1) as f64 / (crossings[crossings.len() - 1] - crossings[0]))
    }

    /// The statistics of the bodies' `present` columns.
    pub fn columns(&self, averaging: &Averaging, present: &Columns) -> Columns {
        let mut columns = Columns::new();
        for (n, &(column, _)) in present.iter().enumerate() {
            let Column::Body(column) = column else { continue };
            let sums = self.sums.get(n).filter(|[total, ..]| *total > 0.0);
            let values =
                sums.map_or([MISSING; 2], |[total, mean, squares]| [*mean, (squares / total).sqrt()]);
            let of = |statistic| Column::Body(BodyColumn { statistic: Some(statistic), ..column });
            columns.extend([Statistic::Mean, Statistic::Rms].map(of).into_iter().zip(values));
        }
        let strouhal = |shedding: &Shedding| {
            self.frequency(shedding).map_or(MISSING, |frequency| frequency * shedding.time_scale)
        };
        columns
            .extend(averaging.shedding.iter().map(|shedding| (Column::StrouhalNumber, strouhal(shedding))));
        columns
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_wave_with_a_harmonic_has_its_mean_its_rms_and_its_frequency_however_long_it_lasts() {
        let shedding = Shedding { body: 0, across: [DVec3::Y, DVec3::Z], time_scale: 2.0, force_scale: 1.0 };
        let averaging = Averaging { from: 3.001, shedding: Some(shedding) };
        for periods in [4.0, 500.0] {
            let (mut averages, mut present, end) =
                (Averages::default(), Columns::new(), 3.001 + periods / 0.7);
            for n in 0..=(400.0 * periods) as u32 {
                let time = end * (f64::from(n) / (400.0 * periods)).powf(1.1);
                let phase = TAU * 0.7 * time;
                present = vec![(Quantity::force(1).of(None), 5.0 + phase.sin() + 0.4 * (3.0 * phase).cos())];
                averages.add(&averaging, time, &present);
            }
            let found = averages.columns(&averaging, &present).into_iter().map(|(_, value)| value);
            assert!(
                found
                    .zip([5.0, 0.58f64.sqrt(), 1.4])
                    .all(|(value, exact)| (value / exact - 1.0).abs() < 1e-3)
            );
        }
    }
}
