//! Bodies in an open stream, and the files that describe them.

use std::f64::consts::PI;

use wakelab::{Case, Estimate, Simulation};

use crate::{common::*, wall_flows::*};

pub fn cylinder(changes: &[&str]) -> Case {
    with(
        preset(
            "started-cylinder",
            &["parameters.reynolds=100", "solver.spacing=1/32", "time.end=1", "output.every=0.25"],
        ),
        changes,
    )
}

pub fn with_file(case: Case, name: &str, bytes: &[u8]) -> Case {
    let mut case = with(case, &[&format!("bodies=[{{shape='file', path='{name}'}}]"), "sliders=[]"]);
    case.attach(name, bytes);
    case
}

#[test]
fn a_stream_starts_as_the_potential_flow() {
    ["solver.walls=immersed", "solver.walls=panels"].into_iter().for_each(starts_as_the_potential_flow);
}

fn starts_as_the_potential_flow(method: &str) {
    let circle =
        start(&cylinder(&[method, "solver.spacing=1/96", "output.probes=[[0, 1], [-1, 0], [0.1, 0.2]]"]));
    let sphere = start(&preset(
        "sphere",
        &[method, "solver.spacing=1/16", "output.probes=[[0, 1, 0], [-1, 0, 0], [0.1, 0.2, 0]]"],
    ));
    let [fine_circle, fine_sphere] = [
        cylinder(&["solver.spacing=1/1000", "output.probes=[[0, 1], [-1, 0], [0.1, 0.2]]"]),
        preset(
            "sphere",
            &["solver.spacing=1/22", "domain={}", "output.probes=[[0, 1, 0], [-1, 0, 0], [0.1, 0.2, 0]]"],
        ),
    ]
    .map(|case| start(&with(case, &[method])));
    for simulation in [&fine_circle, &fine_sphere].into_iter().filter(|_| method.ends_with("panels")) {
        assert!(simulation.notes().iter().any(|note| note.contains("by iteration")));
    }
    // The sheet lies half a cell off the surface. In a plane it leaves about 0.3% of the stream inside, at any spacing.
    for (simulation, exact, tolerance, inside) in [
        (circle, [1.25, 0.75], 0.01, 0.005),
        (fine_circle, [1.25, 0.75], 0.002, 0.005),
        (sphere, [1.0625, 0.875], 0.03, 0.003),
        (fine_sphere, [1.0625, 0.875], 0.03, 0.003),
    ] {
        assert_near(now(&simulation, "probe0_u"), exact[0], tolerance);
        assert_near(now(&simulation, "probe1_u"), exact[1], tolerance);
        assert!(now(&simulation, "probe2_u").abs() < inside, "{}", now(&simulation, "probe2_u"));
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

/// Before the stream has moved far, the drag is that of unsteady Stokes flow: Basset's on a sphere, and on a cylinder
/// the first three terms of the series in √(νt)/R.
#[test]
fn a_started_body_has_the_drag_of_unsteady_stokes_flow() {
    let depth = (0.05f64 * 0.05).sqrt() / 0.5;
    let circle = run(&cylinder(&["viscosity=0.05", "solver.spacing=1/64", "time.end=0.05"]));
    let series = 4.0 / (PI.sqrt() * depth) + 2.0 - depth / PI.sqrt();
    assert_near(now(&circle, "drag_coefficient"), 0.1 * PI * series, 0.01);
    let sphere =
        run(&preset("sphere", &["viscosity=0.4", "solver.spacing=1/12", "time.end=0.05", "domain={}"]));
    assert_near(now(&sphere, "drag_coefficient"), 9.6 * (1.0 + 0.5 / (PI * 0.4 * 0.05).sqrt()), 0.05);
}

#[test]
fn the_force_is_the_same_whatever_the_method_or_the_direction() {
    let plain = run(&cylinder(&[]));
    assert!(history(&plain, "force_x")[0].is_nan() && history(&plain, "drag_coefficient")[0].is_nan());
    for changes in [["solver.method=particles"], ["solver.walls=panels"], ["freestream=[-0.6, 0.8]"]] {
        let changed = run(&cylinder(&changes));
        assert_near(now(&changed, "drag_coefficient"), now(&plain, "drag_coefficient"), 0.02);
        assert!(now(&changed, "lift_coefficient").abs() < 0.03, "{changes:?}");
    }
}

#[test]
fn a_short_step_leaves_the_force_alone() {
    let drag = |change: &str| now(&run(&cylinder(&["time.end=0.5", change])), "drag_coefficient");
    let plain = drag("time.end=0.5");
    for change in ["time.end=0.500001", "time.end=0.503", "time.step=0.0098", "time.step=0.00995"] {
        assert_near(drag(change), plain, 0.005);
    }
}

#[test]
fn the_flow_does_not_depend_on_the_origin() {
    let keys = ["solver={spacing=0.125}", "domain={}", "viscosity=0.02", "time.end=0.1"];
    let [near, far] = ["[0, 0, 0]", "[1e7, 1.03e7, -7654321.234]"]
        .map(|center| run(&with(preset("sphere", &keys), &[&format!("bodies.0.center={center}")])));
    for column in ["drag_coefficient", "enstrophy"] {
        assert_near(now(&far, column), now(&near, column), 1e-3);
    }
}

#[test]
fn the_coefficients_do_not_depend_on_the_order_of_the_bodies() {
    let [small, large] =
        ["{shape='circle', center=[0, 1], radius=0.25}", "{shape='circle', center=[0, -1], radius=1}"];
    let [first, second] = [[small, large], [large, small]].map(|[a, b]| {
        run(&cylinder(&[
            &format!("bodies=[{a}, {b}]"),
            "viscosity=0.05",
            "solver.spacing=1/16",
            "time.end=0.1",
        ]))
    });
    assert_near(now(&first, "drag_coefficient"), now(&second, "drag_coefficient"), 1e-5);
    assert_near(now(&first, "drag_coefficient"), now(&first, "force_x"), 1e-4);
    assert!(first.notes().iter().any(|note| note.contains("reference length of 2")));
}

#[test]
fn the_front_stagnation_point_is_no_reattachment() {
    let attached = run(&cylinder(&["time.end=0.05", "freestream=[0, -1]"]));
    let points = &attached.walls()[0].separations;
    assert!(points.iter().all(|point| point.position[1] < -0.4) && !points.is_empty(), "{points:?}");
}

/// The lattice goes with the bodies, but a slip ground four chords below holds it still along y.
fn airfoil_lift(changes: &[&str], attack: f64, cells: f64) -> f64 {
    let keys = [
        "parameters.reynolds=500",
        "solver.spacing=1/64",
        "domain={x={max=2.2, high='outflow'}, y={min=-4, low='slip'}}",
        "time.end=0.3",
        "output.every=0.1",
        &format!("parameters.attack={attack}"),
        &format!("bodies.0.position=[0, {}]", cells / 64.0),
    ];
    now(&run(&with(preset("airfoil", &keys), changes)), "lift_coefficient")
}

#[test]
fn with_panels_an_airfoils_lift_hardly_changes_over_parts_of_a_cell() {
    let panels = ["solver.walls=panels"];
    for attack in [2.0, 24.5] {
        let plain = airfoil_lift(&panels, attack, 0.0);
        [0.3, 0.6]
            .into_iter()
            .for_each(|cells| assert_near(airfoil_lift(&panels, attack, cells), plain, 0.1));
    }
}

#[test]
fn an_airfoils_lift_is_smooth_in_its_angle_with_either_method() {
    let lift = |method: &str, attack: f64| {
        airfoil_lift(&["domain.y={}", "time.end=0.2", &format!("solver.method={method}")], attack, 0.0)
    };
    // So soon after the start the flow is attached, and the lift grows as sin 2α from the angle of no lift, -2°.
    let slope = |method, attack: f64| lift(method, attack) / (2.0 * (attack + 2.0)).to_radians().sin();
    let plain = slope("vic", 22.0);
    for (method, attack) in [("vic", 20.0), ("vic", 20.5), ("vic", 24.0), ("vic", 24.5), ("particles", 20.5)]
    {
        assert_near(slope(method, attack), plain, 0.1);
    }
}

#[test]
fn a_symmetric_wing_has_no_lift() {
    // A diamond section, 12% thick, with a chord of 1 and a span of 0.5.
    let corner = |n: usize, y: f64| {
        format!("vertex {} {y} {}\n", [0.0, 0.3, 1.0, 0.3][n % 4], [0.0, 0.06, 0.0, -0.06][n % 4])
    };
    let sides =
        (0..4).flat_map(|n| [[(n, 0.0), (n + 1, 0.0), (n + 1, 0.5)], [(n, 0.0), (n + 1, 0.5), (n, 0.5)]]);
    let tips = [1, 2]
        .into_iter()
        .flat_map(|n| [[(0, 0.0), (n + 1, 0.0), (n, 0.0)], [(0, 0.5), (n, 0.5), (n + 1, 0.5)]]);
    let facet = |corners: [(usize, f64); 3]| {
        format!(
            "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n",
            corners.map(|(n, y)| corner(n, y)).concat()
        )
    };
    let mesh = format!("solid wing\n{}endsolid\n", sides.chain(tips).map(facet).collect::<String>());
    let keys = [
        "solver.spacing=0.05",
        "domain={z={min=-1.015, low='slip'}}",
        "time.end=0.2",
        "output.reference_area=0.5",
    ];
    let lift =
        now(&run(&with_file(preset("sphere", &keys), "wing.stl", mesh.as_bytes())), "lift_coefficient");
    // This is the lift at three degrees, by slender-wing theory.
    assert!(lift.abs() < 0.04, "{lift}");
}

#[test]
fn the_default_spacing_follows_the_boundary_layer_at_any_reynolds_number() {
    let spacing = |name: &str, reynolds: f64| {
        let case = preset(name, &["solver={}", &format!("viscosity={}", 1.0 / reynolds)]);
        Estimate::new(&case).unwrap().spacing[0]
    };
    for name in ["started-cylinder", "sphere", "step", "cavity", "ground-rebound", "dipole-wall"] {
        assert_near(spacing(name, 1e4) / spacing(name, 1e6), 10.0, 0.05);
    }
    for name in ["started-cylinder", "sphere", "step", "ground-rebound"] {
        let error = Simulation::new(&preset(name, &["solver={}", "viscosity=1e-8"])).unwrap_err().to_string();
        assert!(error.contains("needs a spacing of") && error.contains("of memory"), "{error}");
    }
}

#[test]
fn a_wall_does_not_hide_an_unresolved_vortex() {
    let ellipse = "viscosity = 2e-4
        vorticity = [{ kind = 'formula', omega = '10 * exp(-(x^2/0.09 + (y-2)^2/0.01)^4)', min = [-0.6, 1.6], max = [0.6, 2.4] }]
        solver.spacing = 0.05
        time.end = 0.3";
    let body = "bodies=[{shape='circle', center=[0, 0], radius=0.3}]";
    for changes in [
        &["domain.y={min=0, low='wall'}"][..],
        &["domain={x={min=-2, max=2, periodic=true}, y={min=0, max=4, low='wall', high='wall'}}"],
        &[body],
        &[body, "solver.method=particles", "solver.spacing=0.1"],
    ] {
        let simulation = run(&with(case(ellipse), changes));
        assert!(
            simulation.warnings().iter().any(|warning| warning.contains("detail as fine")),
            "{changes:?}"
        );
    }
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

/// The first faces of an octahedron, as STL text and as binary STL.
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
