//! Particles that carry the vorticity through one step (Chatelain 2008 section 2.2).
//!
//! They are born on the nodes that have vorticity. In each stage they take their velocity and their Dω/Dt from the
//! grid, move, and deposit their vorticity on it. The last deposit is the remeshing, which ends their lives.
//!
//! A particle is stored as the node where it was born and its shift from there, in cells. That keeps slow motion
//! exact in f32 however large the grid, and keeps the particles in the grid's order with no sorting.

mod advance;
mod carrier;
mod deposit;
mod formation;
mod gather;
mod migration;
mod packet;
mod seeds;
mod stencils;
#[cfg(test)]
mod tests;

use std::array::from_fn;

pub(crate) use self::carrier::Carrier;
use self::{
    advance::{Origin, Update},
    gather::Sources,
    migration::MigratedParticles,
    packet::{Lanes, Packets},
};
pub(super) use self::{migration::message_len, packet::lane_numbers, seeds::Seeds};
use super::flow::Flow;
use crate::{
    case::settings::GridKernel,
    numerics::{
        arithmetic::real::{MAX_INDEX, Real},
        grid::{Field, Grid, IndexBox, LANES},
        stepping::runge_kutta::Stage,
    },
    solver::StepError,
};

/// The particles in one patch.
struct PatchParticles<T, const D: usize> {
    /// The particles that were born in this patch. Their strengths are in [`Particles::strengths`].
    native: Packets<T, D>,
    migrated: MigratedParticles<T, D>,
}

pub(super) struct Particles<T, const D: usize> {
    /// The kernel for the transfers within a step.
    interpolation: GridKernel,
    /// The kernel for the last deposit of a step, whose error adds up from step to step.
    remeshing: GridKernel,
    patches: Vec<PatchParticles<T, D>>,
    /// The vorticity at the start of the step. Each stage adds to it, and a failed step goes back to it.
    start: Option<Field<T, D>>,
    /// The vorticity of the native particles by patch, packet and component, from an advance to its deposit.
    strengths: Vec<T>,
}

impl<T: Real, const D: usize> Particles<T, D> {
    /// The bytes that a packet of [`LANES`] particles takes.
    pub const PACKET_BYTES: usize = size_of::<packet::Packet<T, D>>();

    pub fn new(interpolation: GridKernel, remeshing: GridKernel) -> Self {
        Self { interpolation, remeshing, patches: Vec::new(), start: None, strengths: Vec::new() }
    }

    /// Puts a particle on each of the seeds, to start a step.
    pub fn seed(&mut self, seeds: &Seeds<D>) {
        let empty = || PatchParticles { native: Packets::default(), migrated: MigratedParticles::default() };
        self.patches.resize_with(seeds.lists.len(), empty);
        for (patch, seeds) in self.patches.iter_mut().zip(&seeds.lists) {
            patch.native.reset(seeds);
            patch.migrated = MigratedParticles::default();
        }
    }

    /// Forgets the particles, and returns the vorticity from which their step started, if they have taken a stage.
    pub fn clear(&mut self) -> Option<Field<T, D>> {
        (self.patches, self.strengths) = (Vec::new(), Vec::new());
        self.start.take()
    }

    /// Takes one stage of dx/dt = u and dω/dt = `rates` (Chatelain 2008 eq 3 and 10).
    ///
    /// The particles then hold the vorticity, and the flow has none. This returns the cells that any rank's are in.
    pub fn advance(
        &mut self,
        stage: Stage,
        flow: &mut Flow<T, D>,
        mut rates: Field<T, D>,
    ) -> Result<IndexBox<D>, StepError> {
        let vorticity = flow.vorticity.take();
        let unused = if stage.is_first { self.start.replace(vorticity) } else { Some(vorticity) };
        flow.scratch.give(unused.map(|mut field| field.release()).unwrap_or_default());
        // A patch may have shrunk since its particles were born.
        let needed = self.patches.iter().map(|patch| patch.native.strength_count() * LANES).sum::<usize>();
        self.strengths = flow.scratch.take(needed.max(flow.patches.stored(Grid::<D>::CURL)));

        let (start, mut strengths) =
            (self.start.as_ref().expect("the first stage set it"), self.strengths.as_chunks_mut().0);
        for (n, PatchParticles { native, migrated }) in self.patches.iter_mut().enumerate() {
            let sources = Sources::new([flow.velocity.patch(n), rates.patch(n)]);
            let update = |origin| Update::new(&sources, origin, stage, flow.boundaries.advection_velocity);
            let own =
                strengths.split_off_mut(..native.strength_count()).expect("there is room for every packet");
            update(Origin::Nodes(start.patch(n))).run(self.interpolation, native, own);
            update(Origin::Carried(&migrated.initial)).run(
                self.interpolation,
                &mut migrated.packets,
                &mut migrated.strengths,
            );
        }
        flow.scratch.give(rates.release());
        Ok(flow.ranks().agree(self.occupied_cells())?.union_over(flow.ranks()))
    }

    fn summaries(&self) -> impl Iterator<Item = &packet::Summary<D>> {
        self.patches
            .iter()
            .flat_map(|patch| patch.native.summaries.iter().chain(&patch.migrated.packets.summaries))
    }

    fn occupied_cells(&self) -> Result<IndexBox<D>, StepError> {
        if !self.summaries().flat_map(|summary| summary.sums).all(|[_, magnitude]| magnitude.is_finite()) {
            return Err(StepError::ParticlesNotFinite);
        }
        let cells = self.summaries().fold(IndexBox::EMPTY, |cells, summary| cells.union(summary.cells));
        let limit = IndexBox { low: [0; D], high: [0; D] }.grown([MAX_INDEX as i64 / 2; D]);
        if limit.union(cells) == limit { Ok(cells) } else { Err(StepError::ParticlesTooFar) }
    }

    /// Visits each particle with its position in the lattice's frame and its vorticity, as it ended the last step.
    ///
    /// Before the first step, the particles are those that are about to be born on the `seeds`.
    pub fn for_each(&self, seeds: &Seeds<D>, flow: &Flow<T, D>, mut visit: impl FnMut([f64; D], [f64; 3])) {
        let (start, axes) = (self.start.as_ref().unwrap_or(&flow.vorticity), &flow.grid().axes);
        let mut visit_all =
            |origin: Origin<'_, T, D>, seeds: &[packet::Seed<D>], packets: &[packet::Packet<T, D>]| {
                for (n, seed) in seeds.iter().enumerate() {
                    let ((initial, pitch), packet) = (origin.initial(n, seed), packets.get(n));
                    for lane in (0..LANES).filter(|&lane| seed.has(lane)) {
                        let (node, mut omega) = (seed.node_of(lane), [0.0; 3]);
                        let shift = |a: usize| packet.map_or(0.0, |packet| packet.shift[a][lane].wide());
                        for (c, omega) in omega[..Grid::<D>::CURL].iter_mut().enumerate() {
                            let change = packet.map_or(0.0, |packet| packet.registers[1][c][lane].wide());
                            *omega = initial[c * pitch + lane].wide() + change;
                        }
                        visit(from_fn(|a| axes[a].position(node[a]) + shift(a) * axes[a].spacing), omega);
                    }
                }
            };
        for (n, seeds) in seeds.lists.iter().enumerate() {
            let Some(PatchParticles { native, migrated }) = self.patches.get(n) else {
                visit_all(Origin::Nodes(start.patch(n)), seeds, &[]);
                continue;
            };
            visit_all(Origin::Nodes(start.patch(n)), &native.seeds, &native.packets);
            visit_all(Origin::Carried(&migrated.initial), &migrated.packets.seeds, &migrated.packets.packets);
        }
    }
}

/// The native strengths of each patch in turn.
fn by_patch<'a, T, const D: usize>(mut strengths: &'a [T]) -> impl FnMut(&Packets<T, D>) -> &'a [Lanes<T>] {
    move |native| {
        let own =
            strengths.split_off(..native.strength_count() * LANES).expect("there is room for every packet");
        own.as_chunks().0
    }
}
