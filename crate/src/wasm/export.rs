//! The files that the page saves of a simulation.

use std::io::{self, BufWriter, Write};

use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

use super::{heap, simulation::Simulation};
use crate::{case::spec::Method, formats::csv};

/// The VTK writer copies each particle, and each coordinate of a body, into lists that may be half empty.
const BYTES_PER_PARTICLE: f64 = 200.0;
const BYTES_PER_COORDINATE: f64 = 50.0;

/// The arrays of the Biot-Savart sum for the velocity at one node. Together they were measured at 150 bytes.
const SUM_BYTES_PER_NODE: [f64; 4] = [50.0; 4];

/// A sparse grid is written as its whole box. This bounds the copies that a 2-D one makes, and the size of a 3-D file.
const BOX_BYTES_PER_NODE: [f64; 2] = [32.0; 2];

/// A file, handed to JavaScript as it is written. It may be larger than what is left of the module's memory.
struct Parts(Vec<Uint8Array>);

impl Write for Parts {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.push(bytes.into());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn in_parts(write: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> Result<Vec<Uint8Array>, JsError> {
    let mut out = BufWriter::with_capacity(1 << 20, Parts(Vec::new()));
    write(&mut out).and_then(|()| out.flush())?;
    Ok(out.into_parts().0.0)
}

impl Simulation {
    /// The field of mesh-free particles takes a sum at every node, and there may be far more of those than particles.
    fn check_room_for_velocities(&self, name: &str) -> Result<(), JsError> {
        if self.0.spec.method() != Method::Particles {
            return Ok(());
        }
        self.check_room_for_grid()?;
        let nodes = match self.0.volume() {
            Some(volume) => volume.size.iter().product(),
            None => self.0.solver.view().vorticity_field().map_or(0, |field| field.vorticity.len()),
        };
        Ok(heap::check_allocation(name, &SUM_BYTES_PER_NODE.map(|bytes| bytes * nodes as f64))?)
    }
}

#[wasm_bindgen]
impl Simulation {
    /// The whole state. It comes in parts, so that the module never holds the whole file.
    #[wasm_bindgen(unchecked_return_type = "Uint8Array<ArrayBuffer>[]")]
    pub fn checkpoint(&self) -> Result<Vec<Uint8Array>, JsError> {
        in_parts(&|out| self.0.write_checkpoint(out))
    }

    /// The `history`, as the text of `diagnostics.csv`.
    pub fn csv(&self) -> Result<String, JsError> {
        let mut bytes = Vec::new();
        csv::write_history(&mut bytes, self.0.columns(), &self.rows(0, || self.diagnostics()))?;
        Ok(String::from_utf8(bytes)?)
    }

    /// The parts of the VTK file of this name. There are none if the flow has nothing of that kind.
    #[wasm_bindgen(unchecked_return_type = "Uint8Array<ArrayBuffer>[]")]
    pub fn vtk(&self, name: &str) -> Result<Vec<Uint8Array>, JsError> {
        let (simulation, solids) = (&self.0, self.0.solids());
        let coordinates = solids.triangles.len() + solids.outlines.iter().map(Vec::len).sum::<usize>();
        match name {
            "field.vti" => {
                self.check_room_for_velocities(name)?;
                if let Some(patches) = simulation.patchwork() {
                    heap::check_allocation(
                        name,
                        &BOX_BYTES_PER_NODE.map(|bytes| bytes * patches.box_nodes()),
                    )?;
                }
                in_parts(&|out| match simulation.volume() {
                    Some(volume) => volume.write_vtk(out),
                    None => simulation.field().map_or(Ok(()), |field| field.write_vtk(out)),
                })
            }
            "filaments.vtp" if !simulation.filaments().is_empty() => {
                in_parts(&|out| simulation.write_filaments_vtk(out))
            }
            "particles.vtp" if simulation.output_options().particles => {
                heap::check_allocation(
                    name,
                    &[BYTES_PER_PARTICLE * simulation.solver.view().elements as f64],
                )?;
                in_parts(&|out| simulation.write_particles_vtk(out))
            }
            "tracers.vtp" if !simulation.tracers().is_empty() => {
                in_parts(&|out| simulation.write_tracers_vtk(out))
            }
            "surface.vtp" => match &simulation.surfaces()[..] {
                [] => Ok(Vec::new()),
                surfaces => in_parts(&|out| simulation.write_surfaces_vtk(out, surfaces)),
            },
            "bodies.vtp" if coordinates > 0 => {
                heap::check_allocation(name, &[BYTES_PER_COORDINATE * coordinates as f64])?;
                in_parts(&|out| simulation.write_bodies_vtk(out))
            }
            _ => Ok(Vec::new()),
        }
    }
}
