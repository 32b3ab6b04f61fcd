//! The kinetic energy, as a double integral over the filaments (Winckelmans 2005 eq 18, with 1/8π).

use std::f64::consts::PI;

use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::{Flow, Model, biot_savart::Source, kernel::Kernel, shape::Shape};
use crate::{
    case::spec::Equation,
    numerics::{
        EULER_GAMMA,
        summation::{periodic::Images, smoothing::Integral},
    },
};

impl Model {
    /// In one period, and above the ground. Where it is infinite, because open filaments have a net circulation,
    /// this is its finite part, as in two dimensions.
    pub(super) fn energy(&self, flow: &Flow) -> f64 {
        let waves = flow.shapes.iter().enumerate().map(|(p, shape)| self.dispersion_energy(p, shape));
        self.long_wave_energy(flow) + waves.sum::<f64>()
    }

    fn long_wave_energy(&self, Flow { unknowns, shapes, .. }: &Flow) -> f64 {
        let sources = self.sources(unknowns, shapes);
        if self.uses_multipoles(&sources) {
            let cores = shapes.iter().zip(&self.tubes).flat_map(|(shape, tube)| {
                shape
                    .tangents
                    .iter()
                    .map(|tangent| tube.circulation.powi(2) * self.core_energy(shape, tangent.length()))
            });
            return (self.potential_by_multipoles(shapes, &sources) + cores.sum::<f64>()) / (8.0 * PI);
        }
        let pair = |(a, b): (&Source, &Source)| {
            let kernel = self.mutual_kernel(&shapes[a.index], &shapes[b.index]);
            let images = a.images(b, self.period, kernel);
            // Each pair of nodes is visited once, and stands for both of its orders.
            let row = |(n, [point, tangent]): (usize, &[DVec3; 2])| {
                let others =
                    b.elements.iter().enumerate().take(if a.index == b.index { n + 1 } else { usize::MAX });
                let term = |(m, [node, other]): (usize, &[DVec3; 2])| {
                    tangent.dot(*other)
                        * potential(point - node, kernel, &images)
                        * if a.index == b.index && m == n { 1.0 } else { 2.0 }
                };
                let own = a.index == b.index && !b.is_image;
                others.map(term).sum::<f64>()
                    + if own { self.core_energy(&shapes[a.index], tangent.length()) } else { 0.0 }
            };
            let rows: Vec<f64> = a.elements.par_iter().enumerate().with_min_len(64).map(row).collect();
            a.circulation * b.circulation * rows.iter().sum::<f64>()
        };
        let pairs = sources
            .iter()
            .filter(|a| !a.is_image)
            .flat_map(|a| sources.iter().filter(|b| b.index <= a.index).map(move |b| (a, b)));
        pairs.map(pair).sum::<f64>() / (8.0 * PI)
    }

    /// What the sum misses at a node, where the nodes are `spacing` apart.
    ///
    /// A core that is free to stretch has the swirl's and the jet's true energy. One that is held fixed does no work
    /// on its filament, and the energy that is kept is the one whose gradient gives the speed.
    fn core_energy(&self, shape: &Shape, spacing: f64) -> f64 {
        let cutoff = shape.cutoff;
        let defect = if self.equation == Equation::Regularized {
            self.smoothing.defect(Integral::Energy, spacing / self.smoothing.size(cutoff))
        } else {
            libm::log(spacing / cutoff) - EULER_GAMMA + 1.0
        };
        2.0 * spacing * (defect - if self.stretching { 0.5 + 1.5 * shape.core.cw } else { 0.0 })
    }
}

/// Σ G over a node and its images, leaving out a node at no distance.
fn potential(offset: DVec3, kernel: Kernel, images: &Images) -> f64 {
    let across = offset.yz().length_squared();
    let single = |x: f64| match (x * x + across, kernel) {
        (0.0, _) => 0.0,
        (squared, Kernel::Smooth(smoothing, size)) => smoothing.potential(squared / (size * size)) / size,
        (squared, _) => 1.0 / squared.sqrt(),
    };
    match images {
        Images::None => single(offset.x),
        Images::Line { period } => -libm::log(across + kernel.softening()) / period,
        Images::Series(series) => {
            let x = offset.x - series.period * (offset.x / series.period).round();
            let near = (-series.near..series.near + 1).map(|n| single(x + f64::from(n) * series.period));
            near.sum::<f64>() + series.potential(x, x * x + across + kernel.softening())
        }
    }
}
