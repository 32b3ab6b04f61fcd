//! GMRES (Saad and Schultz 1986), for a matrix that is known only by its products.

use ndarray::Array1;

/// The products before a restart, and the restarts before it gives up.
const CYCLE: usize = 50;
const CYCLES: usize = 4;

/// The solution, to a residual of `tolerance` times the right-hand side; or else the nearest that was found.
pub(crate) fn solve(
    product: &dyn Fn(&Array1<f64>) -> Array1<f64>,
    right: &Array1<f64>,
    tolerance: f64,
) -> Array1<f64> {
    let norm = |vector: &Array1<f64>| vector.dot(vector).sqrt();
    let (mut solution, mut residual, goal) =
        (Array1::zeros(right.len()), right.clone(), tolerance * norm(right));
    for _ in 0..CYCLES {
        // The Hessenberg matrix is made triangular as it grows, by rotations that turn `reduced` too.
        let (mut basis, mut columns, mut rotations) =
            (Vec::<Array1<f64>>::new(), Vec::new(), Vec::<[f64; 2]>::new());
        let (mut reduced, mut left) = (Vec::new(), norm(&residual));
        while left.abs() > goal && basis.len() < CYCLE {
            basis.push(&residual / norm(&residual));
            residual = product(&basis[basis.len() - 1]);
            let mut column = Vec::new();
            for vector in &basis {
                column.push(vector.dot(&residual));
                residual.scaled_add(-column[column.len() - 1], vector);
            }
            for (n, [cos, sin]) in rotations.iter().enumerate() {
                (column[n], column[n + 1]) =
                    (cos * column[n] + sin * column[n + 1], cos * column[n + 1] - sin * column[n]);
            }
            let (last, beyond) = (column[rotations.len()], norm(&residual));
            let length = libm::hypot(last, beyond);
            column[rotations.len()] = length;
            rotations.push([last / length, beyond / length]);
            reduced.push(left * last / length);
            left *= -beyond / length;
            columns.push(column);
        }
        for (n, column) in columns.iter().enumerate().rev() {
            let weight = reduced[n] / column[n];
            reduced.iter_mut().zip(column).for_each(|(value, entry)| *value -= weight * entry);
            solution.scaled_add(weight, &basis[n]);
        }
        if left.abs() <= goal {
            break;
        }
        residual = right - product(&solution);
    }
    solution
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::numerics::random::uniform;

    #[test]
    fn it_converges_through_a_restart() {
        let entry =
            |(i, j): (usize, usize)| uniform(1, &[i as u64, j as u64]) - 0.5 + if i == j { 5.5 } else { 0.0 };
        let (matrix, solution) = (Array2::from_shape_fn((200, 200), entry), Array1::linspace(-1.0, 2.0, 200));
        let found = solve(&|vector| matrix.dot(vector), &matrix.dot(&solution), 1e-11);
        assert!((found - solution).iter().all(|error| error.abs() < 1e-8));
    }
}
