//! `summary.json`: how a run ended, what it cost, and the case that it ran.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use wakelab::{Case, Error, Simulation};

use super::{folder::Folder, layout::SUMMARY};
use crate::system::process;

/// How a run ended.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// The run reached its end time.
    Finished,
    /// The run ended early by itself, as when filaments touch.
    Stopped,
    Interrupted,
    Failed,
}

impl Status {
    /// The status of a simulation that has not failed.
    pub fn of(simulation: &Simulation) -> Self {
        match simulation.stop_reason() {
            Some(_) => Self::Stopped,
            None if simulation.is_finished() => Self::Finished,
            None => Self::Interrupted,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Finished => "finished",
            Self::Stopped => "stopped",
            Self::Interrupted => "interrupted",
            Self::Failed => "failed",
        }
    }
}

/// The part of the summary that accumulates during a run, and carries over to a resumed one.
#[derive(Default)]
pub struct Summary {
    pub cost: Cost,
    /// The value that each key left at its default has taken, over all stages so far.
    pub defaults: Map<String, Value>,
}

/// The cost of the steps that were timed.
#[derive(Default)]
pub struct Cost {
    pub seconds: f64,
    pub steps: u64,
    /// The bytes that this rank sent to others.
    pub sent_bytes: u64,
}

impl Summary {
    /// Continues the summary in the folder. Its cost counts only if it ends at the checkpoint, which it does not after a kill.
    pub fn resume(folder: &Folder, simulation: &Simulation) -> Self {
        let bytes = std::fs::read(folder.path().join(SUMMARY)).unwrap_or_default();
        let earlier: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        let cost = earlier["step_seconds"].as_f64().zip(earlier["timed_steps"].as_u64());
        let cost = cost.filter(|_| earlier["steps"] == simulation.steps()).map(|(seconds, steps)| {
            // A summary from before there were ranks lacks this key.
            Cost { seconds, steps, sent_bytes: earlier["sent_bytes"].as_u64().unwrap_or(0) }
        });
        Self {
            cost: cost.unwrap_or_default(),
            defaults: earlier["defaults"].as_object().cloned().unwrap_or_default(),
        }
    }

    /// Writes the file. Every rank must call this.
    pub fn write(
        &self,
        folder: &Folder,
        case: &Case,
        simulation: &Simulation,
        error: Option<&Error>,
    ) -> Result<(), Error> {
        let ranks = simulation.ranks();
        let peak_memory = ranks.reduce(process::peak_memory().unwrap_or(0), u64::max);
        let summary = json!({
            "status": if error.is_some() { Status::Failed } else { Status::of(simulation) },
            "error": error.map(Error::to_string),
            "stop_reason": simulation.stop_reason(),
            "link_time": simulation.link_time(),
            "title": simulation.title(),
            "time": simulation.time(),
            "steps": simulation.steps(),
            "threads": rayon::current_num_threads(),
            "ranks": ranks.count(),
            "step_seconds": self.cost.seconds,
            "timed_steps": self.cost.steps,
            "sent_bytes": ranks.reduce(self.cost.sent_bytes, u64::max),
            "peak_memory": (peak_memory > 0).then_some(peak_memory),
            "stages": simulation.stages(),
            "hand_overs": simulation.hand_overs(),
            "averages": Map::from_iter(simulation.averages().map(|(name, value)| (name, value.into()))),
            "notes": simulation.notes(),
            "warnings": simulation.warnings(),
            "defaults": self.defaults,
            "version": env!("CARGO_PKG_VERSION"),
            "case": case.to_toml(),
        });
        folder.write(SUMMARY, &|out| writeln!(out, "{summary:#}"))
    }
}
