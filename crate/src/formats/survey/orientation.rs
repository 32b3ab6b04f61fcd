//! Checks the directions of y and v, which PIV programs often reverse.

use super::{
    Question, Survey, SurveyOptions, columns::Rows, error::PIVLAB_Y, programs::Program, units::Unit,
};
use crate::numerics::arithmetic::statistics::{median, percentile};

/// PIVlab's y points down unless its calibration reversed it, and the file does not say which. The user is asked if the
/// file states that it comes from an image's pixels. Otherwise a note is added.
pub(super) fn check_image_axes(table: &mut Rows, options: &SurveyOptions) -> Result<(), Question> {
    if table.program != Program::Pivlab || options.axes.is_some() || options.flip_y {
        return Ok(());
    }

    let is_in_pixels = table.unit(1).and_then(Unit::parse).is_some_and(Unit::is_in_pixels);
    if (is_in_pixels || table.header.text.contains("px ->")) && options.defaults.ask_if_ambiguous {
        return Err(Question::DirectionOfY);
    }
    table.origin.notes.push(options.note(&format!("y was taken to point up, but {PIVLAB_Y}"), "flip_y"));
    Ok(())
}

/// Fails if ∂v/∂y correlates positively with ∂u/∂x. Continuity makes them opposite, and their correlation is still -0.5
/// in isotropic turbulence, so such a file has almost surely reversed y but not v.
pub(super) fn check_sense_of_v(survey: &Survey, options: &SurveyOptions) -> Result<(), Question> {
    /// The threshold of significance, in standard errors of a correlation.
    const SIGNIFICANT: f64 = 4.0;
    if options.negate_v.is_some() || !options.defaults.ask_if_ambiguous {
        return Ok(());
    }
    // Noise hides the gradients at the finest scales, and a small vortex is lost at the coarsest.
    let coarser = std::iter::successors(Some(survey.coarsened()), |survey| Some(survey.coarsened()));
    let coarser = coarser.map_while(|survey| survey.normal_strain_correlation());
    let scales = survey.normal_strain_correlation().into_iter().chain(coarser);
    let significant: Vec<_> =
        scales.filter(|(value, count)| value.abs() * count.sqrt() > SIGNIFICANT).collect();
    if significant.iter().any(|scale| scale.0 > 0.5) && significant.iter().all(|scale| scale.0 > 0.0) {
        return Err(Question::SignOfV);
    }
    Ok(())
}

impl Survey {
    /// The survey at half the resolution. Each vector is the median of a 2 by 2 block, which halves the noise and
    /// ignores an outlier.
    fn coarsened(&self) -> Self {
        let axes = self
            .axes
            .each_ref()
            .map(|axis| axis.chunks_exact(2).map(|pair| pair[0].midpoint(pair[1])).collect::<Vec<_>>());
        let (nx, columns) = (self.axes[0].len(), axes[0].len());
        let middle = |n: usize| {
            let first = 2 * (n / columns * nx + n % columns);
            let block = [0, 1, nx, nx + 1].map(|step| self.velocity[first + step]);
            let component = |c: usize| median(&mut block.iter().flatten().map(|u| u[c]).collect::<Vec<_>>());
            (block.iter().flatten().count() > 1).then(|| [0, 1].map(component))
        };
        Self { velocity: (0..columns * axes[1].len()).map(middle).collect(), axes, ..Self::default() }
    }

    /// The correlation 2 Σ ab / Σ (a² + b²) of a = ∂u/∂x and b = ∂v/∂y, and the number of terms. It is `None` if there
    /// are too few.
    fn normal_strain_correlation(&self) -> Option<(f64, f64)> {
        let [x, y] = &self.axes;
        let at = |i: usize, j: usize| self.velocity[j * x.len() + i];
        let strains = |i: usize, j: usize| {
            Some([
                (at(i + 1, j)?[0] - at(i - 1, j)?[0]) / (x[i + 1] - x[i - 1]),
                (at(i, j + 1)?[1] - at(i, j - 1)?[1]) / (y[j + 1] - y[j - 1]),
            ])
        };
        let inner = |axis: &[f64]| 1..axis.len().saturating_sub(1);
        let pairs: Vec<_> = inner(y).flat_map(|j| inner(x).filter_map(move |i| strains(i, j))).collect();
        if pairs.len() < 20 {
            return None;
        }
        // The largest tenth are scaled down to the rest, so that outliers cannot decide.
        let mut sizes: Vec<_> = pairs.iter().map(|[a, b]| a * a + b * b).collect();
        let limit = percentile(&mut sizes, 90);
        let [products, squares] = pairs.iter().fold([0.0; 2], |[products, squares], [a, b]| {
            let weight = (limit / (a * a + b * b)).min(1.0);
            [products + 2.0 * weight * a * b, squares + weight * (a * a + b * b)]
        });
        Some((products / squares, pairs.len() as f64))
    }
}
