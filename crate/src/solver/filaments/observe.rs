//! The solver's diagnostics, its probes, and its view of its state.

use std::f64::consts::{SQRT_2, TAU};

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{Filaments, Tube, Unknowns, shape::Shape};
use crate::{
    case::spec::{Derivatives, Equation},
    column::{Column, FilamentColumn},
    numerics::{
        ambient::Air,
        filament::{curve::Curve, vortex_core::Radial},
        summation::{FilamentSum, Kernel, Smoothing, SourceFilament},
    },
    solver::{
        Filament, MISSING,
        view::{ElementView, FilamentView, VortexElement},
    },
};

/// A filament as a displacement from its mean line, or from its mean circle.
struct Deviation {
    mean: DVec3,
    /// For each node: its phase along the line or round the circle, its fraction of one turn, and its displacement, as
    /// (y, z) or as (outward, axial).
    nodes: Vec<(f64, f64, DVec2)>,
}

impl Deviation {
    fn new(curve: &Curve, shape: &Shape) -> Self {
        let elements = || curve.nodes.iter().zip(&shape.tangents);
        let mut mean =
            elements().map(|(node, tangent)| node * tangent.length()).sum::<DVec3>() / shape.length;
        if curve.period != 0.0 {
            // The nodes' own mean x would jump as they are redistributed.
            mean.x = elements().map(|(node, tangent)| (node.x + 0.5 * tangent.x) * tangent.x).sum::<f64>()
                / curve.period;
            let place = |(node, tangent): (&DVec3, &DVec3)| {
                (TAU * node.x / curve.period, tangent.x / curve.period, (node - mean).yz())
            };
            return Self { mean, nodes: elements().map(place).collect() };
        }
        let axis = elements()
            .map(|(node, tangent)| (node - mean).cross(*tangent))
            .sum::<DVec3>()
            .normalize_or(DVec3::X);
        let (first, second) = axis.any_orthonormal_pair();
        let flat = |vector: DVec3| DVec2::new(vector.dot(first), vector.dot(second));
        let radius =
            elements().map(|(node, tangent)| flat(node - mean).length() * tangent.length()).sum::<f64>()
                / shape.length;
        let place = |(node, tangent): (&DVec3, &DVec3)| {
            let out = flat(node - mean);
            let share = out.perp_dot(flat(*tangent)) / (TAU * out.length_squared().max(f64::MIN_POSITIVE));
            (out.to_angle(), share, DVec2::new(out.length() - radius, (node - mean).dot(axis)))
        };
        Self { mean, nodes: elements().map(place).collect() }
    }

    /// The largest displacement. It is sought between the nodes too, since a wave may have as few as four.
    fn amplitude(&self) -> f64 {
        let len = 4 * self.nodes.len();
        let nodes = self.nodes.iter().map(|(_, _, displacement)| displacement.extend(0.0)).collect();
        let fine = Curve { nodes, period: 0.0 }.upsampled(len);
        let size = |n: usize| fine.nodes[n % len].length();
        let top = (0..len).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
        let (before, at, after) = (size(top + len - 1), size(top), size(top + 1));
        at + (after - before).powi(2) / (8.0 * (2.0 * at - before - after)).max(f64::MIN_POSITIVE)
    }

    /// The principal direction of the displacements, in degrees from 0 to 180. A straight or round filament of this
    /// `length` has none, and neither has a helix.
    fn angle(&self, length: f64) -> f64 {
        let doubled: DVec2 = self
            .nodes
            .iter()
            .map(|(_, share, displacement)| share.abs() * displacement.rotate(*displacement))
            .sum();
        let power: f64 = self
            .nodes
            .iter()
            .map(|(_, share, displacement)| share.abs() * displacement.length_squared())
            .sum();
        let round_off = 1e-12 * (length + self.mean.length());
        if doubled.length() <= 1e-6 * power + round_off * power.sqrt() {
            return MISSING;
        }
        // A plane at 0 must not flicker to 180 through round-off.
        (0.5 * doubled.to_angle().to_degrees() + 1e-9).rem_euclid(180.0)
    }

    /// The amplitude of one Fourier mode: a planar cosine of amplitude A gives A. The nodes must be able to hold it.
    fn mode(&self, number: u64) -> f64 {
        if number >= self.nodes.len().div_ceil(2) as u64 {
            return MISSING;
        }
        let part = |wave: fn(f64) -> f64| {
            self.nodes
                .iter()
                .map(|(phase, share, displacement)| wave(number as f64 * phase) * share * displacement)
                .sum::<DVec2>()
        };
        2.0 * part(libm::cos).length().hypot(part(libm::sin).length())
    }
}

/// The impulse ½∮x × dx per unit circulation (Winckelmans 2005 eq 17). For an open filament, its components across x
/// are the 2-D impulse times the period.
fn impulse(curve: &Curve, shape: &Shape) -> DVec3 {
    let term = |(node, tangent): (&DVec3, &DVec3)| {
        DVec3::new(0.5 * node.yz().perp_dot(tangent.yz()), node.z * tangent.x, -node.y * tangent.x)
    };
    curve.nodes.iter().zip(&shape.tangents).map(term).sum()
}

impl Filaments {
    pub(super) fn column_names(&self) -> Vec<Column> {
        use FilamentColumn::*;
        let mut each = [0, 1, 2].map(|axis| Position { axis }).to_vec();
        each.extend([Amplitude, Angle, Length, CoreRadius]);
        each.extend(self.model.modes.iter().map(|&mode| Mode { mode }));
        let [x, y, z] = [0, 1, 2].map(|axis| Column::Impulse { axis });
        let mut columns = vec![Column::Energy, x, y, z, Column::MinDistance];
        for index in 0..self.model.tubes.len() {
            columns.extend(each.iter().map(|&quantity| Column::Filament(index, quantity)));
        }
        columns
    }

    fn each_filament(&self) -> impl Iterator<Item = (f64, &Curve, &Shape)> {
        let circulations = self.model.tubes.iter().map(|tube| tube.circulation);
        circulations
            .zip(&self.flow.unknowns)
            .zip(&self.flow.shapes)
            .map(|((circulation, unknowns), shape)| (circulation, &unknowns.curve, shape))
    }

    pub(super) fn column_values(&self) -> Vec<f64> {
        let total: DVec3 =
            self.each_filament().map(|(circulation, curve, shape)| circulation * impulse(curve, shape)).sum();
        let mut row = vec![
            self.model.energy(&self.flow),
            total.x,
            total.y,
            total.z,
            Some(self.stability.separation.least_distance)
                .filter(|&distance| distance != f64::INFINITY)
                .unwrap_or(MISSING),
        ];
        for (_, curve, shape) in self.each_filament() {
            let deviation = Deviation::new(curve, shape);
            row.extend(deviation.mean.to_array());
            row.extend([
                deviation.amplitude(),
                deviation.angle(shape.length),
                shape.length,
                shape.core.radius,
            ]);
            row.extend(self.model.modes.iter().map(|&number| deviation.mode(number)));
        }
        row
    }

    /// The velocity at any points. Within a slender core, the swirl is taken as Gaussian unless the core is algebraic.
    pub(super) fn velocities_at(&self, points: &[[f64; 3]]) -> Vec<[f64; 3]> {
        if points.is_empty() {
            return Vec::new();
        }
        let model = &self.model;
        // A probe may be much closer to a filament than its nodes are to each other.
        let refined = |(_, curve, shape): (f64, &Curve, &Shape)| {
            let factor = (2.0 * shape.spacing[1] / shape.core.radius).clamp(1.0, 32.0).ceil() as usize;
            let fine = curve.refined(factor * curve.nodes.len());
            (Derivatives::Spectral.tangents(&fine), fine.nodes)
        };
        let refined: Vec<_> = self.each_filament().map(refined).collect();
        let source = |p: usize| {
            let (tube, shape, (tangents, nodes)) = (&model.tubes[p], &self.flow.shapes[p], &refined[p]);
            let kernel = match tube.core.profile {
                _ if model.settings.equation == Equation::Regularized => model.mutual_kernel(shape, shape),
                Radial::Algebraic => Kernel { smoothing: Smoothing::LowOrder, size: shape.core.radius },
                _ => Kernel { smoothing: Smoothing::Gaussian, size: shape.core.radius / SQRT_2 },
            };
            SourceFilament {
                nodes,
                tangents,
                circulation: tube.circulation,
                size: kernel.size,
                own_kernel: Some(kernel),
            }
        };
        let sum = FilamentSum::new(&model.plan, &(0..refined.len()).map(source).collect::<Vec<_>>());
        let ambient =
            |point: DVec3| model.atmosphere().map_or(DVec3::ZERO, |air| air.velocity(point, &self.air()));
        let velocity = |point: DVec3| sum.velocity_at(point) + model.freestream + ambient(point);
        points.iter().map(|&point| velocity(point.into()).to_array()).collect()
    }
}

impl ElementView for Filaments {
    fn for_each(&self, visit: &mut dyn FnMut(VortexElement)) {
        for (p, (circulation, curve, shape)) in self.each_filament().enumerate() {
            for (n, &position) in curve.nodes.iter().enumerate() {
                let (strength, velocity) =
                    (circulation * shape.tangents[n], self.flow.rates[p].velocities[n]);
                visit(VortexElement { position, strength, velocity, filament: Some(p) });
            }
        }
    }
}

impl FilamentView for Filaments {
    fn cores(&self) -> Vec<[Radial; 2]> {
        let aged = |(Tube { core, .. }, unknowns): (&Tube, &Unknowns)| {
            let growth = 4.0 * self.model.viscosity * unknowns.age / (core.radius * core.radius);
            [&core.profile, &core.jet_profile].map(|profile| profile.diffused(growth))
        };
        self.model.tubes.iter().zip(&self.flow.unknowns).map(aged).collect()
    }

    fn gap(&self) -> f64 {
        self.stability.separation.tightest.gap
    }

    fn air(&self) -> Air {
        self.flow.unknowns[0].air
    }

    fn curves(&self) -> Vec<Filament> {
        let filament = |(circulation, curve, shape): (f64, &Curve, &Shape)| Filament {
            points: curve.nodes.iter().map(DVec3::to_array).collect(),
            period: curve.period,
            circulation,
            core_radius: shape.core.radius,
            axial_flux: shape.core.axial_flux,
        };
        self.each_filament().map(filament).collect()
    }
}
