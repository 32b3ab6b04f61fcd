//! PNG frames: the canvas and its colours.

mod arrows;
mod colour_map;
pub mod field;
pub mod filaments;
pub mod hazard;
mod particles;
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
use plotters::coord::{ranged1d::Ranged, types::RangedCoordf64};
use wakelab::internal::rounded;

const SIZE: Size = Size::new(1024, 720);
const PLOT: Rectangle = Rectangle::new(Point::new(84, 44), Size::new(812, 632));

/// The palette holds the levels of the colour map, followed by the ink, the background and a grey for grid lines and
/// solids.
const LEVELS: u8 = 253;
const INK: Gray8 = Gray8::new(LEVELS);
const BACKGROUND: u8 = LEVELS + 1;
const GREY: Gray8 = Gray8::new(LEVELS + 2);

/// An indexed image. Each `Gray8` is really an index into the palette.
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
        Self(vec![BACKGROUND; (SIZE.width * SIZE.height) as usize])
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
        let scale = (0..LEVELS)
            .flat_map(|level| colour_map::colour(2.0 * f64::from(level) / f64::from(LEVELS - 1) - 1.0));
        encoder.set_palette(scale.chain([32, 36, 44, 255, 255, 255, 200, 205, 214]).collect::<Vec<_>>());
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.0)?;
        Ok(writer.finish()?)
    }

    fn shade(&mut self, area: Rectangle, value: impl Fn(Point) -> f64) {
        self.ink(area.offset(1));
        let Ok(()) = self.fill_contiguous(&area, area.points().map(|point| palette_index(value(point))));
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

/// The palette index of a position on the colour map, from -1 to 1.
fn palette_index(value: f64) -> Gray8 {
    Gray8::new((0.5 * (value.clamp(-1.0, 1.0) + 1.0) * f64::from(LEVELS - 1) + 0.5) as u8)
}

/// The positions of the ticks on an axis from `low` to `high`.
fn ticks(low: f64, high: f64) -> impl Iterator<Item = f64> {
    let ticks =
        if (high - low).is_finite() { RangedCoordf64::from(low..high).key_points(10) } else { Vec::new() };
    // Round-off would label the origin as something like 5e-17.
    ticks.into_iter().map(move |tick| if tick.abs() < 1e-9 * (high - low) { 0.0 } else { tick })
}
