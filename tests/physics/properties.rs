//! Seeded property tests.

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};
use wakelab::{Case, Estimate, Simulation, presets};

use crate::{common::*, random_cases::*, rng::Rng};

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2008), failure_persistence: None, ..Config::default() }
}

/// Replaces a few short runs of bytes.
fn garbled(text: &str, edits: &[(prop::sample::Index, usize, String)]) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for (place, length, insert) in edits {
        let at = place.index(bytes.len());
        bytes.splice(at..bytes.len().min(at + length), insert.bytes());
    }
    bytes
}

fn edits() -> impl Strategy<Value = Vec<(prop::sample::Index, usize, String)>> {
    prop::collection::vec(
        (any::<prop::sample::Index>(), 0..4usize, "[-0-9e.,;\"\n\t \\[\\]{}=#(é]{0,3}|nan|1e308|1e-308"),
        1..4,
    )
}

/// Builds and steps whatever is small enough, and returns the message if it is refused.
fn refusal(name: &str, bytes: &[u8]) -> Option<String> {
    let attempt = || {
        let case = Case::parse(name, bytes)?;
        Estimate::new(&case)?;
        let mut simulation = Simulation::with_memory_limit(&case, 3 << 20)?;
        simulation.step()?;
        assert!(simulation.diagnostics().iter().all(|&value| is_finite_or_missing(value)));
        Ok::<_, wakelab::Error>(())
    };
    attempt().err().map(|error| error.to_string())
}

/// One vortex on 8 by 8 points, in one of six formats. The last is scattered.
pub fn small_survey(format: usize) -> String {
    let rows: Vec<_> = (0..64)
        .map(|n| {
            let (x, y) =
                (f64::from(n % 8) + 0.1 * f64::from(n / 8 * i32::from(format == 5)).sqrt(), f64::from(n / 8));
            let [u, v] = crate::surveys::velocity(&[[3.4, 3.6, 9.0, 1.0]], [x, y]);
            [x, y, 0.0, u, v, 1.0].map(|value| format!("{value:.3}"))
        })
        .collect();
    let by_point = |separator: &str| rows.iter().map(|row| row.join(separator) + "\n").collect::<String>();
    let by_block: String = (0..6).flat_map(|c| rows.iter().map(move |row| row[c].clone() + "\n")).collect();
    match format {
        0 => format!(
            "TITLE=\"a\" VARIABLES=\"X mm\", \"Y mm\", Z, U, V, \"CHC\", ZONE I=8, J=8, F=POINT\n{}",
            by_point(", ")
        ),
        1 => format!("variables = x y z u v w\nzone i=8 j=8\ndatapacking=block\n{by_block}"),
        2 => format!(
            "#DaVis 8.1 3D-vector 32 8 8 \"\" \"mm\" \"\" \"m/s\"\n{}",
            by_point("\t").replace('.', ",")
        ),
        3 => format!("PIVlab\nx [m],y [m],z [m],u [m/s],v [m/s],Vector type [-]\n{}", by_point(",")),
        _ => format!("# U POINT_DATA 64\n# x y z U_x U_y U_z\n{}", by_point(" ")),
    }
}

#[test]
fn any_small_case_runs_with_finite_diagnostics_or_stops_with_a_reason() {
    for (seed, (name, family)) in (0..).zip(FAMILIES) {
        let (mut rng, mut runs) = (Rng::new(seed), 0);
        for text in (0..6).map(|_| small_case(&mut rng, family)) {
            println!("{name}:\n{text}");
            match Simulation::with_memory_limit(&case(&text), 24 << 20) {
                Ok(mut simulation) => runs += usize::from(step_and_check_finite(&mut simulation, 3).is_ok()),
                Err(error) => assert!(error.to_string().starts_with("test.toml"), "{error}"),
            }
        }
        assert!(runs >= 2, "{name}: too few cases run for this to show anything");
    }
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn a_garbled_case_runs_or_is_refused_by_name(preset in prop::sample::select(presets()), edits in edits()) {
        let message = refusal("garbled.toml", &garbled(preset.text, &edits));
        prop_assert!(message.as_ref().is_none_or(|m| m.starts_with("garbled.toml") || m.starts_with("at time")), "{message:?}");
    }

    #[test]
    fn a_garbled_ezvortex_file_runs_or_is_refused_by_name(edits in edits(), is_task: bool) {
        let mut state = Vec::new();
        start(&crate::published::ring(&["solver.nodes=16"])).write_ezvortex(&mut state).unwrap();
        let text = if is_task { include_str!("../fixtures/task.dat") } else { str::from_utf8(&state).unwrap() };
        let message = refusal("garbled.dat", &garbled(text, &edits));
        prop_assert!(message.as_ref().is_none_or(|m| m.starts_with("garbled.dat") || m.starts_with("at time")), "{message:?}");
    }

    #[test]
    fn no_survey_reader_panics(edits in edits(), format in 0..6usize, cut in any::<prop::sample::Index>(), is_cut: bool) {
        let text = small_survey(format);
        let fit = |bytes: &[u8]| wakelab::Fit::new("garbled", bytes, &Default::default());
        prop_assert_eq!(fit(text.as_bytes()).unwrap().vortices.len(), 1);
        let mut bytes = garbled(&text, &edits);
        bytes.truncate(if is_cut { cut.index(bytes.len()) } else { bytes.len() });
        match fit(&bytes) {
            Ok(fit) => prop_assert!(!format!("{fit:?}").contains("NaN"), "{fit:?}"),
            Err(error) => prop_assert!(error.to_string().starts_with("garbled: ")),
        }
        // A table that states no size may be cut at the end of a row of its grid, or lack one corner.
        let outcome = fit(&text.as_bytes()[..text.len() / 3 + cut.index(text.len() / 2)]);
        let is_caught = outcome.map_or_else(|error| error.to_string().starts_with("garbled: line "), |fit| format == 3 && [0, 7].contains(&(fit.points % 8)));
        prop_assert!(is_caught);
    }

    #[test] fn a_garbled_survey_runs_or_is_refused_by_name(edits in edits()) {
        let rows = (0..30).map(|n| format!("{} {} {:.3} {:.3} 0\n", n % 6, n / 6, f64::from(n).sin(), f64::from(n * n).cos()));
        let message = refusal("garbled.txt", &garbled(&format!("# x y u v mask\n{}", rows.collect::<String>()), &edits));
        prop_assert!(message.as_ref().is_none_or(|m| m.starts_with("garbled.txt") || m.starts_with("at time")), "{message:?}");
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn any_few_vortices_keep_their_circulation_and_impulse(
        vortices in prop::collection::vec(([-0.6..0.6, -0.6..0.6], -1.0..1.0, 0.15..0.3), 1..5),
        viscosity in prop::sample::select(&[0.0, 1e-3, 0.05]),
        kernel in prop::sample::select(&["m4", "m6"]),
    ) {
        let sources: String = vortices.iter().map(|&(at, circulation, radius)| vortex(at, circulation, "gaussian", radius)).collect();
        let text = format!("viscosity = {viscosity}\ntime.end = 0.5\noutput.every = 1\nsolver = {{ spacing = 0.04, margin = 0, remeshing = '{kernel}' }}\n{sources}");
        let simulation = run(&case(&text));
        let total = |part: fn(&([f64; 2], f64, f64)) -> f64| vortices.iter().map(part).sum::<f64>();
        prop_assert!((now(&simulation, "circulation") - total(|v| v.1)).abs() < 1e-12);
        // The grid's velocity is antisymmetric between particles, so only the cutoff changes the impulse.
        prop_assert!((now(&simulation, "impulse_x") - total(|v| v.1 * v.0[1])).abs() < 1e-5);
        prop_assert!((now(&simulation, "impulse_y") + total(|v| v.1 * v.0[0])).abs() < 1e-5);
    }

    #[test]
    fn a_ring_in_any_attitude_has_the_impulse_of_its_disc(axis in [0.1..1.0f64, -1.0..1.0, -1.0..1.0], centre in [-9.0..9.0f64, -9.0..9.0, -9.0..9.0]) {
        let place = [format!("vorticity.0.axis={axis:?}"), format!("vorticity.0.center={centre:?}")];
        let changes = [&place[0], &place[1], "vorticity.0.core.radius=0.3", "solver.spacing=0.15", "solver.margin=0", "time.end=0.1"];
        let simulation = run(&crate::volume_flows::viscous_ring(&changes));
        let size = std::f64::consts::PI * (1.0 + 0.5 * 0.09) / axis[0].hypot(axis[1]).hypot(axis[2]);
        for (column, along) in ["impulse_x", "impulse_y", "impulse_z"].into_iter().zip(axis) {
            prop_assert!((now(&simulation, column) - size * along).abs() < 0.01, "{column}");
        }
    }

    #[test]
    fn a_change_of_units_changes_nothing(length in -6.0..6.0f64, time in -6.0..6.0f64) {
        let peak = |length: f64, time: f64| {
            let area_rate = length * length / time;
            let sources = vortex([0.4 * length, 0.0], area_rate, "gaussian", 0.2 * length) + &vortex([0.0, 0.0], area_rate, "witch_hat", 0.2 * length);
            let text = format!("viscosity = {:e}\ntime.end = {:e}\noutput.every = 1e9\n{sources}", 1e-3 * area_rate, 0.1 * time);
            now(&run(&case(&text)), "peak_vorticity") * time
        };
        assert_near(peak(10f64.powf(length), 10f64.powf(time)), peak(1.0, 1.0), 1e-8);
    }
}
