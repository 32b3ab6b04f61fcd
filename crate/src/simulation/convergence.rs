//! How far a result is from the limit of fine resolution, by Richardson extrapolation from three runs.

use std::f64::consts::SQRT_2;

use serde::Serialize;

use super::Simulation;
use crate::{Case, Error, Estimate, error::MemoryShortage};

/// Each run divides the spacing and the time step by one of these.
const REFINEMENTS: [f64; 3] = [1.0, SQRT_2, 2.0];

/// The factor of safety of Roache's grid convergence index.
const SAFETY: f64 = 1.25;

/// Where no order is observed, the error is this multiple of the largest change, as it is for a first-order method.
const SAFETY_WITHOUT_ORDER: f64 = 2.0;

/// An order outside this range is an accident of the three values.
const ORDERS: [f64; 2] = [0.5, 12.0];

/// A relative change below this is round-off.
const ROUND_OFF: f64 = 1e-12;

/// These columns count the work of a run, and have no limit.
const COUNTS: [&str; 3] = ["step", "elements", "stage"];

/// A study of one case at its own resolution, and at √2 and 2 times that in both space and time.
///
/// ```
/// use wakelab::{Case, Convergence, Simulation};
///
/// let mut case = Case::preset("lamb-oseen")?;
/// case.set("time.end", "0.1")?;
/// let mut study = Convergence::new(&case, 1 << 30)?;
/// while let Some(case) = study.next_case() {
///     let mut simulation = Simulation::new(&case)?;
///     while !simulation.is_finished() {
///         simulation.step()?;
///     }
///     study.add(&simulation);
/// }
/// let energy = study.columns().into_iter().find(|column| column.name == "energy").unwrap();
/// assert!(energy.error.unwrap() < 1e-3);
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Convergence {
    case: Case,
    names: Vec<String>,
    runs: Vec<Run>,
}

#[derive(Clone, Debug)]
struct Run {
    /// The run's grid spacing, or the inverse of its refinement if it has no single spacing.
    size: f64,
    history: Vec<Vec<f64>>,
}

/// What a [`Convergence`] study finds for one column of the diagnostics.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct ColumnError {
    /// The name of the column.
    pub name: String,
    /// The final value at the case's own resolution, if it exists.
    pub value: Option<f64>,
    /// The estimated size of that value's error.
    pub error: Option<f64>,
    /// The observed order, if the runs converge monotonically.
    pub order: Option<f64>,
    /// The value extrapolated to infinite resolution, if there is an order.
    pub extrapolated: Option<f64>,
    /// The final value of each run, the coarsest first.
    pub runs: [Option<f64>; 3],
    /// The time, the value and its error, in each row that the finest run shares with the case.
    pub band: Vec<[f64; 3]>,
}

impl Convergence {
    /// The number of runs.
    pub const RUNS: usize = REFINEMENTS.len();

    #[doc(hidden)]
    pub const REFINEMENTS: [f64; Self::RUNS] = REFINEMENTS;
    #[doc(hidden)]
    pub const COUNTS: &[&str] = &COUNTS;

    /// Validates a case, and refuses it if its finest run needs more than `memory_limit` bytes.
    pub fn new(case: &Case, memory_limit: u64) -> Result<Self, Error> {
        case.spec()?;
        let finest = Estimate::new(&case.refined(REFINEMENTS[Self::RUNS - 1]))?.memory;
        MemoryShortage::check(finest, memory_limit as f64).map_err(|shortage| {
            Error::Input(format!(
                "at twice the resolution the case needs {shortage}; study it from a coarser solver.spacing"
            ))
        })?;
        Ok(Self { case: case.clone(), names: Vec::new(), runs: Vec::new() })
    }

    /// The case to run next, until all have been [added](Self::add).
    pub fn next_case(&self) -> Option<Case> {
        REFINEMENTS.get(self.runs.len()).map(|&factor| self.case.refined(factor))
    }

    /// Takes the results of [`Self::next_case`], once it is finished.
    pub fn add(&mut self, simulation: &Simulation) {
        // A period holds a whole number of cells, so the spacing may differ a little from the one asked for.
        let size = simulation.spacing.filter(|_| simulation.stages().is_empty());
        let size = size.unwrap_or(1.0 / simulation.spec.resolution.refinement);
        self.names = simulation.columns().to_vec();
        self.runs.push(Run { size, history: simulation.history().to_vec() });
    }

    /// The findings for every column. The list is empty until all the runs have been added.
    pub fn columns(&self) -> Vec<ColumnError> {
        let Some(runs) = self.runs.first_chunk::<3>() else { return Vec::new() };
        let column = |(n, name): (usize, &String)| {
            let values = runs.each_ref().map(|run| run.history.last().map_or(f64::NAN, |row| row[n]));
            let existing = |value: f64| value.is_finite().then_some(value);
            let [coarse, middle, fine] = values;
            let sizes = runs.each_ref().map(|run| run.size);
            let is_count = COUNTS.contains(&name.as_str());
            let order = observed_order(sizes, values).filter(|_| !is_count);
            // The ratio of the coarse run's error to its difference from the fine run.
            let gain = order.map(|order| 1.0 / (1.0 - libm::pow(sizes[2] / sizes[0], order)));
            let factor = if is_count { 0.0 } else { gain.map_or(SAFETY_WITHOUT_ORDER, |gain| SAFETY * gain) };
            let error = factor * (fine - coarse).abs().max((middle - coarse).abs());
            let mut band = band(&runs[0].history, &runs[2].history, n, factor);
            // Runs that stop by themselves have their last rows at different times.
            let end = runs[0].history.last().map_or(f64::NAN, |row| row[0]);
            band.retain(|point| point[0] < end);
            band.extend(existing(error).map(|error| [end, coarse, error]));
            ColumnError {
                name: name.clone(),
                value: existing(coarse),
                error: existing(error),
                order,
                extrapolated: gain.map(|gain| coarse + gain * (fine - coarse)),
                runs: values.map(existing),
                band,
            }
        };
        self.names.iter().enumerate().map(column).collect()
    }
}

/// The p for which the values differ from a limit by C hᵖ, if there is one.
fn observed_order(sizes: [f64; 3], [coarse, middle, fine]: [f64; 3]) -> Option<f64> {
    let ratio = (coarse - middle) / (middle - fine);
    let predicted = |order: f64| {
        let [coarse, fine] = [sizes[0], sizes[2]].map(|size| libm::pow(size / sizes[1], order));
        (coarse - 1.0) / (1.0 - fine)
    };
    let [mut low, mut high] = ORDERS;
    if !(predicted(low)..predicted(high)).contains(&ratio) || (middle - fine).abs() <= ROUND_OFF * fine.abs()
    {
        return None;
    }
    for _ in 0..40 {
        let order = low.midpoint(high);
        if predicted(order) < ratio { low = order } else { high = order }
    }
    Some(low)
}

/// The time, the value and the error of a column in each row. The error is `factor` times the difference of the runs.
fn band(coarse: &[Vec<f64>], fine: &[Vec<f64>], column: usize, factor: f64) -> Vec<[f64; 3]> {
    let point = |(n, row): (usize, &Vec<f64>)| {
        let (time, slack) = (row[0], 1e-9 * row[0]);
        let follows_addition = n > 0 && coarse[n - 1][0] == time;
        let twin =
            fine.get(fine.partition_point(|other| other[0] < time - slack) + usize::from(follows_addition))?;
        let error = factor * (twin[column] - row[column]).abs();
        (twin[0] <= time + slack && error.is_finite()).then_some([time, row[column], error])
    };
    coarse.iter().enumerate().filter_map(point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_found_for_uneven_ratios_and_only_for_monotonic_values() {
        let sizes = [1.0 / 16.0, 1.0 / 23.0, 1.0 / 32.0];
        let order = observed_order(sizes, sizes.map(|h| 5.0 - 3.0 * h.powf(2.5)));
        assert!((order.unwrap() - 2.5).abs() < 1e-8);
        for values in [
            [1.0, 1.1, 1.05],
            [1.0, 1.1, 1.3],
            [1.0; 3],
            [1.0, f64::NAN, 1.2],
            [1.0 + 4e-15, 1.0 + 1e-15, 1.0],
        ] {
            assert_eq!(observed_order(sizes, values), None, "{values:?}");
        }
    }
}
