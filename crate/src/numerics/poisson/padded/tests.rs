use std::f64::consts::PI;

use super::*;

/// Solves for `source` and returns the largest error against `exact`, where that is known.
fn error<T: Real, const D: usize>(
    grid: Grid<D>,
    source: impl Fn([f64; D]) -> f64,
    exact: impl Fn([f64; D]) -> Option<f64>,
) -> f64 {
    // Off the nodes, so that nothing is helped by symmetry.
    let at = |node: [usize; D]| {
        std::array::from_fn(|a| (node[a] as f64 - 0.5 * grid.axes[a].len as f64 + 0.3) * grid.axes[a].spacing)
    };
    let (mut field, mut solution) = (vec![T::zero(); grid.stored()], vec![T::zero(); grid.stored()]);
    grid.nodes().for_each(|node| field[grid.index(node)] = T::of(source(at(node))));
    let poisson = Plan::new(&Blocks::new(&Default::default(), grid, 0), 1, None, Kernel::POISSON);
    let mut work = vec![T::zero(); poisson.work_len()];
    poisson.convolve(&field, 0, 1.0, &mut work);
    poisson.recover(&mut work, &mut solution, 0);
    let errors: Vec<_> = grid
        .nodes()
        .filter_map(|node| Some((solution[grid.index(node)].wide() - exact(at(node))?).abs()))
        .collect();
    assert!(errors.len() > 100 && errors.iter().all(|error| error.is_finite()));
    errors.into_iter().fold(0.0, f64::max)
}

/// ψ is a Gaussian along each open axis and a wave along each periodic one.
fn manufactured<T: Real, const D: usize>(grid: Grid<D>) -> f64 {
    let factor = |a: usize, x: f64| {
        let k = 4.0 * PI / grid.axes[a].length();
        if grid.axes[a].periodic { ((k * x + 1.0).sin(), k * k) } else { ((-x * x).exp(), 2.0 - 4.0 * x * x) }
    };
    let psi = |x: [f64; D]| (0..D).map(|a| factor(a, x[a]).0).product::<f64>();
    error::<T, D>(grid, |x| psi(x) * (0..D).map(|a| factor(a, x[a]).1).sum::<f64>(), |x| Some(psi(x)))
}

#[test]
fn every_mix_of_axes_is_spectrally_accurate() {
    for mix in 0..8 {
        let axis = |a: usize| match mix >> a & 1 {
            0 => ([48, 50, 54][a], 0.25, false),
            _ => ([15, 22, 9][a], [0.24, 0.27, 0.25][a], true),
        };
        let (flat, solid) =
            (Grid::<2>::of(std::array::from_fn(axis)), Grid::<3>::of(std::array::from_fn(axis)));
        assert!(manufactured::<f64, 2>(flat) < 1e-11, "2-D mix {mix}");
        assert!(manufactured::<f32, 2>(flat) < 2e-6, "2-D mix {mix} in f32");
        assert!(manufactured::<f64, 3>(solid) < 1e-11, "3-D mix {mix}");
    }
}

const OPEN: (usize, f64, bool) = (48, 0.25, false);
const PERIODIC: (usize, f64, bool) = (8, 0.25, true);

#[test]
fn a_sheet_has_the_free_space_far_field() {
    let sheet = |y: f64| (-y * y).exp() / PI.sqrt();
    let exact = |y: f64| Some(-0.5 * (y * libm::erf(y) + sheet(y)));
    assert!(error::<f64, 2>(Grid::of([PERIODIC, OPEN]), |x| sheet(x[1]), |x| exact(x[1])) < 1e-11);
    assert!(error::<f64, 2>(Grid::of([OPEN, PERIODIC]), |x| sheet(x[0]), |x| exact(x[0])) < 1e-11);
}

#[test]
fn a_line_vortex_has_the_free_space_far_field() {
    let core = |r: f64| (-r * r).exp() / PI;
    let exact = |r: f64| (r > 5.0).then(|| -r.ln() / (2.0 * PI));
    let flat = error::<f64, 2>(Grid::of([OPEN; 2]), |[x, y]| core(x.hypot(y)), |[x, y]| exact(x.hypot(y)));
    let grid = Grid::of([PERIODIC, OPEN, OPEN]);
    let solid = error::<f64, 3>(grid, |[_, y, z]| core(y.hypot(z)), |[_, y, z]| exact(y.hypot(z)));
    assert!(flat < 1e-11 && solid < 1e-11, "{flat}, {solid}");
}

#[test]
fn a_blob_has_the_free_space_potential() {
    let radius = |[x, y, z]: [f64; 3]| x.hypot(y).hypot(z);
    let blob = |x| (-radius(x).powi(2)).exp() / PI.powf(1.5);
    let exact = |x| Some(libm::erf(radius(x)) / (4.0 * PI * radius(x)));
    assert!(error::<f64, 3>(Grid::of([OPEN; 3]), blob, exact) < 1e-12);
}

#[test]
fn fast_lengths_waste_at_most_a_fifth() {
    for len in MIN_OPEN_LEN..5000 {
        assert!((len..=len * 6 / 5).contains(&fast_len(len)), "{len}");
    }
}
