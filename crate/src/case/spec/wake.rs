//! The keys of a wake's study: `[hazard]`, `[[stages]]` and `[sweep]`.

use serde::{Deserialize, Serialize, de::IgnoredAny};
use toml::Value;

use super::{Source, Spec};

/// The default span of the following aircraft, in metres.
pub(crate) const FOLLOWER_SPAN: f64 = 30.0;
/// The default radii between which the circulation is averaged, in metres.
pub(crate) const RADII: [f64; 2] = [5.0, 15.0];

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Hazard {
    pub follower_span: Option<f64>,
    pub follower_speed: Option<f64>,
    pub follower_aspect_ratio: f64,
    pub radii: Option<[f64; 2]>,
}

impl Default for Hazard {
    fn default() -> Self {
        Self { follower_span: None, follower_speed: None, follower_aspect_ratio: 9.0, radii: None }
    }
}

/// The aircraft that meets the wake: [`Hazard`] with its defaults resolved.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Follower {
    pub span: f64,
    pub speed: f64,
    pub aspect_ratio: f64,
    /// The radii between which the circulation is averaged.
    pub radii: [f64; 2],
}

/// A stage after the first. Its other keys are read with the case that `case::stages` makes of it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "they are listed so that any other key is refused")]
pub(crate) struct Stage {
    pub title: Option<String>,
    pub start: Option<f64>,
    viscosity: Option<IgnoredAny>,
    turbulence: Option<IgnoredAny>,
    domain: Option<IgnoredAny>,
    disturbance: Option<IgnoredAny>,
    solver: Option<IgnoredAny>,
    time: Option<IgnoredAny>,
    output: Option<IgnoredAny>,
    view: Option<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Sweep {
    pub paths: Vec<String>,
    /// For each run, a value for each path.
    pub rows: Vec<Vec<Value>>,
    pub report: Vec<Report>,
}

/// A column of a sweep's table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Report {
    pub name: String,
    pub formula: String,
}

impl Spec {
    pub fn aircraft_speed(&self) -> Option<f64> {
        self.vorticity.iter().find_map(|source| {
            if let Source::Aircraft(aircraft) = source { Some(aircraft.speed) } else { None }
        })
    }

    /// The speed that converts time into distance behind the wing.
    pub fn flight_speed(&self) -> Option<f64> {
        self.output.flight_speed.or(self.aircraft_speed())
    }

    /// Whether the flow is a wake: open across the stream, and in 3-D periodic along it.
    pub fn is_wake(&self) -> bool {
        let [x, y, z] = self.domain.axes().map(|axis| axis.periodic);
        let has_period = x || matches!(self.disturbance, Some(super::Disturbance::Mode { .. }));
        !self.is_channel() && !y && !z && has_period == (self.dimensions() == 3)
    }

    /// The following aircraft, if the case has a `[hazard]` or is the wake of an `aircraft`.
    pub fn follower(&self) -> Option<Follower> {
        let hazard =
            self.hazard.or(self.aircraft_speed().filter(|_| self.is_wake()).map(|_| Hazard::default()))?;
        let (span, radii) = (hazard.follower_span.unwrap_or(FOLLOWER_SPAN), hazard.radii.unwrap_or(RADII));
        let aspect_ratio = hazard.follower_aspect_ratio;
        Some(Follower { span, speed: hazard.follower_speed.or(self.flight_speed())?, aspect_ratio, radii })
    }

    /// Whether the case states the radii, and whether it states the follower's span.
    pub fn gives_hazard_sizes(&self) -> [bool; 2] {
        self.hazard.map_or([false; 2], |hazard| [hazard.radii.is_some(), hazard.follower_span.is_some()])
    }
}
