use proptest::{prelude::*, test_runner::RngSeed};

use super::*;
use crate::numerics::{arithmetic::random::uniform, grid::kernel::plain};

/// Each scheme, with the highest moment that it conserves.
const SCHEMES: [(Remeshing, i32); 6] = [
    (Remeshing::Lambda0, 0),
    (Remeshing::Lambda1, 1),
    (Remeshing::Lambda2, 2),
    (Remeshing::Lambda3, 3),
    (Remeshing::M4, 2),
    (Remeshing::M6, 4),
];

const KEEP_ALL: Thinning = Thinning { threshold: 0.0, budget: 0.0, halo: 0 };

fn lattice(dimensions: usize) -> Lattice {
    Lattice { dimensions, origin: DVec3::ZERO, spacing: 0.25, period: None, stretch: None, overlap: 1.0 }
}

fn spread(
    lattice: &Lattice,
    scheme: Remeshing,
    old: &[(DVec3, DVec3)],
    thinning: Thinning,
) -> (Vec<Particle>, f64) {
    let mut nodes = Nodes::new(lattice, Default::default());
    old.iter().for_each(|&(position, strength)| nodes.add(scheme, position, strength));
    nodes.into_particles(thinning)
}

#[test]
fn the_weights_are_the_papers() {
    let printed = |scheme, u: f64| match (scheme, u) {
        (Remeshing::Lambda0, ..0.5) => 1.0,
        (Remeshing::Lambda1, ..1.0) => 1.0 - u,
        (Remeshing::Lambda2, ..0.5) => 1.0 - u * u,
        (Remeshing::Lambda2, ..1.5) => 0.5 * (1.0 - u) * (2.0 - u),
        (Remeshing::Lambda3, ..1.0) => 0.5 * (1.0 - u * u) * (2.0 - u),
        (Remeshing::Lambda3, ..2.0) => (1.0 - u) * (2.0 - u) * (3.0 - u) / 6.0,
        (Remeshing::M4, _) => plain::m4(u),
        (Remeshing::M6, _) => plain::m6(u),
        _ => 0.0,
    };
    for ((scheme, _), place) in
        SCHEMES.into_iter().flat_map(|scheme| [-7.3, -0.6, 0.1, 4.0].map(|x| (scheme, x)))
    {
        for node in -12..12 {
            let weight = scheme.stencil(place).find(|share| share.0 == node).map_or(0.0, |share| share.1);
            assert!(
                (weight - printed(scheme, (node as f64 - place).abs())).abs() < 1e-13,
                "{scheme:?} at {place}"
            );
        }
    }
}

/// A coordinate that is arbitrary, on a node, or midway between two nodes.
fn coordinate() -> impl Strategy<Value = f64> {
    prop_oneof![-2.0..2.0, (-16..16).prop_map(|n| 0.125 * f64::from(n))]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn each_scheme_keeps_its_moments(
        dimensions in 2..=3usize,
        old in prop::collection::vec(([coordinate(), coordinate(), coordinate()], [-1.0..1.0, -1.0..1.0, -1.0..1.0]), 1..12),
    ) {
        let place = |[x, y, z]: [f64; 3]| DVec3::new(x, y, z * (dimensions - 2) as f64);
        let old: Vec<_> = old.into_iter().map(|(position, strength)| (place(position), DVec3::from(strength))).collect();
        for (scheme, order) in SCHEMES {
            let (new, _) = spread(&lattice(dimensions), scheme, &old, KEEP_ALL);
            for n in 0..(order + 1).pow(3) {
                let powers = [0, 1, 2].map(|a| n / (order + 1).pow(a) % (order + 1));
                let moment = |x: DVec3, strength: DVec3| strength * (0..3).map(|a| (x[a] / 2.0).powi(powers[a])).product::<f64>();
                let before: DVec3 = old.iter().map(|&(x, strength)| moment(x, strength)).sum();
                let after: DVec3 = new.iter().map(|particle| moment(particle.position, particle.strength)).sum();
                prop_assert!(after.distance(before) < 2e-13, "{scheme:?}, {powers:?}: {after} from {before}");
            }
        }
    }

    #[test]
    fn thinning_stays_within_its_budget_and_keeps_the_total_and_the_impulse(
        budget in 0.0..0.2, seed in 0..1000u64, period in prop::option::of(9..20i64), stretch in prop::option::of(2.5..9.0),
    ) {
        let random = |n: u64, part: u64| DVec3::from([0, 1, 2].map(|c| uniform(seed, &[n, part, c]) - 0.3));
        let old: Vec<_> = (0..30).map(|n| (6.0 * random(n, 0), random(n, 1))).collect();
        let lattice = Lattice { period, stretch, ..lattice(3) };
        let (all, _) = spread(&lattice, Remeshing::M4, &old, KEEP_ALL);
        let (kept, dropped) = spread(&lattice, Remeshing::M4, &old, Thinning { threshold: 1e3, budget, halo: 0 });
        let size = |keep: &dyn Fn(&Particle) -> bool| all.iter().filter(|p| keep(p)).map(|p| p.strength.length()).sum::<f64>();
        let gone = size(&|particle| kept.iter().all(|other| other.position != particle.position)) / size(&|_| true);
        prop_assert!((dropped - gone).abs() < 1e-12 && dropped <= budget && dropped > budget - 0.01);
        let total: DVec3 = kept.iter().map(|particle| particle.strength).sum();
        prop_assert!(total.distance(old.iter().map(|old| old.1).sum()) < 1e-12);
        let moment = |particles: &[Particle]| particles.iter().map(|p| p.position.y * p.strength).sum::<DVec3>();
        prop_assert!(moment(&kept).distance(moment(&all)) < 1e-4 * budget * size(&|_| true) + 1e-12);
    }
}

#[test]
fn a_halo_wraps_round_the_period() {
    let lattice = Lattice { period: Some(9), ..lattice(2) };
    let (particles, _) =
        spread(&lattice, Remeshing::M6, &[(DVec3::X * 4.5, DVec3::Z)], Thinning { halo: 2, ..KEEP_ALL });
    let mut along: Vec<_> =
        particles.iter().filter(|p| p.position.y == 0.0).map(|p| p.position.x / 0.25).collect();
    along.sort_by(f64::total_cmp);
    assert_eq!((particles.len(), along), (13, vec![0.0, 1.0, 2.0, 7.0, 8.0]));
}
