//! Recordings.

use js_sys::Float64Array;
use wasm_bindgen::prelude::*;

use super::{arguments, to_js};
use crate::{
    column::Column,
    display::{
        monitor::{Baseline, Columns, Monitor},
        pictures::Picture,
    },
    simulation::replay,
};

/// A `replay.wakelab`. Its pictures stay packed until they are asked for.
#[wasm_bindgen]
pub struct Recording {
    recording: replay::Recording,
    monitor: Monitor,
    file_bytes: usize,
}

#[wasm_bindgen]
impl Recording {
    /// Whether a file is meant as a recording, from its first 12 bytes. Throws if those or its length rule it out.
    pub fn recognize(file_name: &str, start: &[u8], length: f64) -> Result<bool, JsError> {
        replay::Recording::recognize(file_name, start, arguments::limit("length", length, 0)?)
            .map_err(|error| in_file(file_name, &error))
    }

    #[wasm_bindgen(constructor)]
    pub fn new(file_name: &str, bytes: &[u8]) -> Result<Recording, JsError> {
        full_module_only!();
        let recording = replay::Recording::read(bytes).map_err(|error| in_file(file_name, &error))?;
        let columns = Columns(recording.columns().iter().map(|name| Column::parse(name)).collect());
        let first = Picture::from(recording.picture(0)?);
        let monitor = Monitor::new(&recording.case_info(), columns, Baseline::Measured(&first))
            .map_err(|error| in_file(file_name, &error))?;
        Ok(Self { recording, monitor, file_bytes: bytes.len() })
    }

    #[wasm_bindgen(unchecked_return_type = "T.RecordingContents")]
    pub fn contents(&self) -> Result<JsValue, JsError> {
        full_module_only!();
        to_js(&self.recording.contents(self.file_bytes))
    }

    #[wasm_bindgen(js_name = plotCatalogue, unchecked_return_type = "T.PlotCatalogue")]
    pub fn plot_catalogue(&self) -> Result<JsValue, JsError> {
        full_module_only!();
        to_js(&self.monitor.catalogue(&self.recording.case_info(), self.recording.columns()))
    }

    #[wasm_bindgen(js_name = plotData, unchecked_return_type = "T.PlotData")]
    pub fn plot_data(&self) -> Result<JsValue, JsError> {
        let rows = Vec::from_iter(self.recording.history().map(<[f64]>::to_vec));
        to_js(&self.monitor.data(&rows, &rows[rows.len() - 1]))
    }

    /// The rows of its diagnostics.
    pub fn history(&self) -> Vec<Float64Array> {
        self.recording.history().map(Float64Array::from).collect()
    }

    /// As `Simulation.placements`, at a snapshot.
    pub fn placements(&self, index: usize) -> Vec<f64> {
        self.recording.placements(index).to_vec()
    }

    /// Unpacks the picture of a snapshot. Throws if it is damaged.
    #[wasm_bindgen(unchecked_return_type = "T.Picture")]
    pub fn picture(&self, index: f64) -> Result<JsValue, JsError> {
        full_module_only!();
        to_js(&Picture::from(self.recording.picture(arguments::whole_number("index", index)?)?))
    }
}

fn in_file(file_name: &str, error: &dyn std::error::Error) -> JsError {
    JsError::new(&format!("{file_name}: {error}"))
}
