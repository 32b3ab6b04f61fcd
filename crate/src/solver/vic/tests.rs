//! A grid gives the same flow however it is cut into patches, and on every instruction set.

use super::build::Builder;
use crate::{
    Case,
    case::{
        settings::Settings,
        setup::{Setup, Start},
        start::GridStart,
    },
    numerics::arithmetic::real::each_level,
    solver::{Resources, Solver, Vortex},
};

/// A step changes a value by a few units of round-off, and a dozen steps of a stable flow do not amplify that much.
const ROUND_OFF: f64 = 1e-11;

/// The diagnostics, the velocity at some points, the tracers, the vorticity and the velocity, each as a list.
fn observe(solver: &dyn Solver) -> [Vec<f64>; 5] {
    let (view, points) = (solver.view(), [[0.31, 0.9, 0.77], [-0.4, 1.2, 0.2]]);
    let grid = view.grid.unwrap();
    let [_, height, depth] = grid.layout().grid.size;
    let rows = || (0..height * depth).map(|n| [n % height, n / height]);
    [
        solver.diagnostics().into_iter().map(|(_, value)| value).filter(|value| !value.is_nan()).collect(),
        solver.velocity_at(&points).concat(),
        view.plane.map(|plane| plane.tracers().concat()).unwrap_or_default(),
        rows().flat_map(|row| grid.vorticity_row(row)).flatten().collect(),
        rows().flat_map(|row| grid.velocity_row(row)).flatten().collect(),
    ]
}

/// Runs a case on one patch and on these numbers of them along each axis. It returns whether the grid had to change.
fn compare<const D: usize>(setup: &Setup, start: &GridStart<D>, pieces: [usize; D], steps: usize) -> bool {
    let Settings::VortexInCell(settings) = &setup.settings else { panic!("the case is for a grid") };
    let resources = Resources { memory: 1e9, ranks: Default::default() };
    let mut solvers = [[1; D], pieces].map(|pieces| {
        let mut builder = Builder::<f64, D>::new(setup, settings, start, &resources).unwrap();
        builder.tiling.pieces = pieces;
        builder.build(None).unwrap().0
    });
    let nodes = |solver: &dyn Solver| solver.view().grid.unwrap().layout().grid;
    let first = nodes(&*solvers[0]);
    for step in 0..steps {
        let time = solvers[0].view().time + solvers[0].stable_dt();
        for solver in &mut solvers {
            solver.step(time, resources.memory).unwrap();
            if D == 2 && step == steps - 2 {
                solver.add_vortices(&[Vortex::new([1.0, 1.5], 0.1, 0.3)], resources.memory).unwrap();
            }
        }
    }
    let [whole, cut] = [0, 1].map(|n| observe(&*solvers[n]));
    for (n, (whole, cut)) in whole.iter().zip(&cut).enumerate() {
        let scale = whole.iter().fold(0.0, |peak, value| value.abs().max(peak));
        let error = whole.iter().zip(cut).fold(0.0, |error, (a, b)| (a - b).abs().max(error));
        assert!(whole.len() == cut.len() && error <= ROUND_OFF * scale, "list {n}: {error} in {scale}");
        assert!(n == 2 || scale > 0.0);
    }
    assert_eq!(solvers[0].view().elements, solvers[1].view().elements);
    nodes(&*solvers[1]) != first
}

fn run(text: &str, pieces: &[usize], steps: usize) -> bool {
    let setup = Case::parse("patches.toml", format!("format = 2\ntime.end = 100\n{text}").as_bytes())
        .unwrap()
        .setup()
        .unwrap();
    match &setup.start {
        Start::Plane(start) => compare(&setup, start, pieces.try_into().unwrap(), steps),
        Start::Volume(start) => compare(&setup, start, pieces.try_into().unwrap(), steps),
        Start::Filaments(_) => panic!("the case is for a grid"),
    }
}

const PAIR: &str = r#"
    dimensions = 2
    viscosity = 0.002
    solver.spacing = 0.05
    vorticity = [
        { kind = "vortex", position = [-0.4, 1], circulation = -1, core.radius = 0.2 },
        { kind = "vortex", position = [0.43, 0.9], circulation = 1.2, core.radius = 0.2 },
    ]
    tracers = [{ kind = "points", points = [[0, 1], [0.5, 0.8]] }]
"#;

const RING: &str = r#"
    dimensions = 3
    viscosity = 0.005
    solver = { method = "vic", spacing = 0.125, projection_every = 2, cutoff = 1e-3 }
    vorticity = [{ kind = "ring", center = [0, 0.5, 1.4], axis = [1, 0.3, -0.5], radius = 0.6, circulation = 1, core.radius = 0.25 }]
"#;

#[test]
fn in_an_open_plane_whose_grid_grows() {
    assert!(run(&format!("solver.margin = 0\n{PAIR}"), &[3, 2], 12));
}

#[test]
fn with_buoyancy_over_a_ground_in_a_crosswind() {
    let air = "atmosphere = { buoyancy_frequency = 0.5, crosswind = [[0, 0], [1.2, 0.5], [3, 2]] }";
    run(&format!("{air}\ndomain.y = {{ min = 0, low = 'wall' }}\n{PAIR}"), &[3, 2], 4);
}

#[test]
fn with_buoyancy_in_a_volume() {
    run(&format!("buoyancy = [{{ formula = 'exp(-9 * (x^2 + y^2 + (z - 1)^2))' }}]\n{RING}"), &[2, 2, 2], 3);
}

#[test]
fn in_a_periodic_plane_whose_stream_carries_particles_across_several_patches() {
    let periodic = "domain = { x = { min = -1.5, max = 1.5, periodic = true }, y = { min = -0.5, max = 2.5, periodic = true } }";
    run(
        &format!("freestream = [37, -11]\nturbulence.kind = \"smagorinsky\"\n{periodic}\n{PAIR}"),
        &[5, 4],
        6,
    );
}

#[test]
fn over_a_no_slip_ground_in_a_wind() {
    run(&format!("freestream = [0.3, 0]\ndomain.y = {{ min = 0, low = \"wall\" }}\n{PAIR}"), &[3, 3], 8);
}

#[test]
fn round_a_body_that_the_cuts_cross() {
    let body = "bodies = [{ shape = \"circle\", center = [0.02, 0.2], radius = 0.3 }]";
    run(&format!("freestream = [1, 0]\n{body}\n{}", PAIR.replace("0.002", "0.02")), &[4, 5], 6);
}

#[test]
fn with_boundaries_from_the_multipole_sum() {
    run(&format!("solver.poisson = \"multipole\"\nsolver.tolerance = 1e-6\n{PAIR}"), &[2, 3], 3);
}

#[test]
fn in_open_space() {
    run(RING, &[2, 3, 2], 4);
}

#[test]
fn in_space_with_a_period_and_a_ground() {
    let domain = "domain = { x = { min = -2, max = 2, periodic = true }, z = { min = 0, low = \"wall\" } }";
    let rest = "freestream = [2, 0, 0]\noutput = { modes = [1, 2], planes = 3 }\nturbulence = { kind = \"hyperviscosity\", rate = 0.01 }";
    run(&format!("{domain}\n{rest}\n{RING}"), &[3, 2, 2], 3);
}

/// The kernels take other paths for each width of vector, and the widths of `f32` differ from those of `f64`.
#[test]
fn every_instruction_set_gives_the_same_flow() {
    let periodic = "domain = { x = { min = -3, max = 3, periodic = true }, y = { min = -1.5, max = 2.5, periodic = true }, z = { min = 0, max = 3, periodic = true } }";
    let cases = [
        PAIR.to_owned(),
        format!("turbulence = {{ kind = 'mixed', rate = 0.01 }}\n{periodic}\n{RING}"),
        RING.replace("cutoff", "poisson = 'sparse', cutoff"),
        RING.replace("cutoff", "poisson = 'multipole', cutoff"),
    ];
    // A node at the cutoff may fall on either side of it in f32, so the cutoff is lowered to its round-off.
    for (text, (precision, tolerance)) in
        cases.iter().flat_map(|text| [("f64", ROUND_OFF), ("f32", 1e-4)].map(|each| (text, each)))
    {
        let mut case =
            Case::parse("levels.toml", format!("format = 2\ntime.end = 100\n{text}").as_bytes()).unwrap();
        case.set("solver.precision", precision).and_then(|()| case.set("solver.cutoff", "1e-7")).unwrap();
        let flows = each_level(1, || {
            let mut simulation = crate::Simulation::new(&case).unwrap();
            (0..2).for_each(|_| simulation.step().unwrap());
            observe(&*simulation.solver)
        });
        for (best, other) in flows[1..].iter().flat_map(|other| flows[0].iter().zip(other).skip(1)) {
            let scale = best.iter().fold(0.0, |peak, value| value.abs().max(peak));
            let error = best.iter().zip(other).fold(0.0, |error, (a, b)| (a - b).abs().max(error));
            assert!(
                best.len() == other.len() && error <= tolerance * scale,
                "{error} in {scale}, {precision}: {text}"
            );
        }
    }
}
