//! The columns of a wake: what counts as a vortex, how it is followed, and the scale of its hazard.

use wakelab::{Case, Simulation};

use crate::common::*;

fn wake(keys: &str, sources: &[([f64; 2], f64, f64)]) -> Case {
    let sources = sources
        .iter()
        .map(|&(position, circulation, radius)| vortex(position, circulation, "gaussian", radius));
    case(&format!("hazard.follower_speed = 70\n{keys}\n{}", sources.collect::<String>()))
}

/// A wake in a cross-wind, over a no-slip ground.
fn over_wall(height: f64, changes: &[&str]) -> Case {
    let keys = "viscosity = 0.15\nfreestream = [2, 0]\ndomain.y = { min = 0, low = 'wall', wind_layer = 10 }
        solver = { spacing = 1, precision = 'f32', cutoff = 1e-4 }\ntime = { end = 1, strain_limit = 0.3 }";
    with(wake(keys, &[([14.0, height], 268.0, 3.0), ([-14.0, height], -268.0, 3.0)]), changes)
}

#[test]
fn the_winds_layer_and_the_walls_sheet_are_no_part_of_a_vortex() {
    let volume = [
        "dimensions=3",
        "freestream=[0, 2, 0]",
        "domain={x={min=0, max=8, periodic=true}, z={min=0, low='wall', wind_layer=30}}",
    ];
    for (height, changes) in [
        (60.0, &[][..]),
        (14.0, &["domain.y.wind_layer=30"]),
        (14.0, &["freestream=[0, 0]"]),
        (20.0, &volume),
    ] {
        let simulation = start(&over_wall(height, changes));
        for (side, sign) in [("left", -1.0), ("right", 1.0)] {
            // Where a vortex is weaker than the wind's 0.06/s, about πa² of that is in doubt: 0.6%.
            assert_near(now(&simulation, &format!("{side}_circulation")), sign * 268.0, 0.01);
            assert_near(now(&simulation, &format!("{side}_y")), sign * 14.0, 2e-3);
            assert_near(now(&simulation, &format!("{side}_z")), height, 2e-3);
        }
        // The mean of Γ(1 - exp(-r²/9)) from 5 to 15, where erfc(5/3) = 0.0184.
        assert_near(now(&simulation, "hazard_circulation"), 268.0 * (1.0 - 0.2659 * 0.0184), 0.01);
    }
}

#[test]
fn a_track_keeps_to_its_vortex_through_a_rebound_whatever_the_rows() {
    let case = |every: &str| over_wall(16.0, &["time.end=60", every]);
    let often = run(&case("output.every=1"));
    let heights = history(&often, "right_z");
    assert!(heights[4] < heights[0] && heights[60] > 2.0 * heights[0], "it rebounds: {heights:?}");
    // It gains only what it draws in of the wind's layer, which holds 2 m²/s in each metre.
    assert!(
        history(&often, "right_circulation").iter().all(|circulation| (200.0..290.0).contains(circulation))
    );
    for column in ["left_y", "left_z", "right_y", "right_z"] {
        // The wind, and the 1.5 m/s at which the pair sinks or spreads, twice over.
        let values = history(&often, column);
        assert!(values.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 5.0), "{column}: {values:?}");
    }
    let case = case("output.every=60");
    let mut seldom = start(&case);
    while seldom.time() < 40.0 {
        seldom.step().unwrap();
    }
    let resumed = finish(Simulation::resume(&case, &seldom.checkpoint(), 1 << 30).unwrap());
    assert!(resumed.checkpoint() == finish(seldom).checkpoint());
    for column in ["left_y", "left_z", "right_y", "right_z"] {
        assert!((now(&resumed, column) - now(&often, column)).abs() < 1.0, "{column}");
    }
}

#[test]
fn a_track_keeps_to_one_of_two_like_vortices() {
    let keys =
        "dimensions = 3\ndomain.x = { min = 0, max = 50, periodic = true }\nsolver.nodes = 16\ntime.end = 50";
    let simulation = run(&wake(keys, &[([10.0, 0.0], 100.0, 2.0), ([-10.0, 0.0], 100.0, 2.0)]));
    let first = usize::from(history(&simulation, "right_y")[0] < 0.0);
    let own = history(&simulation, &format!("filament{first}_y"));
    assert!(history(&simulation, "right_y").iter().zip(own).all(|(track, own)| (track - own).abs() < 0.05));
}

#[test]
fn a_lone_vortex_has_no_second_track() {
    let simulation = run(&wake("time.end = 0.1\noutput.every = 1", &[([30.0, 40.0], 400.0, 3.0)]));
    for column in ["left_y", "left_z", "left_circulation", "least_spacing"] {
        assert!(now(&simulation, column).is_nan(), "{column}");
    }
    assert_near(now(&simulation, "right_circulation"), 400.0, 1e-4);
}

#[test]
fn the_hazards_default_sizes_are_refused_at_another_scale() {
    let pair = |unit: f64| {
        wake("time.end = 1", &[([0.5 * unit, 0.0], 1.0, 0.1 * unit), ([-0.5 * unit, 0.0], -1.0, 0.1 * unit)])
    };
    for unit in [1.0, 3e4] {
        let error = Simulation::new(&pair(unit)).unwrap_err().to_string();
        assert!(error.contains("`hazard.radii`") && error.contains("`hazard.follower_span`"), "{error}");
    }
    let simulation = start(&with(pair(1.0), &["hazard.radii=[0.1, 0.3]"]));
    assert_near(now(&simulation, "hazard_circulation"), 0.930, 2e-3);
    assert!(
        now(&simulation, "rolling_moment").is_nan() && simulation.warnings()[0].contains("follower_span")
    );
    let simulation = start(&with(pair(1.0), &["hazard.follower_span=0.6"]));
    assert!(
        now(&simulation, "hazard_circulation").is_nan() && simulation.warnings()[0].contains("hazard.radii")
    );
    let simulation = start(&with(pair(1.0), &["hazard.radii=[0.1, 0.3]", "hazard.follower_span=0.6"]));
    assert!(now(&simulation, "rolling_moment") > 0.0 && simulation.warnings().is_empty());
}
