//! The force on each of a plane flow's bodies by itself. Only a case with a drawn obstacle has these.

use glam::DVec3;

use super::{
    force::Force,
    integrals::{Columns, forces},
};
use crate::{
    case::start::{BodyReference, Walls},
    formats::container::{CheckpointError, Reader, Writer},
    numerics::geometry::solid::{ArcPoint, Arcs, Load},
};

/// Shares out among the bodies the loads that a solver measures at its nodes.
pub(crate) struct ForceSplit {
    arcs: Arcs,
    /// The place of each node, relative to the arc whose load it measures.
    nodes: Vec<Option<ArcPoint>>,
    references: Vec<BodyReference>,
    drag_direction: Option<DVec3>,
}

/// The force on each body. It is empty before the first step.
#[derive(Clone, Default)]
pub(crate) struct OwnForces(Vec<Force>);

impl ForceSplit {
    pub fn new(walls: &Walls, nodes: &mut dyn Iterator<Item = DVec3>) -> Self {
        let count = if walls.references.is_empty() { 0 } else { usize::MAX };
        Self {
            nodes: nodes.take(count).map(|node| walls.arcs.locate(node)).collect(),
            arcs: walls.arcs.clone(),
            references: walls.references.clone(),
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
        let mut loads = self.nodes.iter().enumerate().filter_map(|(n, &place)| Some((place?, load(n))));
        let measured = self.arcs.forces(&mut loads).into_iter().enumerate();
        OwnForces(measured.map(|(n, force)| update(old.of(n), force.extend(0.0))).collect())
    }

    pub fn columns(&self, own: &OwnForces) -> Columns {
        let mut columns = Columns::new();
        for (n, reference) in self.references.iter().enumerate() {
            let scale = self.drag_direction.map(|direction| (direction, reference.force()));
            // A body that others cover has no force.
            let force = own.of(n).now().filter(|_| reference.length > 0.0);
            columns.extend(forces(Some(n), 2, force, scale));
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
