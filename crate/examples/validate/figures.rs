//! The plots and pictures of `docs/validation.md`.

use std::{error::Error, ops::Range};

use plotters::prelude::*;

pub const REFERENCE: RGBColor = RGBColor(32, 36, 44);
pub const COARSE: RGBColor = RGBColor(40, 120, 200);
pub const FINE: RGBColor = RGBColor(215, 85, 35);
const FONT: (&str, u32) = ("sans-serif", 16);

pub type Series = Vec<(f64, f64)>;

pub struct Panel {
    pub labels: [&'static str; 2],
    pub ranges: [Range<f64>; 2],
    pub curves: Vec<(&'static str, RGBColor, Series)>,
    pub dots: Vec<(&'static str, RGBColor, Series)>,
    pub legend: SeriesLabelPosition,
}

pub fn image(name: &str) -> String {
    format!("{}/../docs/images/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Draws panels side by side in one file.
pub fn plot<const N: usize>(name: &str, panels: [Panel; N]) -> Result<(), Box<dyn Error>> {
    let path = image(name);
    let sheet = SVGBackend::new(&path, (460 * N as u32, 340)).into_drawing_area();
    sheet.fill(&WHITE)?;
    for (area, panel) in sheet.split_evenly((1, N)).iter().zip(panels) {
        let Panel { labels, ranges: [x, y], curves, dots, legend } = panel;
        let shown = |point: &(f64, f64)| point.0 <= x.end && point.1 <= y.end;
        let mut chart = ChartBuilder::on(area)
            .margin(14)
            .x_label_area_size(42)
            .y_label_area_size(66)
            .build_cartesian_2d(x.clone(), y.clone())?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(labels[0]).y_desc(labels[1]).x_labels(8).y_labels(8).label_style(FONT);
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.08)).draw()?;
        for (label, colour, points) in curves {
            let style = colour.stroke_width(2);
            let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style);
            let line = LineSeries::new(points.into_iter().filter(shown), style);
            chart.draw_series(line)?.label(label).legend(key);
        }
        for (label, colour, points) in dots {
            let key = move |(x, y)| Circle::new((x + 10, y), 3, colour.filled());
            let dots = points.into_iter().filter(shown).map(|point| Circle::new(point, 3, colour.filled()));
            chart.draw_series(dots)?.label(label).legend(key);
        }
        chart.configure_series_labels().position(legend).label_font(FONT).draw()?;
    }
    Ok(sheet.present()?)
}

/// Draws a row for each table, with a dot for each difference divided by the allowed one.
pub fn overview(tables: &[(&str, Vec<f64>)]) -> Result<(), Box<dyn Error>> {
    let (path, count, top) = (image("results.svg"), tables.len(), tables.len() as f64 - 0.5);
    let sheet = SVGBackend::new(&path, (920, 70 + 26 * count as u32)).into_drawing_area();
    sheet.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&sheet)
        .margin(14)
        .x_label_area_size(42)
        .y_label_area_size(420)
        .build_cartesian_2d(-1.5..1.5f64, -0.5..top)?;
    let title = |row: &f64| tables[count - 1 - row.round() as usize].0.to_owned();
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("difference from the reference, divided by the difference allowed")
        .x_labels(7)
        .label_style(FONT);
    mesh.y_labels(count + 1).y_label_formatter(&title);
    mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.08)).draw()?;
    let allowed = [(-1.0, -0.5), (1.0, top)];
    chart.draw_series([Rectangle::new(allowed, COARSE.mix(0.08).filled())])?;
    for (row, (_, ratios)) in tables.iter().rev().enumerate() {
        chart.draw_series(ratios.iter().map(|ratio| {
            let colour = if ratio.abs() <= 1.0 { COARSE.mix(0.6) } else { FINE.mix(1.0) };
            Circle::new((ratio.clamp(-1.5, 1.5), row as f64), 4, colour.filled())
        }))?;
    }
    Ok(sheet.present()?)
}
