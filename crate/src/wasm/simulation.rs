//! Simulations, and the arrays that the page draws.

use std::f64::consts::PI;

use js_sys::Float32Array;
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::{arguments, case::Case, heap::Claim, pictures::Filament, to_js};
use crate::{Vortex, case::spec::Method, simulation::Corners};

/// Particles weaker than this part of the peak would not show.
const VISIBLE: f64 = 1e-3;

/// Four nodes for each particle. A wide flow of few particles has more, which fit in what the module keeps spare.
const PICTURE_BYTES: f64 = 100.0;

const MAX_SAMPLES: usize = 1 << 22;

#[wasm_bindgen]
pub struct Simulation(pub(super) crate::Simulation, pub(super) Claim);

#[derive(Serialize)]
struct Field {
    size: [usize; 2],
    origin: [f64; 2],
    spacing: [f64; 2],
    #[serde(with = "serde_wasm_bindgen::preserve")]
    values: Float32Array,
    focus: Corners,
    drift: [f64; 2],
}

#[derive(Serialize)]
struct Brush {
    circulation: f64,
    radius: f64,
}

pub(super) fn narrow<'a>(values: impl IntoIterator<Item = &'a f64>) -> Vec<f32> {
    values.into_iter().map(|&value| value as f32).collect()
}

impl Simulation {
    /// Mesh-free particles are spread on a grid to be shown, and keep it until their next step. No claim counts that.
    pub(super) fn admit_picture(&self) -> Result<(), JsError> {
        if self.0.spec.method() != Method::Particles {
            return Ok(());
        }
        arguments::admit("a grid for the particles", &[PICTURE_BYTES * self.0.solver.view().elements as f64])
    }
}

#[wasm_bindgen]
impl Simulation {
    #[wasm_bindgen(constructor)]
    pub fn new(case: &Case, memory_limit: f64) -> Result<Simulation, JsError> {
        let mut claim = Claim::new(arguments::memory(memory_limit)?);
        Ok(Self(claim.start(&case.0)?, claim))
    }

    pub fn step(&mut self) -> Result<(), JsError> {
        Ok(self.1.step(&mut self.0)?)
    }

    #[wasm_bindgen(getter)]
    pub fn time(&self) -> f64 {
        self.0.time()
    }

    #[wasm_bindgen(getter)]
    pub fn steps(&self) -> f64 {
        self.0.steps() as f64
    }

    #[wasm_bindgen(getter)]
    pub fn finished(&self) -> bool {
        self.0.is_finished()
    }

    #[wasm_bindgen(getter)]
    pub fn peak(&self) -> f64 {
        self.0.typical_peak()
    }

    #[wasm_bindgen(getter, js_name = stopReason)]
    pub fn stop_reason(&self) -> Option<String> {
        self.0.stop_reason().map(str::to_owned)
    }

    #[wasm_bindgen(getter)]
    pub fn stage(&self) -> usize {
        self.0.stage()
    }

    #[wasm_bindgen(js_name = stageInfo)]
    pub fn stage_info(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.presentation()?)
    }

    #[wasm_bindgen(js_name = handOvers)]
    pub fn hand_overs(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.hand_overs())
    }

    #[wasm_bindgen(js_name = hazardMap)]
    pub fn hazard_map(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.hazard_map())
    }

    pub fn filaments(&self) -> Result<JsValue, JsError> {
        let filament = |filament: crate::Filament| Filament {
            points: Float32Array::from(&narrow(filament.points.as_flattened())[..]),
            period: filament.period,
            circulation: filament.circulation,
            radius: filament.core_radius,
        };
        to_js(&self.0.filaments().into_iter().map(filament).collect::<Vec<_>>())
    }

    pub fn columns(&self) -> Vec<String> {
        self.0.columns().to_vec()
    }

    pub fn diagnostics(&self) -> Vec<f64> {
        self.0.diagnostics()
    }

    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    pub fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    pub fn field(&self) -> Result<JsValue, JsError> {
        self.admit_picture()?;
        let view = self.0.solver.view();
        let Some(field) = view.vorticity_field() else { return Ok(JsValue::UNDEFINED) };
        let drift = if self.0.spec.has_walls() { [0.0; 2] } else { view.centroid_velocity(&field) };
        let field = self.0.framed(field);
        let [min, max] = field.focus();
        to_js(&Field {
            size: field.size,
            origin: field.origin,
            spacing: field.spacing,
            values: Float32Array::from(&narrow(&field.vorticity)[..]),
            focus: Corners { min, max },
            drift,
        })
    }

    #[wasm_bindgen(js_name = addVortices)]
    pub fn add_vortices(&mut self, numbers: &[f64]) -> Result<(), JsError> {
        let (rows, []) = numbers.as_chunks() else {
            return Err(JsError::new("addVortices takes four numbers for each vortex"));
        };
        let vortices: Vec<_> = rows
            .iter()
            .map(|&[x, y, circulation, radius]| Vortex::new([x, y], circulation, radius))
            .collect();
        Ok(self.1.add_vortices(&mut self.0, &vortices)?)
    }

    /// A vortex that is well resolved, somewhat smaller than the flow's own, and nearly as intense.
    pub fn brush(&self) -> Result<JsValue, JsError> {
        let Some(field) = self.0.solver.view().vorticity_field() else { return Ok(JsValue::UNDEFINED) };
        let spacing = field.spacing[0].max(field.spacing[1]);
        let sizes = || field.vorticity.iter().map(|omega| omega.abs());
        let peak = sizes().fold(0.0, f64::max);
        let (total, peak) = if peak > 0.0 { (sizes().sum::<f64>(), peak) } else { (0.0, 1.0) };
        let peak = if self.0.spec.has_no_slip() { self.0.typical_peak() } else { peak };
        let radius = spacing * (0.5 * (total / (PI * peak)).sqrt()).clamp(3.0, 8.0);
        to_js(&Brush { circulation: 0.8 * PI * peak * radius * radius, radius })
    }

    pub fn particles(&self, limit: f64) -> Result<Vec<f32>, JsError> {
        let limit = arguments::most("limit", limit, 0)?;
        let particles = self.0.solver.view().strongest_particles(VISIBLE, limit);
        if self.0.spec.dimensions() == 3 {
            return Ok(particles.into_flattened());
        }
        Ok(particles.into_iter().flat_map(|[x, y, _, omega]| [x, y, omega]).collect())
    }

    pub fn tracers(&self) -> Vec<f32> {
        narrow(self.0.tracers().as_flattened())
    }

    #[wasm_bindgen(js_name = streamFunction)]
    #[expect(clippy::too_many_arguments, reason = "plain numbers cross from JavaScript without a copy")]
    pub fn stream_function(
        &self,
        x0: f64,
        y0: f64,
        x1: f64,
        y1: f64,
        nx: f64,
        ny: f64,
        is_mean: bool,
    ) -> Result<Vec<f32>, JsError> {
        let (nx, ny) = (arguments::whole("nx", nx)?, arguments::whole("ny", ny)?);
        if nx < 2 || ny < 2 || nx.saturating_mul(ny) > MAX_SAMPLES || !(x1 - x0 + y1 - y0).is_finite() {
            return Err(JsError::new(&format!(
                "streamFunction takes a finite box and from 2 by 2 to {MAX_SAMPLES} points"
            )));
        }
        let along = |from: f64, to: f64, count: usize| {
            (0..count).map(move |n| from + (to - from) * n as f64 / (count - 1) as f64)
        };
        let points: Vec<_> = along(y0, y1, ny).flat_map(|y| along(x0, x1, nx).map(move |x| [x, y])).collect();
        Ok(narrow(&self.0.solver.view().stream_function_at(&points, is_mean)))
    }
}
