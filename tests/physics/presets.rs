//! Every preset runs, over the whole range of its sliders, and follows its own theory curves.

use std::{fs, path::Path};

use serde_json::Value;
use wakelab::{Case, Estimate, presets};

use crate::common::*;

fn presentation(case: &Case) -> Value {
    serde_json::to_value(case.presentation().unwrap()).unwrap()
}

#[test]
fn presets_start_cleanly_at_both_ends_of_each_slider() {
    for preset in presets() {
        assert!(!preset.title().is_empty() && !preset.description().is_empty(), "{}", preset.name);
        let case = Case::preset(preset.name).unwrap();
        assert!(preset.text.contains("\nsource = "), "{} cites nothing", preset.name);
        if presentation(&case)["large"] == true {
            let is_long = || start(&case).time_step() < 1e-4 * start(&case).end_time();
            // A grid may start sparse, and fill its box later.
            let Estimate { memory, nodes, .. } = Estimate::new(&case).unwrap();
            assert!(memory > 1e8 || nodes.iter().product::<f64>() > 2e6 || is_long(), "{}", preset.name);
            continue;
        }
        // The triangle's corners are as sharp as EZ-Vortex made them.
        // Kudela's grids are as coarse as the paper's.
        let is_rough = [
            "ring-triangle",
            "buildings",
            "buildings-deflector",
            "expansion-1000",
            "expansion-1e5",
            "step-1e5",
        ]
        .contains(&preset.name);
        assert_eq!(start(&case).warnings().is_empty(), !is_rough, "{}", preset.name);
        for slider in presentation(&case)["sliders"].as_array().unwrap() {
            assert!(
                (slider["min"].as_f64()..=slider["max"].as_f64()).contains(&slider["value"].as_f64()),
                "{slider}"
            );
            for end in ["min", "max"] {
                let mut simulation = start(&with(
                    case.clone(),
                    &[&format!("{}={}", slider["path"].as_str().unwrap(), slider[end])],
                ));
                simulation.step().unwrap();
                assert!(
                    simulation.diagnostics().iter().all(|&value| is_finite_or_missing(value)),
                    "{} {slider}",
                    preset.name
                );
            }
        }
    }
}

#[test]
fn presets_follow_their_theory() {
    let mut curves = 0;
    for preset in presets().iter().filter(|preset| preset.text.contains("[[theory]]")) {
        let case = Case::preset(preset.name).unwrap();
        // A ring on a grid has a thicker core than its theory, and wobbles at first.
        let (part, tolerance) = if preset.name == "ring" { (0.25, 0.02) } else { (0.1, 0.005) };
        let end = part * presentation(&case)["end"].as_f64().unwrap();
        let case = with(case, &[&format!("time.end={end}")]);
        // Linear theory holds for a small wave, and the presets' own are large enough to see.
        let waves: Vec<_> = (0..preset.text.matches("\nperturbation =").count())
            .map(|n| format!("vorticity.{n}.perturbation.amplitude=1e-4"))
            .collect();
        let case = with(case, &waves.iter().map(String::as_str).collect::<Vec<_>>());
        let (shown, simulation) = (presentation(&case), run(&case));
        for curve in shown["theory"].as_array().unwrap() {
            let expected = curve["values"].as_array().unwrap().last().unwrap().as_f64().unwrap();
            assert_near(now(&simulation, curve["column"].as_str().unwrap()), expected, tolerance);
            curves += 1;
        }
    }
    assert!(curves >= 5);
}

#[test]
fn the_table_of_the_papers_names_presets_and_tests_that_exist() {
    fn code(path: &Path) -> String {
        match fs::read_dir(path) {
            Ok(_) if path.ends_with("node_modules") => String::new(),
            Ok(entries) => entries.map(|entry| code(&entry.unwrap().path())).collect(),
            Err(_) => fs::read_to_string(path).unwrap_or_default(),
        }
    }
    let code =
        ["src", "../tests"].map(|folder| code(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))).concat();
    let tests: Vec<_> = code
        .split("#[test]")
        .skip(1)
        .filter_map(|rest| rest.split_once("fn ")?.1.split('(').next())
        .collect();
    let rows = include_str!("../../docs/methods.md").lines().filter(|line| line.starts_with('|'));
    let names = |column: usize| {
        rows.clone().flat_map(move |row| row.split('|').nth(column).unwrap().split('`').skip(1).step_by(2))
    };
    assert!(names(2).count() > 50 && names(3).count() > 50);
    names(2).for_each(|name| assert!(Case::preset(name).is_ok(), "there is no preset {name}"));
    names(3).for_each(|name| assert!(tests.contains(&name), "there is no test {name}"));
}
