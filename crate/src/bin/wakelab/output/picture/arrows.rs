//! The velocity of a 2-D flow as arrows on a square lattice.

use embedded_graphics::{prelude::*, text::Alignment};
use glam::DVec2;
use wakelab::internal::rounded;

use super::{Canvas, INK, PLOT, SIZE, field::Camera};

/// The distance between arrows, and the length of the longest, in pixels.
const APART: usize = 18;
const LONGEST: f64 = 26.0;

/// The greatest length of the strokes of an arrow's head, in pixels, and their angle to its shaft.
const HEAD: f64 = 5.0;
const HEAD_ANGLE: f64 = 0.45;

impl Canvas {
    /// Draws the arrows, and one of known speed under the picture.
    pub(super) fn arrows(&mut self, camera: &Camera, velocity: &dyn Fn([f64; 2]) -> [f64; 2]) {
        let inner = PLOT.offset(-(APART as i32) * 3 / 4);
        let pixels = inner
            .rows()
            .step_by(APART)
            .flat_map(|y| inner.columns().step_by(APART).map(move |x| Point::new(x, y)));
        // Where y is stretched, an arrow still points along its streamline.
        let to_screen = DVec2::new(1.0, -camera.scale[0] / camera.scale[1]);
        let arrows: Vec<_> =
            pixels.map(|pixel| (pixel, DVec2::from(velocity(camera.point(pixel))) * to_screen)).collect();
        let fastest = arrows.iter().map(|(_, velocity)| velocity.length()).fold(0.0, f64::max);
        if fastest == 0.0 {
            return;
        }
        for (middle, velocity) in arrows {
            self.arrow(middle, velocity * LONGEST / fastest);
        }
        let key = Point::new(PLOT.top_left.x + PLOT.size.width as i32 + 32, SIZE.height as i32 - 14);
        self.arrow(key, DVec2::X * LONGEST);
        self.label(&rounded(fastest), key.x + 20, key.y + 4, Alignment::Left);
    }

    fn arrow(&mut self, middle: Point, shaft: DVec2) {
        if shaft.length() < 1.0 {
            return;
        }
        let at = |offset: DVec2| middle + Point::new(offset.x.round() as i32, offset.y.round() as i32);
        let (tip, barb) = (shaft / 2.0, (0.4 * shaft).clamp_length_max(HEAD));
        for stroke in
            [shaft, barb.rotate(DVec2::from_angle(HEAD_ANGLE)), barb.rotate(DVec2::from_angle(-HEAD_ANGLE))]
        {
            self.line(at(tip - stroke), at(tip), INK, 1);
        }
    }
}
