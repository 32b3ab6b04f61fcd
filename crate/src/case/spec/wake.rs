//! The keys of a wake's study: `[hazard]`, `[[stages]]` and `[sweep]`.

use serde::{Deserialize, Serialize, de::IgnoredAny};
use toml::Value;

use super::{Source, Spec};
use crate::{
    error::{Fault, positive, require},
    formats::text::rounded,
};

/// The default sizes, in metres.
const FOLLOWER_SPAN: f64 = 30.0;
const RADII: [f64; 2] = [5.0, 15.0];

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Hazard {
    follower_span: Option<f64>,
    follower_speed: Option<f64>,
    follower_aspect_ratio: f64,
    radii: Option<[f64; 2]>,
}

impl Default for Hazard {
    fn default() -> Self {
        Self { follower_span: None, follower_speed: None, follower_aspect_ratio: 9.0, radii: None }
    }
}

/// [`Hazard`], with its defaults worked out.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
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
        let (span, radii) = (hazard.follower_span.unwrap_or(FOLLOWER_SPAN), hazard.radii.unwrap_or(RADII));
        let aspect_ratio = hazard.follower_aspect_ratio;
        Some(Follower { span, speed: hazard.follower_speed.or(self.flight_speed())?, aspect_ratio, radii })
    }

    /// Refuses the default sizes for a wake that is not of an aircraft's size in metres, or warns if only one is given.
    /// It takes the spacing of the two vortices, if there are two, and the rms spread of their vorticity.
    pub fn check_hazard_scale(&self, spacing: Option<f64>, width: f64) -> Result<Option<String>, Fault> {
        // The circles of a closer pair enclose both vortices. An aircraft is known to be in metres, so some of them may.
        let closest = if self.aircraft_speed().is_some() { RADII[0] } else { RADII[0].midpoint(RADII[1]) };
        let is_in_metres = match spacing {
            Some(spacing) => (closest..10.0 * FOLLOWER_SPAN).contains(&spacing),
            None => (0.05 * RADII[0]..FOLLOWER_SPAN).contains(&width),
        };
        if is_in_metres || self.follower().is_none() {
            return Ok(None);
        }
        // Those of the defaults for a spacing of 50 m, where a core's radius is some 3 m.
        let unit = spacing.map_or(width / 3.0, |spacing| spacing / 50.0);
        let size = spacing.map_or(format!("has a radius of {}", rounded(width)), |spacing| {
            format!("has vortices {} apart", rounded(spacing))
        });
        let cause = format!("the hazard's default sizes are metres, for an airliner, and this wake {size}");
        let span = format!("`hazard.follower_span`, such as {}", rounded(FOLLOWER_SPAN * unit));
        let circles =
            format!("`hazard.radii`, such as [{}]", RADII.map(|radius| rounded(radius * unit)).join(", "));
        match self.gives_hazard_sizes() {
            [true, true] => Ok(None),
            [true, false] => Ok(Some(format!("{cause}, so there is no rolling moment; give {span}"))),
            [false, true] => {
                Ok(Some(format!("{cause}, so there is no `hazard_circulation`; give {circles}")))
            }
            [false, false] => {
                let path = if self.hazard.is_some() { "hazard" } else { "vorticity" };
                Err(Fault::new(path, format!("{cause}; give {circles}, and {span}")))
            }
        }
    }

    /// Whether the case states the radii, and the follower's span.
    pub fn gives_hazard_sizes(&self) -> [bool; 2] {
        self.hazard.map_or([false; 2], |hazard| [hazard.radii.is_some(), hazard.follower_span.is_some()])
    }

    pub(in crate::case) fn check_hazard(&self) -> Result<(), Fault> {
        self.output.flight_speed.map_or(Ok(()), |speed| positive("output.flight_speed", speed))?;
        let Some(Hazard { follower_span, follower_speed, follower_aspect_ratio, radii }) = self.hazard else {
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
            ("span", follower_span.unwrap_or(FOLLOWER_SPAN)),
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
        let [inner, outer] = radii.unwrap_or(RADII);
        require(0.0 <= inner && inner < outer, "hazard.radii", || "must be two distances, the smaller first")
    }
}
