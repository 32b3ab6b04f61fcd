//! What the bodies remember from one step to the next.
//!
//! A sheet that is given to the fluid at the end of each step comes half a step late, which adds a few percent to the
//! drag. So the recent flux of vorticity goes on through the step, and the sheet only corrects it.

use glam::DVec3;

use crate::formats::container::{Reader, Writer, damaged};

/// In a natural step: the part of a correction that joins the flux, and the part of the flux that is forgotten.
/// Without the second, a ripple that the nodes cannot cancel would grow for ever.
const GAIN: f64 = 0.5;
const LEAK: f64 = 0.03;

#[derive(Clone, Default)]
pub(crate) struct Shedding {
    /// dω/dt at each node of the layer; empty before the first step.
    pub flux: Vec<DVec3>,
    /// On the bodies.
    pub force: DVec3,
}

impl Shedding {
    /// After a step in which the bodies added this `impulse`, and their `sheet` this vorticity.
    pub fn next(&self, sheet: &[DVec3], impulse: DVec3, dt: f64, natural_step: f64) -> Self {
        let (old, part) =
            (self.flux.iter().chain(std::iter::repeat(&DVec3::ZERO)), (dt / natural_step).min(1.0));
        Self {
            flux: sheet
                .iter()
                .zip(old)
                .map(|(sheet, flux)| (1.0 - LEAK * part) * flux + GAIN * part * sheet / dt)
                .collect(),
            // A step that a row has cut short would magnify what the last one left of the slip.
            force: self.force.lerp(-impulse / dt, (2.0 * part).min(1.0)),
        }
    }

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
