//! The forces and the stresses on fixed bodies, and their averages.

use std::f64::consts::PI;

use wakelab::Simulation;

use crate::{body_flows::*, common::*};

const FOIL: &str = "bodies=[{shape='naca', digits='0012', angle=-4}]";
const PLATE: &str = "bodies=[{shape='rectangle', min=[0, -1e-4], max=[1, 1e-4], angle=-6}]";

#[test]
fn the_drag_of_a_cylinder_converges_at_second_order() {
    // The second term of the error may shift the order by a quarter, and does so upwards on coarse grids.
    let order =
        observed_order(&in_stream(2, &["time.end=0.5", "time.step=0.005"]), 1.0 / 16.0, "drag_coefficient");
    assert!(order > 1.75, "{order}");
}

#[test]
fn the_forces_on_an_airfoil_and_a_plate_hardly_change_over_parts_of_a_cell() {
    for body in [FOIL, PLATE] {
        let spreads = spread_over_shifts(
            &in_stream(2, &[body, "viscosity=0.002", "time.end=0.4"]),
            2,
            &[0.0, 0.3, 0.45, 0.6],
        );
        assert!(spreads.iter().all(|&spread| spread < 0.02), "{body}: {spreads:?}");
    }
}

#[test]
fn the_forces_on_a_wing_hardly_change_over_parts_of_a_cell() {
    let spreads = spread_over_shifts(
        &wing(1.0, &["time.end=0.3", "output.every=0.3", "solver.precision=f32"]),
        3,
        &[0.0, 0.4],
    );
    assert!(spreads.iter().all(|&spread| spread < 0.03), "{spreads:?}");
}

#[test]
fn the_lift_of_an_airfoil_converges_steadily_and_is_smooth_in_its_angle() {
    let lift = |cells: u32, angle: f64| {
        let keys = [
            FOIL,
            "viscosity=0.002",
            "time.end=0.4",
            &format!("solver.spacing=1/{cells}"),
            &format!("bodies.0.angle={}", -angle),
        ];
        now(&run(&in_stream(2, &keys)), "lift_coefficient")
    };
    let [coarse, middle, fine] = [48, 72, 108].map(|cells| lift(cells, 4.0));
    assert!((0.0..1.0).contains(&((middle - fine) / (coarse - middle))), "{coarse} {middle} {fine}");
    // While the flow is attached, the lift is in proportion to the angle.
    [3.0, 3.5, 4.5, 5.0]
        .into_iter()
        .for_each(|angle| assert_near(lift(72, angle) / angle, middle / 4.0, 0.02));
}

#[test]
fn a_cube_off_the_grid_has_no_lift() {
    // A small sphere far upstream takes the lattice off the cube's middle.
    let bodies = "bodies=[{shape='rectangle', min=[0, 0, 0], max=[1, 1, 1]}, {shape='sphere', center=[-4, 0.5, 0.5], radius=0.07}]";
    let shifted = [
        "bodies.1.center=[-4, 0.983, 1.009]",
        "solver.spacing=1/14",
        "viscosity=0.02",
        "time.end=0.3",
        "output.every=0.3",
    ];
    let simulation = run(&with(in_stream(3, &[bodies]), &shifted));
    let drag = now(&simulation, "body0_force_x");
    assert!(["body0_force_y", "body0_force_z"].iter().all(|side| now(&simulation, side).abs() < 0.01 * drag));
}

#[test]
fn no_section_blows_up() {
    for (seed, method) in (0..8).zip(["immersed", "panels"].into_iter().cycle()) {
        let (case, keys) = random_section(seed, method, 0.8);
        assert!(is_stable(&case), "{keys}");
    }
}

/// In unsteady Stokes flow the friction on a cylinder equals the pressure's viscous part, and that on a sphere is twice it.
#[test]
fn the_force_splits_into_pressure_and_friction_as_in_stokes_flow() {
    for (dimensions, spacing, share) in
        [(2, "solver.spacing=1/32", 0.5), (3, "solver.spacing=1/12", 2.0 / 3.0)]
    {
        let simulation = run(&in_stream(dimensions, &["viscosity=0.4", "time.end=0.05", spacing]));
        let [whole, pressure, friction] =
            ["force_x", "body0_pressure_force_x", "friction_force_x"].map(|column| now(&simulation, column));
        assert_near(pressure + friction, whole, 1e-12);
        assert_near(friction / whole, share, 0.02);
    }
}

/// The integrals of a surface's pressure and friction: the two forces, and the moment of both about z at a pivot.
fn integrals(simulation: &Simulation, body: usize, pivot: [f64; 2]) -> ([[f64; 3]; 2], f64) {
    let (surface, mut forces, mut moment) = (&simulation.surfaces()[body], [[0.0; 3]; 2], 0.0);
    for (n, point) in surface.points.iter().enumerate() {
        for (sum, stress) in forces
            .iter_mut()
            .zip([surface.normals[n].map(|part| -surface.pressure[n] * part), surface.friction[n]])
        {
            (0..3).for_each(|a| sum[a] += surface.areas[n] * stress[a]);
            moment +=
                surface.areas[n] * ((point[0] - pivot[0]) * stress[1] - (point[1] - pivot[1]) * stress[0]);
        }
    }
    (forces, moment)
}

#[test]
fn the_stresses_on_a_surface_add_up_to_its_force_and_its_moment() {
    for body in [FOIL, PLATE] {
        let simulation =
            run(&in_stream(2, &[body, "bodies.0.motion.pivot=[0, 0]", "viscosity=0.004", "time.end=0.6"]));
        let ([pressure, friction], moment) = integrals(&simulation, 0, [0.0; 2]);
        // The points are a cell apart, and so miss a part of the peak at the nose.
        assert_near(pressure[1], now(&simulation, "body0_pressure_force_y"), 0.04);
        assert_near(friction[0], now(&simulation, "body0_friction_force_x"), 0.04);
        assert_near(moment, now(&simulation, "body0_moment"), 0.04);
    }
    let sphere =
        run(&in_stream(3, &["solver.spacing=1/14", "viscosity=0.02", "time.end=0.4", "output.every=0.4"]));
    let ([pressure, friction], _) = integrals(&sphere, 0, [0.0; 2]);
    assert_near(pressure[0], now(&sphere, "pressure_force_x"), 0.04);
    assert_near(friction[0], now(&sphere, "friction_force_x"), 0.04);
}

/// Along a plate the pressure is the stream's, and the friction is that of Rayleigh's layer until the nose is felt.
#[test]
fn each_side_of_a_plate_thinner_than_a_cell_has_rayleighs_friction() {
    let simulation = run(&in_stream(2, &[PLATE, "bodies.0.angle=0", "viscosity=0.004", "time.end=0.2"]));
    let surface = &simulation.surfaces()[0];
    let middle: Vec<_> =
        (0..surface.points.len()).filter(|&n| (0.45..0.55).contains(&surface.points[n][0])).collect();
    assert!(middle.len() > 8);
    for n in middle {
        // The layers displace the stream by δ = 2√(νt/π), which speeds it up by 4δ/π at mid-chord. A speed that grows as √t
        // adds π/2 times its share to the friction.
        let displacement = 2.0 * (0.004 * 0.2 / PI).sqrt();
        assert_near(surface.friction[n][0], (0.004 / (PI * 0.2)).sqrt() * (1.0 + 2.0 * displacement), 0.03);
        assert!(surface.pressure[n].abs() < 0.05);
    }
}

#[test]
fn each_method_gives_each_body_the_same_force_and_moment() {
    let bodies = "bodies=[{shape='naca', digits='0024', angle=-15, position=[0, 0.6]}, {shape='circle', center=[0.5, -0.6], radius=0.3}]";
    let case = in_stream(2, &[bodies, "bodies.0.motion.pivot=[0, 0.6]", "time.end=0.4"]);
    let [immersed, panels] = ["immersed", "panels"]
        .map(|method| run(&with(case.clone(), &["solver.spacing=1/64", &format!("solver.walls={method}")])));
    for column in ["body0_force_x", "body0_force_y", "body0_moment", "body1_force_x"] {
        assert_near(now(&panels, column), now(&immersed, column), 0.05);
    }
    assert_near(
        now(&immersed, "body0_force_y") + now(&immersed, "body1_force_y"),
        now(&immersed, "force_y"),
        1e-12,
    );
}

#[test]
fn the_street_has_its_strouhal_number_and_its_drag_wherever_the_outflow_is_and_whatever_the_rows() {
    let [near, far] = [["domain.x.max=8", "output.every=100"], ["domain.x.max=16", "output.every=0.25"]]
        .map(|keys| run(&preset("vortex-street", &keys)));
    for street in [&near, &far] {
        assert_near(now(street, "strouhal_number"), 0.165, 0.01);
        assert_near(now(street, "drag_coefficient_mean"), 1.33, 0.015);
    }
    // An amplitude of 0.33 (Liu, Zheng and Sung 1998; Park, Kwon and Choi 1998).
    assert_near(now(&far, "lift_coefficient_rms"), 0.33 / 2f64.sqrt(), 0.04);
    assert!(history(&far, "drag_coefficient_mean")[200].is_nan());
}

#[test]
fn the_lift_does_not_jump_when_the_starting_vortex_leaves() {
    let lift = |outflow: f64| {
        let keys = [
            FOIL,
            "viscosity=0.005",
            "solver.spacing=1/24",
            "time.end=8",
            &format!("domain.x={{max={outflow}, high='outflow'}}"),
        ];
        now(&run(&in_stream(2, &keys)), "lift_coefficient")
    };
    assert_near(lift(5.0), lift(14.0), 0.01);
}
