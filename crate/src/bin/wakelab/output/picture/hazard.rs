//! A picture of the rolling moment on a follower, across the wake.

use std::io;

use embedded_graphics::{prelude::*, primitives::Rectangle, text::Alignment};
use wakelab::{HazardMap, Simulation};

use super::{Canvas, PLOT, field::Camera, ticks};

/// Every picture of the hazard carries this.
pub const NOTICE: &str = "For study only: not for operational separation";

pub fn write_png(out: &mut dyn io::Write, map: &HazardMap, simulation: &Simulation) -> io::Result<()> {
    let sides = map.size.map(|nodes| (nodes - 1) as f64 * map.spacing);
    let scale = sides[0] / f64::from(PLOT.size.width);
    let camera = Camera { centre: [0, 1].map(|a| map.origin[a] + 0.5 * sides[a]), scale: [scale; 2] };
    // The colours are scaled by the largest moment so far, so that an animation shows the decay.
    let column = simulation.columns().iter().position(|name| name == "rolling_moment");
    let column = column.ok_or_else(|| io::Error::other("the diagnostics have no column `rolling_moment`"))?;
    let limit = simulation.history().iter().map(|row| row[column]).fold(1e-12, f64::max);
    let value = |pixel: Point| {
        let [x, y] = [0, 1].map(|a| {
            ((camera.point(pixel)[a] - map.origin[a]) / map.spacing).clamp(0.0, map.size[a] as f64 - 1.001)
        });
        let at = |right: usize, up: usize| {
            map.rolling_moment[(y as usize + up) * map.size[0] + x as usize + right]
        };
        let row = |up: usize| at(0, up) + x.fract() * (at(1, up) - at(0, up));
        (row(0) + y.fract() * (row(1) - row(0))) / limit
    };
    let mut canvas = Canvas::new();
    canvas.shade(PLOT, |_| 0.0);
    let area = Rectangle::with_center(PLOT.center(), Size::new(PLOT.size.width, (sides[1] / scale) as u32));
    canvas.shade(area, value);
    for centre in map.vortices.iter().map(|&centre| camera.pixel(centre)) {
        [Size::new(11, 1), Size::new(1, 11)]
            .into_iter()
            .for_each(|bar| canvas.ink(Rectangle::with_center(centre, bar)));
    }
    let foot = PLOT.top_left.y + PLOT.size.height as i32 - 40;
    canvas.label(NOTICE, PLOT.center().x, foot, Alignment::Center);
    canvas.axes(&camera);
    canvas.colour_bar("coefficient", ticks(-limit, limit).map(|moment| (moment, moment / limit)));
    canvas.finish(out, &format!("Rolling moment: {}", simulation.title()), simulation.time())
}
