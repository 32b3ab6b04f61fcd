//! A picture of two surfaces of |ω|, an opaque one inside a translucent one, as in Chatelain 2008 figure 1.

use std::io;

use embedded_graphics::{prelude::*, text::Alignment};
use glam::{DVec3, IVec3};
use rayon::prelude::*;
use wakelab::{
    Simulation,
    internal::{ScalarField, rounded},
};

use super::{
    Canvas, PLOT, SIZE, palette_index,
    space::{Camera, LIGHT},
};

/// The side of a block, in cells. A ray skips the blocks that are empty.
const BLOCK: i32 = 4;

/// The longest step of a ray, in cells.
const STEP: f64 = 0.5;

/// The field that rays are traced through. Positions are in cells from the first node.
struct Scene<'a> {
    field: &'a ScalarField,
    size: IVec3,
    levels: [f64; 2],
    /// Whether each block has a value above the outer level.
    occupied: Vec<bool>,
}

pub fn write_png(
    out: &mut dyn io::Write,
    simulation: &Simulation,
    field: &ScalarField,
    levels: [f64; 2],
) -> io::Result<()> {
    let [min, max] = field.focus.map(DVec3::from);
    let (camera, mut canvas, scene) = (Camera::framing(min, max), Canvas::new(), Scene::new(field, levels));
    canvas.floor(&camera, min, max);
    let depths = canvas.bodies(&camera, &simulation.placed_solids().triangles);

    let (spacing, corner) = (DVec3::from(field.grid.spacing), camera.project(field.grid.origin.into()));
    let to_space = camera.projection.inverse();
    let direction = (to_space * DVec3::NEG_Z / spacing).normalize();
    canvas.0.par_chunks_exact_mut(SIZE.width as usize).enumerate().for_each(|(y, row)| {
        for (x, pixel) in row.iter_mut().enumerate() {
            let through = to_space * (DVec3::new(x as f64, y as f64, 0.0) - corner) / spacing;
            let facing = |gradient: DVec3| (camera.projection * (gradient / spacing)).normalize_or(DVec3::Z);
            // A body shows through the vorticity that coats it.
            if depths[y * SIZE.width as usize + x].is_finite() {
                continue;
            }
            if let Some(value) = scene.trace(through, direction, facing) {
                *pixel = palette_index(value).luma();
            }
        }
    });
    let legend = format!("|vorticity| = {} (blue) and {} (red)", rounded(levels[0]), rounded(levels[1]));
    canvas.label(
        &legend,
        PLOT.top_left.x + PLOT.size.width as i32,
        SIZE.height as i32 - 16,
        Alignment::Right,
    );
    canvas.finish(out, simulation.title(), simulation.time())
}

fn index(node: IVec3, size: IVec3) -> usize {
    ((node.z * size.y + node.y) * size.x + node.x) as usize
}

impl<'a> Scene<'a> {
    fn new(field: &'a ScalarField, levels: [f64; 2]) -> Self {
        let size = IVec3::from(field.grid.size.map(|len| len as i32));
        let blocks = size / BLOCK + 1;
        let mut occupied = vec![false; blocks.element_product() as usize];
        for (n, _) in (0..).zip(&field.values).filter(|(_, value)| f64::from(**value) > levels[0]) {
            let node = IVec3::new(n % size.x, n / size.x % size.y, n / size.x / size.y);
            for corner in (0..8).map(|bits| IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2)) {
                occupied[index((node - corner).max(IVec3::ZERO) / BLOCK, blocks)] = true;
            }
        }
        Self { field, size, levels, occupied }
    }

    /// Interpolates trilinearly.
    fn at(&self, point: DVec3) -> f64 {
        let node = point.as_ivec3().clamp(IVec3::ZERO, self.size - 2);
        let (fraction, [nx, ny, _]) = (point - node.as_dvec3(), self.field.grid.size);
        let values = &self.field.values[index(node, self.size)..];
        let mix = |low: f64, high: f64, part: f64| low + (high - low) * part;
        let row = |at: usize| mix(values[at].into(), values[at + 1].into(), fraction.x);
        let layer = |at: usize| mix(row(at), row(at + nx), fraction.y);
        mix(layer(0), layer(nx * ny), fraction.z)
    }

    /// The position on the colour map of what a ray meets, if anything. `facing` turns a gradient into the camera's
    /// axes.
    fn trace(&self, through: DVec3, direction: DVec3, facing: impl Fn(DVec3) -> DVec3) -> Option<f64> {
        let [near, far] =
            [DVec3::ZERO, (self.size - 1).as_dvec3()].map(|corner| (corner - through) / direction);
        let (start, end) = (near.min(far).max_element(), near.max(far).min_element());
        // The last sample must lie on the far face, or a vortex that the face cuts would look ragged.
        let steps = ((end - start) / STEP).ceil();
        let (step, mut previous, mut transmittance) = ((end - start) / steps, 0.0, 1.0);
        for n in 0..if steps > 0.0 { steps as u32 + 1 } else { 0 } {
            let along = start + f64::from(n) * step;
            let point = through + along * direction;
            let is_occupied = self.occupied[index(point.as_ivec3() / BLOCK, self.size / BLOCK + 1)];
            let value = if is_occupied || previous > self.levels[0] { self.at(point) } else { 0.0 };
            let normal = |level: f64| {
                let before = self.at(point - step * direction);
                let surface = point - step * direction * ((value - level) / (value - before)).clamp(0.0, 1.0);
                let gradient =
                    DVec3::AXES.map(|axis| self.at(surface - 0.7 * axis) - self.at(surface + 0.7 * axis));
                // Where the box cuts a vortex, the cut is flat.
                if n == 0 { DVec3::Z } else { facing(gradient.into()) }
            };
            if value > self.levels[1] {
                return Some(0.95 - 0.68 * normal(self.levels[1]).dot(LIGHT).max(0.0).powi(2));
            }
            if (value > self.levels[0]) != (previous > self.levels[0]) {
                transmittance *= 0.92 - 0.3 * (1.0 - normal(self.levels[0]).z.abs()).powi(2);
            }
            previous = value;
        }
        (transmittance < 1.0).then_some(0.8 * (transmittance - 1.0))
    }
}
