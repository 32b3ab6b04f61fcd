//! Cleans a survey for differentiation: takes out wild vectors, and fills the gaps.

use crate::formats::survey::Survey;

/// The neighbours of node `n` on a grid `nx` wide, diagonal ones included.
fn neighbours(n: usize, nx: usize, len: usize) -> impl Iterator<Item = usize> {
    let (i, j) = (n % nx, n / nx);
    let rows = j.saturating_sub(1)..(j + 2).min(len / nx);
    rows.flat_map(move |j| (i.saturating_sub(1)..(i + 2).min(nx)).map(move |i| j * nx + i))
        .filter(move |&m| m != n)
}

fn median(values: &mut [f64]) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    0.5 * (values[values.len() / 2] + values[(values.len() - 1) / 2])
}

/// Masks the vectors that fail the normalised median test (Westerweel and Scarano, Exp. Fluids 39, 2005), and
/// returns how many did.
pub(super) fn mask_outliers(survey: &mut Survey) -> usize {
    const THRESHOLD: f64 = 3.0;
    // A cluster of wild vectors is taken apart from its worst member down.
    const PASSES: usize = 4;
    let (nx, len, valid) = (survey.axes[0].len(), survey.velocity.len(), survey.valid());
    // The test's noise level is 0.1 pixel. In unknown units, a fraction of the field's spread stands for it.
    let component = |c: usize| survey.velocity.iter().flatten().map(|vector| vector[c]).collect::<Vec<_>>();
    let noise = 0.05 * (spread(&mut component(0)).1 + spread(&mut component(1)).1);
    let mut near = Vec::new();
    for _ in 0..PASSES {
        let mut is_wild = |n: usize, c: usize| {
            let Some(value) = survey.velocity[n].map(|vector| vector[c]) else { return false };
            near.clear();
            near.extend(neighbours(n, nx, len).filter_map(|m| Some(survey.velocity[m]?[c])));
            // Only an extreme counts: beside an edge or a gap, a plain gradient would fail the test.
            let is_extreme =
                near.iter().all(|&other| other < value) || near.iter().all(|&other| other > value);
            near.len() >= 5 && is_extreme && {
                let (middle, scatter) = spread(&mut near);
                (value - middle).abs() > THRESHOLD * (scatter + noise)
            }
        };
        let wild: Vec<_> = (0..len).filter(|&n| is_wild(n, 0) || is_wild(n, 1)).collect();
        if wild.is_empty() {
            break;
        }
        wild.iter().for_each(|&n| survey.velocity[n] = None);
    }
    valid - survey.valid()
}

/// The median, and the median distance from it.
fn spread(values: &mut [f64]) -> (f64, f64) {
    let middle = median(values);
    values.iter_mut().for_each(|value| *value = (*value - middle).abs());
    (middle, median(values))
}

/// Fills the holes smoothly. A gap that is open to the border is only lined, one node deep: beyond that nothing
/// is known. The circulation round a hole does not depend on how it is filled.
pub(super) fn fill_gaps(survey: &mut Survey) {
    const SWEEPS: usize = 100;
    let (nx, field) = (survey.axes[0].len(), &mut survey.velocity);
    let len = field.len();
    let is_remote = |n: usize| field[n].is_none() && neighbours(n, nx, len).all(|m| field[m].is_none());
    let mut outside = vec![false; len];
    let mut pending: Vec<_> = (0..len).filter(|&n| neighbours(n, nx, len).count() < 8).collect();
    while let Some(n) = pending.pop() {
        if !outside[n] && is_remote(n) {
            outside[n] = true;
            pending.extend(neighbours(n, nx, len));
        }
    }

    // Inwards from the rims, so that each gap has a neighbour with a value by its turn.
    let mut queued: Vec<_> = (0..len).map(|n| field[n].is_none() && !is_remote(n)).collect();
    let mut gaps: Vec<_> = (0..len).filter(|&n| queued[n]).collect();
    let mut next = 0;
    while let Some(&n) = gaps.get(next) {
        gaps.extend(
            neighbours(n, nx, len)
                .filter(|&m| field[m].is_none() && !outside[m] && !std::mem::replace(&mut queued[m], true)),
        );
        next += 1;
    }
    for &n in (0..SWEEPS).flat_map(|_| &gaps) {
        let [u, v, count] = neighbours(n, nx, len)
            .filter_map(|m| field[m])
            .fold([0.0; 3], |[u, v, count], near| [u + near[0], v + near[1], count + 1.0]);
        field[n] = Some([u / count, v / count]);
    }
}
