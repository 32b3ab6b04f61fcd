//! The pictures of a simulation. Each is `undefined` or empty if the flow has nothing of that kind.

use wasm_bindgen::prelude::*;

use super::{arguments, heap, simulation::Simulation, to_js};
use crate::{
    case::spec::Method,
    display::{
        arrays::F32Array,
        pictures::{Brush, Field, Filament, Picture, Profile, Stresses, Wall},
        volume::{PackedVolume, Slice, Volume},
    },
    output::{Overview, Reduction, ScalarField},
};

/// Particles weaker than this fraction of the peak would not show.
const VISIBLE_FRACTION: f64 = 1e-3;

/// A picture's grid has about four nodes for each mesh-free particle. A wide flow of few particles has more, which fit
/// in the memory that the module keeps spare.
const GRID_BYTES_PER_PARTICLE: f64 = 100.0;

const MAX_STREAM_SAMPLES: usize = 1 << 22;

/// A volume of this many nodes is enough to measure the scales of a flow.
const COARSE_NODES: usize = 1 << 19;

impl Simulation {
    /// Mesh-free particles are spread on a grid to be shown, and keep it until their next step. No claim counts that.
    pub(super) fn check_room_for_grid(&self) -> Result<(), JsError> {
        if self.0.spec.method() == Method::Particles {
            let bytes = GRID_BYTES_PER_PARTICLE * self.0.solver.view().elements as f64;
            heap::check_allocation("a grid for the particles", &[bytes])?;
        }
        Ok(())
    }

    /// The flow as it is now, on few nodes if it is 3-D.
    pub(super) fn coarse_picture(&self) -> Result<Picture, JsError> {
        let volume = self.packed(COARSE_NODES, usize::MAX)?;
        Ok(Picture { volume, field: Field::of(&self.0, usize::MAX), filaments: Filament::all_of(&self.0) })
    }

    fn packed(&self, most_nodes: usize, longest_side: usize) -> Result<Option<PackedVolume>, JsError> {
        let Some(magnitudes) = self.magnitudes(most_nodes, longest_side)? else { return Ok(None) };
        beyond_plane_module!();
        Ok(Some(PackedVolume::new(&magnitudes)))
    }

    fn magnitudes(&self, most_nodes: usize, longest_side: usize) -> Result<Option<ScalarField>, JsError> {
        self.check_room_for_grid()?;
        let Some(volume) = self.0.volume() else { return Ok(None) };
        beyond_plane_module!();
        let overview = self.0.patchwork().map(|patches| patches.overview(self.0.ranks()));
        let volume = overview.as_ref().map_or(volume, Overview::volume);
        let reduction = Reduction::new(&volume);
        let size = reduction.size(most_nodes, longest_side);
        heap::check_allocation("the volume", &[(size_of::<f32>() * size.iter().product::<usize>()) as f64])?;
        Ok(Some(reduction.resampled(size)))
    }
}

fn side_limit(longest_side: f64) -> Result<usize, JsError> {
    arguments::count_limit("longestSide", longest_side, 2)
}

#[wasm_bindgen]
impl Simulation {
    /// The vorticity of a 2-D flow, thinned to `longest_side` if that is given.
    #[wasm_bindgen(unchecked_return_type = "T.Field | undefined")]
    pub fn field(&self, longest_side: Option<f64>) -> Result<JsValue, JsError> {
        self.check_room_for_grid()?;
        to_js(&Field::of(&self.0, side_limit(longest_side.unwrap_or(f64::INFINITY))?))
    }

    /// |ω| of a 3-D grid or of 3-D particles. The limit may be infinite.
    #[wasm_bindgen(unchecked_return_type = "T.Volume | undefined")]
    pub fn volume(&self, most_nodes: f64) -> Result<JsValue, JsError> {
        let most_nodes = arguments::count_limit("mostNodes", most_nodes, 8)?;
        to_js(&self.magnitudes(most_nodes, usize::MAX)?.map(Volume::from))
    }

    #[wasm_bindgen(js_name = packedVolume, unchecked_return_type = "T.PackedVolume | undefined")]
    pub fn packed_volume(&self, most_nodes: f64, longest_side: f64) -> Result<JsValue, JsError> {
        to_js(&self.packed(arguments::count_limit("mostNodes", most_nodes, 8)?, side_limit(longest_side)?)?)
    }

    /// The plane of a 3-D flow at which `axis` has the value `at`.
    #[wasm_bindgen(unchecked_return_type = "T.Slice | undefined")]
    pub fn slice(&self, axis: f64, at: f64, longest_side: f64) -> Result<JsValue, JsError> {
        let axis = arguments::whole_number("axis", axis)?;
        if axis > 2 || !at.is_finite() {
            return Err(JsError::new("slice takes the axis 0, 1 or 2, and a finite position"));
        }
        let Some(volume) = self.0.volume() else { return Ok(JsValue::UNDEFINED) };
        beyond_plane_module!();
        to_js(&Slice::new(&volume, axis, at, side_limit(longest_side)?))
    }

    #[wasm_bindgen(unchecked_return_type = "T.Filament[]")]
    pub fn filaments(&self) -> Result<JsValue, JsError> {
        to_js(&Filament::all_of(&self.0))
    }

    /// The (x, y, ω), or (x, y, z, |ω|), of at most `limit` of the strongest particles, as they were before remeshing.
    pub fn particles(&self, limit: f64) -> Result<Vec<f32>, JsError> {
        let limit = arguments::count_limit("limit", limit, 0)?;
        let particles = self.0.solver.view().strongest_particles(VISIBLE_FRACTION, limit);
        if self.0.spec.dimensions() == 3 {
            return Ok(particles.into_flattened());
        }
        Ok(particles.into_iter().flat_map(|[x, y, _, omega]| [x, y, omega]).collect())
    }

    /// The x and y of each tracer. Their order never changes.
    pub fn tracers(&self) -> Vec<f32> {
        F32Array::rounded(self.0.tracers().as_flattened()).0
    }

    /// The stream function, including the freestream, at `nx` by `ny` points that span a box from corner to corner.
    /// They run x fastest, and may lie off the grid. `wants_mean` asks for the running mean, if there is one.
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
        wants_mean: bool,
    ) -> Result<Vec<f32>, JsError> {
        let (nx, ny) = (arguments::whole_number("nx", nx)?, arguments::whole_number("ny", ny)?);
        if nx < 2 || ny < 2 || nx.saturating_mul(ny) > MAX_STREAM_SAMPLES || !(x1 - x0 + y1 - y0).is_finite()
        {
            return Err(JsError::new(&format!(
                "streamFunction takes a finite box and from 2 by 2 to {MAX_STREAM_SAMPLES} points"
            )));
        }
        let along = |from: f64, to: f64, count: usize| {
            (0..count).map(move |n| from + (to - from) * n as f64 / (count - 1) as f64)
        };
        let points: Vec<_> = along(y0, y1, ny).flat_map(|y| along(x0, x1, nx).map(move |x| [x, y])).collect();
        Ok(F32Array::rounded(&self.0.solver.view().stream_function_at(&points, wants_mean)).0)
    }

    #[wasm_bindgen(unchecked_return_type = "T.Wall[]")]
    pub fn walls(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.walls().into_iter().map(Wall::from).collect::<Vec<_>>())
    }

    /// For each body, the columns of the rotation and then the shift that take it to its place. It is empty if none moves.
    pub fn placements(&self) -> Vec<f64> {
        self.0.placement_numbers()
    }

    #[wasm_bindgen(unchecked_return_type = "T.Stresses[]")]
    pub fn stresses(&self) -> Result<JsValue, JsError> {
        to_js(&Stresses::all_of(&self.0))
    }

    #[wasm_bindgen(unchecked_return_type = "T.Profile[]")]
    pub fn profiles(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.profiles().into_iter().map(Profile::from).collect::<Vec<_>>())
    }

    #[wasm_bindgen(js_name = hazardMap, unchecked_return_type = "T.HazardMap | undefined")]
    pub fn hazard_map(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.hazard_map())
    }

    #[wasm_bindgen(unchecked_return_type = "T.Brush | undefined")]
    pub fn brush(&self) -> Result<JsValue, JsError> {
        to_js(&Brush::of(&self.0))
    }
}
