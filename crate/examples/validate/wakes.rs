//! Fits to synthetic surveys, and the hand-overs of a chain of stages.

use crate::{common::*, published::Check, surveys::*};

const SEEDS: u64 = 100;

pub fn checks() -> Vec<Check> {
    let worst = |count: usize| {
        let worst = (0..SEEDS).map(|seed| Survey::random(count, 1000 + seed).error()).fold(0.0, f64::max);
        Check::absolute(
            format!("Wakes of {count}, 5% noise, 20% gaps: worst error in {SEEDS} fits"),
            worst,
            0.0,
            0.03,
        )
    };
    let mut checks: Vec<_> = (1..=4).map(worst).collect();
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
