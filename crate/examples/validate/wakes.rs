//! Fits to synthetic surveys, and the hand-overs of a chain of stages.

use crate::{common::*, published::Check, surveys::*};

const SEEDS: u64 = 100;

pub fn checks() -> Vec<Check> {
    // A robust fit has 95% of the best efficiency, so its errors are 1.03 standard errors. Among 4,000 such errors one
    // passes 5 with a chance of 0.5%, and the rms of 400 is within 0.15 of 1 unless it is three of its own sigmas off.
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
    // A hand-over keeps the circulation and the impulse that it is given by construction, so those are set beside the
    // aircraft's own: its weight over the density and the speed is the impulse, and that is Γ b π/4.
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
