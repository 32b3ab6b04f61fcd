//! The camera, the light and the floor of the 3-D pictures.

use embedded_graphics::{
    pixelcolor::Gray8,
    prelude::*,
    primitives::{Line, PrimitiveStyle},
    text::Alignment,
};
use glam::{DMat3, DVec3};
use wakelab::internal::rounded;

use super::{Canvas, GREY, INK, PLOT, SIZE, ticks};

/// The direction of the light source, in the camera's axes.
pub const LIGHT: DVec3 = DVec3::new(-0.35, -0.65, 0.67);

/// An orthographic view from above and to the side.
pub struct Camera {
    /// The map from a displacement in space to pixels right, down and towards the eye.
    pub projection: DMat3,
    centre: DVec3,
    pub scale: f64,
}

impl Camera {
    pub fn framing(min: DVec3, max: DVec3) -> Self {
        let eye = DVec3::new(-0.75, -1.0, 0.6).normalize();
        let right = DVec3::Z.cross(eye).normalize();
        let turn = DMat3::from_cols(right, right.cross(eye), eye).transpose();
        let extent = turn.abs() * (max - min);
        let fit = (f64::from(PLOT.size.width) / extent.x).min(f64::from(PLOT.size.height - 40) / extent.y);
        // The zoom changes in steps, so that it stays steady from frame to frame of an animation.
        let scale = 1.15f64.powf(fit.log(1.15).floor());
        Self { projection: turn * scale, centre: min.midpoint(max), scale }
    }

    pub fn project(&self, point: DVec3) -> DVec3 {
        self.projection * (point - self.centre)
            + DVec3::new(f64::from(SIZE.width), f64::from(SIZE.height), 0.0) / 2.0
    }

    pub fn pixel(&self, point: DVec3) -> Point {
        Point::new(self.project(point).x as i32, self.project(point).y as i32)
    }
}

impl Canvas {
    pub(super) fn line(&mut self, from: Point, to: Point, colour: Gray8, width: u32) {
        let Ok(()) = Line::new(from, to).into_styled(PrimitiveStyle::with_stroke(colour, width)).draw(self);
    }

    /// Draws grid lines and labels on the bottom of a box.
    pub(super) fn floor(&mut self, camera: &Camera, min: DVec3, max: DVec3) {
        let floor = |x: f64, y: f64| camera.pixel(DVec3::new(x, y, min.z));
        let step = (max - min).truncate().max_element();
        for x in ticks(min.x, min.x + step).take_while(|&x| x <= max.x) {
            self.line(floor(x, min.y), floor(x, max.y), GREY, 1);
            self.label(&rounded(x), floor(x, min.y).x + 8, floor(x, min.y).y + 16, Alignment::Left);
        }
        for y in ticks(min.y, min.y + step).take_while(|&y| y <= max.y) {
            self.line(floor(min.x, y), floor(max.x, y), GREY, 1);
            self.label(&rounded(y), floor(min.x, y).x - 8, floor(min.x, y).y + 16, Alignment::Right);
        }
        for (name, end) in [("x", floor(max.x, min.y)), ("y", floor(min.x, max.y))] {
            self.line(floor(min.x, min.y), end, INK, 1);
            self.label(name, end.x, end.y - 8, Alignment::Center);
        }
        self.label(
            &format!("floor at z = {}", rounded(min.z)),
            PLOT.top_left.x,
            SIZE.height as i32 - 16,
            Alignment::Left,
        );
    }
}
