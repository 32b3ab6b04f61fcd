//! Decides whether vectors of exactly 0 are missing data or fluid at rest.
//!
//! The option `mask_zeros` decides if it is set. Otherwise zeros are masked in two cases:
//! - The file has no other mask, and either has many zeros or comes from DaVis. The rows show this, and it must be
//!   known before scattered points are interpolated.
//! - The zeros are few, but fill a whole cell. Only the grid shows this. A no-slip wall is just a line of zeros.

use super::{
    Survey, SurveyOptions,
    columns::{Row, Rows},
    programs::Program,
};

pub(super) fn mask_in_rows(table: &mut Rows, options: &SurveyOptions) {
    let is_zero = |row: &Row| row.is_valid() && row.values[3..] == [0.0; 3];
    let zeros = table.count(is_zero);
    let are_many = are_many(zeros, table.rows.len());
    let by_default = table.rows.iter().all(Row::is_valid) && (are_many || table.program == Program::Davis);
    if options.mask_zeros.unwrap_or(by_default) && zeros > 0 {
        table.rows.iter_mut().for_each(|row| row.is_flagged |= is_zero(row));
        table.origin.notes.push(note(zeros, "masked", options));
    } else if are_many {
        table.origin.notes.push(note(zeros, "fluid at rest", options));
    }
}

pub(super) fn mask_on_grid(survey: &mut Survey, options: &SurveyOptions) {
    if options.mask_zeros.is_some() || !options.defaults.mask_zero_cells || !survey.scattered.is_empty() {
        return;
    }
    let (nx, is_zero) = (survey.axes[0].len(), |n: usize| survey.velocity.get(n) == Some(&Some([0.0; 2])));
    let zeros: Vec<_> = (0..survey.velocity.len()).filter(|&n| is_zero(n)).collect();
    let fill_a_cell =
        zeros.iter().any(|&n| n % nx + 1 < nx && [1, nx, nx + 1].iter().all(|step| is_zero(n + step)));
    if fill_a_cell && !are_many(zeros.len(), survey.origin.points) {
        zeros.iter().for_each(|&n| survey.velocity[n] = None);
        survey.origin.valid -= zeros.len();
        survey.origin.notes.push(note(zeros.len(), "masked", options));
    }
}

fn are_many(zeros: usize, vectors: usize) -> bool {
    zeros > 1 && 20 * zeros > vectors
}

fn note(count: usize, meaning: &str, options: &SurveyOptions) -> String {
    options.note(&format!("{count} vectors are exactly 0 and were taken as {meaning}"), "mask_zeros")
}
