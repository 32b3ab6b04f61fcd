//! A wind that changes with the height.
//!
//! It is endless, so it cannot be on the grid. But alone it is a known flow, and the particles carry only the vorticity's
//! departure from that.

use glam::DVec3;

use crate::{
    case::{setup::Setup, spec::Boundary, start::GridStart},
    numerics::{
        ambient::Crosswind,
        arithmetic::real::Real,
        grid::{Axis, Field, GHOSTS},
    },
};

/// The depth of a boundary layer, in δ. The deficit there is 2e-5 of the wind.
const DEPTH: f64 = 3.0;

#[derive(Clone)]
pub(crate) enum Wind {
    Layer(BoundaryLayer),
    /// The atmosphere's crosswind, which is steady and blows along this axis. The freestream holds `carried` of its speed,
    /// and lifts the lattice at the speed `lift`.
    Profile {
        profile: Crosswind,
        axis: usize,
        carried: f64,
        lift: f64,
    },
}

/// The boundary layer of a freestream on a no-slip ground: Rayleigh's exact solution, U erf(z/δ) with δ² = δ₀² + 4νt.
#[derive(Clone, Copy)]
pub(crate) struct BoundaryLayer {
    /// The freestream, relative to the ground.
    velocity: DVec3,
    /// The height of the ground.
    ground: f64,
    /// δ₀.
    thickness: f64,
    viscosity: f64,
}

impl BoundaryLayer {
    fn thickness(&self, time: f64) -> f64 {
        (self.thickness.powi(2) + 4.0 * self.viscosity * time).sqrt().max(f64::MIN_POSITIVE)
    }
}

impl Wind {
    pub fn new<const D: usize>(Setup { spec, viscosity, .. }: &Setup, start: &GridStart<D>) -> Option<Self> {
        if let Some(profile) = spec.crosswind() {
            return Some(Self::Profile {
                profile,
                axis: D - 2,
                carried: start.wind_speed,
                lift: start.eddy_stream.z,
            });
        }
        let ground = spec.ground().filter(|face| face.kind == Boundary::Wall)?;
        let velocity = DVec3::from(spec.freestream()) - ground.speed * DVec3::X;
        let thickness = spec.domain.axes()[ground.axis].wind_layer.unwrap_or(0.0);
        let layer = BoundaryLayer { velocity, ground: ground.at, thickness, viscosity: *viscosity };
        (velocity != DVec3::ZERO).then_some(Self::Layer(layer))
    }

    /// The height up to which a ground's boundary layer reaches.
    pub fn layer_depth(&self, time: f64) -> Option<f64> {
        if let Self::Layer(layer) = self { Some(DEPTH * layer.thickness(time)) } else { None }
    }

    /// What the wind adds to the freestream at a height on the lattice.
    pub fn deficit(&self, height: f64, time: f64) -> DVec3 {
        match self {
            Self::Layer(layer) => {
                -layer.velocity * libm::erfc((height - layer.ground) / layer.thickness(time))
            }
            Self::Profile { profile, axis, carried, lift } => {
                full_module_only!();
                DVec3::AXES[*axis] * (profile.speed(height + lift * time) - carried)
            }
        }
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

    /// What the wind adds to a plane flow's stream function.
    pub fn stream_function(&self, height: f64, time: f64) -> f64 {
        match self {
            Self::Layer(layer) => {
                let (above, thickness) = (height - layer.ground, layer.thickness(time));
                let lost =
                    -thickness * libm::expm1(-(above / thickness).powi(2)) / std::f64::consts::PI.sqrt();
                self.deficit(height, time).x * above - layer.velocity.x * lost
            }
            Self::Profile { profile, carried, .. } => {
                full_module_only!();
                profile.integral(height) - carried * height
            }
        }
    }

    /// The wind's vorticity in the grid's components, averaged over the cells of a lattice layer. That of a boundary layer
    /// is mirrored under the ground.
    pub fn vorticity<const D: usize>(&self, axis: &Axis, layer: i64, time: f64) -> [f64; 3] {
        let height = match self {
            Self::Layer(BoundaryLayer { ground, .. }) => ground + (axis.position(layer) - ground).abs(),
            Self::Profile { .. } => axis.position(layer),
        };
        let [low, high] = [-0.5, 0.5].map(|side| self.deficit(height + side * axis.spacing, time));
        let curl = DVec3::AXES[D - 1].cross(high - low) / axis.spacing;
        if D == 2 { [curl.z, 0.0, 0.0] } else { curl.into() }
    }
}
