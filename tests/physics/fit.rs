//! Vortices fitted to surveys.

use std::f64::consts::PI;

use wakelab::Case;

use crate::{common::*, surveys::*};

#[test]
fn noisy_wakes_with_gaps_come_back_within_three_percent() {
    for seed in 0..24 {
        let survey = Survey::random(1 + seed as usize % 4, seed);
        assert!(survey.error() < 0.03, "{} with {:?}", survey.error(), survey.vortices);
    }
}

#[test]
fn a_fit_is_as_close_as_its_noise_allows() {
    // The rms of 96 normal errors has a standard deviation of 0.07.
    let [worst, rms] = scatter(4, 0..6);
    assert!(worst < 4.5 && (rms - 1.0).abs() < 0.25, "{worst}, {rms}");
}

#[test]
fn close_thin_and_unequal_vortices_are_told_apart() {
    for vortices in [
        vec![[-0.6, 0.0, 1.0, 0.4], [0.6, 0.1, 0.9, 0.4]],
        vec![[-0.5, 0.0, 1.0, 0.4], [0.5, 0.1, -0.9, 0.4]],
        vec![[0.0, 0.0, 1.0, 0.5], [1.6, 0.0, -0.15, 0.2]],
        vec![[0.03, 0.02, 1.0, 0.1], [3.0, 1.0, 1.0, 1.0]],
        vec![[5.4, 3.3, 1.0, 0.4]],
        vec![[0.5, 0.0, -1.0, 2.0]],
    ] {
        let survey = Survey { vortices, noise: 0.005, ..Survey::random(0, 1) };
        assert!(survey.error() < 0.03, "{} with {:?}", survey.error(), survey.vortices);
    }
}

/// A table of a function of x, y and the row's number.
fn table(header: &str, values: impl Fn(f64, f64, u64) -> Vec<f64>) -> String {
    let row = |n: u64| {
        let (x, y) = (0.1 * (n % 81) as f64 - 4.0, 0.1 * (n / 81) as f64 - 4.0);
        format!(
            "{x:.1} {y:.1} {}\n",
            values(x, y, n).iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
        )
    };
    format!("{header}\n{}", (0..81 * 81).map(row).collect::<String>())
}

#[test]
fn noise_and_shear_hold_no_vortex() {
    for seed in 0..8 {
        assert_eq!(fit(&Survey::random(0, seed).text()).vortices, []);
        // The noise is correlated, as that of overlapping interrogation windows is.
        let blurred = |n: u64, c: u64| (0..16).map(|k| normal(seed, [n + k % 4 + 81 * (k / 4), c])).sum();
        assert_eq!(fit(&table("x y u v", |_, _, n| vec![blurred(n, 0), blurred(n, 1)])).vortices, []);
        let layer =
            |_, y: f64, n| vec![(3.0 * y).tanh() + 0.05 * normal(seed, [n, 0]), 0.05 * normal(seed, [n, 1])];
        assert_eq!(fit(&table("x y u v", layer)).vortices, []);
    }
    assert_eq!(fit(&table("x y u v", |_, _, _| vec![1.0, 2.0])).vortices, []);
}

#[test]
fn a_jet_and_a_core_that_is_not_gaussian_are_measured() {
    // A witch's hat of radius 0.6 and unit circulation, with a jet of radius 0.5 and flux -0.3.
    let hat =
        |r: f64| Some(r / (0.6 * 3f64.sqrt())).filter(|&s| s < 1.0).map_or(1.0, |s| s * s * (3.0 - 2.0 * s));
    let flow = |x: f64, y: f64, _| {
        let r = x.hypot(y).max(1e-9);
        let rate = hat(r) / (2.0 * PI * r * r);
        vec![-rate * y, rate * x, 5.0 - 0.3 * (-4.0 * r * r).exp() / (0.25 * PI)]
    };
    let [vortex] = &fit(&table("x y u v w", flow)).vortices[..] else { panic!("not one vortex") };
    assert_near(vortex.circulation, 1.0, 0.02);
    assert_near(vortex.axial_flux.unwrap(), -0.3, 0.01);
    assert_near(vortex.jet_radius.unwrap(), 0.5, 0.01);
    assert!(vortex.laguerre_residual < 0.6 * vortex.residual, "{vortex:?}");
    // The coefficients are those of the vorticity's series.
    let polynomials = |x: f64| {
        [
            1.0 - x,
            1.0 - 2.0 * x + x * x / 2.0,
            1.0 - 3.0 * x + 1.5 * x * x - x.powi(3) / 6.0,
            1.0 - 4.0 * x + 3.0 * x * x - x.powi(3) / 1.5 + x.powi(4) / 24.0,
        ]
    };
    let series = |x: f64| {
        (-x).exp() * (1.0 + polynomials(x).iter().zip(&vortex.laguerre).map(|(l, d)| l * d).sum::<f64>())
    };
    let inside =
        vortex.circulation * (0..200).map(|n| series(0.01 * (f64::from(n) + 0.5)) * 0.01).sum::<f64>();
    let exact = hat(2f64.sqrt() * vortex.core_radius);
    assert!(
        (inside - exact).abs() < 0.5 * (vortex.circulation * (1.0 - (-2f64).exp()) - exact).abs(),
        "{inside}, {exact}"
    );
    for ring in vortex.profile.iter().filter(|ring| ring.radius > 0.3) {
        assert_near(ring.swirl, hat(ring.radius) / (2.0 * PI * ring.radius), 0.005);
        assert_near(ring.laguerre, ring.swirl, 0.02);
        assert_near(ring.jet.unwrap(), ring.axial.unwrap(), 0.002);
    }
}

#[test]
fn a_core_is_resolved_where_a_grid_is_refined_or_scattered() {
    let row = |[x, y]: [f64; 2]| {
        let [u, v] = velocity(&[[0.02, -0.01, 2.0, 0.15]], [x, y]);
        format!("{x} {y} {u} {v}\n")
    };
    let graded = (0..31 * 31).map(|n| [n % 31, n / 31].map(|k| 0.2 * (0.27 * f64::from(k - 15)).sinh()));
    let scattered = (0..1500).map(|n| [0, 1].map(|c| 0.5 * normal(4, [n, c])));
    for text in [graded.map(row).collect::<String>(), scattered.map(row).collect()] {
        let [vortex] = &fit(&text).vortices[..] else { panic!("not one vortex") };
        assert_near(vortex.core_radius, 0.15, 0.003);
        assert_near(vortex.circulation, 2.0, 0.003);
    }
}

#[test]
fn a_table_gives_the_same_fit_however_it_is_saved() {
    let text = Survey { size: [61, 41], ..Survey::random(2, 3) }.text();
    let (clean, utf16) = (fit(&text), text.encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(clean.vortices.len(), 2);
    for bytes in [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        [0xff, 0xfe].into_iter().chain(utf16).collect(),
        text.replace(' ', ";").replace('.', ",").into_bytes(),
        format!("Run 12, 3 May\n\n{}", text.replace(' ', ",").replace('\n', "\n,,,\n").to_uppercase())
            .into_bytes(),
    ] {
        assert_eq!(wakelab::Fit::new("saved.csv", &bytes, &Default::default()).unwrap(), clean);
    }
}

#[test]
fn a_fit_becomes_a_case_that_runs() {
    for (second, filaments) in [(-0.95, 2), (0.95, 0)] {
        let survey =
            Survey { vortices: vec![[2.0, 0.0, 1.0, 0.3], [-2.0, 0.0, second, 0.3]], ..Survey::random(0, 2) };
        let text = fit(&survey.text()).to_case("a \"b\"").unwrap();
        let mut simulation = start(&Case::parse("fit.toml", text.as_bytes()).unwrap());
        simulation.step().unwrap();
        assert_eq!((simulation.title(), simulation.filaments().len()), ("a \"b\"", filaments));
    }
}

#[test]
fn a_noisy_half_wake_is_cleaned_and_mirrored() {
    let pair = [[5.0, 0.0, 1.0, 0.4], [-7.0, 0.0, -1.0, 0.4]];
    let half = |x: f64, y: f64, n| {
        let [u, v] = velocity(&pair, [x + 4.0, y]);
        vec![u + 0.003 * normal(1, [n, 0]), v + 0.003 * normal(1, [n, 1])]
    };
    let measured = |floor: f64| {
        let mut case = case(&format!(
            "time.end = 1\nsolver.spacing = 0.1\nvorticity = [{{ kind = 'measured', path = 'half', mirror = -5, noise_floor = {floor} }}]"
        ));
        case.attach("half", table("x y u v", half).as_bytes());
        start(&case)
    };
    let (noisy, cleaned) = (measured(0.0), measured(4.0));
    assert!(
        now(&cleaned, "circulation").abs() < 1e-9
            && now(&cleaned, "elements") < 0.2 * now(&noisy, "elements")
    );
    assert_near(now(&cleaned, "impulse_y"), -12.0, 0.03);
}
