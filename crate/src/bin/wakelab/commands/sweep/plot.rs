//! The plot of an ensemble, as SVG.

use std::{error::Error, io};

use plotters::prelude::*;
use wakelab::internal::rounded;

use super::ensemble::{Band, Ensemble};

const WIDTH: u32 = 720;
const PANEL_HEIGHT: u32 = 260;
const LINE_HEIGHT: u32 = 22;
const FONT: (&str, u32) = ("sans-serif", 16);
const COLOUR: RGBColor = RGBColor(40, 120, 200);

/// Draws a panel for each column, under these lines of text.
pub fn write_svg(out: &mut dyn io::Write, ensemble: &Ensemble, heading: &[String]) -> io::Result<()> {
    let mut text = String::new();
    draw(&mut text, ensemble, heading).map_err(|error| io::Error::other(error.to_string()))?;
    out.write_all(text.as_bytes())
}

fn draw(text: &mut String, ensemble: &Ensemble, heading: &[String]) -> Result<(), Box<dyn Error>> {
    let (top, panels) = (LINE_HEIGHT * (heading.len() as u32 + 1), ensemble.bands.len());
    let sheet =
        SVGBackend::with_string(text, (WIDTH, top + PANEL_HEIGHT * panels as u32)).into_drawing_area();
    sheet.fill(&WHITE)?;
    for (n, line) in (0..).zip(heading) {
        // XML has no way to write most control characters.
        sheet.draw_text(
            &line.replace(char::is_control, " "),
            &FONT.into(),
            (16, 14 + n * LINE_HEIGHT as i32),
        )?;
    }
    let areas = sheet.split_vertically(top).1.split_evenly((panels, 1));
    for (area, Band { column, quantiles }) in areas.iter().zip(&ensemble.bands) {
        let values = quantiles.as_flattened().iter().copied();
        let end = ensemble.times.last().copied().filter(|&end| end > 0.0).unwrap_or(1.0);
        let mut chart = ChartBuilder::on(area)
            .margin(14)
            .x_label_area_size(42)
            .y_label_area_size(84)
            .build_cartesian_2d(0.0..end, range_round(values))?;
        let (mut mesh, label) = (chart.configure_mesh(), |value: &f64| rounded(*value));
        mesh.x_desc("time").y_desc(column).y_labels(6).x_label_formatter(&label).y_label_formatter(&label);
        mesh.label_style(FONT).max_light_lines(0).bold_line_style(BLACK.mix(0.08)).draw()?;
        let points: Vec<_> = ensemble.times.iter().copied().zip(quantiles).collect();
        for stretch in points.split(|(_, values)| values[1].is_nan()).filter(|stretch| !stretch.is_empty()) {
            let curve = |q: usize| stretch.iter().map(move |&(time, values)| (time, values[q]));
            let outline: Vec<_> = curve(0).chain(curve(2).rev()).collect();
            chart.draw_series([Polygon::new(outline, COLOUR.mix(0.25))])?;
            chart.draw_series(LineSeries::new(curve(1), COLOUR.stroke_width(2)))?;
        }
    }
    Ok(sheet.present()?)
}

/// An axis that holds the values. It has a length even if they are all equal, or all missing.
fn range_round(values: impl Iterator<Item = f64> + Clone) -> std::ops::Range<f64> {
    let values = values.filter(|value| value.is_finite());
    let [low, high] = [f64::min, f64::max].map(|pick| values.clone().reduce(pick).unwrap_or_default());
    let margin = (0.05 * (high - low)).max(2e-3 * high.abs());
    let margin = if margin.is_normal() { margin } else { 1.0 };
    low - margin..high + margin
}
