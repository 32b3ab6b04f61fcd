//! The particles of a 2-D flow as dots, as in Kudela's figure 4: a dot is dark if it is stronger than the mean of its sign.

use embedded_graphics::{prelude::*, primitives::Rectangle, text::Alignment};
use wakelab::Particle;

use super::{Canvas, PLOT, field::Camera, palette_index};

/// The positions on the colour map of a weak and a strong particle.
const SHADES: [f64; 2] = [0.4, 0.85];

/// Dots are one pixel wide where there are more particles than this, and otherwise two.
const CROWD: usize = 40_000;

impl Canvas {
    pub(super) fn particles(&mut self, camera: &Camera, particles: &[Particle]) {
        self.shade(PLOT, |_| 0.0);
        let means = [false, true].map(|is_positive| {
            let strengths = particles.iter().map(|particle| particle.strength[2]);
            let alike = strengths.filter(|&strength| (strength > 0.0) == is_positive);
            alike.clone().sum::<f64>().abs() / alike.count() as f64
        });
        let size = Size::new_equal(if particles.len() > CROWD { 1 } else { 2 });
        // The strong ones go on top.
        for (is_strong, shade) in [false, true].into_iter().zip(SHADES) {
            for &Particle { position: [x, y, _], strength: [.., strength], .. } in particles {
                if (strength.abs() > means[usize::from(strength > 0.0)]) == is_strong {
                    let dot = Rectangle::new(camera.pixel([x, y]), size).intersection(&PLOT);
                    let Ok(()) = self.fill_solid(&dot, palette_index(shade.copysign(strength)));
                }
            }
        }
        self.particle_key();
    }

    fn particle_key(&mut self) {
        let ([weak, strong], left) = (SHADES, PLOT.top_left.x + PLOT.size.width as i32 + 20);
        self.label("circulation", left, 30, Alignment::Left);
        let entries = [("+ strong", strong), ("+ weak", weak), ("- weak", -weak), ("- strong", -strong)];
        for (top, (name, shade)) in (PLOT.top_left.y..).step_by(24).zip(entries) {
            self.shade(Rectangle::new(Point::new(left, top), Size::new_equal(12)), |_| shade);
            self.label(name, left + 20, top + 10, Alignment::Left);
        }
    }
}
