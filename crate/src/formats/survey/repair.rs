//! Cleans a survey for differentiation: takes out wild vectors, fills the gaps and drops the noise.

use super::Survey;

/// The neighbours of node `n` on a grid `nx` wide, diagonal ones included.
fn neighbours(n: usize, nx: usize, len: usize) -> impl Iterator<Item = usize> {
    let (i, j) = (n % nx, n / nx);
    let rows = j.saturating_sub(1)..(j + 2).min(len / nx);
    rows.flat_map(move |j| (i.saturating_sub(1)..(i + 2).min(nx)).map(move |i| j * nx + i))
        .filter(move |&m| m != n)
}

fn median(values: &mut [f64]) -> f64 {
    let len = values.len();
    let (below, &mut upper, _) = values.select_nth_unstable_by(len / 2, f64::total_cmp);
    if len % 2 == 1 { upper } else { 0.5 * (upper + below.iter().copied().fold(f64::MIN, f64::max)) }
}

/// The median, and the median distance from it.
pub(crate) fn spread(values: &mut [f64]) -> (f64, f64) {
    let middle = median(values);
    values.iter_mut().for_each(|value| *value = (*value - middle).abs());
    (middle, median(values))
}

impl Survey {
    /// Masks the vectors that fail the normalised median test (Westerweel and Scarano, Exp. Fluids 39, 2005), and
    /// returns how many did.
    pub fn mask_outliers(&mut self) -> usize {
        const THRESHOLD: f64 = 3.0;
        // A cluster of wild vectors is taken apart from its worst member down.
        const PASSES: usize = 4;
        let (nx, len, valid) =
            (self.axes[0].len(), self.velocity.len(), self.velocity.iter().flatten().count());
        // The test's noise level is 0.1 pixel. In unknown units, a fraction of the field's spread stands for it.
        let component = |c: usize| self.velocity.iter().flatten().map(|vector| vector[c]).collect::<Vec<_>>();
        let noise = 0.05 * (spread(&mut component(0)).1 + spread(&mut component(1)).1);
        let mut near = Vec::new();
        for _ in 0..PASSES {
            let mut is_wild = |n: usize, c: usize| {
                let Some(value) = self.velocity[n].map(|vector| vector[c]) else { return false };
                near.clear();
                near.extend(neighbours(n, nx, len).filter_map(|m| Some(self.velocity[m]?[c])));
                // Only an extreme counts: beside an edge or a gap, a plain gradient would fail the test.
                let is_extreme =
                    near.iter().all(|&other| other < value) || near.iter().all(|&other| other > value);
                near.len() >= 5 && is_extreme && {
                    let (middle, scatter) = spread(&mut near);
                    (value - middle).abs() > THRESHOLD * (scatter + noise)
                        && !(0..2).all(|axis| self.follows_curve(n, c, axis, 0.5 * (value - middle).abs()))
                }
            };
            let wild: Vec<_> = (0..len).filter(|&n| is_wild(n, 0) || is_wild(n, 1)).collect();
            if wild.is_empty() {
                break;
            }
            wild.iter().for_each(|&n| self.velocity[n] = None);
        }
        valid - self.velocity.iter().flatten().count()
    }

    /// Whether a component at node `n` is within `tolerance` of the cubic through its nearest neighbours along an axis.
    ///
    /// The crest of a smooth field stands out from the median as a wild vector does, but only the crest passes this.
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

    /// Repeats the first nodes one `period` on along an axis, if the grid stops a cell short of them.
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

    /// Fills the holes smoothly. A gap that is open to the border is only lined, one node deep: beyond that nothing
    /// is known. The circulation round a hole does not depend on how it is filled.
    pub fn fill_gaps(&mut self) {
        const SWEEPS: usize = 100;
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

        // Inwards from the rims, so that each gap has a neighbour with a value by its turn.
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
        for &n in (0..SWEEPS).flat_map(|_| &gaps) {
            let [u, v, count] = neighbours(n, nx, len)
                .filter_map(|m| field[m])
                .fold([0.0; 3], |[u, v, count], near| [u + near[0], v + near[1], count + 1.0]);
            field[n] = Some([u / count, v / count]);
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
        let least = floor * median(&mut sizes) / 0.6745;
        let is_strong = |m: usize| vorticity[m].is_some_and(|omega| omega.abs() >= least);
        (0..len).filter(|&n| !around(n).any(is_strong) && circulations[n].take().is_some()).count()
    }
}
