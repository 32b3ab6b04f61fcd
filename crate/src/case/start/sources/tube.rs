//! A filament with its core filled in.
//!
//! Each point of the centreline that is locally the nearest to a node gives it vorticity along the tangent there, with
//! the core's profile. That field is solenoidal however the line bends.

use glam::DVec3;
use rustfft::num_complex::Complex64;

use super::{Bounds, Bulk, Canvas, Shape};
use crate::{
    case::start::filaments::curves::InitialFilament,
    error::{Fault, require},
    numerics::{
        filament::{
            curve::Curve,
            vortex_core::{Core, Radial},
        },
        grid::Axis,
    },
};

/// The fewest cubic pieces that a centreline is cut into.
const MIN_PIECES: usize = 128;

/// The most regions that one piece is cut into.
const MAX_PARTS: f64 = 256.0;

pub(crate) struct Tube {
    /// The ends of the pieces: a point, and the tangent times the piece's length.
    knots: Vec<[DVec3; 2]>,
    circulation: f64,
    core: Core,
    /// The radius at which the core ends, in core radii.
    reach: f64,
}

/// The position of a node relative to the nearest point of the centreline.
struct LocalFrame {
    offset: DVec3,
    tangent: DVec3,
    /// The curl of the field of tangents at the node.
    tangent_curl: DVec3,
}

impl Tube {
    pub fn new(InitialFilament { curve, circulation, core }: &InitialFilament, cutoff: f64) -> Self {
        // The knots avoid round positions, where rounding would decide which piece a plane of nodes belongs to.
        let (len, count) = (curve.nodes.len() as f64, curve.nodes.len().max(MIN_PIECES));
        let curve =
            Curve::sample(count, curve.period, |along| curve.at(along * len + std::f64::consts::FRAC_1_PI));
        let slopes = curve.spectrum().apply(|phase| Complex64::new(0.0, phase));
        let knots =
            (0..=count).map(|n| [curve.node(n as isize), slopes[n % count] + curve.advance()]).collect();
        let jet_reach = if core.axial_flux == 0.0 { 0.0 } else { core.jet_profile.reach(cutoff) };
        Self {
            knots,
            circulation: *circulation,
            core: core.clone(),
            reach: core.profile.reach(cutoff).max(jet_reach),
        }
    }

    fn length(&self) -> f64 {
        self.knots[1..].iter().map(|[_, tangent]| tangent.length()).sum()
    }

    /// The box round the core between some consecutive knots.
    fn bounds_of(&self, knots: &[[DVec3; 2]], spacing: f64) -> Bounds<3> {
        let bulge = |[_, tangent]: &[DVec3; 2]| 0.02 * tangent.length();
        let margin = self.reach * self.core.radius + spacing + knots.iter().map(bulge).fold(0.0, f64::max);
        [0, 1, 2].map(|a| {
            let coordinates = knots.iter().map(|[point, _]| point[a]);
            [
                coordinates.clone().fold(f64::INFINITY, f64::min) - margin,
                coordinates.fold(f64::NEG_INFINITY, f64::max) + margin,
            ]
        })
    }

    /// Visits the nodes of the row through `point` that are within `reach` of the centreline.
    fn each_node(&self, x: &Axis, point: DVec3, reach: f64, mut visit: impl FnMut(usize, LocalFrame)) {
        for (&from, &to) in self.knots.iter().zip(&self.knots[1..]) {
            let middle = from[0].midpoint(to[0]);
            let chord = (reach + from[1].length()).powi(2) - (point - middle).with_x(0.0).length_squared();
            if chord <= 0.0 {
                continue;
            }
            // A piece has the nodes between the normal planes at its ends.
            let past = |[knot, tangent]: [DVec3; 2], point: DVec3| (point - knot).dot(tangent);
            let (mut min, mut max) = (middle.x - chord.sqrt(), middle.x + chord.sqrt());
            for (knot, side) in [(from, 1.0), (to, -1.0)]
                .into_iter()
                .filter(|(knot, _)| knot[1].x.abs() > 1e-6 * knot[1].length())
            {
                let crossing = -past(knot, point) / knot[1].x;
                (min, max) =
                    if side * knot[1].x > 0.0 { (min.max(crossing), max) } else { (min, max.min(crossing)) };
            }
            for node in x.nodes_between(min - 0.01 * x.spacing, max + 0.01 * x.spacing) {
                let point = point.with_x(x.position(node));
                let [behind, ahead] = [past(from, point), -past(to, point)];
                // On the axis of a ring, every point is the nearest.
                if behind >= 0.0 && ahead > 0.0 && behind + ahead > 1e-6 * from[1].length_squared() {
                    let frame = nearest(from, to, point, behind / (behind + ahead));
                    if frame.offset.length() < reach && x.local(node) < x.len {
                        visit(x.local(node), frame);
                    }
                }
            }
        }
    }

    /// The vorticity of the swirl and of the jet, each in its profile's own scale. `cell` is the spacing in core radii.
    fn vorticity(&self, LocalFrame { offset, tangent, tangent_curl }: &LocalFrame, cell: f64) -> [DVec3; 2] {
        let Core { radius, profile, jet_profile, axial_flux, .. } = &self.core;
        // A table fades out over one cell: a staircase would shed ripples.
        let value = |radial: &Radial, r: f64| match radial {
            Radial::Table(_) => radial.at(r) * ((radial.reach(0.0) - r) / cell + 0.5).clamp(0.0, 1.0),
            _ => radial.at(r) * f64::from(r < self.reach),
        };
        let (r, step) = (
            offset.length() / radius,
            if matches!(jet_profile, Radial::Table(_)) { 0.5 * cell } else { 1e-4 },
        );
        let mut jet = DVec3::ZERO;
        if *axial_flux != 0.0 && (step > 1e-4 || r + step < self.reach) {
            let slope = (value(jet_profile, r + step) - value(jet_profile, r - step)) / (2.0 * step * radius);
            jet = slope * offset.normalize_or_zero().cross(*tangent) + value(jet_profile, r) * tangent_curl;
        }
        [value(profile, r) * tangent, jet]
    }
}

/// Finds the nearest point of the cubic between two knots by Newton's method, from the guess `u` of its parameter.
fn nearest([start, first]: [DVec3; 2], [end, last]: [DVec3; 2], point: DVec3, mut u: f64) -> LocalFrame {
    let (second, third) = (3.0 * (end - start) - 2.0 * first - last, first + last - 2.0 * (end - start));
    let evaluate = |u: f64| {
        let (offset, slope) = (
            point - start - u * (first + u * (second + u * third)),
            first + u * (2.0 * second + 3.0 * u * third),
        );
        let bend = 2.0 * second + 6.0 * u * third;
        // The convexity vanishes at the centre of curvature, where the core is cut off anyway.
        let convexity = (slope.length_squared() - offset.dot(bend)).max(0.1 * slope.length_squared());
        (offset, slope, bend, convexity)
    };
    for _ in 0..2 {
        let (offset, slope, _, convexity) = evaluate(u);
        u = (u + offset.dot(slope) / convexity).clamp(0.0, 1.0);
    }
    let (offset, slope, bend, convexity) = evaluate(u);
    let tangent = slope.normalize();
    LocalFrame { offset, tangent, tangent_curl: tangent.cross(bend) / convexity }
}

impl Shape<3> for Tube {
    fn bounds(&self, spacing: f64) -> Bounds<3> {
        self.bounds_of(&self.knots, spacing)
    }

    /// Each piece is cut into parts about as long as the tube is wide.
    fn regions(&self, spacing: f64) -> Vec<Bounds<3>> {
        let width = 2.0 * self.reach * self.core.radius;
        let of_piece = |ends: &[[DVec3; 2]]| {
            let ([start, first], [end, last]) = (ends[0], ends[1]);
            let parts = (first.length() / width).ceil().clamp(1.0, MAX_PARTS);
            let (second, third) =
                (3.0 * (end - start) - 2.0 * first - last, first + last - 2.0 * (end - start));
            let knot = move |n: u32| {
                let u = f64::from(n) / parts;
                [start + u * (first + u * (second + u * third)), first / parts]
            };
            (0..parts as u32).map(move |n| self.bounds_of(&[knot(n), knot(n + 1)], spacing))
        };
        self.knots.windows(2).flat_map(of_piece).collect()
    }

    fn bulk(&self, _: f64) -> Bulk {
        Bulk::of_core(self.circulation, self.core.radius, self.reach).along(self.length())
    }

    fn default_spacing(&self) -> f64 {
        let Core { radius, profile, jet_profile, axial_flux, .. } = &self.core;
        radius * profile.thickness().min(if *axial_flux == 0.0 { 1.0 } else { jet_profile.thickness() }) / 4.0
    }

    fn finest_feature(&self) -> Option<(&'static str, f64)> {
        Some(("core.radius", self.core.radius * self.reach.min(1.0)))
    }

    fn paint(&self, canvas: &mut Canvas<3>) -> Result<(), Fault> {
        self.paint_regions(std::slice::from_mut(canvas))
    }

    /// The vorticity is scaled so that the grid carries the stated circulation and flux, on average along the line.
    fn paint_regions(&self, canvases: &mut [Canvas<3>]) -> Result<(), Fault> {
        let Some((grid, ranks)) = canvases.first().map(|canvas| (canvas.grid, canvas.ranks.clone())) else {
            return Ok(());
        };
        let (spacing, radius) =
            (grid.axes.iter().map(|axis| axis.spacing).fold(0.0, f64::max), self.core.radius);
        let (bounds, reach, cell) = (self.bounds(spacing), self.reach * radius + spacing, spacing / radius);
        let mut rows = Vec::new();
        for canvas in &mut *canvases {
            let x = canvas.grid.axes[0];
            rows.extend(canvas.each_row(bounds, |point, _| {
                let mut sums = [0.0; 2];
                self.each_node(&x, point.into(), reach, |_, frame| {
                    let [swirl, jet] = self.vorticity(&frame, cell);
                    sums[0] += swirl.dot(frame.tangent);
                    sums[1] += 0.5 * frame.offset.cross(jet).dot(frame.tangent);
                });
                sums
            }));
        }
        let length = self.length();
        let own = [0, 1].map(|n| rows.iter().map(|sums| sums[n]).sum::<f64>() * grid.cell_volume() / length);
        let [circulation, flux] = ranks.sum(own);
        require(length > 0.0, "", || "has no length")?;
        require(
            circulation != 0.0 && (flux != 0.0 || self.core.axial_flux == 0.0),
            "core",
            || "falls between the nodes; lower solver.spacing",
        )?;
        let scales =
            [self.circulation / circulation, if flux == 0.0 { 0.0 } else { self.core.axial_flux / flux }];
        for canvas in canvases {
            let x = canvas.grid.axes[0];
            canvas.each_row(bounds, |point, row| {
                self.each_node(&x, point.into(), reach, |i, frame| {
                    let [swirl, jet] = self.vorticity(&frame, cell);
                    (DVec3::from_slice(&row[3 * i..]) + scales[0] * swirl + scales[1] * jet)
                        .write_to_slice(&mut row[3 * i..]);
                });
            });
        }
        Ok(())
    }
}
