//! Helpers for the tests and the validation report.

#![allow(dead_code, reason = "each user takes a part")]

use wakelab::{Case, Simulation};

pub fn case(text: &str) -> Case {
    Case::parse("test.toml", text.as_bytes()).unwrap()
}

/// `case` with keys changed, each as `PATH=VALUE`.
pub fn with(mut case: Case, changes: &[&str]) -> Case {
    for (path, value) in changes.iter().map(|change| change.split_once('=').unwrap()) {
        case.set(path, value).unwrap();
    }
    case
}

pub fn preset(name: &str, changes: &[&str]) -> Case {
    with(Case::preset(name).unwrap(), changes)
}

pub fn start(case: &Case) -> Simulation {
    Simulation::new(case).unwrap()
}

pub fn finish(mut simulation: Simulation) -> Simulation {
    while !simulation.is_finished() {
        simulation.step().unwrap();
    }
    simulation
}

pub fn run(case: &Case) -> Simulation {
    finish(start(case))
}

pub fn now(simulation: &Simulation, column: &str) -> f64 {
    simulation.diagnostic(column).unwrap_or_else(|| panic!("no column {column}"))
}

pub fn history(simulation: &Simulation, column: &str) -> Vec<f64> {
    let index = simulation.columns().iter().position(|name| name == column).unwrap();
    simulation.history().iter().map(|row| row[index]).collect()
}

/// The relative change in a column since time 0.
pub fn drift(simulation: &Simulation, column: &str) -> f64 {
    now(simulation, column) / history(simulation, column)[0] - 1.0
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    let error = (value / expected - 1.0).abs();
    assert!(error <= tolerance, "{value} is {error:.2e} from {expected}; the tolerance is {tolerance:e}");
}

/// A `[[vorticity]]` table.
pub fn vortex(position: [f64; 2], circulation: f64, profile: &str, radius: f64) -> String {
    format!(
        "[[vorticity]]\nkind = 'vortex'\nposition = {position:?}\ncirculation = {circulation:?}\n\
         core = {{ profile = '{profile}', radius = {radius:?} }}\n"
    )
}

/// Whether a diagnostic is a number, or is marked as one that does not exist.
pub fn is_finite_or_missing(value: f64) -> bool {
    value.is_finite() || wakelab::internal::is_missing(value)
}

/// The bits of a row, for comparisons. A missing value is a NaN, which is unequal to itself.
pub fn bits(row: &[f64]) -> Vec<u64> {
    row.iter().map(|value| value.to_bits()).collect()
}
