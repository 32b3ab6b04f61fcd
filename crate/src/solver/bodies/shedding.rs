//! What the bodies remember from one step to the next.
//!
//! A sheet that is given to the fluid at the end of each step comes half a step late, which adds a few percent to the
//! drag. So the recent flux of vorticity goes on through the step, and the sheet only corrects it.

use glam::DVec3;

use super::Bodies;
use crate::formats::container::{Reader, Writer, damaged};

/// The part of a correction that joins the flux in a natural step.
const GAIN: f64 = 0.5;

#[derive(Clone, Default)]
pub(crate) struct Shedding {
    /// dω/dt at each node of the layer; empty before the first step.
    pub flux: Vec<DVec3>,
    /// On the bodies.
    pub force: DVec3,
}

impl Bodies {
    /// After a step in which the bodies added this `impulse`, and their `sheet` this vorticity.
    pub fn remember(
        &self,
        old: &Shedding,
        sheet: &[DVec3],
        impulse: DVec3,
        dt: f64,
        natural_step: f64,
    ) -> Shedding {
        let (before, part) =
            (old.flux.iter().chain(std::iter::repeat(&DVec3::ZERO)), (dt / natural_step).min(1.0));
        let flux: Vec<_> =
            sheet.iter().zip(before).map(|(sheet, flux)| flux + GAIN * part * sheet / dt).collect();
        // A ripple that the nodes cannot cancel would grow for ever, so the flux is smoothed through the panels.
        let mut smoothed = vec![DVec3::ZERO; flux.len()];
        for (panel, outlets) in self.sheet.panels.iter().zip(&self.outlets) {
            let density: DVec3 = outlets
                .iter()
                .map(|&(slot, share)| share * flux[slot as usize] / self.wetted[slot as usize])
                .sum();
            outlets.iter().for_each(|&(slot, share)| smoothed[slot as usize] += share * panel.area * density);
        }
        // A short step magnifies what the last one left of the slip, the more so if that one was long.
        let trust = (2.0 * part).min(1.0) * (2.0 * dt / natural_step.min(self.longest_step)).min(1.0);
        Shedding {
            flux: flux.iter().zip(smoothed).map(|(flux, smoothed)| flux.lerp(smoothed, part)).collect(),
            force: old.force.lerp(-impulse / dt, trust),
        }
    }
}

impl Shedding {
    pub fn save(&self, checkpoint: &mut Writer<'_>) {
        checkpoint.array([&self.force].into_iter().chain(&self.flux).flat_map(DVec3::to_array));
    }

    pub fn restore(reader: &mut Reader<'_>) -> Result<Self, String> {
        let vectors: Vec<_> =
            reader.array()?.as_chunks().0.iter().map(|&vector| DVec3::from_array(vector)).collect();
        let (&force, flux) = vectors.split_first().ok_or_else(damaged)?;
        Ok(Self { flux: flux.to_vec(), force })
    }
}
