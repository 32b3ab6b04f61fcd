//! Solids in a picture, and the streamlines of a bounded flow.

use embedded_graphics::{pixelcolor::Gray8, prelude::*};
use glam::DVec3;
use wakelab::internal::{Corners, Solids};

use super::{Canvas, GREY, INK, PLOT, SIZE, field, palette_index, space};

/// The number of contour intervals over the range of the stream function.
const BANDS: f64 = 14.0;

impl Canvas {
    fn dots(&mut self, pixels: impl Iterator<Item = Point>, colour: Gray8) {
        let Ok(()) = self.draw_iter(pixels.map(|pixel| Pixel(pixel, colour)));
    }

    /// Draws contours of ψ, which is given both at any pixel and at the nodes. With `zebra`, every other band is shaded
    /// instead.
    ///
    /// One contour is at each wall's value of ψ. Beyond those values the contours are closer, to show weak
    /// recirculation.
    pub(super) fn streamlines(&mut self, stream: &dyn Fn(Point) -> f64, nodes: &[f64], zebra: bool) {
        let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
        let range = nodes.iter().fold(0.0, |most, value| (value - first).abs().max(most));
        let flux = (last - first).abs();
        let interval =
            if flux > 0.01 * range { flux / (BANDS * flux / range).round().max(1.0) } else { range / BANDS };
        let band = |pixel: Point| {
            let value = stream(pixel);
            let within = value.clamp(first.min(last), first.max(last));
            let beyond = (value - within) / interval;
            // A value within round-off of a wall's counts as being between the walls.
            let weak = if flux > 0.01 * range {
                2.5 * (beyond.abs() - 1e-9).max(0.0).sqrt().copysign(beyond)
            } else {
                beyond
            };
            (((within - first.min(last)) / interval).clamp(1e-9, (flux / interval - 1e-9).max(1e-9)) + weak)
                .floor()
        };
        let is_edge = |&pixel: &Point| {
            [Point::new(1, 0), Point::new(0, 1)].iter().any(|&step| band(pixel + step) != band(pixel))
        };
        let is_shaded =
            |pixel: Point| zebra && band(pixel).rem_euclid(2.0) == 1.0 && (pixel.x + pixel.y) % 2 == 0;
        if range > 0.0 {
            self.dots(PLOT.points().filter(|pixel| is_shaded(*pixel) || (!zebra && is_edge(pixel))), INK);
        }
    }

    /// Fills the bodies, the ground and what is outside a bounded domain.
    pub(super) fn solids(
        &mut self,
        camera: &field::Camera,
        solids: &Solids,
        ground: Option<f64>,
        periodic: [bool; 2],
    ) {
        let width = PLOT.size.width as usize;
        let mut is_solid = Vec::new();
        for y in PLOT.rows() {
            let height = camera.point(Point::new(0, y))[1];
            let crossings: Vec<Vec<f64>> =
                solids.outlines.iter().map(|outline| crossings(outline.as_chunks().0, height)).collect();
            is_solid.extend(PLOT.columns().map(|x| {
                let point = camera.point(Point::new(x, y));
                let is_beyond = |Corners { min, max }| {
                    (0..2).any(|a| !periodic[a] && !(min[a]..=max[a]).contains(&point[a]))
                };
                solids.bounds.is_some_and(is_beyond)
                    || ground.is_some_and(|ground| height < ground)
                    || crossings.iter().any(|row| row.iter().filter(|&&at| at < point[0]).count() % 2 == 1)
            }));
        }
        let is_edge = |n: usize| {
            [n.wrapping_sub(width), n.wrapping_sub(1), n + 1, n + width]
                .iter()
                .any(|&m| is_solid.get(m) == Some(&false) && (m % width).abs_diff(n % width) <= 1)
        };
        let filled = || PLOT.points().enumerate().filter(|&(n, _)| is_solid[n]);
        self.dots(filled().map(|(_, pixel)| pixel), GREY);
        self.dots(filled().filter(|&(n, _)| is_edge(n)).map(|(_, pixel)| pixel), INK);
    }

    /// Draws triangles, each given as nine coordinates, and returns the depth buffer.
    pub(super) fn bodies(&mut self, camera: &space::Camera, triangles: &[f64]) -> Vec<f64> {
        let mut depths = vec![f64::NEG_INFINITY; self.0.len()];
        for corners in triangles.chunks_exact(9) {
            let [a, b, c] = [0, 3, 6].map(|n| camera.project(DVec3::from_slice(&corners[n..])));
            let normal = (b - a).cross(c - a);
            let colour = palette_index(
                -0.95 + 0.45 * (normal.normalize() * normal.z.signum()).dot(space::LIGHT).max(0.0),
            )
            .luma();
            let (min, max) = (a.min(b).min(c).ceil().as_uvec3(), a.max(b).max(c).as_uvec3());
            for (x, y) in (min.y..=max.y.min(SIZE.height - 1))
                .flat_map(|y| (min.x..=max.x.min(SIZE.width - 1)).map(move |x| (x, y)))
            {
                let (point, n) = (DVec3::new(x.into(), y.into(), 0.0), (y * SIZE.width + x) as usize);
                let weights = DVec3::from(
                    [(b, c), (c, a), (a, b)].map(|(from, to)| (from - point).cross(to - point).z / normal.z),
                );
                let depth = weights.dot(DVec3::new(a.z, b.z, c.z));
                if weights.min_element() >= -1e-9 && depth > depths[n] {
                    (depths[n], self.0[n]) = (depth, colour);
                }
            }
        }
        depths
    }
}

/// The x at which an outline crosses a height.
fn crossings(corners: &[[f64; 2]], height: f64) -> Vec<f64> {
    let sides = corners
        .iter()
        .zip(corners.iter().cycle().skip(1))
        .filter(|(a, b)| (a[1] > height) != (b[1] > height));
    sides.map(|(a, b)| a[0] + (b[0] - a[0]) * (height - a[1]) / (b[1] - a[1])).collect()
}
