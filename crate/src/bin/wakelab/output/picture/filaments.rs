//! A picture of filaments as shaded tubes, which cast shadows on a floor with grid lines.

use std::io;

use embedded_graphics::prelude::*;
use glam::{DVec2, DVec3};
use wakelab::Filament;

use super::{
    Canvas, GREY, SIZE, palette_index,
    space::{Camera, LIGHT},
};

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
    let (camera, mut canvas) = (Camera::framing(min, max), Canvas::new());

    canvas.floor(&camera, min, max);
    let floor = |x: f64, y: f64| camera.pixel(DVec3::new(x, y, min.z));
    for pair in paths.iter().flat_map(|path| path.windows(2)) {
        canvas.line(floor(pair[0].x, pair[0].y), floor(pair[1].x, pair[1].y), GREY, 3);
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
    /// Draws one of the balls that make up a tube, shaded with the half of the colour map that has its `sign`.
    fn ball(&mut self, depths: &mut [f64], centre: DVec3, radius: f64, sign: f64) {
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
                self.0[at] = palette_index(sign * (0.95 - 0.62 * normal.dot(LIGHT).max(0.0).powi(2))).luma();
            }
        }
    }
}
