//! The arrays that the page draws of a 3-D grid.

use js_sys::Float32Array;
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::{
    arguments,
    pictures::{Corners, Grid},
    simulation::Simulation,
    to_js,
};
use crate::simulation::{Magnitudes, Reduction};

#[derive(Serialize)]
struct Slice {
    size: [usize; 2],
    origin: [f64; 2],
    spacing: [f64; 2],
    #[serde(with = "serde_wasm_bindgen::preserve")]
    values: Float32Array,
}

#[wasm_bindgen]
impl Simulation {
    pub fn volume(&self, most_nodes: f64, longest_side: f64) -> Result<JsValue, JsError> {
        let limit = arguments::most("mostNodes", most_nodes, 8)?;
        let longest = arguments::most("longestSide", longest_side, 2)?;
        self.admit_picture()?;
        let Some(volume) = self.0.volume() else { return Ok(JsValue::UNDEFINED) };
        full_module_only!();
        let reduction = Reduction::new(&volume);
        let size = reduction.size(limit, longest);
        arguments::admit("the volume", &[(size_of::<f32>() * size.iter().product::<usize>()) as f64])?;
        let Magnitudes { origin, spacing, values, peak, focus: [min, max], .. } = reduction.resampled(size);
        let [origin, spacing, min, max] = [origin, spacing, min, max].map(Vec::from);
        to_js(&Grid {
            size: size.into(),
            origin,
            spacing,
            values: values[..].into(),
            peak,
            focus: Corners { min, max },
        })
    }

    pub fn slice(&self, axis: f64, at: f64) -> Result<JsValue, JsError> {
        let axis = arguments::whole("axis", axis)?;
        let Some(volume) = self.0.volume() else { return Ok(JsValue::UNDEFINED) };
        full_module_only!();
        let others = *[[1, 2], [0, 2], [0, 1]]
            .get(axis)
            .filter(|_| at.is_finite())
            .ok_or_else(|| JsError::new("slice takes the axis 0, 1 or 2, and a finite position"))?;
        let (size, len) = (others.map(|a| volume.size[a]), volume.size[axis]);
        let mut cell = (at - volume.origin[axis]) / volume.spacing[axis];
        if volume.periodic[axis] {
            cell = cell.rem_euclid(len as f64);
        }
        let mut values = vec![0.0; size[0] * size[1]];
        let planes =
            [(cell as usize % len, 1.0 - cell.fract()), ((cell as usize % len + 1) % len, cell.fract())];
        for (plane, weight) in planes.into_iter().filter(|_| (0.0..=len as f64).contains(&cell)) {
            for (n, out) in values.chunks_exact_mut(size[0]).enumerate() {
                let line = match axis {
                    0 => (0..size[0]).map(|j| volume.vorticity_row(j, n)[plane]).collect(),
                    1 => volume.vorticity_row(plane, n),
                    _ => volume.vorticity_row(n, plane),
                };
                out.iter_mut().zip(line).for_each(|(value, omega)| *value += (weight * omega[axis]) as f32);
            }
        }
        let [origin, spacing] = [volume.origin, volume.spacing].map(|vector| others.map(|a| vector[a]));
        to_js(&Slice { size, origin, spacing, values: values[..].into() })
    }
}
