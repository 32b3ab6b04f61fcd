//! Where passive tracers start.

use std::f64::consts::PI;

use serde::Deserialize;

use crate::error::{Fault, positive, require};

#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Tracers {
    Points { points: Vec<[f64; 2]> },
    Line { from: [f64; 2], to: [f64; 2], count: u64 },
    Circle { center: [f64; 2], radius: f64, count: u64 },
    Disc { center: [f64; 2], radius: f64, count: u64 },
    Rectangle { min: [f64; 2], max: [f64; 2], count: u64 },
}

/// The fractional part of the golden ratio, whose multiples spread points evenly and in no visible rows.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

impl Tracers {
    pub fn count(&self) -> u64 {
        match *self {
            Self::Points { ref points } => points.len() as u64,
            Self::Line { count, .. }
            | Self::Circle { count, .. }
            | Self::Disc { count, .. }
            | Self::Rectangle { count, .. } => count,
        }
    }

    pub fn check(&self) -> Result<(), Fault> {
        let corners = match *self {
            Self::Points { ref points } => points.clone(),
            Self::Line { from: first, to: second, .. } | Self::Rectangle { min: first, max: second, .. } => {
                vec![first, second]
            }
            Self::Circle { center, radius, .. } | Self::Disc { center, radius, .. } => {
                vec![center, [radius; 2]]
            }
        };
        require(
            corners.as_flattened().iter().all(|x| x.abs() < 1e30),
            "",
            || "lie more than 1e30 from the origin; check the units",
        )?;
        match *self {
            Self::Circle { radius, .. } | Self::Disc { radius, .. } => positive("radius", radius),
            Self::Rectangle { min, max, .. } => {
                require(min[0] < max[0] && min[1] < max[1], "max", || "must be above min")
            }
            Self::Points { .. } | Self::Line { .. } => Ok(()),
        }
    }

    pub fn positions(&self) -> impl Iterator<Item = [f64; 2]> {
        let total = self.count() as f64;
        let between =
            |a: [f64; 2], b: [f64; 2], part: [f64; 2]| [0, 1].map(|c| a[c] + (b[c] - a[c]) * part[c]);
        let around = |[x, y]: [f64; 2], radius: f64, turns: f64| {
            let (sin, cos) = libm::sincos(2.0 * PI * turns);
            [x + radius * cos, y + radius * sin]
        };
        (0..self.count()).map(move |index| {
            let n = index as f64;
            match *self {
                Self::Points { ref points } => points[index as usize],
                Self::Line { from, to, .. } => between(from, to, [n / (total - 1.0).max(1.0); 2]),
                Self::Circle { center, radius, .. } => around(center, radius, n / total),
                Self::Disc { center, radius, .. } => {
                    around(center, radius * ((n + 0.5) / total).sqrt(), n * GOLDEN)
                }
                Self::Rectangle { min, max, .. } => {
                    between(min, max, [(n * GOLDEN + 0.5).fract(), (n + 0.5) / total])
                }
            }
        })
    }
}
