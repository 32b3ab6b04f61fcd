//! Buoyancy and ambient turbulence.

use crate::{atmosphere_flows::*, common::*, published::Check};

const SEEDS: u32 = 24;

pub fn checks() -> Vec<Check> {
    let pair = run(&preset("stratified-wake", &["viscosity=0", "time={end=1}", "solver={spacing=0.04}"]));
    let mut checks = vec![
        Check::absolute(
            "Internal wave in 2-D: largest error in its velocity",
            plane_wave_error(2, &[]),
            0.0,
            0.01,
        ),
        Check::absolute("the same in 3-D", plane_wave_error(3, &[]), 0.0, 0.01),
        Check::absolute(
            "A blob in open space, to Nt = 60: largest error from J₁(Nt)",
            blob_error(&run(&weak_blob(2, 60.0)), 2),
            0.0,
            0.02,
        ),
        Check::absolute(
            "Pair at N* = 1, to t = 1: change in the total energy, over that in the kinetic",
            energy_imbalance(&pair),
            0.0,
            0.03,
        ),
    ];
    checks.extend(FRONT_FROUDE_NUMBERS.map(|(wall, froude)| {
        let name = format!("Lock exchange, Gr 1.25e6, `{wall}` faces: Froude number (Härtel et al. 2000)");
        Check::relative(name, front_froude_number(wall, 64), froude, 0.03)
    }));
    checks.extend([0.02, 0.1, 0.4].map(|turbulence| {
        let name =
            format!("Filaments at ε* = {turbulence}: mean time to link of {SEEDS} seeds (Sarpkaya 2000)");
        Check::relative(name, mean_link_time(turbulence, SEEDS), sarpkaya(turbulence), 0.25)
    }));
    checks
}
