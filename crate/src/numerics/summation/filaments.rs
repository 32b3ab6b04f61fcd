//! The Biot-Savart sum and the energy integral over the nodes of filaments, with their images.
//!
//! Short filaments are summed directly, two at a time. Long ones go through the multipole sum over particles, with the
//! kernel that acts between filaments; where a filament acts on itself with another kernel, the difference is added.

use std::{f64::consts::PI, sync::Arc};

use glam::DVec3;

use super::{
    Detail, Kernel, Options, Particle, Plan, Smoothing, Sum, Summation,
    elements::{Element, Elements},
    images::Mirror,
    particles::over_neighbours,
};
use crate::numerics::parallel::threads;

/// The direct sum is faster below this many nodes in all: in an open domain, and in a periodic one.
const MAX_DIRECT_NODES: [usize; 2] = [5000, 2500];

/// Even where the multipole sum is asked for, a filament with fewer nodes than this is corrected directly.
const MIN_MULTIPOLE_NODES: usize = 1000;

/// The settings and tables that stay the same from one sum over filaments to the next.
pub(crate) struct FilamentPlan {
    /// The multipole plan for the kernel between filaments.
    mutual: Arc<Plan>,
    low_order: Arc<Plan>,
    ground: Option<Mirror>,
    /// The fewest nodes, including their images in the ground, that are summed by multipoles.
    multipole_nodes: usize,
}

impl FilamentPlan {
    /// The `options` name the smoothing between filaments. Their own kernels multiply the cost of a multipole sum by
    /// `multipole_cost`.
    pub fn new(options: Options, ground: Option<f64>, multipole_cost: usize) -> Self {
        Self {
            mutual: Plan::new(options),
            low_order: Plan::new(Options { smoothing: Smoothing::LowOrder, ..options }),
            ground: ground.map(|height| Mirror::new(3, height)),
            multipole_nodes: match options.summation {
                Summation::Auto => multipole_cost * MAX_DIRECT_NODES[usize::from(options.period.is_some())],
                Summation::Direct => usize::MAX,
                Summation::Multipole => 0,
            },
        }
    }

    /// The kernel between two filaments with these core sizes.
    pub fn mutual_kernel(&self, sizes: [f64; 2]) -> Kernel {
        Kernel::between(self.mutual.options.smoothing, sizes)
    }
}

/// One filament, as a source of velocity.
pub(crate) struct SourceFilament<'a> {
    pub nodes: &'a [DVec3],
    /// The tangent at each node, whose length is that of the node's share of the filament.
    pub tangents: &'a [DVec3],
    pub circulation: f64,
    /// The core size σ with which it acts on other filaments.
    pub size: f64,
    /// The kernel with which it acts on itself, if it does: the mutual one, a low-order one or a thin-tube one.
    pub own_kernel: Option<Kernel>,
}

/// A filament, or its image in the ground.
struct Source {
    /// The index of the filament.
    index: usize,
    is_image: bool,
    circulation: f64,
    size: f64,
    own_kernel: Option<Kernel>,
    elements: Elements,
}

/// Filaments that are ready to be summed.
pub(crate) struct FilamentSum<'a> {
    plan: &'a FilamentPlan,
    /// Each filament, followed by its image.
    sources: Vec<Source>,
}

impl<'a> FilamentSum<'a> {
    pub fn new(plan: &'a FilamentPlan, filaments: &[SourceFilament<'_>]) -> Self {
        let mut sources = Vec::new();
        for (index, &SourceFilament { nodes, tangents, circulation, size, own_kernel }) in
            filaments.iter().enumerate()
        {
            let mut add = |is_image: bool, element: &dyn Fn(DVec3, DVec3) -> Element| {
                let list =
                    nodes.iter().zip(tangents).map(|(&node, &tangent)| element(node, tangent)).collect();
                sources.push(Source {
                    index,
                    is_image,
                    circulation,
                    size,
                    own_kernel,
                    elements: Elements::new(list),
                });
            };
            add(false, &|node, tangent| [node, tangent]);
            if let Some(mirror) = plan.ground {
                add(true, &|node, tangent| [mirror.point(node), mirror.vorticity(tangent)]);
            }
        }
        Self { plan, sources }
    }

    /// Adds the induced velocity at every node, to a list for each filament.
    pub fn add_velocities(&self, velocities: &mut [Vec<DVec3>]) {
        if self.uses_multipoles() {
            self.add_by_multipoles(velocities)
        } else {
            self.add_directly(velocities)
        }
    }

    /// The velocity at any point. Each filament and its image act through the filament's own kernel.
    pub fn velocity_at(&self, point: DVec3) -> DVec3 {
        let induced = |source: &Source| {
            Some(source.elements.induce_at(point, source.own_kernel?, self.period()) * source.scale())
        };
        self.sources.iter().filter_map(induced).sum()
    }

    /// The kinetic energy ΣΣ Γₚ Γ_q t·t G/8πσ, in one period and above the ground (Winckelmans 2005 eq 18, which
    /// misprints the factor as 1/4π). It takes the mutual kernel for every pair of distinct nodes.
    pub fn energy(&self) -> f64 {
        let potential = if self.uses_multipoles() {
            self.potential_by_multipoles()
        } else {
            let pair = |(a, b): (&Source, &Source)| {
                let (kernel, is_symmetric) = (self.plan.mutual_kernel([a.size, b.size]), a.index == b.index);
                a.circulation
                    * b.circulation
                    * a.elements.mutual_potential(&b.elements, is_symmetric, kernel, self.period())
            };
            self.filaments().flat_map(|a| self.up_to(a).iter().map(move |b| (a, b))).map(pair).sum()
        };
        potential / (8.0 * PI)
    }

    fn period(&self) -> Option<f64> {
        self.plan.mutual.options.period
    }

    fn uses_multipoles(&self) -> bool {
        self.sources.iter().map(|source| source.elements.list.len()).sum::<usize>()
            >= self.plan.multipole_nodes
    }

    /// The sources that are not images.
    fn filaments(&self) -> impl Iterator<Item = &Source> {
        self.sources.iter().filter(|source| !source.is_image)
    }

    /// This filament and the earlier ones, with their images.
    fn up_to(&self, filament: &Source) -> &[Source] {
        &self.sources[..self.sources.partition_point(|source| source.index <= filament.index)]
    }

    fn add_directly(&self, velocities: &mut [Vec<DVec3>]) {
        let mut add = |index: usize, sums: Vec<DVec3>, to_velocity: &dyn Fn(DVec3) -> DVec3| {
            velocities[index].iter_mut().zip(sums).for_each(|(velocity, sum)| *velocity += to_velocity(sum));
        };
        for one in self.filaments() {
            let induce = |other: &Source| {
                let is_own = std::ptr::eq(one, other);
                let kernel =
                    if is_own { one.own_kernel? } else { self.plan.mutual_kernel([one.size, other.size]) };
                Some(one.elements.induce_mutually(&other.elements, kernel, self.period()))
            };
            let sums = threads::map(self.up_to(one).len(), 1, &|n| induce(&self.sources[n]));
            for (other, sums) in self.sources.iter().zip(sums) {
                let Some([ours, theirs]) = sums else { continue };
                add(one.index, ours, &|sum| sum * other.scale());
                match self.plan.ground.filter(|_| other.is_image) {
                    None => add(other.index, theirs, &|sum| sum * one.scale()),
                    // This filament's image induces on the other the reflection of what it induces on the other's image.
                    Some(mirror) if other.index != one.index => {
                        add(other.index, theirs, &|sum| mirror.velocity(sum * one.scale()));
                    }
                    Some(_) => {}
                }
            }
        }
    }

    fn particles(&self) -> Vec<Particle> {
        self.sources.iter().flat_map(|source| source.particles(source.size)).collect()
    }

    fn add_by_multipoles(&self, velocities: &mut [Vec<DVec3>]) {
        let all = multipole_velocities(&self.plan.mutual, &self.particles());
        let corrections = threads::map(self.sources.len(), 1, &|n| self.own_correction(&self.sources[n]));
        let mut rest = &all[..];
        for (source, corrections) in self.sources.iter().zip(corrections) {
            let mutual = rest.split_off(..source.elements.list.len()).unwrap_or_default();
            if !source.is_image {
                let corrections = corrections.into_iter().flatten().chain(std::iter::repeat(DVec3::ZERO));
                for ((velocity, mutual), correction) in
                    velocities[source.index].iter_mut().zip(mutual).zip(corrections)
                {
                    *velocity += mutual + correction;
                }
            }
        }
    }

    /// The velocity that a filament induces on itself with one of the plans' kernels.
    fn on_itself(&self, source: &Source, plan: &Arc<Plan>, size: f64) -> Vec<DVec3> {
        let elements = &source.elements;
        if elements.list.len() >= self.plan.multipole_nodes.max(MIN_MULTIPOLE_NODES) {
            return multipole_velocities(plan, &source.particles(size));
        }
        let kernel = Kernel::between(plan.options.smoothing, [size; 2]);
        let [ours, theirs] = elements.induce_mutually(elements, kernel, self.period());
        ours.into_iter().zip(theirs).map(|(ours, theirs)| (ours + theirs) * source.scale()).collect()
    }

    /// The velocity that a filament induces on itself with its own kernel, less that with the mutual one, if they differ.
    fn own_correction(&self, source: &Source) -> Option<Vec<DVec3>> {
        let mutual = || self.on_itself(source, &self.plan.mutual, source.size);
        Some(match source.own_kernel {
            _ if source.is_image => return None,
            None => mutual().into_iter().map(|velocity| -velocity).collect(),
            Some(kernel) if kernel.smoothing == self.plan.mutual.options.smoothing => return None,
            Some(Kernel { smoothing: Smoothing::LowOrder, size }) => {
                let own = self.on_itself(source, &self.plan.low_order, size);
                own.into_iter().zip(mutual()).map(|(own, mutual)| own - mutual).collect()
            }
            // The thin-tube kernel differs from the singular one only between near nodes.
            Some(kernel) => {
                let nodes = source.particles(kernel.reach());
                let term = |n: usize, r: DVec3| {
                    nodes[n].strength.cross(r)
                        * ((kernel.fraction(r.length()) - 1.0) / (4.0 * PI * r.length().powi(3)))
                };
                over_neighbours(&nodes, self.period(), &term)
            }
        })
    }

    /// ΣΣ Γₚ Γ_q t·t G/σ over the pairs of distinct nodes of which the first is not an image.
    fn potential_by_multipoles(&self) -> f64 {
        let (nodes, smoothing) = (self.particles(), self.plan.mutual.options.smoothing);
        let induced = Sum::new(&self.plan.mutual, &nodes).at_particles(Detail::All);
        // With a smooth kernel, the sum includes each node's action on itself.
        let own = if smoothing == Smoothing::Singular { 0.0 } else { smoothing.potential(0.0) };
        let is_image =
            self.sources.iter().flat_map(|source| source.elements.list.iter().map(|_| source.is_image));
        let term = |(n, _): (usize, bool)| {
            let Particle { strength, core, .. } = nodes[n];
            strength.dot(4.0 * PI * induced.stream(n) - own / core * strength)
        };
        is_image.enumerate().filter(|(_, is_image)| !is_image).map(term).sum()
    }
}

impl Source {
    /// The factor Γ/4π that turns a sum over its elements into a velocity.
    fn scale(&self) -> f64 {
        self.circulation / (4.0 * PI)
    }

    fn particles(&self, core: f64) -> Vec<Particle> {
        let particle = |&[position, tangent]: &Element| Particle {
            position,
            strength: self.circulation * tangent,
            core,
            volume: 0.0,
        };
        self.elements.list.iter().map(particle).collect()
    }
}

/// The velocity at each node. If a step has blown up, all are NaN, as they would be from the direct sum.
fn multipole_velocities(plan: &Arc<Plan>, nodes: &[Particle]) -> Vec<DVec3> {
    if !nodes.iter().all(|node| (node.position + node.strength + node.core).length_squared().is_finite()) {
        return vec![DVec3::NAN; nodes.len()];
    }
    let induced = Sum::new(plan, nodes).at_particles(Detail::Velocity);
    (0..nodes.len()).map(|n| induced.velocity(n)).collect()
}
