//! Particles that carry the vorticity through one step (Chatelain 2008 section 2.2).
//!
//! They are born on the nodes that have vorticity. In each stage they take their velocity and their Dω/Dt from the
//! grid, move, and deposit their vorticity on it. The last deposit is the remeshing, which ends their lives.
//!
//! A particle is stored as the node where it was born and its shift from there, in cells. That keeps slow motion
//! exact in f32 however large the grid, and keeps the particles in the grid's order with no sorting.
//!
//! They may also carry a [`scalar`]. A periodic box that is full of particles without one has a faster way, which is [`directional`].

mod advance;
mod carrier;
mod choice;
mod deposit;
pub(super) mod directional;
mod formation;
mod gather;
mod migration;
mod packet;
mod scalar;
mod seeds;
mod stencils;
#[cfg(test)]
mod tests;

use std::{array::from_fn, ops::Range, sync::Arc};

pub(crate) use self::carrier::Carrier;
use self::{
    advance::{Origin, Update},
    gather::Sources,
    migration::MigratedParticles,
    packet::{GROUP, Packets},
};
pub(super) use self::{
    choice::{Conditions, Transport},
    migration::message_len,
    packet::lane_numbers,
    seeds::Seeds,
};
use super::{
    flow::{Flow, Scratch, Unknowns},
    occupancy::Occupancy,
};
use crate::{
    case::settings::GridKernel,
    numerics::{
        arithmetic::real::{MAX_INDEX, Real},
        grid::{Field, Grid, IndexBox, LANES, Patches},
        stepping::runge_kutta::Stage,
    },
    solver::StepError,
};

/// Particles that are all in one patch.
struct PatchParticles<T, const D: usize> {
    /// The number of that patch. There is none if the grid has changed and left this rank without patches.
    home: Option<usize>,
    /// The particles that were born in the patch with this list's number, and where they are in [`Particles::strengths`].
    native: Packets<T, D>,
    strengths: Range<usize>,
    migrated: MigratedParticles<T, D>,
}

impl<T, const D: usize> PatchParticles<T, D> {
    fn new(home: usize) -> Self {
        Self {
            home: Some(home),
            native: Packets::default(),
            strengths: 0..0,
            migrated: MigratedParticles::default(),
        }
    }
}

/// Where the native particles of list `n` find their first vorticity. A list that a new grid has added has none.
fn birthplace<T: Real, const D: usize>(start: &Field<T, D>, n: usize) -> Origin<'_, T, D> {
    if n < start.patches.own.len() { Origin::Nodes(start.patch(n)) } else { Origin::Carried(&[]) }
}

pub(super) struct Particles<T, const D: usize> {
    /// The kernel for the transfers within a step.
    interpolation: GridKernel,
    /// The kernel for the last deposit of a step, whose error adds up from step to step.
    remeshing: GridKernel,
    lists: Vec<PatchParticles<T, D>>,
    /// The patches that the lists' homes refer to, from an advance to its migration.
    patches: Option<Arc<Patches<D>>>,
    /// The vorticity at the start of the step. Each stage adds to it, and a failed step goes back to it.
    start: Option<Field<T, D>>,
    /// The vorticity of the native particles by patch, packet and component, from an advance to its deposit.
    strengths: Vec<T>,
    /// Any scalar at the start of the step, and the memory for its next deposit.
    scalar_start: Option<Field<T, D>>,
    scalar_scratch: Scratch<T>,
}

impl<T: Real, const D: usize> Particles<T, D> {
    /// The bytes that a packet of [`LANES`] particles takes.
    pub const PACKET_BYTES: usize = size_of::<packet::Packet<T, D>>();

    pub fn new(interpolation: GridKernel, remeshing: GridKernel) -> Self {
        Self {
            interpolation,
            remeshing,
            lists: Vec::new(),
            patches: None,
            start: None,
            strengths: Vec::new(),
            scalar_start: None,
            scalar_scratch: Scratch::default(),
        }
    }

    /// Puts a particle on each of the seeds, to start a step.
    pub fn seed(&mut self, seeds: &Seeds<D>) {
        self.lists.resize_with(seeds.lists.len(), || PatchParticles::new(0));
        let mut end = 0;
        for (n, (list, seeds)) in self.lists.iter_mut().zip(&seeds.lists).enumerate() {
            list.native.reset(seeds);
            (list.home, list.strengths) = (Some(n), end..end + list.native.strength_count());
            (list.migrated, end) = (MigratedParticles::default(), list.strengths.end);
        }
    }

    /// Forgets the particles, and returns the unknowns from which their step started, if they have taken a stage.
    pub fn clear(&mut self) -> Option<Unknowns<T, D>> {
        (self.lists, self.strengths) = (Vec::new(), Vec::new());
        Some(Unknowns { vorticity: self.start.take()?, buoyancy: self.scalar_start.take() })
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
        rates.fill_ghosts();
        let vorticity = flow.vorticity.take();
        let unused = if stage.is_first { self.start.replace(vorticity) } else { Some(vorticity) };
        flow.scratch.give(unused.map(|mut field| field.release()).unwrap_or_default());
        // A patch may have shrunk since its particles were born.
        let needed = self.lists.iter().map(|list| list.strengths.end * LANES).fold(0, usize::max);
        self.strengths = flow.scratch.take(needed.max(flow.patches.stored(Grid::<D>::CURL)));
        self.patches = Some(flow.patches.clone());

        let (start, all) =
            (self.start.as_ref().expect("the first stage set it"), self.strengths.as_chunks_mut().0);
        for (n, PatchParticles { home, native, strengths, migrated }) in self.lists.iter_mut().enumerate() {
            let Some(home) = *home else {
                [native, &mut migrated.packets].into_iter().for_each(|list| list.summaries.clear());
                continue;
            };
            let sources = Sources::new([flow.velocity.patch(home), rates.patch(home)]);
            let update = |origin| Update::new(&sources, origin, stage, flow.boundaries.advection_velocity);
            update(birthplace(start, n)).run(self.interpolation, native, &mut all[strengths.clone()]);
            update(Origin::Carried(&migrated.initial)).run(
                self.interpolation,
                &mut migrated.packets,
                &mut migrated.strengths,
            );
        }
        flow.scratch.give(rates.release());
        Ok(flow.ranks().agree(self.occupied_cells())?.union_over(flow.ranks()))
    }

    fn packets(&self) -> impl Iterator<Item = &Packets<T, D>> {
        self.lists.iter().flat_map(|list| [&list.native, &list.migrated.packets])
    }

    fn summaries(&self) -> impl Iterator<Item = &packet::Summary<D>> {
        self.packets().flat_map(|packets| &packets.summaries)
    }

    /// Whether the cells of every packet pass a test that any part of a box passes if the box does.
    pub fn all_fit(&self, fits: &dyn Fn(IndexBox<D>) -> bool) -> bool {
        self.packets().all(|Packets { seeds, packets, summaries, .. }| {
            let mut groups = summaries.iter().zip(seeds.chunks(GROUP).zip(packets.chunks(GROUP)));
            groups.all(|(summary, (seeds, packets))| {
                fits(summary.cells)
                    || seeds.iter().zip(packets).all(|(seed, packet)| fits(packet.cells(seed)))
            })
        })
    }

    pub fn mark(&self, occupancy: &mut Occupancy<D>) {
        for (seed, packet) in self
            .packets()
            .flat_map(|list| list.seeds.iter().zip(&list.packets))
            .filter(|(seed, _)| seed.mask != 0)
        {
            occupancy.add(packet.cells(seed), seed.mask.count_ones() as usize);
        }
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
        for (n, seeds) in seeds.lists.iter().enumerate().filter(|_| self.start.is_none()) {
            visit_all(Origin::Nodes(start.patch(n)), seeds, &[]);
        }
        for (n, PatchParticles { native, migrated, .. }) in self.lists.iter().enumerate() {
            visit_all(birthplace(start, n), &native.seeds, &native.packets);
            visit_all(Origin::Carried(&migrated.initial), &migrated.packets.seeds, &migrated.packets.packets);
        }
    }
}
