//! The plots and pictures of `docs/validation.md`.

use std::{error::Error, ops::Range};

use plotters::prelude::*;

pub const REFERENCE: RGBColor = RGBColor(32, 36, 44);
pub const COARSE: RGBColor = RGBColor(40, 120, 200);
pub const FINE: RGBColor = RGBColor(215, 85, 35);

pub struct Panel {
    pub labels: [&'static str; 2],
    pub ranges: [Range<f64>; 2],
    pub curves: Vec<Curve>,
}

pub type Curve = (&'static str, RGBColor, Vec<(f64, f64)>);

pub fn image(name: &str) -> String {
    format!("{}/../docs/images/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Two plots, side by side.
pub fn plot(name: &str, panels: [Panel; 2]) -> Result<(), Box<dyn Error>> {
    let path = image(name);
    let sheet = SVGBackend::new(&path, (920, 340)).into_drawing_area();
    sheet.fill(&WHITE)?;
    for (area, Panel { labels, ranges: [x, y], curves }) in sheet.split_evenly((1, 2)).iter().zip(panels) {
        let mut chart = ChartBuilder::on(area)
            .margin(14)
            .x_label_area_size(42)
            .y_label_area_size(66)
            .build_cartesian_2d(x.clone(), y)?;
        let font = ("sans-serif", 16);
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(labels[0]).y_desc(labels[1]).x_labels(8).y_labels(8).label_style(font);
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.08)).draw()?;
        for (label, colour, points) in curves {
            let (style, points) =
                (colour.stroke_width(2), points.into_iter().filter(|point| point.0 <= x.end));
            let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style);
            chart.draw_series(LineSeries::new(points, style))?.label(label).legend(key);
        }
        chart.configure_series_labels().position(SeriesLabelPosition::MiddleLeft).label_font(font).draw()?;
    }
    Ok(sheet.present()?)
}
