//! What the page needs to know of a recording.

use serde::Serialize;

use super::{Chapter, Recording};
use crate::simulation::presentation::{CaseInfo, RecordingInfo, StageStart};

/// All of a recording but its diagnostics and its pictures.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct RecordingContents {
    first: StageStart,
    /// Each later stage that has a snapshot.
    later: Vec<StageStart>,
    notes: Vec<String>,
    warnings: Vec<String>,
    stop_reason: Option<String>,
}

impl Recording {
    /// The names of the diagnostics.
    pub(crate) fn columns(&self) -> &[String] {
        &self.header.columns
    }

    /// Describes the first stage as its case had it.
    pub(crate) fn case_info(&self) -> CaseInfo {
        self.header.chapters[0].view.case_info()
    }

    /// `bytes` is the size of the file.
    pub(crate) fn contents(&self, bytes: usize) -> RecordingContents {
        let header = &self.header;
        let reached = self.history().last().map_or(0.0, |row| row[0]);
        let start = |&Chapter { stage, ref view, peak }: &Chapter| {
            let mut info = view.case_info();
            let is_cut_short = 0.0 < reached && reached < info.end && header.stop_reason.is_none();
            let planned_end = is_cut_short.then_some(info.end);
            info.recording = Some(RecordingInfo { snapshots: header.snapshots.clone(), bytes, planned_end });
            if reached > 0.0 {
                info.end = reached;
            }
            StageStart { stage, info, peak, hand_overs: header.hand_overs.clone() }
        };
        RecordingContents {
            first: start(&header.chapters[0]),
            later: header.chapters[1..].iter().map(start).collect(),
            notes: header.notes.clone(),
            warnings: header.warnings.clone(),
            stop_reason: header.stop_reason.clone(),
        }
    }
}
