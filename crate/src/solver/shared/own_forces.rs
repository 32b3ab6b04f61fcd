//! The force and the moment on each of a plane flow's bodies by itself, in a channel or with panels.

use glam::{DVec2, DVec3};

use super::{
    force::Force,
    integrals::{Columns, forces},
};
use crate::{
    case::start::{BodyReference, Walls},
    column::{Quantity, Stress},
    formats::container::{CheckpointError, Reader, Writer},
    numerics::geometry::solid::{ArcPoint, Arcs, Load},
    solver::MISSING,
};

/// Shares out among the bodies the loads that a solver measures at its nodes.
pub(crate) struct ForceSplit {
    arcs: Arcs,
    /// The place of each node, relative to the arc whose load it measures.
    nodes: Vec<Option<ArcPoint>>,
    references: Vec<BodyReference>,
    pivots: Vec<DVec2>,
    drag_direction: Option<DVec3>,
}

/// The force on each body, with its moment in place of z. It is empty before the first step.
#[derive(Clone, Default)]
pub(crate) struct OwnForces(Vec<Force>);

impl ForceSplit {
    pub fn new(walls: &Walls, nodes: &mut dyn Iterator<Item = DVec3>) -> Self {
        let count = if walls.references.is_empty() { 0 } else { usize::MAX };
        Self {
            nodes: nodes.take(count).map(|node| walls.arcs.locate(node)).collect(),
            arcs: walls.arcs.clone(),
            references: walls.references.clone(),
            pivots: walls.motions.iter().map(|motion| motion.pivot.truncate()).collect(),
            drag_direction: walls.reference.map(|(direction, _)| direction),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.references.is_empty()
    }

    /// The forces after a step with this mean `load` at each node. `update` takes a body's old force and its measured one.
    pub fn after_step(
        &self,
        old: &OwnForces,
        load: &dyn Fn(usize) -> Load,
        update: &dyn Fn(Force, DVec3) -> Force,
    ) -> OwnForces {
        let loads = || self.nodes.iter().enumerate().filter_map(|(n, &place)| Some((place?, load(n))));
        let measured =
            self.arcs.forces(&mut loads()).into_iter().zip(self.arcs.moments(&mut loads(), &self.pivots));
        OwnForces(
            measured
                .enumerate()
                .map(|(n, (force, moment))| update(old.of(n), force.extend(moment)))
                .collect(),
        )
    }

    pub fn columns(&self, own: &OwnForces) -> Columns {
        let mut columns = Columns::new();
        for (n, reference) in self.references.iter().enumerate() {
            let scale = self.drag_direction.map(|direction| (direction, reference.force()));
            // A body that others cover has no force.
            let force = own.of(n).now().filter(|_| reference.length > 0.0);
            columns.extend(forces(Some(n), 2, force.map(|force| force.with_z(0.0)), scale));
            let moment = force.filter(|_| self.arcs.has_one_arc(n)).map_or(MISSING, |force| force.z);
            columns.push((Quantity::Moment { stress: Stress::Whole, axis: None }.of(Some(n)), moment));
        }
        columns
    }
}

impl OwnForces {
    fn of(&self, body: usize) -> Force {
        self.0.get(body).copied().unwrap_or_default()
    }

    /// These must be the last arrays of a checkpoint.
    pub fn save(&self, checkpoint: &mut Writer<'_>) {
        for force in &self.0 {
            checkpoint.array(force.mean.to_array());
            force.save_trend(checkpoint);
        }
    }

    pub fn restore(reader: &mut Reader<'_>) -> Result<Self, CheckpointError> {
        let mut forces = Vec::new();
        while !reader.is_at_end() {
            forces.push(Force::restore(reader.numbers()?.into(), true, reader)?);
        }
        Ok(Self(forces))
    }
}
