use std::f64::consts::{FRAC_2_PI, LN_2, PI, SQRT_2, TAU};

use super::*;
use crate::numerics::arithmetic::real::each_level;
use crate::numerics::{EULER_GAMMA, arithmetic::random::uniform, grid::lattice::Lattice};

const KERNELS: [Smoothing; 4] =
    [Smoothing::LowOrder, Smoothing::HighOrder, Smoothing::Gaussian, Smoothing::SuperGaussian];

fn options(dimensions: usize, smoothing: Smoothing) -> Options {
    let (summation, criterion) = (Summation::Direct, Criterion::Adaptive);
    Options { dimensions, smoothing, is_single: false, period: None, tolerance: 1e-9, summation, criterion }
}

/// Random particles in a unit box, with cores of many sizes.
fn cloud(dimensions: usize, len: u64) -> Vec<Particle> {
    let flat = DVec3::new(1.0, 1.0, (dimensions - 2) as f64);
    let vector = |n: u64, part: u64| DVec3::from([0, 1, 2].map(|c| uniform(1, &[n, part, c])));
    let particle = |n: u64| Particle {
        position: vector(n, 0) * flat,
        strength: (vector(n, 1) - 0.3) * if dimensions == 2 { DVec3::Z } else { DVec3::ONE },
        core: 0.03 + 0.1 * uniform(2, &[n]),
        volume: 1.0,
    };
    (0..len).map(particle).collect()
}

/// The functions g and G as Winckelmans 2005 tables 1 and 2 print them. In 2-D, G is negated, and tends to -ln ρ.
fn printed(smoothing: Smoothing, dimensions: usize, rho: f64) -> [f64; 2] {
    let (s, bell) = (rho * rho, (-0.5 * rho * rho).exp());
    // ln x + E₁(x), with the substitution t = x u.
    let rule = crate::numerics::arithmetic::quadrature::gauss_legendre(60);
    let entire = |x: f64| {
        if x > 40.0 {
            x.ln()
        } else {
            rule.iter().map(|(u, w)| -w * (-x * u).exp_m1() / u).sum::<f64>() - EULER_GAMMA
        }
    };
    let (erf, bump) = (libm::erf(rho / SQRT_2), FRAC_2_PI.sqrt() * bell);
    match (dimensions, smoothing) {
        (2, Smoothing::LowOrder) => [s / (s + 1.0), -0.5 * (s + 1.0).ln()],
        (2, Smoothing::HighOrder) => {
            [s * (s + 2.0) / (s + 1.0).powi(2), 0.5 - 0.5 * ((s + 1.0).ln() + s / (s + 1.0))]
        }
        (2, Smoothing::Gaussian) => [1.0 - bell, -0.5 * (entire(0.5 * s) + LN_2)],
        (2, _) => [1.0 - (1.0 - 0.5 * s) * bell, -0.5 * (entire(0.5 * s) - bell + LN_2)],
        (_, Smoothing::LowOrder) => [rho.powi(3) / (s + 1.0).powf(1.5), 1.0 / (s + 1.0).sqrt()],
        (_, Smoothing::HighOrder) => {
            [rho.powi(3) * (s + 2.5) / (s + 1.0).powf(2.5), (s + 1.5) / (s + 1.0).powf(1.5)]
        }
        (_, Smoothing::Gaussian) => [erf - rho * bump, erf / rho],
        (_, _) => [erf - rho * (1.0 - 0.5 * s) * bump, erf / rho + 0.5 * bump],
    }
}

/// The velocity, the stream function and the smoothed vorticity, pair by pair.
fn plain(smoothing: Smoothing, dimensions: usize, sources: &[Particle], target: &Particle) -> [DVec3; 3] {
    let (d, mut sums) = (dimensions as i32, [DVec3::ZERO; 3]);
    for source in sources {
        let (r, core) = (target.position - source.position, source.core.hypot(target.core) / SQRT_2);
        let (rho, strength) = ((r.length() / core).max(1e-9), source.strength / full_angle(dimensions));
        let [g, potential] = printed(smoothing, dimensions, rho);
        sums[0] += strength.cross(r) * g / (rho * core).powi(d);
        sums[1] += strength * if d == 2 { potential - core.ln() } else { potential / core };
        sums[2] += strength * smoothing.density(dimensions, rho * rho) / core.powi(d);
    }
    sums
}

#[test]
fn the_direct_sum_has_the_papers_kernels() {
    each_level(1, || {
        for (dimensions, smoothing) in
            [2, 3].into_iter().flat_map(|dimensions| KERNELS.map(|smoothing| (dimensions, smoothing)))
        {
            let particles = cloud(dimensions, 150);
            for (is_single, tolerance) in [(false, 1e-12), (true, 1e-5)] {
                let sum =
                    Sum::new(&Plan::new(Options { is_single, ..options(dimensions, smoothing) }), &particles);
                let [all, motion, alone] =
                    [Detail::All, Detail::Motion, Detail::Velocity].map(|detail| sum.at_particles(detail));
                for (n, target) in particles.iter().enumerate().step_by(23) {
                    let is_near = |fast: DVec3, plain: DVec3, tolerance: f64| {
                        fast.distance(plain) < tolerance * plain.length().max(10.0)
                    };
                    let [velocity, stream, vorticity] = plain(smoothing, dimensions, &particles, target);
                    assert!(
                        [&all, &motion, &alone].iter().all(|flow| is_near(
                            flow.velocity(n),
                            velocity,
                            tolerance
                        )),
                        "{smoothing:?}"
                    );
                    assert!(is_near(all.stream(n), stream, tolerance), "{smoothing:?} in {dimensions}-D");
                    assert!(
                        is_near(all.vorticity(n) - all.solenoidal_correction(n), vorticity, 10.0 * tolerance),
                        "{smoothing:?} in {dimensions}-D"
                    );
                    for a in 0..dimensions {
                        let beside = |step: f64| {
                            plain(
                                smoothing,
                                dimensions,
                                &particles,
                                &Particle { position: target.position + step * DVec3::AXES[a], ..*target },
                            )[0]
                        };
                        // The difference of the closed forms is good to about 1e-6.
                        let slope = (beside(5e-5) - beside(-5e-5)) / 1e-4;
                        assert!(
                            is_near(all.gradient(n).col(a), slope, 2e-5),
                            "{smoothing:?} in {dimensions}-D"
                        );
                        assert!(dimensions == 2 || is_near(motion.gradient(n).col(a), slope, 2e-5));
                    }
                }
            }
        }
    });
}

#[test]
fn a_periodic_row_has_its_closed_form() {
    each_level(1, || {
        let source =
            Particle { position: DVec3::new(0.2, 0.1, 0.0), strength: DVec3::Z, ..Particle::default() };
        for (x, y) in [(0.4, 0.05), (-7.3, 0.6), (0.1, 3.0), (0.3, -400.0)] {
            let at = |dimensions: usize| {
                let plan =
                    Plan::new(Options { period: Some(0.7), ..options(dimensions, Smoothing::Singular) });
                Sum::new(&plan, &[source]).at(
                    &[Particle { position: source.position + DVec3::new(x, y, 0.0), ..source }],
                    Detail::All,
                )
            };
            // This is the 2-D closed form, with the exponential decay factored out so that nothing overflows.
            let (a, fall) = (TAU * x / 0.7, (-TAU * y.abs() / 0.7).exp());
            let gap = 1.0 + fall * fall - 2.0 * fall * a.cos();
            let velocity =
                DVec3::new(-0.5 * y.signum() * (1.0 - fall * fall), fall * a.sin(), 0.0) / (0.7 * gap);
            assert!(at(2).velocity(0).distance(velocity) < 1e-9, "at {x}, {y}");
            assert!(
                (at(2).stream(0).z / (-gap.ln() / (4.0 * PI) - y.abs() / 1.4) - 1.0).abs() < 1e-8,
                "at {x}, {y}"
            );
            // In 3-D, the images beyond those that are summed count as a line.
            let end = 0.7 * 100_000.5;
            let offsets = || (-100_000..=100_000).map(|n| DVec3::new(x + 0.7 * f64::from(n), y, 0.0));
            let rest = [end + x, end - x].map(|along| along + along.hypot(y));
            let speed: f64 = offsets().map(|r| y / r.length().powi(3)).sum::<f64>()
                + 2.0 * y / (0.7 * end.hypot(y) * (end + end.hypot(y)));
            let potential = offsets().map(|r| r.length_recip()).sum::<f64>() - (rest[0] * rest[1]).ln() / 0.7;
            assert!((4.0 * PI * at(3).velocity(0).x / speed + 1.0).abs() < 1e-8, "at {x}, {y}");
            assert!((4.0 * PI * at(3).stream(0).z - potential).abs() < 1e-8, "at {x}, {y}");
        }
    });
}

#[test]
fn the_series_give_every_value() {
    each_level(1, || {
        for (dimensions, smoothing) in [
            (2, Smoothing::HighOrder),
            (2, Smoothing::Gaussian),
            (3, Smoothing::HighOrder),
            (3, Smoothing::Gaussian),
        ] {
            let stretched = |particle: Particle| Particle {
                position: particle.position * DVec3::new(40.0, 1.0, 1.0),
                ..particle
            };
            let particles: Vec<_> = cloud(dimensions, 1500).into_iter().map(stretched).collect();
            let [exact, fast] = [Summation::Direct, Summation::Multipole].map(|summation| {
                let plan =
                    Plan::new(Options { summation, tolerance: 1e-7, ..options(dimensions, smoothing) });
                Sum::new(&plan, &particles).at_particles(Detail::All)
            });
            assert!(fast.bound > 0.0 && exact.bound == 0.0);
            for value in 0..exact.width {
                let at = |flow: &Induced, n: usize| flow.values[flow.rows[n] as usize * flow.width + value];
                let pairs = || (0..particles.len()).map(|n| (at(&exact, n), at(&fast, n)));
                let [error, size] =
                    [pairs().map(|(a, b)| (a - b).powi(2)).sum::<f64>(), pairs().map(|(a, _)| a * a).sum()];
                assert!((error / size).sqrt() < 1e-7, "value {value} of {smoothing:?} in {dimensions}-D");
            }
        }
    });
}

/// Rounding to f32 would move a target by a tenth of a core, if its origin were midway to the other one.
#[test]
fn a_distant_target_costs_a_near_one_no_precision() {
    let particles = cloud(3, 300);
    let targets = [particles[7], Particle { position: DVec3::splat(1e5), ..particles[7] }];
    let [single, double] = [true, false].map(|is_single| {
        let options = Options { is_single, tolerance: 1e-4, ..options(3, Smoothing::Gaussian) };
        Sum::new(&Plan::new(options), &particles).at(&targets, Detail::Velocity).velocity(0)
    });
    assert!(single.distance(double) < 1e-5 * double.length(), "{single} and {double}");
}

/// The particles of a lattice within 5 of its origin.
fn filled(lattice: &Lattice) -> Vec<Particle> {
    let place = |n: i32| {
        let even = f64::from(n) * lattice.spacing;
        lattice.stretch.map_or(even, |length| length * (even / length).sinh())
    };
    let side = || (-200..=200).map(place).filter(|x| x.abs() < 5.0);
    let layers = side().filter(|&z| lattice.dimensions == 3 || z == 0.0);
    let nodes = layers.flat_map(|z| side().flat_map(move |y| side().map(move |x| DVec3::new(x, y, z))));
    nodes.filter(|node| node.length() < 5.0).map(|node| lattice.particle(node, DVec3::ZERO)).collect()
}

fn lattice(dimensions: usize, spacing: f64, stretch: Option<f64>) -> Lattice {
    Lattice { dimensions, origin: DVec3::ZERO, spacing, period: None, stretch, overlap: 1.0 }
}

const PLAIN: StrengthExchange<'_> = StrengthExchange {
    values: &[],
    viscosity: 1.0,
    is_fourth_order: false,
    eddy_viscosities: &[],
    velocities: &[],
};

fn exchange(lattice: &Lattice, particles: &[Particle], exchange: &StrengthExchange<'_>) -> Vec<DVec3> {
    Sum::new(&Plan::new(options(lattice.dimensions, Smoothing::Gaussian)), particles).exchange(exchange)
}

/// The rms error in ∇·(ν∇f) for f = exp(-r²/4) and ν = 1 + `slope` x. It also checks that the exchange conserves the
/// total.
fn diffusion_error(lattice: Lattice, is_fourth_order: bool, slope: f64) -> f64 {
    let particles = filled(&lattice);
    let values: Vec<_> =
        particles.iter().map(|p| DVec3::Z * (-0.25 * p.position.length_squared()).exp()).collect();
    let eddy_viscosities: Vec<_> =
        particles.iter().filter(|_| slope != 0.0).map(|p| slope * p.position.x).collect();
    let rates = exchange(
        &lattice,
        &particles,
        &StrengthExchange { values: &values, is_fourth_order, eddy_viscosities: &eddy_viscosities, ..PLAIN },
    );
    assert!(particles.iter().zip(&rates).map(|(p, rate)| p.volume * rate.z).sum::<f64>().abs() < 1e-12);
    let error = |n: usize| {
        let x = particles[n].position;
        let exact = (1.0 + slope * x.x) * (0.25 * x.length_squared() - 0.5 * lattice.dimensions as f64)
            - 0.5 * slope * x.x;
        // Without a smooth window, the norm would depend on where the nodes fall.
        particles[n].volume * ((rates[n].z - exact * values[n].z) * (-0.5 * x.length_squared()).exp()).powi(2)
    };
    (0..particles.len()).map(error).sum::<f64>().sqrt()
}

#[test]
fn strength_exchange_converges_at_its_kernels_order() {
    let order = |dimensions, coarse: f64, stretch, is_fourth_order, slope| {
        let [coarse, fine] = [coarse, coarse / 1.5]
            .map(|h| diffusion_error(lattice(dimensions, h, stretch), is_fourth_order, slope));
        (coarse / fine).ln() / 1.5f64.ln()
    };
    for (dimensions, spacing, stretch, slope) in
        [(2, 0.2, None, 0.0), (2, 0.2, None, 0.15), (2, 0.2, Some(3.0), 0.0), (3, 0.45, None, 0.15)]
    {
        let order = order(dimensions, spacing, stretch, false, slope);
        assert!((order - 2.0).abs() < 0.2, "{order} in {dimensions}-D with {stretch:?} and {slope}");
    }
    let order = order(2, 0.45, None, true, 0.0);
    assert!((order - 4.0).abs() < 0.3, "{order}");
}

#[test]
fn clipped_tensor_diffusivity_leaves_rotation_alone_and_diffuses_a_strain() {
    each_level(1, || {
        for dimensions in [2, 3] {
            let lattice = lattice(dimensions, if dimensions == 2 { 0.2 } else { 0.6 }, None);
            let particles = filled(&lattice);
            let rates = |values: Vec<DVec3>, flow: &dyn Fn(DVec3) -> DVec3| {
                let velocities: Vec<_> = particles.iter().map(|p| flow(p.position)).collect();
                let rates = exchange(
                    &lattice,
                    &particles,
                    &StrengthExchange { values: &values, viscosity: 0.0, velocities: &velocities, ..PLAIN },
                );
                let production: f64 = values.iter().zip(&rates).map(|(value, rate)| value.dot(*rate)).sum();
                (rates.iter().map(|rate| rate.length()).fold(0.0, f64::max), production)
            };
            let rough = || (0..particles.len() as u64).map(|n| DVec3::Z * uniform(3, &[n])).collect();
            let axis = if dimensions == 2 { DVec3::Z } else { DVec3::new(1.0, -2.0, 0.5) };
            assert!(rates(rough(), &|x| axis.cross(x) + DVec3::X).0 < 1e-13);
            // Unclipped, a strain would sharpen a wave along its axis of compression.
            let wave = particles.iter().map(|p| DVec3::Z * p.position.y.cos()).collect();
            let (largest, production) = rates(wave, &|x| x * DVec3::new(1.0, -1.0, 0.0));
            assert!(largest > 1e-3 && production < 0.0);
        }
    });
}

#[test]
fn the_velocity_alone_is_the_same_where_leaves_touch_within_round_off() {
    for (dimensions, gap) in [(2, 1e-10), (3, 1e-10), (3, 0.1)] {
        // The cloud has two mirrored halves, with a pair of points across the cut between them.
        let mut half = cloud(dimensions, 70);
        half[0].position.x = 0.0;
        let side = |sign: f64| {
            half.iter()
                .map(move |p| Particle { position: p.position.with_x(sign * (p.position.x + gap)), ..*p })
        };
        let particles: Vec<_> = side(-1.0).chain(side(1.0)).collect();
        let sum = Sum::new(
            &Plan::new(Options { is_single: true, ..options(dimensions, Smoothing::Singular) }),
            &particles,
        );
        let [alone, all] = [Detail::Velocity, Detail::All].map(|detail| sum.at_particles(detail));
        for n in 0..particles.len() {
            assert!(
                alone.velocity(n).distance(all.velocity(n)) <= 1e-5 * all.velocity(n).length(),
                "{n} at {gap}"
            );
        }
    }
}
