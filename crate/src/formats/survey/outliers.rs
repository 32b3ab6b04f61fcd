//! Finds the outliers (spurious vectors) that a survey's own flags have missed.

use std::collections::VecDeque;

use glam::DVec2;

use super::Survey;
use crate::numerics::arithmetic::statistics::median;

/// A vector counts as smooth if it differs from its neighbours by at most this multiple of the survey's median
/// difference.
const SMOOTH_LIMIT: f64 = 3.0;

/// A doubtful vector is accepted within this multiple of the spread of the trusted vectors round it. The factor is 2
/// because the swirl of a core of half a cell doubles between the surrounding nodes and the nearest one.
const MAX_JUMP: f64 = 2.0;

/// The median and the median absolute deviation.
fn spread(values: &mut [f64]) -> (f64, f64) {
    let middle = median(values);
    values.iter_mut().for_each(|value| *value = (*value - middle).abs());
    (middle, median(values))
}

impl Survey {
    /// Masks the outliers, and returns how many there were.
    pub fn mask_outliers(&mut self) -> usize {
        let valid = self.velocity.iter().flatten().count();
        self.mask_unconnected();
        self.apply_median_test();
        valid - self.velocity.iter().flatten().count()
    }

    /// Masks the vector that was measured at a position, and returns whether it was valid.
    pub fn mask_at(&mut self, position: [f64; 2]) -> bool {
        if !self.scattered.is_empty() {
            return self.scattered.extract_if(.., |sample| sample.position == position).count() > 0;
        }
        let [i, j] = [0, 1].map(|a| self.axes[a].partition_point(|&x| x < position[a]));
        self.velocity[j * self.axes[0].len() + i].take().is_some()
    }

    /// Masks the vectors that cannot be reached from the smooth flow in plausible steps. The median test misses them
    /// when their neighbours are outliers too, as along a border, or are missing, as in a masked core.
    fn mask_unconnected(&mut self) {
        let roughness: Vec<_> = (0..self.velocity.len()).map(|n| self.roughness(n)).collect();
        let mut known: Vec<_> = roughness.iter().flatten().copied().collect();
        if known.is_empty() {
            return;
        }
        let tolerance = SMOOTH_LIMIT * median(&mut known);
        let is_smooth =
            |n: usize| roughness[n].is_some_and(|rough| rough <= tolerance || self.is_nearly_linear(n));
        let smooth: Vec<_> = (0..roughness.len()).map(is_smooth).collect();
        // An outlier may look smooth by chance, and trusting it would let in all those round it.
        let has_smooth_neighbours = |n: usize| {
            let valid = || self.neighbours(n, 1).filter(|&m| self.velocity[m].is_some());
            smooth[n] && 4 * valid().filter(|&m| smooth[m]).count() >= 3 * valid().count()
        };
        let mut trusted: Vec<_> = (0..smooth.len()).map(has_smooth_neighbours).collect();
        if 10 * trusted.iter().filter(|&&is_trusted| is_trusted).count() < known.len() {
            return;
        }
        let doubtful = |trusted: &[bool], n: usize| !trusted[n] && self.velocity[n].is_some();
        let mut pending: VecDeque<_> = (0..trusted.len()).filter(|&n| doubtful(&trusted, n)).collect();
        let whole = self.velocity_bounds(&mut (0..trusted.len()).filter(|&n| trusted[n]), 1);
        while let Some(n) = pending.pop_front() {
            let Some(velocity) = self.vector(n).filter(|_| !trusted[n]) else { continue };
            let near = [2, 4].into_iter().find_map(|reach| {
                self.velocity_bounds(&mut self.neighbours(n, reach).filter(|&m| trusted[m]), 6)
            });
            if near
                .or(whole)
                .is_some_and(|(centre, radius)| velocity.distance(centre) <= MAX_JUMP * radius + tolerance)
            {
                trusted[n] = true;
                pending.extend(self.neighbours(n, 2).filter(|&m| doubtful(&trusted, m)));
            }
        }
        self.velocity
            .iter_mut()
            .zip(trusted)
            .for_each(|(velocity, is_trusted)| *velocity = velocity.filter(|_| is_trusted));
    }

    fn vector(&self, n: usize) -> Option<DVec2> {
        self.velocity[n].map(DVec2::from)
    }

    /// The median difference between a vector and its neighbours, if it has three.
    fn roughness(&self, n: usize) -> Option<f64> {
        let (own, mut differences, mut count) = (self.vector(n)?, [0.0; 8], 0);
        for other in self.neighbours(n, 1).filter_map(|m| self.vector(m)) {
            differences[count] = own.distance(other);
            count += 1;
        }
        (count >= 3).then(|| median(&mut differences[..count]))
    }

    /// Whether the second differences are small compared with the first, along the four lines through a node. That
    /// holds for a steep flow that the survey resolves, and for about one in a thousand random vectors.
    fn is_nearly_linear(&self, n: usize) -> bool {
        let ring: Vec<_> = self.neighbours(n, 1).filter_map(|m| self.vector(m)).collect();
        let (Some(own), 8) = (self.vector(n), ring.len()) else { return false };
        let largest = |size: &dyn Fn(DVec2, DVec2) -> f64| {
            (0..4).map(|k| size(ring[k], ring[7 - k])).fold(0.0, f64::max)
        };
        largest(&|a, b| (a + b - 2.0 * own).length()) < 0.5 * largest(&|a, b| a.distance(b))
    }

    /// The centre and the half diagonal of the box that bounds the velocities at these nodes, if at least `min_count`
    /// are valid.
    fn velocity_bounds(
        &self,
        nodes: &mut dyn Iterator<Item = usize>,
        min_count: usize,
    ) -> Option<(DVec2, f64)> {
        let widen =
            |(low, high, count): (DVec2, DVec2, usize), u: DVec2| (low.min(u), high.max(u), count + 1);
        let (low, high, count) =
            nodes.filter_map(|n| self.vector(n)).fold((DVec2::MAX, DVec2::MIN, 0), widen);
        (count >= min_count).then(|| (low.midpoint(high), 0.5 * low.distance(high)))
    }

    /// The normalised median test (Westerweel and Scarano, Exp. Fluids 39, 2005).
    fn apply_median_test(&mut self) {
        const THRESHOLD: f64 = 3.0;
        // Each pass removes the worst members of a cluster of outliers.
        const PASSES: usize = 4;
        // The paper's noise level is 0.1 pixel. The units are unknown here, so a fraction of the field's spread
        // replaces it.
        let component = |c: usize| self.velocity.iter().flatten().map(|vector| vector[c]).collect::<Vec<_>>();
        let noise = 0.05 * (spread(&mut component(0)).1 + spread(&mut component(1)).1);
        let mut near = Vec::new();
        for _ in 0..PASSES {
            let mut is_outlier = |n: usize, c: usize| {
                let Some(value) = self.velocity[n].map(|vector| vector[c]) else { return false };
                near.clear();
                near.extend(self.neighbours(n, 1).filter_map(|m| Some(self.velocity[m]?[c])));
                // Only an extreme counts: beside an edge or a gap, a plain gradient would fail the test.
                let is_extreme =
                    near.iter().all(|&other| other < value) || near.iter().all(|&other| other > value);
                near.len() >= 5 && is_extreme && {
                    let (middle, scatter) = spread(&mut near);
                    (value - middle).abs() > THRESHOLD * (scatter + noise)
                        && !(0..2).all(|axis| self.follows_curve(n, c, axis, 0.5 * (value - middle).abs()))
                }
            };
            let outliers: Vec<_> =
                (0..self.velocity.len()).filter(|&n| is_outlier(n, 0) || is_outlier(n, 1)).collect();
            if outliers.is_empty() {
                break;
            }
            outliers.iter().for_each(|&n| self.velocity[n] = None);
        }
    }

    /// Whether a component at node `n` is within `tolerance` of the cubic through its nearest neighbours along an axis.
    ///
    /// A smooth maximum stands out from the median just as an outlier does, but only the maximum passes this test.
    fn follows_curve(&self, n: usize, component: usize, axis: usize, tolerance: f64) -> bool {
        let (nx, line) = (self.axes[0].len(), &self.axes[axis]);
        let (own, stride) = if axis == 0 { (n % nx, 1) } else { (n / nx, nx) };
        let known =
            |i: usize| Some([*line.get(i)?, self.velocity[n + i * stride - own * stride]?[component]]);
        let steps = [-1, 1, -2, 2, -3, 3, -4, 4].into_iter();
        let points: Vec<_> = steps.filter_map(|step| known(own.checked_add_signed(step)?)).take(4).collect();
        let term = |&[x, value]: &[f64; 2]| {
            let others = points.iter().filter(|other| other[0] != x);
            value * others.map(|other| (line[own] - other[0]) / (x - other[0])).product::<f64>()
        };
        points.len() == 4
            && known(own)
                .is_some_and(|[_, value]| (points.iter().map(term).sum::<f64>() - value).abs() < tolerance)
    }
}
