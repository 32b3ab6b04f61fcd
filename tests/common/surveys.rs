//! Synthetic surveys of Gaussian vortices.

use std::f64::consts::TAU;

use wakelab::{Fit, internal::uniform};

/// The worst and the rms of [`Survey::deviations`], over the surveys of `count` vortices with these seeds.
pub fn scatter(count: usize, seeds: std::ops::Range<u64>) -> [f64; 2] {
    let all: Vec<_> = seeds.flat_map(|seed| Survey::random(count, seed).deviations()).collect();
    let worst = all.iter().fold(0.0, |worst, deviation| deviation.abs().max(worst));
    [worst, (all.iter().map(|deviation| deviation * deviation).sum::<f64>() / all.len() as f64).sqrt()]
}

/// x, y, the circulation and the radius.
pub type TrueVortex = [f64; 4];

pub struct Survey {
    pub vortices: Vec<TrueVortex>,
    /// Nodes along x and y, over a field of 12 by 8.
    pub size: [u64; 2],
    /// The standard deviation in each component, over the peak swirl.
    pub noise: f64,
    /// The part of the vectors that is missing.
    pub gaps: f64,
    pub seed: u64,
}

pub fn velocity(vortices: &[TrueVortex], [x, y]: [f64; 2]) -> [f64; 2] {
    vortices.iter().fold([0.0; 2], |[u, v], &[x0, y0, circulation, radius]| {
        let square = ((x - x0).powi(2) + (y - y0).powi(2)).max(1e-12);
        let rate = -circulation * (-square / (radius * radius)).exp_m1() / (TAU * square);
        [u - rate * (y - y0), v + rate * (x - x0)]
    })
}

pub fn normal(seed: u64, [n, c]: [u64; 2]) -> f64 {
    (-2.0 * (1.0 - uniform(seed, &[n, c, 0])).ln()).sqrt() * (TAU * uniform(seed, &[n, c, 1])).cos()
}

pub fn fit(text: &str) -> Fit {
    Fit::new("survey.txt", text.as_bytes(), &Default::default()).unwrap()
}

impl Survey {
    /// A survey of `count` random vortices of either sign, with radii of 3 to 5 cells.
    pub fn random(count: usize, seed: u64) -> Self {
        let vortex = |n: usize| {
            let draw = |c: u64| uniform(seed, &[n as u64, c, 7, 7]);
            let [x, y] = [[-3.5, 1.5], [3.5, 1.5], [-1.2, -1.5], [1.2, -1.5]][n];
            [
                x + draw(0) - 0.5,
                y + draw(1) - 0.5,
                (0.5 + 0.5 * draw(2)) * (draw(3) - 0.5).signum(),
                0.3 + 0.2 * draw(4),
            ]
        };
        Self { vortices: (0..count).map(vortex).collect(), size: [121, 81], noise: 0.05, gaps: 0.2, seed }
    }

    /// The standard deviation of the noise in each component.
    fn sigma(&self) -> f64 {
        let peak =
            self.vortices.iter().map(|[.., circulation, radius]| 0.638 * circulation.abs() / (TAU * radius));
        self.noise * peak.reduce(f64::max).unwrap_or(1.0)
    }

    fn position(&self, n: u64) -> [f64; 2] {
        let [nx, ny] = self.size;
        [12.0 * (n % nx) as f64 / (nx - 1) as f64 - 6.0, 8.0 * (n / nx) as f64 / (ny - 1) as f64 - 4.0]
    }

    fn is_gap(&self, n: u64) -> bool {
        uniform(self.seed, &[n]) < self.gaps
    }

    pub fn text(&self) -> String {
        let ([nx, ny], sigma) = (self.size, self.sigma());
        let row = |n: u64| {
            let [x, y] = self.position(n);
            let [u, v] = velocity(&self.vortices, [x, y]);
            let [u, v] =
                [u + 0.1 + sigma * normal(self.seed, [n, 0]), v - 0.05 + sigma * normal(self.seed, [n, 1])];
            if self.is_gap(n) {
                format!("{x:.5} {y:.5} nan nan\n")
            } else {
                format!("{x:.5} {y:.5} {u:.6} {v:.6}\n")
            }
        };
        "x y u v\n".to_owned() + &(0..nx * ny).map(row).collect::<String>()
    }

    /// The Cramér-Rao bound on the standard error of each number of each vortex, when the drift is unknown too.
    fn standard_errors(&self) -> Vec<f64> {
        let count = 4 * self.vortices.len() + 2;
        let mut information = vec![vec![0.0; count]; count];
        for n in (0..self.size[0] * self.size[1]).filter(|&n| !self.is_gap(n)) {
            let slope = |p: usize| {
                let at = |step: f64| {
                    let mut vortex = self.vortices[p / 4];
                    vortex[p % 4] += step;
                    velocity(&[vortex], self.position(n))
                };
                let (above, below) = (at(1e-5), at(-1e-5));
                [0, 1].map(|c| (above[c] - below[c]) / 2e-5)
            };
            let slopes: Vec<_> = (0..count - 2).map(slope).chain([[1.0, 0.0], [0.0, 1.0]]).collect();
            for (row, a) in information.iter_mut().zip(&slopes) {
                row.iter_mut().zip(&slopes).for_each(|(sum, b)| *sum += a[0] * b[0] + a[1] * b[1]);
            }
        }
        // Gauss-Jordan inversion in place. The matrix is positive definite, so it needs no pivoting.
        for k in 0..count {
            let pivot = std::mem::replace(&mut information[k][k], 1.0);
            let own: Vec<_> = information[k].iter().map(|value| value / pivot).collect();
            for row in &mut information {
                let factor = std::mem::take(&mut row[k]);
                row.iter_mut().zip(&own).for_each(|(value, own)| *value -= factor * own);
            }
            information[k] = own;
        }
        (0..count - 2).map(|p| self.sigma() * information[p][p].sqrt()).collect()
    }

    /// The error in each number of each vortex, in its standard errors. They are infinite for a wrong count.
    pub fn deviations(&self) -> Vec<f64> {
        let (found, errors) = (fit(&self.text()).vortices, self.standard_errors());
        if found.len() != self.vortices.len() {
            return vec![f64::INFINITY];
        }
        let misses = self.vortices.iter().flat_map(|planted| {
            let distance = |[x, y]: [f64; 2]| (x - planted[0]).hypot(y - planted[1]);
            let vortex =
                found.iter().min_by(|a, b| distance(a.position).total_cmp(&distance(b.position))).unwrap();
            let fitted = [vortex.position[0], vortex.position[1], vortex.circulation, vortex.core_radius];
            [0, 1, 2, 3].map(|c| fitted[c] - planted[c])
        });
        misses.zip(errors).map(|(miss, error)| miss / error).collect()
    }

    /// The largest relative error in a circulation or a radius, or in a centre over its radius; 1 for a wrong count.
    #[allow(dead_code, reason = "the validation report measures in standard errors")]
    pub fn error(&self) -> f64 {
        let found = fit(&self.text()).vortices;
        let error = |&[x, y, circulation, radius]: &TrueVortex| {
            let errors = found.iter().map(|vortex| {
                let shift = (vortex.position[0] - x).hypot(vortex.position[1] - y) / radius;
                shift
                    .max((vortex.circulation / circulation - 1.0).abs())
                    .max((vortex.core_radius / radius - 1.0).abs())
            });
            errors.fold(1.0, f64::min)
        };
        if found.len() == self.vortices.len() {
            self.vortices.iter().map(error).fold(0.0, f64::max)
        } else {
            1.0
        }
    }
}
