//! The multipole sum, alone and in the grid and filament solvers.

use std::f64::consts::TAU;

use glam::DVec3;
use wakelab::{
    Case,
    internal::{summation::*, uniform},
};

use crate::{
    clouds::*,
    common::{assert_near, now, preset, run, start, with},
    particle_flows::*,
};

#[test]
fn the_error_is_under_the_tolerance() {
    for (n, cloud) in CLOUDS.into_iter().enumerate() {
        for (dimensions, len) in [(2, 3000), (3, 4000)] {
            let kernels = if n % 2 == 0 {
                [Smoothing::SuperGaussian, Smoothing::LowOrder]
            } else {
                [Smoothing::Gaussian, Smoothing::HighOrder]
            };
            for smoothing in kernels {
                let ratio = error_over_tolerance(
                    cloud,
                    len,
                    options(dimensions, smoothing, 0.0),
                    &[0.1, 1e-3, 1e-5, 1e-8],
                );
                assert!(ratio < 1.0, "{ratio} for {cloud:?} of {smoothing:?} in {dimensions}-D");
            }
        }
    }
}

#[test]
fn the_tolerance_holds_where_many_leaves_lie_within_one_core() {
    for dimensions in [2, 3] {
        let options = options(dimensions, Smoothing::Gaussian, 0.0);
        let ratio = error_over_tolerance(Cloud::Crowded, 30_000, options, &[1e-3, 1e-6]);
        assert!(ratio < 1.0, "{ratio} in {dimensions}-D");
    }
}

#[test]
fn the_tolerance_holds_along_a_period_in_single_precision_and_with_the_papers_criterion() {
    for (cloud, dimensions) in [(Cloud::Sheet, 2), (Cloud::Sheet, 3), (Cloud::Mixed, 2), (Cloud::Ring, 3)] {
        let plain = options(dimensions, Smoothing::Gaussian, 0.0);
        for (options, tolerances) in [
            (Options { period: Some(1.0), ..plain }, [1e-3, 1e-8]),
            (Options { period: Some(1.0), is_single: true, ..plain }, [0.1, 0.03]),
            (Options { period: Some(0.11), smoothing: Smoothing::HighOrder, ..plain }, [1e-3, 1e-6]),
            (Options { is_single: true, ..plain }, [1e-3, 1e-4]),
            (Options { criterion: Criterion::ErrorBound, ..plain }, [1e-3, 1e-5]),
        ] {
            let ratio = error_over_tolerance(cloud, 2000, options, &tolerances);
            assert!(ratio < 1.0, "{ratio} for {cloud:?} with {options:?}");
        }
    }
}

#[test]
fn the_reported_errors_are_true() {
    for (dimensions, criterion) in [
        (2, Criterion::Adaptive),
        (2, Criterion::ErrorBound),
        (3, Criterion::Adaptive),
        (3, Criterion::ErrorBound),
    ] {
        let options = Options { criterion, ..options(dimensions, Smoothing::Singular, 1e-3) };
        let particles = Cloud::Sheet.particles(dimensions, 4000);
        let fast = Sum::new(&Plan::new(options), &particles).at_particles(Detail::Motion);
        let error = Reference::new(options, &particles).velocity_error(&fast);
        assert!(
            error < fast.bound && (0.1..10.0).contains(&(fast.error / error)),
            "{error}, {}, {}",
            fast.error,
            fast.bound
        );
    }
}

#[test]
fn particles_on_one_point_induce_nothing_on_each_other() {
    for smoothing in [Smoothing::Singular, Smoothing::Gaussian, Smoothing::LowOrder] {
        let mut particles = Cloud::Uniform.particles(3, 700);
        particles.iter_mut().for_each(|particle| particle.position = DVec3::splat(0.3));
        let flow = Sum::new(&Plan::new(options(3, smoothing, 1e-6)), &particles).at_particles(Detail::All);
        assert!(
            (0..700).all(|n| flow.velocity(n).length() < 1e-12 && flow.gradient(n).is_finite()),
            "{smoothing:?}"
        );
    }
}

#[test]
fn a_grid_with_multipole_boundaries_matches_a_padded_one_at_fourth_order() {
    for pieces in [1, 3] {
        let changes = ["solver.poisson=multipole", &format!("solver.subdomains={pieces}")];
        let [coarse, fine] = [0.08, 0.04].map(|spacing| {
            let case = merger(&[
                &format!("solver.spacing={spacing}"),
                "solver.precision=f64",
                "time.end=0.5",
                "time.step=0.05",
            ]);
            disagreement(&case, &changes, &["energy", "probe0_u", "probe0_v"])
        });
        assert!(fine < 1e-4 && coarse > 8.0 * fine, "{coarse} and {fine} with {pieces}");
    }
}

#[test]
fn multipole_boundaries_match_padding_in_3d_and_along_a_period() {
    let changes = ["solver.poisson=multipole", "solver.subdomains=2"];
    let ring = thick_ring(&["solver.spacing=0.11", "solver.projection_every=2", "time.end=0.25"]);
    let wake = preset(
        "crow-reconnection",
        &["solver.spacing=0.1", "time.end=0.05", "output.probes=[[1, 0.1, 0.3]]"],
    );
    let layer =
        preset("kelvin-helmholtz", &["solver.spacing=0.006", "time.end=0.1", "output.probes=[[0.3, 0.02]]"]);
    // At two to three cells a radius, the two Laplacians differ by some tenths of a percent.
    assert!(disagreement(&ring, &changes, &RING_COLUMNS) < 0.005);
    assert!(disagreement(&wake, &changes, &["energy", "enstrophy", "probe0_w"]) < 0.005);
    assert!(disagreement(&layer, &changes, &["energy", "enstrophy", "probe0_u"]) < 0.005);
}

#[test]
fn filaments_move_alike_under_either_sum() {
    let columns = ["energy", "min_distance", "filament0_z", "filament0_amplitude", "filament1_y"];
    for equation in
        ["dispersive", "m1", "callegari_ting", "local_induction", "desingularized", "cutoff", "regularized"]
    {
        let keys =
            [&format!("solver.equation={equation}"), "solver.nodes=300", "time.end=2e-4", "time.step=1e-4"];
        for (name, columns) in [("crow-ground", &columns[..]), ("rings-linked", &columns[..2])] {
            let gap = disagreement(&preset(name, &keys), &["solver.summation=multipole"], columns);
            // The direct sum's periodic images are good to 1e-7.
            assert!(gap < 3e-7, "{gap} for {name} under {equation}");
        }
    }
}

/// Rings of unlike sizes and cores on a lattice, facing all ways. Each has neighbours whose bounding boxes meet its own.
fn many_rings(changes: &[&str]) -> Case {
    let ring = |n: u64| {
        let random = |part: u64| uniform(11, &[n, part]);
        let center = [n % 3, n / 3 % 3, n / 9].map(|place| 2.4 * place as f64);
        let (axis, radius, core) =
            ([0, 1, 2].map(|c| random(c) - 0.5), 0.6 + 0.4 * random(3), 0.04 + 0.06 * random(4));
        format!(
            "{{ kind = 'ring', center = {center:?}, axis = {axis:?}, radius = {radius}, circulation = 1, core.radius = {core} }}"
        )
    };
    let rings = (0..24).map(ring).collect::<Vec<_>>().join(", ");
    let keys = "format = 2\ndimensions = 3\nsolver = { method = 'filaments', nodes = 48 }\ntime.end = 0.2\noutput.every = 0.2";
    with(Case::parse("rings.toml", format!("{keys}\nvorticity = [{rings}]").as_bytes()).unwrap(), changes)
}

#[test]
fn many_rings_move_alike_under_either_sum() {
    let [direct, fast] =
        ["direct", "multipole"].map(|sum| run(&many_rings(&[&format!("solver.summation={sum}")])));
    // A node moves by under 0.1, and its speed is right to the default tolerance of 1e-5.
    for (one, other) in direct.filaments().iter().zip(fast.filaments()) {
        assert_eq!(one.points.len(), other.points.len());
        assert!(one.points.iter().zip(other.points).all(|(a, b)| DVec3::from(*a).distance(b.into()) < 1e-6));
    }
    assert_near(now(&fast, "energy"), now(&direct, "energy"), 1e-5);
}

#[test]
fn the_nearest_pair_among_many_rings_is_found() {
    for domain in ["domain={}", "domain.x={min=-1, max=5.9, periodic=true}"] {
        let simulation = start(&many_rings(&[domain]));
        let (rings, period) = (simulation.filaments(), if domain == "domain={}" { 0.0 } else { 6.9 });
        let mut least = f64::INFINITY;
        for (one, other) in
            rings.iter().enumerate().flat_map(|(n, one)| rings[..n].iter().map(move |other| (one, other)))
        {
            for (a, b) in one.points.iter().flat_map(|a| other.points.iter().map(move |b| (a, b))) {
                let offset = DVec3::from(*a) - DVec3::from(*b);
                least = [-period, 0.0, period]
                    .iter()
                    .fold(least, |least, x| least.min((offset + DVec3::X * x).length()));
            }
        }
        // The nearest points lie within half a spacing of a node on each ring.
        let found = now(&simulation, "min_distance");
        assert!(found <= least && least < found.hypot(TAU / 48.0) + 0.005, "{found} and {least}");
    }
}
