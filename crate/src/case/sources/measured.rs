//! Vorticity from a measured velocity field.
//!
//! Each cell of the survey gets the circulation round its four corners, so the total is the circulation round the
//! survey's border. A fourth-order kernel spreads the cells over the grid without widening the cores.

use std::f64::consts::PI;

use serde::Deserialize;

use super::{Bounds, Canvas, Context, GAUSSIAN_REACH, Shape, canvas::Profile, repair, widened};
use crate::{
    error::{Fault, positive},
    formats::{survey::Survey, text::rounded},
};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Measured {
    path: String,
    #[serde(default)]
    flip_y: bool,
    #[serde(default)]
    keep_outliers: bool,
    smoothing: Option<f64>,
}

pub(super) struct Cells {
    /// The cells' edges.
    axes: [Vec<f64>; 2],
    /// x fastest.
    circulation: Vec<f64>,
    smoothing: f64,
    notes: Vec<String>,
}

impl Measured {
    pub(super) fn shape(&self, context: &Context<'_>) -> Result<Cells, Fault> {
        let path = &self.path;
        let bytes = context.file(path)?;
        let survey = Survey::read(bytes).map_err(|cause| Fault::new("path", format!("{path}: {cause}")))?;
        self.cells(survey)
    }

    fn cells(&self, mut survey: Survey) -> Result<Cells, Fault> {
        let smoothing = self.smoothing.unwrap_or(survey.spacing());
        positive("smoothing", smoothing)?;
        if self.flip_y {
            survey.flip_y();
        }
        let valid = survey.valid();
        let outliers = if self.keep_outliers { 0 } else { repair::mask_outliers(&mut survey) };
        repair::fill_gaps(&mut survey);

        let Survey { axes: [x, y], velocity, points, notes } = survey;
        let around = |i: usize, j: usize| {
            let corner = |right: usize, up: usize| velocity[(j + up) * x.len() + i + right];
            let [a, b, c, d] = [corner(0, 0)?, corner(1, 0)?, corner(1, 1)?, corner(0, 1)?];
            Some(
                0.5 * ((a[0] + b[0] - c[0] - d[0]) * (x[i + 1] - x[i])
                    + (b[1] + c[1] - a[1] - d[1]) * (y[j + 1] - y[j])),
            )
        };
        let cells = (0..y.len() - 1).flat_map(|j| (0..x.len() - 1).map(move |i| (i, j)));
        let circulation: Vec<_> = cells.map(|(i, j)| around(i, j).unwrap_or(0.0)).collect();
        let summary = format!(
            "{points} vectors on a {} by {} grid, {valid} valid, {outliers} replaced as outliers; circulation {} in the \
             file's own units, with y {}",
            x.len(),
            y.len(),
            rounded(circulation.iter().sum()),
            if self.flip_y { "turned over" } else { "up (`flip_y = true` turns it over)" },
        );
        let notes = [summary].iter().chain(&notes).map(|note| format!("{}: {note}", self.path)).collect();
        Ok(Cells { axes: [x, y], circulation, smoothing, notes })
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

/// A case that lets a survey evolve for some twenty turns of its strongest eddy, on a grid that a page can hold.
pub(in crate::case) fn default_case(path: &str, survey: &Survey) -> Result<String, String> {
    let source = Measured { path: path.to_owned(), flip_y: false, keep_outliers: false, smoothing: None };
    let cells = source.cells(survey.clone()).map_err(|fault| fault.cause)?;
    let [x, y] = &cells.axes;
    let area = |n: usize| {
        (x[n % (x.len() - 1) + 1] - x[n % (x.len() - 1)]) * (y[n / (x.len() - 1) + 1] - y[n / (x.len() - 1)])
    };
    let peak = cells.circulation.iter().enumerate().map(|(n, cell)| cell.abs() / area(n)).fold(0.0, f64::max);
    if !peak.is_normal() {
        return Err("the survey holds no vorticity".to_owned());
    }
    let spacing = cells.default_spacing().max(super::longest_side(cells.extent()) / 300.0);
    let end: f64 = format!("{:.0e}", 250.0 / peak).parse().unwrap_or(250.0 / peak);
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let [name, path] = [name, path].map(|text| toml::Value::from(text).to_string());
    // The viscosity is just enough to smooth what the grid cannot hold.
    let viscosity = 0.02 * peak * spacing * spacing;
    Ok(format!(
        r#"format = 1
title = {name}
description = "A measured field, left to evolve in the file's own axes and units, with a small viscosity."
dimensions = 2
viscosity = {viscosity:.1e}
vorticity = [{{ kind = "measured", path = {path} }}]
solver = {{ method = "vic", spacing = {spacing:.2e}, cutoff = 1e-4 }}
time = {{ end = {end:e}, strain_limit = 0.2 }}
sliders = [{{ label = "Viscosity", path = "viscosity", min = {:.1e}, max = {:.1e}, log = true }}]
"#,
        viscosity / 10.0,
        viscosity * 30.0
    ))
}
