//! A sparse grid gives the flow of a dense one, at a cost that follows the vorticity.

use wakelab::{Case, Estimate, Simulation, Vortex};

use crate::{common::*, rng::Rng};

/// Ten times the default tolerance of the sum, since a step's errors add up and a derivative enlarges them.
const SMOOTH: f64 = 1e-5;

/// The vorticity at a wall is as fine as the grid, where the method's own error is about 1%.
const AT_WALLS: f64 = 1e-3;

/// These count the nodes above a threshold, or are small differences of large numbers.
pub const SENSITIVE: [&str; 4] =
    ["elements", "effective_viscosity", "effective_viscosity_error", "divergence"];

/// Two pairs that move apart, with probes and tracers in them, between them and beyond them.
pub const PAIRS: &str = r#"format = 2
dimensions = 2
viscosity = 2e-3
vorticity = [
  { kind = "vortex", position = [0.4, 1.5], circulation = 3, core.radius = 0.2 },
  { kind = "vortex", position = [-0.4, 1.6], circulation = -2.5, core.radius = 0.2 },
  { kind = "vortex", position = [9.3, 7.1], circulation = 3, core.radius = 0.2 },
  { kind = "vortex", position = [9.2, 7.9], circulation = -3, core.radius = 0.25 },
]
solver = { spacing = 0.05, margin = 0 }
time = { end = 0.6, step = 0.02 }
output = { every = 0.2, probes = [[0.1, 1.4], [5, 4], [9, 1], [9.2, 7.4], [-20, 3]] }
"#;

pub const RINGS: &str = r#"format = 2
dimensions = 3
viscosity = 0.01
vorticity = [
  { kind = "ring", center = [0, 0.1, 1.6], axis = [0.2, 1, 0.3], radius = 0.6, circulation = 2, core.radius = 0.25 },
  { kind = "ring", center = [0.9, 5, 5.5], axis = [1, 0, -1], radius = 0.6, circulation = 2, core.radius = 0.25 },
]
solver = { method = "vic", spacing = 0.1, margin = 0, projection_every = 2 }
time = { end = 0.12, step = 0.04 }
output = { every = 0.04, probes = [[0, 0.1, 1.6], [0.5, 4, 1], [0.3, 0, 5]] }
"#;

const PERIODIC_X: &str = "domain.x={min = -1, max = 11, periodic = true}";
const PERIODIC_Y: &str = "domain.y={min = 1.2, max = 10.05, periodic = true}";

fn solved_by(case: &Case, poisson: &str) -> Case {
    with(case.clone(), &[&format!("solver.poisson={poisson}")])
}

/// Compares every column. The cases have scales near 1, so a smaller column is measured against 1.
#[track_caller]
fn assert_same(dense: &Simulation, sparse: &Simulation, tolerance: f64) {
    assert!(dense.history().len() > 1 && dense.history().len() == sparse.history().len());
    for column in dense.columns().iter().filter(|column| !SENSITIVE.contains(&column.as_str())) {
        let [a, b] = [dense, sparse].map(|simulation| history(simulation, column));
        let scale = a.iter().fold(1.0, |most, value| value.abs().max(most));
        let is_same = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * scale || (a.is_nan() && b.is_nan());
        assert!(a.iter().zip(&b).all(is_same), "{column}: {a:?} against {b:?}");
    }
    assert_eq!(dense.warnings(), sparse.warnings());
}

#[track_caller]
fn compare(text: &str, changes: &[&str], tolerance: f64) -> [Simulation; 2] {
    let case = with(case(text), changes);
    assert!(Estimate::new(&solved_by(&case, "sparse")).unwrap().patches.is_some());
    let [dense, sparse] = ["padding", "sparse"].map(|poisson| run(&solved_by(&case, poisson)));
    assert_same(&dense, &sparse, tolerance);
    [dense, sparse]
}

fn largest_gap<const N: usize>(a: &[[f64; N]], b: &[[f64; N]]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.as_flattened().iter().zip(b.as_flattened()).fold(0.0, |most, (a, b)| (a - b).abs().max(most))
}

#[test]
fn a_plane_matches_the_dense_grid_with_any_mix_of_axes() {
    let tracers = "tracers=[{kind = 'line', from = [0, 1.5], to = [9, 7.5], count = 20}]";
    // The stream carries the vortices across a period's end, and out of their patches in every step.
    let stream = "freestream=[-9, -6]";
    for changes in [
        &[tracers][..],
        &[tracers, PERIODIC_X, stream],
        &[PERIODIC_Y, stream],
        &[PERIODIC_X, PERIODIC_Y, stream],
    ] {
        let [dense, sparse] = compare(PAIRS, changes, SMOOTH);
        // Tracers between the patches get the looser sum that pictures use.
        assert!(largest_gap(&dense.tracers(), &sparse.tracers()) < 1e-4);
        let [dense, sparse] = [dense, sparse].map(|simulation| simulation.field().unwrap());
        assert_eq!((dense.size, dense.origin), (sparse.size, sparse.origin));
        assert!(largest_gap(&dense.velocity, &sparse.velocity) < SMOOTH);
        assert!(
            largest_gap::<1>(dense.vorticity.as_chunks().0, sparse.vorticity.as_chunks().0) < 25.0 * SMOOTH
        );
    }
}

#[test]
fn space_matches_the_dense_grid_with_any_mix_of_axes() {
    let [x, y, z] = [("x", 2.0), ("y", 7.0), ("z", 7.5)]
        .map(|(axis, max)| format!("domain.{axis}={{min = -0.4, max = {max}, periodic = true}}"));
    for changes in
        [&[][..], &[&x[..], "output.modes=[1, 2]"], &[&y, &z], &[&x, &y, &z, "freestream=[3, -9, 7]"]]
    {
        let [dense, sparse] = compare(RINGS, changes, SMOOTH);
        let [dense, sparse] = [&dense, &sparse].map(|simulation| simulation.volume().unwrap());
        assert_eq!((dense.size, dense.origin), (sparse.size, sparse.origin));
        for (j, k) in (0..dense.size[2]).step_by(7).flat_map(|k| (0..dense.size[1]).map(move |j| (j, k))) {
            assert!(largest_gap(&dense.velocity_row(j, k), &sparse.velocity_row(j, k)) < SMOOTH);
            assert!(largest_gap(&dense.vorticity_row(j, k), &sparse.vorticity_row(j, k)) < 10.0 * SMOOTH);
        }
    }
}

#[test]
fn grounds_and_subgrid_models_match_the_dense_grid() {
    compare(
        PAIRS,
        &["domain.y={min = 0.9, low = 'slip'}", "turbulence={kind = 'mixed', rate = 0.01}"],
        SMOOTH,
    );
    compare(
        PAIRS,
        &["domain.y={min = 0.7, low = 'wall'}", "freestream=[0.5, 0]", "viscosity=0.01"],
        AT_WALLS,
    );
    compare(RINGS, &["domain.z={min = 0.2, low = 'slip'}", "turbulence={kind = 'smagorinsky'}"], SMOOTH);
    let period = "domain.x={min = -1, max = 1.4, periodic = true}";
    compare(RINGS, &["domain.z={min = 0.2, low = 'wall'}", period, "freestream=[0, 0.4, 0]"], AT_WALLS);
}

#[test]
fn a_body_and_a_distant_vortex_match_the_dense_grid() {
    let body = "bodies=[{shape = 'circle', center = [4.02, 3], radius = 0.5}]";
    compare(
        PAIRS,
        &[body, "freestream=[1, 0]", "viscosity=0.02", "time.step=0.01", "time.end=0.2"],
        AT_WALLS,
    );
}

#[test]
fn random_sources_are_painted_as_on_the_dense_grid() {
    let sources = [
        "{ kind = 'vortex', position = [X, Y], circulation = 1, core = { profile = 'rankine', radius = 0.3 } }",
        "{ kind = 'noise', rms_velocity = 0.3, size = 0.3, min = [X, Y], max = ['X + 1', 'Y + 1.5'] }",
        "{ kind = 'formula', omega = 'exp(-9 * ((x - X)^2 + (y - Y)^2))', min = ['X - 2', 'Y - 2'], max = ['X + 2', 'Y + 2'] }",
        "{ kind = 'wing', span = 2, circulation = 1, thickness = 0.2 }",
    ];
    for seed in 0..8 {
        let rng = &mut Rng::new(seed);
        let mut placed = |source: &str| {
            let [x, y] = [0; 2].map(|_| format!("{:.3}", rng.between(0.0, 14.0)));
            source.replace('X', &x).replace('Y', &y)
        };
        let vorticity = format!("vorticity=[{}]", sources.map(&mut placed).join(", "));
        let domain = [
            "domain={}",
            "domain={x = {min = -3, max = 17, periodic = true}, y = {min = 0.5, max = 13, periodic = true}}",
        ][seed as usize % 2];
        let case = with(case(PAIRS), &[&vorticity, domain]);
        // A formula is left out where it is below a hundredth of the cutoff.
        let [dense, sparse] =
            ["padding", "sparse"].map(|poisson| start(&solved_by(&case, poisson)).field().unwrap());
        assert!(
            largest_gap::<1>(dense.vorticity.as_chunks().0, sparse.vorticity.as_chunks().0) < 1e-9,
            "{vorticity}"
        );
    }
}

#[test]
fn two_distant_rings_take_at_most_three_times_the_memory_of_one() {
    let [one, two] =
        [include_str!("../../crate/benches/ring.toml"), include_str!("../../crate/benches/rings.toml")]
            .map(|text| Estimate::new(&case(text)).unwrap());
    assert!(one.patches.is_none() && two.patches.is_some_and(|(count, _)| count == 2));
    assert!(two.memory <= 3.0 * one.memory, "{} against {}", two.memory, one.memory);
}

#[test]
fn a_formula_is_stored_only_where_it_has_vorticity() {
    let formula = "vorticity=[{kind = 'formula', omega = 'exp(-9 * (x^2 + y^2)) - exp(-9 * ((x - 30)^2 + (y - 20)^2))', min = [-5, -5], max = [35, 25]}]";
    let estimate = Estimate::new(&with(case(PAIRS), &[formula])).unwrap();
    assert!(
        estimate.patches.is_some_and(|(count, nodes)| count == 2 && nodes < 0.1 * 600.0 * 400.0),
        "{estimate:?}"
    );
    compare(PAIRS, &[formula, "time.end=0.2"], SMOOTH);
}

#[test]
fn a_thin_ring_needs_a_small_part_of_its_bounding_box() {
    let changes = ["vorticity.0.axis=[1, 1, 1]", "vorticity.0.core.radius=0.01"];
    let estimate =
        Estimate::new(&with(case(include_str!("../../crate/benches/ring.toml")), &changes)).unwrap();
    // The tube is 2,500 cells long and 54 across with its spare cells. Boxes along a diagonal hold a few times that.
    assert!(estimate.patches.unwrap().1 < 4.0 * 2500.0 * 54.0 * 54.0, "{estimate:?}");
}

#[test]
fn a_grid_becomes_sparse_by_itself_as_its_vortices_part() {
    let second =
        ["vorticity.2.position=[1.8, 2.6]", "vorticity.3.position=[1.8, 3.4]", "vorticity.1.circulation=-3"];
    let first = [
        "vorticity.2.circulation=-3",
        "vorticity.3.circulation=3",
        "time={end = 40, step = 0.025}",
        "viscosity=1e-3",
    ];
    let case =
        with(with(case(PAIRS), &[&first[..], &second].concat()), &["output.every=4", "solver.cutoff=1e-4"]);
    assert!(Estimate::new(&case).unwrap().patches.is_none());
    let [dense, automatic] = [solved_by(&case, "padding"), case].map(|case| run(&case));
    // A node at the cutoff may fall on either side of it.
    assert_same(&dense, &automatic, 1e-4);
    assert!(3 * automatic.checkpoint().len() < dense.checkpoint().len());
}

#[test]
fn vortices_a_hundred_thousand_cells_apart_move_as_point_vortices_do() {
    let text = format!(
        "format = 2\ntime.end = 1\n{}{}",
        vortex([0.0; 2], 1.0, "gaussian", 0.3),
        vortex([3e3, 4e3], 1.0, "gaussian", 0.3)
    );
    let simulation = run(&with(case(&text), &["output.probes=[[0, 0]]"]));
    assert!(simulation.field().is_none());
    // The sum's error is relative to the largest velocity, which is 0.3 here.
    let expected = [0.8, -0.6].map(|component| component / (std::f64::consts::TAU * 5e3));
    let found = ["probe0_u", "probe0_v"].map(|column| history(&simulation, column)[0]);
    assert!(largest_gap(&[found], &[expected]) < 0.3e-6, "{found:?} against {expected:?}");
}

#[test]
fn a_vortex_on_the_corner_of_a_vast_periodic_box_needs_little_memory() {
    let text = format!("format = 2\ntime.end = 0.2\n{}", vortex([0.1, -0.2], 1.0, "gaussian", 0.3));
    let domain =
        "domain={x = {min = 0, max = 2e4, periodic = true}, y = {min = 0, max = 1e4, periodic = true}}";
    let [open, periodic] = ["domain={}", domain]
        .map(|domain| with(case(&text), &[domain, "output.probes=[[0.5, 0.1], [40, -30]]"]));
    let (open, periodic) =
        (run(&open), finish(Simulation::with_memory_limit(&periodic, 20_000_000).unwrap()));
    // The images and the mean of the box add about 1e-7 at the far probe.
    for column in ["probe0_u", "probe0_v", "probe1_u", "probe1_v"] {
        assert!((now(&open, column) - now(&periodic, column)).abs() < 1e-6, "{column}");
    }
}

#[test]
fn neither_threads_nor_resuming_change_a_bit() {
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    for case in
        [with(case(PAIRS), &[PERIODIC_Y, "freestream=[0, 9]"]), with(case(RINGS), &["solver.precision=f32"])]
    {
        let case = solved_by(&case, "sparse");
        let straight = on(1).install(|| run(&case));
        let broken = on(3).install(|| {
            let mut broken = start(&case);
            (0..2).for_each(|_| broken.step().unwrap());
            finish(Simulation::resume(&case, &broken.checkpoint(), u64::MAX).unwrap())
        });
        assert!(broken.checkpoint() == straight.checkpoint());
    }
}

#[test]
fn a_vortex_can_be_added_between_the_patches() {
    let [dense, sparse] = ["padding", "sparse"].map(|poisson| {
        let mut simulation = start(&solved_by(&case(PAIRS), poisson));
        simulation.step().unwrap();
        simulation
            .add_vortices(&[Vortex::new([5.0, 4.2], 1.0, 0.3), Vortex::new([-8.0, 0.0], -1.0, 0.3)])
            .unwrap();
        finish(simulation)
    });
    assert_same(&dense, &sparse, SMOOTH);
}

#[test]
fn a_sparse_grid_that_outgrows_its_memory_keeps_its_last_state() {
    let case = with(solved_by(&case(PAIRS), "sparse"), &["viscosity=0.02", "time={end = 50, step = 0.01}"]);
    let mut simulation =
        Simulation::with_memory_limit(&case, Estimate::new(&case).unwrap().memory as u64 + 1).unwrap();
    let (error, before) = loop {
        let before = simulation.checkpoint();
        if let Err(error) = simulation.step() {
            break (error, before);
        }
    };
    assert!(error.to_string().contains("memory"), "{error}");
    assert!(simulation.steps() > 0 && simulation.checkpoint() == before);
}

#[test]
fn a_stored_checkpoint_of_a_sparse_grid_resumes() {
    let case = case(include_str!("../fixtures/sparse.toml"));
    let resumed =
        Simulation::resume(&case, include_bytes!("../fixtures/sparse-2.wakelab"), u64::MAX).unwrap();
    assert_eq!(resumed.time(), 0.25);
    assert_same(&run(&solved_by(&case, "padding")), &finish(resumed), 1e-4);
}
