//! The part of an endless atmosphere that is on the grid.
//!
//! Stratification and a wind's shear make vorticity wherever the air moves, however far off. So they act only in a box,
//! which follows the strong vorticity. They fade in its margin, where the waves that leave are also absorbed.

use std::array::from_fn;

use super::flow::Flow;
use crate::{
    case::{
        spec::Spec,
        start::{AmbientBox, GridStart},
    },
    formats::container::{
        CheckpointError::{self, Damaged},
        Reader, Writer,
    },
    numerics::{
        arithmetic::real::{MAX_INDEX, Real},
        grid::{Grid, IndexBox},
    },
};

/// The rate of absorption at the edge of the box: in units of N, and of the rate at which the wind crosses the margin.
const ABSORPTION: [f64; 2] = [1.5, 4.0];

/// Vorticity is strong if it is above this multiple of N, which no wave reaches without breaking, and above this fraction
/// of the peak, which ambient eddies do not reach.
const STRONG: [f64; 2] = [2.0, 0.05];

#[derive(Clone, Copy)]
pub(crate) struct Atmosphere<const D: usize> {
    /// Its positions are in the lattice's frame.
    pub region: AmbientBox<D>,
    /// N.
    pub frequency: f64,
    /// The rate of absorption at the edge of the box. A box that is periodic along every axis has none.
    pub absorption: f64,
}

impl<const D: usize> Atmosphere<D> {
    /// There is none in air that makes no vorticity.
    pub fn new(spec: &Spec, start: &GridStart<D>) -> Option<Self> {
        let (region, frequency, wind) = (start.ambient()?, spec.buoyancy_frequency(), spec.crosswind());
        let margin = region.margins.as_flattened().iter().copied().fold(0.0, f64::max);
        let speed = wind.as_ref().map_or(0.0, |wind| wind.variation(region.bounds()[D - 1]));
        let absorption =
            if margin > 0.0 { ABSORPTION[0] * frequency + ABSORPTION[1] * speed / margin } else { 0.0 };
        (frequency > 0.0 || wind.is_some()).then_some(Self { region, frequency, absorption })
    }

    /// The lattice nodes in the box.
    pub fn nodes(&self, grid: &Grid<D>) -> IndexBox<D> {
        let (bounds, whole) = (self.region.bounds(), grid.index_box());
        IndexBox::from_ends(from_fn(|a| {
            let nodes = grid.axes[a].nodes_between(bounds[a][0], bounds[a][1]);
            if grid.axes[a].periodic { [whole.low[a], whole.high[a]] } else { [*nodes.start(), *nodes.end()] }
        }))
    }

    /// What is left of the stratification and the shear at a coordinate, and the rate of absorption there.
    pub fn fading(&self, axis: usize, x: f64) -> [f64; 2] {
        let square = self.region.depth(axis, x).powi(2);
        [(1.0 - square).powi(2), self.absorption * square]
    }

    pub fn save(&self, checkpoint: &mut Writer<'_>) {
        checkpoint.array(self.region.core.into_iter().flatten());
    }

    /// The box can only have grown, and no further than a grid can.
    pub fn restore(&mut self, checkpoint: &mut Reader<'_>, grid: &Grid<D>) -> Result<(), CheckpointError> {
        let saved: [[f64; 2]; D] = checkpoint.array()?.as_chunks().0.try_into().map_err(|_| Damaged)?;
        let is_grown = |a: usize| {
            let ([min, max], most) = (self.region.core[a], grid.axes[a].spacing * MAX_INDEX as f64);
            [min - saved[a][0], saved[a][1] - max].iter().all(|growth| (0.0..most).contains(growth))
        };
        (0..D).all(is_grown).then(|| self.region.core = saved).ok_or(Damaged)
    }
}

impl<T: Real, const D: usize> Flow<T, D> {
    /// The lattice nodes in the atmosphere's box.
    pub(super) fn atmosphere_nodes(&self) -> Option<IndexBox<D>> {
        self.atmosphere().map(|atmosphere| atmosphere.nodes(self.grid()))
    }

    /// Widens the core of the atmosphere's box to hold the strong vorticity, given its `peak`.
    pub(super) fn extend_atmosphere(&mut self, peak: f64) {
        let Some(mut atmosphere) = self.atmosphere().copied().filter(|air| air.region.has_margin()) else {
            return;
        };
        let threshold = (STRONG[0] * atmosphere.frequency).max(STRONG[1] * peak);
        let strong = self.support_where(&self.vorticity, &|_| (threshold, 0));
        for (a, axis) in
            self.grid().axes.iter().enumerate().filter(|(_, axis)| !(axis.periodic || strong.is_empty()))
        {
            let [min, max] = &mut atmosphere.region.core[a];
            (*min, *max) = (min.min(axis.position(strong.low[a])), max.max(axis.position(strong.high[a])));
        }
        self.boundaries.atmosphere = Some(atmosphere);
    }
}
