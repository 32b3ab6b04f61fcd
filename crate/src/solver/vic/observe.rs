//! What the solver shows of its state, in the frame where the freestream blows.

use std::ops::Range;

use rayon::prelude::*;

use super::{
    Vic,
    ground::UNDER,
    sampler::{Accuracy, Sampler},
    wind::Wind,
};
use crate::{
    case::spec::padded,
    numerics::{
        arithmetic::real::Real,
        grid::{Grid, differences::REACH, uniform::UniformGrid},
    },
    solver::{
        Particle, Profile, Wall,
        view::{GridLayout, GridView, ParticleView, PlaneView},
    },
};

impl<T: Real, const D: usize> Vic<T, D> {
    /// Where a point in the lattice's frame is now, within the period.
    pub(super) fn in_space(&self, point: [f64; D]) -> [f64; D] {
        std::array::from_fn(|a| self.mesh.grid().axes[a].wrap(point[a]) + self.settings.drift[a] * self.time)
    }

    pub(super) fn node_in_space(&self, node: [usize; D]) -> [f64; D] {
        self.in_space(std::array::from_fn(|a| self.mesh.grid().axes[a].local_position(node[a])))
    }

    fn in_lattice(&self, point: &[f64]) -> [f64; D] {
        std::array::from_fn(|a| point[a] - self.settings.drift[a] * self.time)
    }

    fn with_freestream(&self, velocity: [f64; D]) -> [f64; D] {
        std::array::from_fn(|a| velocity[a] + (self.settings.drift[a] + self.settings.sweep[a]))
    }

    pub(super) fn velocities(&self, points: &[[f64; 3]], accuracy: Accuracy) -> Vec<[f64; 3]> {
        let sampler = Sampler::new(&self.mesh);
        let share = |point: &[f64; 3]| sampler.velocity(self.in_lattice(point), accuracy);
        let mut induced: Vec<_> = points.par_iter().with_min_len(64).map(share).collect();
        self.mesh.ranks().add(induced.as_flattened_mut());
        induced.into_iter().map(|velocity| padded(&self.with_freestream(velocity))).collect()
    }

    pub(super) fn stream_at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        let (sampler, wind) = (Sampler::new(&self.mesh), self.with_freestream([0.0; D]));
        let stream = |point: &[f64; 2]| {
            let height =
                self.settings.surroundings.ground.map_or(point[1], |ground| point[1].max(ground.height));
            sampler.stream_function(self.in_lattice(point)) + wind[0] * height - wind[1] * point[0]
        };
        points.par_iter().with_min_len(64).map(stream).collect()
    }

    /// The whole grid's nodes that are shown. At the others the velocity is not known, or they are under the ground.
    fn shown(&self, a: usize) -> Range<usize> {
        let axis = self.mesh.blocks.whole.axes[a];
        let rim = if axis.periodic { 0 } else { REACH };
        (if a == D - 1 && self.settings.room.has_ground { UNDER } else { rim })..axis.len - rim
    }

    /// Those in this block, by its own numbers. The next block's first layer is among them, to leave no gap.
    fn own_shown(&self, a: usize) -> Range<usize> {
        let (Range { start, end }, axis) = (self.shown(a), self.mesh.grid().axes[a]);
        start.saturating_sub(axis.beyond[0])..(end - axis.beyond[0]).min(axis.len + 1)
    }

    /// The vectors of a field along a row of [`GridView::layout`].
    fn row<'a>(
        &self,
        field: &'a [T],
        width: usize,
        [j, k]: [usize; 2],
    ) -> impl Iterator<Item = [f64; 3]> + use<'a, T, D> {
        let layout = self.mesh.grid().layout(width);
        let start = layout.index(std::array::from_fn(|a| self.own_shown(a).start + [0, j, k][a]));
        (start..start + self.shown(0).len()).map(move |at| {
            std::array::from_fn(|c| if c < width { field[at + c * layout.pitch].wide() } else { 0.0 })
        })
    }

    /// The position and the vorticity (in space, its magnitude) as they ended the last step; before the first, on nodes.
    pub(super) fn strong_particles(&self, fraction: f64) -> Vec<[f32; 4]> {
        use crate::numerics::grid::LANES;

        let (packets, moved) = (&self.particles.packets, !self.particles.packets.is_empty());
        let (seeds, grid, start) = if moved {
            (&self.particles.seeds, &self.before.0, &self.before.1)
        } else {
            (&self.seeds.list, self.mesh.grid(), &self.mesh.vorticity)
        };
        let (layout, mut strong) = (grid.layout(Grid::<D>::CURL), Vec::new());
        for (n, seed) in seeds.iter().enumerate() {
            let (packet, at) = (packets.get(n), layout.index(seed.on(grid)));
            for lane in (0..LANES).filter(|&lane| seed.has(lane)) {
                let omega = |c: usize| {
                    start[at + c * layout.pitch + lane].wide()
                        + packet.map_or(0.0, |packet| packet.registers[1][c][lane].wide())
                };
                let strength =
                    if D == 2 { omega(0) } else { (0..D).map(|c| omega(c).powi(2)).sum::<f64>().sqrt() };
                if strength.abs() > fraction * self.norms.peak {
                    let coordinate = |a: usize| {
                        let node = i64::from(seed.node[a]) + if a == 0 { lane as i64 } else { 0 };
                        grid.axes[a].position(node)
                            + packet.map_or(0.0, |packet| packet.shift[a][lane].wide()) * grid.axes[a].spacing
                    };
                    let [x, y, z] = padded(&self.in_space(std::array::from_fn(coordinate)));
                    strong.push([x, y, z, strength].map(|value| value as f32));
                }
            }
        }
        strong
    }
}

impl<T: Real, const D: usize> ParticleView for Vic<T, D> {
    fn memory_in_use(&self) -> f64 {
        self.settings.room.of_grid::<T, D>(&self.mesh.blocks.whole).bytes
    }

    fn mesh_free(&self) -> Vec<Particle> {
        Vec::new()
    }

    fn stronger_than(&self, fraction: f64) -> Vec<[f32; 4]> {
        self.strong_particles(fraction)
    }
}

impl<T: Real, const D: usize> PlaneView for Vic<T, D> {
    fn walls(&self) -> Vec<Wall> {
        if D == 2 { self.plane_walls() } else { Vec::new() }
    }

    fn profiles(&self) -> Vec<Profile> {
        Vec::new()
    }

    fn tracers(&self) -> Vec<[f64; 2]> {
        self.tracers.positions().map(|point| self.in_space(point)).map(|point| [point[0], point[1]]).collect()
    }
}

impl<T: Real, const D: usize> GridView for Vic<T, D> {
    fn layout(&self) -> GridLayout {
        let (axes, rim) = (&self.mesh.grid().axes, std::array::from_fn(|a| self.own_shown(a).start));
        let each = |none: usize, value: &dyn Fn(usize) -> usize| {
            std::array::from_fn(|a| if a < D { value(a) } else { none })
        };
        GridLayout {
            grid: UniformGrid {
                size: each(1, &|a| self.own_shown(a).len()),
                origin: padded(&self.node_in_space(rim)),
                spacing: padded(&axes.map(|axis| axis.spacing)),
                periodic: std::array::from_fn(|a| a < D && axes[a].periodic),
            },
            offset: each(0, &|a| axes[a].beyond[0] + rim[a] - self.shown(a).start),
            is_single_precision: size_of::<T>() == 4,
        }
    }

    fn stream_function_at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        if D == 2 { self.stream_at(points) } else { Vec::new() }
    }

    fn bounded_stream_function(&self) -> Option<&[f64]> {
        None
    }

    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        let axis = &self.mesh.grid().axes[D - 1];
        let layer = |wind: Wind| {
            wind.vorticity::<D>(
                axis,
                axis.first + (self.own_shown(D - 1).start + row[D - 2]) as i64,
                self.time,
            )
        };
        let wind = self.mesh.wind().map_or([0.0; 3], layer);
        self.row(&self.mesh.vorticity, Grid::<D>::CURL, row)
            .map(
                |omega| {
                    if D == 2 {
                        [0.0, 0.0, omega[0] + wind[0]]
                    } else {
                        [0, 1, 2].map(|c| omega[c] + wind[c])
                    }
                },
            )
            .collect()
    }

    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        let wind = padded(&self.with_freestream([0.0; D]));
        self.row(&self.mesh.velocity, D, row)
            .map(|velocity| [0, 1, 2].map(|a| velocity[a] + wind[a]))
            .collect()
    }
}
