//! Saving a simulation, and taking it up again.

use std::io::{self, Read, Seek};

use serde::{Deserialize, Serialize};

use super::{Progress, Simulation, WakeState};
use crate::{
    Case, Error,
    case::{Fingerprint, resolution::Resolution},
    formats::container::{self, Reader, Writer, damaged},
    numerics::parallel::ranks::Ranks,
    solver::{MISSING, Machine, Saved},
};

/// The arrays after it are the history, row by row, and then the solver's.
#[derive(Serialize, Deserialize)]
struct Header {
    case: Fingerprint,
    #[serde(default = "Resolution::of_format_1")]
    resolution: Resolution,
    time: f64,
    steps: u64,
    columns: Vec<String>,
    warnings: Vec<String>,
    /// Only of a case with stages.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    progress: Option<Progress>,
    /// If several ranks wrote it: the number that its pieces bear, and those of the folder's other checkpoints do not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    edition: Option<u64>,
    #[serde(default)]
    wake: WakeState,
}

/// The one array after it is what a rank alone holds.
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

    /// This rank's piece of a checkpoint.
    #[doc(hidden)]
    pub fn write_piece(&self, out: &mut dyn io::Write, edition: u64) -> io::Result<()> {
        let mut writer =
            Writer::new(out, &PieceHeader { edition, rank: self.ranks().rank(), time: self.time });
        self.solver.save_piece(&mut writer);
        writer.finish()
    }

    /// What the ranks have in common, with the edition of their pieces if they are several.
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
                progress: self.chain.as_ref().map(|_| self.progress.clone()),
                edition,
                wake: self.wake.clone(),
            },
        );
        writer.array(self.history.iter().flatten().copied());
        self.solver.save(&mut writer);
        writer.finish()
    }

    /// Goes on from a checkpoint, exactly as the simulation that wrote it would have.
    ///
    /// `case` must describe the same flow, but its `[time]`, what it shows and the stages that have not begun may differ. `memory_limit` is as in
    /// [`Simulation::with_memory_limit`].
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
        let no_pieces = |_, _| {
            Err::<io::Empty, _>(
                "several ranks wrote it in pieces, which only the command line reads".to_owned(),
            )
        };
        Self::resume_on_ranks(case, io::Cursor::new(checkpoint), &no_pieces, memory_limit, &Ranks::default())
    }

    /// The same on any number of ranks. `piece` opens one, given its edition and the rank that wrote it.
    #[doc(hidden)]
    pub fn resume_on_ranks<P: Read + Seek + 'static>(
        case: &Case,
        checkpoint: impl Read + Seek,
        piece: &dyn Fn(u64, usize) -> Result<P, String>,
        bytes: u64,
        ranks: &Ranks,
    ) -> Result<Self, Error> {
        let (header, mut reader): (Header, _) =
            ranks.agree(Reader::stream(checkpoint)).map_err(Error::Input)?;
        if !header.resolution.is_valid() {
            return Err(Error::Input(damaged()));
        }
        let case = &case.with_resolution(header.resolution);
        let stages = case.spec()?.stages.len();
        let progress = header.progress.unwrap_or_default();
        // Presets and imports had other values of these while M1 was the default. The nodes are in the checkpoint.
        let changed: &[_] = if header.resolution.has_format_1_defaults() {
            &["solver.equation", "solver.nodes"]
        } else {
            &[]
        };
        if let Some(key) = case.fingerprint().conflict(&header.case, progress.hand_overs.len(), changed) {
            return Err(Error::Input(format!("the checkpoint belongs to another case: `{key}` differs")));
        }
        if progress.hand_overs.len() > stages || progress.hand_overs.iter().any(|earlier| earlier.time < 0.0)
        {
            return Err(Error::Input(damaged()));
        }
        let history = ranks.agree(reader.table()).map_err(Error::Input)?;
        let open = |rank: usize| {
            let expected = PieceHeader { edition: header.edition.unwrap_or(0), rank, time: header.time };
            let (found, reader): (PieceHeader, _) = Reader::stream(piece(expected.edition, rank)?)
                .map_err(|cause| format!("in the piece of rank {rank}, {cause}"))?;
            if found == expected {
                Ok(reader)
            } else {
                Err(format!("the piece of rank {rank} is another checkpoint's"))
            }
        };
        let saved = Saved { reader, pieces: header.edition.map(|_| &open as _) };
        let machine = Machine { memory: bytes as f64, ranks: ranks.clone() };
        let mut simulation = Self::build(case, progress, machine, Some(saved))?;

        // By name, so that a checkpoint outlives the addition of a column.
        let places: Vec<_> =
            simulation.columns.iter().map(|name| header.columns.iter().position(|old| old == name)).collect();
        let clock = simulation.began() + simulation.solver.time();
        let is_timely =
            header.time >= simulation.began() && (clock - header.time).abs() <= 1e-9 * header.time;
        if places[0].is_none() || history.len() < header.columns.len() || !is_timely {
            return Err(Error::Input(damaged()));
        }
        let rows = history.chunks_exact(header.columns.len());
        simulation.history =
            rows.map(|row| places.iter().map(|place| place.map_or(MISSING, |n| row[n])).collect()).collect();
        (simulation.time, simulation.steps, simulation.warnings) =
            (header.time, container::steps(header.steps as f64).map_err(Error::Input)?, header.warnings);
        simulation.wake = header.wake;
        simulation.next_row = simulation.schedule.next_row(header.time);
        simulation.check_finite(&simulation.diagnostics()).map_err(|_| Error::Input(damaged()))?;
        Ok(simulation)
    }
}
