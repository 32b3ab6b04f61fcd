//! A simulation's filaments in the files of EZ-Vortex (Margerit 2002 appendix C).

use std::io;

use glam::DVec3;

use super::{Simulation, schedule::intervals};
use crate::{
    Error, Filament,
    formats::{
        ezvortex::{MAX_HISTORY_NODES, SIGNATURE, Snapshots, Strength},
        text::byte_size,
    },
    numerics::filament::curve::Curve,
};

/// The length of a line of three numbers, at most.
const BYTES_PER_NODE: f64 = 72.0;

impl Simulation {
    /// Writes the filaments as an `fc.dat` of EZ-Vortex, as the case's `output.ezvortex` says, or else with ε = 1.
    pub fn write_ezvortex(&self, out: &mut dyn io::Write) -> io::Result<()> {
        self.snapshot().write(out, self.spec.output.ezvortex.is_some_and(|files| files.binary))
    }

    fn snapshot(&self) -> Snapshots {
        let epsilon = self.spec.output.ezvortex.map_or(1.0, |files| files.epsilon);
        let split = |Filament { points, period, circulation, core_radius, axial_flux }| {
            let strength =
                Strength { circulation, radius: core_radius / epsilon, flux: axial_flux / epsilon };
            (strength, Curve { nodes: points.into_iter().map(DVec3::from).collect(), period })
        };
        let (strengths, curves) = self.filaments().into_iter().map(split).unzip();
        let nu_bar = self.viscosity / (epsilon * epsilon);
        Snapshots { nu_bar, epsilon, step: self.time_step(), frame_steps: 0, strengths, frames: vec![curves] }
    }
}

/// Gathers the frames of a `history.dat`, one at each multiple of `output.every`.
pub struct FilamentHistory {
    file: Snapshots,
    /// The number of the multiple at which the next frame is due.
    next: f64,
    is_binary: bool,
}

impl FilamentHistory {
    /// An empty history, if the case asks for one.
    pub fn new(simulation: &Simulation) -> Result<Option<Self>, Error> {
        let Some(files) = simulation.spec.output.ezvortex.filter(|files| files.history) else {
            return Ok(None);
        };
        let (schedule, file) = (simulation.schedule, simulation.snapshot());
        let most = file.frames[0].iter().map(|curve| curve.nodes.len()).max().unwrap_or(0);
        let nodes = (most * file.strengths.len()) as f64 * (intervals(schedule.end, schedule.every) + 1.0);
        if nodes > MAX_HISTORY_NODES {
            let [size, limit] = [nodes, MAX_HISTORY_NODES].map(|nodes| byte_size(nodes * BYTES_PER_NODE));
            return Err(Error::Input(format!(
                "output.ezvortex.history: history.dat would take about {size}, and the limit is {limit}; raise output.every, or set this key to false"
            )));
        }
        // The file gives the time between frames as a whole number of equal steps.
        let frame_steps = schedule.step.map_or(1.0, |step| (schedule.every / step).round().clamp(1.0, 1e9));
        let (step, next) = (schedule.every / frame_steps, -intervals(-simulation.time(), schedule.every));
        let file = Snapshots { step, frame_steps: frame_steps as usize, frames: Vec::new(), ..file };
        Ok(Some(Self { file, next, is_binary: files.binary }))
    }

    /// Takes over the frames that lead up to a resumed simulation. A run that was killed may have left later ones.
    pub fn resume(&mut self, earlier: &[u8]) -> Result<(), Error> {
        let is_own = earlier.split(|&byte| byte == b'\n').any(|line| line == SIGNATURE.as_bytes());
        let mut earlier = Snapshots::read(earlier).map_err(|error| Error::Input(error.to_string()))?;
        if !is_own || earlier.frame_steps == 0 || earlier.strengths.len() != self.file.strengths.len() {
            return Err(Error::Input("it is not the history of this run".to_owned()));
        }
        earlier.frames.truncate(self.next as usize);
        self.file = earlier;
        Ok(())
    }

    /// Adds a frame, if one is due.
    pub fn add(&mut self, simulation: &Simulation) {
        if intervals(simulation.time(), simulation.schedule.every) == self.next {
            self.file.frames.extend(simulation.snapshot().frames);
            self.next += 1.0;
        }
    }

    /// Whether there is no frame yet, and so nothing to write.
    pub fn is_empty(&self) -> bool {
        self.file.frames.is_empty()
    }

    /// Writes the frames so far.
    pub fn write(&self, out: &mut dyn io::Write) -> io::Result<()> {
        self.file.write(out, self.is_binary)
    }
}
