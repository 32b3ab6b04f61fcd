//! Gathers a run's snapshots, within a fixed size. It asks nothing of the solver, so one rank can do it alone.

use std::io;

use super::{Chapter, Flow, Header, Recording, Snapshot, StageView};
use crate::{
    Case, Error, Simulation,
    formats::replay::Contents,
    simulation::{additions::thinned, schedule::intervals},
};

/// The largest total size of the packed pictures.
const MAX_BYTES: usize = 48_000_000;
pub(super) const MAX_SNAPSHOTS: usize = 600;

/// The most rows of diagnostics that are kept, which is about what the page plots.
pub(super) const MAX_ROWS: usize = 1500;

/// The most numbers that those rows may hold in all.
const MAX_NUMBERS: usize = 500_000;

/// A snapshot's packed picture, and the places of the bodies.
type Content = (Vec<u8>, Vec<f64>);

/// Makes a `replay.wakelab`.
pub struct Recorder {
    chapters: Vec<Chapter>,
    snapshots: Vec<(Snapshot, Content)>,
    interval: Option<f64>,
}

impl Recorder {
    /// An empty recorder, if the case asks for a recording.
    pub fn new(case: &Case, simulation: &Simulation) -> Result<Option<Self>, Error> {
        let output = case.spec()?.output;
        if !output.replay.unwrap_or(output.vtk || output.png) {
            return Ok(None);
        }
        // A resumed simulation may be past its first stage.
        let view = if simulation.stage() == 0 {
            StageView::new(&simulation.case_info())
        } else {
            StageView::new(&case.presentation()?)
        };
        let first = Chapter { stage: 0, view: view?, peak: 1.0 };
        Ok(Some(Self { chapters: vec![first], snapshots: Vec::new(), interval: None }))
    }

    /// Takes over the snapshots that lead up to a resumed simulation. A run that was killed may have left later ones.
    ///
    /// It returns false, and takes nothing, if the recording is of another flow.
    pub fn resume(&mut self, earlier: Recording, simulation: &Simulation) -> bool {
        let (Recording { header, pictures, table, .. }, history) = (earlier, simulation.history());
        // The first row of the diagnostics identifies a run, since it sums up the initial flow.
        let is_same = |(name, value): (&String, &f64)| {
            let column = simulation.columns().iter().position(|own| own == name);
            column.is_none_or(|n| history[0][n].to_bits() == value.to_bits() || value.is_nan())
        };
        if !header.chapters[0].view.is_like(&self.chapters[0].view)
            || !header.columns.iter().zip(&table).all(is_same)
        {
            return false;
        }
        let has_passed = |&Snapshot { time, step, stage }: &Snapshot| {
            let row = history.get(history.partition_point(|row| row[1] < step));
            stage <= simulation.stage() && row.is_some_and(|row| row[..2] == [time, step])
        };
        let placements = header.placements.into_iter().chain(std::iter::repeat(Vec::new()));
        self.snapshots = header
            .snapshots
            .into_iter()
            .zip(pictures.into_iter().zip(placements))
            .filter(|(at, _)| has_passed(at))
            .collect();
        self.interval = header.interval;
        self.chapters[0].peak = header.chapters[0].peak;
        self.chapters
            .extend(header.chapters.into_iter().skip(1).filter(|old| old.stage <= simulation.stage()));
        true
    }

    /// Whether there is no snapshot yet, and so nothing to write.
    pub fn is_empty(&self) -> bool {
        self.snapshots.is_empty()
    }

    /// Adds `flow` as the snapshot of the simulation's latest row.
    pub fn add(&mut self, simulation: &Simulation, flow: Flow<'_>) -> Result<(), Error> {
        let (stage, peak) = (simulation.stage(), simulation.typical_peak());
        if self.chapters.iter().all(|chapter| chapter.stage != stage) {
            self.chapters.push(Chapter { stage, view: StageView::new(&simulation.case_info())?, peak });
        }
        let chapter = self.chapters.last_mut().expect("the first stage is always there");
        chapter.peak = peak;
        let typical = chapter.view.levels.map_or(peak, |[_, inner]| inner.min(peak));
        let snapshot = Snapshot { time: simulation.time(), step: simulation.steps() as f64, stage };
        self.snapshots.retain(|(earlier, _)| earlier.time < snapshot.time);
        self.snapshots.push((snapshot, (flow.picture().pack(typical), simulation.placement_numbers())));
        self.thin();
        Ok(())
    }

    /// Keeps the latest snapshot, and the first of each stage and interval. Intervals only double, so the choice is the
    /// same wherever the run was resumed.
    fn thin(&mut self) {
        let latest = self.snapshots.last().map_or(0.0, |(last, _)| last.time);
        loop {
            if let Some(interval) = self.interval {
                let slot = |at: &Snapshot| (at.stage, intervals(at.time, interval), at.time == latest);
                self.snapshots.dedup_by_key(|(at, _)| slot(at));
            }
            let bytes: usize = self.snapshots.iter().map(|(_, (picture, _))| picture.len()).sum();
            let fits = bytes <= MAX_BYTES && self.snapshots.len() <= MAX_SNAPSHOTS;
            if fits || self.interval.is_some_and(|interval| interval > latest) {
                return;
            }
            let first_gap = || self.snapshots[1].0.time - self.snapshots[0].0.time;
            self.interval = Some(2.0 * self.interval.unwrap_or_else(first_gap));
        }
    }

    /// Writes the snapshots with the diagnostics so far.
    pub fn write(&self, simulation: &Simulation, out: &mut dyn io::Write) -> io::Result<()> {
        let (history, columns) = (simulation.history(), simulation.columns());
        let rows = (MAX_NUMBERS / columns.len()).clamp(2, MAX_ROWS);
        let stride = (history.len() - 1).div_ceil(rows - 1).max(1);
        let header = Header {
            chapters: self.chapters.clone(),
            snapshots: self.snapshots.iter().map(|(snapshot, _)| *snapshot).collect(),
            placements: self.snapshots.iter().map(|(_, (_, placements))| placements.clone()).collect(),
            interval: self.interval,
            columns: columns.to_vec(),
            hand_overs: simulation.hand_overs().to_vec(),
            notes: simulation.notes().to_vec(),
            warnings: simulation.warnings().to_vec(),
            stop_reason: simulation.stop_reason().map(str::to_owned),
        };
        let table = thinned(history, stride).flatten().copied().collect();
        Contents {
            header,
            table,
            pictures: self.snapshots.iter().map(|(_, (bytes, _))| &bytes[..]).collect(),
        }
        .write(out)
    }
}
