//! Recordings, and the arrays that the page draws of them. `web/src/engine/recording.ts` declares them.

use js_sys::Float64Array;
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::{
    arguments,
    pictures::{Corners, Filament, Grid},
    to_js,
};
use crate::simulation::replay::{self, Lattice, Strand};

#[wasm_bindgen]
pub struct Recording(replay::Recording);

#[derive(Default, Serialize)]
struct Picture {
    field: Option<Grid>,
    volume: Option<Grid>,
    filaments: Vec<Filament>,
}

#[wasm_bindgen]
impl Recording {
    pub fn recognize(name: &str, start: &[u8], length: f64) -> Result<bool, JsError> {
        replay::Recording::recognize(name, start, arguments::limit("length", length, 0)?)
            .map_err(|error| named(name, &error))
    }

    #[wasm_bindgen(constructor)]
    pub fn new(name: &str, bytes: &[u8]) -> Result<Recording, JsError> {
        full_module_only!();
        replay::Recording::read(bytes).map(Self).map_err(|error| named(name, &error))
    }

    pub fn contents(&self) -> Result<JsValue, JsError> {
        full_module_only!();
        to_js(&self.0.header)
    }

    pub fn rows(&self) -> Vec<Float64Array> {
        self.0.history().map(Float64Array::from).collect()
    }

    pub fn picture(&self, index: f64) -> Result<JsValue, JsError> {
        full_module_only!();
        let mut picture = Picture::default();
        match self.0.picture(arguments::whole("index", index)?)? {
            replay::Picture::Grid(Lattice { size, origin, spacing, focus: [min, max], peak }, values) => {
                let place = if size.len() == 2 { &mut picture.field } else { &mut picture.volume };
                *place = Some(Grid {
                    size,
                    origin,
                    spacing,
                    values: values[..].into(),
                    peak,
                    focus: Corners { min, max },
                });
            }
            replay::Picture::Filaments(strands) => {
                for (Strand { period, circulation, radius }, points) in strands {
                    picture.filaments.push(Filament {
                        points: points[..].into(),
                        period,
                        circulation,
                        radius,
                    });
                }
            }
        }
        to_js(&picture)
    }
}

fn named(name: &str, error: &crate::Error) -> JsError {
    JsError::new(&format!("{name}: {error}"))
}
