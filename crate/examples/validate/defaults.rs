//! Compares random cases at default settings with the same cases at twice the resolution.

use rayon::prelude::*;

use crate::{default_cases::FAMILIES, published::Check};

pub fn checks() -> Vec<Check> {
    let worst = |family: &crate::default_cases::Family| {
        let change = |seed: u64| {
            let (change, columns) = family.change_on_refining(seed);
            eprintln!("  {}, seed {seed}: {change:.5} in {columns}", family.name);
            (change, columns)
        };
        let changes = (0..family.count).into_par_iter().map(change);
        let (change, columns) = changes.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).unwrap();
        let name = format!("{}: largest change in {} cases, in `{columns}`", family.name, family.count);
        Check::absolute(name, change, 0.0, 0.02)
    };
    FAMILIES.iter().map(worst).collect()
}
