//! Bodies in an open stream, and the files that describe them.

use wakelab::{Case, Simulation};

use crate::{common::*, walled::*};

fn cylinder(changes: &[&str]) -> Case {
    with(
        preset(
            "started-cylinder",
            &["parameters.reynolds=100", "solver.spacing=1/32", "time.end=1", "output.every=0.25"],
        ),
        changes,
    )
}

fn with_file(case: Case, name: &str, bytes: &[u8]) -> Case {
    let mut case = with(case, &[&format!("bodies=[{{shape='file', path='{name}'}}]"), "sliders=[]"]);
    case.attach(name, bytes);
    case
}

#[test]
fn a_stream_starts_as_the_potential_flow() {
    let circle = start(&cylinder(&["solver.spacing=1/96", "output.probes=[[0, 1], [-1, 0], [0.1, 0.2]]"]));
    let sphere = start(&preset("sphere", &["output.probes=[[0, 1, 0], [-1, 0, 0], [0.1, 0.2, 0]]"]));
    // The sheet lies half a cell off the surface.
    for (simulation, exact, tolerance) in [(circle, [1.25, 0.75], 0.01), (sphere, [1.0625, 0.875], 0.03)] {
        assert_near(now(&simulation, "probe0_u"), exact[0], tolerance);
        assert_near(now(&simulation, "probe1_u"), exact[1], tolerance);
        assert!(now(&simulation, "probe2_u").abs() < 0.003, "{}", now(&simulation, "probe2_u"));
    }
}

/// Koumoutsakos and Leonard 1995, at Ut/R = 2.01 and 2.89.
#[test]
fn a_started_cylinder_has_the_published_drag_and_separates() {
    let simulation = run(&preset("started-cylinder", &["time.end=1.5", "solver.spacing=1/80"]));
    assert_near(at_time(&simulation, "drag_coefficient", 1.0065), 1.1185, 0.05);
    assert_near(at_time(&simulation, "drag_coefficient", 1.4467), 1.2873, 0.05);
    assert!(now(&simulation, "lift_coefficient").abs() < 0.005 && simulation.warnings().is_empty());
    let separations = &simulation.walls()[0].separations;
    let first = separations
        .iter()
        .filter(|point| !point.reattaches)
        .map(|point| point.position[0])
        .fold(1.0, f64::min);
    assert!((0.0..0.25).contains(&first), "{first}");
}

#[test]
fn the_force_is_that_of_the_impulse_whatever_the_method_the_direction_or_the_step() {
    let plain = run(&cylinder(&[]));
    let (impulses, drags) = (history(&plain, "impulse_x"), history(&plain, "force_x"));
    assert_near((impulses[3] - impulses[4]) / 0.25, 0.5 * (drags[3] + drags[4]), 0.01);
    for changes in [
        &["solver.method=particles"][..],
        &["freestream=[-0.6, 0.8]"],
        &["time.step=0.00999"],
        &["bodies.0.position=[3.013, -0.027]"],
    ] {
        let changed = run(&cylinder(changes));
        assert_near(now(&changed, "drag_coefficient"), now(&plain, "drag_coefficient"), 0.02);
        assert!(now(&changed, "lift_coefficient").abs() < 0.03, "{changes:?}");
    }
}

#[test]
fn an_airfoil_lifts_by_the_circulation_that_it_sheds() {
    let simulation =
        run(&preset("airfoil", &["time.end=1", "solver.spacing=1/64", "parameters.reynolds=500"]));
    let impulses = history(&simulation, "impulse_y");
    assert_near((impulses[38] - impulses[40]) / 0.05, history(&simulation, "force_y")[39], 0.03);
    assert!(
        (0.5..0.9).contains(&now(&simulation, "lift_coefficient"))
            && now(&simulation, "circulation").abs() < 1e-4
    );
}

#[test]
fn a_slip_ground_acts_as_a_mirrored_body() {
    let body = |y: f64| format!("{{shape='circle', center=[0, {y}], radius=0.5}}");
    let grounded =
        run(&cylinder(&[&format!("bodies=[{}]", body(0.8)), "domain.y={min=0, low='slip'}", "time.end=0.5"]));
    let mirrored = run(&cylinder(&[&format!("bodies=[{}, {}]", body(0.8), body(-0.8)), "time.end=0.5"]));
    assert_near(2.0 * now(&grounded, "force_x"), now(&mirrored, "force_x"), 0.005);
    assert!(now(&grounded, "force_y").abs() > 0.01 && now(&mirrored, "force_y").abs() < 1e-3);
}

#[test]
fn a_sphere_has_the_drag_of_its_impulse() {
    let simulation = run(&preset(
        "sphere",
        &["solver.spacing=1/10", "parameters.reynolds=40", "time.end=0.6", "solver.cutoff=5e-3"],
    ));
    let impulses = history(&simulation, "impulse_x");
    assert_near((impulses[4] - impulses[6]) / 0.2, history(&simulation, "force_x")[5], 0.05);
    assert!(now(&simulation, "force_z").abs() < 0.01);
}

fn same_flow(cases: impl IntoIterator<Item = Case>) {
    let energies: Vec<_> = cases.into_iter().map(|case| now(&start(&case), "energy")).collect();
    energies[1..].iter().for_each(|&energy| assert_near(energy, energies[0], 1e-5));
}

#[test]
fn outlines_are_the_same_in_every_layout() {
    let [upper, lower] = [
        [[0.0, 0.0], [0.25, 0.2], [0.6, 0.15], [1.0, 0.0]],
        [[0.0, 0.0], [0.3, -0.1], [0.7, -0.05], [1.0, 0.0]],
    ];
    let round: Vec<_> = upper.iter().rev().chain(&lower[1..]).copied().collect();
    let lines =
        |points: &[[f64; 2]]| points.iter().map(|[x, y]| format!(" {x:.3}  {y:.3}\n")).collect::<String>();
    let selig = format!("Wing 12\n{}\nDrawn in 2026\n", lines(&round));
    let files = [
        format!("Wing\n4. 4.\n\n{}\n{}", lines(&upper), lines(&lower)).into_bytes(),
        format!(
            "\u{feff}X;Y\r\n{}",
            lines(&round).replace('.', ",").replace("  ", ";").replace('\n', "\r\n")
        )
        .into_bytes(),
        format!("\u{feff}{selig}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        selig.into_bytes(),
    ];
    let stated = cylinder(&[&format!("bodies=[{{shape='polygon', points={round:?}}}]")]);
    same_flow(
        [stated].into_iter().chain(files.iter().map(|bytes| with_file(cylinder(&[]), "wing.dat", bytes))),
    );
    assert!(Simulation::new(&Case::parse("wing.dat", &files[3]).unwrap()).is_ok());
}

#[test]
fn a_body_is_scaled_then_turned_then_moved() {
    let placed = start(&cylinder(&[
        "bodies=[{shape='rectangle', min=[0, 0], max=[0.25, 0.5], scale=2, angle=90, position=[0.3, 0.1]}]",
    ]));
    let corners = [0.3, 0.1, 0.3, 0.6, -0.7, 0.6, -0.7, 0.1];
    assert!(placed.solids().outlines[0].iter().zip(corners).all(|(a, b)| (a - b).abs() < 1e-12));
}

/// An octahedron's first so many faces, as text and in binary.
pub fn octahedron(faces: usize) -> [Vec<u8>; 2] {
    let (mut text, mut binary) =
        ("solid eight\n".to_owned(), [&[0; 80][..], &(faces as u32).to_le_bytes()].concat());
    for face in 0..faces {
        let [x, y, z] = [1, 2, 4].map(|bit| if face & bit == 0 { 0.5f32 } else { -0.5 });
        let mut corners = [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]];
        if x * y * z < 0.0 {
            corners.reverse();
        }
        let vertices = corners.map(|[x, y, z]| format!("  vertex {x:e} {y:e} {z:e}\n")).concat();
        text += &format!("facet normal 0 0 0\n outer loop\n{vertices} endloop\nendfacet\n");
        binary.extend(
            [0; 12].into_iter().chain(corners.into_iter().flatten().flat_map(f32::to_le_bytes)).chain([0; 2]),
        );
    }
    [(text + "endsolid\n").into_bytes(), binary]
}

#[test]
fn a_mesh_is_the_same_as_text_and_in_binary_and_must_be_closed() {
    let coarse = || preset("sphere", &["solver.spacing=0.12"]);
    same_flow(octahedron(8).map(|bytes| with_file(coarse(), "eight.STL", &bytes)));
    for bytes in octahedron(7) {
        let error = Simulation::new(&with_file(coarse(), "seven.stl", &bytes)).unwrap_err().to_string();
        assert!(error.contains("bodies.0.path") && error.contains("the mesh is open"), "{error}");
    }
}

#[test]
fn an_unresolved_boundary_layer_is_warned_of() {
    for (name, change) in [
        ("started-cylinder", "viscosity=1e-5"),
        ("step", "viscosity=1e-5"),
        ("ground-rebound", "viscosity=1e-6"),
    ] {
        assert!(start(&preset(name, &[change])).warnings()[0].contains("boundary layer"), "{name}");
    }
}
