//! The Biot-Savart sum and the energy of long filaments, by the multipole method.
//!
//! One sum takes every node with the kernel that acts between filaments. Where a filament acts on itself with another
//! kernel, the difference is added.

use std::{f64::consts::PI, sync::Arc};

use glam::DVec3;

use super::{Model, biot_savart::Source, kernel::Kernel, shape::Shape};
use crate::{
    case::spec::Equation,
    numerics::summation::{Blob, Detail, Options, Particle, Plan, Sum, Summation, over_neighbours},
};

/// With fewer nodes in all, the direct sum is faster: in open space, and along a period.
const LONG: [usize; 2] = [5000, 2500];

pub(super) struct Plans {
    summation: Summation,
    mutual: Arc<Plan>,
    low_order: Arc<Plan>,
}

impl Plans {
    /// From the options for the kernel between filaments.
    pub fn new(options: Options) -> Self {
        let [mutual, low_order] =
            [options.blob, Blob::LowOrder].map(|blob| Plan::new(Options { blob, ..options }));
        Self { summation: options.summation, mutual, low_order }
    }
}

impl Model {
    pub(super) fn uses_multipoles(&self, sources: &[Source]) -> bool {
        let nodes: usize = sources.iter().map(|source| source.elements.len()).sum();
        // A smooth kernel of its own takes further sums.
        let sums = if self.equation == Equation::Dispersive { 2 } else { 1 };
        match self.plans.summation {
            Summation::Auto => nodes >= sums * LONG[usize::from(self.period.is_some())],
            summation => summation == Summation::Multipole,
        }
    }

    fn as_particles(&self, shapes: &[Shape], sources: &[Source]) -> Vec<Particle> {
        sources
            .iter()
            .flat_map(|source| particles(source, self.smoothing.size(shapes[source.index].cutoff)))
            .collect()
    }

    /// The velocities that all the sources induce on each filament.
    pub(super) fn induced_by_multipoles(&self, shapes: &[Shape], sources: &[Source]) -> Vec<Vec<DVec3>> {
        let all = velocities(&self.plans.mutual, &self.as_particles(shapes, sources));
        let (mut rest, mut induced) = (&all[..], Vec::new());
        for source in sources {
            let mutual = rest.split_off(..source.elements.len()).unwrap_or_default();
            if !source.is_image {
                let own = self
                    .own_excess(&shapes[source.index], source)
                    .into_iter()
                    .chain(std::iter::repeat(DVec3::ZERO));
                induced.push(mutual.iter().zip(own).map(|(mutual, own)| mutual + own).collect());
            }
        }
        induced
    }

    /// What a filament induces on itself with its own kernel, less that with the mutual one. It is empty if they are one.
    fn own_excess(&self, shape: &Shape, source: &Source) -> Vec<DVec3> {
        let singular = || velocities(&self.plans.mutual, &particles(source, 0.0));
        match self.own_kernel(shape) {
            Some(Kernel::Singular) => Vec::new(),
            Some(Kernel::Smooth(..)) if self.equation == Equation::Regularized => Vec::new(),
            Some(Kernel::Smooth(_, size)) => {
                let smooth = velocities(&self.plans.low_order, &particles(source, size));
                smooth.into_iter().zip(singular()).map(|(smooth, singular)| smooth - singular).collect()
            }
            Some(kernel @ Kernel::M1 { .. }) => {
                let nodes = particles(source, kernel.reach());
                let term = |n: usize, r: DVec3| {
                    nodes[n].strength.cross(r)
                        * ((kernel.strength(r.length()) - 1.0) / (4.0 * PI * r.length().powi(3)))
                };
                over_neighbours(&nodes, self.period, &term)
            }
            None => singular().into_iter().map(|velocity| -velocity).collect(),
        }
    }

    /// ΣΣ Γₚ Γ_q t·t G over the pairs of distinct nodes of which the first is not in the ground.
    pub(super) fn potential_by_multipoles(&self, shapes: &[Shape], sources: &[Source]) -> f64 {
        let nodes = self.as_particles(shapes, sources);
        let induced = Sum::new(&self.plans.mutual, &nodes).at_particles(Detail::All);
        let own = if self.equation == Equation::Regularized { self.smoothing.potential(0.0) } else { 0.0 };
        let is_real =
            sources.iter().flat_map(|source| std::iter::repeat_n(!source.is_image, source.elements.len()));
        let term = |(n, node): (usize, &Particle)| {
            node.strength.dot(4.0 * PI * induced.stream(n) - own / node.core * node.strength)
        };
        nodes
            .iter()
            .enumerate()
            .zip(is_real)
            .filter(|(_, is_real)| *is_real)
            .map(|(node, _)| term(node))
            .sum()
    }
}

fn particles(source: &Source, core: f64) -> Vec<Particle> {
    let particle = |&[position, tangent]: &[DVec3; 2]| Particle {
        position,
        strength: source.circulation * tangent,
        core,
        volume: 0.0,
    };
    source.elements.iter().map(particle).collect()
}

/// A step that has blown up gets NaN, as it would from the direct sum.
fn velocities(plan: &Arc<Plan>, nodes: &[Particle]) -> Vec<DVec3> {
    if !nodes.iter().all(|node| (node.position + node.strength + node.core).length_squared().is_finite()) {
        return vec![DVec3::NAN; nodes.len()];
    }
    let induced = Sum::new(plan, nodes).at_particles(Detail::Velocity);
    (0..nodes.len()).map(|n| induced.velocity(n)).collect()
}
