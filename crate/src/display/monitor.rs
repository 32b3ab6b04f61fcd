//! Turns the history of a simulation or a recording into the data of its plots.
//!
//! The rows stay in that history. A monitor keeps only what they lack: the flow's initial scales, and samples between
//! rows that are far apart.

use serde::Serialize;

use super::{arrays::F64Array, drift::Invariant, pictures::Picture, plots::Quantity, scales::FlowScales};
use crate::{
    column::{self, Column, description::Description},
    simulation::{additions::thinned, presentation::CaseInfo},
};

/// A plot has about this many points over a run, even if `output.every` gives fewer rows, so that it shows an oscillation.
const PLOT_POINTS: f64 = 300.0;

/// A longer history is thinned for its plots, further if it has very many columns.
const MOST_ROWS: usize = 2000;
const MOST_VALUES: usize = 1 << 20;

/// The diagnostics so far, followed by the drift of each invariant. A value that does not exist is NaN.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct PlotData {
    rows: usize,
    /// The values, column by column. The first column is the time.
    values: F64Array,
    /// For each column, the size against which a value near zero is judged, or 0 if it has none.
    natural_sizes: F64Array,
}

/// What the columns of a run's `PlotData` are, and what can be plotted of them.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct PlotCatalogue {
    /// The names of the diagnostics, as in `diagnostics.csv`.
    columns: Vec<String>,
    quantities: Vec<Quantity>,
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("the diagnostics lack the column `{0}`")]
pub(crate) struct MissingColumn(Column);

/// The columns of a row. One is `None` if a later version of wakelab wrote it to a recording; it is not plotted.
pub(crate) struct Columns(pub Vec<Option<Column>>);

pub(crate) struct Monitor {
    columns: Columns,
    scales: FlowScales,
    invariants: Vec<Invariant>,
    /// The rows that the history lacks, in the order of time.
    samples: Vec<f64>,
}

/// Where a monitor gets the scales of its flow.
pub(crate) enum Baseline<'a> {
    /// The flow when the run is opened.
    Measured(&'a Picture),
    /// What [`Monitor::save`] gave for the same run: the scales, and the samples.
    Saved(&'a [f64; 5], &'a [f64]),
}

impl Columns {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn index_of(&self, column: Column) -> Result<usize, MissingColumn> {
        self.0.iter().position(|&each| each == Some(column)).ok_or(MissingColumn(column))
    }

    /// The columns that can be plotted, each with its index.
    pub(super) fn described(&self) -> impl Iterator<Item = (usize, Column, Description)> {
        self.0
            .iter()
            .enumerate()
            .filter_map(|(index, &column)| Some((index, column?, column?.description()?)))
    }
}

impl Monitor {
    pub fn new(info: &CaseInfo, columns: Columns, baseline: Baseline<'_>) -> Result<Self, MissingColumn> {
        let (scales, samples) = match baseline {
            Baseline::Measured(picture) => (FlowScales::of(picture, &info.periods), Vec::new()),
            Baseline::Saved(&scales, samples) => (FlowScales::from_array(scales), samples.to_vec()),
        };
        Ok(Self { invariants: Invariant::all_of(info, &columns, &scales)?, columns, scales, samples })
    }

    /// What a checkpoint lacks for the same plots to continue.
    pub fn save(&self) -> Vec<f64> {
        [&self.scales.to_array()[..], &self.samples].concat()
    }

    pub fn catalogue(&self, info: &CaseInfo, names: &[String]) -> PlotCatalogue {
        PlotCatalogue {
            columns: names.to_vec(),
            quantities: Quantity::all_of(info, &self.columns, &self.invariants),
        }
    }

    /// Whether a run that ends at `end` has gone so long without a row that its plots need a sample at `time`.
    pub fn needs_sample(&self, history: &[Vec<f64>], time: f64, end: f64) -> bool {
        let sampled = self.samples.rchunks_exact(self.columns.len()).next();
        let rows = sampled.into_iter().chain(history.last().map(Vec::as_slice));
        rows.map(|row| row[0]).all(|last| time - last >= end / PLOT_POINTS)
    }

    pub fn note_sample(&mut self, row: &[f64]) {
        self.samples.extend_from_slice(row);
    }

    /// The data of a `history` that ends in, or is followed by, the `latest` row.
    pub fn data(&self, history: &[Vec<f64>], latest: &[f64]) -> PlotData {
        let rows = self.rows(history, latest);
        let mut values = Vec::with_capacity(rows.len() * (self.columns.len() + self.invariants.len()));
        for index in 0..self.columns.len() {
            values.extend(rows.iter().map(|row| row[index]));
        }
        for invariant in &self.invariants {
            values.extend(invariant.drift(&rows));
        }

        let is_force = |(column, _): &(&Option<Column>, &f64)| {
            (0..3).any(|axis| **column == Some(column::Quantity::force(axis).of(None)))
        };
        let force =
            self.columns.0.iter().zip(latest).filter(is_force).map(|(_, part)| part * part).sum::<f64>();
        let mut natural_sizes = vec![0.0; self.columns.len() + self.invariants.len()];
        for (index, _, description) in self.columns.described() {
            // The force does not exist before the first step.
            natural_sizes[index] =
                self.scales.natural_size(description.scale, force.max(0.0).sqrt()).unwrap_or(0.0);
        }
        PlotData { rows: rows.len(), values: F64Array(values), natural_sizes: F64Array(natural_sizes) }
    }

    /// Merges the history, the samples and the latest row in the order of time.
    fn rows<'a>(&'a self, history: &'a [Vec<f64>], latest: &'a [f64]) -> Vec<&'a [f64]> {
        let width = self.columns.len();
        // A power of two keeps the same rows from one frame to the next.
        let stride = history.len().div_ceil((MOST_VALUES / width).clamp(2, MOST_ROWS)).next_power_of_two();
        let mut samples = self.samples.chunks_exact(width).chain([latest]).peekable();
        let mut rows: Vec<&[f64]> = Vec::new();
        for row in thinned(history, stride).map(|row| Some(&row[..])).chain([None]) {
            while let Some(sample) = samples.next_if(|sample| row.is_none_or(|row| sample[0] < row[0])) {
                rows.extend(rows.last().is_none_or(|last| last[0] < sample[0]).then_some(sample));
            }
            rows.extend(row);
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Case, Simulation, Vortex,
        display::pictures::{Field, Filament},
    };

    fn start(preset: &str, settings: &[(&str, &str)]) -> (Simulation, Monitor) {
        let mut case = Case::preset(preset).unwrap();
        settings.iter().for_each(|(path, value)| case.set(path, value).unwrap());
        let simulation = Simulation::new(&case).unwrap();
        let picture = Picture {
            field: Field::of(&simulation, usize::MAX),
            volume: None,
            filaments: Filament::all_of(&simulation),
        };
        let columns = Columns(simulation.typed_columns().into_iter().map(Some).collect());
        let monitor = Monitor::new(&simulation.case_info(), columns, Baseline::Measured(&picture)).unwrap();
        (simulation, monitor)
    }

    /// The values of each curve of one quantity, by label.
    fn curves(simulation: &Simulation, monitor: &Monitor, name: &str) -> Vec<(String, Vec<f64>)> {
        let data = monitor.data(simulation.history(), &simulation.diagnostics());
        let quantities = monitor.catalogue(&simulation.case_info(), simulation.columns()).quantities;
        let curves = quantities.into_iter().find(|quantity| quantity.name == name).unwrap().curves;
        curves
            .into_iter()
            .map(|curve| (curve.label, data.values.0[curve.column * data.rows..][..data.rows].to_vec()))
            .collect()
    }

    const COARSE: (&str, &str) = ("solver.spacing", "0.06");

    #[test]
    fn neither_a_freestream_nor_an_added_vortex_counts_as_drift() {
        let (mut simulation, monitor) = start("merger", &[COARSE, ("freestream", "[1.0, -2.0]")]);
        simulation.step().unwrap();
        simulation.add_vortices(&[Vortex::new([0.0, 2.0], -0.5, 0.2)]).unwrap();
        simulation.step().unwrap();

        let circulation = &curves(&simulation, &monitor, "circulation")[0].1;
        let rounded: Vec<_> = circulation.iter().map(|value| (1e3 * value).round() / 1e3).collect();
        assert_eq!(rounded, [2.0, 2.0, 1.5, 1.5]);
        let drifts = curves(&simulation, &monitor, "drift");
        assert_eq!(
            drifts.iter().map(|(label, _)| label).collect::<Vec<_>>(),
            ["energy", "circulation", "impulse"]
        );
        assert!(drifts[1..].iter().all(|(_, drift)| drift[3] < 1e-4), "{drifts:?}");

        let saved = monitor.save();
        let (scales, samples) = saved.split_first_chunk().unwrap();
        let restored =
            Monitor::new(&simulation.case_info(), monitor.columns, Baseline::Saved(scales, samples));
        assert_eq!(curves(&simulation, &restored.unwrap(), "drift"), drifts);
    }

    #[test]
    fn a_plot_has_points_between_rows_that_are_far_apart() {
        let (mut simulation, mut monitor) =
            start("crow", &[("time.end", "0.06"), ("time.step", "1e-4"), ("output.every", "0.03")]);
        while !simulation.is_finished() {
            simulation.step().unwrap();
            if monitor.needs_sample(simulation.history(), simulation.time(), simulation.end_time()) {
                monitor.note_sample(&simulation.diagnostics());
            }
        }
        let rows = monitor.rows(simulation.history(), &simulation.history()[2]);
        // Round-off decides whether a sample comes after two steps or three.
        assert!(rows.windows(2).all(|pair| (0.5e-4..3.5e-4).contains(&(pair[1][0] - pair[0][0]))));
        assert!((200..=303).contains(&rows.len()), "{}", rows.len());
    }

    #[test]
    fn the_drift_is_the_largest_relative_change_so_far() {
        let (simulation, monitor) = start("merger", &[COARSE]);
        let energy = monitor.columns.index_of(Column::Energy).unwrap();
        let row = |(time, value): (f64, f64)| {
            let mut row = simulation.diagnostics();
            (row[0], row[energy]) = (time, value);
            row
        };
        let history = [(0.0, -4.0), (1.0, -5.0), (2.0, -4.5), (3.0, -2.0)].map(row);
        assert_eq!(monitor.invariants[0].drift(&monitor.rows(&history, &history[3])), [0.0, 0.25, 0.25, 0.5]);
    }

    #[test]
    fn a_long_history_is_thinned_but_keeps_its_ends() {
        let (simulation, monitor) = start("crow", &[]);
        let history: Vec<_> = (0..5002).map(|n| vec![f64::from(n); simulation.columns().len()]).collect();
        let rows = monitor.rows(&history, &history[5001]);
        assert!((MOST_ROWS / 2..=MOST_ROWS).contains(&rows.len()));
        assert_eq!([rows[0][0], rows[rows.len() - 1][0]], [0.0, 5001.0]);
    }

    #[test]
    fn a_missing_column_is_an_error() {
        let (simulation, mut monitor) = start("crow", &[]);
        monitor.columns.0.retain(|&column| column != Some(Column::Energy));
        let outcome = Monitor::new(&simulation.case_info(), monitor.columns, Baseline::Saved(&[1.0; 5], &[]));
        assert_eq!(outcome.err(), Some(MissingColumn(Column::Energy)));
    }
}
