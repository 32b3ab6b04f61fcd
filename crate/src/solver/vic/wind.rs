//! The boundary layer of a freestream on a no-slip ground.
//!
//! It is endless, so it cannot be on the grid. But alone it is Rayleigh's exact solution, U erf(z/δ) with
//! δ² = δ₀² + 4νt. The particles carry only the vorticity's departure from that.

use std::array::from_fn;

use glam::DVec3;

use super::{footprint::Reach, mesh::Mesh};
use crate::{
    case::{
        setup::Setup,
        spec::{Boundary, Face},
    },
    numerics::{
        differences::View,
        grid::{Axis, Grid},
        real::Real,
    },
};

/// In δ: the deficit there is 2e-5 of the wind.
const DEPTH: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Wind {
    /// Relative to the ground.
    velocity: DVec3,
    ground: f64,
    thickness: f64,
    viscosity: f64,
}

impl Wind {
    pub fn new(Setup { spec, viscosity, .. }: &Setup, ground: &Face) -> Option<Self> {
        let velocity = DVec3::from(spec.freestream()) - ground.speed * DVec3::X;
        let thickness = spec.domain.axes()[ground.axis].wind_layer.unwrap_or(0.0);
        (ground.kind == Boundary::Wall && velocity != DVec3::ZERO).then_some(Self {
            velocity,
            ground: ground.at,
            thickness,
            viscosity: *viscosity,
        })
    }

    fn thickness(&self, time: f64) -> f64 {
        (self.thickness.powi(2) + 4.0 * self.viscosity * time).sqrt().max(f64::MIN_POSITIVE)
    }

    pub fn depth(&self, time: f64) -> f64 {
        DEPTH * self.thickness(time)
    }

    /// What it adds to the freestream at a height.
    pub fn deficit(&self, height: f64, time: f64) -> DVec3 {
        -self.velocity * libm::erfc((height - self.ground) / self.thickness(time))
    }

    /// What it adds to a plane flow's stream function.
    #[cfg(target_arch = "wasm32")]
    pub fn stream_function(&self, height: f64, time: f64) -> f64 {
        let (above, thickness) = (height - self.ground, self.thickness(time));
        let lost = -thickness * libm::expm1(-(above / thickness).powi(2)) / std::f64::consts::PI.sqrt();
        self.deficit(height, time).x * above - self.velocity.x * lost
    }

    /// By the grid's components, as a mean over the cell of a lattice layer. Under the ground it is mirrored.
    pub fn vorticity<const D: usize>(&self, axis: &Axis, layer: i64, time: f64) -> [f64; 3] {
        let height = self.ground + (axis.position(layer) - self.ground).abs();
        let [low, high] = [-0.5, 0.5].map(|side| self.deficit(height + side * axis.spacing, time));
        let curl = DVec3::AXES[D - 1].cross(high - low) / axis.spacing;
        if D == 2 { [curl.z, 0.0, 0.0] } else { curl.into() }
    }
}

impl<T: Real, const D: usize> Mesh<T, D> {
    pub fn wind(&self) -> Option<Wind> {
        self.surroundings.ground?.wind
    }

    /// Adds the layer's deficit to the velocity.
    pub fn slow_wind(&mut self) {
        let (Some(wind), layout, axis) = (self.wind(), self.grid.layout(D), self.grid.axes[D - 1]) else {
            return;
        };
        let layers = self.velocity[layout.index([0; D]) / layout.strides[D - 1] * layout.strides[D - 1]..]
            .chunks_exact_mut(layout.strides[D - 1]);
        for (n, layer) in layers.take(axis.len).enumerate() {
            let deficit = wind.deficit(axis.local_position(n), self.time);
            for (row, c) in
                layer.chunks_exact_mut(layout.pitch).zip((0..D).cycle()).filter(|(_, c)| deficit[*c] != 0.0)
            {
                row.iter_mut().for_each(|value| *value += T::of(deficit[c]));
            }
        }
    }

    /// Adds to Dω/Dt what the flow does to the layer's vorticity Ω: (Ω·∇)u - w ∂Ω/∂z.
    pub fn stir_wind(&mut self, footing: Reach<D>) {
        let (Some(wind), layout, axis) =
            (self.wind(), self.grid.layout(Grid::<D>::CURL), self.grid.axes[D - 1])
        else {
            return;
        };
        let (rows, velocity) = (self.rows_within(footing), View::new(&self.grid, &self.velocity, D));
        for (start, len) in rows {
            let [below, here, above] = [-1, 0, 1]
                .map(|step| wind.vorticity::<D>(&axis, axis.first + start[D - 1] as i64 + step, self.time));
            for (i, c) in (0..len).flat_map(|i| (0..Grid::<D>::CURL).map(move |c| (i, c))) {
                let node = from_fn(|a| start[a] + if a == 0 { i } else { 0 });
                let lifted =
                    velocity.from(node, D - 1)[0].wide() * (above[c] - below[c]) / (2.0 * axis.spacing);
                let stretched: f64 = (0..2 * (D - 2)).map(|a| here[a] * velocity.slope_at(node, c, a)).sum();
                self.stream[layout.index(node) + c * layout.pitch] += T::of(stretched - lifted);
            }
        }
    }
}
