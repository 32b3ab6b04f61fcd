//! `wakelab sweep --ensemble`.

use std::fs;

use crate::{common::assert_near, sandbox::Sandbox};

/// A ring whose height is `lift` times the time.
const RING: &str = r#"title = "<Rings & more>"
dimensions = 3
parameters = { lift = 1, end = 1 }
freestream = [0, 0, "lift"]
vorticity = [{ kind = "ring", center = [0, 0, 0], axis = [1, 0, 0], radius = 1, circulation = 0.1, core.radius = 0.2 }]
time.end = "end"
output.every = 0.3"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("ring.toml"), RING).unwrap();
    sandbox
}

fn rows(sandbox: &Sandbox) -> Vec<Vec<f64>> {
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    sandbox.read("o/ensemble.csv").lines().skip(1).map(numbers).collect()
}

#[test]
fn the_band_holds_the_quantiles_at_each_time_and_follows_a_resumed_sweep() {
    let sandbox = sandbox();
    sandbox.expect(0, "sweep ring.toml --out o --vary parameters.lift=3,1,2 --ensemble filament0_z,step");
    let header = "time,runs,linked,filament0_z_p10,filament0_z_median,filament0_z_p90,step_p10,";
    assert!(sandbox.read("o/ensemble.csv").starts_with(header));
    for row in &rows(&sandbox)[1..] {
        assert_eq!(row[1..3], [3.0, 0.0]);
        row[3..6].iter().zip([1.2, 2.0, 2.8]).for_each(|(&z, lift)| assert_near(z, lift * row[0], 1e-9));
    }
    let plot = sandbox.read("o/ensemble.svg");
    assert!(plot.contains("&lt;Rings &amp; more&gt;") && plot.matches("<polygon").count() == 2);

    sandbox
        .expect(0, "sweep ring.toml --out o --vary parameters.lift=3,1,2,9 --ensemble filament0_z --resume");
    assert_near(rows(&sandbox)[100][4], 2.5, 1e-9);
    sandbox.expect(0, "sweep ring.toml --out o --vary parameters.lift=5 --overwrite");
    assert!(!sandbox.path("o/ensemble.csv").exists() && !sandbox.path("o/ensemble.svg").exists());
}

#[test]
fn a_run_counts_only_until_its_end() {
    let sandbox = sandbox();
    sandbox.expect(0, "sweep ring.toml --out o --vary parameters.end=0.5,2 --vary parameters.lift=1,3 --ensemble filament0_z");
    let rows = rows(&sandbox);
    assert_eq!([25, 26, 100].map(|n| rows[n][1]), [4.0, 2.0, 2.0]);
    assert_near(rows[100][4], 4.0, 1e-9);
}

#[test]
fn a_run_that_never_links_is_later_than_the_others() {
    let sandbox = Sandbox::new();
    let text = sandbox
        .expect(0, "sweep crow --out o --set time={end=1} --vary time.end=1,90,100 --ensemble min_distance");
    assert!(text.contains("2 of 3 runs linked") && text.contains("to beyond the end"), "{text}");
    assert_eq!([99, 100].map(|n| rows(&sandbox)[n][2]), [0.0, 2.0]);
}

#[test]
fn an_unknown_column_and_another_programs_file_are_refused() {
    let sandbox = sandbox();
    let error = sandbox.expect(2, "sweep ring.toml --out o --vary parameters.lift=1,2 --ensemble enrgy");
    assert!(error.contains("did you mean `energy`?"), "{error}");
    fs::create_dir_all(sandbox.path("o")).unwrap();
    fs::write(sandbox.path("o/ensemble.csv"), "mine").unwrap();
    let error = sandbox.expect(2, "sweep ring.toml --out o --vary parameters.lift=1,2 --ensemble energy");
    assert!(error.contains("is not this sweep's"), "{error}");
    sandbox.expect(0, "sweep ring.toml --out o --vary parameters.lift=1,2");
    assert_eq!(sandbox.read("o/ensemble.csv"), "mine");
}

#[test]
fn a_cases_own_report_may_be_called_link_time() {
    let sandbox = sandbox();
    let report = "--set sweep.report=[{name='link_time',formula='1234.5*time'}]";
    sandbox.expect(0, &format!("sweep ring.toml --out o --vary parameters.lift=1 {report}"));
    let table = sandbox.read("o/sweep.csv");
    assert!(table.matches("link_time").count() == 1 && table.contains(",1234.5,"), "{table}");
}
