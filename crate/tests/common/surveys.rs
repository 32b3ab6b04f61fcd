//! Synthetic surveys of Gaussian vortices.

use std::f64::consts::TAU;

use wakelab::{Fit, internal::uniform};

/// x, y, the circulation and the radius.
pub type Planted = [f64; 4];

pub struct Survey {
    pub vortices: Vec<Planted>,
    /// Nodes along x and y, over a field of 12 by 8.
    pub size: [u64; 2],
    /// The standard deviation in each component, over the peak swirl.
    pub noise: f64,
    /// The part of the vectors that is missing.
    pub gaps: f64,
    pub seed: u64,
}

pub fn velocity(vortices: &[Planted], [x, y]: [f64; 2]) -> [f64; 2] {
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
    /// So many vortices of either sign, at random, with radii of 3 to 5 cells.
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

    pub fn text(&self) -> String {
        let peak =
            self.vortices.iter().map(|[.., circulation, radius]| 0.638 * circulation.abs() / (TAU * radius));
        let ([nx, ny], sigma) = (self.size, self.noise * peak.reduce(f64::max).unwrap_or(1.0));
        let row = |n: u64| {
            let (x, y) = (
                12.0 * (n % nx) as f64 / (nx - 1) as f64 - 6.0,
                8.0 * (n / nx) as f64 / (ny - 1) as f64 - 4.0,
            );
            let [u, v] = velocity(&self.vortices, [x, y]);
            let [u, v] =
                [u + 0.1 + sigma * normal(self.seed, [n, 0]), v - 0.05 + sigma * normal(self.seed, [n, 1])];
            if uniform(self.seed, &[n]) < self.gaps {
                format!("{x:.5} {y:.5} nan nan\n")
            } else {
                format!("{x:.5} {y:.5} {u:.6} {v:.6}\n")
            }
        };
        "x y u v\n".to_owned() + &(0..nx * ny).map(row).collect::<String>()
    }

    /// The largest relative error in a circulation or a radius, or in a centre over its radius; 1 for a wrong count.
    pub fn error(&self) -> f64 {
        let found = fit(&self.text()).vortices;
        let error = |&[x, y, circulation, radius]: &Planted| {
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
