//! From particles to the grid (Chatelain 2008 eq 7 and 8).
//!
//! Each thread owns a band of rows, and visits the particles that reach it in one fixed order. So there are no
//! atomics, and a node's sum does not depend on where the bands are cut.

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::particles::{GROUP, OMEGA, Packet, Particles, Places, Summary};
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
        let bands = 4 * rayon::current_num_threads() - 3;
        let (pitch, height) = (grid.stride(1), grid.extent(1).div_ceil(bands).max(MIN_BAND));
        field.par_chunks_mut(height * pitch).enumerate().for_each(|(n, band)| {
            band.fill(T::zero());
            for (packets, summary) in self.packets.chunks(GROUP).zip(&self.summaries) {
                if touches(&grid.axes[1], summary.reach[1], [n * height, (n + 1) * height]) {
                    dispatch!(level(), simd => scatter_group::<K, T, _>(simd, packets, grid, T::of(refund), n * height, band));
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

#[inline(always)]
fn scatter_group<K: Kernel, T: Real, S: Simd>(
    simd: S,
    packets: &[Packet<T>],
    grid: &Grid<2>,
    refund: T,
    first_row: usize,
    band: &mut [T],
) {
    let pitch = grid.stride(1);
    let mut places = [Places::new(simd, &packets[0], grid); GROUP];
    for (places, packet) in places.iter_mut().zip(packets).skip(1) {
        *places = Places::new(simd, packet, grid);
    }
    // Lane by lane across the packets: a load that overlaps the store just before it would stall.
    for lane in 0..LANES {
        for (packet, places) in packets.iter().zip(&places) {
            if !packet.seed.has(lane) {
                continue;
            }
            let omega = packet.unknowns[OMEGA][lane];
            let across = K::weights(simd, places.fractions[0][lane]) * (omega + refund * omega.abs());
            let up = K::weights(simd, places.fractions[1][lane]);
            let [i, j] = places.corner::<K>(lane);
            // Rows outside the band wrap round to large indices, and are skipped.
            let corner = j.wrapping_sub(first_row).wrapping_mul(pitch).wrapping_add(i);
            for k in 0..K::WIDTH {
                let at = corner.wrapping_add(k * pitch);
                if at < band.len() {
                    store(across.mul_add(up[k], load::<S, K::Row<T, S>>(simd, band, at)), band, at);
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
        for (packet, lane) in
            particles.packets.iter().flat_map(|packet| (0..LANES).map(move |lane| (packet, lane)))
        {
            let birth = [packet.seed.node[0] + lane as i32, packet.seed.node[1]];
            let at = [0, 1].map(|a| f64::from(birth[a]) + packet.unknowns[a][lane]);
            for offset in 0..64 {
                let node = [
                    at[0] as i64 - 4 + offset % 8 + i64::from(at[0] > 0.0),
                    at[1] as i64 - 4 + offset / 8 + i64::from(at[1] > 0.0),
                ];
                let weight = plain(node[0] as f64 - at[0]) * plain(node[1] as f64 - at[1]);
                expected[grid.index([0, 1].map(|a| grid.axes[a].local(node[a])))] +=
                    weight * packet.unknowns[OMEGA][lane];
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
