//! A run's recording, kept in step with its checkpoint.

use std::cell::{Cell, RefCell};

use wakelab::{
    Case, Error, Simulation,
    internal::{Flow, Recorder, Recording},
};

use super::{folder::Folder, layout::REPLAY};
use crate::{input, terminal::eprint};

/// The writer of `replay.wakelab`. It does nothing unless the case asks for a recording.
pub struct Replay {
    is_on: bool,
    /// Only the first rank has a recorder.
    recorder: Option<RefCell<Recorder>>,
    /// The number of rows of diagnostics in the saved file. It is `None` if the file lacks a snapshot.
    saved: Cell<Option<usize>>,
}

impl Replay {
    /// Starts a recording, or continues the one in the folder.
    pub fn start(folder: &Folder, case: &Case, simulation: &Simulation) -> Result<Self, Error> {
        let ranks = simulation.ranks();
        let mut recorder =
            ranks.agree(if ranks.is_first() { Recorder::new(case, simulation) } else { Ok(None) })?;
        let resumed = recorder
            .as_mut()
            .filter(|_| folder.has(REPLAY))
            .map(|recorder| resume(recorder, folder, simulation));
        ranks.agree(resumed.transpose())?;
        Ok(Self {
            is_on: ranks.any(recorder.is_some()),
            recorder: recorder.map(RefCell::new),
            saved: None.into(),
        })
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Adds a snapshot. Call it on the first rank whenever fields are due.
    pub fn add(&self, simulation: &Simulation, flow: Flow<'_>) -> Result<(), Error> {
        self.saved.set(None);
        self.recorder.as_ref().map_or(Ok(()), |recorder| recorder.borrow_mut().add(simulation, flow))
    }

    /// Saves the recording. Call it before each checkpoint, so that a resumed run finds every snapshot up to that time.
    pub fn save(&self, folder: &Folder, simulation: &Simulation) -> Result<(), Error> {
        let Some(recorder) = self.recorder.as_ref().map(RefCell::borrow) else { return Ok(()) };
        let rows = Some(simulation.history().len());
        if !recorder.is_empty() && self.saved.get() != rows {
            folder.write(REPLAY, &|out| recorder.write(simulation, out))?;
            self.saved.set(rows);
        }
        Ok(())
    }
}

/// Continues the saved recording. If that is unusable, the file is renamed and a new recording starts, so that the run
/// can proceed.
fn resume(recorder: &mut Recorder, folder: &Folder, simulation: &Simulation) -> Result<(), Error> {
    let bytes = input::read(&folder.path().join(REPLAY), Recording::MAX_BYTES);
    let resumed = bytes.and_then(|bytes| Recording::read(&bytes)).and_then(|earlier| {
        let is_its_own = recorder.resume(earlier, simulation);
        is_its_own.then_some(()).ok_or_else(|| Error::Input("it is the recording of another flow".to_owned()))
    });
    if let Err(error) = resumed {
        let kept = folder.rename_unread(REPLAY);
        let kept = kept.map_err(|cause| Error::Run(format!("{error}, and it cannot be renamed: {cause}")))?;
        eprint(&format!(
            "warning: {REPLAY} starts again from here, because {error}. The old file is now {kept}"
        ));
    }
    Ok(())
}
