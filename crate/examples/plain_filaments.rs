//! The baseline of the filament benchmark. It solves the M1 equation as Margerit 2002 section II states it: one pair of
//! nodes at a time, over eight periodic boxes on each side, with centred differences and Adams-Bashforth.
//!
//! It runs the start of `benches/crow.toml`, and prints the milliseconds that a step takes and the descent speed.

use std::{f64::consts::PI, time::Instant};

use glam::DVec3;
use wakelab::{Case, Filament, Simulation};

const BOXES: isize = 8;
const STEP: f64 = 0.000_285;
const STEPS: u32 = 100;

fn node(filament: &Filament, index: isize) -> DVec3 {
    let len = filament.points.len() as isize;
    DVec3::from(filament.points[index.rem_euclid(len) as usize])
        + DVec3::X * (filament.period * index.div_euclid(len) as f64)
}

fn velocities(filaments: &[Filament]) -> Vec<DVec3> {
    let len = filaments[0].points.len() as isize;
    let element = |filament, n| (node(filament, n), 0.5 * (node(filament, n + 1) - node(filament, n - 1)));
    // Store two periods, so that the box centred on any node is one slice.
    let elements: Vec<Vec<_>> = filaments
        .iter()
        .map(|filament| (-len / 2..len + len / 2).map(|n| element(filament, n)).collect())
        .collect();
    let mut velocities = Vec::new();
    for (p, own) in filaments.iter().enumerate() {
        let size = 3.0 * elements[p].iter().map(|(_, tangent)| tangent.length()).fold(0.0, f64::max);
        let weight = (size / (own.core_radius * f64::exp(-0.4202 + 1.0 - 0.442))).log2();
        for (i, &point) in own.points.iter().enumerate() {
            let mut sum = DVec3::ZERO;
            for (q, other) in filaments.iter().enumerate() {
                for image in -BOXES..=BOXES {
                    let target = DVec3::from(point) - DVec3::X * (image as f64 * other.period);
                    for (source, tangent) in &elements[q][i..i + len as usize] {
                        let r = target - source;
                        let cubed = r.length_squared() * r.length();
                        let mut strength = other.circulation;
                        if p == q && image == 0 {
                            let (narrow, wide) =
                                ((cubed / size.powi(3)).tanh(), (cubed / (2.0 * size).powi(3)).tanh());
                            strength *= narrow + (narrow - wide) * weight;
                        }
                        if cubed > 0.0 {
                            sum += tangent.cross(r) * (strength / cubed);
                        }
                    }
                }
            }
            velocities.push(sum / (4.0 * PI));
        }
    }
    velocities
}

fn main() -> Result<(), wakelab::Error> {
    let mut filaments =
        Simulation::new(&Case::parse("crow.toml", include_bytes!("../benches/crow.toml"))?)?.filaments();
    let mut earlier = velocities(&filaments);
    let start = Instant::now();
    for _ in 0..STEPS {
        let now = velocities(&filaments);
        for (point, (now, earlier)) in
            filaments.iter_mut().flat_map(|filament| &mut filament.points).zip(now.iter().zip(&earlier))
        {
            *point = (DVec3::from(*point) + STEP * (1.5 * now - 0.5 * earlier)).into();
        }
        earlier = now;
    }
    let speed = -earlier.iter().map(|velocity| velocity.z).sum::<f64>() / earlier.len() as f64;
    println!("{} {speed}", start.elapsed().as_secs_f64() * 1e3 / f64::from(STEPS));
    Ok(())
}
