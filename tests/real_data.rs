//! Real measurements, which are not in the repository: `make test-data WAKELAB_DATA=FOLDER`.

use wakelab::Case;

use crate::{body_flows, common::*, wall_flows};

fn read(path: &str) -> Vec<u8> {
    let folder = std::env::var("WAKELAB_DATA").expect("WAKELAB_DATA names the data folder");
    std::fs::read(format!("{folder}/{path}")).unwrap()
}

fn open(path: &str) -> Case {
    Case::parse(path, &read(path)).unwrap()
}

fn survey(name: &str) -> Case {
    open(&format!("piv/{name}"))
}

/// The largest distance between like-numbered nodes.
fn mismatch(a: &wakelab::Simulation, b: &wakelab::Simulation) -> f64 {
    let [a, b] = [a, b].map(|simulation| {
        simulation.filaments().into_iter().flat_map(|filament| filament.points).collect::<Vec<_>>()
    });
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])).fold(0.0, f64::max)
}

#[test]
#[ignore = "needs WAKELAB_DATA"]
fn a_crow_task_ends_where_ez_vortex_does() {
    let mut task = open("ezvortex/crow/task.dat");
    task.attach("ic.dat", &read("ezvortex/crow/ic.dat"));
    let (ours, theirs) = (run(&task), start(&open("ezvortex/crow/fc.dat")));
    assert_eq!(ours.steps(), 4000);
    println!("mismatch over the spacing: {}", mismatch(&ours, &theirs) / 0.527);
    assert!(mismatch(&ours, &theirs) < 0.002 * 0.527);
    assert_near(now(&ours, "filament0_core_radius"), now(&theirs, "filament0_core_radius"), 1e-4);
}

#[test]
#[ignore = "needs WAKELAB_DATA"]
fn a_ring_task_follows_the_history_that_ez_vortex_wrote() {
    let replayed = run(&open("ezvortex/ring/history.dat"));
    assert_eq!((replayed.history().len(), replayed.time()), (24, 2.185));
    // The files do not name the equation, but the waves turn at the rate of local induction alone.
    let changes = ["time.end=2.185", "solver.equation=local_induction", "solver.scheme=implicit"];
    let ours = run(&with(open("ezvortex/ring/task.dat"), &changes));
    println!("mismatch over the radius: {}", mismatch(&ours, &replayed));
    assert!(mismatch(&ours, &replayed) < 0.002);
}

/// The spectral run of the High-Order CFD Workshop, case C3.5, for as long as 64³ nodes resolve it.
#[test]
#[ignore = "needs WAKELAB_DATA"]
fn taylor_green_follows_the_spectral_run() {
    let changes = ["parameters.reynolds=1600", "time.end=2.5", "output.every=0.5", "time.strain_limit=0.1"];
    let simulation = run(&with(Case::preset("taylor-green").unwrap(), &changes));
    let text = text("benchmarks/taylor_green_Re1600_spectral512.dat");
    let rows: Vec<Vec<f64>> = (text.lines().filter(|line| !line.starts_with('#')).step_by(50))
        .map(|line| line.split_whitespace().map(|cell| cell.parse().unwrap()).collect())
        .collect();
    for (column, place, tolerance) in [("energy", 1, 0.001), ("enstrophy", 3, 0.01)] {
        for (ours, row) in history(&simulation, column).into_iter().zip(&rows) {
            assert_near(ours / std::f64::consts::TAU.powi(3), row[place], tolerance);
        }
    }
}

/// PIV Challenge 2001 case A (C. Kähler, DLR). A Gaussian fit puts the vortex at (582, 529) with a radius of about
/// 120, and the velocity round a circle of radius 450 gives a circulation of -9662.
#[test]
#[ignore = "needs WAKELAB_DATA"]
fn a_wind_tunnel_wake_keeps_its_vortex() {
    let simulation = start(&survey("openpiv_challenge2001A_wake_vortex.txt"));
    assert!(simulation.notes()[0].contains("4977 vectors on a 79 by 63 grid, 4977 valid"));
    let field = simulation.field().unwrap();
    let nodes = field.vorticity.iter().enumerate().map(|(n, omega)| (field.position(n), omega));
    let inside: f64 =
        nodes.filter(|([x, y], _)| (x - 582.0).hypot(y - 529.0) < 450.0).map(|(_, omega)| omega).sum();
    assert_near(inside * field.spacing[0] * field.spacing[1], -9662.0, 0.02);

    let simulation = finish(simulation);
    assert!((now(&simulation, "centroid_x") - 582.0).hypot(now(&simulation, "centroid_y") - 529.0) < 120.0);
    assert!(drift(&simulation, "circulation").abs() < 1e-10 && drift(&simulation, "impulse_x").abs() < 0.001);
}

#[test]
#[ignore = "needs WAKELAB_DATA"]
fn flagged_and_missing_vectors_are_counted() {
    for (name, expected) in [
        ("openpiv_vortex_pair.txt", "3717 vectors on a 63 by 59 grid, 3715 valid"),
        ("openpiv_with_nan.txt", "1280 vectors on a 40 by 32 grid, 565 valid"),
    ] {
        let mut simulation = start(&survey(name));
        assert!(simulation.notes()[0].contains(expected), "{:?}", simulation.notes());
        (0..10).for_each(|_| simulation.step().unwrap());
        assert!(simulation.diagnostics().iter().all(|value| is_finite_or_missing(*value)));
    }
}

fn fit(name: &str, options: &str) -> Result<wakelab::Fit, wakelab::Error> {
    wakelab::Fit::new(name, &read(&format!("piv/{name}")), &toml::from_str(options).unwrap())
}

const CHOW: (&str, &str) = ("chow_wingtip_probe_12planes.dat", "columns = 'x,y,z,u,v,w'\naxes = 'z,y'\n");

#[test]
#[ignore = "needs WAKELAB_DATA"]
fn every_survey_reads_with_its_counts() {
    for (name, expected) in [
        ("davis8_decimal_comma.txt", ("DaVis", 4096, 1566, 0)),
        ("insight_soapfilm_mm.vec", ("TSI Insight", 3969, 3616, 0)),
        ("insight_stereo_axial_vortex.v3d", ("TSI Insight", 16171, 5678, 1)),
        ("openpiv_challenge2001A_wake_vortex.txt", ("OpenPIV", 4977, 4977, 1)),
        ("openpiv_vortex_pair.txt", ("OpenPIV", 3717, 3715, 2)),
        ("openpiv_with_nan.txt", ("OpenPIV", 1280, 565, 0)),
        ("pivview_tecplot_point.dat", ("PIVview", 465, 465, 0)),
        ("tecplot_block_hump_les.dat", ("Tecplot", 4761, 4761, 0)),
    ] {
        let fit = fit(name, "").unwrap();
        assert_eq!((fit.format.as_str(), fit.points, fit.valid, fit.vortices.len()), expected, "{name}");
        start(&survey(name)).step().unwrap();
    }
    assert!(fit(CHOW.0, "").unwrap_err().to_string().contains("option `columns`"));
    let question = fit(CHOW.0, CHOW.1).unwrap_err().to_string();
    let planes = question.split('`').filter(|word| word.starts_with("x="));
    let counts: Vec<_> =
        planes.map(|plane| fit(CHOW.0, &format!("{}plane = '{plane}'", CHOW.1)).unwrap().valid).collect();
    assert_eq!(counts, [&[580][..], &[609; 11]].concat());
}

/// The references are robust least-squares fits within two radii, whose results are the ends of each range.
#[test]
#[ignore = "needs WAKELAB_DATA"]
fn fits_agree_with_independent_fits() {
    let last_plane = format!("{}plane = 'x=32.297'", CHOW.1);
    for (name, options, n, [x, y], circulations, radii) in [
        (CHOW.0, last_plane.as_str(), 0, [8.09, 8.93], [-11.1, -11.7], [1.15, 1.22]),
        ("openpiv_challenge2001A_wake_vortex.txt", "", 0, [582.0, 529.0], [-8235.0, -8692.0], [114.0, 125.0]),
        ("openpiv_vortex_pair.txt", "", 0, [368.0, 281.0], [-1127.0, -1151.0], [35.5, 36.2]),
        ("openpiv_vortex_pair.txt", "", 1, [204.0, 293.0], [1022.0, 1043.0], [31.7, 32.4]),
        (
            "insight_stereo_axial_vortex.v3d",
            "si = true",
            0,
            [-7.9e-3, -6.4e-3],
            [-0.481, -0.534],
            [17.4e-3, 20e-3],
        ),
    ] {
        let vortex = fit(name, options).unwrap().vortices.swap_remove(n);
        assert!((vortex.position[0] - x).hypot(vortex.position[1] - y) < 0.25 * radii[0], "{name}");
        for (value, [least, most]) in [(vortex.circulation, circulations), (vortex.core_radius, radii)] {
            assert!(value / least > 0.9 && value / most < 1.1, "{name}: {value}");
        }
    }
}

/// The references are integrals of the velocity round a circle, whose radius is within a fifth of the fit's.
#[test]
#[ignore = "needs WAKELAB_DATA"]
fn total_circulations_agree_with_independent_integrals() {
    let last_plane = format!("{}plane = 'x=32.297'", CHOW.1);
    for (name, options, circulation) in [
        (CHOW.0, last_plane.as_str(), -13.7),
        ("openpiv_challenge2001A_wake_vortex.txt", "", -9662.0),
        ("insight_stereo_axial_vortex.v3d", "", -0.593),
    ] {
        let [vortex] = &fit(name, options).unwrap().vortices[..] else { panic!("{name}: not one vortex") };
        assert_near(vortex.total_circulation, circulation, 0.05);
    }
}

fn text(path: &str) -> String {
    String::from_utf8(read(path)).unwrap()
}

#[test]
#[ignore = "needs WAKELAB_DATA"]
fn the_cavity_follows_ghia() {
    let lines = wall_flows::comparison_with_ghia(&text("benchmarks/ghia_1982_cavity.dat"), 48);
    assert!(wall_flows::largest_error(&lines.concat()) < 0.01);
}

#[test]
#[ignore = "needs WAKELAB_DATA"]
fn the_started_cylinder_follows_koumoutsakos_and_leonard() {
    let drag = wall_flows::started_drag(&text("benchmarks/koumoutsakos_leonard_1995_cd_Re550.dat"));
    assert!(wall_flows::error_in_started_drag(&drag) < 0.05);
}

#[test]
#[ignore = "needs WAKELAB_DATA"]
fn real_airfoils_lift() {
    for name in ["e387_selig.dat", "ag24_selig_trailing_text.dat", "naca63-412_lednicer.dat"] {
        let simulation =
            run(&with(open(&format!("bodies/{name}")), &["parameters.attack=8", "time.end=0.5"]));
        assert!(
            (0.5..1.0).contains(&now(&simulation, "lift_coefficient")),
            "{name}: {}",
            now(&simulation, "lift_coefficient")
        );
    }
}

#[test]
#[ignore = "needs WAKELAB_DATA"]
fn real_meshes_turn_the_stream() {
    // Abreast of a unit sphere, and of a cylinder that is long enough to be nearly plane.
    for (name, probe, exact, spacing) in [
        ("unit_sphere_binary.stl", "[0, 2, 0]", 1.0625, 0.125),
        ("cylinder_binary.stl", "[0, 2, 4]", 1.25, 0.2),
    ] {
        let keys = [format!("output.probes=[{probe}]"), format!("solver.spacing={spacing}")];
        let mut simulation = start(&with(open(&format!("bodies/{name}")), &[&keys[0], &keys[1]]));
        assert_near(now(&simulation, "probe0_u"), exact, 0.04);
        (0..3).for_each(|_| simulation.step().unwrap());
        assert!(now(&simulation, "drag_coefficient") > 1.0);
    }
}

/// The points were read off a figure, to about 0.02.
#[test]
#[ignore = "needs WAKELAB_DATA"]
fn the_pressure_round_a_cylinder_at_re_40_is_that_of_li() {
    let coarse = ["solver={spacing='1/20', precision='f32'}"];
    let rows = body_flows::pressure_beside_li(&text("benchmarks/li_2016_cylinder_Re40_cp.csv"), &coarse);
    assert!(rows.len() > 25 && wall_flows::largest_error(&rows) < 0.06, "{rows:?}");
}

/// The measurements scatter by about 5% of the cylinder's top speed.
#[test]
#[ignore = "needs WAKELAB_DATA"]
fn the_flow_round_an_oscillating_cylinder_is_that_of_dutsch() {
    let coarse = ["solver={spacing='1/24', precision='f32'}"];
    let error =
        body_flows::error_beside_dutsch(&text("benchmarks/dutsch_1998_oscillating_cylinder.csv"), &coarse);
    assert!(error < 0.08, "{error}");
}
