//! Bodies in an open flow. Settings are at their defaults, but for the precision and where a row says otherwise.

use std::f64::consts::PI;

use rayon::prelude::*;

use crate::{
    body_flows::*, common::*, figures::plot, long_runs::benchmark, published::Check, wall_flows::*,
    walls::comparison_panel,
};

const SINGLE: &str = "solver.precision=f32";

/// The started cylinder at Re 9500, with rows at Ut/R = 0.2, 0.4, ..., 3.
fn started_at_9500(refinement: f64) -> wakelab::Simulation {
    let case = in_stream(2, &[SINGLE, "viscosity=1/9500", "time.end=1.5", "output.every=0.1"]);
    let spacing = wakelab::Estimate::new(&case).unwrap().spacing[0] / refinement;
    run(&with(case, &[&format!("solver.spacing={spacing}")]))
}

pub fn fixed() -> Vec<Check> {
    let started = started_drag(&benchmark("koumoutsakos_leonard_1995_cd_Re550.dat"));
    let drag = comparison_panel(
        "Koumoutsakos and Leonard",
        &started,
        ["Ut/R", "drag coefficient"],
        [0.0..6.0, 0.5..2.0],
    );
    plot("started-cylinder.svg", [drag]).unwrap();
    let pressure = pressure_beside_li(&benchmark("li_2016_cylinder_Re40_cp.csv"), &[SINGLE]);
    let street = run(&preset("vortex-street", &[]));
    let long = run(&preset("vortex-street", &["solver.spacing=1/24", "domain={}"]));
    let runs = [1.0, 1.6].map(started_at_9500);
    let [default, fine] = runs.each_ref().map(|run| history(run, "drag_coefficient").split_off(1));
    let gap = default.iter().zip(&fine).map(|(a, b)| (a / b - 1.0).abs()).fold(0.0, f64::max);
    let shifts = [0.0, 0.2, 0.4, 0.6, 0.8];
    let foil = spread_over_shifts(
        &in_stream(2, &[SINGLE, "bodies=[{shape='naca', digits='2412', angle=-4}]", "viscosity=0.001"]),
        2,
        &shifts,
    );
    let of_wing = spread_over_shifts(&wing(2.0, &[SINGLE, "output.every=1"]), 3, &shifts[..4]);
    let order =
        observed_order(&in_stream(2, &["time.end=0.5", "time.step=0.002"]), 1.0 / 16.0, "drag_coefficient");
    vec![
        Check::absolute(
            "Cylinder, Re 100: how far the order of the drag falls short of 2",
            (2.0 - order).max(0.0),
            0.0,
            0.25,
        ),
        Check::absolute(
            "NACA 2412 at 4°, Re 1000: spread of the lift over shifts within a cell",
            foil[0],
            0.0,
            0.02,
        ),
        Check::absolute("the same for its drag", foil[1], 0.0, 0.02),
        Check::absolute(
            "NACA 0012 wing of aspect ratio 2 at 8°, Re 100: the same for its lift",
            of_wing[0],
            0.0,
            0.03,
        ),
        Check::absolute("the same for its drag", of_wing[1], 0.0, 0.03),
        Check::absolute(
            "Cylinder, Re 40: largest error in the pressure coefficient (Li et al. 2016)",
            largest_error(&pressure),
            0.0,
            0.06,
        ),
        Check::relative(
            "`vortex-street`: Strouhal number (Williamson 1996)",
            now(&street, "strouhal_number"),
            0.165,
            0.01,
        ),
        Check::relative(
            "the same with D/h = 24 and the default outflow",
            now(&long, "strouhal_number"),
            0.165,
            0.01,
        ),
        Check::relative(
            "`vortex-street`: mean drag, beside that run's",
            now(&street, "drag_coefficient_mean"),
            now(&long, "drag_coefficient_mean"),
            0.01,
        ),
        Check::absolute(
            "`started-cylinder`: largest relative error in the drag for Ut/R from 1 to 6 (Koumoutsakos and Leonard 1995)",
            error_in_started_drag(&started),
            0.0,
            0.05,
        ),
        Check::relative(
            "Started cylinder, Re 9500: friction force at Ut/R = 0.2, beside that of its Rayleigh layer",
            history(&runs[0], "friction_force_x")[1],
            (PI / (9500.0 * 0.1)).sqrt(),
            0.03,
        ),
        Check::absolute(
            "the largest relative change in its drag up to Ut/R = 3, on a grid 1.6 times as fine",
            gap,
            0.0,
            0.03,
        ),
    ]
}

pub fn spheres() -> Vec<Check> {
    let slow = run(&in_stream(3, &[SINGLE, "time.end=12", "output={every=1, average_from=11}"]));
    // A small vortex ring beside the wake starts the shedding.
    let ring = "vorticity=[{kind='ring', center=[0.9, 0.3, 0], axis=[0, 1, 0], radius=0.3, circulation=0.3, core={profile='gaussian', radius=0.15}}]";
    let keys = [
        SINGLE,
        ring,
        "viscosity=1/300",
        "solver.spacing=1/24",
        "time.end=30",
        "output={every=1, average_from=15}",
    ];
    let shedding = run(&in_stream(3, &keys));
    vec![
        Check::relative(
            "Re 100: drag at t = 12 (Johnson and Patel 1999)",
            now(&slow, "drag_coefficient_mean"),
            1.09,
            0.03,
        ),
        Check::relative(
            "Re 300, D/h = 24: mean drag from t = 15 to 30",
            now(&shedding, "drag_coefficient_mean"),
            0.656,
            0.03,
        ),
    ]
}

pub fn sections() -> Vec<Check> {
    let failures = |method: &str, count: u32| {
        let cases =
            (0..count).into_par_iter().with_max_len(1).map(|seed| random_section(seed.into(), method, 1.0));
        cases.filter(|(case, _)| !is_stable(case)).inspect(|(_, keys)| eprintln!("unstable: {keys}")).count()
            as f64
    };
    vec![
        Check::absolute(
            "Runs that blow up, of 500 at Re 200 to 10,000 and 20 to 100 cells a chord",
            failures("immersed", 500),
            0.0,
            0.5,
        ),
        Check::absolute("The same of 200 with panels, from 40 cells", failures("panels", 200), 0.0, 0.5),
    ]
}

pub fn moving() -> Vec<Check> {
    let plate = lift_over_theodorsen(
        0.5,
        2000.0,
        2.0,
        &[SINGLE, "solver.spacing=1/112", "domain.x={max=6, high='outflow'}"],
    );
    let spinning = |spin: f64| {
        let keys = [
            "parameters.reynolds=200",
            &format!("parameters.spin={spin}"),
            "solver.spacing=1/36",
            "time.end=80",
            "output.average_from=70",
        ];
        now(&run(&preset("magnus", &keys)), "lift_coefficient_rms")
    };
    let keys = ["parameters.mass_ratio=10", "solver.spacing=1/24", "time.end=160", "output.average_from=130"];
    let (magnus, spring) = (run(&preset("magnus", &[])), run(&preset("lock-in", &keys)));
    let dutsch = error_beside_dutsch(&benchmark("dutsch_1998_oscillating_cylinder.csv"), &[SINGLE]);
    vec![
        Check::absolute(
            "Cylinder in small oscillation: relative error in added mass and damping (Stokes 1851)",
            error_in_added_mass(2, 0.01, 4.0, &[]),
            0.0,
            0.01,
        ),
        Check::absolute(
            "the same for a sphere, with D/h = 20",
            error_in_added_mass(3, 0.03, 3.0, &[SINGLE, "solver.spacing=1/20"]),
            0.0,
            0.01,
        ),
        Check::absolute(
            "Cylinder at Re 100 and KC 5: r.m.s. error in the velocity (Dütsch et al. 1998)",
            dutsch,
            0.0,
            0.08,
        ),
        // Viscosity changes the Kutta condition by about Re^(-3/8), which is 6%.
        Check::absolute(
            "Heaving plate, k = 0.5, Re 2000, c/h = 112: lift over Theodorsen's",
            plate.norm(),
            1.0,
            0.12,
        ),
        Check::absolute("its difference in phase, in radians", plate.arg(), 0.0, 0.12),
        Check::relative(
            "`magnus`: mean lift (Kang, Choi and Lee 1999)",
            now(&magnus, "lift_coefficient_mean"),
            2.49,
            0.03,
        ),
        Check::absolute(
            "the same at Re 200 and a spin of 1.7: it sheds, so its r.m.s. lift reaches 0.1 (Mittal and Kumar 2003)",
            spinning(1.7).min(0.1),
            0.1,
            1e-3,
        ),
        Check::absolute("at a spin of 2.2 it does not: its r.m.s. lift", spinning(2.2), 0.0, 0.01),
        Check::relative(
            "Cylinder on a spring, Re 100, mass ratio 10, D/h = 24: amplitude at a reduced speed of 5",
            2f64.sqrt() * now(&spring, "body0_y_rms"),
            0.57,
            0.05,
        ),
    ]
}
