//! What the bodies remember from one step to the next.
//!
//! A sheet that is given to the fluid at the end of each step comes half a step late, which adds a few percent to the
//! drag. So the recent flux of vorticity goes on through the step, and the sheet only corrects it.

use glam::DVec3;

use super::Bodies;
use crate::{
    formats::container::{
        CheckpointError::{self, Damaged},
        Reader, Writer,
    },
    numerics::geometry::solid::Load,
    solver::shared::{force::Force, own_forces::OwnForces},
};

/// The fraction of a correction that is added to the flux in a step of the default length.
const GAIN: f64 = 0.5;

#[derive(Clone, Default)]
pub(crate) struct Shedding {
    /// The dω/dt that the walls give each node of the layer. It is empty before the first step.
    pub flux: Vec<DVec3>,
    pub force: Force,
    pub own_forces: OwnForces,
}

impl Bodies {
    /// The new state, after a step in which the bodies added this `impulse`, and their `sheet` this vorticity.
    ///
    /// `load` gives the mean load over the step at a node of the layer.
    pub fn after_step(
        &self,
        old: &Shedding,
        sheet: &[DVec3],
        impulse: DVec3,
        load: &dyn Fn(usize) -> Load,
        dt: f64,
        stable_dt: f64,
    ) -> Shedding {
        let (before, part) =
            (old.flux.iter().chain(std::iter::repeat(&DVec3::ZERO)), (dt / stable_dt).min(1.0));
        let flux: Vec<_> =
            sheet.iter().zip(before).map(|(sheet, flux)| flux + GAIN * part * sheet / dt).collect();
        // A ripple that the nodes cannot cancel would grow for ever, so the flux is smoothed through the panels.
        let mut smoothed = vec![DVec3::ZERO; flux.len()];
        for (panel, outlets) in self.sheet.panels.iter().zip(&self.sheet.outlets) {
            let contacts = || outlets.iter().map(|&(n, share)| (&self.contacts[n as usize], share));
            let density: DVec3 =
                contacts().map(|(contact, share)| share * flux[contact.slot] / contact.area).sum();
            contacts().for_each(|(contact, share)| smoothed[contact.slot] += share * panel.area * density);
        }
        Shedding {
            flux: flux.iter().zip(smoothed).map(|(flux, smoothed)| flux.lerp(smoothed, part)).collect(),
            force: old.force.after_step(-impulse / dt, dt),
            own_forces: self
                .split
                .after_step(&old.own_forces, load, &|force, measured| force.after_step(measured, dt)),
        }
    }
}

impl Shedding {
    pub fn save(&self, checkpoint: &mut Writer<'_>) {
        checkpoint.array([&self.force.mean].into_iter().chain(&self.flux).flat_map(DVec3::to_array));
        self.force.save_trend(checkpoint);
        self.own_forces.save(checkpoint);
    }

    pub fn restore(reader: &mut Reader<'_>) -> Result<Self, CheckpointError> {
        let vectors: Vec<_> =
            reader.array()?.as_chunks().0.iter().map(|&vector| DVec3::from_array(vector)).collect();
        let (&mean, flux) = vectors.split_first().ok_or(Damaged)?;
        Ok(Self {
            flux: flux.to_vec(),
            force: Force::restore(mean, !flux.is_empty(), reader)?,
            own_forces: OwnForces::restore(reader)?,
        })
    }
}
