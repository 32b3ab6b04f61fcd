//! Cleans a survey for differentiation: fills the gaps and drops the noise.

use super::{Survey, window};
use crate::numerics::arithmetic::statistics::median;

fn neighbours(n: usize, nx: usize, len: usize) -> impl Iterator<Item = usize> {
    window(n, 1, nx, len)
}

impl Survey {
    /// Appends the periodic image of the first grid line along an axis, if the grid stops one cell short of it.
    pub fn close_period(&mut self, axis: usize, period: f64) {
        let (line, nx) = (&self.axes[axis], self.axes[0].len());
        let cell = line.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        let image = line[0] + period;
        if !(0.01 * cell..1.5 * cell).contains(&(image - line[line.len() - 1])) {
            return;
        }
        self.axes[axis].push(image);
        if axis == 0 {
            self.velocity =
                self.velocity.chunks(nx).flat_map(|row| row.iter().chain(&row[..1])).copied().collect();
        } else {
            self.velocity.extend_from_within(..nx);
        }
        self.axial.clear();
    }

    /// Fills holes by repeated averaging of neighbours. A gap that is open to the border is filled only one node deep,
    /// because nothing is known beyond that. The circulation round a hole does not depend on how it is filled.
    pub fn fill_gaps(&mut self) {
        const MAX_SWEEPS: usize = 100;
        /// The change, relative to the largest speed, at which the averaging stops. Few surveys have more digits.
        const TOLERANCE: f64 = 1e-7;
        let (nx, field) = (self.axes[0].len(), &mut self.velocity);
        let len = field.len();
        let is_remote = |n: usize| field[n].is_none() && neighbours(n, nx, len).all(|m| field[m].is_none());
        let mut outside = vec![false; len];
        let mut pending: Vec<_> = (0..len).filter(|&n| neighbours(n, nx, len).count() < 8).collect();
        while let Some(n) = pending.pop() {
            if !outside[n] && is_remote(n) {
                outside[n] = true;
                pending.extend(neighbours(n, nx, len));
            }
        }

        // Order the gaps from the rims inwards, so that each has a neighbour with a value when its turn comes.
        let mut queued: Vec<_> = (0..len).map(|n| field[n].is_none() && !is_remote(n)).collect();
        let mut gaps: Vec<_> = (0..len).filter(|&n| queued[n]).collect();
        let mut next = 0;
        while let Some(&n) = gaps.get(next) {
            gaps.extend(
                neighbours(n, nx, len).filter(|&m| {
                    field[m].is_none() && !outside[m] && !std::mem::replace(&mut queued[m], true)
                }),
            );
            next += 1;
        }
        let tolerance =
            TOLERANCE * field.iter().flatten().fold(0.0, |most, [u, v]| (u.abs() + v.abs()).max(most));
        for _ in 0..MAX_SWEEPS {
            let mut has_converged = true;
            for &n in &gaps {
                let [u, v, count] = neighbours(n, nx, len)
                    .filter_map(|m| field[m])
                    .fold([0.0; 3], |[u, v, count], near| [u + near[0], v + near[1], count + 1.0]);
                let (u, v) = (u / count, v / count);
                has_converged &= field[n]
                    .replace([u, v])
                    .is_some_and(|old| (u - old[0]).abs() + (v - old[1]).abs() <= tolerance);
            }
            if has_converged {
                break;
            }
        }
    }

    /// Empties the cells whose surroundings have less vorticity than `floor` times the noise, and returns how many.
    pub fn drop_noise(&self, circulations: &mut [Option<f64>], floor: f64) -> usize {
        let (nx, len) = (self.axes[0].len() - 1, circulations.len());
        let around = |n: usize| neighbours(n, nx, len).chain([n]);
        let smoothed = |n: usize| {
            let known = around(n).filter_map(|m| Some([circulations[m]?, self.cell_area(m)]));
            let [circulation, area] = known.fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d]);
            circulations[n].map(|_| circulation / area)
        };
        let vorticity: Vec<_> = (0..len).map(smoothed).collect();
        let mut sizes: Vec<_> = vorticity.iter().flatten().map(|omega| omega.abs()).collect();
        if sizes.is_empty() {
            return 0;
        }
        // The median of |x| is 0.6745 standard deviations.
        let threshold = floor * median(&mut sizes) / 0.6745;
        let is_strong = |m: usize| vorticity[m].is_some_and(|omega| omega.abs() >= threshold);
        (0..len).filter(|&n| !around(n).any(is_strong) && circulations[n].take().is_some()).count()
    }
}
