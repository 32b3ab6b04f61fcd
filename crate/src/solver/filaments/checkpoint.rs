//! The solver's part of a checkpoint.

use glam::DVec3;

use super::{Filaments, Model, Rate, Unknowns};
use crate::{
    case::start::{MAX_NODES, MIN_NODES},
    formats::container::{
        self,
        CheckpointError::{self, Damaged},
        Reader, Writer,
    },
    numerics::{ambient::Air, filament::curve::Curve},
};

impl Filaments {
    pub(super) fn write_state(&self, checkpoint: &mut Writer<'_>) {
        checkpoint.array([self.time, self.steps as f64, self.previous.as_ref().map_or(0.0, |(dt, _)| *dt)]);
        if self.model.atmosphere().is_some() {
            let earlier_rate = self.previous.as_ref().map(|(_, rates)| rates[0].air);
            [self.flow.unknowns[0].air, earlier_rate.unwrap_or_default()]
                .iter()
                .for_each(|air| checkpoint.array(air.to_array()));
        }
        let mut write = |first: f64, vectors: &[DVec3]| {
            checkpoint.array([first].into_iter().chain(vectors.iter().flat_map(DVec3::to_array)))
        };
        self.flow.unknowns.iter().for_each(|unknowns| write(unknowns.age, &unknowns.curve.nodes));
        self.previous
            .iter()
            .flat_map(|(_, rates)| rates)
            .for_each(|rate| write(rate.stretch, &rate.velocities));
    }

    /// Reads the state. The `initial` filaments give their number and their periods.
    pub(super) fn read_state(
        model: Model,
        initial: Vec<Unknowns>,
        mut reader: Reader<'_>,
    ) -> Result<Self, CheckpointError> {
        let [time, steps, earlier_dt]: [f64; 3] = reader.numbers()?;
        let [air, air_rate] = match model.atmosphere() {
            Some(_) => [reader.numbers()?, reader.numbers()?].map(Air::from_array),
            None => [Air::default(); 2],
        };
        let mut read = || {
            let values: Vec<f64> = reader.array()?;
            let (first, rest) = values
                .split_first()
                .filter(|(_, rest)| (3 * MIN_NODES..=3 * MAX_NODES).contains(&(rest.len() as u64)))
                .ok_or(Damaged)?;
            Ok::<_, CheckpointError>((
                *first,
                rest.as_chunks().0.iter().map(|vector| DVec3::from(*vector)).collect::<Vec<_>>(),
            ))
        };
        let unknowns = initial.iter().map(|initial| {
            read().map(|(age, nodes)| Unknowns {
                curve: Curve { nodes, period: initial.curve.period },
                age,
                air,
            })
        });
        let flow = model.solve(unknowns.collect::<Result<_, _>>()?);
        if !flow.is_finite() {
            return Err(Damaged);
        }
        let mut solver = Self::new(model, flow);
        (solver.time, solver.steps) = (time, container::steps(steps)?);
        if earlier_dt > 0.0 {
            let rate = |now: &Rate| match read()? {
                (stretch, velocities) if velocities.len() == now.velocities.len() => {
                    Ok(Rate { velocities, stretch, slide: 0.0, air: air_rate })
                }
                _ => Err(Damaged),
            };
            solver.previous =
                Some((earlier_dt, solver.flow.rates.iter().map(rate).collect::<Result<_, _>>()?));
        }
        Ok(solver)
    }
}
