//! Shares points among ranks along Morton's space-filling curve (Winckelmans 2005 section 6).

use glam::DVec3;

use crate::numerics::{parallel::ranks::Ranks, summation::Particle};

/// The number of bits that each coordinate has in a key.
const BITS: u32 = 21;

/// A curve through a cube, cut into a stretch for each rank.
pub(crate) struct SpaceCurve {
    corner: DVec3,
    per_length: f64,
    /// The key at which each stretch but the first starts.
    cuts: Vec<u64>,
}

impl SpaceCurve {
    /// Cuts the curve so that its stretches hold equal numbers of the points that the ranks have between them.
    pub fn new(ranks: &Ranks, points: impl Iterator<Item = DVec3> + Clone) -> Self {
        let [corner, far] = ranks.bounds(points.clone());
        let per_length = f64::from(1 << BITS) / (far - corner).max_element().max(1e-300);
        let mut curve = Self { corner, per_length, cuts: Vec::new() };
        let mut keys: Vec<_> = points.map(|point| curve.key(point)).collect();
        keys.sort_unstable();
        let [total] = ranks.sum([keys.len() as f64]);
        let targets: Vec<_> = (1..ranks.count()).map(|n| total * n as f64 / ranks.count() as f64).collect();
        curve.cuts = ranks.quantiles(&targets, |cut| keys.partition_point(|&key| key < cut) as f64);
        curve
    }

    /// The rank whose stretch holds a point. A point outside the cube counts as on its surface.
    pub fn owner(&self, point: DVec3) -> usize {
        let key = self.key(point);
        self.cuts.partition_point(|&cut| cut <= key)
    }

    fn key(&self, point: DVec3) -> u64 {
        let cells = ((point - self.corner) * self.per_length)
            .to_array()
            .map(|cell| (cell as u64).min((1 << BITS) - 1));
        (0..3 * BITS).fold(0, |key, bit| key | (cells[bit as usize % 3] >> (bit / 3) & 1) << bit)
    }
}

/// Exchanges particles, so that each rank has an equal and compact share.
pub(crate) fn balance(ranks: &Ranks, particles: Vec<Particle>) -> Vec<Particle> {
    if ranks.is_alone() {
        return particles;
    }
    let curve = SpaceCurve::new(ranks, particles.iter().map(|particle| particle.position));
    let mut lists = vec![Vec::new(); ranks.count()];
    particles.into_iter().for_each(|particle| lists[curve.owner(particle.position)].push(particle.numbers()));
    ranks.exchange(lists).iter().flatten().map(Particle::from_numbers).collect()
}
