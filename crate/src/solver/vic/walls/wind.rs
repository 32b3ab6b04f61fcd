//! The boundary layer of a freestream on a no-slip ground.
//!
//! It is endless, so it cannot be on the grid. But alone it is Rayleigh's exact solution, U erf(z/δ) with
//! δ² = δ₀² + 4νt. The particles carry only the vorticity's departure from that.

use glam::DVec3;

use crate::{
    case::{
        setup::Setup,
        spec::{Boundary, Face},
    },
    numerics::{
        arithmetic::real::Real,
        grid::{Axis, Field, GHOSTS},
    },
};

/// The depth of the layer, in δ. The deficit there is 2e-5 of the wind.
const DEPTH: f64 = 3.0;

#[derive(Clone, Copy)]
pub(crate) struct Wind {
    /// The freestream, relative to the ground.
    velocity: DVec3,
    /// The height of the ground.
    ground: f64,
    /// δ₀.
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

    /// What the layer adds to the freestream at a height.
    pub fn deficit(&self, height: f64, time: f64) -> DVec3 {
        -self.velocity * libm::erfc((height - self.ground) / self.thickness(time))
    }

    pub fn add_deficit<T: Real, const D: usize>(&self, velocity: &mut Field<T, D>, time: f64) {
        velocity.for_each_patch(|_, grid, values| {
            let (layout, axis) = (grid.layout(D), grid.axes[D - 1]);
            for (n, layer) in
                values.chunks_exact_mut(layout.strides[D - 1]).skip(GHOSTS).take(axis.len).enumerate()
            {
                let deficit = self.deficit(axis.local_position(n), time);
                let rows = layer.chunks_exact_mut(layout.pitch).zip((0..D).cycle());
                for (row, c) in rows.filter(|(_, c)| deficit[*c] != 0.0) {
                    row.iter_mut().for_each(|value| *value += T::of(deficit[c]));
                }
            }
        });
    }

    /// What the layer adds to a plane flow's stream function.
    pub fn stream_function(&self, height: f64, time: f64) -> f64 {
        let (above, thickness) = (height - self.ground, self.thickness(time));
        let lost = -thickness * libm::expm1(-(above / thickness).powi(2)) / std::f64::consts::PI.sqrt();
        self.deficit(height, time).x * above - self.velocity.x * lost
    }

    /// The layer's vorticity in the grid's components, averaged over the cells of a lattice layer. It is mirrored under the ground.
    pub fn vorticity<const D: usize>(&self, axis: &Axis, layer: i64, time: f64) -> [f64; 3] {
        let height = self.ground + (axis.position(layer) - self.ground).abs();
        let [low, high] = [-0.5, 0.5].map(|side| self.deficit(height + side * axis.spacing, time));
        let curl = DVec3::AXES[D - 1].cross(high - low) / axis.spacing;
        if D == 2 { [curl.z, 0.0, 0.0] } else { curl.into() }
    }
}
