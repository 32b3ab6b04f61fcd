//! The keys of `[domain]` and `inflow`.

use serde::{Deserialize, Serialize};

use super::Spec;

pub(crate) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Domain {
    pub x: Option<Extent>,
    pub y: Option<Extent>,
    pub z: Option<Extent>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Extent {
    pub min: Option<f64>,
    pub max: Option<f64>,
    #[serde(default)]
    pub periodic: bool,
    pub low: Option<Boundary>,
    pub high: Option<Boundary>,
    #[serde(default)]
    pub low_speed: f64,
    #[serde(default)]
    pub high_speed: f64,
    /// The initial thickness of the wind's boundary layer on a ground.
    pub wind_layer: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Boundary {
    Wall,
    Slip,
    Inflow,
    Outflow,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inflow {
    #[serde(default)]
    pub profile: InflowProfile,
    pub mean_speed: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum InflowProfile {
    #[default]
    Uniform,
    Parabolic,
}

/// An end of an axis that is neither open nor periodic.
#[derive(Clone, Copy, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Face {
    pub axis: usize,
    pub high: bool,
    pub at: f64,
    pub kind: Boundary,
    /// The speed at which a wall slides along itself.
    pub speed: f64,
}

impl Face {
    /// The path of its key, such as `domain.y.low`.
    pub fn key(&self) -> String {
        format!("domain.{}.{}", AXIS_NAMES[self.axis], if self.high { "high" } else { "low" })
    }

    /// Whether a box touches or crosses the face.
    pub fn meets(&self, [min, max]: [glam::DVec3; 2]) -> bool {
        let slack = 1e-9 * (max - min)[self.axis];
        (min[self.axis] - slack..=max[self.axis] + slack).contains(&self.at)
    }

    /// The sign of the direction from it into the fluid.
    pub fn inward(&self) -> f64 {
        if self.high { -1.0 } else { 1.0 }
    }
}

impl Domain {
    /// The height of a 3-D ground, if there is one.
    pub fn ground(&self) -> Option<f64> {
        self.z.and_then(|z| z.low.filter(|&kind| kind != Boundary::Outflow).and(z.min))
    }

    pub fn axes(&self) -> [Extent; 3] {
        [self.x, self.y, self.z].map(Option::unwrap_or_default)
    }

    pub fn faces(&self) -> impl Iterator<Item = Face> + use<> {
        self.axes().into_iter().enumerate().flat_map(|(axis, extent)| {
            let ends = [
                (false, extent.low, extent.min, extent.low_speed),
                (true, extent.high, extent.max, extent.high_speed),
            ];
            ends.into_iter().filter_map(move |(high, kind, at, speed)| {
                Some(Face { axis, high, at: at?, kind: kind?, speed })
            })
        })
    }
}

impl Extent {
    /// The ends of the axis, if it is periodic.
    pub fn period(&self) -> Option<[f64; 2]> {
        self.periodic.then_some([self.min?, self.max?])
    }

    /// The ends of the axis, if it is periodic or has a face at each end.
    pub fn span(&self) -> Option<[f64; 2]> {
        (self.periodic || self.low.and(self.high).is_some()).then_some([self.min?, self.max?])
    }
}

impl Spec {
    /// The ends of both axes, if the flow is 2-D and bounded all round.
    pub fn channel(&self) -> Option<[[f64; 2]; 2]> {
        (self.dimensions() == 2 && self.domain.faces().next().is_some())
            .then_some([self.domain.x?.span()?, self.domain.y?.span()?])
    }

    /// The shorter side of a channel.
    pub fn channel_width(&self) -> Option<f64> {
        self.channel().map(|[x, y]| (x[1] - x[0]).min(y[1] - y[0]))
    }

    pub fn is_channel(&self) -> bool {
        self.channel().is_some()
    }

    /// The lower face of a domain that is open above, if there is one.
    pub fn ground(&self) -> Option<Face> {
        let is_ground = |face: &Face| {
            face.axis == self.dimensions() - 1
                && !face.high
                && matches!(face.kind, Boundary::Wall | Boundary::Slip)
        };
        self.domain.faces().find(is_ground).filter(|_| !self.is_channel())
    }

    /// Whether there is a body or a no-slip wall, which makes vorticity.
    pub fn has_no_slip(&self) -> bool {
        !self.bodies.is_empty() || self.domain.faces().any(|face| face.kind == Boundary::Wall)
    }

    pub fn has_walls(&self) -> bool {
        !self.bodies.is_empty() || self.domain.faces().next().is_some()
    }

    /// The largest speed that the case imposes.
    pub fn driving_speed(&self) -> f64 {
        let speeds = self
            .domain
            .faces()
            .map(|face| face.speed.abs())
            .chain(self.inflow.map(|inflow| inflow.mean_speed));
        speeds.fold(glam::DVec3::from(self.freestream()).length(), f64::max)
    }
}
