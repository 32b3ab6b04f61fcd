//! The files that the page saves of a simulation.

use js_sys::Float64Array;
use wasm_bindgen::prelude::*;

use super::{case::Case, simulation::Simulation};

#[wasm_bindgen]
impl Simulation {
    pub fn resume(case: &Case, checkpoint: &[u8], memory_limit: f64) -> Result<Simulation, JsError> {
        Ok(Self(crate::Simulation::resume(&case.0, checkpoint, memory_limit as u64)?))
    }

    pub fn checkpoint(&self) -> Vec<u8> {
        self.0.checkpoint()
    }

    pub fn history(&self) -> Vec<Float64Array> {
        self.0.history().iter().map(|row| row[..].into()).collect()
    }

    /// The file of this name, if the flow has such a part.
    pub fn vtk(&self, name: &str) -> Result<Option<Vec<u8>>, JsError> {
        let (simulation, solids, mut bytes) = (&self.0, self.0.solids(), Vec::new());
        let out = &mut bytes;
        let written = match name {
            "field.vti" => match simulation.volume() {
                Some(volume) => Some(volume.write_vtk(out)),
                None => simulation.field().map(|field| field.write_vtk(out)),
            },
            "filaments.vtp" if !simulation.filaments().is_empty() => {
                Some(simulation.write_filaments_vtk(out))
            }
            "particles.vtp" if simulation.output_options().particles => {
                Some(simulation.write_particles_vtk(out))
            }
            "tracers.vtp" if !simulation.tracers().is_empty() => Some(simulation.write_tracers_vtk(out)),
            "bodies.vtp" if !(solids.outlines.is_empty() && solids.triangles.is_empty()) => {
                Some(simulation.write_bodies_vtk(out))
            }
            _ => None,
        };
        Ok(written.transpose()?.map(|()| bytes))
    }
}
