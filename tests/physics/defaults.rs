//! Cases that leave every numerical setting out give the right answer.

use std::f64::consts::{PI, TAU};

use wakelab::{Case, Estimate, Simulation};

use crate::{common::*, default_cases::family, plane_flows::MICHALKE_RATE};

fn formula(omega: &str, half_width: f64) -> Case {
    case(&format!(
        "time.end = 1e-4\nvorticity = [{{ kind = 'formula', omega = '{omega}', min = [-{half_width}, -{half_width}], max = [{half_width}, {half_width}] }}]"
    ))
}

fn spacing(case: &Case) -> f64 {
    Estimate::new(case).unwrap().spacing[0]
}

#[test]
fn a_few_random_cases_agree_with_twice_their_resolution() {
    for name in
        ["Pairs on a grid", "Formulas in wide boxes", "Blobs", "Filament rings", "Long wakes of filaments"]
    {
        let (change, column) = family(name).change_on_refining(1000);
        assert!(change < 0.02, "{name}: {column} changes by {change}");
    }
}

#[test]
fn a_small_vortex_in_a_box_of_any_size_gets_the_grid_of_a_vortex() {
    for half_width in [1.0, 10.0, 3000.0] {
        for square in ["(x - 0.4)^2 + (y + 0.3)^2", "(x - 0.4) * (x - 0.4) + (y + 0.3) * (y + 0.3)"] {
            let case = formula(&format!("exp(-({square}) / 0.0009) / (pi * 0.0009)"), half_width);
            assert_near(spacing(&case), 0.03 / 6.0, 0.05);
            assert_near(now(&start(&case), "circulation"), 1.0, 1e-6);
        }
    }
}

#[test]
fn the_finest_feature_of_a_formula_sets_the_spacing() {
    // The small vortex has half of the peak, and the error goes as the fourth power of the spacing.
    let both = formula("exp(-(x^2 + y^2)) + 0.5 * exp(-((x - 3)^2 + (y - 2)^2) / 0.0025)", 20.0);
    assert_near(spacing(&both), 0.05 / 6.0 * 2f64.powf(0.25), 0.1);
    // No spacing resolves a jump or a kink, so these get one that carries their circulation.
    for (omega, circulation) in [
        ("max(0, 1 - sqrt(x^2 + y^2))", PI / 3.0),
        ("min(1, max(0, 1e12 * (1 - x^2 - y^2)))", PI),
        ("sqrt(max(0, 1 - x^2 - y^2))", TAU / 3.0),
    ] {
        let case = formula(omega, 50.0);
        assert!(spacing(&case) > 0.003, "{omega}: {}", spacing(&case));
        assert_near(now(&start(&case), "circulation"), circulation, 0.003);
    }
    let ring = case(
        "dimensions = 3\ntime.end = 1\nparameters.a = 0.1
         vorticity = [{ kind = 'formula', min = [-30, -30, -30], max = [30, 30, 30], omega = [0,
           '-z * exp(-((sqrt(y^2 + z^2) - 1)^2 + x^2) / a^2) / sqrt(y^2 + z^2)', 'y * exp(-((sqrt(y^2 + z^2) - 1)^2 + x^2) / a^2) / sqrt(y^2 + z^2)'] }]",
    );
    assert_near(spacing(&ring), 0.1 / 4.0, 0.15);
    assert!(Estimate::new(&ring).unwrap().nodes.iter().all(|&nodes| nodes < 200.0));
}

#[test]
fn a_hollow_core_is_resolved_across_its_wall() {
    let hollow = case(
        "time.end = 1\nvorticity = [{ kind = 'vortex', position = [0, 0], circulation = 1,
         core = { radius = 1, profile = 'table', vorticity = [[0, 0], [0.9, 0], [1, 1], [1.1, 0]] } }]",
    );
    assert!(spacing(&hollow) < 0.1 / 4.0);
}

#[test]
fn a_long_shear_layer_grows_at_michalkes_rate() {
    let layer = |waves: u32| {
        case(&format!(
            "parameters.k = 0.4446\ndomain.x = {{ min = 0, max = '{waves} * 2 * pi / k', periodic = true }}\ntime.end = 37.5
             vorticity = [{{ kind = 'formula', omega = '-1 / cosh(y - 1e-5 * cos(k * x))^2', min = [0, -10], max = [0, 10] }}]
             output = {{ every = 12.5, probes = [[0, 0], ['pi / 2 / k', 0]] }}"
        ))
    };
    assert_near(spacing(&layer(64)), spacing(&layer(1)), 0.02);
    let simulation = run(&layer(2));
    let [a, b] = ["probe0_v", "probe1_v"].map(|probe| history(&simulation, probe));
    assert_near((a[3].hypot(b[3]) / a[2].hypot(b[2])).ln() / 12.5, 2.0 * MICHALKE_RATE, 0.01);
}

#[test]
fn eddies_that_fill_a_box_get_the_same_grid_however_many_they_are() {
    let tiled = |periods: u32| {
        let axis = format!("{{ min = 0, max = '{periods} * 2 * pi', periodic = true }}");
        spacing(&case(&format!(
            "viscosity = 0.002\ntime.end = 1\ndomain = {{ x = {axis}, y = {axis} }}
             vorticity = [{{ kind = 'formula', omega = 'sin(x) + 2 * cos(x + y) + sin(2 * y)' }}]"
        )))
    };
    assert!(tiled(1) < TAU / 128.0);
    assert_near(tiled(16), tiled(1), 0.05);
}

#[test]
fn a_flow_that_no_affordable_grid_resolves_is_refused_with_what_it_needs() {
    let case = formula("exp(-(x^2 + y^2) / 100) + exp(-(x^2 + y^2) / 1e-6)", 100.0);
    let error = Simulation::new(&case).unwrap_err().to_string();
    assert!(error.starts_with("test.toml: the flow's smallest scale needs a spacing of"), "{error}");
    assert!(error.contains("of memory"), "{error}");
}

#[test]
fn a_table_on_the_nodes_of_a_periodic_box_has_no_seam_and_no_outliers() {
    let error = |nodes: u32| {
        let row = |n: u32| {
            let [x, y] = [n % nodes, n / nodes].map(|i| TAU * f64::from(i) / f64::from(nodes));
            let [u, v] = [
                (x + 0.3).sin() * (y + 1.0).cos() + 0.4 * (2.0 * y).sin(),
                -(x + 0.3).cos() * (y + 1.0).sin(),
            ];
            format!("{x} {y} {u} {v}\n")
        };
        let axis = "{ min = 0, max = '2 * pi', periodic = true }";
        let mut case = case(&format!(
            "time.end = 1\ndomain = {{ x = {axis}, y = {axis} }}\nvorticity = [{{ kind = 'measured', path = 'a.txt' }}]"
        ));
        case.attach(
            "a.txt",
            format!("x y u v\n{}", (0..nodes * nodes).map(row).collect::<String>()).as_bytes(),
        );
        let simulation = start(&case);
        assert!(simulation.notes()[0].contains(" 0 replaced"), "{:?}", simulation.notes());
        let field = simulation.field().unwrap();
        let miss = |(n, omega): (usize, &f64)| {
            let [x, y] = field.position(n);
            (omega - 2.0 * (x + 0.3).sin() * (y + 1.0).sin() + 0.8 * (2.0 * y).cos()).abs()
        };
        field.vorticity.iter().enumerate().map(miss).fold(0.0, f64::max) / 2.8
    };
    // The circulation round a cell is of second order.
    let [coarse, fine] = [32, 64].map(error);
    assert!(coarse < 0.02 && coarse / fine > 3.5, "{coarse} and {fine}");
}

#[test]
fn the_median_test_keeps_the_crests_of_exact_vortices() {
    for radius in [2.0, 3.3, 6.0] {
        let vortices = [[20.3, 19.6, 9.0, radius], [34.1, 22.4, -5.0, radius]];
        let row = |n: u32| {
            let point = [f64::from(n % 56), f64::from(n / 56)];
            let [u, v] = crate::surveys::velocity(&vortices, point);
            // Eddies without a far field leave the test no noise level to go by.
            let bell = (-((point[0] - 10.2).powi(2) + (point[1] - 33.0).powi(2)) / (radius * radius)).exp();
            format!(
                "{} {} {} {}\n",
                point[0],
                point[1],
                u + bell * (point[1] - 33.0),
                v - bell * (point[0] - 10.2)
            )
        };
        let table: String = (0..56 * 44).map(row).collect();
        let simulation = start(&Case::parse("exact.txt", table.as_bytes()).unwrap());
        assert!(simulation.notes()[0].contains(" 0 replaced"), "{radius}: {:?}", simulation.notes());
    }
}

#[test]
fn a_periodic_centroid_follows_its_vortex_across_the_seam() {
    for method in ["vic", "particles"] {
        let simulation = run(&case(&format!(
            "freestream = [1, 0]\ndomain.x = {{ min = 0, max = 2, periodic = true }}\ntime.end = 1.25\noutput.every = 0.25
             solver.method = '{method}'\n{}",
            vortex([1.03, 0.0], 0.1, "gaussian", 0.2)
        )));
        let expected = [1.03, 1.28, 1.53, 1.78, 0.03, 0.28];
        for (column, factor) in [("centroid_x", 1.0), ("impulse_y", -0.1)] {
            let misses =
                history(&simulation, column).into_iter().zip(expected).map(|(x, at)| (x / factor - at).abs());
            assert!(
                misses.clone().all(|miss| miss < 1e-4),
                "{method}, {column}: {:?}",
                misses.collect::<Vec<_>>()
            );
        }
    }
    let layer = with(formula("exp(-y^2)", 6.0), &["domain.x={min=-6, max=6, periodic=true}"]);
    assert!(
        ["centroid_x", "impulse_y", "angular_impulse"].iter().all(|name| now(&start(&layer), name).is_nan())
    );
}

#[test]
fn the_centroid_in_a_periodic_channel_follows_its_vortex_across_the_seam() {
    let channel = "viscosity = 0.01\ntime.end = 1\ndomain.x = { min = 0, max = 2, periodic = true }
        domain.y = { min = -1, max = 1, low = 'slip', high = 'slip' }\n";
    let simulation = start(&case(&(channel.to_owned() + &vortex([1.95, 0.0], 0.1, "gaussian", 0.2))));
    assert_near(now(&simulation, "centroid_x"), 1.95, 1e-6);
}

#[test]
fn the_peak_vorticity_does_not_depend_on_where_the_nodes_fall() {
    for method in ["vic", "particles"] {
        let text = format!("time.end = 1\nsolver = {{ method = '{method}', spacing = 0.2 }}\n");
        let simulation = start(&case(&(text + &vortex([0.09, 0.1], PI, "gaussian", 1.0))));
        assert_near(now(&simulation, "peak_vorticity"), 1.0, 0.002);
    }
}

#[test]
fn a_short_last_step_leaves_the_effective_viscosity_alone() {
    for method in ["vic", "particles"] {
        let changes =
            [&format!("solver.method={method}"), "viscosity=1e-3", "solver.spacing=0.025", "time.step=0.005"];
        let [whole, short] = [0.07, 0.070_000_01]
            .map(|end| now(&run(&with(crate::plane_flows::pair(end), &changes)), "effective_viscosity"));
        assert_near(short, whole, 0.005);
    }
}
