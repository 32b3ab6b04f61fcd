//! Sums over vortex particles in 2-D or 3-D, open or periodic along x (Winckelmans 2005 section 6).
//!
//! The flow is summed directly, or by an adaptive multipole method whose cost is linear in the number of particles.
//! `tree` sorts the particles into cells, and `traversal` pairs the cells up. Those that pass the test in `criterion`
//! act through `series` and `translation`, and the rest through `pairs` and `kernels`.
//! Between ranks, `essential` first fetches the cells that are needed.

mod criterion;
mod essential;
mod induced;
mod kernels;
mod neighbours;
mod pairs;
mod plan;
mod sample;
mod series;
mod strength_exchange;
mod terms;
#[cfg(test)]
mod tests;
mod translation;
mod traversal;
mod tree;

use std::sync::Arc;

use glam::DVec3;

pub(super) use self::neighbours::over_neighbours;
pub(crate) use self::strength_exchange::StrengthExchange;
pub use self::{
    criterion::Criterion,
    induced::{Detail, Induced},
    plan::{Options, Plan, Summation},
};
use self::{
    criterion::{Acceptance, Rule},
    kernels::Record,
    pairs::PairKernel,
    sample::ErrorSample,
    terms::Terms,
    traversal::{Moments, Traversal},
    tree::{Cell, Tree, Units},
};
use super::{
    Smoothing, full_angle,
    images::{Image, Mirror, potential_constant, weighted_images},
};
use crate::numerics::parallel::{ranks::Ranks, threads};

/// One cell's estimated error may be this multiple of the tolerance, since the estimates are cautious.
const BOUND_SLACK: f64 = 4.0;

/// A vortex particle. As a target it needs only a position and a core.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Particle {
    /// The position. In 2-D, z is 0.
    pub position: DVec3,
    /// The vorticity times the volume. In 2-D it is along z.
    pub strength: DVec3,
    /// The core size σ.
    pub core: f64,
    /// The volume, or in 2-D the area.
    pub volume: f64,
}

impl Particle {
    /// The particle as it is stored in a checkpoint or sent to another rank.
    pub(crate) fn numbers(&self) -> [f64; 8] {
        let Self { position: x, strength: a, core, volume } = *self;
        [x.x, x.y, x.z, a.x, a.y, a.z, core, volume]
    }

    pub(crate) fn from_numbers(&[x, y, z, a, b, c, core, volume]: &[f64; 8]) -> Self {
        Self { position: [x, y, z].into(), strength: [a, b, c].into(), core, volume }
    }
}

/// Particles, sorted and ready to be summed.
pub struct Sum {
    plan: Arc<Plan>,
    ranks: Ranks,
    /// A cell that bounds the particles of all the ranks.
    root: Cell,
    is_direct: bool,
    units: Units,
    /// The unit of strength, and the total strength Σα in that unit.
    strength: f64,
    total: DVec3,
    tree: Tree,
    /// The position, spread, strength and volume of each particle, in the order and the units of the tree.
    sources: Vec<Record<f64>>,
    kernel: Arc<PairKernel>,
    /// The cells' multipole moments, unless every pair is summed directly.
    moments: Option<Moments>,
    /// The direct sum at a few particles, if the multipole method is in use.
    sample: Option<ErrorSample>,
}

fn power_of_two(value: f64) -> f64 {
    if value.is_normal() { libm::scalbn(1.0, libm::log2(value).round() as i32) } else { 1.0 }
}

impl Sum {
    /// Prepares a sum over at least one particle. All must be finite.
    pub fn new(plan: &Arc<Plan>, particles: &[Particle]) -> Self {
        Self::on_ranks(plan, particles, &Ranks::default())
    }

    /// Prepares a sum that includes the particles' images in any ground, at a height along the last axis.
    pub(crate) fn over_ground(plan: &Arc<Plan>, mut particles: Vec<Particle>, ground: Option<f64>) -> Self {
        if let Some(mirror) = ground.map(|height| Mirror::new(plan.options.dimensions, height)) {
            let len = particles.len();
            particles.extend_from_within(..);
            for image in &mut particles[len..] {
                (image.position, image.strength) =
                    (mirror.point(image.position), mirror.vorticity(image.strength));
            }
        }
        Self::new(plan, &particles)
    }

    /// Prepares a sum over the particles of all the ranks. Every rank must then make the same calls on it.
    pub(crate) fn on_ranks(plan: &Arc<Plan>, particles: &[Particle], ranks: &Ranks) -> Self {
        let Options { dimensions, smoothing, period, .. } = plan.options;
        let [min, max] = ranks.bounds(particles.iter().map(|particle| particle.position));
        let (mut core, mut strength, mut total) = (f64::MAX, 0.0, DVec3::ZERO);
        for particle in particles {
            (core, strength) = (core.min(particle.core), particle.strength.abs().max_element().max(strength));
            total += particle.strength;
        }
        let ([core, strength], counts) = (ranks.max([-core, strength]), ranks.gather(particles.len()));
        let (has_cores, strength) = (smoothing != Smoothing::Singular, power_of_two(strength));
        let core = if has_cores { -core } else { 0.0 };
        // A tree cannot be empty. This particle has neither strength nor volume, so it acts on nothing.
        let placeholder = [Particle { position: min, core, ..Particle::default() }];
        let particles = if particles.is_empty() { &placeholder } else { particles };
        let extent = power_of_two(period.unwrap_or(0.0).max(core).max((max - min).max_element()));
        let least_core = 1e-12 * extent;
        let units = Units {
            length: power_of_two((extent * core.max(least_core)).sqrt()),
            least_core,
            has_cores,
            period,
        };
        let is_direct = plan.is_direct(counts.iter().sum());
        let tree = Tree::new(particles, units, plan.leaf(is_direct));

        // A 2-D point vortex must add nothing to its own stream function, so the logarithm of its tiny core is taken
        // out.
        let own = if has_cores || dimensions == 3 { 0.0 } else { libm::log(least_core) };
        let kernel =
            PairKernel::new(smoothing, plan.polynomials(is_direct), own, plan.has_single_pairs(is_direct));
        let sources = pack(&tree, particles, (dimensions, strength, units.length));
        let mut sum = Self {
            plan: plan.clone(),
            ranks: ranks.clone(),
            root: tree.global_root(ranks),
            is_direct,
            units,
            strength,
            total: total / strength,
            tree,
            sources,
            kernel: Arc::new(kernel),
            moments: None,
            sample: None,
        };
        sum.moments = (!is_direct || period.is_some()).then(|| Moments::new(&sum));
        sum.sample = (!is_direct).then(|| ErrorSample::new(&sum, &counts));
        sum
    }

    fn terms(&self) -> &Terms {
        let [least, most] = self.root.spreads;
        self.plan.terms(least < most)
    }

    fn has_single_series(&self) -> bool {
        !self.is_direct && self.plan.has_single_series()
    }

    /// The number of f64 that the moments of one cell take.
    fn moments_len(&self) -> usize {
        self.terms().degrees.len() / if self.has_single_series() { 2 } else { 1 }
    }

    fn direct_rule(&self) -> Rule {
        Rule::Direct {
            opening: libm::pow(0.01 * self.plan.options.tolerance, 1.0 / self.terms().order as f64).min(0.3),
        }
    }

    /// The flow at the particles themselves.
    pub fn at_particles(&self, detail: Detail) -> Induced {
        let mut induced = self.at_own_targets(&self.tree, detail, self.rule(detail));
        induced.error = self.sample.as_ref().map_or(0.0, |sample| sample.error(self, &induced));
        induced
    }

    /// The flow at other particles, of which there is at least one. Each rank has its own targets.
    pub fn at(&self, targets: &[Particle], detail: Detail) -> Induced {
        self.at_own_targets(
            &Tree::new(targets, self.units, self.plan.leaf(self.is_direct)),
            detail,
            self.rule_for(targets, detail),
        )
    }

    /// The flow at targets that are the same on every rank.
    pub(crate) fn at_shared(&self, targets: &[Particle], detail: Detail) -> Induced {
        self.sum_over_ranks(
            &Tree::new(targets, self.units, self.plan.leaf(self.is_direct)),
            detail,
            self.rule_for(targets, detail),
        )
    }

    /// Each rank fetches the sources that its own targets need, and sums them.
    fn at_own_targets(&self, targets: &Tree, detail: Detail, (rule, speed): (Rule, f64)) -> Induced {
        let images = self.images(&targets.global_root(&self.ranks));
        if self.ranks.is_alone() {
            return self.evaluate(targets, &images, detail, (rule, speed));
        }
        let essential = self.essential(targets, &images, &self.acceptance(rule));
        let (mut induced, len) =
            (essential.evaluate(targets, &images, detail, (rule, speed)), targets.points.len() as f64);
        let [variance, len] = self.ranks.sum([induced.bound.powi(2) * len, len]);
        induced.bound = (variance / len).sqrt();
        induced
    }

    /// Each rank sums its own sources at the shared targets, and the results are added.
    fn sum_over_ranks(&self, targets: &Tree, detail: Detail, rule: (Rule, f64)) -> Induced {
        let mut induced = self.evaluate(targets, &self.images(&targets.cells[0]), detail, rule);
        self.ranks.add(&mut induced.values);
        induced
    }

    /// The rule for other targets. A local series has no terms for targets whose cores vary unless the sources' cores
    /// vary too, so such targets are summed directly.
    fn rule_for(&self, targets: &[Particle], detail: Detail) -> (Rule, f64) {
        let (is_unlike, [least, most]) =
            (|target: &Particle| target.core != targets[0].core, self.root.spreads);
        if self.plan.options.smoothing.is_algebraic()
            && least == most
            && self.ranks.any(targets.iter().any(is_unlike))
        {
            return (Rule::Direct { opening: 0.0 }, 1.0);
        }
        self.rule(detail)
    }

    /// The rule, and the sample's mean speed. The errors allowed are relative to that speed and to the sample's mean
    /// velocity gradient.
    fn rule(&self, detail: Detail) -> (Rule, f64) {
        let Options { dimensions, tolerance, criterion, .. } = self.plan.options;
        let Some(ErrorSample { exact: sample, .. }) = &self.sample else { return (self.direct_rule(), 1.0) };
        let count = sample.rows.len();
        let mean = |value: &dyn Fn(usize) -> f64| {
            (0..count).map(value).sum::<f64>() / (count as f64 * self.velocity_unit())
        };
        // If the flow cancels at the particles, the scale is that of one particle seen from afar.
        let extent = 2.0 * self.root.radius + (2.0 * self.root.spreads[1]).sqrt();
        let least = 0.01 / extent.powi(dimensions as i32 - 1);
        let speed = mean(&|n| sample.velocity(n).length()).max(least);
        let strain = (mean(&|n| frobenius_norm(sample.gradient(n))) * self.units.length).max(least / extent);
        let allowed = tolerance * if criterion == Criterion::Adaptive { BOUND_SLACK } else { 1.0 };
        let gradient = if detail.width(dimensions) == dimensions { f64::INFINITY } else { allowed * strain };
        let single_radius = 0.1 * tolerance * speed / (f64::from(f32::EPSILON) * strain);
        (Rule::Within { criterion, velocity: allowed * speed, gradient, single_radius }, speed)
    }

    fn velocity_unit(&self) -> f64 {
        let dimensions = self.plan.options.dimensions;
        self.strength / (full_angle(dimensions) * self.units.length.powi(dimensions as i32 - 1))
    }

    /// The periodic images to sum for targets within the cell `theirs`.
    fn images(&self, theirs: &Cell) -> Vec<Image> {
        let ours = &self.root;
        let extent = ours.offset(theirs, 0.0).length()
            + ours.radius
            + theirs.radius
            + (ours.spreads[1] + theirs.spreads[1]).sqrt();
        weighted_images(self.tree.period, extent, self.plan.options.tolerance)
    }

    fn acceptance(&self, rule: Rule) -> Acceptance<'_> {
        Acceptance::new(rule, &self.plan.options, self.terms().order, self.plan.polynomials(self.is_direct))
    }

    fn evaluate(
        &self,
        targets: &Tree,
        images: &[Image],
        detail: Detail,
        (rule, speed): (Rule, f64),
    ) -> Induced {
        let (dimensions, length) = (self.plan.options.dimensions, self.units.length);
        let (width, len) = (detail.width(dimensions), targets.points.len());
        let mut values = vec![0.0; width * len];
        let variance = Traversal::new(self, targets, images, self.acceptance(rule), detail).run(&mut values);

        // Convert back to the case's units, and give ψ the constant that it would have on a grid.
        let constant = match self.tree.period {
            Some(period) => potential_constant(dimensions, images, period, length),
            None if dimensions == 2 => -libm::log(length),
            None => 0.0,
        };
        let stream = dimensions * (dimensions + 1)..dimensions * (dimensions + 3) - 3;
        let conversion = |n: usize| match n {
            _ if n < dimensions => [0.0, self.velocity_unit()],
            _ if stream.contains(&n) => {
                [constant * self.total[n + 3 - stream.end], self.velocity_unit() * length]
            }
            _ => [0.0, self.velocity_unit() / length],
        };
        let conversions: Vec<_> = (0..width).map(conversion).collect();
        for row in values.chunks_exact_mut(width) {
            row.iter_mut()
                .zip(&conversions)
                .for_each(|(value, [offset, unit])| *value = (*value + offset) * unit);
        }
        let mut rows = vec![0; len];
        targets.points.iter().zip(0..).for_each(|(point, row)| rows[point.index] = row);
        Induced { dimensions, width, values, rows, bound: (variance / len as f64).sqrt() / speed, error: 0.0 }
    }
}

pub(crate) fn frobenius_norm(matrix: glam::DMat3) -> f64 {
    matrix.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>().sqrt()
}

/// The record of each particle, in the order of the tree and in the given units.
fn pack(
    tree: &Tree,
    particles: &[Particle],
    (dimensions, strength, length): (usize, f64, f64),
) -> Vec<Record<f64>> {
    let (per_strength, per_volume) = (strength.recip(), length.powi(-(dimensions as i32)));
    threads::map(particles.len(), 4096, &|n| {
        let (DVec3 { x, y, z }, particle) = (tree.points[n].position, &particles[tree.points[n].index]);
        let strength = if dimensions == 2 { DVec3::X * particle.strength.z } else { particle.strength };
        let [a, b, c] = (per_strength * strength).to_array();
        [x, y, z, tree.spreads[n], a, b, c, particle.volume * per_volume]
    })
}
