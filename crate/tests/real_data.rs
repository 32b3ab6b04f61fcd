//! Real measurements, which are not in the repository: `make test-data WAKELAB_DATA=FOLDER`.

mod common;

use common::*;
use wakelab::Case;

fn survey(name: &str) -> Case {
    let folder = std::env::var("WAKELAB_DATA").expect("WAKELAB_DATA names the data folder");
    Case::parse(name, &std::fs::read(format!("{folder}/piv/{name}")).unwrap()).unwrap()
}

/// PIV Challenge 2001 case A (C. Kähler, DLR). A Gaussian fit puts the vortex at (582, 529) with a radius of about
/// 120, and the velocity round a circle of radius 450 gives a circulation of -9662.
#[test]
#[ignore = "needs WAKELAB_DATA"]
fn a_wind_tunnel_wake_keeps_its_vortex() {
    let simulation = start(&survey("openpiv_challenge2001A_wake_vortex.txt"));
    assert!(simulation.notes()[0].contains("4977 vectors on a 79 by 63 grid, 4977 valid"));
    let field = simulation.field();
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
        assert!(simulation.diagnostics().iter().all(|value| value.is_finite()));
    }
}
