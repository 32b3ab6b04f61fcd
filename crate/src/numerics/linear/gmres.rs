//! GMRES (Saad and Schultz 1986), for a matrix that is known only by its products.

use ndarray::Array1;
use serde::{Deserialize, Serialize};

/// The number of iterations in a cycle, after which the solver restarts.
const RESTART: usize = 50;

/// The number of cycles before the solver gives up.
const MAX_CYCLES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("GMRES did not converge in {} iterations, after which its relative residual was {residual:.1e}", RESTART * MAX_CYCLES)]
pub(crate) struct NotConverged {
    pub residual: f64,
}

/// The solution, to a residual of `tolerance` times the right-hand side.
pub(crate) fn solve(
    product: &dyn Fn(&Array1<f64>) -> Array1<f64>,
    right: &Array1<f64>,
    tolerance: f64,
) -> Result<Array1<f64>, NotConverged> {
    let norm = |vector: &Array1<f64>| vector.dot(vector).sqrt();
    let (mut solution, mut residual, goal) =
        (Array1::zeros(right.len()), right.clone(), tolerance * norm(right));
    for _ in 0..MAX_CYCLES {
        // Givens rotations make the Hessenberg matrix triangular as it grows, and are applied to the right-hand side
        // too.
        let (mut basis, mut columns, mut rotations) =
            (Vec::<Array1<f64>>::new(), Vec::new(), Vec::<[f64; 2]>::new());
        let (mut rotated_right, mut residual_norm) = (Vec::new(), norm(&residual));
        while residual_norm.abs() > goal && basis.len() < RESTART {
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
            let (last, subdiagonal) = (column[rotations.len()], norm(&residual));
            let length = libm::hypot(last, subdiagonal);
            column[rotations.len()] = length;
            rotations.push([last / length, subdiagonal / length]);
            rotated_right.push(residual_norm * last / length);
            residual_norm *= -subdiagonal / length;
            columns.push(column);
        }
        for (n, column) in columns.iter().enumerate().rev() {
            let weight = rotated_right[n] / column[n];
            rotated_right.iter_mut().zip(column).for_each(|(value, entry)| *value -= weight * entry);
            solution.scaled_add(weight, &basis[n]);
        }
        if residual_norm.abs() <= goal {
            return Ok(solution);
        }
        residual = right - product(&solution);
    }
    Err(NotConverged { residual: norm(&residual) / norm(right) })
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::numerics::arithmetic::random::uniform;

    #[test]
    fn it_converges_through_a_restart() {
        let entry =
            |(i, j): (usize, usize)| uniform(1, &[i as u64, j as u64]) - 0.5 + if i == j { 5.5 } else { 0.0 };
        let (matrix, solution) = (Array2::from_shape_fn((200, 200), entry), Array1::linspace(-1.0, 2.0, 200));
        let found = solve(&|vector| matrix.dot(vector), &matrix.dot(&solution), 1e-11).unwrap();
        assert!((found - solution).iter().all(|error| error.abs() < 1e-8));
    }

    #[test]
    fn it_says_so_when_it_does_not_converge() {
        // A cyclic shift gains nothing until the basis is as long as the vector.
        let shift = |vector: &Array1<f64>| (0..99).map(|n| vector[(n + 1) % 99]).collect();
        let right = (0..99).map(|n| f64::from(n == 0)).collect();
        assert!(solve(&shift, &right, 1e-3).unwrap_err().to_string().contains("residual was 1.0e0"));
    }
}
