//! PNG frames: the canvas and its colours.

pub mod field;
pub mod filaments;
pub mod hazard;
mod space;
pub mod volume;
mod walls;

use std::{convert::Infallible, io};

use embedded_graphics::{
    mono_font::{MonoTextStyle, iso_8859_1::FONT_9X15},
    pixelcolor::Gray8,
    prelude::*,
    primitives::Rectangle,
    text::{Alignment, Text},
};
use wakelab::internal::rounded;

const SIZE: Size = Size::new(1024, 720);
const PLOT: Rectangle = Rectangle::new(Point::new(84, 44), Size::new(812, 632));

/// Palette entries: the colour scale, then the ink, the paper and a grey for rules.
const LEVELS: u8 = 253;
const INK: Gray8 = Gray8::new(LEVELS);
const PAPER: u8 = LEVELS + 1;
const RULE: Gray8 = Gray8::new(LEVELS + 2);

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
    fn new() -> Self {
        Self(vec![PAPER; (SIZE.width * SIZE.height) as usize])
    }

    /// Adds the heading, and writes the file.
    fn finish(mut self, out: &mut dyn io::Write, title: &str, time: f64) -> io::Result<()> {
        let title: String = title.replace(char::is_control, " ").chars().take(70).collect();
        self.label(&title, PLOT.top_left.x, 30, Alignment::Left);
        self.label(
            &format!("t = {}", rounded(time)),
            PLOT.top_left.x + PLOT.size.width as i32,
            30,
            Alignment::Right,
        );
        let mut encoder = png::Encoder::new(out, SIZE.width, SIZE.height);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_compression(png::Compression::Fast);
        let scale =
            (0..LEVELS).flat_map(|level| diverging(2.0 * f64::from(level) / f64::from(LEVELS - 1) - 1.0));
        encoder.set_palette(scale.chain([32, 36, 44, 255, 255, 255, 200, 205, 214]).collect::<Vec<_>>());
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.0)?;
        Ok(writer.finish()?)
    }

    fn shade(&mut self, area: Rectangle, value: impl Fn(Point) -> f64) {
        self.ink(area.offset(1));
        let Ok(()) = self.fill_contiguous(&area, area.points().map(|point| entry(value(point))));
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

/// The palette's entry for a value from -1 to 1.
fn entry(value: f64) -> Gray8 {
    Gray8::new((0.5 * (value.clamp(-1.0, 1.0) + 1.0) * f64::from(LEVELS - 1) + 0.5) as u8)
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
