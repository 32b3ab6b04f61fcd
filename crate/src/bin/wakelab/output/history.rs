//! A run's `history.dat` for EZ-Vortex, kept in step with its checkpoint.

use std::cell::RefCell;

use wakelab::{Error, Simulation, internal::FilamentHistory};

use super::{folder::Folder, layout::HISTORY};
use crate::input;

/// The writer of `history.dat`. It does nothing unless the case asks for that file.
pub struct History(Option<RefCell<FilamentHistory>>);

impl History {
    /// Starts a history, or continues the one in the folder.
    pub fn start(folder: &Folder, simulation: &Simulation) -> Result<Self, Error> {
        let Some(mut history) = FilamentHistory::new(simulation)? else { return Ok(Self(None)) };
        if folder.has(HISTORY) {
            let path = folder.path().join(HISTORY);
            history.resume(&input::read(&path, input::MAX_FILE_BYTES)?).map_err(|error| {
                Error::Input(format!("cannot continue {}: {error}; move it away first", path.display()))
            })?;
        }
        history.add(simulation);
        Ok(Self(Some(history.into())))
    }

    /// Call it after each new row of diagnostics.
    pub fn add(&self, simulation: &Simulation) {
        self.0.iter().for_each(|history| history.borrow_mut().add(simulation));
    }

    /// Call it before each checkpoint, so that a resumed run finds every frame up to that time.
    pub fn save(&self, folder: &Folder) -> Result<(), Error> {
        let history = self.0.as_ref().map(RefCell::borrow).filter(|history| !history.is_empty());
        history.map_or(Ok(()), |history| folder.write(HISTORY, &|out| history.write(out)))
    }
}
