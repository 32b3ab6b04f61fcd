//! Recordings: what the page needs to play a run that was computed elsewhere.

#[cfg(any(target_arch = "wasm32", test))]
#[cfg_attr(test, allow(dead_code, reason = "the wasm shell is its user"))]
pub(crate) mod info;
mod picture;
mod recorder;
mod reduce;
mod shrink;
mod view;

use serde::{Deserialize, Serialize};

use self::view::StageView;
pub use self::{picture::Picture, recorder::Recorder, reduce::Flow};
use super::HandOver;
use crate::{
    Error,
    formats::replay::{self, Contents, RecordingError},
};

/// The header of the file. The file's table is the diagnostics, row by row.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Header {
    /// The first stage, and each later stage that has a snapshot.
    chapters: Vec<Chapter>,
    /// The snapshot of each picture.
    snapshots: Vec<Snapshot>,
    /// For each snapshot, twelve numbers for each body, or none if no body moves.
    #[serde(default)]
    placements: Vec<Vec<f64>>,
    /// Once there have been too many snapshots, at most one is kept in each interval of this length.
    interval: Option<f64>,
    columns: Vec<String>,
    hand_overs: Vec<HandOver>,
    notes: Vec<String>,
    warnings: Vec<String>,
    stop_reason: Option<String>,
}

/// One stage of the recorded run.
#[derive(Clone, Serialize, Deserialize)]
struct Chapter {
    stage: usize,
    view: StageView,
    /// The vorticity that scales the colours.
    peak: f64,
}

/// When a picture was taken.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Snapshot {
    /// The simulated time.
    pub time: f64,
    /// The number of steps taken by then. It is a float, since JavaScript has no `u64`.
    pub step: f64,
    /// The number of the stage, from 0.
    pub stage: usize,
}

/// The validated contents of a `replay.wakelab`.
pub struct Recording {
    header: Header,
    table: Vec<f64>,
    pictures: Vec<Vec<u8>>,
}

impl Recording {
    /// The size of the largest file that is read.
    pub const MAX_BYTES: u64 = replay::MAX_FILE_BYTES;

    /// Whether a file is meant as a recording. It fails if the first 12 bytes or the length already rule it out.
    pub fn recognize(name: &str, start: &[u8], length: u64) -> Result<bool, Error> {
        if !replay::looks_like_recording(name, start) {
            return Ok(false);
        }
        replay::check_start(start, length)?;
        Ok(true)
    }

    /// Reads and validates a file. The pictures stay packed, and each is validated when it is unpacked.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let Contents { header, table, pictures } = Contents::<Header>::read(bytes)?;
        if pictures.len() != header.snapshots.len() || !header.is_valid(&table) {
            return Err(RecordingError::Damaged.into());
        }
        Ok(Self { header, table, pictures: pictures.into_iter().map(<[u8]>::to_vec).collect() })
    }

    /// The case's title.
    pub fn title(&self) -> &str {
        &self.header.chapters[0].view.title
    }

    /// The snapshots, in the order of time. There is at least one.
    pub fn snapshots(&self) -> &[Snapshot] {
        &self.header.snapshots
    }

    /// For each body, the columns of the rotation and then the shift that take it to its place in a snapshot.
    pub fn placements(&self, index: usize) -> &[f64] {
        self.header.placements.get(index).map_or(&[], Vec::as_slice)
    }

    /// A selection of the rows of the diagnostics, which includes the first and the latest.
    pub fn history(&self) -> impl Iterator<Item = &[f64]> {
        self.table.chunks_exact(self.header.columns.len())
    }

    /// Unpacks the picture of a snapshot.
    pub fn picture(&self, index: usize) -> Result<Picture, Error> {
        let unpack = || {
            let chapter = self.header.chapter(self.snapshots().get(index)?.stage)?;
            chapter.view.unpack(&self.pictures[index])
        };
        unpack().ok_or_else(|| RecordingError::Damaged.into())
    }
}

impl Header {
    fn chapter(&self, stage: usize) -> Option<&Chapter> {
        self.chapters.iter().find(|chapter| chapter.stage == stage)
    }

    fn is_valid(&self, table: &[f64]) -> bool {
        let Self { chapters, snapshots, columns, .. } = self;
        let Some(Chapter { stage: 0, view: first, .. }) = chapters.first() else { return false };
        if columns.first().is_none_or(|name| name != "time") || !table.len().is_multiple_of(columns.len()) {
            return false;
        }
        let times = || table.iter().step_by(columns.len());
        let latest = times().next_back().copied().unwrap_or(f64::NAN);
        let is_placed = |&Snapshot { time, step, stage }: &Snapshot| {
            (0.0..=latest).contains(&time) && step >= 0.0 && self.chapter(stage).is_some()
        };
        chapters.is_sorted_by(|a, b| a.stage < b.stage)
            && chapters.iter().all(|Chapter { stage, view, peak }| {
                *stage < first.stages.len().max(1) && view.is_valid() && *peak > 0.0
            })
            && table.len() / columns.len() <= recorder::MAX_ROWS
            && times().all(|time| time.is_finite())
            && times().is_sorted()
            && (1..=recorder::MAX_SNAPSHOTS).contains(&snapshots.len())
            && snapshots.is_sorted_by(|a, b| a.time < b.time && a.step <= b.step)
            && snapshots.iter().all(is_placed)
            && self.placements.iter().all(|numbers| [0, 12 * first.body_count()].contains(&numbers.len()))
            && self.interval.is_none_or(|interval| interval > 0.0)
    }
}
