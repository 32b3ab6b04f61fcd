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
    for (hand_over, to) in airliner.hand_overs().iter().zip(["filaments", "the grid"]) {
        let circulation = hand_over.circulation_change.unwrap_or(f64::NAN);
        checks.extend([
            Check::absolute(
                format!("`airliner`, to {to}: change in a side's circulation"),
                circulation,
                0.0,
                0.02,
            ),
            Check::absolute("in the impulse", hand_over.impulse_change, 0.0, 0.02),
            Check::absolute(
                "in the energy",
                hand_over.after.energy / hand_over.before.energy - 1.0,
                0.0,
                0.02,
            ),
        ]);
    }
    checks
}
