//! Times one sum over a uniform cloud on one thread, for `scripts/bench/particles.mjs`.
//!
//! Usage: summation DIMENSIONS PARTICLES KERNEL PRECISION TOLERANCE|direct velocity|gradient. It prints the milliseconds,
//! set-up of the tree included, and the relative error in the velocity.

#[path = "../../tests/common/clouds.rs"]
mod clouds;

use std::{error::Error, time::Instant};

use clouds::{Cloud, Reference, options};
use wakelab::internal::summation::{Detail, Options, Plan, Smoothing, Sum, Summation};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [dimensions, len, kernel, precision, tolerance, detail] = &arguments[..] else {
        return Err(
            "usage: summation DIMENSIONS PARTICLES KERNEL PRECISION TOLERANCE|direct velocity|gradient"
                .into(),
        );
    };
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let smoothing =
        if kernel == "point" { Smoothing::Singular } else { serde_json::from_value(kernel.as_str().into())? };
    let (summation, tolerance) = if tolerance == "direct" {
        (Summation::Direct, 1e-4)
    } else {
        (Summation::Multipole, tolerance.parse()?)
    };
    let options = Options {
        summation,
        is_single: precision == "f32",
        ..options(dimensions.parse()?, smoothing, tolerance)
    };
    let particles = Cloud::Uniform.particles(options.dimensions, len.parse()?);

    let detail = if detail == "velocity" { Detail::Velocity } else { Detail::Motion };
    let start = Instant::now();
    let flow = Sum::new(&Plan::new(options), &particles).at_particles(detail);
    let milliseconds = 1000.0 * start.elapsed().as_secs_f64();
    println!("{milliseconds} {}", Reference::new(options, &particles).velocity_error(&flow));
    Ok(())
}
