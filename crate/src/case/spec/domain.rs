//! The keys of `[domain]` and `inflow`.

use serde::{Deserialize, Serialize};

use super::Spec;

pub(crate) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Domain {
    pub x: Option<Extent>,
    pub y: Option<Extent>,
    pub z: Option<Extent>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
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
    /// The thickness at time 0 of a wind's boundary layer on a ground.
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

#[derive(Clone, Copy, Debug, Deserialize)]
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
    /// At which a wall slides, along the other axis.
    pub speed: f64,
}

impl Face {
    /// Such as `domain.y.low`.
    pub fn key(&self) -> String {
        format!("domain.{}.{}", AXIS_NAMES[self.axis], if self.high { "high" } else { "low" })
    }

    /// Whether a box reaches it.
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

    /// The same, if it is periodic or has a face at each.
    pub fn span(&self) -> Option<[f64; 2]> {
        (self.periodic || self.low.and(self.high).is_some()).then_some([self.min?, self.max?])
    }
}

impl Spec {
    /// The ends of the axes, if it is a bounded plane flow.
    pub fn channel(&self) -> Option<[[f64; 2]; 2]> {
        (self.dimensions() == 2 && self.domain.faces().next().is_some())
            .then_some([self.domain.x?.span()?, self.domain.y?.span()?])
    }

    pub fn is_channel(&self) -> bool {
        self.channel().is_some()
    }

    /// The face under an open sky, if there is one.
    pub fn ground(&self) -> Option<Face> {
        let is_ground = |face: &Face| {
            face.axis == self.dimensions() - 1
                && !face.high
                && matches!(face.kind, Boundary::Wall | Boundary::Slip)
        };
        self.domain.faces().find(is_ground).filter(|_| !self.is_channel())
    }

    /// Whether anything makes vorticity.
    pub fn has_no_slip(&self) -> bool {
        !self.bodies.is_empty() || self.domain.faces().any(|face| face.kind == Boundary::Wall)
    }

    pub fn has_walls(&self) -> bool {
        !self.bodies.is_empty() || self.domain.faces().next().is_some()
    }
}
