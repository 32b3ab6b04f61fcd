//! A picture of filaments as shaded tubes over a ruled floor, with their shadows on it.

use std::io;

use embedded_graphics::{
    pixelcolor::Gray8,
    prelude::*,
    primitives::{Line, PrimitiveStyle},
    text::Alignment,
};
use glam::{DMat3, DVec2, DVec3};
use wakelab::{Filament, internal::rounded};

use super::{Canvas, INK, PLOT, RULE, SIZE, entry, ticks};

/// An orthographic view from above and to the side.
struct Camera {
    /// From space to pixels right, pixels down, and pixels towards the eye.
    projection: DMat3,
    centre: DVec3,
    scale: f64,
}

impl Camera {
    fn holding(min: DVec3, max: DVec3) -> Self {
        let eye = DVec3::new(-0.75, -1.0, 0.6).normalize();
        let right = DVec3::Z.cross(eye).normalize();
        let turn = DMat3::from_cols(right, right.cross(eye), eye).transpose();
        let extent = turn.abs() * (max - min);
        let fit = (f64::from(PLOT.size.width) / extent.x).min(f64::from(PLOT.size.height - 40) / extent.y);
        // It zooms in steps, so that a film does not breathe.
        let scale = 1.15f64.powf(fit.log(1.15).floor());
        Self { projection: turn * scale, centre: min.midpoint(max), scale }
    }

    fn project(&self, point: DVec3) -> DVec3 {
        self.projection * (point - self.centre)
            + DVec3::new(f64::from(SIZE.width), f64::from(SIZE.height), 0.0) / 2.0
    }

    fn pixel(&self, point: DVec3) -> Point {
        Point::new(self.project(point).x as i32, self.project(point).y as i32)
    }
}

/// A filament's points, to the end of its period.
fn path(filament: &Filament) -> Vec<DVec3> {
    let end = DVec3::from(filament.points[0]) + DVec3::X * filament.period;
    filament.points.iter().map(|&point| point.into()).chain([end]).collect()
}

pub fn write_png(
    out: &mut dyn io::Write,
    title: &str,
    time: f64,
    filaments: &[Filament],
    ground: Option<f64>,
) -> io::Result<()> {
    let paths: Vec<_> = filaments.iter().map(path).collect();
    let (min, max) = paths
        .iter()
        .flatten()
        .fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(min, max), point| (min.min(*point), max.max(*point)));
    let margin = 0.08 * (max - min).max_element()
        + filaments.iter().map(|filament| filament.core_radius).fold(0.0, f64::max);
    let (min, max) = ((min - margin).with_z(ground.unwrap_or(min.z - margin)), max + margin);
    let (camera, mut canvas) = (Camera::holding(min, max), Canvas::new());

    let floor = |x: f64, y: f64| camera.pixel(DVec3::new(x, y, min.z));
    let step = (max - min).truncate().max_element();
    for x in ticks(min.x, min.x + step).take_while(|&x| x <= max.x) {
        canvas.line(floor(x, min.y), floor(x, max.y), RULE, 1);
        canvas.label(&rounded(x), floor(x, min.y).x + 8, floor(x, min.y).y + 16, Alignment::Left);
    }
    for y in ticks(min.y, min.y + step).take_while(|&y| y <= max.y) {
        canvas.line(floor(min.x, y), floor(max.x, y), RULE, 1);
        canvas.label(&rounded(y), floor(min.x, y).x - 8, floor(min.x, y).y + 16, Alignment::Right);
    }
    for (name, end) in [("x", floor(max.x, min.y)), ("y", floor(min.x, max.y))] {
        canvas.line(floor(min.x, min.y), end, INK, 1);
        canvas.label(name, end.x, end.y - 8, Alignment::Center);
    }
    canvas.label(
        &format!("floor at z = {}", rounded(min.z)),
        PLOT.top_left.x,
        SIZE.height as i32 - 16,
        Alignment::Left,
    );
    for pair in paths.iter().flat_map(|path| path.windows(2)) {
        canvas.line(floor(pair[0].x, pair[0].y), floor(pair[1].x, pair[1].y), RULE, 3);
    }

    let mut depths = vec![f64::NEG_INFINITY; (SIZE.width * SIZE.height) as usize];
    for (filament, path) in filaments.iter().zip(&paths) {
        let radius = (filament.core_radius * camera.scale).max(3.0);
        for [from, to] in path.windows(2).map(|pair| [pair[0], pair[1]].map(|point| camera.project(point))) {
            let balls = (6.0 * from.distance(to) / radius).ceil().max(1.0);
            (0..balls as u32).for_each(|n| {
                canvas.ball(
                    &mut depths,
                    from.lerp(to, f64::from(n) / balls),
                    radius,
                    filament.circulation.signum(),
                )
            });
        }
    }
    canvas.finish(out, title, time)
}

impl Canvas {
    fn line(&mut self, from: Point, to: Point, colour: Gray8, width: u32) {
        let Ok(()) = Line::new(from, to).into_styled(PrimitiveStyle::with_stroke(colour, width)).draw(self);
    }

    /// A tube is a row of these, shaded along the arm of the colour scale that has its `sign`.
    fn ball(&mut self, depths: &mut [f64], centre: DVec3, radius: f64, sign: f64) {
        let light = DVec3::new(-0.35, -0.65, 0.67);
        let span = |middle: f64, size: u32| {
            (middle - radius) as usize..((middle + radius) as usize + 1).min(size as usize)
        };
        for (x, y) in
            span(centre.y, SIZE.height).flat_map(|y| span(centre.x, SIZE.width).map(move |x| (x, y)))
        {
            let offset = (DVec2::new(x as f64, y as f64) - centre.truncate()) / radius;
            let (normal, at) =
                (offset.extend((1.0 - offset.length_squared()).sqrt()), y * SIZE.width as usize + x);
            // Outside the ball the depth is NaN, and the test fails.
            if centre.z + radius * normal.z > depths[at] {
                depths[at] = centre.z + radius * normal.z;
                self.0[at] = entry(sign * (0.95 - 0.62 * normal.dot(light).max(0.0).powi(2))).luma();
            }
        }
    }
}
