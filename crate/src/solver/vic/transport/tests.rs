use fearless_simd::dispatch;

use super::{formation::Formation, stencils::Locator, *};
use crate::{
    numerics::{
        arithmetic::{
            random::uniform,
            real::{each_level, level},
        },
        grid::{
            Tiling,
            kernel::{M4, Table, plain},
        },
        poisson::padded::ZeroPadding,
        stepping::runge_kutta::Weights,
    },
    solver::vic::velocity::VelocitySolver,
};

/// Each index of a periodic field that a particle reaches, with its weight.
fn stencil<const D: usize>(
    grid: &Grid<D>,
    width: usize,
    at: [f64; D],
    kernel: fn(f64) -> f64,
) -> Vec<(usize, f64)> {
    let entry = |n: i64| {
        let node: [i64; D] = std::array::from_fn(|a| at[a].floor() as i64 - 2 + n / 6i64.pow(a as u32) % 6);
        let index = grid.layout(width).index(std::array::from_fn(|a| grid.axes[a].local(node[a])));
        (index, (0..D).map(|a| kernel(node[a] as f64 - at[a])).product())
    };
    (0..6i64.pow(D as u32)).map(entry).collect()
}

/// Throws a rough field far across a periodic box, and makes both transfers both ways. Returns the share of the
/// packets that kept their formation.
fn check<const D: usize>(grid: Grid<D>, kernel: GridKernel, plain: fn(f64) -> f64, dt: f64) -> f64 {
    let (width, pitch) = (Grid::<D>::CURL, grid.extent(0));
    let rough = (0..grid.layout(width).len as u64).map(|n| uniform(4, &[n]) - 0.5).collect();
    let patches = Tiling::dense(&Default::default(), 0).cut(grid);
    let mut flow = Flow::new(Field::in_buffer(rough, &patches, width), Default::default(), 0.0);
    let mut poisson = VelocitySolver::new(Box::new(ZeroPadding::new(None)));
    poisson.solve(&mut flow);
    let (mut seeds, mut particles) = (Seeds::default(), Particles::new(kernel, kernel));
    seeds.select(&flow, [if D == 2 { 0.47 } else { 0.49 }; 2], &[]);
    assert!((300..grid.nodes().count() * 3 / 4).contains(&seeds.count), "some nodes have no particle");
    particles.seed(&seeds);

    // The stream function stands in for the rates.
    let weights = Weights { offset: [0.0, 1.0], register: [0.0; 2] };
    let (throw, rates) =
        (Stage { weights, dt, time: dt, is_first: true, is_last: false }, flow.stream.take());
    flow.boundaries.advection_velocity = from_fn(|a| [-20.0, 31.0, 7.0][a]);
    particles.advance(throw, &mut flow, rates).unwrap();

    let (seeds, packets) = (&seeds.lists[0], &particles.lists[0].native.packets);
    let (table, locator) = (Table::new::<M4>(), Locator::new(&grid));
    let keeps = |&n: &usize| dispatch!(level(), simd => Formation::new().place::<M4, _>(simd, &table, &seeds[n], &packets[n], &locator));
    let kept = (0..seeds.len()).filter(keeps).count();

    let mut places = Vec::new();
    for (n, (seed, packet)) in seeds.iter().zip(packets).enumerate() {
        for lane in (0..LANES).filter(|&lane| seed.has(lane)) {
            let mut at: [f64; D] = std::array::from_fn(|a| f64::from(seed.node[a]) + packet.shift[a][lane]);
            at[0] += lane as f64;
            places.push((n, lane, at));
        }
    }
    let mut expected = vec![0.0; grid.layout(width).len];
    for (&(n, lane, at), c) in places.iter().flat_map(|place| (0..width).map(move |c| (place, c))) {
        let strength = particles.strengths[(n * width + c) * LANES + lane];
        stencil(&grid, width, at, plain)
            .into_iter()
            .for_each(|(index, weight)| expected[index + c * pitch] += weight * strength);
    }
    particles.deposit(throw, &mut flow, None);
    let expected = Field::in_buffer(expected, &patches, width);
    assert!(flow.vorticity.values().zip(expected.values()).all(|(a, b)| (a - b).abs() < 1e-12));

    poisson.solve(&mut flow);
    let fields = [&flow.velocity, &flow.stream].map(|field| (field.patch(0).field.to_vec(), field.width));
    let weights = Weights { offset: [0.0; 2], register: [0.0, 1.0] };
    let (sample, rates) = (Stage { weights, dt: 1.0, is_first: false, ..throw }, flow.stream.take());
    flow.boundaries.advection_velocity = [0.0; D];
    particles.advance(sample, &mut flow, rates).unwrap();
    for (f, (field, width)) in fields.into_iter().enumerate() {
        for (&(n, lane, at), c) in places.iter().flat_map(|place| (0..width).map(move |c| (place, c))) {
            let sum: f64 = stencil(&grid, width, at, plain)
                .iter()
                .map(|(index, weight)| weight * field[index + c * pitch])
                .sum();
            assert!((particles.lists[0].native.packets[n].registers[f][c][lane] - sum).abs() < 1e-11);
        }
    }
    kept as f64 / seeds.len() as f64
}

#[test]
fn transfers_match_the_plain_sums() {
    for (kernel, plain) in [(GridKernel::M4, plain::m4 as fn(f64) -> f64), (GridKernel::M6, plain::m6)] {
        // The throw leaves the particles far apart, about whole cells along every axis or along x, or within cells.
        for (threads, dt) in [(1, 30.0), (3, 30.0), (3, 1.0), (1, 0.5), (3, 0.37)] {
            let kept = each_level(threads, || {
                [
                    check(Grid::of([(53, 1.0, true), (75, 1.0, true)]), kernel, plain, dt),
                    check(Grid::of([(43, 1.0, true), (8, 1.0, true), (13, 1.0, true)]), kernel, plain, dt),
                ]
            })
            .concat();
            assert!(
                kept.iter().all(|&kept| if dt > 1.0 { kept < 0.1 } else { kept > 0.1 }),
                "{kept:?} at {dt}"
            );
        }
    }
}
