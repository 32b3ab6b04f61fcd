//! What the solver shows of its state, in the frame where the freestream blows.

use rayon::prelude::*;

use super::{
    Vic,
    mesh::{FLOW, RIM},
    sampler::{Accuracy, Sampler},
};
use crate::{numerics::real::Real, solver::Field};

pub(super) const COLUMNS: [&str; 10] = [
    "energy",
    "enstrophy",
    "peak_vorticity",
    "circulation",
    "impulse_x",
    "impulse_y",
    "angular_impulse",
    "centroid_x",
    "centroid_y",
    "effective_viscosity",
];

impl<T: Real, K> Vic<T, K> {
    /// Where a point in the lattice's frame is now, within the period.
    pub(super) fn in_space(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|a| self.mesh.grid.axes[a].wrap(point[a]) + self.settings.drift[a] * self.time)
    }

    fn node_in_lattice(&self, node: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|a| self.mesh.grid.axes[a].local_position(node[a]))
    }

    fn freestream(&self) -> [f64; 2] {
        [0, 1].map(|a| self.settings.drift[a] + self.settings.sweep[a])
    }

    /// The values of [`COLUMNS`]. The impulses are those after Winckelmans 2005 eq 11.
    pub(super) fn measure(&self) -> [f64; COLUMNS.len()] {
        let (grid, norms) = (&self.mesh.grid, &self.norms);
        let row = |j: usize| {
            let [left, y] = self.in_space(self.node_in_lattice([0, j]));
            let nodes = grid.row(&self.mesh.vorticity, j).iter().enumerate();
            nodes.fold([0.0; 5], |sums, (i, omega)| {
                let (x, omega) = (left + i as f64 * grid.axes[0].spacing, omega.wide());
                let terms = [y, -x, -0.5 * (x * x + y * y), x * omega, y * omega];
                std::array::from_fn(|n| sums[n] + terms[n] * omega)
            })
        };
        let rows: Vec<_> = (0..grid.axes[1].len).into_par_iter().map(row).collect();
        let integral = |n: usize| rows.iter().map(|row| row[n]).sum::<f64>() * grid.cell_volume();
        let weight = (2.0 * norms.enstrophy).max(f64::MIN_POSITIVE);
        [
            norms.energy,
            norms.enstrophy,
            norms.peak,
            norms.circulation,
            integral(0),
            integral(1),
            integral(2),
            integral(3) / weight,
            integral(4) / weight,
            self.effective_viscosity,
        ]
    }

    pub(super) fn flow_at(&self, points: &[[f64; 2]], accuracy: Accuracy) -> Vec<[f64; 3]> {
        let (sampler, [stream_u, stream_v]) = (Sampler::new(&self.mesh), self.freestream());
        let flow = |point: &[f64; 2]| {
            let [u, v, psi] =
                sampler.at([0, 1].map(|a| point[a] - self.settings.drift[a] * self.time), accuracy);
            [u + stream_u, v + stream_v, psi + stream_u * point[1] - stream_v * point[0]]
        };
        points.par_iter().with_min_len(64).map(flow).collect()
    }

    pub(super) fn snapshot(&self) -> Field {
        let (grid, sampler, freestream) = (&self.mesh.grid, Sampler::new(&self.mesh), self.freestream());
        let size = grid.shape();
        let velocity = |n: usize| {
            let node = [n % size[0], n / size[0]];
            let on_rim = (0..2).any(|a| !grid.axes[a].periodic && !(RIM..size[a] - RIM).contains(&node[a]));
            let summed = on_rim.then(|| sampler.summed(self.node_in_lattice(node), Accuracy::Picture));
            [0, 1].map(|a| {
                freestream[a]
                    + summed.map_or(self.mesh.flow[FLOW * grid.index(node) + a].wide(), |flow| flow[a])
            })
        };
        Field {
            time: self.time,
            size,
            origin: self.in_space(self.node_in_lattice([0, 0])),
            spacing: grid.axes.map(|axis| axis.spacing),
            periodic: grid.axes.map(|axis| axis.periodic),
            vorticity: grid.interior(&self.mesh.vorticity).map(|omega| omega.wide()).collect(),
            velocity: (0..size[0] * size[1]).into_par_iter().with_min_len(1024).map(velocity).collect(),
            single_precision: size_of::<T>() == 4,
        }
    }

    /// As they ended the last step; before the first, on their nodes.
    #[cfg(target_arch = "wasm32")]
    pub(super) fn strong_particles(&self, fraction: f64) -> Vec<[f32; 3]> {
        use super::particles::Packet;

        let grid = &self.mesh.grid;
        let mut strong = Vec::new();
        let mut add = |cells: [f64; 2], omega: T| {
            if omega.wide().abs() > fraction * self.norms.peak {
                let [x, y] =
                    self.in_space([0, 1].map(|a| grid.axes[a].origin + cells[a] * grid.axes[a].spacing));
                strong.push([x, y, omega.wide()].map(|value| value as f32));
            }
        };
        for (seed, Packet([along, up, omegas])) in self.particles.seeds.iter().zip(&self.particles.packets) {
            let [i, j] = seed.node.map(f64::from);
            for (lane, &omega) in omegas.iter().enumerate() {
                add([i + lane as f64 + along[lane].wide(), j + up[lane].wide()], omega);
            }
        }
        if self.particles.packets.is_empty() {
            let [x, y] = &grid.axes;
            for (n, &omega) in grid.interior(&self.mesh.vorticity).enumerate() {
                add([x.first as f64 + (n % x.len) as f64, y.first as f64 + (n / x.len) as f64], omega);
            }
        }
        strong
    }
}
