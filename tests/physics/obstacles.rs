//! The own force on drawn obstacles, and the cases that are made for a body's file.

use serde_json::{Value, json};
use wakelab::{Case, Simulation};

use crate::{common::*, wall_flows::*};

fn disc([x, y]: [f64; 2], radius: f64) -> String {
    format!("{{ shape = 'circle', center = [{x}, {y}], radius = {radius}, drawn = true }}")
}

fn block(min: [f64; 2], max: [f64; 2]) -> String {
    format!("{{ shape = 'rectangle', min = {min:?}, max = {max:?} }}")
}

fn bodies(list: &[String]) -> String {
    format!("bodies=[{}]", list.join(", "))
}

fn drawn(mut case: Case, [left, low]: [f64; 2], [right, high]: [f64; 2]) -> Case {
    case.add_obstacle(&[[left, low], [right, low], [right, high], [left, high]]).unwrap();
    case
}

fn shown(case: &Case) -> Value {
    serde_json::to_value(case.presentation().unwrap()).unwrap()
}

fn in_stream(list: &[String], changes: &[&str]) -> Case {
    let stream = "viscosity = 0.05\nfreestream = [1, 0]\nsolver.spacing = 0.0625\ntime.end = 1";
    with(with(case(stream), &[&bodies(list)]), changes)
}

#[test]
fn a_cylinder_between_blocks_has_the_drag_of_schafer_and_turek_wherever_the_nodes_fall() {
    // The cell is 0.005. Moving the floor of the domain moves the nodes past the blocks and the cylinder.
    for (x, floor) in [(0.2, -0.02), (0.2018, -0.0225)] {
        let list = [block([-1.0, -1.0], [2.0, 0.0]), block([-1.0, 0.41], [2.0, 1.0]), disc([x, 0.2], 0.05)];
        let domain =
            format!("domain.y={{ min = {floor}, max = {}, low = 'wall', high = 'wall' }}", floor + 0.45);
        let changes = [&bodies(&list), &domain, "domain.x.max=0.7", "time.end=5"];
        // The tolerance is that of the cylinder alone at 20 cells.
        assert_near(
            now(&run(&with(confined_cylinder(20.0), &changes)), "body2_drag_coefficient"),
            CONFINED_DRAG,
            0.01,
        );
    }
}

#[test]
fn a_bump_has_the_same_force_on_a_face_on_a_block_and_across_the_end_of_a_period() {
    let drag = |floor: f64, list: &[String]| {
        let channel = format!(
            "viscosity = 0.05\nfreestream = ['1 / (1 - {floor})', 0]\nsolver.spacing = 0.025\ntime.end = 0.5
             domain.x = {{ min = 0, max = 2, periodic = true }}
             domain.y = {{ min = {floor}, max = 1, low = 'wall', high = 'wall' }}"
        );
        let simulation = run(&with(case(&channel), &[&bodies(list)]));
        ["body0_force_x", "force_x"].map(|column| now(&simulation, column))
    };
    let [on_face, total] = drag(0.0, &[disc([1.0, 0.0], 0.3)]);
    assert_near(on_face, total, 1e-3);
    assert_near(drag(0.0, &[disc([0.0, 0.0], 0.3)])[0], on_face, 1e-3);
    // The two differ by a cell of wall at each joint, where the flow is nearly at rest.
    assert_near(drag(-0.25, &[disc([1.0, 0.0], 0.3), block([-0.5, -1.0], [2.5, 0.0])])[0], on_face, 0.02);
}

#[test]
fn bodies_in_a_stream_have_the_forces_that_a_wide_channel_gives_them() {
    let list = [disc([0.0, 0.0], 0.5), disc([1.6, 0.6], 0.4)];
    let wide = [
        "freestream=[0, 0]",
        "inflow={ profile = 'uniform', mean_speed = 1 }",
        "domain.x={ min = -9, max = 9, low = 'inflow', high = 'outflow' }",
        "domain.y={ min = -9, max = 9, low = 'slip', high = 'slip' }",
    ];
    let channel = run(&in_stream(&list, &wide));
    for method in ["solver.method=vic", "solver.method=particles"] {
        let stream = run(&in_stream(&list, &[method]));
        // Each solver's drag is good to about 2.5% at 16 cells.
        let tolerance = 0.05 * now(&channel, "body0_force_x");
        for axis in ["x", "y"] {
            let own = [0, 1].map(|n| format!("body{n}_force_{axis}"));
            for column in &own {
                let [found, expected] = [&stream, &channel].map(|simulation| now(simulation, column));
                assert!((found - expected).abs() < tolerance, "{method}, {column}: {found} for {expected}");
            }
            let excess =
                now(&stream, &own[0]) + now(&stream, &own[1]) - now(&stream, &format!("force_{axis}"));
            assert!(excess.abs() < 0.4 * tolerance, "{method}, {axis}: {excess}");
        }
    }
}

#[test]
fn an_obstacle_outside_the_fluid_is_refused() {
    let expansion = || preset("expansion-125", &[]);
    let over_ground = in_stream(&[disc([0.0, 2.0], 0.5)], &["domain.y={ min = 0, low = 'wall' }"]);
    for (case, cause) in [
        (drawn(expansion(), [3.0, 2.0], [4.0, 3.0]), "bodies.2: the obstacle lies outside the domain"),
        (drawn(expansion(), [-1.5, 0.7], [-1.0, 1.2]), "bodies.2: the obstacle lies wholly inside"),
        (drawn(expansion(), [-3.0, 0.5], [-1.0, 3.0]), "bodies.2: the obstacle lies wholly inside"),
        (drawn(expansion(), [3.0, 1.45], [4.0, 3.0]), "bodies.2: the obstacle reaches less than one cell"),
        (drawn(over_ground, [0.0, -2.0], [1.0, -1.0]), "bodies.1: the obstacle lies under the ground"),
        (drawn(preset("airfoil", &[]), [7.0, 0.0], [7.5, 0.5]), "bodies.1: the obstacle must end by x = 5"),
        (
            in_stream(&[disc([0.0, 0.0], 0.3), block([-1.0; 2], [1.0; 2])], &[]),
            "bodies.0: the obstacle lies wholly",
        ),
    ] {
        let error = Simulation::new(&case).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_saved_case_plots_each_obstacle_on_the_length_that_is_in_the_fluid() {
    let fence = drawn(preset("expansion-125", &["time.end=0.2"]), [4.0, -9.0], [4.25, -0.75]);
    // The third obstacle covers the second.
    let all = drawn(drawn(fence, [8.0, 0.0], [8.3, 0.3]), [7.9, -0.1], [8.4, 0.4]);
    let saved = case(&all.to_text());
    let own =
        ["body2_drag", "body2_lift", "body4_drag", "body4_lift"].map(|name| format!("{name}_coefficient"));
    assert_eq!(
        shown(&saved)["plots"],
        json!([&own[..], &["reattachment_low", "reattachment_high", "energy"].map(String::from)].concat())
    );
    let simulation = run(&saved);
    for (body, length) in [("body2", 0.75), ("body4", 0.5)] {
        let [force, drag] =
            ["force_x", "drag_coefficient"].map(|name| now(&simulation, &format!("{body}_{name}")));
        assert_near(force / drag, 0.5 * (2.0f64 / 3.0).powi(2) * length, 1e-3);
    }
    assert!(now(&simulation, "body3_drag_coefficient").is_nan());

    let beside_airfoil = shown(&drawn(preset("airfoil", &[]), [2.0, 0.0], [2.2, 0.2]));
    let plots =
        ["body1_drag", "body1_lift", "body0_lift", "body0_drag"].map(|name| format!("{name}_coefficient"));
    assert_eq!(beside_airfoil["plots"].as_array().unwrap()[..4], plots);
}

#[test]
fn the_own_forces_go_on_from_a_checkpoint_bit_for_bit() {
    let list = [disc([0.0, 0.0], 0.5), disc([1.5, 0.5], 0.3)];
    let channel = drawn(preset("expansion-125", &[]), [4.0, 0.0], [4.5, 0.5]);
    for case in [channel, in_stream(&list, &[]), in_stream(&list, &["solver.method=particles"])] {
        let mut first = start(&case);
        (0..4).for_each(|_| first.step().unwrap());
        let mut second = Simulation::resume(&case, &first.checkpoint(), 1 << 30).unwrap();
        for _ in 0..2 {
            assert_eq!(bits(&first.diagnostics()), bits(&second.diagnostics()));
            [&mut first, &mut second].into_iter().for_each(|simulation| simulation.step().unwrap());
        }
    }
}

/// A plate of chord 200 and span 400, far from the origin, as an outline and as a mesh.
fn plates() -> [Case; 2] {
    let outline = "plate\n1200 500\n1150 520\n1050 520\n1000 500\n1050 480\n1150 480\n1200 500\n";
    let corner =
        |n: u32| format!("v {} {} {}\n", 1000 + 200 * (n >> 2), 400 * (n >> 1 & 1), 480 + 40 * (n & 1));
    let faces = "f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n";
    let mesh = (0..8).map(corner).collect::<String>() + faces;
    [("plate.dat", outline), ("plate.obj", &mesh)]
        .map(|(name, text)| Case::parse(name, text.as_bytes()).unwrap())
}

#[test]
fn a_body_that_is_opened_alone_lifts_when_its_angle_of_attack_is_positive() {
    for plate in plates() {
        let sliders = &shown(&plate)["sliders"];
        assert_eq!([&sliders[0]["label"], &sliders[1]["label"]], ["Angle of attack", "Reynolds number"]);
        let at =
            |n: usize, end: &str| format!("{}={}", sliders[n]["path"].as_str().unwrap(), sliders[n][end]);
        for (end, sign) in [("max", 1.0), ("min", -1.0)] {
            let simulation =
                run(&with(plate.clone(), &[&at(0, end), &at(1, "min"), "time.end=40", "output.every=40"]));
            assert!(sign * now(&simulation, "lift_coefficient") > 0.3, "{}", plate.to_text());
            // The page runs it without asking, on a grid that has followed the Reynolds number.
            let [slow, fast] =
                ["min", "max"].map(|reynolds| shown(&with(plate.clone(), &[&at(0, end), &at(1, reynolds)])));
            assert!(
                fast["large"] == false && fast["size"]["memory"].as_f64() > slow["size"]["memory"].as_f64()
            );
        }
    }
}
