//! Each source of vorticity against its definition.

use std::f64::consts::PI;

use wakelab::Case;

use crate::common::*;

#[test]
fn cores_have_their_profile_and_exactly_their_circulation() {
    let hat = 3f64.sqrt();
    // The peak times πa²/Γ, and the circulation within half a radius.
    for (profile, peak, inside) in [
        ("gaussian", 1.0, 1.0 - (-0.25f64).exp()),
        ("rankine", 1.0, 0.25),
        ("witch_hat", 1.0, 0.25 - 0.25 / (3.0 * hat)),
        ("algebraic", 1.0, 0.2),
    ] {
        let source = vortex([3.0, -1.0], -2.5, profile, 0.5);
        let text = format!(
            "viscosity = 0.01\ntime.end = 0.05\noutput = {{ every = 1, probes = [[3.25, -1]] }}\n{source}"
        );
        let simulation = start(&case(&text));
        assert_near(now(&simulation, "circulation"), -2.5, 1e-13);
        assert_near(now(&simulation, "peak_vorticity"), peak * 2.5 / (PI * 0.25), 0.002);
        assert_near(now(&simulation, "probe0_v"), -2.5 * inside / (2.0 * PI * 0.25), 0.005);
        assert_near(now(&finish(simulation), "circulation"), -2.5, 1e-13);
    }
}

fn wing(keys: &str) -> wakelab::Simulation {
    start(&case(&format!(
        "time.end = 1\n[[vorticity]]\nkind = 'wing'\nspan = 4\ncirculation = 3\nthickness = 0.05\n{keys}"
    )))
}

#[test]
fn a_wings_impulse_is_its_lift() {
    // The lift is ∫Γ dx = 12 times the mean loading.
    let flapped = (PI / 4.0 + 0.5 * 0.5 * (0.6 * 0.8 + 0.6f64.asin())) / 1.5;
    for (keys, mean) in [
        ("", PI / 4.0),
        ("loading = [[0, 2], [1, 0]]", 0.5),
        ("loading = [[0, 1], [1, 1]]", 1.0),
        ("loading = [[0, 1], [0.5, 1], [0.5, 0.2], [1, 0.2]]", 0.6),
        ("loading = [[-1, 0], [0, 1], [1, 1]]", 0.75),
        ("flaps = [{ from = 0, to = 0.6, gain = 0.5 }]", flapped),
    ] {
        let simulation = wing(keys);
        assert_near(now(&simulation, "impulse_y"), -12.0 * mean, 1e-6);
        assert!(now(&simulation, "circulation").abs() < 1e-12, "{keys}");
    }
}

#[test]
fn a_sheet_has_its_thickness() {
    // Linear loading sheds a uniform sheet of strength Γ/(b/2).
    assert_near(now(&wing("loading = [[0, 1], [1, 0]]"), "peak_vorticity"), 1.5 / (PI.sqrt() * 0.05), 1e-4);
}

#[test]
fn noise_has_its_rms_velocity_and_is_set_by_its_seed() {
    let noise = |changes: &[&str]| {
        let text = "time.end = 1\noutput.probes = [[0.3, 0.4]]
            vorticity = [{ kind = 'noise', rms_velocity = 0.2, size = 0.1, seed = 5, min = [0, 0], max = [2, 1] }]";
        start(&with(case(text), changes))
    };
    let periodic = ["domain.x={min=0, max=2, periodic=true}", "domain.y={min=0, max=1, periodic=true}"];
    for simulation in [noise(&[]), noise(&periodic[..1]), noise(&periodic)] {
        assert_near(now(&simulation, "energy"), 0.5 * 0.2 * 0.2 * 2.0, 1e-6);
        assert!(now(&simulation, "circulation").abs() < 1e-12);
    }
    let probe = |changes| now(&noise(changes), "probe0_u");
    assert_near(probe(&["solver.spacing=0.01"]), probe(&["solver.spacing=0.007"]), 1e-3);
    assert!((probe(&[]) - probe(&["vorticity.0.seed=6"])).abs() > 0.01);
}

/// A survey of a Gaussian vortex of circulation -300 and radius 20 at (110, 95), in a drift.
fn survey(x: impl Fn(f64) -> f64, spoil: impl Fn(usize, [f64; 2]) -> [f64; 2]) -> String {
    let row = |n: usize| {
        let (x, y) = (x((n % 56) as f64), 200.0 - 4.0 * (n / 56) as f64);
        let squared = (x - 110.0).powi(2) + (y - 95.0).powi(2);
        let rate = -300.0 / (2.0 * PI * squared) * (1.0 - (-squared / 400.0).exp());
        let [u, v] = spoil(n, [0.7 - rate * (y - 95.0), rate * (x - 110.0)]);
        format!("{x} {y} {u} {v}\n")
    };
    (0..56 * 51).map(row).collect()
}

#[test]
fn a_measured_vortex_comes_back_from_even_uneven_and_spoilt_surveys() {
    let even = |i: f64| 4.0 * i;
    let spoil = |n: usize, vector: [f64; 2]| match n % 97 {
        3 => [f64::NAN; 2],
        40 if (3..53).contains(&(n % 56)) && (200..2600).contains(&n) => [9.0, -14.0],
        _ => vector,
    };
    for table in [survey(even, |_, v| v), survey(|i| 3.0 * i + 0.02 * i * i, |_, v| v), survey(even, spoil)] {
        let case = Case::parse("runs/a \"b\".txt", table.as_bytes()).unwrap();
        let simulation = start(&case);
        assert_near(now(&simulation, "circulation"), -300.0, 0.005);
        // Differences over 4 of 20 units lower the peak by about 1%; a filled gap in the core adds as much again.
        assert_near(now(&simulation, "peak_vorticity"), 300.0 / (PI * 400.0), 0.03);
        assert_near(now(&simulation, "centroid_x"), 110.0, 0.002);
        assert_near(now(&simulation, "centroid_y"), 95.0, 0.002);
        assert!(simulation.notes()[0].contains("2856 vectors on a 56 by 51 grid"));

        let flipped = start(&with(case, &["vorticity.0.flip_y=true"]));
        assert_near(now(&flipped, "circulation"), 300.0, 0.005);
        assert_near(now(&flipped, "centroid_y"), -95.0, 0.002);
    }
}

#[test]
fn a_case_reads_the_same_as_json_and_as_windows_saves_it() {
    let toml = format!("title = 'Γ'\ntime.end = 1\n{}", vortex([0.0, 1.0], 2.0, "gaussian", 0.5));
    let json = r#"{"time": {"end": 1}, "vorticity": [{"kind": "vortex", "position": [0, 1], "circulation": 2, "core": {"radius": 0.5}}]}"#;
    let windows: Vec<u8> =
        format!("\u{feff}{}", toml.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let clean = start(&case(&toml)).diagnostics();
    for (name, bytes) in [("a.JSON", json.as_bytes()), ("a.toml", &windows), ("a.toml.txt", &windows)] {
        assert_eq!(start(&Case::parse(name, bytes).unwrap()).diagnostics(), clean, "{name}");
    }
}
