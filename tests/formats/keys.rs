//! Every key is honoured, refused or noted.

use std::f64::consts::{PI, TAU};

use wakelab::{Case, Simulation};

use crate::{common::*, sandbox::Sandbox};

fn refusal(case: &Case) -> String {
    Simulation::new(case).unwrap_err().to_string()
}

fn blobs(sources: &str, changes: &[&str]) -> Case {
    with(
        case(&format!("solver = {{ method = 'particles', blobs = true }}\ntime.end = 0.01\n{sources}")),
        changes,
    )
}

#[test]
fn a_misspelt_parameter_is_refused_with_the_nearest_name() {
    let error = refusal(&preset("taylor-green", &["parameters.reynold=3"]));
    assert!(error.contains("parameters.reynold: ") && error.contains("did you mean `reynolds`?"), "{error}");
    let used = preset("lamb-oseen", &["parameters.re=50", "viscosity='1 / re'"]);
    assert_eq!(now(&start(&used), "effective_viscosity"), 0.02);

    let sandbox = Sandbox::new();
    let printed = sandbox.expect(2, "sweep taylor-green --vary parameters.node=16,32");
    assert!(printed.contains("did you mean `nodes`?") && !sandbox.path("out").exists(), "{printed}");
}

#[test]
fn a_blob_has_its_cores_profile() {
    let hat = 3f64.sqrt();
    // The circulation within one radius, the peak times πa², and ∫r²ω over a².
    for (profile, within, second) in [("rankine", 1.0, 0.5), ("witch_hat", 1.0 - 2.0 / (3.0 * hat), 0.9)] {
        let simulation = start(&blobs(&vortex([0.0; 2], 1.0, profile, 0.2), &["output.probes=[[0.2, 0]]"]));
        assert_near(now(&simulation, "probe0_v"), within / (TAU * 0.2), 1e-4);
        assert_near(now(&simulation, "peak_vorticity"), 1.0 / (PI * 0.04), 1e-4);
        assert_near(now(&simulation, "angular_impulse"), -0.5 * second * 0.04, 1e-3);
    }
    let rankine = start(&blobs(&vortex([0.0; 2], 1.0, "rankine", 0.2), &[]));
    assert_near(now(&rankine, "energy"), (0.25 - 0.2f64.ln()) / (4.0 * PI), 1e-4);
    assert_near(now(&rankine, "enstrophy"), 0.5 / (PI * 0.04), 1e-4);
}

#[test]
fn a_blob_diffuses_and_moves_as_its_core_does_on_a_grid() {
    let sources = vortex([0.0; 2], 1.0, "rankine", 0.2) + &vortex([2.0, 0.0], -1.0, "witch_hat", 0.2);
    let case = blobs(
        &sources,
        &["viscosity=0.005", "time.end=0.5", "output={every=1, probes=[[0.2, 0], [1.8, 0]]}"],
    );
    let (blobs, grid) = (run(&case), run(&with(case, &["solver={spacing=0.02}"])));
    // The strain of each core on the other is (a/b)², which blobs leave out.
    for column in ["probe0_v", "probe1_v", "energy", "enstrophy", "impulse_y"] {
        assert_near(now(&blobs, column), now(&grid, column), 0.01);
    }
}

#[test]
fn a_jet_that_would_do_nothing_is_refused() {
    let jet = "vorticity.0.core.jet=[[0, 1], [1, 0]]";
    assert!(refusal(&preset("lamb-oseen", &[jet])).contains("core.jet: is a flow along the vortex"));
    assert!(refusal(&preset("ring", &[jet])).contains("its strength is `axial_flux`"));
}

#[test]
fn a_setting_of_another_method_gets_a_note() {
    let simulation = start(&preset("lamb-oseen", &["solver.nodes=64", "solver.overlap=2"]));
    assert_eq!(simulation.notes(), ["this grid does not use `solver.nodes`, `solver.overlap`"]);
    assert!(start(&preset("lamb-oseen", &[])).notes().is_empty());
}

#[test]
fn a_sweeps_table_has_each_runs_warnings_and_notes() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "sweep lamb-oseen --set time.end=0.01 --set solver.nodes=64 --vary vorticity.0.core.radius=0.02,0.5 --set solver.spacing=0.03");
    let table = sandbox.read("out/lamb-oseen/sweep.csv");
    let lines: Vec<_> = table.lines().collect();
    assert!(lines[0].ends_with(",message,warnings,notes"), "{table}");
    assert!(lines[1].contains("is not resolved") && !lines[2].contains("is not resolved"), "{table}");
    assert!(lines[2].ends_with("does not use `solver.nodes`"), "{table}");
}

#[test]
fn the_summary_has_the_defaults_and_stating_them_changes_nothing() {
    let sandbox = Sandbox::new();
    for name in ["Pairs on a grid", "Blobs", "Filament rings"] {
        let mut case = with(
            crate::default_cases::family(name).case(1),
            &["time.end=0.1", "output.vtk=false", "output.png=false"],
        );
        std::fs::write(sandbox.path("a.toml"), case.to_toml()).unwrap();
        sandbox.expect(0, "run a.toml --overwrite");
        let (plain, summary) = (run(&case), sandbox.summary("out/a"));
        let defaults = summary["defaults"].as_object().unwrap();
        assert!(defaults.contains_key("time.strain_limit") && !defaults.contains_key("output.every"));
        assert_eq!(defaults.contains_key("solver.spacing"), name == "Pairs on a grid");
        for (path, value) in defaults
            .iter()
            .filter(|(_, value)| !value.is_null() && !value.is_array() && *value != "automatic")
        {
            case.set(path, &value.to_string()).unwrap();
        }
        assert_near(now(&run(&case), "energy"), now(&plain, "energy"), 1e-12);
    }
}

#[test]
fn a_value_that_does_not_exist_is_an_empty_cell() {
    let sandbox = Sandbox::new();
    let layer = "time.end = 0.1\ndomain.x = { min = 0, max = 4, periodic = true }\noutput = { vtk = false, png = false }
        vorticity = [{ kind = 'formula', omega = 'exp(-y^2)', min = [0, -5], max = [4, 5] }]";
    std::fs::write(sandbox.path("layer.toml"), layer).unwrap();
    sandbox.expect(0, "run layer.toml");
    let table = sandbox.read("out/layer/diagnostics.csv");
    let [names, cells] = [0, 2].map(|row| table.lines().nth(row).unwrap().split(','));
    let empty: Vec<_> = names.zip(cells).filter(|(_, cell)| cell.is_empty()).map(|(name, _)| name).collect();
    assert_eq!(empty, ["impulse_y", "angular_impulse", "centroid_x"]);
}

#[test]
fn powers_list_items_and_sections_may_be_written_in_both_ways_that_the_manual_shows() {
    let first_row = |changes: &[&str]| bits(&start(&preset("airfoil", changes)).history()[0]);
    let plain = first_row(&["bodies.0.digits='4412'", "freestream.0='1.1^2'"]);
    assert_eq!(first_row(&["bodies[0].digits='NACA 4412'", "freestream[0]='1.1**2'"]), plain);
    assert_ne!(first_row(&[]), plain);
}
