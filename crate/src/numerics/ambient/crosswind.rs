//! A wind whose speed changes with the height.

use std::sync::Arc;

use crate::numerics::filament::radial::piecewise_linear;

/// Rows of a rising height and a speed. The speed is linear between them, and constant beyond the first and the last.
#[derive(Clone)]
pub(crate) struct Crosswind(Arc<[[f64; 2]]>);

impl Crosswind {
    /// There is no wind without rows.
    pub fn new(rows: &[[f64; 2]]) -> Option<Self> {
        (!rows.is_empty()).then(|| Self(rows.into()))
    }

    pub fn speed(&self, height: f64) -> f64 {
        match *self.0 {
            [[lowest, _], .., [highest, _]] => piecewise_linear(&self.0, height.clamp(lowest, highest)),
            _ => self.0[0][1],
        }
    }

    /// The integral of the speed from the first row's height.
    pub fn integral(&self, height: f64) -> f64 {
        let (mut sum, mut last) = (0.0, self.0[0]);
        let below = self.0.iter().copied().take_while(|row| row[0] < height);
        for row in below.chain([[height, self.speed(height)]]) {
            sum += (row[0] - last[0]) * row[1].midpoint(last[1]);
            last = row;
        }
        sum
    }

    /// The difference between the greatest and the least speed in a range of heights.
    pub fn variation(&self, [low, high]: [f64; 2]) -> f64 {
        let speeds = || self.0.iter().map(|row| self.speed(row[0].clamp(low, high)));
        speeds().fold(f64::MIN, f64::max) - speeds().fold(f64::MAX, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_speed_is_linear_between_rows_and_constant_beyond_them() {
        let wind = Crosswind::new(&[[0.0, 1.0], [10.0, 3.0], [110.0, 4.0]]).unwrap();
        assert_eq!([-5.0, 5.0, 60.0, 200.0].map(|z| wind.speed(z)), [1.0, 2.0, 3.5, 4.0]);
        assert_eq!([-5.0, 10.0, 120.0].map(|z| wind.integral(z)), [-5.0, 20.0, 410.0]);
        assert_eq!(wind.variation([5.0, 60.0]), 1.5);
        assert_eq!(Crosswind::new(&[[7.0, 2.0]]).unwrap().speed(-3.0), 2.0);
    }
}
