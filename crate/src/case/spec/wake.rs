//! The keys of a wake's study: `[hazard]`, `[[stages]]` and `[sweep]`.

use serde::{Deserialize, Serialize, de::IgnoredAny};
use toml::Value;

use super::{Source, Spec};
use crate::error::{Fault, positive, require};

/// The defaults are in metres.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Hazard {
    follower_span: f64,
    follower_speed: Option<f64>,
    follower_aspect_ratio: f64,
    radii: [f64; 2],
}

impl Default for Hazard {
    fn default() -> Self {
        Self { follower_span: 30.0, follower_speed: None, follower_aspect_ratio: 9.0, radii: [5.0, 15.0] }
    }
}

/// [`Hazard`], with its defaults worked out.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Follower {
    pub span: f64,
    pub speed: f64,
    pub aspect_ratio: f64,
    /// Between which the circulation is averaged.
    pub radii: [f64; 2],
}

/// A stage after the first. Its other keys are read with the case that `case::stages` makes of it.
#[derive(Clone, Debug, Deserialize)]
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

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Sweep {
    pub paths: Vec<String>,
    /// For each run, a value for each path.
    pub rows: Vec<Vec<Value>>,
    pub report: Vec<Report>,
}

/// A column of a sweep's table.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Report {
    pub name: String,
    pub formula: String,
}

impl Spec {
    fn aircraft_speed(&self) -> Option<f64> {
        self.vorticity.iter().find_map(|source| {
            if let Source::Aircraft(aircraft) = source { Some(aircraft.speed) } else { None }
        })
    }

    /// What turns time into distance behind the wing.
    pub fn flight_speed(&self) -> Option<f64> {
        self.output.flight_speed.or(self.aircraft_speed())
    }

    /// Whether it has cross-sections that are open on both sides.
    pub fn is_wake(&self) -> bool {
        let [x, y, z] = self.domain.axes().map(|axis| axis.periodic);
        let has_period = x || matches!(self.disturbance, Some(super::Disturbance::Mode { .. }));
        !self.is_channel() && !y && !z && has_period == (self.dimensions() == 3)
    }

    /// If the case asks for its hazard, as an aircraft does.
    pub fn follower(&self) -> Option<Follower> {
        let hazard =
            self.hazard.or(self.aircraft_speed().filter(|_| self.is_wake()).map(|_| Hazard::default()))?;
        let Hazard { follower_span: span, follower_aspect_ratio: aspect_ratio, radii, .. } = hazard;
        Some(Follower { span, speed: hazard.follower_speed.or(self.flight_speed())?, aspect_ratio, radii })
    }

    pub(in crate::case) fn check_hazard(&self) -> Result<(), Fault> {
        self.output.flight_speed.map_or(Ok(()), |speed| positive("output.flight_speed", speed))?;
        let Some(Hazard { follower_span, follower_speed, follower_aspect_ratio, radii: [inner, outer] }) =
            self.hazard
        else {
            return Ok(());
        };
        require(
            self.is_wake(),
            "hazard",
            || "needs a wake: an open 2-D flow, or a 3-D one that is periodic along x only",
        )?;
        require(
            self.follower().is_some(),
            "hazard",
            || "needs `follower_speed`, or else `output.flight_speed`",
        )?;
        let sizes = [
            ("span", follower_span),
            ("aspect_ratio", follower_aspect_ratio),
            ("speed", follower_speed.unwrap_or(1.0)),
        ];
        for (key, value) in sizes {
            require(
                (1e-30..1e30).contains(&value),
                &format!("hazard.follower_{key}"),
                || "must be positive, and below 1e30",
            )?;
        }
        require(0.0 <= inner && inner < outer, "hazard.radii", || "must be two distances, the smaller first")
    }
}
