//! A flat ground, across the last axis and half a cell under lattice node 0 (Winckelmans 2005 section 7).
//!
//! Images keep the flow from crossing it. The grid has some layers under it, which hold images while differences need
//! them and no vorticity otherwise.

use crate::{
    case::{setup::Setup, spec::Boundary},
    numerics::{
        arithmetic::real::Real,
        grid::{Field, GHOSTS},
    },
    solver::vic::{budget::CLEARANCE, flow::Flow},
};

pub(crate) const LAYERS_UNDER_GROUND: usize = CLEARANCE;

#[derive(Clone, Copy)]
pub(crate) struct Ground {
    pub height: f64,
    pub is_no_slip: bool,
}

impl Ground {
    pub fn new(setup: &Setup) -> Option<Self> {
        let face = setup.spec.ground()?;
        Some(Self { height: face.at, is_no_slip: face.kind == Boundary::Wall })
    }

    /// The sign with which the vorticity along the ground continues under it.
    ///
    /// The vorticity across the ground has the opposite sign, and so has the velocity along it.
    pub fn parity(&self) -> f64 {
        if self.is_no_slip { 1.0 } else { -1.0 }
    }

    /// Continues a velocity under the ground.
    pub fn mirror_velocity<T: Real, const D: usize>(&self, velocity: &mut Field<T, D>) {
        for_each_image(velocity, -self.parity(), mirror);
    }
}

impl<T: Real, const D: usize> Flow<T, D> {
    /// Runs `read` while the unknowns have their images under any ground.
    pub fn with_images(&mut self, read: impl FnOnce(&Self)) {
        self.for_each_image(mirror);
        read(self);
        self.for_each_image(|under, _, _| under.fill(T::zero()));
    }

    /// Moves what a deposit has spread under the ground to where the particles' images would have spread it.
    pub fn fold_images(&mut self) {
        self.for_each_image(|under, over, sign| {
            over.iter_mut().zip(&*under).for_each(|(over, under)| *over += *under * sign);
            under.fill(T::zero());
        });
    }

    fn for_each_image(&mut self, visit: fn(&mut [T], &mut [T], T)) {
        if let Some(ground) = &self.boundaries.ground {
            for_each_image(&mut self.vorticity, ground.parity(), visit);
            // No buoyancy diffuses through the ground.
            self.buoyancy_mut().into_iter().for_each(|buoyancy| for_each_image(buoyancy, 1.0, visit));
        }
    }
}

fn mirror<T: Real>(under: &mut [T], over: &mut [T], sign: T) {
    under.iter_mut().zip(over).for_each(|(under, over)| *under = *over * sign);
}

/// Visits each stored row under the ground with the row that it mirrors, and the sign of its component's image.
fn for_each_image<T: Real, const D: usize>(
    field: &mut Field<T, D>,
    parity: f64,
    visit: fn(&mut [T], &mut [T], T),
) {
    let width = field.width;
    field.for_each_patch(|_, grid, values| {
        if grid.axes[D - 1].beyond[0] > 0 {
            return;
        }
        let (pitch, layer) = (grid.extent(0), grid.layout(width).strides[D - 1]);
        let (under, over) = values[GHOSTS * layer..].split_at_mut(LAYERS_UNDER_GROUND * layer);
        for (under, over) in under.chunks_exact_mut(layer).rev().zip(over.chunks_exact_mut(layer)) {
            for (n, (under, over)) in
                under.chunks_exact_mut(pitch).zip(over.chunks_exact_mut(pitch)).enumerate()
            {
                let is_across = width > 1 && n % width == width - 1;
                visit(under, over, T::of(if is_across { -parity } else { parity }));
            }
        }
    });
}
