use std::array::from_fn;

use super::*;
use crate::numerics::{
    arithmetic::random::uniform,
    grid::{
        IndexBox, Tiling,
        cover::{Cover, Demand},
    },
    poisson::{DenseSolver, padded::ZeroPadding},
};

const PARITIES: [f64; 3] = [-1.0, -1.0, 1.0];

/// A Gaussian of this many cells has 1e-17 of its peak at the shortest wave, so the grid's own error is no matter.
const RADIUS: f64 = 4.0;
const HALF_WIDTH: i64 = 22;

/// The nodes under a ground.
const UNDER: usize = 7;

/// Blobs of random strength at random places, on patches that hold just them.
fn blobs<T: Real, const D: usize>(whole: Grid<D>, count: u64, has_ground: bool) -> Field<T, D> {
    let place = |n: u64| -> [f64; D] {
        from_fn(|a| {
            let margin = if whole.axes[a].periodic { 0.0 } else { (HALF_WIDTH + 2) as f64 };
            let room = whole.axes[a].nodes().end as f64 - 2.0 * margin;
            margin + room * if n < 2 { 0.01 + 0.97 * n as f64 } else { uniform(1, &[n, a as u64]) }
        })
    };
    let around =
        |n: u64| IndexBox::from_ends(place(n).map(|x| [x as i64 - HALF_WIDTH, x as i64 + HALF_WIDTH]));
    // A small halo makes many patches, and some of them cut through blobs.
    let cover = Cover { halo: 2, periods: whole.periods(), lowest_cuts: [i64::MIN; D] };
    let tiles = cover.tiles((0..count).map(|n| Demand::of(around(n))), 3);
    let tiles = tiles.into_iter().map(|tile| crate::numerics::grid::Tile { rank: 0, ..tile }).collect();
    let patches =
        Tiling::dense(&Ranks::default(), if has_ground { 2 * UNDER } else { 0 }).sparse(whole, tiles);
    let mut field = Field::zeros(&patches, Grid::<D>::CURL);
    let mut cursor = field.cursor();
    for n in 0..count {
        let (centre, nodes) = (place(n), around(n));
        for node in nodes.rows().flat_map(|row| {
            (row[0]..=nodes.high[0]).map(move |x| from_fn(|a| if a == 0 { x } else { row[a] }))
        }) {
            let square: f64 = (0..D).map(|a| (node[a] as f64 - centre[a]).powi(2)).sum();
            for c in 0..Grid::<D>::CURL {
                *field.at_mut(cursor.place(node), c) +=
                    T::of((uniform(2, &[n, c as u64]) - 0.3) * (-square / RADIUS.powi(2)).exp());
            }
        }
    }
    field
}

fn padded<T: Real, const D: usize>(source: &Field<T, D>, has_ground: bool) -> Field<T, D> {
    let dense = source.patches.tiling.cut(*source.patches.whole());
    let (mut solution, mut solver) = (source.moved_to(&dense), ZeroPadding::new(has_ground.then_some(UNDER)));
    let mut work = vec![T::zero(); solver.work_len(&dense)];
    solver.solve(None, &mut solution, &PARITIES[..source.width], &mut work);
    solution
}

/// The largest errors of ψ and of its differences along x and y, which stand for the velocity. Each is relative to its
/// largest value.
fn errors<T: Real, const D: usize>(found: &Field<T, D>, exact: &Field<T, D>) -> [f64; 2] {
    let (exact, mut largest) = (exact.moved_to(&found.patches), [[0.0f64; 2]; 2]);
    for (found, exact) in found.views().zip(exact.views()) {
        let grid = found.grid;
        for (n, c) in (0..grid.rows()).flat_map(|n| (0..Grid::<D>::CURL).map(move |c| (n, c))) {
            let (row, mut before) = (grid.row_start(n), grid.row_start(n));
            before[1] = row[1].saturating_sub(1);
            for i in 0..grid.axes[0].len {
                let [found, exact] = [found, exact].map(|view| {
                    let [own, left, below] = [(row, i), (row, i.saturating_sub(1)), (before, i)]
                        .map(|(row, i)| view.from(row, c)[i].wide());
                    [own, own - left, own - below]
                });
                for (k, (found, exact)) in found.into_iter().zip(exact).enumerate() {
                    let [error, peak] = &mut largest[k.min(1)];
                    (*error, *peak) = (error.max((found - exact).abs()), peak.max(exact.abs()));
                }
            }
        }
    }
    largest.map(|[error, peak]| error / peak)
}

fn check<T: Real, const D: usize>(mut whole: Grid<D>, count: u64, settings: Multilevel) {
    whole.axes[D - 1].first -= if settings.has_ground { UNDER as i64 } else { 0 };
    let source = blobs::<T, D>(whole, count, settings.has_ground);
    let (sum, exact) = (settings.plan_in_place(&source.patches), padded(&source, settings.has_ground));
    let mut solution = source.moved_to(&source.patches);
    sum.solve(None, &mut solution, &PARITIES[..source.width], &mut vec![T::one(); sum.work_len()]);
    let found = errors(&solution, &exact);
    assert!(found.iter().all(|&error| error < settings.tolerance), "{found:?} with {:?}", whole.periods());
}

#[test]
fn a_plane_with_any_mix_of_axes_matches_the_padded_grid_to_the_tolerance() {
    for (mix, tolerance) in (0..4).flat_map(|mix| [1e-3, 1e-6, 1e-9].map(|tolerance| (mix, tolerance))) {
        let whole = Grid::<2>::of(from_fn(|a| ([701, 450][a], [0.1, 0.103][a], mix >> a & 1 == 1)));
        check::<f64, 2>(whole, 9, Multilevel { tolerance, has_ground: false });
        if mix < 2 {
            check::<f64, 2>(whole, 9, Multilevel { tolerance, has_ground: true });
        }
    }
}

#[test]
fn space_with_any_mix_of_axes_matches_the_padded_grid_to_the_tolerance() {
    for mix in 0..8 {
        let whole = Grid::<3>::of(from_fn(|a| ([126, 60, 98][a], 0.1, mix >> a & 1 == 1)));
        check::<f64, 3>(whole, 3, Multilevel { tolerance: 1e-6, has_ground: mix == 1 || mix == 2 });
    }
}

#[test]
fn single_precision_and_a_short_period_keep_the_tolerance() {
    let settings = Multilevel { tolerance: 1e-4, has_ground: false };
    check::<f32, 2>(Grid::of([(640, 1.0, false), (512, 1.0, false)]), 5, settings);
    check::<f32, 3>(Grid::of([(9, 1.0, true), (256, 1.0, false), (160, 1.0, false)]), 4, settings);
}

#[test]
fn the_space_between_the_patches_can_be_a_target() {
    let whole = Grid::of([(300, 1.0, true), (256, 1.0, false)]);
    let (source, settings) =
        (blobs::<f64, 2>(whole, 4, false), Multilevel { tolerance: 1e-6, has_ground: false });
    let found = settings.induced(&source, &source.patches.tiling.cut(whole), &PARITIES[..1]);
    assert!(errors(&found, &padded(&source, false)).iter().all(|&error| error < settings.tolerance));
}

#[test]
fn blobs_a_million_cells_apart_feel_each_other_in_memory_that_grows_as_the_logarithm() {
    let whole = Grid::of([(1_000_000, 1.0, false); 2]);
    let (source, settings) =
        (blobs::<f64, 2>(whole, 2, false), Multilevel { tolerance: 1e-8, has_ground: false });
    let sum = settings.plan_in_place(&source.patches);
    // Levels are added until the box has about 100 cells a side, so a tenth of the distance needs three quarters of them.
    let nearer = blobs::<f64, 2>(Grid::of([(100_000, 1.0, false); 2]), 2, false);
    assert!(2 * sum.work_len() < 3 * settings.plan_in_place::<f64, 2>(&nearer.patches).work_len());
    let mut solution = source.moved_to(&source.patches);
    sum.solve(None, &mut solution, &[1.0], &mut vec![0.0; sum.work_len()]);

    // Five radii from its centre, a blob is a point vortex to 1e-12.
    let node = source.patches.tiles[0].nodes.low;
    let point_vortex = |n: u64| {
        let centre = 24.0 + (1e6 - 48.0) * (0.01 + 0.97 * n as f64);
        let distance = (node[0] as f64 - centre).hypot(node[1] as f64 - centre);
        -(uniform(2, &[n, 0]) - 0.3) * RADIUS.powi(2) * distance.ln() / 2.0
    };
    let (found, exact) = (solution.at(solution.cursor().place(node), 0), point_vortex(0) + point_vortex(1));
    assert!((found - exact).abs() < settings.tolerance * point_vortex(1).abs(), "{found} against {exact}");
}

fn check_faces<const D: usize>(whole: Grid<D>, tolerance: f64) {
    let (blobs, dense) = (blobs::<f64, D>(whole, 3, false), Tiling::dense(&Ranks::default(), 0).cut(whole));
    let (source, exact, settings) =
        (blobs.moved_to(&dense), padded(&blobs, false), Multilevel { tolerance, has_ground: false });
    let (slot, nodes) = (Slot::of_patches(&dense, source.width)[0], whole.index_box());
    let peak = exact.values().fold(0.0, |peak, value| value.abs().max(peak));
    for a in (0..D).filter(|&a| !whole.axes[a].periodic) {
        // The nearest blob has fallen to 1e-11 at the gap, and is strong well within the reach of the plane.
        let plane = nodes.spanning(a, [0; 2]);
        let mut found = Field::zeros(&dense, source.width);
        let sources = vec![slot.with_nodes(nodes.spanning(a, [MIN_DISTANCE, nodes.high[a]]))];
        let sum = settings.plan(&dense, dense.ranks(), sources, vec![slot.with_nodes(plane)]);
        sum.solve(Some(&source), &mut found, &PARITIES[..1], &mut vec![1.0; sum.work_len()]);
        let mut cursor = found.cursor();
        for row in plane.rows() {
            for place in
                (row[0]..=plane.high[0]).map(|x| cursor.place(from_fn(|b| if b == 0 { x } else { row[b] })))
            {
                let error = (found.at(place, 0) - exact.at(place, 0)).abs();
                assert!(
                    error < tolerance * peak,
                    "{error} in {peak} across axis {a} of {:?}",
                    whole.periods()
                );
            }
        }
    }
}

#[test]
fn a_plane_of_targets_that_is_clear_of_the_sources_keeps_the_tolerance() {
    for (period, tolerance) in [(None, 1e-4), (None, 1e-7), (Some(20), 1e-6), (Some(100), 1e-6)] {
        let x = (period.unwrap_or(64), 0.1, period.is_some());
        check_faces(Grid::of([x, (72, 0.1, false)]), tolerance);
        check_faces(Grid::of([x, (56, 0.1, false), (60, 0.1, false)]), tolerance);
    }
}
