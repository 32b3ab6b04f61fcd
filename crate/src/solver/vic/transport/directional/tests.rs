use std::f64::consts::TAU;

use super::*;
use crate::{
    numerics::{
        arithmetic::{random::uniform, real::each_level},
        grid::{Tiling, kernel::plain},
        stepping::runge_kutta::{RK3, Weights},
    },
    solver::vic::transport::{Particles, Seeds},
};

const SHAPE: [usize; 3] = [35, 19, 11];

/// A field whose components are smooth waves of this amplitude.
fn waves(grid: Grid<3>, pieces: [usize; 3], seed: u64, amplitude: f64) -> Field<f64, 3> {
    let mut field = Field::zeros(&Tiling { pieces, ..Tiling::dense(&Default::default(), 0) }.cut(grid), 3);
    let mut cursor = field.cursor();
    for (node, c) in grid.nodes().flat_map(|node| (0..3).map(move |c| (node, c))) {
        let wave = |a: usize| {
            (TAU * (node[a] as f64 / grid.axes[a].len as f64 + uniform(seed, &[a as u64, c as u64]))).sin()
        };
        *field.at_mut(cursor.place(grid.lattice_node(node)), c) = amplitude * (wave(0) + wave(1) * wave(2));
    }
    field.fill_ghosts();
    field
}

fn flow(grid: Grid<3>, pieces: [usize; 3], speed: f64, stream: [f64; 3]) -> Flow<f64, 3> {
    let mut flow = Flow::new(waves(grid, pieces, 1, 1.0), Default::default(), 0.0);
    (flow.velocity, flow.boundaries.advection_velocity) = (waves(grid, pieces, 2, speed), stream);
    flow
}

fn values(field: &Field<f64, 3>) -> Vec<f64> {
    field.values_in(field.patches.whole().index_box()).collect()
}

fn largest_gap(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |most, (a, b)| (a - b).abs().max(most))
}

/// Remeshes along one axis. Each node has its three shifts and then its three strengths.
fn plain_pass(nodes: &[[f64; 6]], axis: usize, kernel: fn(f64) -> f64) -> Vec<[f64; 6]> {
    let (stride, len) = (SHAPE[..axis].iter().product::<usize>(), SHAPE[axis] as i64);
    let (mut sums, mut densities) = (vec![[0.0; 6]; nodes.len()], vec![0.0; nodes.len()]);
    for (n, node) in nodes.iter().enumerate() {
        let own = (n / stride) as i64 % len;
        for step in (-2..=3).map(|k| node[axis].floor() as i64 + k) {
            let (to, weight) = (
                n - own as usize * stride + (own + step).rem_euclid(len) as usize * stride,
                kernel(step as f64 - node[axis]),
            );
            (0..6).for_each(|c| sums[to][c] += weight * node[c]);
            densities[to] += weight;
        }
    }
    sums.iter()
        .zip(densities)
        .map(|(sum, density)| from_fn(|c| if c < 3 { sum[c] / density } else { sum[c] }))
        .collect()
}

#[test]
fn a_deposit_matches_the_plain_passes_on_each_instruction_set() {
    let grid = Grid::of(SHAPE.map(|len| (len, 1.0, true)));
    let stage = Stage {
        weights: Weights { offset: [0.0, 1.0], register: [0.0; 2] },
        dt: 1.0,
        time: 1.0,
        is_first: true,
        is_last: true,
    };
    // At the higher speed, neighbouring lines part by several cells.
    for (kernel, plain, speed) in
        [(GridKernel::M4, plain::m4 as fn(f64) -> f64, 0.2), (GridKernel::M6, plain::m6, 0.9)]
    {
        each_level(3, || {
            let (mut flow, rates) =
                (flow(grid, [1; 3], speed, [-40.3, 7.6, 25.2]), waves(grid, [1; 3], 3, 0.1));
            let (mut cursor, stream) = (rates.cursor(), flow.boundaries.advection_velocity);
            let particle = |node| {
                let place = cursor.place(grid.lattice_node(node));
                from_fn(|c| {
                    if c < 3 {
                        flow.velocity.at(place, c) + stream[c]
                    } else {
                        flow.vorticity.at(place, c - 3) + rates.at(place, c - 3)
                    }
                })
            };
            let expected = (0..3).fold(grid.nodes().map(particle).collect::<Vec<_>>(), |nodes, axis| {
                plain_pass(&nodes, axis, plain)
            });
            Directional::new(kernel, kernel, &flow).carry(stage, &mut flow, rates, 1.0);
            for (node, expected) in grid.nodes().zip(expected) {
                let place = cursor.place(grid.lattice_node(node));
                assert!(
                    (0..3).all(|c| (flow.vorticity.at(place, c) - expected[3 + c]).abs() < 1e-12),
                    "{node:?}"
                );
            }
        });
    }
}

/// The vorticity after a step in a frozen flow, in which a particle's path has a strain of about 0.1.
fn after_a_step(refinement: usize, pieces: [usize; 3], is_directional: bool) -> Vec<f64> {
    let grid = Grid::of(SHAPE.map(|len| (len * refinement, 1.0 / refinement as f64, true)));
    let mut flow = flow(grid, pieces, 0.15, [0.4, -21.0, 30.3]);
    let (mut directional, mut particles) = (
        Directional::new(GridKernel::M6, GridKernel::M6, &flow),
        Particles::new(GridKernel::M6, GridKernel::M6),
    );
    let mut seeds = Seeds::default();
    seeds.select(&flow, [-1.0; 2], &[]);
    particles.seed(&seeds);
    for stage in RK3.stages(0.0, 1.0) {
        let rates = waves(grid, pieces, 3, 0.5);
        if is_directional {
            directional.carry(stage, &mut flow, rates, 1.0);
        } else {
            particles.advance(stage, &mut flow, rates).unwrap();
            particles.deposit(stage, &mut flow, None);
        }
    }
    values(&flow.vorticity)
}

#[test]
fn a_step_agrees_with_that_of_whole_particles_to_the_error_of_the_kernel() {
    // M6* errs by about 1e-3 on a wave of 11 cells, and ripples a lattice with this strain by about as much.
    for refinement in [1, 2] {
        let [whole, directional] =
            [false, true].map(|is_directional| after_a_step(refinement, [1; 3], is_directional));
        let gap = largest_gap(&whole, &directional);
        assert!(gap > 0.0 && gap < 2e-3, "{gap} at {refinement}");
    }
}

#[test]
fn windows_and_threads_change_nothing() {
    let on = |threads, pieces| each_level(threads, || after_a_step(2, pieces, true)).remove(0);
    let alone = on(1, [1; 3]);
    assert!(alone == on(4, [1; 3]));
    assert!(largest_gap(&alone, &on(2, [2, 2, 3])) < 1e-13);
}
