//! A picture of the vorticity, with axes and a colour bar.

use std::io;

use embedded_graphics::{prelude::*, primitives::Rectangle, text::Alignment};
use wakelab::{Field, internal::rounded};

use super::{Canvas, PLOT, ticks};

const BAR: Rectangle = Rectangle::new(Point::new(916, 44), Size::new(16, 632));

/// From case coordinates to pixels.
struct Camera {
    centre: [f64; 2],
    /// The length of a pixel.
    scale: f64,
}

impl Camera {
    /// Holds the strong vorticity. It zooms in steps, so that a film does not breathe.
    fn following(field: &Field) -> Self {
        let [min, max] = field.focus();
        let fit = ((max[0] - min[0]) / f64::from(PLOT.size.width))
            .max((max[1] - min[1]) / f64::from(PLOT.size.height));
        let scale =
            if field.periodic == [true; 2] { fit } else { 1.25f64.powf((1.15 * fit).log(1.25).ceil()) };
        Self { centre: [0, 1].map(|a| 0.5 * (min[a] + max[a])), scale }
    }

    fn point(&self, pixel: Point) -> [f64; 2] {
        let offset = pixel - PLOT.center();
        [self.centre[0] + f64::from(offset.x) * self.scale, self.centre[1] - f64::from(offset.y) * self.scale]
    }

    fn pixel(&self, point: [f64; 2]) -> Point {
        let [x, y] =
            [0, 1].map(|a| ((point[a] - self.centre[a]) / self.scale).round().clamp(-1e6, 1e6) as i32);
        PLOT.center() + Point::new(x, -y)
    }
}

/// Colours saturate at ±`limit`.
pub fn write_png(
    out: &mut dyn io::Write,
    title: &str,
    field: &Field,
    tracers: &[[f64; 2]],
    limit: f64,
) -> io::Result<()> {
    let (camera, limit) = (Camera::following(field), if limit > 0.0 { limit } else { 1.0 });
    let mut canvas = Canvas::new();
    canvas.shade(PLOT, |pixel| stretched(vorticity_at(field, camera.point(pixel)) / limit));
    for pixel in tracers.iter().map(|&tracer| camera.pixel(tracer)).filter(|&pixel| PLOT.contains(pixel)) {
        canvas.ink(Rectangle::new(pixel, Size::new(1, 1)));
    }

    let (top_left, bottom_right) = (PLOT.top_left, PLOT.top_left + PLOT.size);
    let ([left, top], [right, bottom]) = (camera.point(top_left), camera.point(bottom_right));
    for x in ticks(left, right) {
        let at = camera.pixel([x, bottom]).x;
        canvas.ink(Rectangle::new(Point::new(at, bottom_right.y), Size::new(1, 6)));
        canvas.label(&rounded(x), at, bottom_right.y + 22, Alignment::Center);
    }
    for y in ticks(bottom, top) {
        let at = camera.pixel([left, y]).y;
        canvas.ink(Rectangle::new(Point::new(top_left.x - 6, at), Size::new(6, 1)));
        canvas.label(&rounded(y), top_left.x - 10, at + 4, Alignment::Right);
    }

    let (middle, half) = (BAR.center().y, 0.5 * f64::from(BAR.size.height));
    canvas.shade(BAR, |pixel| f64::from(middle - pixel.y) / half);
    let decade = 10f64.powf(limit.log10().floor());
    let marks = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0]
        .map(|mark| mark * decade)
        .into_iter()
        .filter(|mark| (0.04 * limit..=limit).contains(mark));
    for omega in marks.flat_map(|mark| [mark, -mark]).chain([0.0]) {
        let at = Point::new(
            BAR.top_left.x + BAR.size.width as i32,
            middle - (stretched(omega / limit) * half) as i32,
        );
        canvas.ink(Rectangle::new(at, Size::new(5, 1)));
        canvas.label(&rounded(omega), at.x + 9, at.y + 4, Alignment::Left);
    }
    canvas.label("vorticity", BAR.top_left.x, 30, Alignment::Left);
    canvas.finish(out, title, field.time)
}

/// The page's scale: logarithmic away from zero, so that a sheet shows beside a core.
fn stretched(fraction: f64) -> f64 {
    if fraction == 0.0 { 0.0 } else { (10.0 * fraction).asinh() / 10f64.asinh() }
}

/// Bilinear, and zero beyond an open edge.
fn vorticity_at(field: &Field, point: [f64; 2]) -> f64 {
    let [x, y] = [0, 1].map(|a| {
        let (cells, len) = ((point[a] - field.origin[a]) / field.spacing[a], field.size[a] as i64);
        let node = |n: i64| {
            if (0..len).contains(&n) {
                Some(n as usize)
            } else {
                field.periodic[a].then(|| n.rem_euclid(len) as usize)
            }
        };
        let below = cells as i64 - i64::from(cells < 0.0);
        [(node(below), 1.0 + below as f64 - cells), (node(below + 1), cells - below as f64)]
    });
    let corners = y.iter().flat_map(|&(j, up)| {
        x.map(|(i, across)| Some(field.vorticity[j? * field.size[0] + i?] * up * across))
    });
    corners.flatten().sum()
}
