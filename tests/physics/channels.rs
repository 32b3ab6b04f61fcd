//! Bounded plane flows, against closed forms and published values.

use std::f64::consts::PI;

use wakelab::{Case, Estimate, Simulation, Vortex};

use crate::{common::*, wall_flows::*};

const POISEUILLE: &str = "viscosity = 0.1
inflow = { profile = 'parabolic', mean_speed = 1 }
domain.x = { min = 0, max = 2, low = 'inflow', high = 'outflow' }
domain.y = { min = 0, max = 1, low = 'wall', high = 'wall' }
solver.spacing = 0.1
time.end = 6
output.probes = [[1.53, 0.02], [1.53, 0.47]]";

fn poiseuille(changes: &[&str]) -> Case {
    with(case(POISEUILLE), changes)
}

fn parabola(s: f64) -> f64 {
    6.0 * s * (1.0 - s)
}

/// A channel between walls at y = 0 and 1 that is periodic along x.
fn periodic(changes: &[&str]) -> Case {
    let text = "viscosity = 0.1
        domain.x = { min = 0, max = 0.5, periodic = true }
        domain.y = { min = 0, max = 1, low = 'wall', high = 'wall' }
        solver.spacing = 0.05
        time.end = 4";
    with(case(text), changes)
}

#[test]
fn woods_formula_is_exact_for_poiseuille_flow_and_thoms_of_second_order() {
    let simulation = run(&poiseuille(&["output.profiles=[1]"]));
    // The tolerance allows for what is left of the initial transient.
    assert_near(now(&simulation, "probe0_u"), parabola(0.02), 1e-6);
    assert_near(now(&simulation, "probe1_u"), parabola(0.47), 1e-6);
    assert_near(simulation.profiles()[0].velocity[3][0], parabola(0.3), 1e-6);
    assert_eq!(now(&simulation, "flow_rate"), 1.0);
    for wall in simulation.walls() {
        wall.shear.iter().for_each(|shear| assert_near(shear[0], 0.6, 1e-5));
    }
    let error = |spacing: &str| {
        run(&poiseuille(&["solver.wall_formula=thom", "time.end=3", spacing])).walls()[0].shear[8][0] - 0.6
    };
    assert_near((error("solver.spacing=0.125") / error("solver.spacing=0.0625")).log2(), 2.0, 0.15);
}

#[test]
fn the_flow_may_enter_by_any_face() {
    for (along, across, probe, column) in
        [("x", "y", "[[1, 0.3]]", "probe0_u"), ("y", "x", "[[0.3, 1]]", "probe0_v")]
    {
        for (low, high, sign) in [("inflow", "outflow", 1.0), ("outflow", "inflow", -1.0)] {
            let domain = format!(
                "domain={{{along}={{min=0, max=2, low='{low}', high='{high}'}}, {across}={{min=0, max=1, low='wall', high='wall'}}}}"
            );
            assert_near(
                now(&run(&poiseuille(&[&domain, &format!("output.probes={probe}")])), column),
                sign * parabola(0.3),
                1e-6,
            );
        }
    }
}

#[test]
fn a_slip_face_is_a_plane_of_symmetry() {
    let uniform = ["inflow.profile=uniform", "solver.spacing=0.05", "time.end=1"];
    let whole = run(&poiseuille(&uniform));
    let half = run(&with(poiseuille(&uniform), &["domain.y.max=0.5", "domain.y.high=slip"]));
    assert_near(now(&half, "probe1_u"), now(&whole, "probe1_u"), 0.003);
}

#[test]
fn a_wall_between_the_nodes_is_where_the_case_puts_it() {
    for floor in [0.21, 0.225, 0.24] {
        let body = format!("bodies=[{{shape='rectangle', min=[-1, -1], max=[3, {floor}]}}]");
        let simulation = run(&poiseuille(&[&body, "solver.spacing=0.05", "time.end=1.5"]));
        // A staircase would be wrong by up to 5%.
        assert_near(now(&simulation, "flow_rate"), 1.0 - floor, 1e-9);
        assert_near(now(&simulation, "probe1_u"), parabola((0.47 - floor) / (1.0 - floor)), 0.005);
        assert_near(simulation.walls()[1].shear[30][0], 0.6 / (1.0 - floor), 0.01);
        assert_eq!(now(&simulation, "probe0_u"), 0.0);
    }
}

#[test]
fn a_sliding_wall_starts_couette_flow() {
    let simulation = run(&periodic(&[
        "domain.y.high_speed=1",
        "time.end=0.5",
        "solver.spacing=0.025",
        "output.probes=[[0.1, 0.7]]",
    ]));
    let mode = |n: f64| 2.0 / (n * PI) * (-n * n * PI * PI * 0.05).exp() * (n * PI * 0.3).sin();
    assert_near(now(&simulation, "probe0_u"), 0.7 - (1..20).map(|n| mode(n.into())).sum::<f64>(), 0.003);
}

#[test]
fn a_free_plate_parts_the_flow_so_that_the_pressure_is_single_valued() {
    let plate = "bodies=[{shape='rectangle', min=[-1, 0.4], max=[1, 0.5]}]";
    let simulation =
        run(&periodic(&[plate, "freestream=[1, 0]", "time.end=1.5", "output.probes=[[0, 0.2], [0, 0.75]]"]));
    // One pressure gradient drives both gaps, so their rates go as the cubes of their widths.
    let peak = |gap: f64| 1.5 * gap * gap / (0.4f64.powi(3) + 0.5f64.powi(3));
    assert_near(now(&simulation, "probe0_u"), peak(0.4), 0.002);
    assert_near(now(&simulation, "probe1_u"), peak(0.5), 0.002);
}

#[test]
fn a_cylinder_in_a_channel_has_the_published_drag() {
    let simulation = run(&with(confined_cylinder(13.0), &["time.end=5"]));
    assert_near(now(&simulation, "drag_coefficient"), CONFINED_DRAG, 0.02);
    let wall = simulation.walls().pop().unwrap();
    assert_eq!(
        (&wall.name[..], wall.separations.iter().filter(|point| !point.reattaches).count()),
        ("bodies.0", 2)
    );
}

fn obstacle(changes: &[&str]) -> Case {
    let keys = [
        "viscosity=0.02",
        "domain={x={min=-1.5, max=2.5, low='inflow', high='outflow'}, y={min=-1, max=1, low='wall', high='wall'}}",
        "bodies=[{shape='circle', center=[0, 0.2], radius=0.3}]",
        "solver.spacing=1/12",
        "time.end=1",
        "output={every=0.5}",
    ];
    with(poiseuille(&keys), changes)
}

#[test]
fn the_force_does_not_depend_on_the_steps() {
    let plain = run(&obstacle(&[]));
    assert!(history(&plain, "drag_coefficient")[0].is_nan());
    for change in
        ["time.end=1.0001", "time.end=1.004", "time.step=0.025", "time.step=0.0249", "output.every=0.013"]
    {
        assert_near(
            now(&run(&obstacle(&[change])), "drag_coefficient"),
            now(&plain, "drag_coefficient"),
            0.005,
        );
    }
}

#[test]
fn an_airfoils_lift_hardly_changes_over_parts_of_a_cell() {
    let lift = |cells: f64| {
        let keys = [
            "viscosity=0.002",
            "inflow.profile=uniform",
            "domain={x={min=-0.75, max=1.75, low='inflow', high='outflow'}, y={min=-1, max=1, low='slip', high='slip'}}",
            &format!("bodies=[{{shape='naca', digits='2412', angle=-15, position=[0, {}]}}]", cells / 48.0),
            "solver.spacing=1/48",
            "time.end=0.3",
        ];
        now(&run(&obstacle(&keys)), "lift_coefficient")
    };
    assert_near(lift(0.5), lift(0.0), 0.1);
}

#[test]
fn a_random_walk_has_the_same_force_after_a_short_step() {
    let drag = |changes: &[&str]| now(&run(&obstacle(changes)), "drag_coefficient");
    let walk = drag(&["solver.diffusion=random_walk"]);
    assert_near(drag(&["solver.diffusion=random_walk", "time.end=1.0001"]), walk, 0.01);
    assert_near(walk, drag(&[]), 0.15);
}

#[test]
fn a_flow_that_does_not_separate_has_no_separation() {
    let simulation = run(&poiseuille(&["time.end=0.2"]));
    for column in ["separation_low", "reattachment_low", "separation_high", "reattachment_high"] {
        assert!(now(&simulation, column).is_nan(), "{column}");
    }
}

#[test]
fn a_narrow_inlet_sets_the_default_spacing() {
    let slot = "bodies=[{shape='rectangle', min=[-1, 0], max=[1, 0.45]}, {shape='rectangle', min=[-1, 0.55], max=[1, 1]}]";
    assert!(Estimate::new(&poiseuille(&[slot, "solver={}"])).unwrap().spacing[1] <= 0.1 / 16.0);
}

#[test]
fn a_body_outside_the_channel_is_refused() {
    let error = Simulation::new(&obstacle(&["bodies.0.center=[0, 2]"])).unwrap_err().to_string();
    assert!(error.contains("bodies.0") && error.contains("outside the domain"), "{error}");
}

#[test]
fn the_step_reattaches_where_erturk_found() {
    let simulation = run(&step(100.0, &[]));
    assert_near(now(&simulation, "reattachment_low"), 2.92, 0.03);
    let floor = &simulation.walls()[0];
    assert_near(floor.separations.last().unwrap().position[0], now(&simulation, "reattachment_low"), 1e-12);
    assert!(simulation.warnings().is_empty());
}

#[test]
fn the_mean_of_a_random_walk_is_the_steady_flow() {
    let keys = [
        "solver.diffusion=random_walk",
        "viscosity=0.02",
        "time.end=40",
        "output.average_from=8",
        "output.profiles=[1]",
    ];
    let [first, second] =
        ["solver.seed=1", "solver.seed=2"].map(|seed| run(&with(poiseuille(&keys), &[seed])));
    assert_ne!(now(&first, "energy"), now(&second, "energy"));
    for simulation in [first, second] {
        assert_near(simulation.profiles()[0].velocity[5][0], 1.5, 0.03);
        assert_near(simulation.walls()[0].shear[10][0], 0.12, 0.08);
        assert!(
            simulation.mean_field().is_some()
                && simulation.particles().len() as f64 == now(&simulation, "elements")
        );
    }
}

#[test]
fn the_dipole_loses_energy_at_the_published_rate() {
    let simulation = run(&preset("dipole-wall", &["solver.spacing=2/160", "time.end=0.25"]));
    assert_near(history(&simulation, "energy")[0], 2.0, 0.005);
    assert_near(now(&simulation, "energy"), 1.5022, 0.005);
    assert_near(now(&simulation, "enstrophy"), 472.6, 0.005);
}

#[test]
fn a_long_fixed_step_is_taken_in_parts() {
    let [natural, long] =
        ["output.every=1", "time.step=0.25"].map(|change| run(&poiseuille(&["time.end=0.5", change])));
    assert_eq!(long.steps(), 2);
    assert_near(now(&long, "probe0_u"), now(&natural, "probe0_u"), 1e-3);
}

#[test]
fn tracers_and_added_vortices_go_with_the_flow() {
    let mut simulation = start(&periodic(&[
        "freestream=[1, 0]",
        "tracers=[{kind='points', points=[[0.1, 0.5]]}]",
        "viscosity=5",
        "time.end=0.05",
    ]));
    let before = now(&simulation, "enstrophy");
    simulation.add_vortices(&[Vortex::new([0.25, 0.5], 0.01, 0.06)]).unwrap();
    assert_ne!(now(&simulation, "enstrophy"), before);
    let [x, y] = finish(simulation).tracers()[0];
    assert!((0.17..0.175).contains(&x) && (y - 0.5).abs() < 1e-3, "{x}, {y}");
}
