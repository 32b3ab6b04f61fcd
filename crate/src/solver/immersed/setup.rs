//! Builds the bodies of a case.

use glam::DVec3;

use super::{
    ImmersedBodies, State,
    body::{Body, BodyState},
    forces::Forces,
    load::Load,
    path::Coordinates,
    response::{MAX_UNKNOWNS, Response},
    shell::Shell,
};
use crate::{
    case::{
        setup::Setup,
        spec::Spec,
        start::{Walls, gap_note},
    },
    error::Fault,
    numerics::geometry::solid::Wetted,
    solver::shared::outflow::Outflow,
};

/// The memory of the facets, the markers and their loads, for each piece of surface as large as a cell's face.
const BYTES_PER_FACE: f64 = 6000.0;

/// The same for each cell inside a body that turns.
const BYTES_PER_CELL: f64 = 200.0;

pub(crate) fn memory_needed(walls: &Walls, dimensions: usize, spacing: f64) -> f64 {
    let of_body =
        |(solid, motion): (&crate::numerics::geometry::solid::Solid, &crate::case::start::Motion)| {
            let faces = solid.area() / spacing.powi(dimensions as i32 - 1);
            let cells =
                if motion.turns() { motion.displaced.mass / spacing.powi(dimensions as i32) } else { 0.0 };
            BYTES_PER_FACE * faces + BYTES_PER_CELL * cells + 8.0 * faces.min(MAX_UNKNOWNS as f64).powi(2)
        };
    walls.bodies.iter().zip(&walls.motions).map(of_body).sum()
}

/// The bodies by their motion. Those of one group keep their distances, and so may touch.
fn groups(spec: &Spec, walls: &Walls) -> Vec<Vec<usize>> {
    let move_as_one = |a: usize, b: usize| {
        let ([first, second], [own, other]) =
            ([a, b].map(|n| &spec.bodies[n]), [a, b].map(|n| &walls.motions[n]));
        let formulas = |body: &'_ crate::case::spec::Body| {
            body.motion
                .as_ref()
                .map(|keys| keys.formulas().map(|text| text.map(str::to_owned)))
                .unwrap_or_default()
        };
        first.dynamics.is_none()
            && second.dynamics.is_none()
            && formulas(first) == formulas(second)
            && (!own.turns() || (own.pivot, own.axis) == (other.pivot, other.axis))
    };
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for n in 0..walls.bodies.len() {
        match groups.iter_mut().find(|group| move_as_one(group[0], n)) {
            Some(group) => group.push(n),
            None => groups.push(vec![n]),
        }
    }
    groups
}

impl ImmersedBodies {
    /// The bodies at time 0, with notes on how they were set up.
    pub fn new(
        Setup { spec, viscosity, .. }: &Setup,
        walls: &Walls,
        spacing: f64,
    ) -> Result<(Self, Vec<String>), Fault> {
        let (dimensions, mut bodies, mut notes) = (spec.dimensions(), Vec::new(), Vec::new());
        for group in groups(spec, walls) {
            let solids: Vec<_> = group.iter().map(|&n| walls.bodies[n].clone()).collect();
            let wetted = Wetted::new(&solids, spacing);
            notes.extend(gap_note(&wetted, dimensions).filter(|_| notes.is_empty()));
            for shell in Shell::all(walls, &group, &wetted, spacing) {
                let response = Response::new(&shell, dimensions, spacing).ok_or_else(|| {
                    Fault::new(
                        format!("bodies.{}", shell.solids[0].0),
                        "has too little surface for the grid; lower solver.spacing",
                    )
                })?;
                let parts = shell.solids.iter().map(|&(n, _)| walls.motions[n].clone()).collect();
                bodies.push(Body { joints: Body::joints(&shell, spacing), shell, response, parts });
            }
        }
        let at_start = |Body { shell, .. }: &Body| BodyState {
            coordinates: Coordinates::at_start(&shell.motion),
            load: Load::zero(shell),
            owed: Load::zero(shell),
        };
        let state = State {
            time: 0.0,
            is_started: false,
            bodies: bodies.iter().map(at_start).collect(),
            forces: Forces::new(walls.bodies.len()),
            far_wake: Default::default(),
            far_velocity: DVec3::ZERO,
            recession: 0.0,
            top_speed: 0.0,
        };
        let with_rear =
            |outflow: Outflow| (outflow, walls.bounds()[usize::from(outflow.face.high)][outflow.face.axis]);
        let mut immersed = Self {
            bodies,
            walls: walls.clone(),
            dimensions,
            spacing,
            viscosity: *viscosity,
            freestream: spec.freestream().into(),
            ground: spec.ground(),
            outflow: Outflow::of(walls).map(with_rear),
            state,
            plans: Vec::new(),
            end_time: 0.0,
            next: None,
        };
        immersed.begin_step(0.0).map_err(|cause| Fault::new("bodies", format!("at the start, {cause}")))?;
        Ok((immersed, notes))
    }
}
