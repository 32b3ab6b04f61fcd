//! A picture of a 2-D flow: its vorticity, its buoyancy or its particles, with axes and a key.

use std::io;

use embedded_graphics::{prelude::*, primitives::Rectangle, text::Alignment};
use wakelab::{Field, Particle, Simulation, internal::rounded};

use super::{Canvas, PLOT, colour_map, ticks};

/// A channel whose length is more than this multiple of its height is stretched vertically.
const MAX_ASPECT: f64 = 4.0;

const BAR: Rectangle = Rectangle::new(Point::new(916, 44), Size::new(16, 632));

/// The map from the case's coordinates to pixels.
pub(super) struct Camera {
    pub centre: [f64; 2],
    /// The width and height of a pixel, in the case's units.
    pub scale: [f64; 2],
}

impl Camera {
    /// Frames the strong vorticity. The zoom changes in steps, so that it stays steady from frame to frame of an
    /// animation.
    fn following(field: &Field, ground: Option<f64>) -> Self {
        let [min, max] = field.focus();
        let fit = ((max[0] - min[0]) / f64::from(PLOT.size.width))
            .max((max[1] - min[1]) / f64::from(PLOT.size.height));
        let is_bounded = field.stream_function.is_some();
        let scale = if is_bounded {
            1.04 * fit
        } else if field.periodic == [true; 2] {
            fit
        } else {
            1.25f64.powf((1.15 * fit).log(1.25).ceil())
        };
        let squeeze =
            if is_bounded { (MAX_ASPECT * (max[1] - min[1]) / (max[0] - min[0])).min(1.0) } else { 1.0 };
        let [x, y] = [0, 1].map(|a| 0.5 * (min[a] + max[a]));
        Self {
            centre: [
                x,
                ground.map_or(y, |ground| y.max(ground + 0.44 * scale * f64::from(PLOT.size.height))),
            ],
            scale: [scale, squeeze * scale],
        }
    }

    pub fn point(&self, pixel: Point) -> [f64; 2] {
        let offset = pixel - PLOT.center();
        [
            self.centre[0] + f64::from(offset.x) * self.scale[0],
            self.centre[1] - f64::from(offset.y) * self.scale[1],
        ]
    }

    pub fn pixel(&self, point: [f64; 2]) -> Point {
        let [x, y] =
            [0, 1].map(|a| ((point[a] - self.centre[a]) / self.scale[a]).round().clamp(-1e6, 1e6) as i32);
        PLOT.center() + Point::new(x, -y)
    }
}

/// The points that a picture shows. Any particles take the place of the vorticity.
#[derive(Default)]
pub struct Markers {
    pub tracers: Vec<[f64; 2]>,
    pub particles: Vec<Particle>,
}

/// Draws a simulation's current or mean field.
pub fn write_png(
    out: &mut dyn io::Write,
    title: &str,
    field: &Field,
    Markers { tracers, particles }: &Markers,
    simulation: &Simulation,
) -> io::Result<()> {
    let options = simulation.output_options();
    let (camera, layers, mut canvas) =
        (Camera::following(field, options.ground), options.layers, Canvas::new());
    if let Some(buoyancy) = field.buoyancy.as_ref().filter(|_| layers.buoyancy) {
        canvas.buoyancy(&camera, field, buoyancy);
    } else if particles.is_empty() {
        canvas.vorticity(&camera, field, options.saturation * simulation.typical_peak());
    } else {
        canvas.particles(&camera, particles);
    }
    // Streamlines are drawn unasked only where they hide nothing.
    let has_lines =
        layers.streamlines || layers.zebra || (particles.is_empty() && !layers.arrows && !layers.buoyancy);
    if let Some(stream) = field.stream_function.as_ref().filter(|_| has_lines) {
        canvas.streamlines(
            &|pixel| value_at(field, &|n| stream[n], camera.point(pixel)),
            stream,
            layers.zebra,
        );
    }
    if layers.arrows {
        canvas.arrows(&camera, &|point| [0, 1].map(|a| value_at(field, &|n| field.velocity[n][a], point)));
    }
    canvas.solids(&camera, &simulation.placed_solids(), options.ground, field.periodic);
    for pixel in tracers.iter().map(|&tracer| camera.pixel(tracer)).filter(|&pixel| PLOT.contains(pixel)) {
        canvas.ink(Rectangle::new(pixel, Size::new(1, 1)));
    }
    canvas.axes(&camera);
    canvas.finish(out, title, field.time)
}

impl Canvas {
    /// Draws the buoyancy on a linear scale. Whole regions may have its peak, so that stops short of the darkest colours.
    fn buoyancy(&mut self, camera: &Camera, field: &Field, values: &[f64]) {
        let peak = values.iter().fold(0.0, |peak, value| value.abs().max(peak));
        let limit = if peak.is_normal() { 1.4 * peak } else { 1.0 };
        self.shade(PLOT, |pixel| value_at(field, &|n| values[n], camera.point(pixel)) / limit);
        self.colour_bar("buoyancy", ticks(-limit, limit).map(|value| (value, value / limit)));
    }

    /// Draws the vorticity, with a colour bar that ends at `limit`.
    fn vorticity(&mut self, camera: &Camera, field: &Field, limit: f64) {
        self.shade(PLOT, |pixel| {
            colour_map::position(value_at(field, &|n| field.vorticity[n], camera.point(pixel)) / limit)
        });
        let decade = 10f64.powf(limit.log10().floor());
        let marks = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0]
            .map(|mark| mark * decade)
            .into_iter()
            .filter(|mark| (0.04 * limit..=limit).contains(mark));
        let marks = marks.flat_map(|mark| [mark, -mark]).chain([0.0]);
        self.colour_bar("vorticity", marks.map(|omega| (omega, colour_map::position(omega / limit))));
    }

    pub(super) fn axes(&mut self, camera: &Camera) {
        let (top_left, bottom_right) = (PLOT.top_left, PLOT.top_left + PLOT.size);
        let ([left, top], [right, bottom]) = (camera.point(top_left), camera.point(bottom_right));
        for x in ticks(left, right) {
            let at = camera.pixel([x, bottom]).x;
            self.ink(Rectangle::new(Point::new(at, bottom_right.y), Size::new(1, 6)));
            self.label(&rounded(x), at, bottom_right.y + 22, Alignment::Center);
        }
        for y in ticks(bottom, top) {
            let at = camera.pixel([left, y]).y;
            self.ink(Rectangle::new(Point::new(top_left.x - 6, at), Size::new(6, 1)));
            self.label(&rounded(y), top_left.x - 10, at + 4, Alignment::Right);
        }
    }

    /// Draws the colour bar. Each mark is a value and its position on the bar, from -1 to 1.
    pub(super) fn colour_bar(&mut self, name: &str, marks: impl Iterator<Item = (f64, f64)>) {
        let (middle, half) = (BAR.center().y, 0.5 * f64::from(BAR.size.height));
        self.shade(BAR, |pixel| f64::from(middle - pixel.y) / half);
        for (value, place) in marks {
            let at = Point::new(BAR.top_left.x + BAR.size.width as i32, middle - (place * half) as i32);
            self.ink(Rectangle::new(at, Size::new(5, 1)));
            self.label(&rounded(value), at.x + 9, at.y + 4, Alignment::Left);
        }
        self.label(name, BAR.top_left.x, 30, Alignment::Left);
    }
}

/// Interpolates bilinearly between the nodes, which `values` takes by their index. The value is zero beyond an open edge.
fn value_at(field: &Field, values: &dyn Fn(usize) -> f64, point: [f64; 2]) -> f64 {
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
    let corners = y
        .iter()
        .flat_map(|&(j, up)| x.map(|(i, across)| Some(values(j? * field.size[0] + i?) * up * across)));
    corners.flatten().sum()
}
