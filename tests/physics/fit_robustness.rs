//! Fits to surveys with outliers, masked cores, weak vortices and skirts.

use std::f64::consts::TAU;

use wakelab::{Case, Fit, internal::uniform};

use crate::{common::*, surveys::*};

/// The standard deviation in each component, on a grid of unit spacing round a vortex of circulation 10.
const NOISE: f64 = 0.01;

/// A square grid from `-half` to `half`. `spoil` gets each node's number, position and noisy velocity.
fn survey(
    half: u64,
    vortices: &[TrueVortex],
    seed: u64,
    spoil: impl Fn(u64, [f64; 2], [f64; 2]) -> [f64; 2],
) -> String {
    let side = 2 * half + 1;
    let row = |n: u64| {
        let [x, y] = [n % side, n / side].map(|k| k as f64 - half as f64);
        let [u, v] = velocity(vortices, [x, y]);
        let [u, v] = spoil(n, [x, y], [u + NOISE * normal(seed, [n, 0]), v + NOISE * normal(seed, [n, 1])]);
        format!("{x} {y} {u:.4} {v:.4}\n")
    };
    "x y u v\n".to_owned() + &(0..side * side).map(row).collect::<String>()
}

fn planted(seed: u64, radius: f64) -> TrueVortex {
    [uniform(seed, &[1]) - 0.5, uniform(seed, &[2]) - 0.5, 10.0, radius]
}

/// The noise leaves standard errors of about 0.3% in the circulation and 0.01 in the centre; a hole may double them.
#[track_caller]
fn assert_one(fit: &Fit, [x, y, circulation, _]: TrueVortex, seed: u64) {
    let [vortex] = &fit.vortices[..] else { panic!("seed {seed}: {} vortices", fit.vortices.len()) };
    assert!(
        (vortex.position[0] - x).hypot(vortex.position[1] - y) < 0.1,
        "seed {seed}: {:?}",
        vortex.position
    );
    assert_near(vortex.circulation, circulation, 0.03);
    assert_near(vortex.total_circulation, circulation, 0.03);
}

#[test]
fn rows_of_outliers_along_a_border_do_not_hide_a_vortex() {
    for seed in 0..24 {
        let (vortex, rows) = (planted(seed, 2.0), 1 + seed % 4);
        // The peak swirl is 0.5.
        let [mean, scatter] =
            [[20.0, 5.0], [0.0, 10.0], [0.0, 1.0], [5.0, 0.5], [2.0, 0.01], [0.0, 300.0]][seed as usize / 4];
        let spoil = |n: u64, _, flow| match (if seed % 2 == 0 { n / 25 } else { 24 - n % 25 }) < rows {
            true => [0, 1].map(|c| mean * (1.0 - 1.5 * c as f64) + scatter * normal(seed + 99, [n, c])),
            false => flow,
        };
        let fit = fit(&survey(12, &[vortex], seed, spoil));
        assert_one(&fit, vortex, seed);
        assert_near(fit.vortices[0].core_radius, 2.0, 0.03);
    }
}

#[test]
fn stray_vectors_in_a_masked_core_are_ignored() {
    for seed in 0..24 {
        let (vortex, size) = (planted(seed, 1.5), [1.0, 3.0, 10.0, 100.0][seed as usize % 4]);
        let strays = &[[0.0, 0.0], [1.0, 0.0], [-1.0, 1.0]][..1 + seed as usize % 3];
        let spoil = |n: u64, [x, y]: [f64; 2], flow| match (x - vortex[0]).hypot(y - vortex[1]) < 2.0 {
            true if strays.contains(&[x, y]) => [0, 1].map(|c| size * normal(seed + 99, [n, c])),
            true => [f64::NAN; 2],
            false => flow,
        };
        let fit = fit(&survey(8, &[vortex], seed, spoil));
        assert_one(&fit, vortex, seed);
        // The ring round the hole is 15% slower than a point vortex's, which gives the radius to about 2%.
        assert_near(fit.vortices[0].core_radius, 1.5, 0.08);
    }
}

#[test]
fn a_vortex_in_a_large_hole_is_found_once_with_a_bound_on_its_radius() {
    for seed in 0..24 {
        let (vortex, hole) = (planted(seed, 1.0), 3.5 + 0.25 * seed as f64);
        let spoil = |_, [x, y]: [f64; 2], flow| {
            let stretch = 1.0 + 0.2 * (seed % 3) as f64;
            if (x / stretch).hypot(y) < hole { [f64::NAN; 2] } else { flow }
        };
        let fit = fit(&survey(22, &[vortex], seed, spoil));
        assert_one(&fit, vortex, seed);
        let found = &fit.vortices[0];
        assert!(
            found.is_radius_a_bound && (1.0..hole).contains(&found.core_radius),
            "seed {seed}: {}",
            found.core_radius
        );
        assert!(fit.notes.iter().any(|note| note.contains("only bound its radius")));
    }
}

#[test]
fn two_vortices_in_one_hole_stay_two() {
    let spoil = |_, [x, y]: [f64; 2], flow| if (x / 7.0).hypot(y / 3.0) < 1.0 { [f64::NAN; 2] } else { flow };
    for second in [10.0, -10.0] {
        let fit = fit(&survey(20, &[[-4.0, 0.0, 12.0, 1.0], [4.0, 0.0, second, 1.0]], 1, spoil));
        let [a, b] = &fit.vortices[..] else { panic!("{} vortices", fit.vortices.len()) };
        assert_near(a.circulation, 12.0, 0.03);
        assert_near(b.circulation, second, 0.03);
    }
}

/// A survey without noise, for x from -1.1 to 1.1 and y from -0.6 to 0.6.
fn exact(vortices: &[TrueVortex]) -> String {
    let row = |n: u32| {
        let [x, y] = [0.025 * f64::from(n % 89) - 1.1, 0.025 * f64::from(n / 89) - 0.6];
        let [u, v] = velocity(vortices, [x, y]);
        format!("{x:.3} {y:.3} {u:.6} {v:.6}\n")
    };
    (0..89 * 49).map(row).collect()
}

#[test]
fn a_weak_vortex_is_found_beside_a_strong_one() {
    for weak in [0.04, -0.02, 0.005] {
        let fit = fit(&exact(&[[-0.4, 0.0, 1.0, 0.1], [0.5, 0.1, weak, 0.07]]));
        let [a, b] = &fit.vortices[..] else { panic!("{} vortices", fit.vortices.len()) };
        assert_near(a.circulation, 1.0, 0.002);
        assert_near(b.circulation, weak, 0.01);
        assert_near(b.core_radius, 0.07, 0.01);
    }
}

#[test]
fn vortices_past_the_limit_get_a_note() {
    let vortex = |n: u32| {
        [0.4 * f64::from(n % 5) - 0.8, 0.35 * f64::from(n / 5) - 0.35, 1.0 - 0.05 * f64::from(n), 0.04]
    };
    let fit = fit(&exact(&(0..13).map(vortex).collect::<Vec<_>>()));
    assert!(fit.notes.iter().any(|note| note.contains("left out")), "{:?}", fit.notes);
}

#[test]
fn the_case_of_a_pair_with_skirts_sinks_with_the_whole_circulation() {
    for [part, radius, inboard] in [[0.25, 0.25, 0.0], [0.4, 0.15, 0.0], [0.25, 0.2, 0.1]] {
        let side = |sign: f64| {
            [[0.5 * sign, 0.0, sign * (1.0 - part), 0.05], [(0.5 - inboard) * sign, 0.0, sign * part, radius]]
        };
        let fit = fit(&exact(&[side(1.0), side(-1.0)].concat()));
        assert_eq!(fit.vortices.len(), 2);
        for vortex in &fit.vortices {
            assert!(vortex.circulation.abs() < 0.9);
            // Up to 0.5% of it lies beyond the survey's border.
            assert_near(vortex.total_circulation.abs(), 1.0, 0.01);
        }
        let case = Case::parse("fit.toml", fit.to_case("skirt").unwrap().as_bytes()).unwrap();
        let simulation = start(&with(case, &["time.end=0.2"]));
        let height = now(&simulation, "filament0_z");
        let speed = (height - now(&finish(simulation), "filament0_z")) / 0.2;
        assert_near(speed, 1.0 / (TAU * (1.0 - 2.0 * part * inboard)), 0.015);
    }
}

#[test]
fn a_lone_vortex_keeps_its_skirt_in_a_plane_case() {
    let fit = fit(&exact(&[[0.0, 0.0, 0.7, 0.05], [0.0, 0.0, 0.3, 0.22]]));
    let case = Case::parse("fit.toml", fit.to_case("skirt").unwrap().as_bytes()).unwrap();
    assert_near(now(&start(&case), "circulation"), 1.0, 0.01);
}

#[test]
fn a_core_that_fills_the_survey_is_found() {
    let vortex = planted(1, 9.5);
    assert_one(
        &fit(&survey(12, &[[vortex[0], vortex[1], 100.0, 9.5]], 1, |_, _, flow| flow.map(|u| 0.1 * u))),
        vortex,
        1,
    );
}

#[test]
fn a_reversed_sign_of_v_is_detected_despite_noise() {
    for seed in 0..8 {
        // The noise is a fifth of the peak swirl.
        let text = survey(20, &[planted(seed, 6.0)], seed, |n, _, [u, v]| {
            [u + 0.034 * normal(seed + 99, [n, 0]), -v + 0.034 * normal(seed + 99, [n, 1])]
        });
        let refusal = Fit::new("survey", text.as_bytes(), &Default::default()).unwrap_err();
        assert!(refusal.to_string().contains("against y"));
    }
}
