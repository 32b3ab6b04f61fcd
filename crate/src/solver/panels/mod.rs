//! Fixed bodies in an open stream, by the panel method (Winckelmans 2005 section 7).
//!
//! A step leaves a slip on their surface. A vortex sheet cancels it, and the sheet's
//! vorticity is given to the fluid. The force is the impulse that all this takes from the flow.
//!
//! Everything here acts on `values`, which are the vorticity at each node of the layer round the bodies. In a plane they
//! lie along z. The grid and the mesh-free particles both use it.

mod contact;
mod divergence;
mod layer;
mod shedding;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

pub(super) use self::shedding::Shedding;
use self::{
    contact::{Contact, contacts},
    layer::{Layer, Link},
};
use super::{
    StepError, Symptom, Wall,
    shared::{
        integrals::{Columns, forces},
        outflow::Outflow,
        own_forces::ForceSplit,
        wall::{Station, body_walls, is_buried, is_unresolved},
    },
};
use crate::{
    case::{
        setup::Setup,
        start::{Walls, detail_notes},
    },
    numerics::{
        geometry::{
            panels::{Influence, Moment, Shares, Sheet, panels},
            solid::Wetted,
        },
        grid::Axis,
    },
};

/// Distances from a surface, in cells. Vorticity nearer than the first acts on the panels as point vortices, and that beyond the
/// second through the solver's own smoothed velocity.
const HANDOVER: [f64; 2] = [1.5, 4.5];

/// The sheet is put a little off the surface, so it takes this many rounds to stop a flow that starts at once.
pub(super) const STARTING_ROUNDS: usize = 6;

/// The ω h²/ν at a wall up to which viscosity alone keeps it smooth: in 2-D, and in 3-D.
const SMOOTH_WALL: [f64; 2] = [100.0, 8.0];

/// The memory of the panels and the layer, for each piece of surface as large as a cell's face.
const BYTES_PER_FACE: f64 = 5000.0;

pub(super) struct Bodies {
    pub layer: Layer,
    walls: Walls,
    viscosity: f64,
    ground: Option<f64>,
    sheet: Sheet,
    /// The nodes that act on the panels directly, each with the fraction of its vorticity that does so.
    near: Shares,
    influence: Influence,
    links: Vec<Link>,
    /// The sheet's outlets are numbers in this list.
    contacts: Vec<Contact>,
    /// Weighted sums of the layer's strengths, which are zero for solenoidal vorticity.
    moments: Vec<Moment>,
    centre: DVec3,
    pub split: ForceSplit,
    pub outflow: Option<Outflow>,
    /// The notes on what is finer than the lattice.
    details: Vec<String>,
}

pub(crate) fn memory_needed(walls: &Walls, dimensions: usize, spacing: f64) -> f64 {
    BYTES_PER_FACE * walls.bodies.iter().map(|body| body.area()).sum::<f64>()
        / spacing.powi(dimensions as i32 - 1)
}

impl Bodies {
    /// Sets up a case's bodies on the lattice of these axes, if it has any.
    pub fn new(Setup { spec, viscosity, .. }: &Setup, walls: &Walls, axes: &[Axis]) -> Option<Self> {
        if walls.bodies.is_empty() {
            return None;
        }
        full_module_only!();
        let wetted = Wetted::new(&walls.bodies, axes[0].spacing);
        let layer = Layer::new(&wetted, axes);
        let mut panels = panels(&wetted, layer.spacing);
        panels.retain(|panel| layer.wets(panel));
        let mut outlets: Vec<_> = panels.par_iter().map(|panel| layer.outlets(panel)).collect();
        let (contacts, numbers) = contacts(&panels, &mut outlets, layer.nodes.len());
        // A node next to a wall holds the vorticity of all the fluid from the wall to its cell's far side, so that
        // vorticity acts from the middle of that fluid. From the node itself, the wall would be a staircase.
        let mut centroids: Vec<_> = layer.nodes.iter().map(|node| node.position).collect();
        for Contact { slot, normal, .. } in &contacts {
            centroids[*slot] += 0.5 * (0.5 - layer.nodes[*slot].distance) * layer.spacing * normal;
        }
        let influence_of = |slots: &mut dyn Iterator<Item = usize>| {
            Influence::new(
                layer.dimensions,
                layer.spacing,
                &panels,
                slots.map(|slot| centroids[slot]).collect(),
            )
        };
        let part = |distance: f64| {
            let s = ((HANDOVER[1] - distance) / (HANDOVER[1] - HANDOVER[0])).clamp(0.0, 1.0);
            s * s * (3.0 - 2.0 * s)
        };
        let fluid =
            (0..).zip(&layer.nodes).filter(|(_, node)| node.volume > 0.0 && node.distance < HANDOVER[1]);
        let near: Shares = fluid.map(|(slot, node)| (slot, part(node.distance))).collect();
        let influence = influence_of(&mut near.iter().map(|&(slot, _)| slot as usize));
        let of_contacts = influence_of(&mut contacts.iter().map(|contact| contact.slot));
        let centre = walls.bounds()[0].midpoint(walls.bounds()[1]);
        let moments =
            divergence::moments(&layer, &centroids, centre, panels.iter().map(|panel| panel.area).sum());
        let on_contacts = |moment: &Moment| {
            moment.iter().filter_map(|&(slot, weight)| Some((numbers[slot as usize]?, weight))).collect()
        };
        let of_sheet: Vec<_> = moments.iter().map(on_contacts).collect();
        Some(Self {
            viscosity: *viscosity,
            ground: spec.ground().map(|face| face.at),
            links: layer.links(),
            centre,
            details: detail_notes(&wetted, layer.dimensions),
            moments,
            split: ForceSplit::new(walls, &mut layer.nodes.iter().map(|node| node.position)),
            outflow: Outflow::of(walls),
            walls: walls.clone(),
            sheet: Sheet::new(panels, outlets, of_contacts, &of_sheet),
            layer,
            near,
            influence,
            contacts,
        })
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let way = if self.sheet.is_direct() { "directly" } else { "by iteration" };
        let panels = format!("the bodies have {} panels, which are solved {way}", self.sheet.panels.len());
        self.details.clone().into_iter().chain([panels])
    }

    pub fn cell_volume(&self) -> f64 {
        self.layer.spacing.powi(self.layer.dimensions as i32)
    }

    /// The impulse of one vortex element, about the bodies' centre.
    pub fn impulse_of(&self, position: DVec3, strength: DVec3) -> DVec3 {
        (position - self.centre).cross(strength) / (self.layer.dimensions - 1) as f64
    }

    /// The impulse of the vorticity in the layer.
    pub fn impulse(&self, values: &[DVec3]) -> DVec3 {
        self.layer
            .nodes
            .iter()
            .zip(values)
            .map(|(node, &value)| self.impulse_of(node.position, value))
            .sum::<DVec3>()
            * self.cell_volume()
    }

    /// Gives back to the fluid what a kernel has spread into the bodies.
    pub fn return_to_fluid(&self, values: &mut [DVec3]) {
        for (from, exits) in &self.layer.exits {
            let value = std::mem::take(&mut values[*from as usize]);
            exits.iter().for_each(|&(to, share)| values[to as usize] += share * value);
        }
    }

    /// What to add to the fourth-order ν∇²ω of a plain grid, so that only this `flux` comes from the walls.
    pub fn diffusion(&self, values: &[DVec3], flux: &[DVec3]) -> Vec<DVec3> {
        let (mut rates, factor) = (flux.to_vec(), self.viscosity / self.layer.spacing.powi(2));
        rates.resize(values.len(), DVec3::ZERO);
        for &Link { nodes, aperture } in &self.links {
            let ([a, b, c, d], [_, from, to, _]) =
                (nodes.map(|slot| values[slot as usize]), nodes.map(|slot| slot as usize));
            let wanted = if aperture > 0.0 {
                aperture * (c / self.layer.nodes[to].volume - b / self.layer.nodes[from].volume)
            } else {
                DVec3::ZERO
            };
            let change = factor * (wanted - (15.0 * (c - b) + a - d) / 12.0);
            rates[from] += change;
            rates[to] -= change;
        }
        rates
    }

    /// Damps the errors of the lattice at the nodes that touch a wall, over a time `dt`.
    ///
    /// Vortex lines cannot end on a wall, so they lose their normal component. And where viscosity is too weak to
    /// stop the growth of the ripple that the lattice makes there, they are smoothed along the wall.
    pub fn regularize(&self, values: &mut [DVec3], dt: f64) {
        let (spacing, is_plane) = (self.layer.spacing, self.layer.dimensions == 2);
        let omegas: Vec<_> = self.on_contacts(values).collect();
        for (panel, outlets) in self.sheet.panels.iter().zip(&self.sheet.outlets) {
            let mean: DVec3 = outlets.iter().map(|&(n, share)| share * omegas[n as usize]).sum();
            let peak = outlets.iter().map(|&(n, _)| omegas[n as usize].z.abs()).fold(0.0, f64::max);
            let (size, smooth) =
                if is_plane { (peak, SMOOTH_WALL[0]) } else { (mean.length(), SMOOTH_WALL[1]) };
            let part = (dt * (size - smooth * self.viscosity / (spacing * spacing))).clamp(0.0, 0.5)
                * panel.area
                * spacing
                / self.cell_volume();
            for &(n, share) in outlets {
                values[self.contacts[n as usize].slot] += part * share * (mean - omegas[n as usize]);
            }
        }
        for &Contact { slot, normal, .. } in &self.contacts {
            let value = &mut values[slot];
            *value -= value.dot(normal)
                * normal
                * (dt * (value.length() + self.viscosity / (spacing * spacing))).min(0.3);
        }
    }

    /// The vorticity of the fluid at each contact.
    fn on_contacts(&self, values: &[DVec3]) -> impl Iterator<Item = DVec3> {
        self.contacts.iter().map(|contact| values[contact.slot] / self.layer.nodes[contact.slot].volume)
    }

    /// The `values` without the part that acts on the panels directly.
    pub fn far_part(&self, values: &[DVec3]) -> Vec<DVec3> {
        let mut far = values.to_vec();
        self.near.iter().for_each(|&(slot, part)| far[slot as usize] *= 1.0 - part);
        far
    }

    pub fn panel_centres(&self) -> Vec<DVec3> {
        self.sheet.panels.iter().map(|panel| panel.centre).collect()
    }

    /// Adds the vorticity that cancels the slip, and returns it.
    ///
    /// `far` is the velocity at each panel of all but the near vorticity.
    pub fn cancel_slip(&self, values: &mut [DVec3], mut far: Vec<DVec3>) -> Result<Vec<DVec3>, StepError> {
        full_module_only!();
        let strengths: Vec<_> =
            self.near.iter().map(|&(slot, part)| part * self.cell_volume() * values[slot as usize]).collect();
        if !strengths.iter().chain(&far).map(|vector| vector.length_squared()).sum::<f64>().is_finite() {
            return Err(StepError::BlowUpAtWall(Symptom::NotFinite));
        }
        far.iter_mut()
            .zip(self.influence.velocities(&strengths, self.ground))
            .for_each(|(far, near)| *far += near);
        let moment = |moment: &Moment| {
            self.cell_volume()
                * moment
                    .iter()
                    .map(|&(slot, weight)| values[slot as usize].dot(weight.as_dvec3()))
                    .sum::<f64>()
        };
        let needed = self.sheet.cancel(far, self.moments.iter().map(moment).collect())?;
        let mut sheet = vec![DVec3::ZERO; values.len()];
        for (strength, contact) in needed.into_iter().zip(&self.contacts) {
            sheet[contact.slot] = strength / self.cell_volume();
        }
        values.iter_mut().zip(&sheet).for_each(|(value, added)| *value += added);
        Ok(sheet)
    }

    pub fn columns(&self, shedding: &Shedding) -> Columns {
        let total = forces(None, self.layer.dimensions, shedding.force.now(), self.walls.reference);
        [total, self.split.columns(&shedding.own_forces)].concat()
    }

    pub fn is_unresolved(&self, values: &[DVec3], steps: u64) -> bool {
        let on_walls = self.on_contacts(values).map(DVec3::length);
        is_unresolved(&Default::default(), on_walls, self.layer.spacing, self.viscosity, steps)
    }

    /// The shear along the bodies of a plane flow.
    pub fn walls(&self, values: &[DVec3]) -> Vec<Wall> {
        full_module_only!();
        let vorticity = |body, station| self.on_wall(values, body, station);
        body_walls(&self.walls.bodies, self.layer.spacing, self.viscosity, self.walls.stream(), &vorticity)
    }

    /// The vorticity at a station of a wall that the fluid wets, from a straight line fitted to the nodes in front of it.
    fn on_wall(&self, values: &[DVec3], body: usize, (point, tangent): Station) -> Option<f64> {
        let (spacing, normal) = (self.layer.spacing, tangent.perp());
        if is_buried(&self.walls.bodies, body, point + 0.01 * spacing * normal) {
            return None;
        }
        let (mut moments, mut sums) = (DVec3::ZERO, DVec2::ZERO);
        for (slot, node) in self.layer.fluid_around(point.extend(0.0), 3.5) {
            let (offset, d) = ((node.position.truncate() - point) / spacing, node.distance);
            let weight = (2.0 - offset.dot(tangent).abs()).max(0.0)
                * (2.5 - d).max(0.0)
                * f64::from(offset.dot(normal) > 0.5 * d - 0.1);
            moments += weight * node.volume * DVec3::new(1.0, d, d * d);
            sums += weight * values[slot as usize].z * DVec2::new(1.0, d);
        }
        let spread = moments.x * moments.z - moments.y * moments.y;
        (spread > 0.01 * moments.x * moments.x).then(|| (moments.z * sums.x - moments.y * sums.y) / spread)
    }
}
