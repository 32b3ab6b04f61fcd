//! The mesh-free particle method.

use std::f64::consts::PI;

use wakelab::{Case, Simulation, Vortex, presets};

use crate::{common::*, particle_flows::*, plane_flows::*};

const PARTICLES: &str = "solver.method=particles";

#[test]
fn inviscid_runs_keep_their_invariants_to_the_time_stepping_error() {
    for (kernel, blobs) in [
        ("low_order", true),
        ("high_order", true),
        ("gaussian", true),
        ("super_gaussian", true),
        ("super_gaussian", false),
    ] {
        let [coarse, fine] = [0.05, 0.025].map(|step| invariant_drifts(kernel, blobs, step));
        // The impulse is linear, so every Runge-Kutta scheme keeps it. The others fall as the step cubed.
        assert!(fine[0] < 1e-13, "{kernel}: {fine:?}");
        assert!(
            (1..3).all(|n| fine[n] < 1e-4 && coarse[n] > 6.5 * fine[n]),
            "{kernel}: {coarse:?}, {fine:?}"
        );
    }
}

#[test]
fn a_lamb_oseen_vortex_diffuses_at_its_kernels_order() {
    let error = |kernel: &str, cells: f64| {
        let keys = [
            &format!("solver.kernel={kernel}"),
            "vorticity.0.circulation=1e-6",
            "time.end=25",
            "time.step=1",
        ];
        let simulation = run(&as_particles(lamb_oseen(cells), &keys));
        let squares = simulation.particles().iter().map(|particle| particle.strength[2].powi(2)).sum::<f64>();
        // The particles' own enstrophy, which is free of the kernel's smoothing.
        (1e12 * squares * cells * cells * 3.0 * PI - 1.0).abs()
    };
    let [second, fourth] =
        ["gaussian", "super_gaussian"].map(|kernel| (error(kernel, 2.5) / error(kernel, 5.0)).log2());
    assert!((second - 2.0).abs() < 0.2 && fourth > 3.6, "{second}, {fourth}");
    let [peak, anywhere] = lamb_oseen_errors(&run(&as_particles(lamb_oseen(6.0), &[])));
    assert!(peak < 0.005 && anywhere < 0.005, "{peak}, {anywhere}");
}

#[test]
fn a_blob_is_a_diffusing_gaussian_vortex() {
    let simulation = run(&as_particles(lamb_oseen(6.0), &["solver.blobs=true", "output.probes=[[1, 0]]"]));
    assert_eq!(now(&simulation, "elements"), 1.0);
    assert!(lamb_oseen_errors(&simulation).iter().all(|&error| error < 1e-9));
    assert_near(now(&simulation, "probe0_v"), (1.0 - (-0.5f64).exp()) / (2.0 * PI), 1e-12);
    assert_near(now(&simulation, "enstrophy"), 1.0 / (8.0 * PI), 1e-12);
}

#[test]
fn particles_agree_with_a_grid_on_a_merger() {
    let gap = disagreement(&merger(&["solver.spacing=0.04", "time.end=8"]), &[PARTICLES], &MERGER_COLUMNS);
    assert!(gap < 0.01, "{gap}");
}

#[test]
fn particles_agree_with_a_grid_on_a_viscous_ring() {
    let gap = disagreement(
        &thick_ring(&["solver.spacing=0.1", "solver.cutoff=1e-3", "time.end=1"]),
        &[PARTICLES],
        &RING_COLUMNS,
    );
    assert!(gap < 0.01, "{gap}");
}

#[test]
fn particles_agree_with_a_grid_along_a_period_in_a_stream() {
    let keys = [
        "solver.spacing=0.005",
        "parameters.wave=0.3",
        "freestream=[0.7, 0.01]",
        "time.end=0.3",
        "output.probes=[[0.3, 0.02]]",
    ];
    let gap = disagreement(
        &preset("kelvin-helmholtz", &keys),
        &[PARTICLES],
        &["energy", "enstrophy", "probe0_u", "probe0_v"],
    );
    assert!(gap < 0.01, "{gap}");
    let bent = "dimensions = 3\nfreestream = [0.5, 0, 0]\ndomain.x = { min = -1, max = 0.6, periodic = true }
        solver = { method = 'vic', spacing = 0.08, cutoff = 1e-3, precision = 'f32' }\ntime.end = 0.5
        output = { every = 1, probes = [[0.1, 0.3, 0.1]] }\n"
        .to_owned()
        + &vortex([0.0; 2], 1.0, "gaussian", 0.3)
        + "perturbation = { wavelength = 1.6, amplitude = 0.1 }";
    let gap = disagreement(
        &case(&bent),
        &[PARTICLES],
        &["energy", "enstrophy", "probe0_u", "probe0_v", "probe0_w"],
    );
    assert!(gap < 0.01, "{gap}");
}

#[test]
fn a_stretched_lattice_gives_the_same_flow_with_fewer_particles() {
    let (case, stretched) = (
        as_particles(lamb_oseen(6.0), &["time.end=25"]),
        "solver.stretched_lattice={ center = [0.3, 0], length = 2 }",
    );
    let gap =
        disagreement(&case, &[stretched], &["enstrophy", "peak_vorticity", "circulation", "angular_impulse"]);
    assert!(gap < 0.01, "{gap}");
    let [even, fewer] = [&[][..], &[stretched]].map(|changes| start(&with(case.clone(), changes)));
    assert!(now(&fewer, "elements") < 0.8 * now(&even, "elements"));
}

#[test]
fn the_subgrid_models_dissipate_as_on_a_grid() {
    for model in ["{ kind = 'smagorinsky', coefficient = 0.5 }", "{ kind = 'hyperviscosity', rate = 0.3 }"] {
        let case = with(
            lamb_oseen(8.0),
            &["viscosity=0", &format!("turbulence={model}"), "time.end=2", "solver.cutoff=1e-5"],
        );
        let [grid, particles] = [&[][..], &[PARTICLES]]
            .map(|changes| now(&run(&with(case.clone(), changes)), "effective_viscosity"));
        // Both are of second order: by 5% at this spacing for the exchange applied twice.
        assert_near(particles, grid, 0.07);
    }
}

#[test]
fn clipped_tensor_diffusivity_spares_a_core_that_owens_viscosity_wears_down() {
    let [clipped, owen] = ["flapped-tdm", "flapped-owen"].map(|name| run(&preset(name, &["time.end=0.1"])));
    assert!(drift(&clipped, "energy") < -1e-3 && drift(&owen, "energy") < -1e-3);
    assert!(now(&clipped, "peak_vorticity") > now(&owen, "peak_vorticity"));
}

/// Two coarse rings that stretch each other.
fn crossing_case(changes: &[&str]) -> Case {
    let keys = [
        "viscosity=0",
        "solver.spacing=0.2",
        "vorticity.0.center=[0.3, 0.9, 0.2]",
        "time.end=1",
        "output.every=1",
        "solver.redistribute_every=0",
    ];
    with(preset("particle-rings", &keys), changes)
}

fn crossing_rings(changes: &[&str]) -> Simulation {
    run(&crossing_case(changes))
}

#[test]
fn the_forms_of_stretching_agree_and_the_transposed_one_keeps_the_total_vorticity() {
    let runs = ["transposed", "mixed", "classical"].map(|form| {
        crossing_rings(&[
            &format!("solver.stretching_form={form}"),
            "solver.relaxation=none",
            "solver.summation=direct",
        ])
    });
    let total =
        |run: &Simulation| run.particles().iter().map(|p| glam::DVec3::from(p.strength)).sum::<glam::DVec3>();
    // The cutoff leaves a little at the start.
    let initial = total(&start(&crossing_case(&["solver.summation=direct"])));
    let [transposed, mixed, classical] = runs.each_ref().map(|run| total(run).distance(initial));
    assert!(
        transposed < 0.05 * classical && (0.3..0.7).contains(&(mixed / classical)),
        "{transposed}, {mixed}, {classical}"
    );
    assert!(drift(&runs[0], "enstrophy") > 0.02);
    runs[1..].iter().for_each(|run| assert_near(now(run, "enstrophy"), now(&runs[0], "enstrophy"), 0.01));
}

#[test]
fn relaxation_lowers_the_divergence_and_only_the_reset_diffuses() {
    let [none, projection, reset] = ["none", "projection", "reset"].map(|kind| {
        crossing_rings(&[&format!("solver.relaxation={kind}"), "solver.relax_every=1", "solver.cutoff=1e-4"])
    });
    assert!(
        [&projection, &reset]
            .iter()
            .all(|relaxed| now(relaxed, "divergence") < 0.6 * now(&none, "divergence"))
    );
    assert_near(now(&projection, "energy"), now(&none, "energy"), 0.002);
    assert!(now(&reset, "energy") < 0.98 * now(&none, "energy"));
}

#[test]
fn a_ring_stays_round() {
    let simulation = run(&as_particles(
        thick_ring(&["solver.spacing=0.16", "solver.cutoff=0.003", "viscosity=1e-3", "time.end=5"]),
        &[],
    ));
    assert!(
        now(&simulation, "centroid_x") > 0.9 && out_of_round(&simulation) < 0.002,
        "{}",
        out_of_round(&simulation)
    );
}

#[test]
fn weak_particles_are_dropped_within_the_budget() {
    let with_budget = |budget: f64| {
        run(&as_particles(
            pair(0.2),
            &["solver.spacing=0.03", "solver.cutoff=0.01", &format!("solver.drop_budget={budget}")],
        ))
    };
    let [tight, loose] = [1e-6, 0.01].map(with_budget);
    let redistributions = (tight.steps() / 5 + 1) as f64;
    assert!(now(&tight, "dropped") <= 1e-6 * redistributions && now(&loose, "dropped") > 1e-3);
    assert!(
        now(&loose, "elements") < 0.5 * now(&tight, "elements") && now(&loose, "circulation").abs() < 1e-13
    );
}

#[test]
fn tracers_and_fields_follow_a_vortex_in_a_stream() {
    let keys = [
        "viscosity=0",
        "freestream=[0.3, -0.1]",
        "time.end=5",
        "tracers=[{ kind = 'points', points = [[1, 0], [30, 0]] }]",
    ];
    let simulation = run(&as_particles(lamb_oseen(6.0), &keys));
    let swirl = |r: f64| (1.0 - (-r * r).exp()) / (2.0 * PI * r * r);
    for ([x, y], radius) in simulation.tracers().into_iter().zip([1.0, 30.0]) {
        assert_near((y + 0.5).atan2(x - 1.5), 5.0 * swirl(radius), 0.002);
    }
    let field = simulation.field().unwrap();
    for (n, [u, v]) in field.velocity.iter().enumerate() {
        let [x, y] = field.position(n);
        let (x, y, rate) = (x - 1.5, y + 0.5, swirl((x - 1.5).hypot(y + 0.5).max(1e-4)));
        assert!((u - 0.3 + rate * y).hypot(v + 0.1 - rate * x) < 3e-4, "at {x}, {y}");
    }
}

#[test]
fn every_grid_preset_on_an_open_or_x_periodic_domain_is_valid_for_particles() {
    let mut valid = 0;
    for preset in presets() {
        let case = Case::preset(preset.name).unwrap();
        let shown = serde_json::to_value(case.presentation().unwrap()).unwrap();
        if shown["method"] == "vic" && !preset.text.contains("[[stages]]") {
            let is_valid = wakelab::Estimate::new(&as_particles(case, &[])).is_ok();
            let faces = shown["solids"]["faces"].as_array().unwrap();
            let is_channel = faces.iter().filter(|face| face["kind"] != "outflow").count() > 1;
            let moves = ["motion", "dynamics"].iter().any(|key| {
                preset.text.contains(&format!("{key} =")) || preset.text.contains(&format!("bodies.{key}"))
            });
            let needs_grid = is_channel || moves || shown["hasWeather"] == true;
            assert_eq!(is_valid, shown["periods"][1].is_null() && !needs_grid, "{}", preset.name);
            valid += usize::from(is_valid);
        }
    }
    assert!(valid > 10);
    // Its plots name columns that only a grid has.
    assert!(
        start(&as_particles(preset("crow-reconnection", &["solver.spacing=0.2"]), &[])).volume().is_some()
    );
}

#[test]
fn threads_and_checkpoints_change_no_bit() {
    let plane =
        preset("flapped-tdm", &["time.end=0.01", "tracers=[{ kind = 'points', points = [[0.5, 0.1]] }]"]);
    for case in [
        plane,
        preset("particle-rings", &["time.end=0.5", "solver.redistribute_every=2", "solver.relax_every=2"]),
    ] {
        let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (straight, mut broken) = (pool(1).install(|| run(&case)), start(&case));
        while !broken.is_finished() {
            broken = pool(3).install(|| Simulation::resume(&case, &broken.checkpoint(), 1 << 30).unwrap());
            pool(3).install(|| broken.step().unwrap());
        }
        assert!(
            straight.steps() > 2
                && broken.checkpoint() == straight.checkpoint()
                && broken.field() == straight.field()
        );
    }
}

#[test]
fn an_added_vortex_acts_as_if_the_case_had_it() {
    for solver in ["{ method = 'vic' }", "{ method = 'particles' }", "{ method = 'particles', blobs = true }"]
    {
        let keys = [&format!("solver={solver}"), "solver.spacing=0.03", "freestream=[0.2, 0.1]"];
        let whole = run(&with(pair(0.2), &keys));
        let mut half = start(&with(with(pair(0.2), &keys), &["vorticity.1.circulation=0"]));
        let before = half.checkpoint();
        for (x, circulation, radius) in [(f64::NAN, 1.0, 0.1), (0.0, f64::INFINITY, 0.1), (0.0, 1.0, 0.0)] {
            let error = half
                .add_vortices(&[Vortex::new([0.0; 2], 1.0, 0.1), Vortex::new([x, 0.0], circulation, radius)])
                .unwrap_err();
            assert!(error.to_string().starts_with("cannot add a vortex") && half.checkpoint() == before);
        }
        half.add_vortices(&[Vortex::new([-0.5, 0.0], -1.0, 0.1)]).unwrap();
        let mut half = finish(half);
        ["energy", "enstrophy", "centroid_y", "impulse_y"]
            .iter()
            .for_each(|column| assert_near(now(&half, column), now(&whole, column), 1e-3));
        // By now the lattice has drifted with the stream.
        half.add_vortices(&[Vortex::new([3.0, 2.0], 0.5, 0.1)]).unwrap();
        assert_near(now(&half, "impulse_y") - now(&whole, "impulse_y"), -1.5, 1e-5);
    }
    let refusal = |case: Case, radius| {
        start(&case).add_vortices(&[Vortex::new([0.0; 2], 1.0, radius)]).unwrap_err().to_string()
    };
    assert!(
        refusal(pair(1.0), 1e-3).contains("times the spacing")
            && refusal(preset("crow", &[]), 0.1).contains("not 2-D")
    );
}

#[test]
fn what_particles_cannot_run_is_refused_with_the_reason() {
    for (name, changes, expected) in [
        (
            "decaying-turbulence",
            &[PARTICLES][..],
            "domain.y: the multipole sum can be periodic along x only; the method `vic`",
        ),
        ("decaying-turbulence", &["solver.poisson=multipole"], "periodic along x only"),
        ("flapped-tdm", &["turbulence.kind=multiscale"], "needs the method `vic`"),
        ("merger", &["solver.remeshing=lambda3"], "the method `particles` takes the others"),
        ("merger", &["solver.subdomains=2"], "solver.subdomains: need"),
        ("crow", &["solver.kernel=super_gaussian"], "needs the method `particles`"),
        ("thin-sheet", &["solver.blobs=true"], "vorticity.0.kind: must be `vortex`"),
        ("particle-rings", &["solver.blobs=true"], "`filaments`"),
        ("thin-sheet", &["solver.overlap=0.1"], "solver.overlap"),
        ("thin-sheet", &["solver.kernel=point"], "unknown value `point`"),
        ("thin-sheet", &["solver.stretched_lattice={ center = [0], length = 1 }"], "a list of 2 numbers"),
        (
            "thin-sheet",
            &["solver.stretched_lattice={ center = [0, 0], length = 0.001 }"],
            "more than a tenth",
        ),
        ("thin-sheet", &["solver.spacing=1e-7"], "of memory"),
        ("thin-sheet", &["vorticity.0.circulation=1e200"], "too strong"),
        (
            "particle-rings",
            &[
                "vorticity=[{ kind = 'formula', omega = ['exp(-4 * (x^2 + y^2 + z^2))', '0', '0'], min = [-2, -2, -2], max = [2, 2, 2] }]",
            ],
            "not solenoidal",
        ),
    ] {
        let error = Simulation::new(&preset(name, changes)).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_failed_step_changes_nothing() {
    let unstable = as_particles(lamb_oseen(4.0), &["viscosity=0.2", "time.step=2"]);
    let crowded = as_particles(lamb_oseen(4.0), &["viscosity=0.2", "solver.cutoff=1e-3"]);
    for (case, memory, expected) in
        [(unstable, 1 << 30, "unstable at this viscosity"), (crowded, 2 << 20, "memory that is available")]
    {
        let mut simulation = Simulation::with_memory_limit(&case, memory).unwrap();
        let (before, error) =
            (0..1000).find_map(|_| Some((simulation.checkpoint(), simulation.step().err()?))).unwrap();
        assert!(error.to_string().contains(expected) && simulation.checkpoint() == before, "{error}");
    }
}
