//! The velocity that a 3-D grid of vorticity induces beyond its edge, by the direct sum of Biot and Savart.

use std::f64::consts::{PI, TAU};

use glam::DVec3;

use crate::numerics::{
    arithmetic::{ordering::sort_by_value, real::Real},
    grid::{Grid, differences::View},
};

/// Images on each side that are summed one by one. With the estimate of the rest, the error is about 1e-5.
const NEAR_IMAGES: i32 = 4;

/// Seen from beyond this many of its periods, a row of images is a line to 1e-6.
const NEAR_ROWS: i32 = 2;

/// For a grid with an open axis.
pub(crate) fn velocity<T: Real>(grid: &Grid<3>, vorticity: &[T], point: [f64; 3]) -> [f64; 3] {
    let mut periods: Vec<_> =
        (0..3).filter(|&a| grid.axes[a].periodic).map(|a| DVec3::AXES[a] * grid.axes[a].length()).collect();
    sort_by_value(&mut periods, |period| period.length());
    let (view, [x, ..]) = (View::new(grid, vorticity, 3), grid.axes);
    let row = |start: [usize; 3]| {
        let first = DVec3::from(std::array::from_fn(|a| point[a] - grid.axes[a].local_position(start[a])));
        let components = [0, 1, 2].map(|c| view.from(start, c));
        let strengths = (0..x.len).map(|i| (i, DVec3::from(components.map(|row| row[i].wide()))));
        let induced = strengths.filter(|(_, omega)| *omega != DVec3::ZERO).map(|(i, omega)| {
            let offset = periods.iter().fold(first - DVec3::X * (i as f64 * x.spacing), |offset, &period| {
                offset - period * (offset.dot(period) / period.length_squared()).round()
            });
            // A node induces nothing within its own cell.
            if offset.length() < 0.5 * x.spacing {
                DVec3::ZERO
            } else {
                omega.cross(kernel(offset, &periods))
            }
        });
        induced.sum::<DVec3>()
    };
    (grid.reduce_rows(&row, &|a, b| a + b) * grid.cell_volume() / (4.0 * PI)).to_array()
}

/// Σ r/|r|³ over the images, given the nearest and the periods in rising order.
fn kernel(r: DVec3, periods: &[DVec3]) -> DVec3 {
    match *periods {
        [] => point(r),
        [period] => row(r, period),
        [short, long, ..] => {
            // The rows that are not near are lines, and lines side by side have a closed form.
            let normal = short.cross(long).normalize();
            let [along, away] = [long.normalize(), normal].map(|axis| TAU * r.dot(axis) / long.length());
            let away = away.clamp(-50.0, 50.0);
            let lines = (long.normalize() * libm::sin(along) + normal * libm::sinh(away))
                * (TAU / (short.cross(long).length() * (libm::cosh(away) - libm::cos(along))));
            let excess = (-NEAR_ROWS..=NEAR_ROWS).map(|n| {
                let r = r + long * f64::from(n);
                let across = r.reject_from(short);
                row(r, short) - across * (2.0 / (short.length() * across.length_squared()))
            });
            lines + excess.sum::<DVec3>()
        }
    }
}

fn point(r: DVec3) -> DVec3 {
    r / r.length().powi(3)
}

/// Each tail of the row is its integral, with the first correction of Euler and Maclaurin.
fn row(r: DVec3, period: DVec3) -> DVec3 {
    let tail = |step: DVec3| {
        let (end, direction) = (r + step * (f64::from(NEAR_IMAGES) + 0.5), step.normalize());
        let (distance, along) = (end.length(), end.dot(direction));
        let integral =
            (direction + (end - along * direction) / (distance + along)) / (distance * step.length());
        integral + (step - end * (3.0 * end.dot(step) / distance.powi(2))) / (24.0 * distance.powi(3))
    };
    (-NEAR_IMAGES..=NEAR_IMAGES).map(|n| point(r + period * f64::from(n))).sum::<DVec3>()
        + tail(period)
        + tail(-period)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periodic_kernels_match_plain_sums() {
        let (short, long) = (DVec3::Y * 1.1, DVec3::X * 1.3);
        let plain_row = |r: DVec3| (-20_000..=20_000).map(|n| point(r + short * f64::from(n))).sum::<DVec3>();
        for r in [DVec3::new(0.3, -0.5, 0.1), DVec3::new(-0.6, 0.2, -2.5)] {
            assert!(kernel(r, &[short]).distance(plain_row(r)) < 3e-5 * plain_row(r).length());
            // The rows beyond 300 a side add up to a uniform sheet with a gap.
            let rows: DVec3 = (-300..=300).map(|n| row(r + long * f64::from(n), short)).sum();
            let plain = rows + DVec3::new(-r.x, 0.0, r.z) * (4.0 / (1.1 * 1.3 * 1.3 * 300.5));
            assert!(kernel(r, &[short, long]).distance(plain) < 3e-5 * plain.length());
        }
    }
}
