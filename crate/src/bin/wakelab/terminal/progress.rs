//! The progress of a run, with its notes and warnings.

use std::{
    io::IsTerminal,
    time::{Duration, Instant},
};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use wakelab::{Simulation, internal::rounded};

use super::eprint;
use crate::system::cluster;

/// Shows a bar on a terminal, and otherwise prints a line every ten seconds.
pub struct Progress {
    bar: ProgressBar,
    /// The wall time and the simulation time at the start.
    started: (Instant, f64),
    logged: Instant,
    /// The numbers of notes and of warnings that have been printed.
    notes: usize,
    warnings: usize,
}

impl Progress {
    const TICKS: u64 = 1000;

    pub fn new(simulation: &Simulation) -> Self {
        let style = ProgressStyle::with_template("{bar:30.cyan/blue} {percent:>3}% {wide_msg}")
            .expect("the template is valid");
        let bar = if cluster::is_first_process() {
            ProgressBar::new(Self::TICKS).with_style(style)
        } else {
            ProgressBar::hidden()
        };
        Self {
            bar,
            started: (Instant::now(), simulation.time()),
            logged: Instant::now(),
            notes: 0,
            warnings: 0,
        }
    }

    pub fn show(&mut self, simulation: &Simulation) {
        for note in &simulation.notes()[self.notes..] {
            self.bar.suspend(|| eprint(&format!("note: {note}")));
        }
        self.notes = simulation.notes().len();
        for warning in &simulation.warnings()[self.warnings..] {
            self.bar.suspend(|| eprint(&format!("warning: {warning}")));
        }
        self.warnings = simulation.warnings().len();

        let (time, end) = (simulation.time(), simulation.end_time());
        let left = Duration::try_from_secs_f64(
            self.started.0.elapsed().as_secs_f64() * (end - time) / (time - self.started.1),
        );
        let left = left.map(|left| format!(", {} left", HumanDuration(left))).unwrap_or_default();
        let message =
            format!("time {} of {}, step {}{left}", rounded(time), rounded(end), simulation.steps());
        if self.logged.elapsed() > Duration::from_secs(10) && !std::io::stderr().is_terminal() {
            eprint(&message);
            self.logged = Instant::now();
        }
        self.bar.set_position((time / end * Self::TICKS as f64) as u64);
        self.bar.set_message(message);
    }
}
