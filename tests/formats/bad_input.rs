//! The messages that a user gets when a case cannot run, or cannot go on.

use wakelab::{Case, Error, Simulation};

use crate::{common::*, plane_flows::*, published::ring};

const GOOD: &str = "format = 1
viscosity = 0.001
[[vorticity]]
kind = 'vortex'
position = [0, 0]
circulation = 1
core = { profile = 'gaussian', radius = 0.2 }
[solver]
spacing = 0.05
[time]
end = 1
";

#[track_caller]
fn assert_refused(case: Result<Case, Error>, expected: &str) {
    match case.and_then(|case| Simulation::new(&case)) {
        Err(Error::Input(message)) => assert!(message.contains(expected), "`{message}` lacks `{expected}`"),
        other => panic!("expected `{expected}`, but got {other:?}"),
    }
}

#[test]
fn a_fault_in_the_file_names_its_line_and_cause() {
    for (from, to, expected) in [
        (
            "viscosity",
            "viscocity",
            "a.toml, line 2: viscocity: unknown key `viscocity`; did you mean `viscosity`?",
        ),
        ("radius", "raduis", "line 7: vorticity.0.core.raduis: unknown key `raduis`; did you mean `radius`?"),
        ("kind", "Kind", "line 4: vorticity.0.Kind: unknown key `Kind`; did you mean `kind`?"),
        ("'vortex'", "'vortx'", "line 4: vorticity.0.kind: unknown value `vortx`; did you mean `vortex`?"),
        ("'gaussian'", "'Gaussian'", "did you mean `gaussian`?"),
        ("0.001", "-0.001", "line 2: viscosity: must not be negative, but is -0.001"),
        ("0.001", "nan", "line 2: viscosity: must be finite"),
        ("0.001", "0,001", "decimals take a point"),
        ("0.001", "'1 / re'", "unknown name `re`, at character 5"),
        (
            "[0, 0]",
            "[0, 0, 0]",
            "line 5: vorticity.0.position: expected a list of 2 numbers, but found a list of 3",
        ),
        ("[0, 0]", "[1e300, 0]", "1e12 cells from the origin"),
        ("circulation = 1\n", "", "line 3: vorticity.0: the key `circulation` is missing"),
        ("circulation = 1", "circulation = 1e300", "too strong"),
        ("circulation = 1", "circulation = 1e12", "steps away"),
        ("[[vorticity]]", "[vorticity]", "double brackets"),
        ("0.2 }", "0.001 }", "line 7: vorticity.0.core.radius: is only 0.02 cells"),
        ("0.05", "1e-7", "line 9: solver.spacing: a grid of"),
        ("0.05", "1e-11", "of memory"),
        ("end = 1", "end = 0", "line 11: time.end: must be positive"),
        ("format = 1", "format = 3\nnovelty = 1", "line 1: format: this wakelab reads formats 1 to 2"),
        ("format = 1", &format!("a = {}", "[".repeat(100_000)), "line 1"),
    ] {
        assert_refused(Case::parse("a.toml", GOOD.replace(from, to).as_bytes()), expected);
    }
    assert_refused(Case::parse("a.toml", b"\ntitle = 'caf\xe9'"), "line 2: the text is not UTF-8");
    assert_refused(
        Case::parse("a.json", format!("{{\"a\": {}", "[".repeat(100_000)).as_bytes()),
        "recursion limit",
    );
    assert_refused(Case::parse("a.json", b"{\n\"viscosity\": null}"), "line 2");
    assert_refused(Case::preset("wing-rolup"), "did you mean `wing-rollup`?");
}

#[test]
fn a_fault_in_a_changed_key_says_so() {
    for (change, expected) in [
        ("solver.spcing=1", "as changed: solver.spcing: unknown key `spcing`; did you mean `spacing`?"),
        ("solvr.spacing=1", "as changed: solvr: unknown key `solvr`; did you mean `solver`?"),
        ("turbulence.rate=1", "as changed: turbulence: the key `kind` is missing"),
        ("domain.x={periodic=true}", "needs both `min` and `max`"),
        ("domain.x={min=0, max=0.1, periodic=true}", "leaves 2 cells"),
        ("output.every=1e-9", "limit of 1000000 rows"),
        ("vorticity.0={kind='formula', omega='x'}", "needs `min` and `max`"),
        (
            "vorticity.0={kind='formula', omega='1/x', min=[-1,-1], max=[1,1]}",
            "omega: is inf, not a finite number, at x = 0",
        ),
        ("vorticity.0={kind='measured', path='gone.txt'}", "`gone.txt` was not supplied"),
        (
            "vorticity.0={kind='wing', span=1, circulation=1, thickness=0.1, loading=[[0,1],[5,0]]}",
            "fractions of the half-span",
        ),
        ("tracers=[{kind='line', from=[0,0], to=[1,1], count=1e15}]", "the limit is"),
        ("view.plots=['enrgy']", "did you mean `energy`?"),
        ("sliders=[{label='a', path='nothing', min=0, max=1}]", "no number at `nothing`"),
        ("parameters.pi=3", "already has a meaning"),
    ] {
        assert_refused(Ok(with(case(GOOD), &[change])), expected);
    }
    assert!(case(GOOD).set("vorticity.3.circulation", "1").unwrap_err().to_string().contains("a list of 1"));
}

/// Steps to a failure, checks that it changed nothing, and returns its message.
fn failure(mut simulation: Simulation) -> (String, Simulation) {
    while !simulation.is_finished() {
        let before = (
            bits(&simulation.diagnostics()),
            simulation.field(),
            simulation.tracers(),
            simulation.filaments(),
        );
        if let Err(error) = simulation.step() {
            assert!(matches!(error, Error::Run(_)));
            assert!(
                before
                    == (
                        bits(&simulation.diagnostics()),
                        simulation.field(),
                        simulation.tracers(),
                        simulation.filaments()
                    )
            );
            return (error.to_string(), simulation);
        }
    }
    panic!("the run did not fail");
}

#[test]
fn a_blow_up_stops_with_advice_and_keeps_the_last_good_state() {
    let tracers = "tracers=[{kind='circle', center=[0,0], radius=1, count=5}]";
    let (message, simulation) =
        failure(start(&with(lamb_oseen(6.0), &["time.step=2.5", "time.end=500", tracers])));
    assert!(message.contains("unstable at this viscosity") && message.contains("set it below"), "{message}");
    assert!(simulation.steps() > 0 && lamb_oseen_errors(&simulation)[0] < 0.1, "the state is still a vortex");
    assert!(simulation.warnings().iter().any(|warning| warning.contains("stability limit")));

    let (message, _) = failure(start(&with(pair(10.0), &["time.step=1"])));
    assert!(message.contains("particle paths cross"), "{message}");
}

#[test]
fn a_grid_that_outgrows_its_memory_stops_the_run() {
    let case = with(lamb_oseen(6.0), &["viscosity=1"]);
    let memory = wakelab::Estimate::new(&case).unwrap().memory as u64 + 1;
    let (message, _) = failure(Simulation::with_memory_limit(&case, memory).unwrap());
    assert!(message.contains("the flow has spread") && message.contains("of memory"), "{message}");
}

#[test]
fn questionable_cases_run_with_a_warning() {
    let periodic = ["domain.x={min=-1, max=1, periodic=true}", "domain.y={min=-1, max=1, periodic=true}"];
    for (changes, expected) in [
        (&["solver.spacing=0.2"][..], "core.radius is only 1 cells"),
        (&["vorticity.0.core.profile=rankine"], "as fine as the grid"),
        (&["vorticity.0.circulation=0"], "zero everywhere"),
        (&["vorticity.0={kind='formula', omega='1', min=[0,0], max=[1,1]}"], "cut off at 100%"),
        (&periodic, "net circulation"),
    ] {
        let simulation = run(&with(case(GOOD), changes));
        assert!(
            simulation.warnings().iter().any(|warning| warning.contains(expected)),
            "{:?}",
            simulation.warnings()
        );
        assert!(simulation.diagnostics().iter().all(|&value| is_finite_or_missing(value)));
    }
}

#[test]
fn filaments_that_cannot_run_are_refused() {
    let curve = |x: &str, y: &str, z: &str| {
        format!(
            "vorticity.0={{kind='curve', x='{x}', y='{y}', z='{z}', circulation=1, core={{radius=0.05}}}}"
        )
    };
    for (name, change, expected) in [
        ("rings-leapfrog", "vorticity.1.center=[0.25, 0, 0]", "filaments 0 and 1 coincide"),
        ("rings-leapfrog", "solver.nodes=3", "solver.nodes: 3 are too few"),
        ("rings-leapfrog", "solver.nodes=1e9", "the limit is"),
        ("rings-leapfrog", "vorticity.0.axis=[0, 0, 0]", "axis: must not be zero"),
        ("rings-leapfrog", "vorticity.0.circulation=0", "must not be 0"),
        ("rings-leapfrog", "vorticity.0.axial_flux=5", "too strong"),
        ("rings-leapfrog", "time.stop_distance=0.6", "is reached at the start"),
        ("rings-leapfrog", "domain.z={min=-0.5, low='slip'}", "under the ground"),
        ("rings-leapfrog", "solver.equation=m2", "did you mean `m1`?"),
        ("rings-leapfrog", "disturbance={kind='mode', amplitude=0.1}", "must be `vortex`"),
        ("rings-leapfrog", "freestream=[1, 0]", "a list of 3 numbers"),
        ("ring-ellipse", &curve("0", "cos(s / 2)", "sin(s)"), "must close"),
        ("ring-ellipse", &curve("0", "sin(2 * s)", "sin(s)"), "crosses itself"),
        ("ring-ellipse", &curve("0", "1", "2"), "has no length"),
        ("ring-ellipse", &curve("sqrt(sin(s))", "cos(s)", "sin(s)"), "is not finite"),
        (
            "ring-ellipse",
            "vorticity.0.core={radius=0.1, profile='table', vorticity=[[1, 1], [0, 0]]}",
            "starts at 0",
        ),
        ("crow", "domain={}", "needs `domain.x"),
        ("crow", "vorticity.0.perturbation.wavelength=7", "whole number of times"),
        ("crow", "vorticity.0.perturbation.wavelength=0.1021", "100 waves"),
        ("crow", "domain.y={min=-9, max=9, periodic=true}", "along x only"),
        ("four-vortex-short", "disturbance.symmetry=antisymmetric", "no such mode"),
        ("merger", "solver.method=filaments", "need dimensions = 3"),
    ] {
        assert_refused(Ok(preset(name, &[change])), expected);
    }
}

#[test]
fn volumes_that_cannot_run_are_refused() {
    for (name, change, expected) in [
        ("taylor-green", "parameters.nodes=20000", "of memory"),
        ("taylor-green", "vorticity.0.omega='sin(x)'", "vorticity.0.omega"),
        ("taylor-green", "output.modes=[32]", "needs more than the 64 nodes"),
        ("taylor-green", "solver.method=filaments", "`vic`"),
        ("taylor-green", "turbulence={kind='hyperviscosity', rate=-1}", "must not be negative"),
        ("taylor-green", "turbulence={kind='smagorinksy'}", "did you mean `smagorinsky`?"),
        ("ring", "vorticity.0.core.radius=0.01", "is not resolved"),
        ("ring", "domain.y={min=-3, low='slip'}", "takes only a ground, `domain.z.low`"),
        ("taylor-green", "disturbance={kind='noise', amplitude=0.1}", "there are none"),
        ("ring", "view.levels=[3, 1]", "the lower first"),
        ("crow-reconnection", "domain={}", "needs `domain.x"),
        ("crow", "turbulence={kind='smagorinsky'}", "needs the method `vic`"),
    ] {
        assert_refused(Ok(preset(name, &[change])), expected);
    }
    let (message, _) = failure(start(&preset("taylor-green", &["time.step=2", "output.every=2"])));
    assert!(message.contains("particle paths cross"), "{message}");
}

#[test]
fn walls_that_cannot_work_are_refused() {
    for (name, change, expected) in [
        ("step", "bodies.0.max=[0, 2]", "bodies cover the whole inflow"),
        ("step", "bodies.1={shape='circle', center=[5, 1], radius=1.1}", "the channel is blocked"),
        ("step", "bodies.1={shape='rectangle', min=[5, 0], max=[6, 1.95]}", "the channel is blocked"),
        ("step", "domain.x.high=wall", "the channel is blocked"),
        (
            "step",
            "bodies.1={shape='rectangle', min=[5, 0], max=[5.01, 1]}",
            "bodies.1: is thinner than the grid",
        ),
        (
            "step",
            "bodies.1={shape='polygon', points=[[4, 0.5], [5, 1.5], [5, 0.5], [4, 1.6]]}",
            "crosses itself at (4.5",
        ),
        ("step", "bodies.1={shape='sphere', center=[5, 1], radius=0.3}", "needs dimensions = 3"),
        ("step", "bodies.0.radius=1", "is not for this shape"),
        ("step", "viscosity=0", "sticks to walls"),
        ("step", "solver.method=particles", "needs the method `vic`"),
        ("step", "solver.spacing=1e-5", "of memory"),
        ("step", "output.probes=[[0, 3]]", "lies beyond `domain.y.high`"),
        ("cavity", "bodies=[{shape='circle', center=[0.5, 0.5], radius=2}]", "fill the whole domain"),
        ("cavity", "domain.x.low=inflow", "needs its speed"),
        ("airfoil", "bodies.0.digits='12'", "four-digit section"),
        ("airfoil", "solver={spacing=0.2, walls='panels'}", "is thinner than the grid"),
        ("airfoil", "domain.x.max=1.2", "behind the bodies"),
        ("airfoil", "solver.diffusion=random_walk", "closed all round"),
        ("sphere", "solver.spacing=1e-4", "of memory"),
        ("sphere", "domain.z={min=-0.5, low='wall'}", "above the ground"),
        ("ground-rebound", "freestream=[0, 1]", "through the ground"),
        ("crow-ground", "domain.z.low=wall", "need the method `vic`"),
    ] {
        assert_refused(Ok(preset(name, &[change])), expected);
    }
}

#[test]
fn filaments_warn_stop_or_fail_but_never_hang() {
    assert!(start(&ring(&["vorticity.0.core.radius=0.5"])).warnings()[0].contains("no longer slender"));
    assert!(start(&ring(&["solver.nodes=16"])).warnings()[0].contains("raise solver.nodes"));

    let met = run(&preset("crow-flat", &["time={end=100}", "output.every=100"]));
    assert!(
        met.stop_reason().unwrap().contains("cores have met")
            && met.warnings().iter().any(|warning| warning.contains("touching"))
    );

    let wavy = |solver: &str| start(&preset("ring-standing-wave", &["time.step=0.05", solver]));
    assert!(failure(wavy("solver.equation=callegari_ting")).0.contains("is unstable. Leave time.step out"));
    assert!(
        failure(wavy("solver={equation='callegari_ting', scheme='implicit'}")).0.contains("did not converge")
    );
}
