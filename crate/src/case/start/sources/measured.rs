//! Vorticity from a measured velocity field.
//!
//! Each cell of the survey gets the circulation round its four corners, so the total is the circulation round the
//! survey's border. A fourth-order kernel spreads the cells over the grid without widening the cores.

use std::{
    f64::consts::{LN_2, PI},
    sync::{Arc, Mutex, PoisonError},
};

use super::{Bounds, Bulk, Canvas, GAUSSIAN_REACH, Shape, canvas::Profile, volume_of, widened};
use crate::{
    case::{read::files::File, spec::Measured, start::Context},
    error::{Fault, positive, require},
    formats::{
        survey::{Survey, SurveyError, SurveyOptions},
        text::rounded,
    },
};

/// The circulation in each cell of a survey.
#[derive(Debug)]
pub(crate) struct Cells {
    /// The edges of the cells along each axis.
    axes: [Vec<f64>; 2],
    /// The circulation of each cell, with x varying fastest.
    circulation: Vec<f64>,
    /// The radius of the kernel that spreads a cell over the grid.
    smoothing: f64,
    notes: Vec<String>,
}

/// The ends of the period of each axis of a survey, if it has one.
type Periods = [Option<[f64; 2]>; 2];

/// The cells that were last read from a file. They take far less memory than the survey itself.
#[derive(Debug, Default)]
pub(crate) struct SurveyCache(Mutex<Option<(CacheKey, Arc<Cells>)>>);

/// The source, the format of its case and the periods, which together decide the cells.
type CacheKey = (Measured, u64, Periods);

impl Measured {
    /// The source that reads a file with these options, and has no other keys.
    pub(crate) fn new(path: &str, options: &SurveyOptions) -> Self {
        Self {
            path: path.to_owned(),
            columns: options.columns.clone(),
            plane: options.plane.clone(),
            axes: options.axes.clone(),
            flip_y: options.flip_y,
            negate_v: options.negate_v,
            si: options.si,
            keep_units: options.keep_units,
            length_scale: options.length_scale,
            velocity_scale: options.velocity_scale,
            mask_zeros: options.mask_zeros,
            mirror: options.mirror,
            keep_outliers: options.keep_outliers,
            noise_floor: 0.0,
            smoothing: None,
        }
    }

    pub(crate) fn options(&self) -> SurveyOptions {
        SurveyOptions {
            columns: self.columns.clone(),
            plane: self.plane.clone(),
            axes: self.axes.clone(),
            flip_y: self.flip_y,
            negate_v: self.negate_v,
            si: self.si,
            keep_units: self.keep_units,
            length_scale: self.length_scale,
            velocity_scale: self.velocity_scale,
            mask_zeros: self.mask_zeros,
            mirror: self.mirror,
            keep_outliers: self.keep_outliers,
            ..SurveyOptions::default()
        }
    }

    pub(super) fn shape(&self, context: &Context<'_>) -> Result<Arc<Cells>, Fault> {
        full_module_only!();
        self.smoothing.map_or(Ok(()), |smoothing| positive("smoothing", smoothing))?;
        require(self.noise_floor >= 0.0, "noise_floor", || "must not be negative")?;
        // In 3-D the survey is a cross-section, in y and z.
        let (spec, first) = (context.spec, context.spec.dimensions() - 2);
        let periods = [first, first + 1].map(|a| spec.domain.axes()[a].period());
        self.cells(context.attached(&self.path)?, spec.format.unwrap_or(1), periods)
            .map_err(|error| Fault::new("path", format!("{}: {error}", self.path)))
    }

    /// Reads the cells from a file as a case of this `format` does, unless the file's cache holds them.
    pub(crate) fn cells(
        &self,
        file: &File,
        format: u64,
        periods: Periods,
    ) -> Result<Arc<Cells>, SurveyError> {
        let key = (self.clone(), format, periods);
        let cache = || file.survey.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, cells)) = cache().as_ref().filter(|(cached, _)| *cached == key) {
            return Ok(cells.clone());
        }
        *cache() = None;
        let survey = Survey::read(&file.bytes, &self.options().for_format(format))?;
        let cells = Arc::new(self.cells_of(survey, periods));
        *cache() = Some((key, cells.clone()));
        Ok(cells)
    }

    /// Cleans a survey, and finds the circulation of its cells.
    pub(crate) fn cells_of(&self, mut survey: Survey, periods: Periods) -> Cells {
        let smoothing = self.smoothing.unwrap_or(survey.spacing());
        let outliers = if self.keep_outliers { 0 } else { survey.mask_outliers() };
        let read = survey.summary();
        for (axis, period) in periods.into_iter().enumerate() {
            period.into_iter().for_each(|[min, max]| survey.close_period(axis, max - min));
        }
        survey.fill_gaps();
        let (mut cells, mut notes) = (survey.circulations(), survey.origin.notes.clone());
        let total = |cells: &[Option<f64>]| rounded(cells.iter().flatten().sum());
        if self.noise_floor > 0.0 {
            let (before, count) = (total(&cells), survey.drop_noise(&mut cells, self.noise_floor));
            notes.push(format!(
                "{count} cells are under the noise floor; with them the circulation is {before}"
            ));
        }
        let vorticity = |n: &usize| cells[*n].unwrap_or(0.0).abs() / survey.cell_area(*n);
        let strongest = (0..cells.len()).max_by(|a, b| vorticity(a).total_cmp(&vorticity(b))).unwrap_or(0);
        let finest = survey.cell_area(strongest).sqrt();
        if self.smoothing.is_none() && smoothing > 2.0 * finest {
            notes.push(format!(
                "its strongest vorticity is on a spacing of {}, and a `smoothing` of {} may smear it; lower that and \
                 solver.spacing, on a smaller part of the survey if need be",
                rounded(finest),
                rounded(smoothing)
            ));
        }
        let [right, up] = &survey.origin.axes;
        let summary = format!(
            "{read}, {outliers} replaced as outliers; circulation {} with {right} to the right and {up} up{}",
            total(&cells),
            if self.flip_y || self.axes.is_some() { "" } else { " (`flip_y = true` turns it over)" },
        );
        let notes = [summary].iter().chain(&notes).map(|note| format!("{}: {note}", self.path)).collect();
        let circulation = cells.into_iter().map(Option::unwrap_or_default).collect();
        Cells { axes: survey.axes, circulation, smoothing, notes }
    }
}

impl Cells {
    /// The peak vorticity, and a spacing that resolves the strongest eddy. There are none without vorticity.
    pub fn peak_and_spacing(&self) -> Option<(f64, f64)> {
        let [x, y] = &self.axes;
        let areas = y.windows(2).flat_map(|y| x.windows(2).map(move |x| (x[1] - x[0]) * (y[1] - y[0])));
        let cells =
            self.circulation.iter().zip(areas).map(|(circulation, area)| (circulation.abs() / area, area));
        let peak = cells.clone().map(|(vorticity, _)| vorticity).fold(0.0, f64::max);
        // A survey may be far finer than its flow. A Gaussian core is above half of its peak over an area ln(2) π a².
        let area: f64 = cells.filter(|&(vorticity, _)| vorticity > 0.5 * peak).map(|(_, area)| area).sum();
        let radius = (area / (LN_2 * PI)).sqrt();
        // The area may be that of several cores, so they get twice the usual number of cells.
        let of_core = (radius / 12.0).min(super::longest_side(self.extent()) / 300.0);
        peak.is_normal().then_some((peak, self.finest_spacing().max(of_core)))
    }

    /// The spacing that resolves the smoothing kernel. A finer one would add no detail.
    fn finest_spacing(&self) -> f64 {
        self.smoothing / 2.0
    }

    fn extent(&self) -> Bounds {
        self.axes.each_ref().map(|axis| [axis[0], axis[axis.len() - 1]])
    }
}

impl Shape for Arc<Cells> {
    fn bounds(&self, spacing: f64) -> Bounds {
        widened(self.extent(), GAUSSIAN_REACH * self.smoothing.max(1.5 * spacing))
    }

    fn bulk(&self, _: f64) -> Bulk {
        let (volume, count) = (volume_of(self.extent()), self.circulation.len() as f64);
        let strongest = self.circulation.iter().fold(0.0, |most: f64, cell| most.max(cell.abs()));
        Bulk { peak: strongest * count / volume, volume, width: f64::INFINITY }
    }

    fn default_spacing(&self) -> f64 {
        self.finest_spacing()
    }

    /// The survey's whole size counts, to catch a spacing in other units that would leave it between the nodes.
    fn finest_feature(&self) -> Option<(&'static str, f64)> {
        Some(("path", super::longest_side(self.extent())))
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn paint(&self, canvas: &mut Canvas) -> Result<(), Fault> {
        let axes = canvas.grid.axes;
        let radius = self.smoothing.max(1.5 * axes[0].spacing.max(axes[1].spacing));
        // The integral of the kernel (3/2 - s²) exp(-s²) / √π.
        let integral = |s: f64| 0.5 * (libm::erf(s) + s * libm::exp(-s * s) / PI.sqrt());
        let [columns, rows] = [0, 1].map(|a| {
            let cell = |ends: &[f64]| {
                let blurred = |x: f64| integral((x - ends[0]) / radius) - integral((x - ends[1]) / radius);
                Profile::sample(&axes[a], [ends[0], ends[1]], radius, blurred).normalized(&axes[a])
            };
            self.axes[a].windows(2).map(cell).collect::<Vec<_>>()
        });
        for (up, circulations) in rows.iter().zip(self.circulation.chunks(columns.len())) {
            let mut across = Profile::sample(&axes[0], self.extent()[0], radius, |_| 0.0);
            columns.iter().zip(circulations).for_each(|(cell, &circulation)| across.add(cell, circulation));
            canvas.add_product(&across, up, 1.0);
        }
        Ok(())
    }
}
