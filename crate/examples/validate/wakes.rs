//! Fits to synthetic surveys, and the hand-overs of a chain of stages.

use crate::{common::*, published::Check, surveys::*};

const SEEDS: u64 = 100;

pub fn checks() -> Vec<Check> {
    // A robust fit is 95% efficient, so its rms error is 1.03 standard errors. The chance that any of 4,000 such errors
    // exceeds 5 is 0.5%. The rms of 400 errors is within 0.15 of 1, at three standard deviations.
    let rows = |count: usize| {
        let [worst, rms] = scatter(count, 1000..1000 + SEEDS);
        let name =
            format!("Wakes of {count}, 5% noise, 20% gaps: worst error in {SEEDS} fits, in standard errors");
        [
            Check::absolute(name, worst, 0.0, 5.0),
            Check::absolute("their rms error, in standard errors", rms, 1.0, 0.15),
        ]
    };
    let mut checks: Vec<_> = (1..=4).flat_map(rows).collect();
    let found: usize =
        (0..SEEDS).map(|seed| fit(&Survey::random(0, 1000 + seed).text()).vortices.len()).sum();
    checks.push(Check::absolute(
        format!("Vortices found in {SEEDS} surveys of noise"),
        found as f64,
        0.0,
        0.5,
    ));
    let airliner = run(&preset("airliner", &[]));
    // A hand-over conserves circulation and impulse by construction, so compare them with the aircraft's own values
    // instead. The impulse is the weight over the density and the speed, and equals Γ b π/4.
    let document: toml::Table = preset("airliner", &[]).to_toml().parse().unwrap();
    let aircraft = |key: &str| {
        let value = &document["vorticity"][0][key];
        value.as_float().or(value.as_integer().map(|whole| whole as f64)).unwrap()
    };
    let impulse = aircraft("mass") * 9.806_65 / (1.225 * aircraft("speed"));
    let circulation = impulse / (aircraft("span") * std::f64::consts::FRAC_PI_4);
    for (hand_over, to) in airliner.hand_overs().iter().zip(["filaments", "the grid"]) {
        let after = hand_over.after;
        checks.extend([
            Check::relative(
                format!("`airliner`, handed to {to}: a side's circulation, beside the wing's root"),
                after.circulation.map_or(f64::NAN, |[_, right]| right),
                circulation,
                0.02,
            ),
            Check::relative("its impulse, beside the lift", -after.impulse[2], impulse, 0.02),
            Check::absolute(
                "the change in its energy",
                after.energy / hand_over.before.energy - 1.0,
                0.0,
                0.02,
            ),
        ]);
    }
    checks
}
