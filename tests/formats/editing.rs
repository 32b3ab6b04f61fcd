//! The editing of cases, on which the page's editor and its saved files rely.

use wakelab::{Case, Simulation};

use crate::{common::*, sandbox::Sandbox};

#[test]
fn changes_keep_the_comments() {
    let text = preset("merger", &["parameters.core=0.15", "vorticity.1.position=[-1, 0]"]).to_text();
    assert!(text.contains("# circulation / viscosity\ncore = 0.15\n") && text.contains("position = [-1, 0]"));
    for change in ["time.step=0.1", "freestream=[1, 0]", "solver={spacing=0.1}", "vorticity.0.core.extra=1"] {
        let changed = preset("merger", &[change]);
        assert_eq!(case(&changed.to_text()).to_toml(), changed.to_toml(), "{change}");
        assert!(changed.to_text().contains("# circulation / viscosity\n"), "{change}");
    }
}

#[test]
fn choices_come_from_the_validator() {
    for (probe, expected, absent) in [
        (r#"{"?": 0}"#, "viscosity", "end"),
        (r#"{"solver": {"method": "?"}}"#, "filaments", "method"),
        (r#"{"vorticity": [{"?": 0}]}"#, "kind", "span"),
        (r#"{"vorticity": [{"kind": "?"}]}"#, "wing", "kind"),
        (r#"{"vorticity": [{"kind": "wing", "?": 0}]}"#, "span", "core"),
        (r#"{"vorticity": [{"kind": "ring", "core": {"profile": "?"}}]}"#, "rankine", "radius"),
        (r#"{"domain": {"x": {"periodic": "?"}}}"#, "true", "min"),
        (r#"{"view": {"layers": ["?"]}}"#, "zebra", "plots"),
        (r#"{"stages": [{"?": 0}]}"#, "start", "stages"),
        (r#"{"stages": [{"time": {"?": 0}}]}"#, "stop_distance", "start"),
    ] {
        let choices = Case::choices(probe);
        assert!(choices.contains(&expected) && !choices.contains(&absent), "{probe}: {choices:?}");
    }
    assert!(Case::choices(r#"{"viscosity": "?"}"#).is_empty() && Case::choices("{").is_empty());
}

#[test]
fn a_checkpoint_alone_is_a_case_and_goes_on() {
    let stored: [&[u8]; 3] = [
        include_bytes!("../fixtures/vic-1.wakelab"),
        include_bytes!("../fixtures/filaments-1.wakelab"),
        include_bytes!("../fixtures/stages-1.wakelab"),
    ];
    for bytes in stored {
        let resumed = Simulation::resume(&Case::parse("saved", bytes).unwrap(), bytes, 1 << 30).unwrap();
        assert!(resumed.time() > 0.0);
        let error = Case::parse("cut.wakelab", &bytes[..bytes.len() - 1]).unwrap_err().to_string();
        assert!(error.starts_with("cut.wakelab: the checkpoint is damaged"), "{error}");
    }
}

#[test]
fn run_goes_on_from_a_checkpoint_that_is_named_as_the_case() {
    let (sandbox, run) = (Sandbox::new(), "run lamb-oseen --set output.png=false --set time.end");
    sandbox.expect(0, &format!("{run}=1 --out whole"));
    sandbox.expect(0, &format!("{run}=0.5 --out half"));
    let rest = "run half/checkpoint.wakelab --set time.end=1 --out";
    assert!(sandbox.expect(0, &format!("{rest} rest")).contains("resuming at time 0.5"));
    assert!(sandbox.expect(2, &format!("{rest} half --overwrite")).contains("add --resume"));
    sandbox.expect(0, &format!("{rest} half --resume"));
    for folder in ["rest", "half"] {
        assert_eq!(sandbox.read(&format!("{folder}/diagnostics.csv")), sandbox.read("whole/diagnostics.csv"));
    }
}
