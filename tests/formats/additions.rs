//! `[[additions]]`: vortices that are added while a flow runs, from a case or by a caller.

use wakelab::{Case, Simulation, Vortex};

use crate::{common::*, sandbox::Sandbox};

const LATER: &str = "[[additions]]\ntime = 0.137\nvortices = [[0.3, 0.9, -0.5, 0.2], [1, 1, 'g', 0.25]]\n";

/// One vortex on a coarse lattice, with rows at 0, 0.25 and 0.5.
fn lone(method: &str, tables: &str) -> String {
    let solver = format!("[solver]\nmethod = '{method}'\nspacing = 0.08\n[parameters]\ng = 0.125\n");
    let source = vortex([0.0, 0.0], 1.0, "gaussian", 0.25);
    format!("# Kept.\ntime.end = 0.5\noutput.every = 0.25\n{source}\n{solver}{tables}")
}

fn resume(case: &Case, checkpoint: &[u8]) -> Result<Simulation, wakelab::Error> {
    Simulation::resume(case, checkpoint, 1 << 30)
}

#[test]
fn vortices_come_at_their_very_time_with_a_row_on_each_side() {
    for method in ["vic", "particles"] {
        let simulation = run(&case(&lone(method, LATER)));
        assert_eq!(history(&simulation, "time"), [0.0, 0.137, 0.137, 0.25, 0.5]);
        // Kelvin's theorem holds between the jumps, to the cutoff of the lattice.
        let circulation = history(&simulation, "circulation");
        circulation
            .iter()
            .zip([1.0, 1.0, 0.625, 0.625, 0.625])
            .for_each(|(&got, want)| assert_near(got, want, 1e-4));
    }
}

#[test]
fn a_checkpoint_has_the_added_vortices_in_its_case_and_that_case_gives_the_same_run() {
    for method in ["vic", "particles"] {
        let plain = case(&lone(method, ""));
        let mut live = start(&plain);
        for (steps, y) in [(0, 0.8), (3, -0.7), (0, 1.1)] {
            (0..steps).for_each(|_| live.step().unwrap());
            live.add_vortices(&[Vortex::new([0.1, y], -0.3, 0.2)]).unwrap();
        }
        let checkpoint = live.checkpoint();
        let stored = Case::parse("saved", &checkpoint).unwrap();
        let text = stored.to_text();
        assert!(text.starts_with(&lone(method, "")) && text.matches("[[additions]]").count() == 3, "{text}");

        let rows = |simulation| Vec::from_iter(finish(simulation).history().iter().map(|row| bits(row)));
        let whole = rows(live);
        assert_eq!(rows(start(&case(&text))), whole);
        for case in [&stored, &plain] {
            let resumed = resume(case, &checkpoint).unwrap();
            assert_eq!(Case::parse("again", &resumed.checkpoint()).unwrap().to_text(), text);
            assert_eq!(rows(resumed), whole);
        }
    }
}

#[test]
fn a_resumed_run_takes_new_additions_only_in_its_future() {
    let mut simulation = start(&case(&lone("vic", "")));
    while simulation.time() < 0.25 {
        simulation.step().unwrap();
    }
    let (checkpoint, past) = (simulation.checkpoint(), case(&lone("vic", LATER)));
    assert!(resume(&past, &checkpoint).unwrap_err().to_string().contains("additions.0"));
    let resumed = finish(resume(&with(past, &["additions.0.time=0.4"]), &checkpoint).unwrap());
    assert_near(now(&resumed, "circulation"), 0.625, 1e-4);
}

#[test]
fn a_bad_addition_is_refused_with_its_key() {
    for (change, expected) in [
        ("additions.0.time=-1", "additions.0.time: must not be negative"),
        ("additions.0.vortices=[]", "additions.0.vortices: must not be empty"),
        ("additions.0.vortices.1=[1, 2, 3]", "additions.0.vortices.1"),
        ("additions.0={ time = 0, vortices = [[0, 0, 1, -1]] }", "additions.0: cannot add a vortex"),
    ] {
        let error = Simulation::new(&with(case(&lone("vic", LATER)), &[change])).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let spatial = preset("crow", &["additions=[{ time = 0, vortices = [[0, 0, 1, 1]] }]"]);
    assert!(Simulation::new(&spatial).unwrap_err().to_string().contains("only to a 2-D flow"));

    let mut simulation = start(&with(case(&lone("vic", LATER)), &["additions.0.vortices.0.3=1000"]));
    let error = (0..100).find_map(|_| simulation.step().err()).unwrap().to_string();
    assert!(error.starts_with("at time 0.137, additions.0: cannot add a vortex"), "{error}");
    assert_near(now(&simulation, "circulation"), 1.0, 1e-4);
}

#[test]
fn the_command_line_writes_both_rows_and_one_field() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("a.toml"), lone("vic", &LATER.replace("0.137", "0.25"))).unwrap();
    sandbox.expect(0, "run a.toml --set output.png=false --set output.fields_every=0.25 --out a");
    let table = sandbox.read("a/diagnostics.csv");
    let times = Vec::from_iter(
        table.lines().skip(1).map(|line| line.split(',').next().unwrap().parse::<f64>().unwrap()),
    );
    assert_eq!(times, [0.0, 0.25, 0.25, 0.5]);
    assert_eq!(sandbox.read("a/fields.pvd").matches("<DataSet").count(), 3);
}
