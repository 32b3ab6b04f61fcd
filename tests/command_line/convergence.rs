//! `wakelab converge` and the estimates of `wakelab check`.

use std::f64::consts::PI;

use serde_json::Value;
use wakelab::{Case, ColumnError, Convergence};

use crate::{common::*, default_cases::family, plane_flows::lamb_oseen, sandbox::Sandbox};

fn study(case: &Case, name: &str) -> ColumnError {
    let mut study = Convergence::new(case, 1 << 30).unwrap();
    while let Some(case) = study.next_case() {
        study.add(&run(&case));
    }
    study.columns().into_iter().find(|column| column.name == name).unwrap()
}

/// The estimate must be one to two times the true error, and extrapolation must improve the value.
#[track_caller]
fn assert_honest(found: &ColumnError, exact: f64) {
    let (miss, error) = ((found.value.unwrap() - exact).abs(), found.error.unwrap());
    assert!(miss <= error && error <= 2.0 * miss, "the true error is {miss:e}: {found:?}");
    assert!((found.extrapolated.unwrap() - exact).abs() < 0.25 * miss, "{exact}: {found:?}");
}

#[test]
fn the_error_of_a_diffusing_vortex_is_found_on_a_grid_and_on_particles() {
    for method in ["vic", "particles"] {
        let case = with(
            lamb_oseen(2.5),
            &[&format!("solver.method={method}"), "time.end=5", "output={every=2.5, probes=[[1, 0]]}"],
        );
        let found = study(&case, "probe0_v");
        assert_honest(&found, (1.0 - (-1.0 / 1.1f64).exp()) / (2.0 * PI));
        assert_eq!(found.band.iter().map(|row| row[0]).collect::<Vec<_>>(), [0.0, 2.5, 5.0]);
    }
}

#[test]
fn blobs_converge_at_the_third_order_of_their_steps_even_where_rows_cut_those_short() {
    let sources = vortex([0.5, 0.0], 1.0, "gaussian", 0.4)
        + &vortex([-0.5, 0.0], 0.7, "gaussian", 0.4)
        + &vortex([0.0, 0.6], -0.5, "gaussian", 0.4);
    let blobs = case(&format!("solver = {{ method = 'particles', blobs = true }}\ntime.end = 1\n{sources}"));
    let found = study(&blobs, "energy");
    assert_honest(&found, now(&start(&blobs), "energy"));
    assert!((found.order.unwrap() - 3.0).abs() < 0.2, "{found:?}");
}

#[test]
fn a_refined_run_has_twice_the_nodes_and_a_stable_fixed_step() {
    let ring = family("Filament rings").case(0);
    assert_eq!(now(&start(&ring.refined(2.0)), "elements"), 2.0 * now(&start(&ring), "elements"));
    // The step is near the limit of diffusion, which falls fourfold.
    let case = with(lamb_oseen(3.0), &["viscosity=0.1", "time={end=2, step=0.2}"]);
    assert!(run(&case.refined(2.0)).warnings().is_empty());
}

#[test]
fn the_command_reports_plots_resumes_and_keeps_earlier_results() {
    let sandbox = Sandbox::new();
    let command = "converge lamb-oseen --set time.end=1 --set solver.spacing=0.1 --set title=<b>&c --json";
    let output = sandbox.spawn(command).wait_with_output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    sandbox.expect(0, &command.replace("converge", "run").replace("--json", "--out plain"));
    let table = sandbox.read("plain/diagnostics.csv");
    for (name, cell) in table.lines().next().unwrap().split(',').zip(table.lines().last().unwrap().split(','))
    {
        let column = &report["columns"][name];
        assert_eq!(column["value"].as_f64(), cell.parse().ok(), "{name}");
        assert!(column["error"].is_number() && column["order"].is_null() == column["extrapolated"].is_null());
    }
    assert!(report["columns"]["energy"]["order"].is_number() && report["columns"]["time"]["order"].is_null());
    assert!(sandbox.read("out/lamb-oseen/convergence.svg").contains("&lt;b&gt;&amp;c"));

    assert!(sandbox.expect(2, command).contains("already holds a study"));
    let written = sandbox.read("out/lamb-oseen/convergence.json");
    assert_eq!(sandbox.expect(0, &format!("{command} --resume")).matches("resuming at time 1").count(), 3);
    assert_eq!(sandbox.read("out/lamb-oseen/convergence.json"), written);
    let printed = sandbox.expect(2, "converge lamb-oseen --set solver.spacing=1e-5 --out large");
    assert!(printed.contains("at twice the resolution the case needs") && !sandbox.path("large").exists());
}

#[test]
fn check_estimates_the_run_time() {
    let printed = Sandbox::new().expect(0, "check lamb-oseen --set time.end=1e7 --set output.every=1e6");
    let line = printed.lines().find(|line| line.starts_with("run time")).unwrap();
    assert!(line.contains("by its first") && !line.contains("seconds"), "{line}");
}
