//! The runs of a sweep as an ensemble: the median of some columns, and a band round it, against time.

use std::{collections::BTreeMap, path::Path};

use wakelab::{Error, internal::rounded};

use super::state::Run;
use crate::output::layout::DIAGNOSTICS;

/// The bottom of the band, the median and the top of the band, with the ending of each one's column.
const QUANTILES: [(f64, &str); 3] = [(0.1, "p10"), (0.5, "median"), (0.9, "p90")];

/// The number of equal intervals from time 0 to the end of the longest run.
const INTERVALS: u32 = 100;

/// The table starts with these, which also tell it from another program's file.
pub const FIRST_COLUMNS: [&str; 3] = ["time", "runs", "linked"];

pub const MAX_COLUMNS: usize = 12;

/// A column's [`QUANTILES`] at each time. They are NaN where no run has a value.
pub struct Band {
    pub column: String,
    pub quantiles: Vec<[f64; 3]>,
}

pub struct Ensemble {
    pub times: Vec<f64>,
    /// The number of runs that reach each time.
    pub counts: Vec<usize>,
    pub bands: Vec<Band>,
    /// When each run linked, in order. A run that never did is later than any that did.
    link_times: Vec<f64>,
}

impl Ensemble {
    /// Reads the diagnostics of each run from its folder.
    pub fn read(runs: &[(impl AsRef<Path>, &Run)], columns: &[String]) -> Result<Self, Error> {
        let results = |name: &str, otherwise: f64| {
            sorted(runs.iter().map(|(_, run)| run.result(name).unwrap_or(otherwise)).collect())
        };
        let ends = results("time", 0.0);
        let end = ends.last().copied().unwrap_or_default();
        let times: Vec<_> = (0..=INTERVALS).map(|n| end * (f64::from(n) / f64::from(INTERVALS))).collect();
        let mut samples = vec![vec![Vec::new(); times.len()]; columns.len()];
        for (folder, _) in runs {
            let path = folder.as_ref().join(DIAGNOSTICS);
            let rows = read_rows(&path, columns)
                .map_err(|error| Error::Run(format!("cannot read {}: {error}", path.display())))?;
            for (c, column) in samples.iter_mut().enumerate() {
                for (values, &time) in column.iter_mut().zip(&times) {
                    values.extend(interpolate(&rows, c, time));
                }
            }
        }
        let band = |(column, samples): (&String, Vec<Vec<f64>>)| Band {
            column: column.clone(),
            quantiles: samples.into_iter().map(|values| quantiles(&sorted(values))).collect(),
        };
        Ok(Self {
            counts: times.iter().map(|&time| ends.len() - ends.partition_point(|&end| end < time)).collect(),
            bands: columns.iter().zip(samples).map(band).collect(),
            link_times: results("link_time", f64::INFINITY),
            times,
        })
    }

    pub fn runs(&self) -> usize {
        self.link_times.len()
    }

    /// The names of the table's columns, and its rows.
    pub fn table(&self) -> (Vec<String>, Vec<Vec<f64>>) {
        let of_bands = self
            .bands
            .iter()
            .flat_map(|band| QUANTILES.map(|(_, ending)| format!("{}_{ending}", band.column)));
        let row = |(n, &time): (usize, &f64)| {
            let linked = self.link_times.partition_point(|&link| link <= time);
            let values = self.bands.iter().flat_map(|band| band.quantiles[n]);
            [time, self.counts[n] as f64, linked as f64].into_iter().chain(values).collect()
        };
        (
            FIRST_COLUMNS.map(str::to_owned).into_iter().chain(of_bands).collect(),
            self.times.iter().enumerate().map(row).collect(),
        )
    }

    /// A sentence on the times to link, if any run linked.
    pub fn describe_links(&self) -> Option<String> {
        let linked = self.link_times.partition_point(|time| time.is_finite());
        let [low, median, high] = quantiles(&self.link_times).map(|time| {
            if time.is_finite() { format!("time {}", rounded(time)) } else { "beyond the end".to_owned() }
        });
        (linked > 0).then(|| {
            format!(
                "{linked} of {} runs linked; the median is {median}, and the band is from {low} to {high}",
                self.runs()
            )
        })
    }
}

/// The time and the wanted columns of each row. An empty cell, or a column that the run lacks, has no value.
fn read_rows(path: &Path, columns: &[String]) -> csv::Result<Vec<(f64, Vec<Option<f64>>)>> {
    let pick = |row: BTreeMap<String, Option<f64>>| {
        let cell = |name: &str| row.get(name).copied().flatten();
        (cell("time").unwrap_or_default(), columns.iter().map(|name| cell(name)).collect())
    };
    csv::Reader::from_path(path)?.deserialize().map(|row| row.map(pick)).collect()
}

/// A column's value at a time, linear between the rows.
fn interpolate(rows: &[(f64, Vec<Option<f64>>)], column: usize, time: f64) -> Option<f64> {
    let next = rows.partition_point(|row| row.0 < time);
    let (after, last) = rows.get(next).map(|(time, values)| (*time, values[column]))?;
    if after == time {
        return last;
    }
    let (before, first) = rows.get(next.checked_sub(1)?).map(|(time, values)| (*time, values[column]))?;
    Some(first? + (last? - first?) * (time - before) / (after - before))
}

fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values
}

/// The [`QUANTILES`] of sorted values, linear between them.
fn quantiles(values: &[f64]) -> [f64; 3] {
    let Some(last) = values.len().checked_sub(1) else { return [f64::NAN; 3] };
    QUANTILES.map(|(fraction, _)| {
        let place = fraction * last as f64;
        let [below, above] = [place.floor(), place.ceil()].map(|n| values[n as usize]);
        if below == above { below } else { below + place.fract() * (above - below) }
    })
}
