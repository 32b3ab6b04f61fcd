//! Weather that makes no sense, or that a method cannot feel, is refused by its key.

use wakelab::Simulation;

use crate::common::*;

#[test]
fn each_refusal_names_its_key_and_its_cause() {
    let turbulent = "atmosphere={dissipation_rate=1, length_scale=1}";
    let refusals: [(&str, &[&str], &str); 22] = [
        (
            "merger",
            &["atmosphere.buoyancy_frequency=-1"],
            "atmosphere.buoyancy_frequency: must not be negative",
        ),
        ("merger", &["atmosphere.buoyancy_frequency=1e200"], "atmosphere.buoyancy_frequency: is too large"),
        ("thermal", &["atmosphere.diffusivity=-1"], "atmosphere.diffusivity: must not be negative"),
        ("crow", &["atmosphere.dissipation_rate=-1e-4"], "atmosphere.dissipation_rate: must not be negative"),
        ("crow", &["atmosphere.dissipation_rate=1e-4"], "atmosphere.dissipation_rate: needs `length_scale`"),
        ("crow", &[turbulent, "atmosphere.length_scale=0"], "atmosphere.length_scale: must be positive"),
        ("merger", &[turbulent], "atmosphere.dissipation_rate: ambient turbulence is 3-D"),
        ("ring", &[turbulent, "atmosphere.length_scale=1e-3"], "atmosphere.length_scale: is under 2 cells"),
        (
            "merger",
            &["atmosphere.crosswind=[[0, 0], [10, 2], [5, 4]]"],
            "atmosphere.crosswind.2: each row is [height, speed]",
        ),
        ("merger", &["atmosphere.crosswind=[[0, 0, 1]]"], "atmosphere.crosswind.0: "),
        (
            "ground-rebound",
            &["atmosphere.crosswind=[[1, 2]]"],
            "atmosphere.crosswind: must be 0 on a no-slip ground",
        ),
        (
            "cavity",
            &["atmosphere.crosswind=[[1, 2]]"],
            "atmosphere.crosswind: needs a domain that is open above",
        ),
        ("merger", &["atmosphere.buoyancy_frequncy=1"], "did you mean `buoyancy_frequency`?"),
        (
            "thin-sheet",
            &["atmosphere.buoyancy_frequency=1"],
            "atmosphere: mesh-free particles do not feel it",
        ),
        ("airfoil", &["atmosphere.buoyancy_frequency=1"], "atmosphere: does not go with `bodies`"),
        ("rings-leapfrog", &["atmosphere.buoyancy_frequency=1"], "only for a wake"),
        ("airliner", &["atmosphere.buoyancy_frequency=0.1"], "stages.0.start: must be at most 7"),
        ("thermal", &["buoyancy.0.formula='tanh(y)'"], "buoyancy.0.formula: does not die away"),
        ("thermal", &["buoyancy.0.formula='exp(-z)'"], "buoyancy.0.formula: "),
        (
            "thermal",
            &["buoyancy.0={formula=1, min=[0, 0], max=[1, -1]}"],
            "buoyancy.0.max: must be above min along y",
        ),
        (
            "lock-exchange",
            &["buoyancy.0.formula='ln(x)'"],
            "buoyancy.0.formula: is NaN, not a finite number, at x = ",
        ),
        ("lock-exchange", &["solver.diffusion=random_walk"], "buoyancy: a random walk carries no buoyancy"),
    ];
    for (name, changes, cause) in refusals {
        let error = Simulation::new(&preset(name, changes)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_formula_is_found_at_any_scale_without_a_box() {
    for (centre, radius) in [(0.0, 1.0), (3000.0, 200.0), (0.02, 1e-3), (-500.0, 2.0)] {
        let text = format!(
            "time.end = 1e-6\nviscosity = 1\nbuoyancy = [{{ formula = 'exp(-(x^2 + (y - {centre})^2) / {radius}^2)' }}]"
        );
        assert_near(
            now(&start(&case(&text)), "total_buoyancy"),
            std::f64::consts::PI * radius * radius,
            1e-6,
        );
    }
}

#[test]
fn a_step_that_fails_keeps_the_buoyancy() {
    let mut simulation =
        Simulation::with_memory_limit(&preset("thermal", &["solver.margin=0", "time.end=100"]), 3 << 20)
            .unwrap();
    let before = loop {
        let field = simulation.field();
        if simulation.step().is_err() {
            break field;
        }
        assert!(!simulation.is_finished());
    };
    assert!(simulation.steps() > 0 && simulation.field() == before);
}
