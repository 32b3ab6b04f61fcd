//! From particles to the grid (Chatelain 2008 eq 7 and 8).
//!
//! Each thread owns a band of rows, and visits the particles that reach it in one fixed order. So there are no
//! atomics, and a node's sum does not depend on where the bands are cut.

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::{
    particles::{GROUP, OMEGA, Packet, Particles, Summary},
    seeds::Seed,
    stencils::{Locator, Stencils},
};
use crate::numerics::{
    ghosts,
    grid::{Axis, GHOSTS, Grid, LANES},
    kernel::Kernel,
    real::{Real, level, load, store},
};

/// Particles near a band's edge are visited twice, so bands are no thinner than this.
const MIN_BAND: usize = 24;

impl<T: Real> Particles<T> {
    /// Replaces `field` with the particles' vorticity.
    ///
    /// With a `circulation`, whatever the cutoff and round-off have taken from it is shared out again, in
    /// proportion to |ω|.
    pub fn scatter<K: Kernel>(&self, grid: &Grid<2>, field: &mut [T], circulation: Option<f64>) {
        let total = |part: fn(&Summary) -> f64| self.summaries.iter().map(part).sum::<f64>();
        let refund = circulation.map_or(0.0, |circulation| {
            (circulation / grid.cell_volume() - total(|s| s.sum))
                / total(|s| s.magnitude).max(f64::MIN_POSITIVE)
        });
        let bands = match rayon::current_num_threads() {
            1 => 1,
            threads => 4 * threads,
        };
        let (pitch, height) = (grid.stride(1), grid.extent(1).div_ceil(bands).max(MIN_BAND));
        let locator = Locator::new(grid);
        field.par_chunks_mut(height * pitch).enumerate().for_each(|(n, nodes)| {
            nodes.fill(T::zero());
            let mut band = Band { nodes, first_row: n * height, locator: &locator, refund: T::of(refund) };
            let mut stencils = [Stencils::new(); GROUP];
            for ((seeds, packets), summary) in
                self.seeds.chunks(GROUP).zip(self.packets.chunks(GROUP)).zip(&self.summaries)
            {
                if touches(&grid.axes[1], summary.reach[1], [n * height, (n + 1) * height]) {
                    dispatch!(level(), simd => band.add::<K, _>(simd, seeds, packets, &mut stencils));
                }
            }
        });
        ghosts::fold(grid, field);
    }
}

/// Whether particles in the lattice cells `low..=high` may reach the stored rows `start..end`.
fn touches(axis: &Axis, [low, high]: [f64; 2], [start, end]: [usize; 2]) -> bool {
    // A particle in the grid's cell c reaches the stored rows c + 1 to c + 2 GHOSTS.
    let (first, last) = (start as i64 - 2 * GHOSTS as i64, end as i64 - 2);
    let (low, span, len) = (low as i64 - axis.first, (high - low) as i64, axis.len as i64);
    let meets = |low: i64| low <= last && low + span >= first;
    if !axis.periodic {
        return meets(low);
    }
    let low = if (0..len).contains(&low) { low } else { low.rem_euclid(len) };
    meets(low) || meets(low - len)
}

/// What one thread writes: the stored rows from `first_row` on.
struct Band<'a, T> {
    nodes: &'a mut [T],
    first_row: usize,
    locator: &'a Locator<T>,
    refund: T,
}

impl<T: Real> Band<'_, T> {
    #[inline(always)]
    fn add<K: Kernel, S: Simd>(
        &mut self,
        simd: S,
        seeds: &[Seed],
        packets: &[Packet<T>],
        stencils: &mut [Stencils<T>; GROUP],
    ) {
        for ((stencils, packet), seed) in stencils.iter_mut().zip(packets).zip(seeds) {
            stencils.place(simd, seed, packet, self.locator);
            let mut strengths = packet.0[OMEGA];
            for omega in &mut strengths {
                *omega += self.refund * omega.abs();
            }
            stencils.weigh::<K, S>(simd, 1, Some(&strengths));
        }
        let (pitch, nodes) = (self.locator.pitch, &mut *self.nodes);
        let (start, span) = (self.first_row * pitch, (K::WIDTH - 1) * pitch + K::Row::<T, S>::LEN);
        // Lane by lane across the packets: a load that overlaps the store just before it would stall.
        for lane in 0..LANES {
            for (stencils, seed) in stencils.iter().zip(seeds) {
                if !seed.has(lane) {
                    continue;
                }
                let across = K::weights(simd, stencils.fractions[0][lane]);
                // Rows before the band wrap round to indices past its end.
                let corner = stencils.corner::<K>(lane, pitch).wrapping_sub(start);
                if let Some(mut rest) = nodes.get_mut(corner..).filter(|rest| rest.len() >= span) {
                    for k in 0..K::WIDTH {
                        store(
                            across.mul_add(
                                stencils.weights[1][k][lane],
                                load::<S, K::Row<T, S>>(simd, rest, 0),
                            ),
                            rest,
                            0,
                        );
                        if k + 1 < K::WIDTH {
                            rest = &mut rest[pitch..];
                        }
                    }
                    continue;
                }
                for k in 0..K::WIDTH {
                    if let Some(row) =
                        nodes.get_mut(corner.wrapping_add(k * pitch)..).filter(|row| !row.is_empty())
                    {
                        store(
                            across
                                .mul_add(stencils.weights[1][k][lane], load::<S, K::Row<T, S>>(simd, row, 0)),
                            row,
                            0,
                        );
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        numerics::{
            kernel::{M4, M6, plain},
            random::uniform,
            runge_kutta::RK3,
        },
        solver::vic::{mesh::Mesh, seeds::Seeds},
    };

    /// Throws a rough field far across a periodic box, and remeshes it both ways.
    fn check<K: Kernel>(plain: fn(f64) -> f64) {
        let grid = Grid::of([(21, 1.0, true), (75, 1.0, true)]);
        let mut mesh = Mesh::new(grid, (0..grid.stored() as u64).map(|n| uniform(4, &[n]) - 0.5).collect());
        mesh.solve(0.01);
        let (mut seeds, mut particles) = (Seeds::default(), Particles::new());
        seeds.select(&mesh, 0.47);
        assert!((300..1200).contains(&seeds.count), "some nodes have no particle");
        particles.advance::<K>(&mesh, Some(&seeds), RK3[0], 9.0, [-20.0, 31.0]);

        let mut expected = vec![0.0; grid.stored()];
        for (n, lane) in (0..seeds.list.len()).flat_map(|n| (0..LANES).map(move |lane| (n, lane))) {
            let (node, packet) = (seeds.list[n].node, &particles.packets[n]);
            let birth = [node[0] + lane as i32, node[1]];
            let at = [0, 1].map(|a| f64::from(birth[a]) + packet.0[a][lane]);
            for offset in 0..64 {
                let node = [
                    at[0] as i64 - 4 + offset % 8 + i64::from(at[0] > 0.0),
                    at[1] as i64 - 4 + offset / 8 + i64::from(at[1] > 0.0),
                ];
                let weight = plain(node[0] as f64 - at[0]) * plain(node[1] as f64 - at[1]);
                expected[grid.index([0, 1].map(|a| grid.axes[a].local(node[a])))] +=
                    weight * packet.0[OMEGA][lane];
            }
        }
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| particles.scatter::<K>(&grid, &mut mesh.vorticity, None));
            assert!(
                grid.interior(&mesh.vorticity)
                    .zip(grid.interior(&expected))
                    .all(|(a, b)| (a - b).abs() < 1e-12)
            );
        }
    }

    #[test]
    fn scatter_matches_the_plain_sum() {
        check::<M4>(plain::m4);
        check::<M6>(plain::m6);
    }
}
