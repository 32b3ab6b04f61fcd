//! Linear constraints C x = b on the solution of a least-squares fit.

use ndarray::{Array1, Array2};

use crate::numerics::linear::dense::Lu;

/// The sparse rows of C, each a list of the indices of unknowns with their weights.
pub(super) type Rows = Vec<Vec<(usize, f64)>>;

pub(super) struct Constraints {
    unknowns: usize,
    rows: Rows,
    /// The factors of the Gram matrix C Cᵀ.
    gram: Option<Lu>,
}

impl Constraints {
    /// The constraints are regularised: a combination of rows is relaxed if its squared norm is under `slack` times
    /// that of the largest row.
    pub fn new(unknowns: usize, rows: Rows, slack: f64) -> Self {
        let mut constraints = Self { unknowns, rows, gram: None };
        let len = constraints.rows.len();
        let mut gram = Array2::zeros((len, len));
        for (row, mut products) in constraints.rows.iter().zip(gram.outer_iter_mut()) {
            let mut dense = Array1::zeros(unknowns);
            row.iter().for_each(|&(n, weight)| dense[n] += weight);
            products.assign(&Array1::from(constraints.values(&dense)));
        }
        let largest = gram.diag().fold(0.0, |most: f64, &square| most.max(square));
        gram.diag_mut().map_inplace(|square| *square += slack * largest);
        constraints.gram = Lu::new(gram);
        constraints
    }

    /// The product C x.
    fn values(&self, x: &Array1<f64>) -> Vec<f64> {
        self.rows.iter().map(|row| row.iter().map(|&(n, weight)| weight * x[n]).sum()).collect()
    }

    /// The smallest x for which C x equals these `values`.
    pub fn least_norm_solution(&self, mut values: Vec<f64>) -> Array1<f64> {
        let mut x = Array1::zeros(self.unknowns);
        if let Some(gram) = &self.gram {
            gram.solve(&mut values);
            for (row, multiplier) in self.rows.iter().zip(values) {
                row.iter().for_each(|&(n, weight)| x[n] += multiplier * weight);
            }
        }
        x
    }

    /// The nearest vector for which C x = 0.
    pub fn project(&self, x: Array1<f64>) -> Array1<f64> {
        let excess = self.least_norm_solution(self.values(&x));
        x - excess
    }
}
