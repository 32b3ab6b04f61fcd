//! Watches a simulation for the page.

use js_sys::Float64Array;
use wasm_bindgen::prelude::*;

use super::{browser, simulation::Simulation, to_js};
use crate::display::monitor::{self, Baseline, Columns};

/// The fraction of the measured step rate that carries over to the next step.
const RATE_MEMORY: f64 = 0.95;

/// Gives the plots and the speed of one simulation, which must be stepped through it.
#[wasm_bindgen]
pub struct Monitor {
    plots: monitor::Monitor,
    /// The diagnostics when they were last needed. A paused page asks for many frames of the same state.
    latest: Vec<f64>,
    /// The number of recent steps and the milliseconds that they took, both fading by `RATE_MEMORY`.
    recent: [f64; 2],
    logged_warnings: usize,
}

impl Monitor {
    fn catch_up(&mut self, simulation: &Simulation) {
        match simulation.0.history().last() {
            Some(row) if row[0] == simulation.time() => self.latest.clone_from(row),
            _ if self.latest[0] != simulation.time() => self.latest = simulation.diagnostics(),
            _ => {}
        }
    }

    /// An embed may hide the list of warnings, and its author must still hear of them.
    fn log_warnings(&mut self, simulation: &Simulation) {
        let warnings = simulation.0.warnings();
        warnings.iter().skip(self.logged_warnings).for_each(|warning| browser::warn(warning));
        self.logged_warnings = warnings.len();
    }
}

#[wasm_bindgen]
impl Monitor {
    /// `saved` is from `save`, if the simulation was resumed from a checkpoint of that moment.
    #[wasm_bindgen(constructor)]
    pub fn new(simulation: &Simulation, saved: Option<Vec<f64>>) -> Result<Monitor, JsError> {
        let baseline = match saved.as_ref().and_then(|saved| saved.split_first_chunk()) {
            Some((scales, samples)) => Baseline::Saved(scales, samples),
            None => Baseline::Measured(&simulation.coarse_picture()?),
        };
        let columns = Columns(simulation.0.typed_columns().into_iter().map(Some).collect());
        let plots = monitor::Monitor::new(&simulation.0.plot_info(), columns, baseline)?;
        let mut monitor =
            Self { plots, latest: simulation.diagnostics(), recent: [0.0; 2], logged_warnings: 0 };
        monitor.log_warnings(simulation);
        Ok(monitor)
    }

    /// What a checkpoint lacks for the same plots to continue in another worker.
    pub fn save(&self) -> Vec<f64> {
        self.plots.save()
    }

    /// Calls `Simulation.step`, and times it.
    pub fn step(&mut self, simulation: &mut Simulation) -> Result<(), JsError> {
        let (stage, started_at) = (simulation.stage(), browser::now());
        simulation.step()?;
        let [steps, milliseconds] = if simulation.stage() == stage { self.recent } else { [0.0; 2] };
        self.recent = [RATE_MEMORY * steps + 1.0, RATE_MEMORY * milliseconds + browser::now() - started_at];
        if self.plots.needs_sample(simulation.0.history(), simulation.time(), simulation.0.end_time()) {
            self.sample(simulation);
        }
        self.log_warnings(simulation);
        Ok(())
    }

    /// Gives the plots a point at the present time.
    pub fn sample(&mut self, simulation: &Simulation) {
        self.catch_up(simulation);
        self.plots.note_sample(&self.latest);
    }

    /// The speed of the solver when nothing holds it back.
    #[wasm_bindgen(getter, js_name = stepsPerSecond)]
    pub fn steps_per_second(&self) -> Option<f64> {
        let [steps, milliseconds] = self.recent;
        (milliseconds > 0.0).then(|| 1000.0 * steps / milliseconds)
    }

    /// `Simulation.history`, from the row with this index.
    pub fn rows(&mut self, simulation: &Simulation, from: usize) -> Vec<Float64Array> {
        self.catch_up(simulation);
        simulation.rows(from, || self.latest.clone()).iter().map(|row| row[..].into()).collect()
    }

    #[wasm_bindgen(js_name = plotCatalogue, unchecked_return_type = "T.PlotCatalogue")]
    pub fn plot_catalogue(&self, simulation: &Simulation) -> Result<JsValue, JsError> {
        to_js(&self.plots.catalogue(&simulation.0.plot_info(), simulation.0.columns()))
    }

    #[wasm_bindgen(js_name = plotData, unchecked_return_type = "T.PlotData")]
    pub fn plot_data(&mut self, simulation: &Simulation) -> Result<JsValue, JsError> {
        self.catch_up(simulation);
        to_js(&self.plots.data(simulation.0.history(), &self.latest))
    }
}
