//! Sums over vortex particles, in a plane or in space, open or periodic along x (Winckelmans 2005 section 6).
//!
//! The flow is summed directly, or by an adaptive multipole method whose cost is linear in their number.

mod blob;
mod criterion;
mod essential;
mod exchange;
pub(crate) mod far_field;
pub(crate) mod grid_sum;
mod images;
mod induced;
mod neighbours;
mod pairs;
pub(crate) mod periodic;
mod plan;
mod sample;
mod series;
pub(crate) mod smoothing;
mod terms;
#[cfg(test)]
mod tests;
mod tree;
mod walk;

use std::sync::Arc;

use glam::DVec3;

pub use self::{
    blob::Blob,
    criterion::Criterion,
    induced::{Detail, Induced},
    plan::{Options, Plan, Summation},
};
pub(crate) use self::{blob::full_angle, exchange::Exchange, neighbours::over_neighbours};
use self::{
    criterion::{Judge, Rule},
    images::Image,
    pairs::{Record, Sources},
    sample::Sample,
    terms::Terms,
    tree::{Cell, Scale, Tree},
    walk::{Moments, Walk},
};
use crate::numerics::{arithmetic::real::Real, parallel::ranks::Ranks};

/// The bound for one cell, over the tolerance. Bounds are so far from tight that the whole error stays under a
/// third of the tolerance on every cloud of the tests.
const SLACK: f64 = 4.0;

/// A source, or with no strength a target.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Particle {
    /// In a plane, z is 0.
    pub position: DVec3,
    /// ∫ω over it. In a plane it is along z.
    pub strength: DVec3,
    /// σ.
    pub core: f64,
    /// In a plane, the area.
    pub volume: f64,
}

impl Particle {
    /// As a checkpoint or a message holds it.
    pub(crate) fn numbers(&self) -> [f64; 8] {
        let Self { position: x, strength: a, core, volume } = *self;
        [x.x, x.y, x.z, a.x, a.y, a.z, core, volume]
    }

    pub(crate) fn from_numbers(&[x, y, z, a, b, c, core, volume]: &[f64; 8]) -> Self {
        Self { position: [x, y, z].into(), strength: [a, b, c].into(), core, volume }
    }
}

enum Packed {
    Single(Sources<f32>),
    Double(Sources<f64>),
}

impl Packed {
    fn record(&self, n: usize) -> Record<f64> {
        match self {
            Self::Single(sources) => sources.records[n].map(f64::from),
            Self::Double(sources) => sources.records[n],
        }
    }
}

/// Particles, sorted and ready to be summed.
pub struct Sum {
    plan: Arc<Plan>,
    ranks: Ranks,
    /// Round every rank's particles.
    root: Cell,
    is_direct: bool,
    scale: Scale,
    /// The unit of strength, and Σα in it.
    strength: f64,
    total: DVec3,
    tree: Tree,
    packed: Packed,
    /// Unless every pair is summed directly.
    moments: Option<Moments>,
    /// For the multipole method.
    sample: Option<Sample>,
}

fn power_of_two(value: f64) -> f64 {
    if value.is_normal() { libm::exp2(libm::log2(value).round()) } else { 1.0 }
}

impl Sum {
    /// Of at least one particle, all finite.
    pub fn new(plan: &Arc<Plan>, particles: &[Particle]) -> Self {
        Self::on_ranks(plan, particles, &Ranks::default())
    }

    /// Of the particles that the ranks have between them. Each then calls the methods with the others.
    pub(crate) fn on_ranks(plan: &Arc<Plan>, particles: &[Particle], ranks: &Ranks) -> Self {
        let Options { dimensions, blob, is_single, period, .. } = plan.options;
        let [min, max] = ranks.bounds(particles.iter().map(|particle| particle.position));
        let (mut core, mut strength, mut total) = (f64::MAX, 0.0, DVec3::ZERO);
        for particle in particles {
            (core, strength) = (core.min(particle.core), particle.strength.abs().max_element().max(strength));
            total += particle.strength;
        }
        let ([core, strength], counts) = (ranks.max([-core, strength]), ranks.gather(particles.len()));
        let (has_cores, strength) = (blob != Blob::Point, power_of_two(strength));
        let core = if has_cores { -core } else { 0.0 };
        // A tree cannot be empty. This has neither strength nor volume, so it acts on nothing.
        let stand_in = [Particle { position: min, core, ..Particle::default() }];
        let particles = if particles.is_empty() { &stand_in } else { particles };
        let extent = power_of_two(period.unwrap_or(0.0).max(core).max((max - min).max_element()));
        let least_core = 1e-12 * extent;
        let scale = Scale {
            length: power_of_two((extent * core.max(least_core)).sqrt()),
            least_core,
            has_cores,
            period,
        };
        let tree = Tree::new(particles, scale, plan.sizes().1);

        let is_direct = plan.is_direct(counts.iter().sum());
        // A point's G must come out as 0 on itself.
        let own = if has_cores || dimensions == 3 { 0.0 } else { libm::log(least_core) };
        let profile = plan.profile(is_direct);
        let units = (dimensions, strength, scale.length);
        let packed = if is_single {
            Packed::Single(Sources::new(pack(&tree, particles, units), blob, profile, own))
        } else {
            Packed::Double(Sources::new(pack(&tree, particles, units), blob, profile, own))
        };
        let mut sum = Self {
            plan: plan.clone(),
            ranks: ranks.clone(),
            root: tree.whole_root(ranks),
            is_direct,
            scale,
            strength,
            total: total / strength,
            tree,
            packed,
            moments: None,
            sample: None,
        };
        sum.moments = (!is_direct || period.is_some()).then(|| Moments::new(&sum));
        sum.sample = (!is_direct).then(|| Sample::new(&sum, &counts));
        sum
    }

    fn terms(&self) -> &Terms {
        let [least, most] = self.root.sizes;
        self.plan.terms(least < most)
    }

    fn direct_rule(&self) -> Rule {
        Rule::Direct {
            opening: libm::pow(0.01 * self.plan.options.tolerance, 1.0 / self.terms().order as f64).min(0.3),
        }
    }

    /// The flow at the particles themselves.
    pub fn at_particles(&self, detail: Detail) -> Induced {
        let mut induced = self.at_own(&self.tree, detail, self.rule(detail));
        induced.error = self.sample.as_ref().map_or(0.0, |sample| sample.error(self, &induced));
        induced
    }

    /// The flow at other particles, at least one. Each rank has its own.
    pub fn at(&self, targets: &[Particle], detail: Detail) -> Induced {
        self.at_own(
            &Tree::new(targets, self.scale, self.plan.sizes().1),
            detail,
            self.rule_for(targets, detail),
        )
    }

    /// The same for targets that every rank has.
    pub(crate) fn at_common(&self, targets: &[Particle], detail: Detail) -> Induced {
        self.add_up(
            &Tree::new(targets, self.scale, self.plan.sizes().1),
            detail,
            self.rule_for(targets, detail),
        )
    }

    /// Each rank gets the sources that its targets need.
    fn at_own(&self, targets: &Tree, detail: Detail, (rule, speed): (Rule, f64)) -> Induced {
        let images = self.images(&targets.whole_root(&self.ranks));
        if self.ranks.is_alone() {
            return self.walk(targets, &images, detail, (rule, speed));
        }
        let essential = self.essential(targets, &images, &self.judge(rule));
        let (mut induced, len) =
            (essential.walk(targets, &images, detail, (rule, speed)), targets.points.len() as f64);
        let [variance, len] = self.ranks.sum([induced.bound.powi(2) * len, len]);
        induced.bound = (variance / len).sqrt();
        induced
    }

    /// Each rank adds what its own sources induce.
    fn add_up(&self, targets: &Tree, detail: Detail, rule: (Rule, f64)) -> Induced {
        let mut induced = self.walk(targets, &self.images(&targets.cells[0]), detail, rule);
        self.ranks.add(&mut induced.values);
        induced
    }

    /// A local series has no terms for the targets' cores unless the sources' cores vary too.
    fn rule_for(&self, targets: &[Particle], detail: Detail) -> (Rule, f64) {
        let (is_unlike, [least, most]) =
            (|target: &Particle| target.core != targets[0].core, self.root.sizes);
        if self.plan.options.blob.is_algebraic()
            && least == most
            && self.ranks.any(targets.iter().any(is_unlike))
        {
            return (Rule::Direct { opening: 0.0 }, 1.0);
        }
        self.rule(detail)
    }

    /// With the sample's mean speed. That and its mean velocity gradient set the errors that are allowed.
    fn rule(&self, detail: Detail) -> (Rule, f64) {
        let Options { dimensions, tolerance, criterion, .. } = self.plan.options;
        let Some(Sample { exact: sample, .. }) = &self.sample else { return (self.direct_rule(), 1.0) };
        let count = sample.rows.len();
        let mean = |value: &dyn Fn(usize) -> f64| {
            (0..count).map(value).sum::<f64>() / (count as f64 * self.velocity_unit())
        };
        // In a flow that cancels at the particles, one of them seen from afar sets the scale.
        let extent = 2.0 * self.root.radius + (2.0 * self.root.sizes[1]).sqrt();
        let least = 0.01 / extent.powi(dimensions as i32 - 1);
        let speed = mean(&|n| sample.velocity(n).length()).max(least);
        let strain = (mean(&|n| norm(sample.gradient(n))) * self.scale.length).max(least / extent);
        let allowed = tolerance * if criterion == Criterion::Adaptive { SLACK } else { 1.0 };
        let gradient = if detail.width(dimensions) == dimensions { f64::INFINITY } else { allowed * strain };
        (Rule::Within { criterion, velocity: allowed * speed, gradient }, speed)
    }

    fn velocity_unit(&self) -> f64 {
        let dimensions = self.plan.options.dimensions;
        self.strength / (full_angle(dimensions) * self.scale.length.powi(dimensions as i32 - 1))
    }

    /// For targets within the cell `theirs`.
    fn images(&self, theirs: &Cell) -> Vec<Image> {
        let ours = &self.root;
        let extent = ours.offset(theirs, 0.0).length()
            + ours.radius
            + theirs.radius
            + (ours.sizes[1] + theirs.sizes[1]).sqrt();
        images::images(self.tree.period, extent, self.plan.options.tolerance)
    }

    fn judge(&self, rule: Rule) -> Judge {
        let Options { dimensions, blob, .. } = self.plan.options;
        let reach = (!blob.is_algebraic()).then_some(self.plan.profile(self.is_direct).reach);
        Judge { rule, dimensions, order: self.terms().order, reach }
    }

    fn walk(&self, targets: &Tree, images: &[Image], detail: Detail, (rule, speed): (Rule, f64)) -> Induced {
        let (dimensions, length) = (self.plan.options.dimensions, self.scale.length);
        let (width, len) = (detail.width(dimensions), targets.points.len());
        let mut values = vec![0.0; width * len];
        let variance = Walk { sum: self, targets, images, judge: self.judge(rule), detail }.run(&mut values);

        // Back to the case's units. ψ gets the constant that a grid would give it.
        let constant = match self.tree.period {
            Some(period) => images::missing_potential(dimensions, images, period, length),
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

/// Frobenius's.
pub(crate) fn norm(matrix: glam::DMat3) -> f64 {
    matrix.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>().sqrt()
}

fn pack<T: Real>(
    tree: &Tree,
    particles: &[Particle],
    (dimensions, strength, length): (usize, f64, f64),
) -> Vec<Record<T>> {
    let mut records = vec![[T::zero(); 8]; particles.len()];
    let (per_strength, per_volume) = (strength.recip(), length.powi(-(dimensions as i32)));
    tree.for_each_leaf(&mut records, |leaf, records| {
        for (n, record) in leaf.points.clone().zip(records) {
            let (offset, particle) =
                (tree.points[n].position - leaf.centre, &particles[tree.points[n].index]);
            let [a, b, c] = (per_strength
                * if dimensions == 2 { DVec3::X * particle.strength.z } else { particle.strength })
            .to_array();
            *record = [offset.x, offset.y, offset.z, tree.sizes[n], a, b, c, particle.volume * per_volume]
                .map(T::of);
        }
    });
    records
}
