//! What the atmosphere does to filaments.
//!
//! The wind and the ambient eddies carry them, and are not changed by them. The eddies are frozen in the air that
//! blows past the filaments' mean height. They go round the oval of air that a wake carries, so they act on its vortices
//! from outside. The velocity that outside vorticity induces at the centre of a circle is the mean on that circle.
//!
//! Stratification acts by the [model of the oval](crate::numerics::ambient::Oval).

use glam::DVec3;

use super::{Model, Unknowns};
use crate::{
    case::{
        spec::Spec,
        start::{FilamentStart, oval_of},
    },
    error::{Fault, require},
    numerics::{
        ambient::{Air, Crosswind, Eddies, STIFFNESS},
        parallel::threads,
    },
    scope::in_full_module,
};

/// A filament shields itself from the eddies that are smaller than this many of its core radii.
const CORE_SHIELD: f64 = 2.0;

pub(super) struct Atmosphere {
    /// The eddies as probes measure them, and as they move the filaments.
    eddies: Option<[Eddies; 2]>,
    crosswind: Option<Crosswind>,
    /// N.
    frequency: f64,
    /// The fastest rate at which it changes the filaments' motion, which limits the time step.
    pub rate: f64,
}

impl Atmosphere {
    pub fn new(spec: &Spec, start: &FilamentStart) -> Result<Option<Self>, Fault> {
        if !spec.has_weather() {
            return Ok(None);
        }
        let (frequency, spectrum, oval) =
            (spec.buoyancy_frequency(), spec.ambient_turbulence(), oval_of(&start.filaments));
        require(
            frequency == 0.0 || oval.is_some(),
            "atmosphere.buoyancy_frequency",
            || "filaments have a model of it only for a wake, which is vortices along x with no net circulation; use the method `vic`",
        )?;
        let smallest =
            CORE_SHIELD * start.filaments.iter().map(|filament| filament.core.radius).fold(0.0, f64::max);
        let shield = oval.map_or(smallest, |oval| oval.radius().max(smallest));
        let (periods, ground) = ([start.period, None, None], spec.domain.ground());
        let eddies = |spectrum| {
            [
                Eddies::new(spectrum, smallest, periods, ground),
                Eddies::smoothed(spectrum, shield, periods, ground),
            ]
        };
        Ok(Some(Self {
            eddies: spectrum.map(eddies),
            crosswind: spec.crosswind(),
            frequency,
            rate: spectrum.map_or(0.0, |spectrum| spectrum.strain(shield)).max(frequency),
        }))
    }

    fn wind(&self, height: f64) -> DVec3 {
        DVec3::Y * self.crosswind.as_ref().map_or(0.0, |wind| wind.speed(height))
    }

    /// The velocity of the wind and the eddies, without the freestream.
    pub fn velocity(&self, point: DVec3, air: &Air) -> DVec3 {
        let eddies = self.eddies.as_ref().map(|[whole, _]| whole.velocity(air.among_eddies(point)));
        self.wind(point.z) + eddies.unwrap_or_default()
    }

    /// The velocity that they and the buoyancy give a filament.
    fn node_velocity(&self, node: DVec3, air: &Air) -> DVec3 {
        let eddies = self.eddies.as_ref().map(|[_, felt]| felt.velocity(air.among_eddies(node)));
        self.wind(node.z) + eddies.unwrap_or_default() + air.rise * DVec3::Z
    }
}

impl Model {
    pub(super) fn atmosphere(&self) -> Option<&Atmosphere> {
        in_full_module(self.atmosphere.as_ref())
    }

    /// Adds the atmosphere's part to the `velocities` of the nodes, and returns the rate of change of the air.
    pub(super) fn add_atmosphere(&self, unknowns: &[Unknowns], velocities: &mut [Vec<DVec3>]) -> Air {
        let Some(atmosphere) = self.atmosphere() else { return Air::default() };
        let (air, strength) =
            (unknowns[0].air, self.tubes.iter().map(|tube| tube.circulation.abs()).sum::<f64>());
        let mean_z = |p: usize, vectors: &[DVec3]| {
            self.tubes[p].circulation.abs() / strength * vectors.iter().sum::<DVec3>().z
                / vectors.len() as f64
        };
        let (mut height, mut climb) = (0.0, air.rise - self.freestream.z);
        for (p, (Unknowns { curve, .. }, velocities)) in unknowns.iter().zip(velocities).enumerate() {
            (height, climb) = (height + mean_z(p, &curve.nodes), climb + mean_z(p, velocities));
            threads::for_each(velocities, 16, &|n, velocity| {
                *velocity += atmosphere.node_velocity(curve.nodes[n], &air);
            });
        }
        let (drift, rise) = (
            self.freestream + atmosphere.wind(height),
            STIFFNESS * atmosphere.frequency.powi(2) * air.descent,
        );
        Air { age: 1.0, drift: drift.into(), descent: -climb, rise }
    }
}
