//! The 2-D vortex-in-cell solver against closed forms and published results.

use std::f64::consts::PI;

use crate::{common::*, plane_flows::*};

#[test]
fn lamb_oseen_peak_at_six_cells_per_radius() {
    for changes in [&[][..], &["solver.precision=f32"], &["solver.remeshing=m4"]] {
        let simulation = run(&with(lamb_oseen(6.0), changes));
        assert!(
            lamb_oseen_errors(&simulation)[0] < 0.005,
            "{changes:?}: {:?}",
            lamb_oseen_errors(&simulation)
        );
        assert_near(now(&simulation, "effective_viscosity"), 0.005, 0.01);
        assert!(simulation.warnings().is_empty());
    }
}

#[test]
fn lamb_oseen_converges_in_space() {
    // Remeshing with M4' errs by h³ a step, but in proportion to the shift, which in cells grows as 1/h.
    for (kernel, least) in [("solver.remeshing=m6", 3.5), ("solver.remeshing=m4", 2.0)] {
        let errors = [3.0, 6.0]
            .map(|cells| lamb_oseen_errors(&run(&with(lamb_oseen(cells), &[kernel, "time.step=0.25"]))));
        let order = (errors[0][1] / errors[1][1]).log2();
        assert!(order >= least, "{kernel}: order {order} from {errors:?}");
    }
}

#[test]
fn third_order_in_time() {
    let order = order_in_time();
    assert!((order - 3.0).abs() < 0.1, "order {order}");
}

#[test]
fn a_pair_descends_at_the_point_vortex_speed_whatever_the_margin() {
    let speeds = [0, 40].map(|margin| descent(&run(&with(pair(2.0), &[&format!("solver.margin={margin}")]))));
    assert_near(speeds[0], 1.0, 0.005);
    // The boundary is exact, so the margin matters only through the cutoff.
    assert_near(speeds[0], speeds[1], 1e-7);
}

#[test]
fn an_elliptic_wake_keeps_its_impulse_and_its_centroids() {
    let simulation = run(&with(wakelab::Case::preset("wing-rollup").unwrap(), &["time.end=0.5"]));
    assert_near(now(&simulation, "impulse_y"), -PI / 4.0, 0.001);
    assert_near(half_plane_separation(&simulation), PI / 4.0, 0.005);
    assert!(now(&simulation, "centroid_y") < -0.02, "the wake sinks");
}

#[test]
fn a_shear_layer_grows_at_michalkes_rate() {
    // The published rate has three digits, and the decaying part of the start has not quite gone.
    assert_near(shear_layer_growth(), MICHALKE_RATE, 0.005);
}

/// ω = 2 sin x sin y decays as exp(-2νt) and rides the stream.
#[test]
fn taylor_green_cells_ride_a_stream_far_past_the_cfl_limit() {
    let simulation = run(&case(
        "viscosity = 0.01
         freestream = [37.0, -21.0]
         domain.x = { min = 0, max = '2 * pi', periodic = true }
         domain.y = { min = '-2 * pi', max = '2 * pi', periodic = true }
         vorticity = [{ kind = 'formula', omega = '2 * sin(x) * sin(y)' }]
         solver.spacing = 0.0695
         time = { end = 2, strain_limit = 0.05 }
         output = { every = 2, probes = [[100, 1]] }",
    ));
    let (field, decay) = (simulation.field().unwrap(), (-0.04f64).exp());
    assert!(field.spacing[0] != field.spacing[1], "each period gets its own spacing");
    assert!(37.0 * 2.0 / simulation.steps() as f64 > 20.0 * field.spacing[0], "a step crosses many cells");
    for (n, omega) in field.vorticity.iter().enumerate() {
        let [x, y] = field.position(n);
        assert!((omega - 2.0 * decay * (x - 74.0).sin() * (y + 42.0).sin()).abs() < 1e-3);
    }
    assert_near(now(&simulation, "energy"), 2.0 * PI * PI * decay * decay, 1e-3);
    assert_near(now(&simulation, "probe0_u") - 37.0, decay * 26f64.sin() * 43f64.cos(), 1e-3);
}

#[test]
fn a_freestream_only_translates_an_open_flow() {
    let base =
        with(pair(0.5), &["tracers=[{kind='points', points=[[0.3, 0.1]]}]", "output.probes=[[0.2, 0.3]]"]);
    let (still, blown) =
        (run(&base), run(&with(base.clone(), &["freestream=[100, -6]", "output.probes=[[50.2, -2.7]]"])));
    assert_eq!(still.steps(), blown.steps());
    assert_near(now(&blown, "centroid_x"), 50.0, 1e-12);
    assert_near(now(&blown, "centroid_y") + 3.0, now(&still, "centroid_y"), 1e-10);
    assert_near(now(&blown, "probe0_v") + 6.0, now(&still, "probe0_v"), 1e-10);
    assert_near(blown.tracers()[0][0] - 50.0, still.tracers()[0][0], 1e-10);
}

#[test]
fn co_rotating_vortices_orbit_and_keep_their_invariants() {
    let quarter_turn = PI * PI / 2.0;
    let changes = ["vorticity.1.circulation=1", "tracers=[{kind='points', points=[[0.5, 0]]}]"];
    let simulation = run(&with(pair(quarter_turn), &changes));
    let [x, y] = simulation.tracers()[0];
    assert!(x.hypot(y - 0.5) < 0.002, "the vortex is at {x}, {y}");
    assert!(drift(&simulation, "circulation").abs() < 1e-12);
    assert!(drift(&simulation, "angular_impulse").abs() < 1e-4);
    assert!(drift(&simulation, "energy").abs() < 1e-3);
}

#[test]
fn probes_and_tracers_are_right_on_and_off_the_grid() {
    let radii: [f64; 6] = [0.5, 1.7, 5.9, 7.3, 12.0, 300.0];
    let points = format!("{:?}", radii.map(|r| [0.6 * r, 0.8 * r]));
    let changes = [
        "viscosity=0",
        "time.end=20",
        &format!("output.probes={points}"),
        &format!("tracers=[{{kind='points', points={points}}}]"),
    ];
    let simulation = run(&with(lamb_oseen(8.0), &changes));
    for (n, (r, [x, y])) in radii.into_iter().zip(simulation.tracers()).enumerate() {
        let swirl = (1.0 - (-r * r).exp()) / (2.0 * PI * r);
        assert_near(now(&simulation, &format!("probe{n}_u")), -0.8 * swirl, 5e-4);
        assert_near(now(&simulation, &format!("probe{n}_v")), 0.6 * swirl, 5e-4);
        let (sin, cos) = (0.8f64.atan2(0.6) + swirl / r * 20.0).sin_cos();
        assert!((x - r * cos).hypot(y - r * sin) < 1e-3 * swirl * 20.0, "the tracer at radius {r}");
    }
}

#[test]
fn a_periodic_row_of_vortices_is_a_shear_layer_from_afar() {
    for (axis, probe, column, speed) in
        [("x", "[3, 40]", "probe0_u", -0.25), ("y", "[40, 3]", "probe0_v", 0.25)]
    {
        let domain =
            format!("domain.{axis} = {{ min = 0, max = 2, periodic = true }}\noutput.probes = [{probe}]");
        // The vortex straddles the end of the period.
        let simulation =
            run(&case(&format!("time.end = 1\n{domain}\n{}", vortex([0.05, 0.05], 1.0, "gaussian", 0.2))));
        assert_near(now(&simulation, column), speed, 1e-9);
    }
}

#[test]
fn the_energy_of_a_pair_is_the_closed_form() {
    // Γ²/2π (ln(b/a) + (γ - ln 2)/2), for Gaussian cores that do not overlap.
    let exact = (10f64.ln() + 0.5 * (0.577_215_664_901_532_9 - 2f64.ln())) / (2.0 * PI);
    let simulation = start(&pair(1.0));
    assert_near(now(&simulation, "energy"), exact, 1e-8);
    assert_near(now(&simulation, "enstrophy"), 1.0 / (2.0 * PI * 0.01), 1e-8);
}

#[test]
fn owens_viscosity_sets_the_decay() {
    // √(Γν)/β = √(1 × 0.0016)/8 = 0.005.
    let simulation = run(&with(lamb_oseen(6.0), &["viscosity=0.0016", "turbulence.kind=owen"]));
    assert!(lamb_oseen_errors(&simulation)[0] < 0.005);
}

#[test]
fn threads_change_no_bit() {
    for preset in ["wing-rollup", "kelvin-helmholtz", "decaying-turbulence"] {
        let outcome = |threads: usize| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut simulation =
                    start(&with(wakelab::Case::preset(preset).unwrap(), &["solver.precision=f64"]));
                (0..12).for_each(|_| simulation.step().unwrap());
                (simulation.diagnostics(), simulation.field(), simulation.tracers())
            })
        };
        let alone = outcome(1);
        assert!(alone == outcome(2) && alone == outcome(5), "{preset}");
    }
}

#[test]
fn a_fixed_step_is_kept_when_no_rows_are_asked_for() {
    let source = vortex([0.0, 0.0], 1.0, "gaussian", 1.0);
    assert_eq!(run(&case(&format!("time = {{ end = 0.5, step = 0.0625 }}\n{source}"))).steps(), 8);
}
