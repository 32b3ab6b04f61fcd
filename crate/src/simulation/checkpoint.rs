//! Saves a simulation to a checkpoint, and resumes it from one.

use std::io::{self, Read, Seek};

use serde::{Deserialize, Serialize};

use super::{Averages, Progress, Simulation, WakeState};
use crate::{
    Case, Error,
    case::{Fingerprint, resolution::Resolution, spec::Addition},
    formats::container::{self, CheckpointError, Reader, Writer},
    numerics::parallel::ranks::Ranks,
    solver::{MISSING, Part, Resources, Saved, Warning},
};

/// The header of a checkpoint's main file. The history follows it, row by row, and then the solver's arrays.
#[derive(Serialize, Deserialize)]
struct Header {
    case: Fingerprint,
    #[serde(default = "Resolution::of_format_1")]
    resolution: Resolution,
    time: f64,
    steps: u64,
    columns: Vec<String>,
    warnings: Vec<String>,
    /// The solver warnings that are among the messages. Older checkpoints have only the messages.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reported: Option<Vec<Warning>>,
    /// Only a case with stages has this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    progress: Option<Progress>,
    /// If several ranks wrote the checkpoint: the number that tells its pieces from those of earlier checkpoints.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    edition: Option<u64>,
    #[serde(default)]
    wake: WakeState,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    additions: Vec<Addition>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    averages: Option<Averages>,
}

/// The header of one rank's piece. The state that only this rank holds follows it.
#[derive(PartialEq, Serialize, Deserialize)]
struct PieceHeader {
    edition: u64,
    rank: usize,
    time: f64,
}

impl Simulation {
    /// The whole state, history included, in a versioned and checksummed format.
    pub fn checkpoint(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write_checkpoint(&mut bytes).expect("memory takes any write");
        bytes
    }

    /// Writes [`Simulation::checkpoint`] without holding it in memory.
    pub fn write_checkpoint(&self, out: &mut dyn io::Write) -> io::Result<()> {
        self.write_edition(out, None)
    }

    /// Writes this rank's piece of a checkpoint.
    #[doc(hidden)]
    pub fn write_piece(&self, out: &mut dyn io::Write, edition: u64) -> io::Result<()> {
        let mut writer =
            Writer::new(out, &PieceHeader { edition, rank: self.ranks().rank(), time: self.time });
        self.solver.save(Part::RankPiece, &mut writer);
        writer.finish()
    }

    /// Writes the main file of a checkpoint, which names the `edition` of the pieces if there are several ranks.
    #[doc(hidden)]
    pub fn write_edition(&self, out: &mut dyn io::Write, edition: Option<u64>) -> io::Result<()> {
        let mut writer = Writer::new(
            out,
            &Header {
                case: self.fingerprint.clone(),
                resolution: self.spec.resolution,
                time: self.time,
                steps: self.steps,
                columns: self.columns.clone(),
                warnings: self.warnings.clone(),
                reported: (!self.warnings.is_empty()).then(|| self.reported.clone()),
                progress: self.chain.as_ref().map(|_| self.progress.clone()),
                edition,
                wake: self.wake.clone(),
                additions: self.additions.made.clone(),
                averages: self.averaging.as_ref().map(|_| self.averages.clone()),
            },
        );
        writer.array(self.history.iter().flatten().copied());
        self.solver.save(Part::Main, &mut writer);
        writer.finish()
    }

    /// Resumes from a checkpoint. The run then goes on exactly as the one that wrote it would have.
    ///
    /// `case` must describe the same flow, but its `[time]`, its display settings, and the stages and additions that
    /// are still to come may differ. `memory_limit` is as in [`Simulation::with_memory_limit`].
    ///
    /// ```
    /// use wakelab::{Case, Simulation};
    ///
    /// let case = Case::preset("lamb-oseen")?;
    /// let mut first = Simulation::new(&case)?;
    /// let mut second = Simulation::resume(&case, &first.checkpoint(), 1 << 30)?;
    /// first.step()?;
    /// second.step()?;
    /// assert_eq!(first.diagnostics(), second.diagnostics());
    /// # Ok::<(), wakelab::Error>(())
    /// ```
    pub fn resume(case: &Case, checkpoint: &[u8], memory_limit: u64) -> Result<Self, Error> {
        let no_pieces = |_, _| Err::<io::Empty, _>(CheckpointError::InPieces.into());
        Self::resume_on_ranks(case, io::Cursor::new(checkpoint), &no_pieces, memory_limit, &Ranks::default())
    }

    /// Resumes on any number of ranks. `piece` opens a piece, given its edition and the rank that wrote it.
    #[doc(hidden)]
    pub fn resume_on_ranks<P: Read + Seek + 'static>(
        case: &Case,
        checkpoint: impl Read + Seek,
        piece: &dyn Fn(u64, usize) -> Result<P, Error>,
        bytes: u64,
        ranks: &Ranks,
    ) -> Result<Self, Error> {
        let (header, mut reader): (Header, _) =
            ranks.agree(Reader::stream(checkpoint).map_err(Error::from))?;
        if !header.resolution.is_valid() {
            return Err(CheckpointError::Damaged.into());
        }
        let case = &case.with_resolution(header.resolution);
        let stages = case.spec()?.stages.len();
        let progress = header.progress.unwrap_or_default();
        let changed = header.resolution.defaults().keys_free_on_resume;
        if let Some(key) = case.fingerprint().conflict(&header.case, progress.hand_overs.len(), changed) {
            return Err(CheckpointError::OtherCase { key: key.to_string() }.into());
        }
        if progress.hand_overs.len() > stages || progress.hand_overs.iter().any(|earlier| earlier.time < 0.0)
        {
            return Err(CheckpointError::Damaged.into());
        }
        let history = ranks.agree(reader.table().map_err(Error::from))?;
        let open = |rank: usize| {
            let expected = PieceHeader { edition: header.edition.unwrap_or(0), rank, time: header.time };
            let (found, reader): (PieceHeader, _) =
                Reader::stream(piece(expected.edition, rank).map_err(CheckpointError::PieceNotOpened)?)
                    .map_err(|cause| CheckpointError::BadPiece { rank, cause: Box::new(cause) })?;
            if found == expected { Ok(reader) } else { Err(CheckpointError::ForeignPiece { rank }) }
        };
        let saved = Saved { reader, pieces: header.edition.map(|_| &open as _) };
        let resources = Resources { memory: bytes as f64, ranks: ranks.clone() };
        let mut simulation = Self::build(case, progress, resources, Some(saved))?;

        // Columns are matched by name, so that a checkpoint still opens after a column is added.
        let old_columns: Vec<_> =
            simulation.columns.iter().map(|name| header.columns.iter().position(|old| old == name)).collect();
        let clock = simulation.stage_start() + simulation.solver.view().time;
        let clocks_agree =
            header.time >= simulation.stage_start() && (clock - header.time).abs() <= 1e-9 * header.time;
        if old_columns[0].is_none() || history.len() < header.columns.len() || !clocks_agree {
            return Err(CheckpointError::Damaged.into());
        }
        let rows = history.chunks_exact(header.columns.len());
        simulation.history =
            rows.map(|row| old_columns.iter().map(|old| old.map_or(MISSING, |n| row[n])).collect()).collect();
        (simulation.time, simulation.steps, simulation.warnings) =
            (header.time, container::steps(header.steps as f64)?, header.warnings);
        simulation.wake = header.wake;
        match header.averages {
            Some(averages) => simulation.averages = averages,
            None => simulation.average_history(),
        }
        simulation.resume_additions(header.additions)?;
        simulation.next_row = simulation.schedule.next_row(header.time);
        simulation.check_finite(&simulation.diagnostics()).map_err(|_| CheckpointError::Damaged)?;
        simulation.reported = match header.reported {
            Some(reported) => reported,
            None if simulation.warnings.is_empty() => Vec::new(),
            // The run that wrote the checkpoint had reported whatever applies to its last state.
            None => simulation.solver_warnings(),
        };
        // If one is refused, the next step says so.
        _ = simulation.make_due_additions();
        Ok(simulation)
    }
}
