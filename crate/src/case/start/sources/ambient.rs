//! The vorticity that the atmosphere adds to a 3-D grid: its turbulence, and the sheet round a wake's buoyant oval.

use std::array::from_fn;

use glam::{DVec2, DVec3};

use super::{Bounds, Bulk, Canvas, Shape, volume_of};
use crate::{
    case::start::AmbientBox,
    error::Fault,
    numerics::{
        ambient::{Air, Eddies, Oval, STIFFNESS},
        grid::{Grid, differences::REACH},
        parallel::threads,
    },
};

/// The ambient eddies in a box. Their vector potential fades at its open sides, so the flow stays solenoidal.
pub(crate) struct Turbulence {
    pub eddies: Eddies,
    pub air: Air,
    pub region: AmbientBox<3>,
    /// The potential at the middle of the box, and the uniform stream that the grid is given in place of that there.
    ///
    /// Both are left out of the potential. Fading them would make a strong return flow round the box.
    pub middle: DVec3,
    pub offset: DVec3,
    pub stream: DVec3,
    /// The vorticity of the smallest eddies.
    pub peak: f64,
}

impl Shape<3> for Turbulence {
    fn bounds(&self, _: f64) -> Bounds<3> {
        self.region.bounds()
    }

    fn default_spacing(&self) -> f64 {
        f64::INFINITY
    }

    fn bulk(&self, _: f64) -> Bulk {
        Bulk { peak: self.peak, volume: volume_of(self.region.bounds()), width: f64::INFINITY }
    }

    /// The curls are the solver's own differences, so it finds no divergence.
    fn paint(&self, canvas: &mut Canvas<3>) -> Result<(), Fault> {
        let grid = canvas.grid;
        if canvas.values.is_empty() {
            return Ok(());
        }
        let places: [Vec<f64>; 3] = grid.axes.map(|axis| {
            let rim = 2 * REACH as i64;
            (axis.first - rim..axis.nodes().end + rim).map(|node| axis.position(node)).collect()
        });
        let shape = places.each_ref().map(Vec::len);
        let mut potential = vec![DVec3::ZERO; shape.iter().product()];
        threads::for_each_chunk(&mut potential, shape[0] * shape[1], 1, &|k, layer| {
            self.fill(&places, k, layer)
        });
        let (velocity, shape) = curl(potential, shape, &grid);
        let vorticity = curl(velocity, shape, &grid).0;
        canvas
            .values
            .iter_mut()
            .zip(vorticity.iter().flat_map(DVec3::to_array))
            .for_each(|(sum, omega)| *sum += omega);
        Ok(())
    }
}

impl Turbulence {
    /// Writes the faded potential on layer `k` of the points with these coordinates.
    fn fill(&self, [xs, ys, zs]: &[Vec<f64>; 3], k: usize, layer: &mut [DVec3]) {
        let (z, drift) = (zs[k], self.air.drift);
        let shifted = |places: &[f64], a: usize| -> Vec<_> { places.iter().map(|x| x - drift[a]).collect() };
        self.eddies.add_potential([&shifted(xs, 0), &shifted(ys, 1)], z - drift[2], layer);
        for (n, potential) in layer.iter_mut().enumerate() {
            let point = DVec3::new(xs[n % xs.len()], ys[n / xs.len()], z);
            let (offset, stream) = (point - self.middle, self.stream);
            // This is a potential of the stream that does not depend on x.
            let uniform = DVec3::new(stream.y * offset.z - stream.z * offset.y, -stream.x * offset.z, 0.0);
            *potential = (*potential - self.offset - uniform) * self.region.presence(point.into());
        }
    }
}

/// The curl of a field of this `shape`, x fastest, and its own shape, which is smaller by the reach of a difference.
fn curl(field: Vec<DVec3>, shape: [usize; 3], grid: &Grid<3>) -> (Vec<DVec3>, [usize; 3]) {
    let (inner, strides) = (shape.map(|len| len - 2 * REACH), [1, shape[0], shape[0] * shape[1]]);
    let arms: [_; 3] = from_fn(|a| DVec3::AXES[a] / (12.0 * grid.axes[a].spacing));
    let mut curl = vec![DVec3::ZERO; inner.iter().product()];
    threads::for_each_chunk(&mut curl, inner[0], 8, &|row, values| {
        let start = REACH + (row % inner[1] + REACH) * strides[1] + (row / inner[1] + REACH) * strides[2];
        for (at, value) in (start..).zip(values) {
            for (arm, stride) in arms.iter().zip(strides) {
                let across = |n: usize| field[at + n * stride] - field[at - n * stride];
                *value += arm.cross(8.0 * across(1) - across(2));
            }
        }
    });
    (curl, inner)
}

/// The baroclinic vorticity that lifts an oval at the speed `rise`.
pub(crate) struct OvalSheet {
    pub oval: Oval,
    pub rise: f64,
    pub period: [f64; 2],
}

impl Shape<3> for OvalSheet {
    fn bounds(&self, _: f64) -> Bounds<3> {
        let [y, z] = self.oval.bounds();
        [self.period, y, z]
    }

    fn default_spacing(&self) -> f64 {
        f64::INFINITY
    }

    fn bulk(&self, _: f64) -> Bulk {
        Bulk { peak: 0.0, volume: 0.0, width: f64::INFINITY }
    }

    fn paint(&self, canvas: &mut Canvas<3>) -> Result<(), Fault> {
        if !canvas.values.is_empty() {
            canvas.each_row(self.bounds(0.0), |[_, y, z], row| {
                let omega = self.rise / STIFFNESS * self.oval.interior(DVec2::new(y, z))[1];
                row.iter_mut().step_by(3).for_each(|sum| *sum += omega);
            });
        }
        Ok(())
    }
}
