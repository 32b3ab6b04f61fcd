//! The position, speed and size of each ring, and the position and waves of each vortex along a period.
//!
//! They are moments of the vorticity, so every method has them with one definition. A filament is one vortex. In a
//! field, the vorticity belongs to the vortex whose centreline is nearest, and markers follow each centreline.

mod shares;

use std::f64::consts::{FRAC_1_PI, PI, TAU};

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use self::shares::{share_out, wrapped};
use crate::{
    column::{Column, RingColumn, VortexColumn},
    numerics::{filament::curve::Curve, parallel::ranks::Ranks},
    solver::{MISSING, View, view::VortexElement},
};

/// A case with more vortices has none of these columns.
pub(crate) const MAX_VORTICES: usize = 16;

/// The markers on each centreline.
const MARKERS: usize = 32;

/// Between two updates, the markers move this fraction of the least distance between vortices, relative to each other.
const MOVE_PER_UPDATE: f64 = 0.25;

/// The vortices of a case.
pub(crate) struct Vortices {
    list: Vec<Vortex>,
    /// The length of the period along x.
    period: Option<f64>,
    modes: Vec<u64>,
}

struct Vortex {
    is_ring: bool,
    circulation: f64,
    core_radius: f64,
    /// Its centreline at time 0.
    start: [DVec3; MARKERS],
}

/// Points on each centreline in a field, each with its position and its velocity. They are never wrapped into the period.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Markers {
    lines: Vec<[[[f64; 3]; 2]; MARKERS]>,
    time: f64,
    /// The time of the next update.
    pub due: f64,
}

/// Sums over the elements of a ring. r is measured from a point near it, α is the strength, and F = u × α.
#[derive(Clone, Copy)]
struct RingSums {
    /// ½Σ r × α.
    impulse: DVec3,
    /// ½Σ r (r × α)ᵀ.
    second: DMat3,
    /// ΣF, and Σ r Fᵀ.
    force: DVec3,
    virial: DMat3,
}

impl Vortices {
    /// Takes the centreline, the circulation and the core radius of each vortex.
    pub fn new<'a>(
        all: impl Iterator<Item = (&'a Curve, f64, f64)>,
        period: Option<f64>,
        modes: &[u64],
    ) -> Self {
        let vortex = |(curve, circulation, core_radius): (&Curve, f64, f64)| {
            // The offset keeps the planes of a grid from lying midway between two markers.
            let index = |m: usize| (m as f64 + FRAC_1_PI) * curve.nodes.len() as f64 / MARKERS as f64;
            let start = std::array::from_fn(|m| curve.at(index(m)));
            Vortex { is_ring: curve.period == 0.0, circulation, core_radius, start }
        };
        Self { list: all.map(vortex).collect(), period, modes: modes.to_vec() }
    }

    pub fn columns(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for (n, vortex) in self.list.iter().enumerate() {
            if vortex.is_ring {
                let positions = [0, 1, 2].map(|axis| RingColumn::Position { axis });
                let all = positions.into_iter().chain([RingColumn::Speed, RingColumn::Radius]);
                columns.extend(all.map(|quantity| Column::Ring(n, quantity)));
            } else {
                let modes = self.modes.iter().map(|&mode| VortexColumn::Mode { mode });
                let all = [1, 2].map(|axis| VortexColumn::Position { axis }).into_iter().chain(modes);
                columns.extend(all.map(|quantity| Column::Vortex(n, quantity)));
            }
        }
        columns
    }

    /// The markers at time 0, at rest.
    pub fn first_markers(&self) -> Markers {
        let line = |vortex: &Vortex| vortex.start.map(|point| [point.into(), [0.0; 3]]);
        Markers { lines: self.list.iter().map(line).collect(), ..Markers::default() }
    }

    /// The values of the [`Self::columns`]. A field whose checkpoint was written without markers has none.
    pub fn measure(&self, view: &View<'_>, markers: &Markers, ranks: &Ranks) -> Vec<f64> {
        let lines = markers.at(view.time);
        let origins: Vec<_> = match view.filaments {
            Some(filaments) => filaments.curves().iter().map(|curve| curve.points[0].into()).collect(),
            None => lines.iter().map(|line| line.iter().sum::<DVec3>() / MARKERS as f64).collect(),
        };
        if origins.len() != self.list.len() {
            return vec![MISSING; self.columns().len()];
        }
        let mut rings = vec![RingSums::ZERO; self.list.len()];
        // For the mean and then each mode, Σ αₓ (1, y, z) times the cosine and the sine.
        let mut waves = vec![vec![[DVec3::ZERO; 2]; 1 + self.modes.len()]; self.list.len()];
        share_out(view, &lines, self.period, &mut |n,
                                                   _,
                                                   VortexElement {
                                                       position, strength, velocity, ..
                                                   }| {
            let r = position - origins[n];
            if self.list[n].is_ring {
                return rings[n].add(r, strength, velocity);
            }
            for (sums, mode) in waves[n].iter_mut().zip([0].iter().chain(&self.modes)) {
                let (sin, cos) = libm::sincos(TAU * *mode as f64 * r.x / self.period.unwrap_or(1.0));
                let moments = strength.x * r.with_x(1.0);
                *sums = [sums[0] + cos * moments, sums[1] + sin * moments];
            }
        });
        let mut row = Vec::new();
        for (n, vortex) in self.list.iter().enumerate() {
            if vortex.is_ring {
                row.extend(rings[n].over(ranks).values(origins[n], vortex.circulation));
            } else {
                let sums = waves[n].iter().map(|sums| sums.map(|sum| DVec3::from(ranks.sum(sum.into()))));
                let whole = vortex.circulation * self.period.unwrap_or(0.0);
                row.extend(line_values(&sums.collect::<Vec<_>>(), origins[n], whole));
            }
        }
        row.into_iter().map(|value| if value.is_finite() { value } else { MISSING }).collect()
    }

    /// Moves each marker to the centroid of ω² among the elements that are nearest to it, and gives it their velocity.
    pub fn follow(&self, view: &View<'_>, markers: &Markers, ranks: &Ranks) -> Markers {
        let lines = markers.at(view.time);
        if lines.len() != self.list.len() {
            return Markers { due: f64::MAX, ..Markers::default() };
        }
        // The weight, and its products with the offset from the marker and with the velocity.
        let mut sums = vec![[0.0; 7]; MARKERS * lines.len()];
        share_out(view, &lines, self.period, &mut |n, m, element| {
            let (weight, offset, u) =
                (element.strength.length_squared(), element.position - lines[n][m], element.velocity);
            let terms = [1.0, offset.x, offset.y, offset.z, u.x, u.y, u.z];
            sums[n * MARKERS + m].iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
        });
        let marker = |n: usize, m: usize| {
            let sums = ranks.sum(sums[n * MARKERS + m]);
            let mean = |first: usize| {
                Some(DVec3::from_slice(&sums[first..]) / sums[0]).filter(|mean| mean.is_finite())
            };
            [lines[n][m] + mean(1).unwrap_or_default(), mean(4).unwrap_or_default()].map(Into::into)
        };
        let lines: Vec<_> = (0..lines.len()).map(|n| std::array::from_fn(|m| marker(n, m))).collect();
        Markers { due: (view.time + self.update_interval(&lines)).min(f64::MAX), time: view.time, lines }
    }

    /// The time for which markers that keep their velocities stay much nearer to their own vortex than to another.
    fn update_interval(&self, lines: &[[[[f64; 3]; 2]; MARKERS]]) -> f64 {
        let (mut distance, mut speed) = (f64::INFINITY, 0.0f64);
        for (n, (line, vortex)) in lines.iter().zip(&self.list).enumerate() {
            // A lone ring's markers must stay round it too.
            distance = distance.min(vortex.start[0].distance(vortex.start[MARKERS / 4]));
            for [position, velocity] in line.map(|marker| marker.map(DVec3::from)) {
                speed = speed.max(velocity.distance(lines[0][0][1].into()));
                for &[other, _] in lines[..n].iter().flatten() {
                    let apart = wrapped(position - DVec3::from(other), self.period).length();
                    distance = distance.min(apart.max(2.0 * vortex.core_radius));
                }
            }
        }
        let induced = |vortex: &Vortex| vortex.circulation.abs() / (TAU * distance);
        MOVE_PER_UPDATE * distance / self.list.iter().map(induced).fold(speed, f64::max)
    }
}

impl Markers {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// Where the markers are at `time`, if they have kept their velocities.
    fn at(&self, time: f64) -> Vec<[DVec3; MARKERS]> {
        let moved = |[position, velocity]: [[f64; 3]; 2]| {
            DVec3::from(position) + DVec3::from(velocity) * (time - self.time)
        };
        self.lines.iter().map(|line| line.map(moved)).collect()
    }
}

impl RingSums {
    const ZERO: Self =
        Self { impulse: DVec3::ZERO, second: DMat3::ZERO, force: DVec3::ZERO, virial: DMat3::ZERO };

    fn add(&mut self, r: DVec3, strength: DVec3, velocity: DVec3) {
        let outer = |vector: DVec3| DMat3::from_cols(r * vector.x, r * vector.y, r * vector.z);
        let (impulse, force) = (0.5 * r.cross(strength), velocity.cross(strength));
        self.impulse += impulse;
        self.second += outer(impulse);
        self.force += force;
        self.virial += outer(force);
    }

    fn over(self, ranks: &Ranks) -> Self {
        let [impulse, force] = [self.impulse, self.force].map(|sum| ranks.sum(sum.into()).into());
        let [second, virial] =
            [self.second, self.virial].map(|sum| DMat3::from_cols_array(&ranks.sum(sum.to_cols_array())));
        Self { impulse, second, force, virial }
    }

    /// The centroid, its speed along the impulse I = |I| n, and the radius √(|I|/πΓ).
    ///
    /// Along n the centroid is Saffman's, X = ½∫ (x × ω)·n (x·n) / |I|. Across n, two thirds of that integral is
    /// independent of the origin, and is the centroid of a flat loop's area. The rate of any ∫ f·ω is ∫ (∇ × f)·(u × ω) +
    /// ν∫ ∇²f·ω. For X the second term is 0, and ∇ × f is the part of x - X along n, less half of the part across n.
    fn values(self, origin: DVec3, circulation: f64) -> [f64; 5] {
        let (axis, size) = (self.impulse.normalize(), self.impulse.length());
        let moment = self.second * axis / size;
        let centre = (2.0 * moment + axis * moment.dot(axis)) / 3.0;
        let trace =
            self.virial.x_axis.x + self.virial.y_axis.y + self.virial.z_axis.z - centre.dot(self.force);
        let along = axis.dot(self.virial * axis) - axis.dot(centre) * axis.dot(self.force);
        let [x, y, z] = (origin + centre).into();
        [x, y, z, (1.5 * along - 0.5 * trace) / size, (size / (PI * circulation.abs())).sqrt()]
    }
}

/// The mean y and z of a vortex along the period, and the amplitude of each mode. They are NaN once reconnection has
/// taken half of its ∫ωₓ, which at first is `whole`.
fn line_values(sums: &[[DVec3; 2]], origin: DVec3, whole: f64) -> Vec<f64> {
    let total = if sums[0][0].x.abs() > 0.5 * whole.abs() { sums[0][0].x } else { f64::NAN };
    let mean: DVec2 = sums[0][0].yz() / total;
    let amplitude = |sums: &[DVec3; 2]| {
        let [cosine, sine] = sums.map(|sum| (sum.yz() - mean * sum.x).length());
        2.0 * cosine.hypot(sine) / total.abs()
    };
    (origin.yz() + mean).to_array().into_iter().chain(sums[1..].iter().map(amplitude)).collect()
}
