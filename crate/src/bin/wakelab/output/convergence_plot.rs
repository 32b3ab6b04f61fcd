//! The plot of a convergence study. For each column it shows the history with its error band, and the last value of
//! each run.

use std::{error::Error, io, ops::Range};

use plotters::{
    coord::{Shift, types::RangedCoordf64},
    prelude::*,
};
use wakelab::{ColumnError, Convergence, internal::rounded};

/// The most columns that are plotted. A case may have thousands of probes.
const MAX_COLUMNS: usize = 40;

const WIDTH: u32 = 920;
const ROW_HEIGHT: u32 = 190;
const HEADING_HEIGHT: u32 = 70;

const INK: RGBColor = RGBColor(32, 36, 44);
const RUN: RGBColor = RGBColor(40, 120, 200);
const LIMIT: RGBColor = RGBColor(215, 85, 35);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), Box<dyn Error>>;

pub fn write_svg(out: &mut dyn io::Write, title: &str, columns: &[&ColumnError]) -> io::Result<()> {
    let estimates = columns.iter().filter_map(|&column| Some((column, column.value?, column.error?)));
    let columns: Vec<_> = estimates.take(MAX_COLUMNS).collect();
    let mut svg = String::new();
    draw(&mut svg, title, &columns).map_err(|error| io::Error::other(error.to_string()))?;
    out.write_all(svg.as_bytes())
}

/// Draws a row for each column, which comes with its value and its error.
fn draw(svg: &mut String, title: &str, columns: &[(&ColumnError, f64, f64)]) -> Drawn {
    let rows = columns.len().max(1);
    let sheet =
        SVGBackend::with_string(svg, (WIDTH, HEADING_HEIGHT + ROW_HEIGHT * rows as u32)).into_drawing_area();
    sheet.fill(&WHITE)?;
    let title: String = title.replace(char::is_control, " ").chars().take(60).collect();
    let heading = if title.is_empty() { "Convergence".to_owned() } else { format!("Convergence: {title}") };
    sheet.draw_text(&heading, &text(26), (20, 14))?;
    let key = "Left: the case as it stands, within its estimated error. Right: the last value of each run, and the limit in orange.";
    sheet.draw_text(key, &text(16), (20, 46))?;
    let (_, body) = sheet.split_vertically(HEADING_HEIGHT);
    for (row, &(column, value, error)) in body.split_evenly((rows, 1)).iter().zip(columns) {
        let order = column.order.map_or("no steady order".to_owned(), |order| format!("order {order:.1}"));
        row.draw_text(
            &format!("{} = {} ± {error:.1e}, {order}", column.name, seven_digits(value)),
            &text(18),
            (20, 12),
        )?;
        let (left, right) = row.margin(30, 0, 0, 20).split_horizontally(540);
        draw_history(&left, column)?;
        draw_runs(&right, column)?;
    }
    Ok(sheet.present()?)
}

/// Formats a number to seven significant digits.
pub fn seven_digits(value: f64) -> String {
    if (1e-3..1e6).contains(&value.abs()) {
        format!("{value:.*}", (6.0 - value.abs().log10().floor()) as usize)
    } else if value == 0.0 {
        rounded(value)
    } else {
        format!("{value:.6e}")
    }
}

fn text(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&INK)
}

/// The range of an axis that holds the values with a margin. It is wide enough for round-off to look flat.
fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    if low > high {
        return 0.0..1.0;
    }
    let margin = (0.08 * (high - low)).max(1e-6 * high.abs().max(low.abs())).max(1e-30);
    low - margin..high + margin
}

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

fn axes<'a, 'b>(
    area: &'a Area<'b>,
    label: &str,
    x: Range<f64>,
    y: Range<f64>,
) -> Result<Chart<'a, 'b>, Box<dyn Error>> {
    let tick = |value: &f64| {
        // Use enough digits for neighbouring ticks to differ.
        let digits = (value.abs() / (y.end - y.start)).log10().max(0.0) as usize + 2;
        let value: f64 = format!("{value:.digits$e}").parse().unwrap_or(*value);
        if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
            (value + 0.0).to_string()
        } else {
            format!("{value:e}")
        }
    };
    let mut chart = ChartBuilder::on(area)
        .margin(6)
        .x_label_area_size(38)
        .y_label_area_size(96)
        .build_cartesian_2d(x, y.clone())?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(label).x_labels(6).y_labels(5).label_style(text(15));
    mesh.x_label_formatter(&|&x| rounded(x)).y_label_formatter(&tick);
    mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.08)).draw()?;
    Ok(chart)
}

fn draw_history(area: &Area<'_>, ColumnError { band, .. }: &ColumnError) -> Drawn {
    let band: Vec<_> = band.iter().step_by(band.len() / 500 + 1).chain(band.last()).collect();
    let edge = |sign: f64| band.iter().map(move |&&[time, value, error]| (time, value + sign * error));
    let outline: Vec<_> = edge(1.0).chain(edge(-1.0).rev()).collect();
    let end = band.last().map(|row| row[0]).filter(|&end| end > 0.0).unwrap_or(1.0);
    let mut chart = axes(area, "time", 0.0..end, span(outline.iter().map(|point| point.1)))?;
    chart.draw_series([Polygon::new(outline, RUN.mix(0.22))])?;
    chart.draw_series(LineSeries::new(edge(0.0), RUN.stroke_width(2)))?;
    Ok(())
}

fn draw_runs(area: &Area<'_>, ColumnError { runs, order, extrapolated, .. }: &ColumnError) -> Drawn {
    let points: Vec<_> = Convergence::REFINEMENTS
        .map(f64::recip)
        .into_iter()
        .zip(runs)
        .filter_map(|(x, value)| Some((x, (*value)?)))
        .collect();
    let values = span(points.iter().map(|point| point.1).chain(*extrapolated));
    let mut chart = axes(area, "spacing and time step, relative to the case", -0.03..1.05, values)?;
    if let (Some(order), Some(limit)) = (*order, *extrapolated) {
        let fitted =
            (0..=40).map(|n| f64::from(n) / 40.0).map(|x| (x, limit + (points[0].1 - limit) * x.powf(order)));
        chart.draw_series(LineSeries::new(fitted, LIMIT.mix(0.6)))?;
        chart.draw_series([Circle::new((0.0, limit), 4, LIMIT.filled())])?;
    }
    chart.draw_series(points.into_iter().map(|point| Circle::new(point, 4, RUN.filled())))?;
    Ok(())
}
