//! PNG frames of the vorticity, with axes and a colour bar.

use std::{convert::Infallible, io};

use embedded_graphics::{
    mono_font::{MonoTextStyle, iso_8859_1::FONT_9X15},
    pixelcolor::Gray8,
    prelude::*,
    primitives::Rectangle,
    text::{Alignment, Text},
};
use wakelab::{Field, internal::rounded};

const SIZE: Size = Size::new(1024, 720);
const PLOT: Rectangle = Rectangle::new(Point::new(84, 44), Size::new(812, 632));
const BAR: Rectangle = Rectangle::new(Point::new(916, 44), Size::new(16, 632));

/// Palette entries: the colour scale, then the ink and the paper.
const LEVELS: u8 = 253;
const INK: Gray8 = Gray8::new(LEVELS);
const PAPER: u8 = LEVELS + 1;

/// An indexed image. `Gray8` stands for a palette entry.
struct Canvas(Vec<u8>);

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        SIZE
    }
}

impl DrawTarget for Canvas {
    type Color = Gray8;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Gray8>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        let bounds = self.bounding_box();
        for Pixel(point, entry) in pixels.into_iter().filter(|pixel| bounds.contains(pixel.0)) {
            self.0[point.y as usize * SIZE.width as usize + point.x as usize] = entry.luma();
        }
        Ok(())
    }
}

impl Canvas {
    fn shade(&mut self, area: Rectangle, value: impl Fn(Point) -> f64) {
        let entry = |point| {
            Gray8::new((0.5 * (value(point).clamp(-1.0, 1.0) + 1.0) * f64::from(LEVELS - 1) + 0.5) as u8)
        };
        self.ink(area.offset(1));
        let Ok(()) = self.fill_contiguous(&area, area.points().map(entry));
    }

    fn ink(&mut self, area: Rectangle) {
        let Ok(()) = self.fill_solid(&area, INK);
    }

    fn label(&mut self, text: &str, x: i32, y: i32, alignment: Alignment) {
        let Ok(_) =
            Text::with_alignment(text, Point::new(x, y), MonoTextStyle::new(&FONT_9X15, INK), alignment)
                .draw(self);
    }
}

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
    let mut canvas = Canvas(vec![PAPER; (SIZE.width * SIZE.height) as usize]);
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
    canvas.label(
        &title.replace(char::is_control, " ").chars().take(70).collect::<String>(),
        top_left.x,
        30,
        Alignment::Left,
    );
    canvas.label(&format!("t = {}", rounded(field.time)), bottom_right.x, 30, Alignment::Right);
    canvas.label("vorticity", BAR.top_left.x, 30, Alignment::Left);

    let mut encoder = png::Encoder::new(out, SIZE.width, SIZE.height);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_compression(png::Compression::Fast);
    let scale = (0..LEVELS).flat_map(|level| diverging(2.0 * f64::from(level) / f64::from(LEVELS - 1) - 1.0));
    encoder.set_palette(scale.chain([32, 36, 44, 255, 255, 255]).collect::<Vec<_>>());
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&canvas.0)?;
    Ok(writer.finish()?)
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

/// Round values from `low` to `high`.
fn ticks(low: f64, high: f64) -> impl Iterator<Item = f64> {
    let rough = (high - low) / 9.0;
    let decade = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|&step| step >= rough)
        .unwrap_or(10.0 * decade);
    ((low / step).ceil() as i64..=(high / step).floor() as i64).take(12).map(move |n| n as f64 * step)
}

/// Blue through white to red for -1 to 1. Lightness falls evenly, in Oklab (Ottosson 2020), on both sides.
fn diverging(value: f64) -> [u8; 3] {
    let size = value.abs();
    let (hue, richest) = if value < 0.0 { (225.0 + 42.0 * size, 0.14) } else { (70.0 - 55.0 * size, 0.17) };
    let (lightness, chroma) = (0.99 - 0.62 * size, richest * (2.3 * size).sin());
    let (b, a) = hue.to_radians().sin_cos();
    let cones = [[0.396_338, 0.215_804], [-0.105_561, -0.063_854], [-0.089_484, -1.291_486]];
    let [l, m, s] = cones.map(|[by_a, by_b]| (lightness + chroma * (by_a * a + by_b * b)).powi(3));
    let primaries = [
        [4.076_742, -3.307_712, 0.230_970],
        [-1.268_438, 2.609_757, -0.341_319],
        [-0.004_196, -0.703_419, 1.707_615],
    ];
    primaries.map(|[by_l, by_m, by_s]| {
        let linear = by_l * l + by_m * m + by_s * s;
        let encoded =
            if linear < 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
        (255.0 * encoded).round() as u8
    })
}
