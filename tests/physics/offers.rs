//! The methods that the page offers for a case, and the changes that come with them.

use serde_json::Value;
use wakelab::{Case, presets};

use crate::common::*;

/// Each method that is offered besides the case's own, with its changes.
fn offers(case: &Case) -> Vec<(String, Vec<(String, f64)>)> {
    let offers = serde_json::to_value(case.offers().unwrap()).unwrap();
    let read = |offer: &Value| {
        (
            offer["method"].as_str().unwrap().to_owned(),
            serde_json::from_value(offer["settings"].clone()).unwrap(),
        )
    };
    offers.as_array().unwrap()[1..].iter().map(read).collect()
}

fn taken(case: &Case, method: &str, changes: &[(String, f64)]) -> Case {
    let mut case = with(case.clone(), &[&format!("solver.method={method}")]);
    changes.iter().for_each(|(path, value)| case.set(path, &value.to_string()).unwrap());
    case
}

fn changes_for(case: &Case, method: &str) -> Option<Vec<(String, f64)>> {
    offers(case).into_iter().find(|offer| offer.0 == method).map(|offer| offer.1)
}

fn value(changes: &[(String, f64)], path: &str) -> Option<f64> {
    changes.iter().find(|change| change.0 == path).map(|change| change.1)
}

fn shown(case: &Case) -> Value {
    serde_json::to_value(case.presentation().unwrap()).unwrap()
}

#[test]
fn every_offer_of_a_preset_is_quick_takes_a_step_and_shares_a_plot() {
    let mut count = 0;
    for preset in presets() {
        let case = Case::preset(preset.name).unwrap();
        for (method, changes) in offers(&case) {
            let (other, name) = (taken(&case, &method, &changes), format!("{} by {method}", preset.name));
            let (own, shown) = (shown(&case), shown(&other));
            assert!(shown["large"] == false && shown["size"]["seconds"].as_f64().unwrap() <= 75.0, "{name}");
            let is_shared = |plot: &Value| own["plots"].as_array().unwrap().contains(plot);
            assert!(shown["plots"].as_array().unwrap().iter().any(is_shared), "{name}");
            for slider in shown["sliders"].as_array().unwrap() {
                let [min, value, max] = ["min", "value", "max"].map(|key| slider[key].as_f64().unwrap());
                assert!((min..=max).contains(&value), "{name}: {slider}");
            }
            start(&other).step().unwrap_or_else(|error| panic!("{name}: {error}"));
            count += 1;
        }
    }
    assert!(count > 40, "{count}");
}

#[test]
fn thin_rings_get_thicker_cores_that_stay_apart() {
    let ring = |x: f64| {
        format!(
            "{{ kind = 'ring', center = [{x}, 0, 0], axis = [1, 0, 0], radius = 1, circulation = 1, core.radius = 0.01 }}"
        )
    };
    let pair =
        |gap: f64| case(&format!("dimensions = 3\ntime.end = 5\nvorticity = [{}, {}]", ring(0.0), ring(gap)));
    let changes = changes_for(&pair(0.8), "vic").unwrap();
    let [first, second] = [0, 1].map(|n| value(&changes, &format!("vorticity.{n}.core.radius")).unwrap());
    assert!(first == second && (0.05..=0.2).contains(&first), "{changes:?}");
    assert!(start(&taken(&pair(0.8), "vic", &changes)).warnings().is_empty());
    // Cores that a grid could afford would touch.
    assert_eq!(offers(&pair(0.1)), []);
}

#[test]
fn a_parameter_thickens_the_cores_unless_it_also_moves_the_vortices() {
    let ring = |radius: &str| {
        let text = "dimensions = 3\ntime.end = 5\nparameters.a = 0.01\n[[vorticity]]\nkind = 'ring'\naxis = [1, 0, 0]\n\
                    circulation = 1\ncore.radius = '2 * a'";
        changes_for(&case(&format!("{text}\nradius = {radius}")), "vic").unwrap()
    };
    for (radius, [changed, kept]) in [
        ("1", ["parameters.a", "vorticity.0.core.radius"]),
        ("'100 * a'", ["vorticity.0.core.radius", "parameters.a"]),
    ] {
        let changes = ring(radius);
        assert!(value(&changes, changed).is_some() && value(&changes, kept).is_none(), "{changes:?}");
    }
}

#[test]
fn a_case_that_runs_as_it_stands_is_not_changed() {
    assert_eq!(changes_for(&preset("ring", &[]), "filaments"), Some(Vec::new()));
    // Its hyperviscosity acts only on a grid's scale.
    assert_eq!(changes_for(&preset("leapfrog", &["time.end=3"]), "filaments"), Some(Vec::new()));
    assert_eq!(changes_for(&preset("merger", &["time.end=5"]), "particles"), Some(Vec::new()));
}

#[test]
fn a_method_that_would_refuse_the_case_is_not_offered() {
    // Only the solver finds that these filaments overlap.
    assert_eq!(changes_for(&preset("leapfrog", &["parameters.gap=0.1"]), "filaments"), None);
    assert_eq!(offers(&preset("cavity", &[])), []);
    assert_eq!(changes_for(&preset("crow", &["output.modes=[1, 400]"]), "vic"), None);
}

#[test]
fn a_time_step_that_the_other_method_cannot_take_is_replaced() {
    let case =
        preset("ring", &["solver.method=filaments", "time.step=0.5", "output.every=0.5", "time.end=1"]);
    assert!(start(&with(case.clone(), &["solver.method=vic"])).step().is_err());
    start(&taken(&case, "vic", &changes_for(&case, "vic").unwrap())).step().unwrap();
}

#[test]
fn no_two_presets_share_a_title() {
    let mut titles = std::collections::HashSet::new();
    for preset in presets() {
        assert!(titles.insert(preset.title()), "{}", preset.name);
    }
}
