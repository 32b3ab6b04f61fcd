//! Dense linear systems, by a blocked LU factorisation.

use ndarray::{Array2, ArrayView1, Axis, linalg::general_mat_mul, s};

/// The number of columns that are eliminated before the rest of the matrix is updated by one product.
const BLOCK: usize = 48;

pub(crate) struct Lu {
    factors: Array2<f64>,
    /// The row that each row was swapped with, in the order of elimination.
    pivots: Vec<usize>,
}

impl Lu {
    /// Factorises a square matrix in the standard layout. It returns `None` if the matrix is singular.
    pub fn new(mut matrix: Array2<f64>) -> Option<Self> {
        let len = matrix.nrows();
        let mut pivots = Vec::with_capacity(len);
        for start in (0..len).step_by(BLOCK) {
            let (end, values) = (len.min(start + BLOCK), matrix.as_slice_mut()?);
            for k in start..end {
                let pivot = (k..len)
                    .max_by(|a, b| values[a * len + k].abs().total_cmp(&values[b * len + k].abs()))?;
                (0..len).for_each(|j| values.swap(k * len + j, pivot * len + j));
                pivots.push(pivot);
                let (row, below) = values[k * len..].split_at_mut(len);
                if !row[k].is_normal() {
                    return None;
                }
                for other in below.chunks_exact_mut(len) {
                    other[k] /= row[k];
                    let factor = other[k];
                    subtract(&mut other[k + 1..end], factor, &row[k + 1..end]);
                }
            }
            for k in start..end {
                let (row, below) = values[k * len..end * len].split_at_mut(len);
                for other in below.chunks_exact_mut(len) {
                    let factor = other[k];
                    subtract(&mut other[end..], factor, &row[end..]);
                }
            }
            let (upper, lower) = matrix.slice_mut(s![start.., start..]).split_at(Axis(0), end - start);
            let (left, mut rest) = lower.split_at(Axis(1), end - start);
            general_mat_mul(-1.0, &left, &upper.slice(s![.., end - start..]), 1.0, &mut rest);
        }
        Some(Self { factors: matrix, pivots })
    }

    /// Replaces a right-hand side by its solution.
    pub fn solve(&self, values: &mut [f64]) {
        self.pivots.iter().enumerate().for_each(|(k, &pivot)| values.swap(k, pivot));
        for (k, row) in self.factors.outer_iter().enumerate() {
            values[k] -= row.slice(s![..k]).dot(&ArrayView1::from(&values[..k]));
        }
        for (k, row) in self.factors.outer_iter().enumerate().rev() {
            values[k] =
                (values[k] - row.slice(s![k + 1..]).dot(&ArrayView1::from(&values[k + 1..]))) / row[k];
        }
    }
}

fn subtract(from: &mut [f64], factor: f64, values: &[f64]) {
    from.iter_mut().zip(values).for_each(|(from, value)| *from -= factor * value);
}

#[cfg(test)]
mod tests {
    use ndarray::Array1;

    use super::*;
    use crate::numerics::arithmetic::random::uniform;

    #[test]
    fn random_systems_are_solved_and_singular_ones_refused() {
        for len in [0, 1, 47, 48, 130] {
            let matrix = Array2::from_shape_fn((len, len), |(i, j)| uniform(1, &[i as u64, j as u64]) - 0.5);
            let solution = Array1::from_shape_fn(len, |i| i as f64);
            let mut values = matrix.dot(&solution).to_vec();
            Lu::new(matrix).unwrap().solve(&mut values);
            assert!(values.iter().zip(&solution).all(|(a, b)| (a - b).abs() < 1e-8), "{len}");
        }
        assert!(Lu::new(Array2::ones((3, 3))).is_none());
    }
}
