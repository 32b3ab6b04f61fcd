//! Vorticity from a measured velocity field.
//!
//! Each cell of the survey gets the circulation round its four corners, so the total is the circulation round the
//! survey's border. A fourth-order kernel spreads the cells over the grid without widening the cores.

use std::f64::consts::{LN_2, PI};

use super::{Bounds, Canvas, GAUSSIAN_REACH, Shape, canvas::Profile, widened};
use crate::{
    case::{spec::Measured, start::Context},
    error::{Fault, positive, require},
    formats::{
        survey::{Survey, SurveyOptions},
        text::rounded,
    },
};

pub(super) struct Cells {
    /// The cells' edges.
    axes: [Vec<f64>; 2],
    /// x fastest.
    circulation: Vec<f64>,
    smoothing: f64,
    notes: Vec<String>,
}

impl Measured {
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

    pub(super) fn shape(&self, context: &Context<'_>) -> Result<Cells, Fault> {
        let options = self.options().for_format(context.spec.format.unwrap_or(1));
        let survey = Survey::read(context.file(&self.path)?, &options);
        let survey = survey.map_err(|error| Fault::new("path", format!("{}: {error}", self.path)))?;
        // In space the survey is a cross-section, in y and z.
        let first = context.spec.dimensions() - 2;
        self.cells(survey, [first, first + 1].map(|a| context.spec.domain.axes()[a].period()))
    }

    fn cells(&self, mut survey: Survey, periods: [Option<[f64; 2]>; 2]) -> Result<Cells, Fault> {
        let smoothing = self.smoothing.unwrap_or(survey.spacing());
        positive("smoothing", smoothing)?;
        require(self.noise_floor >= 0.0, "noise_floor", || "must not be negative")?;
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
        Ok(Cells { axes: survey.axes, circulation, smoothing, notes })
    }
}

impl Cells {
    fn extent(&self) -> Bounds {
        self.axes.each_ref().map(|axis| [axis[0], axis[axis.len() - 1]])
    }
}

impl Shape for Cells {
    fn bounds(&self, spacing: f64) -> Bounds {
        widened(self.extent(), GAUSSIAN_REACH * self.smoothing.max(1.5 * spacing))
    }

    fn default_spacing(&self) -> f64 {
        self.smoothing / 2.0
    }

    /// A spacing in other units than the survey's would otherwise leave it between the nodes.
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

/// The scales on which a survey evolves.
pub(crate) struct Scales {
    pub peak_vorticity: f64,
    /// A spacing that resolves its strongest eddy.
    pub spacing: f64,
}

impl Scales {
    pub fn of(survey: &Survey, options: &SurveyOptions) -> Result<Self, String> {
        let source = Measured { keep_outliers: options.keep_outliers, ..Measured::default() };
        let cells = source.cells(survey.clone(), [None; 2]).map_err(|fault| fault.cause)?;
        let vorticity =
            cells.circulation.iter().enumerate().map(|(n, cell)| cell.abs() / survey.cell_area(n));
        let peak = vorticity.clone().fold(0.0, f64::max);
        if !peak.is_normal() {
            return Err("the survey holds no vorticity".to_owned());
        }
        // A survey may be far finer than its flow. A Gaussian core is above half of its peak over ln(2) π a².
        let strong = vorticity.enumerate().filter(|&(_, omega)| omega > 0.5 * peak);
        let radius = (strong.map(|(n, _)| survey.cell_area(n)).sum::<f64>() / (LN_2 * PI)).sqrt();
        // The area may be that of several cores, so they get twice the usual number of cells.
        let spacing =
            cells.default_spacing().max((radius / 12.0).min(super::longest_side(cells.extent()) / 300.0));
        Ok(Self { peak_vorticity: peak, spacing })
    }
}
