//! From particles to the grid (Chatelain 2008 eq 7 and 8).
//!
//! Each thread owns a band of layers across the last axis, and visits the particles that reach it in one fixed order.
//! So there are no atomics, and a node's sum does not depend on where the bands are cut.

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::{
    formation::Formation,
    mesh::Mesh,
    migration::Guests,
    packet::{Lanes, Packet, Seed},
    particles::{GROUP, Particles},
    stencils::{Locator, Stencils},
};
use crate::{
    case::spec::Remeshing,
    numerics::{
        arithmetic::real::{LACKS_PREFETCH, Real, Vector, level, load, prefetch, store},
        grid::{
            Axis, GHOSTS, Grid, LANES,
            differences::masked,
            kernel::{Kernel, M4, M6, Table},
        },
    },
};

impl<T: Real, const D: usize> Particles<T, D> {
    /// Replaces the strengths that the mesh holds with the vorticity that they and the `guests` make on its grid.
    ///
    /// With a `total`, whatever the cutoff and round-off have taken from ∫ω is shared out again, in proportion to |ω|.
    pub fn scatter(
        &self,
        guests: &Guests<T, D>,
        mesh: &mut Mesh<T, D>,
        kernel: Remeshing,
        total: Option<[f64; 3]>,
    ) {
        let (grid, width, locator) = (&mesh.blocks.own, Grid::<D>::CURL, Locator::new(mesh.grid()));
        let refunds = total.map_or([T::zero(); 3], |total| {
            let summaries = || self.summaries.iter().chain(&guests.particles.summaries);
            let sums: [f64; 6] = mesh
                .ranks()
                .sum(std::array::from_fn(|n| summaries().map(|summary| summary.sums[n / 2][n % 2]).sum()));
            std::array::from_fn(|c| {
                let [sum, magnitude] = [sums[2 * c], sums[2 * c + 1]];
                T::of(if magnitude > 0.0 {
                    ((total[c] / grid.cell_volume() - sum) / magnitude).clamp(-1.0, 1.0)
                } else {
                    0.0
                })
            })
        });
        let bands = match rayon::current_num_threads() {
            1 => 1,
            threads => 4 * threads,
        };
        // Particles near a band's edge are visited twice, which in a plane costs as much as their sums.
        let height = grid.extent(D - 1).div_ceil(bands).max(if D == 2 { 24 } else { 4 });
        let swarms = [(self, mesh.vorticity.as_chunks().0), (&guests.particles, &guests.strengths[..])];
        mesh.stream.par_chunks_mut(height * locator.layer(width)).enumerate().for_each(|(n, nodes)| {
            nodes.fill(T::zero());
            let mut band = Band { nodes, start: n * height * locator.layer(width), locator: &locator, refunds, formation: Formation::new() };
            let mut stencils = [Stencils::new(); GROUP];
            let groups = swarms.iter().flat_map(|(swarm, strengths)| {
                swarm.seeds.chunks(GROUP).zip(swarm.packets.chunks(GROUP)).zip(strengths.chunks(GROUP * width)).zip(&swarm.summaries)
            });
            for (((seeds, packets), strengths), summary) in groups {
                if summary.is_occupied() && touches(&grid.axes[D - 1], summary.reach[D - 1], [n * height, (n + 1) * height]) {
                    match kernel {
                        Remeshing::M4 => dispatch!(level(), simd => band.add::<M4, _>(simd, seeds, packets, strengths, &mut stencils)),
                        _ => dispatch!(level(), simd => band.add::<M6, _>(simd, seeds, packets, strengths, &mut stencils)),
                    }
                }
            }
        });
        mesh.blocks.fold(&mut mesh.stream, width);
        std::mem::swap(&mut mesh.stream, &mut mesh.vorticity);
    }
}

/// Whether particles in the lattice cells `low..=high` may reach the stored layers `start..end`.
fn touches(axis: &Axis, [low, high]: [f64; 2], [start, end]: [usize; 2]) -> bool {
    // A particle in the grid's cell c reaches the stored layers c + 1 to c + 2 GHOSTS.
    let (first, last) = (start as i64 - 2 * GHOSTS as i64, end as i64 - 2);
    let (low, span, len) = (low as i64 - axis.first, (high - low) as i64, axis.whole().len as i64);
    let meets = |low: i64| low <= last && low + span >= first;
    if !axis.periodic {
        return meets(low);
    }
    let low = if (0..len).contains(&low) { low } else { low.rem_euclid(len) };
    meets(low) || meets(low - len)
}

/// What one thread writes: whole stored layers, from the index `start` on.
struct Band<'a, T, const D: usize> {
    nodes: &'a mut [T],
    start: usize,
    locator: &'a Locator<T, D>,
    refunds: [T; 3],
    formation: Formation<T, D>,
}

impl<T: Real, const D: usize> Band<'_, T, D> {
    #[inline(always)]
    fn add<K: Kernel, S: Simd>(
        &mut self,
        simd: S,
        seeds: &[Seed<D>],
        packets: &[Packet<T, D>],
        strengths: &[Lanes<T>],
        stencils: &mut [Stencils<T, D>; GROUP],
    ) {
        if K::WIDTH > 4 {
            self.add_runs::<K, S, 3>(simd, seeds, packets, strengths, stencils);
        } else if size_of::<T>() == 4 && Vector::<T, S>::LEN >= 8 {
            // Here a row of eight nodes costs no more than one of four.
            self.add_runs::<K, S, 4>(simd, seeds, packets, strengths, stencils);
        } else {
            self.add_runs::<K, S, 1>(simd, seeds, packets, strengths, stencils);
        }
    }

    /// Takes `N` neighbours at a time where they can share their rows.
    #[inline(always)]
    fn add_runs<K: Kernel, S: Simd, const N: usize>(
        &mut self,
        simd: S,
        seeds: &[Seed<D>],
        packets: &[Packet<T, D>],
        strengths: &[Lanes<T>],
        stencils: &mut [Stencils<T, D>; GROUP],
    ) {
        let (table, width) = (Table::new::<K>(), Grid::<D>::CURL);
        if LACKS_PREFETCH {
            // These loads wait for memory together.
            for packet in packets {
                std::hint::black_box(packet.shift.each_ref().map(|shift| shift[0]));
            }
        }
        // Lane by lane across several packets, since a load that overlaps a recent store would stall; but across few
        // enough that their nodes stay in the first cache.
        let together = if D == 2 { GROUP } else { 2 };
        for start in (0..seeds.len()).step_by(together) {
            let batch = start..seeds.len().min(start + together);
            let mut scattered = 0u32;
            for n in batch.clone() {
                // The shifts and strengths of the next batch. A packet is three times as long as its shift.
                prefetch(simd, &packets[n].shift, together * 3 * D, D);
                prefetch(simd, strengths, (n + together) * width, width);
                if self.formation.place::<K, S>(simd, &table, &seeds[n], &packets[n], self.locator) {
                    self.add_formation::<K, S>(simd, &seeds[n], &strengths[n * width..][..width]);
                    continue;
                }
                scattered |= 1 << n;
                stencils[n - start].place::<K, S>(simd, &table, &seeds[n], &packets[n], self.locator);
                let corner = self.corner(&stencils[n - start], seeds[n].leader());
                Stencils::fetch_ahead::<K, S>(simd, self.nodes, corner, self.locator, width);
            }
            if scattered == 0 {
                continue;
            }
            for first in (0..LANES).step_by(N) {
                for n in batch.clone() {
                    if scattered >> n & 1 == 0 {
                        continue;
                    }
                    let (stencils, strengths) = (&stencils[n - start], &strengths[n * width..][..width]);
                    if N > 1 && stencils.share::<K, N>(&seeds[n], first, self.locator) {
                        self.spread::<K, S, T::X8<S>, N>(simd, &table, stencils, strengths, first);
                        continue;
                    }
                    for lane in first..LANES.min(first + N) {
                        if seeds[n].has(lane) {
                            self.spread::<K, S, K::Row<T, S>, 1>(simd, &table, stencils, strengths, lane);
                        }
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn add_formation<K: Kernel, S: Simd>(&mut self, simd: S, seed: &Seed<D>, strengths: &[Lanes<T>]) {
        let (mut refunded, width) = ([[T::zero(); LANES]; 3], Grid::<D>::CURL);
        let corner = self.formation.corner(self.locator, width).wrapping_sub(self.start);
        Stencils::fetch_ahead::<K, S>(simd, self.nodes, corner, self.locator, width);
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            for c in 0..width {
                let strength =
                    masked::<T, S>(simd, u64::from(seed.mask >> lane), load(simd, &strengths[c], lane));
                store(strength.abs().mul_add(self.refunds[c], strength), &mut refunded[c], lane);
            }
        }
        self.formation.scatter::<K, S>(simd, &refunded, self.locator, (self.nodes, self.start));
    }

    /// Layers before the band wrap round to indices past its end.
    #[inline(always)]
    fn corner(&self, stencils: &Stencils<T, D>, lane: usize) -> usize {
        stencils.corner(lane, Grid::<D>::CURL).wrapping_sub(self.start)
    }

    #[inline(always)]
    fn spread<K: Kernel, S: Simd, V: SimdFloat<S, Element = T>, const N: usize>(
        &mut self,
        simd: S,
        table: &Table<T>,
        stencils: &Stencils<T, D>,
        strengths: &[Lanes<T>],
        first: usize,
    ) {
        let (locator, width, mut corner) = (self.locator, Grid::<D>::CURL, self.corner(stencils, first));
        let mut along = [[V::splat(simd, T::zero()); 3]; N];
        for (lane, along) in (first..).zip(&mut along) {
            let weights: V = stencils.along::<K, S, V>(simd, table, lane, first);
            for (c, along) in along[..width].iter_mut().enumerate() {
                *along = weights * (strengths[c][lane] + self.refunds[c] * strengths[c][lane].abs());
            }
        }
        let (pitch, span, stride) = (locator.pitch(), locator.span::<K>(width, V::LEN), locator.layer(width));
        let field = &mut *self.nodes;
        for layer in 0..K::WIDTH {
            let nodes = field.get_mut(corner..corner.wrapping_add(span));
            corner = corner.wrapping_add(stride);
            let Some(nodes) = nodes else { continue };
            for row in 0..Locator::<T, D>::rows::<K>() {
                let mut weights = [V::splat(simd, T::zero()); N];
                for (lane, weight) in (first..).zip(&mut weights) {
                    *weight = V::splat(simd, stencils.across::<K>(lane, layer, row));
                }
                for c in 0..width {
                    let at = (row * width + c) * pitch;
                    let mut sum: V = load(simd, nodes, at);
                    for (along, weight) in along.iter().zip(weights) {
                        sum = along[c].mul_add(weight, sum);
                    }
                    store(sum, nodes, at);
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
            arithmetic::random::uniform,
            grid::kernel::plain,
            stepping::runge_kutta::{Stage, Weights},
        },
        solver::vic::{particles::Motion, seeds::Seeds},
    };

    /// Each index of a periodic field that a particle reaches, with its weight.
    fn stencil<const D: usize>(
        grid: &Grid<D>,
        width: usize,
        at: [f64; D],
        kernel: fn(f64) -> f64,
    ) -> Vec<(usize, f64)> {
        let entry = |n: i64| {
            let node: [i64; D] =
                std::array::from_fn(|a| at[a].floor() as i64 - 2 + n / 6i64.pow(a as u32) % 6);
            let index = grid.layout(width).index(std::array::from_fn(|a| grid.axes[a].local(node[a])));
            (index, (0..D).map(|a| kernel(node[a] as f64 - at[a])).product())
        };
        (0..6i64.pow(D as u32)).map(entry).collect()
    }

    /// Throws a rough field far across a periodic box, and makes both transfers both ways. Returns the share of the
    /// packets that kept their formation.
    fn check<const D: usize>(
        grid: Grid<D>,
        kernel: Remeshing,
        plain: fn(f64) -> f64,
        threads: usize,
        dt: f64,
    ) -> f64 {
        let (width, pitch) = (Grid::<D>::CURL, grid.extent(0));
        let rough = (0..grid.layout(width).len as u64).map(|n| uniform(4, &[n]) - 0.5);
        let (mut mesh, mut start) =
            (Mesh::new(grid, rough.collect(), Default::default()), (grid, Vec::new()));
        mesh.solve();
        let (mut seeds, mut particles) = (Seeds::default(), Particles::default());
        seeds.select(&mesh, if D == 2 { 0.47 } else { 0.49 });
        assert!((300..grid.nodes().count() * 3 / 4).contains(&seeds.count), "some nodes have no particle");
        particles.launch(&seeds);
        mesh.set_aside(&mut start);
        let motion = |weights, dt, sweep| Motion {
            stage: Stage { weights, dt, time: 0.0, is_first: false, is_last: false },
            sweep,
        };
        let far = std::array::from_fn(|a| [-20.0, 31.0, 7.0][a]);
        particles.advance(
            &mut mesh,
            &start,
            motion(Weights { offset: [0.0, 1.0], register: [0.0; 2] }, dt, far),
            None,
        );

        let keeps = |(seed, packet): &(&Seed<D>, &Packet<f64, D>)| dispatch!(level(), simd => Formation::new().place::<M4, _>(simd, &Table::new::<M4>(), seed, packet, &Locator::new(&grid)));
        let kept = seeds.list.iter().zip(&particles.packets).filter(keeps).count();

        let mut places = Vec::new();
        for (n, (seed, packet)) in seeds.list.iter().zip(&particles.packets).enumerate() {
            for lane in (0..LANES).filter(|&lane| seed.has(lane)) {
                let mut at: [f64; D] =
                    std::array::from_fn(|a| f64::from(seed.node[a]) + packet.shift[a][lane]);
                at[0] += lane as f64;
                places.push((n, lane, at));
            }
        }
        let mut expected = vec![0.0; grid.layout(width).len];
        for (&(n, lane, at), c) in places.iter().flat_map(|place| (0..width).map(move |c| (place, c))) {
            let strength = mesh.vorticity[(n * width + c) * LANES + lane];
            stencil(&grid, width, at, plain)
                .into_iter()
                .for_each(|(index, weight)| expected[index + c * pitch] += weight * strength);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| particles.scatter(&Guests::default(), &mut mesh, kernel, None));
        assert!(
            grid.interior(&mesh.vorticity, width)
                .zip(grid.interior(&expected, width))
                .all(|(a, b)| (a - b).abs() < 1e-12)
        );

        mesh.solve();
        let sample = motion(Weights { offset: [0.0; 2], register: [0.0, 1.0] }, 1.0, [0.0; D]);
        particles.advance(&mut mesh, &start, sample, Some(kernel));
        for (f, (field, width)) in [(&mesh.velocity, D), (&mesh.stream, width)].into_iter().enumerate() {
            for (&(n, lane, at), c) in places.iter().flat_map(|place| (0..width).map(move |c| (place, c))) {
                let sum: f64 = stencil(&grid, width, at, plain)
                    .iter()
                    .map(|(index, weight)| weight * field[index + c * pitch])
                    .sum();
                assert!((particles.packets[n].registers[f][c][lane] - sum).abs() < 1e-11);
            }
        }
        kept as f64 / seeds.list.len() as f64
    }

    #[test]
    fn transfers_match_the_plain_sums() {
        for (kernel, plain) in [(Remeshing::M4, plain::m4 as fn(f64) -> f64), (Remeshing::M6, plain::m6)] {
            // The sweep leaves the particles far apart, about whole cells along every axis or along x, or within cells.
            for (threads, dt) in [(1, 30.0), (3, 30.0), (3, 1.0), (1, 0.5), (3, 0.37)] {
                let kept = [
                    check(Grid::of([(53, 1.0, true), (75, 1.0, true)]), kernel, plain, threads, dt),
                    check(
                        Grid::of([(43, 1.0, true), (8, 1.0, true), (13, 1.0, true)]),
                        kernel,
                        plain,
                        threads,
                        dt,
                    ),
                ];
                assert!(
                    kept.iter().all(|&kept| if dt > 1.0 { kept < 0.1 } else { kept > 0.1 }),
                    "{kept:?} at {dt}"
                );
            }
        }
    }
}
