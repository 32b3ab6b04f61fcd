//! Writes a channel's state to a checkpoint, and reads it back.

use glam::DVec2;

use super::{Channel, Mean, Transport, random_walk::Walker};
use crate::{
    formats::container::{
        self,
        CheckpointError::{self, Damaged},
        Reader, Writer,
    },
    solver::shared::{force::Force, own_forces::OwnForces, tracers::Tracers},
};

impl Channel {
    /// Writes the unknowns. The rest of the state follows from them, bit for bit.
    pub(super) fn write_state(&self, checkpoint: &mut Writer<'_>) {
        let duration = self.mean.as_ref().map_or(0.0, |mean| mean.duration);
        checkpoint.array([self.time, self.steps as f64, self.force.mean.x, self.force.mean.y, duration]);
        checkpoint.array(self.flow.circulations.iter().copied());
        match &self.transport {
            Transport::RandomWalk(walk) => checkpoint.array(
                walk.walkers
                    .iter()
                    .flat_map(|walker| [walker.position.x, walker.position.y, walker.circulation]),
            ),
            Transport::Remeshed(_) => checkpoint.array(self.flow.vorticity.iter().copied()),
        }
        if self.model.stratification().is_some() {
            checkpoint.array(self.flow.buoyancy.iter().copied());
        }
        checkpoint.array(self.tracers.positions().flatten());
        self.mean
            .iter()
            .flat_map(|mean| mean.flow.fields())
            .for_each(|field| checkpoint.array(field.iter().copied()));
        self.force.save_trend(checkpoint);
        self.own_forces.save(checkpoint);
    }

    /// Reads the unknowns into the trial flow, which the caller then solves.
    pub(super) fn read_state(&mut self, mut reader: Reader<'_>) -> Result<(), CheckpointError> {
        let [time, steps, x, y, duration] = reader.numbers()?;
        (self.time, self.steps) = (time, container::steps(steps)?);
        let of_length =
            |values: Vec<f64>, len: usize| if values.len() == len { Ok(values) } else { Err(Damaged) };
        let count = self.model.geometry.nodes.count();
        self.trial.circulations = of_length(reader.array()?, self.model.capacitance.circulations())?;
        let walker = |&[x, y, circulation]: &[f64; 3]| Walker { position: DVec2::new(x, y), circulation };
        match &mut self.transport {
            Transport::RandomWalk(walk) => {
                walk.walkers = reader.array()?.as_chunks().0.iter().map(walker).collect()
            }
            Transport::Remeshed(_) => self.trial.vorticity = of_length(reader.array()?, count)?,
        }
        if self.model.stratification().is_some() {
            self.trial.buoyancy = of_length(reader.array()?, count)?;
        }
        self.tracers = Tracers::new(&reader.array()?);
        if duration > 0.0 {
            let mut flow = self.trial.clone();
            for field in flow.fields_mut() {
                *field = of_length(reader.array()?, field.len())?;
            }
            self.mean = Some(Mean { duration, flow });
        }
        self.force = Force::restore(DVec2::new(x, y).extend(0.0), self.steps > 0, &mut reader)?;
        self.own_forces = OwnForces::restore(&mut reader)?;
        Ok(())
    }
}
