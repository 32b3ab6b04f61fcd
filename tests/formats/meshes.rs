//! Meshes as they are exported, and bodies with parts that touch or details that the grid cannot hold.

use std::f64::consts::PI;

use wakelab::{Case, Estimate, Simulation, Vortex};

use crate::{
    common::*,
    physics::bodies::{cylinder, with_file},
};

type Corners = [[f64; 3]; 2];

const CUBE: Corners = [[0.0; 3], [1.0; 3]];
const SPACING: f64 = 0.125;

/// An OBJ file with a group of six quadrilaterals for each box. One whose corners are swapped is inside out.
pub fn boxes(boxes: &[Corners]) -> String {
    let group = |corners: &Corners| {
        let vertex =
            |n: usize| format!("v {} {} {}\n", corners[n >> 2][0], corners[n >> 1 & 1][1], corners[n & 1][2]);
        let faces =
            "f -8 -7 -5 -6\nf -4 -2 -1 -3\nf -8 -4 -3 -7\nf -6 -5 -1 -2\nf -8 -6 -2 -4\nf -7 -3 -1 -5\n";
        format!("g box\n{}{faces}", (0..8).map(vertex).collect::<String>())
    };
    boxes.iter().map(group).collect()
}

/// An outline in x and y, drawn out from z = 0 to 1, with each end as one face.
fn prism(outline: &[[f64; 2]]) -> String {
    let count = outline.len();
    let vertices = [0, 1].iter().flat_map(|z| outline.iter().map(move |[x, y]| format!("v {x} {y} {z}\n")));
    let sides =
        (1..=count).map(|n| format!("f {n} {} {} {}\n", n % count + 1, n % count + 1 + count, n + count));
    let end =
        |numbers: Vec<usize>| format!("f {}\n", numbers.iter().map(|n| format!("{n} ")).collect::<String>());
    vertices
        .chain(sides)
        .chain([end((1..=count).rev().collect()), end((count + 1..=2 * count).collect())])
        .collect()
}

fn slotted_square(middle: f64, width: f64) -> Vec<[f64; 2]> {
    let [left, right] = [middle - 0.5 * width, middle + 0.5 * width];
    vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [right, 1.0], [right, 0.3], [left, 0.3], [left, 1.0], [0.0, 1.0]]
}

fn in_stream(mesh: &str) -> Case {
    let keys = [
        &format!("solver.spacing={SPACING}"),
        "viscosity=0.02",
        "domain={}",
        "time.end=0.1",
        "output={every=0.05}",
    ];
    with_file(preset("sphere", &keys), "body.obj", mesh.as_bytes())
}

fn has_note(simulation: &Simulation, words: &str) -> bool {
    simulation.notes().iter().any(|note| note.contains(words))
}

const CLOSED: &str = "gaps under a cell wide are closed";

/// Bodies of one shape differ only in their panels, which must not change the force by 1%.
#[track_caller]
fn assert_same_flow(simulation: &Simulation, plain: &Simulation) {
    assert_same_but_for_a_gap(simulation, plain, 0.0);
}

/// An immersed body has no markers over the `mouth` of a gap, which is this fraction of a face and may bear as much of the force.
#[track_caller]
fn assert_same_but_for_a_gap(simulation: &Simulation, plain: &Simulation, mouth: f64) {
    for column in ["force_x", "drag_coefficient"] {
        assert_near(now(simulation, column), now(plain, column), 0.01 + mouth);
    }
    assert_near(simulation.time_step(), plain.time_step(), 0.2);
}

fn frontal_area(case: &Case) -> f64 {
    let mut simulation = start(&with(case.clone(), &["solver.spacing=0.25"]));
    simulation.step().unwrap();
    2.0 * now(&simulation, "force_x") / now(&simulation, "drag_coefficient")
}

#[test]
fn an_obj_file_is_read_as_programs_write_it() {
    let triangles = |text: &str| {
        let case = Case::parse("Cube.OBJ", text.as_bytes()).unwrap();
        start(&with(case, &["solver.spacing=0.25"])).solids().triangles.clone()
    };
    let plain = triangles(&boxes(&[CUBE]));
    assert_eq!(plain.len(), 12 * 9);
    let exported = "# A cube\r\nmtllib missing.mtl\r\no Cube\r\nv 0 0 0 1 0 0 1\r\nv 0 0 1\r\nv 0 1 0\r\nv 0 1 1 # a corner\r\n\
        v 1 0 0\r\nv 1 0 1\r\nv 1 1 0\r\nv 1 1 1\r\nvt 0.5\r\nvn 0 0 1\r\nusemtl\r\ns off\r\nf 1/1/1 2/1/1 4/1/1 3/1/1\r\n\
        g other\r\nf 5//1 7//1 8//1\r\nf 5 8 6\r\nl 1 8\r\nf 1 5 \\\r\n 6 2\r\nf 3 4 8 7\r\nf 1 3 7 5\r\nf -7 -3 -1 -5";
    assert_eq!(triangles(exported), plain);
    for (from, to, cause) in [
        ("v 0 1 0", "v 0 one 0", "line 6: a vertex needs three numbers: `v 0 one 0`"),
        ("f 5 8 6", "f 5 8 six", "line 19: a face needs the numbers"),
        ("f 5 8 6", "f 5 8", "line 19: a face needs at least three"),
        ("f 5 8 6", "f 5 8 9", "a vertex that the file does not have"),
        ("f 5 8 6", "f 5 8 0", "a vertex that the file does not have"),
        ("v 0 1 0", "v 0 nan 0", "not finite"),
        ("f 5 8 6", "", "the mesh is open"),
    ] {
        let error = Case::parse("cube.obj", exported.replace(from, to).as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_face_that_is_not_convex_keeps_its_notch() {
    let case = with(in_stream(&prism(&slotted_square(0.5, 0.4))), &["freestream=[0, 0, 1]"]);
    let triangles = start(&case).solids().triangles.clone();
    let area = |t: &[f64; 9]| 0.5 * ((t[3] - t[0]) * (t[7] - t[1]) - (t[6] - t[0]) * (t[4] - t[1])).abs();
    assert_near(triangles.as_chunks().0.iter().map(area).sum(), 2.0 * (1.0 - 0.4 * 0.7), 1e-12);
}

#[test]
fn parts_that_touch_act_as_one() {
    let [left, right] = [CUBE, [[1.0, 0.0, 0.0], [2.0, 1.0, 1.0]]].map(|part| boxes(&[part]));
    let without_shared_faces = left.replace("f -4 -2 -1 -3\n", "") + &right.replace("f -8 -7 -5 -6\n", "");
    let [parts, one] = [left + &right, without_shared_faces].map(|mesh| run(&in_stream(&mesh)));
    assert_near(now(&parts, "drag_coefficient"), now(&one, "drag_coefficient"), 1e-5);
    assert_eq!(parts.notes(), one.notes());
    assert_same_flow(&parts, &run(&in_stream(&boxes(&[[[0.0; 3], [2.0, 1.0, 1.0]]]))));
}

#[test]
fn parts_that_overlap_act_as_their_union() {
    let whole = [[0.0; 3], [2.0, 1.0, 1.0]];
    let plain = run(&in_stream(&boxes(&[whole])));
    let core = [[0.1; 3], [1.9, 0.9, 0.9]];
    for parts in [
        [[[0.0; 3], [1.3, 1.0, 1.0]], [whole[1], [0.55, 0.0, 0.0]]],
        [whole, whole],
        [core, whole],
        [whole, [core[1], core[0]]],
    ] {
        let simulation = run(&in_stream(&boxes(&parts)));
        assert_same_flow(&simulation, &plain);
        assert!(!has_note(&simulation, CLOSED), "{parts:?}");
    }
}

#[test]
fn buried_faces_do_not_make_a_body_thin() {
    let spacing = |parts: &[Corners]| {
        Estimate::new(&Case::parse("plate.obj", boxes(parts).as_bytes()).unwrap()).unwrap().spacing[0]
    };
    let layers = [0.0, 0.02, 0.04].map(|z| [[0.0, 0.0, z], [1.0, 1.0, z + 0.02]]);
    assert_near(spacing(&layers), spacing(&[[[0.0; 3], [1.0, 1.0, 0.06]]]), 1e-6);
}

#[test]
fn a_part_that_is_inside_out_beside_another_is_refused() {
    let mirrored = boxes(&[CUBE, [[0.0; 3], [-0.5, 1.0, 1.0]]]);
    let error = Case::parse("halves.obj", mirrored.as_bytes()).unwrap_err().to_string();
    assert!(error.contains("is inside out"), "{error}");
}

#[test]
fn gaps_under_a_cell_are_closed() {
    for (method, open) in [("solver.walls=panels", 0.0), ("solver.walls=immersed", 1.0)] {
        let flow = |mesh: &str| run(&with(in_stream(mesh), &[method]));
        let plain = flow(&boxes(&[CUBE]));
        assert!(!has_note(&plain, CLOSED) && !has_note(&plain, "not resolved"));
        // The gaps are in cells. The nodes are half a cell from the middle, so the last two slots hold some.
        for (offset, width) in [(0.0, 0.01), (0.0, 0.33), (0.5, 0.33), (0.4, 0.9)] {
            let simulation = flow(&prism(&slotted_square(0.5 + offset * SPACING, width * SPACING)));
            assert_same_but_for_a_gap(&simulation, &plain, open * width * SPACING);
            assert!(has_note(&simulation, CLOSED), "{width}");
        }
    }
    assert!(!has_note(&start(&in_stream(&prism(&slotted_square(0.5, 1.1 * SPACING)))), CLOSED));
}

#[test]
fn gaps_are_closed_in_a_plane_with_either_method_and_in_a_channel() {
    let channel = "domain={x={min=-1, max=3, periodic=true}, y={min=-1, max=2, low='slip', high='slip'}}";
    for (change, mouth) in [
        ("solver.walls=immersed", 0.02),
        ("solver.walls=panels", 0.0),
        ("solver.method=particles", 0.0),
        (channel, 0.0),
    ] {
        let flow = |bodies: &str| {
            run(&cylinder(&[&format!("bodies=[{bodies}]"), "solver.spacing=1/16", "time.end=0.2", change]))
        };
        let plain = flow("{shape='rectangle', min=[0, 0], max=[1, 1]}");
        for bodies in [
            format!("{{shape='polygon', points={:?}}}", slotted_square(0.53, 0.02)),
            "{shape='rectangle', min=[0, 0], max=[1, 0.52]}, {shape='rectangle', min=[0, 0.54], max=[1, 1]}"
                .to_owned(),
        ] {
            let simulation = flow(&bodies);
            assert_same_but_for_a_gap(&simulation, &plain, mouth);
            assert!(has_note(&simulation, CLOSED), "{change}");
        }
    }
}

#[test]
fn thin_fins_and_wires_leave_the_step_alone_and_panels_note_them() {
    let details = [[[0.2, 1.0, 0.498], [0.8, 1.5, 0.502]], [[0.56, 1.0, 0.56], [0.565, 1.5, 0.565]]];
    for (detail, method) in details.into_iter().flat_map(|detail| [(detail, "immersed"), (detail, "panels")])
    {
        let of = |parts: &[Corners]| with(in_stream(&boxes(parts)), &[&format!("solver.walls={method}")]);
        let (step, simulation) = (start(&of(&[CUBE])).time_step(), run(&of(&[CUBE, detail])));
        assert_eq!(has_note(&simulation, "under half a cell thick"), method == "panels");
        assert!(simulation.time_step() > 0.3 * step);
    }
}

#[test]
fn merging_the_triangles_of_a_fine_mesh_leaves_its_flow_alone() {
    let sphere = |bands: usize| {
        let vertex = |n: usize| {
            let [(sin, cos), (y, x)] =
                [n % (bands + 1), n / (bands + 1)].map(|n| (PI * n as f64 / bands as f64).sin_cos());
            format!("v {} {} {}\n", 0.5 * sin * x, 0.5 * sin * y, 0.5 * cos)
        };
        let face = |n: usize| format!("f {n} {} {} {}\n", n + 1, n + bands + 2, n + bands + 1);
        let faces = (1..2 * bands * (bands + 1)).filter(|n| n % (bands + 1) != 0).map(face);
        (0..(2 * bands + 1) * (bands + 1)).map(vertex).chain(faces).collect::<String>()
    };
    // The first has under 10,000 triangles, which are left as they are.
    let [plain, merged] = [48, 96].map(|bands| run(&in_stream(&sphere(bands))));
    assert_same_flow(&merged, &plain);
    assert!(!has_note(&merged, CLOSED) && !has_note(&merged, "not resolved"));
}

/// The silhouette is sampled on a picture of about a thousand pixels a side.
#[test]
fn the_frontal_area_is_the_silhouettes() {
    let behind = |y: f64| [[2.0, y, 0.0], [3.0, y + 1.0, 1.0]];
    for (y, area) in [(0.0, 1.0), (0.4, 1.4), (1.5, 2.0)] {
        assert_near(frontal_area(&in_stream(&boxes(&[CUBE, behind(y)]))), area, 2e-3);
        let bodies =
            [CUBE, behind(y)].map(|[min, max]| format!("{{shape='rectangle', min={min:?}, max={max:?}}}"));
        let apart = with(in_stream(""), &[&format!("bodies=[{}]", bodies.join(", "))]);
        assert_near(frontal_area(&apart), area, 2e-3);
    }
    let turned =
        with(in_stream(&prism(&slotted_square(0.5, 0.4))), &["bodies.0.angle=45", "bodies.0.axis=[0, 0, 1]"]);
    assert_near(frontal_area(&turned), 2f64.sqrt(), 2e-3);
}

#[test]
fn a_body_must_reach_into_its_channel() {
    let placed = |body: &str| Estimate::new(&preset("step", &[&format!("bodies.1={body}")]));
    for body in [
        "{shape='rectangle', min=[4, -1], max=[5, 0]}",
        "{shape='polygon', points=[[-60, 1], [-60, 90], [1, 90]]}",
        "{shape='circle', center=[900, 1], radius=0.3}",
    ] {
        let error = placed(body).unwrap_err().to_string();
        assert!(error.contains("bodies.1: lies outside the domain"), "{error}");
    }
    assert!(placed("{shape='rectangle', min=[4, -1], max=[5, 0.2]}").is_ok());
}

#[test]
fn a_step_that_collapses_at_a_wall_is_not_blamed_on_the_units() {
    let mut simulation = start(&cylinder(&["time.end=1000", "output.every=100"]));
    simulation.step().unwrap();
    simulation.add_vortices(&[Vortex::new([0.0, 0.6], 1e9, 0.1)]).unwrap();
    let error = simulation.step().unwrap_err().to_string();
    assert!(
        error.contains("at a wall") && error.contains("solver.spacing") && !error.contains("units"),
        "{error}"
    );
}
