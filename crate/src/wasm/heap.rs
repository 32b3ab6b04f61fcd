//! Shares a wasm module's memory among its simulations. An allocation that failed would stop the whole module.

use std::{
    arch::wasm32::memory_size,
    hint::black_box,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use crate::{
    Case, Error, Simulation, Vortex,
    case::{CaseError, spec::Method},
    formats::text::byte_size,
    numerics::parallel::ranks::Ranks,
};

const PAGE_BYTES: f64 = 65536.0;

/// The fraction of the memory that solvers may claim. The rest is for cases, histories and output.
const CLAIMABLE: f64 = 7.0 / 8.0;

/// The fraction of the memory that must still be free after a large allocation, for the small ones that nothing counts.
const SPARE: f64 = 1.0 / 32.0;

/// A solver's arrays are modelled as these fractions of its memory, to tell whether they fit in the heap's gaps.
const ARRAYS: [f64; 5] = [0.5, 0.25, 0.125, 0.0625, 0.0625];

static MAXIMUM: AtomicU64 = AtomicU64::new(1 << 32);
static CLAIMED: AtomicU64 = AtomicU64::new(0);

/// States the size that the module's memory can grow to, if that is under 4 GiB.
pub(super) fn set_maximum(bytes: u64) {
    MAXIMUM.store(bytes, Relaxed);
}

fn maximum() -> f64 {
    MAXIMUM.load(Relaxed) as f64
}

fn unclaimed() -> f64 {
    (CLAIMABLE * maximum() - CLAIMED.load(Relaxed) as f64).max(0.0)
}

/// Whether the allocator can give blocks of these sizes together. They are never written, so they cost no real memory.
fn can_allocate(sizes: &[f64]) -> bool {
    let spare = SPARE * maximum();
    if sizes.iter().sum::<f64>() + spare <= maximum() - PAGE_BYTES * memory_size::<0>() as f64 {
        return true;
    }
    let reserve = |&size: &f64| {
        let mut block = Vec::<u8>::new();
        block.try_reserve_exact(size as usize).ok().map(|()| black_box(block))
    };
    sizes.iter().chain([&spare]).map(reserve).collect::<Option<Vec<_>>>().is_some()
}

/// The most bytes, up to `wanted`, that a solver could allocate now.
fn allocatable(wanted: f64) -> f64 {
    let mut tries =
        std::iter::successors(Some(wanted), |bytes| Some(0.95 * bytes).filter(|&less| less > 1e5));
    tries.find(|bytes| can_allocate(&ARRAYS.map(|part| part * bytes))).unwrap_or(0.0)
}

/// An allocation that the module has no room for.
#[derive(Debug, thiserror::Error)]
#[error("{what} needs {} of memory, which is more than is available", byte_size(*bytes))]
pub(super) struct NoRoom {
    what: String,
    bytes: f64,
}

/// Refuses `what` unless blocks of these sizes, which it needs for a moment, can be allocated.
pub(super) fn check_allocation(what: &str, sizes: &[f64]) -> Result<(), NoRoom> {
    if can_allocate(sizes) {
        Ok(())
    } else {
        Err(NoRoom { what: what.to_owned(), bytes: sizes.iter().sum() })
    }
}

/// The memory that is set aside for one simulation until this is dropped.
///
/// Whatever can make the simulation grow goes through its claim, which first lowers its memory limit to what the other
/// simulations leave.
pub(super) struct Claim {
    /// The memory limit that the caller gave.
    limit: f64,
    bytes: u64,
}

impl Claim {
    pub fn new(limit: u64) -> Self {
        Self { limit: limit as f64, bytes: 0 }
    }

    pub fn start(&mut self, case: &Case) -> Result<Simulation, CaseError> {
        let mut simulation = Simulation::start(case, self.room_for_new_solver() as u64, &Ranks::default())?;
        self.renew(&simulation);
        if !simulation.stages().is_empty() {
            simulation.resources.memory = self.room_for_new_solver();
            simulation.rehearse_stages()?;
        }
        Ok(simulation)
    }

    pub fn resume(&mut self, case: &Case, checkpoint: &[u8]) -> Result<Simulation, Error> {
        Simulation::resume(case, checkpoint, self.room_for_new_solver() as u64)
            .inspect(|resumed| self.renew(resumed))
    }

    pub fn step(&mut self, simulation: &mut Simulation) -> Result<(), Error> {
        // The next stage is built while the present one still holds its memory.
        simulation.resources.memory = if simulation.stage_is_over() {
            self.room_for_new_solver()
        } else {
            self.room_to_grow(simulation)
        };
        let outcome = simulation.step();
        self.renew(simulation);
        outcome
    }

    pub fn add_vortices(&mut self, simulation: &mut Simulation, vortices: &[Vortex]) -> Result<(), Error> {
        simulation.resources.memory = self.room_to_grow(simulation);
        let outcome = simulation.add_vortices(vortices);
        self.renew(simulation);
        outcome
    }

    fn room_for_new_solver(&self) -> f64 {
        allocatable(self.limit.min(unclaimed()))
    }

    /// The memory limit for a change to a simulation, which is never less than what it has.
    fn room_to_grow(&self, simulation: &Simulation) -> f64 {
        let Some(in_use) = simulation.solver.view().growing_memory() else { return self.limit };
        let allowed = self.limit.min(unclaimed() + self.bytes as f64) - simulation.case_memory;
        // Larger arrays do not fit in the gaps that the old ones leave, so those gaps count for nothing.
        (allocatable(allowed.max(0.0)).max(in_use) + simulation.case_memory).ceil()
    }

    /// Claims what the simulation needs now. A step may need more than is held between steps.
    fn renew(&mut self, simulation: &Simulation) {
        // The estimate for mesh-free particles puts one on every node, and most nodes never get one.
        let is_mesh_free = simulation.spec.method() == Method::Particles;
        let least = if is_mesh_free { 0.0 } else { simulation.stage_estimates()[0].memory };
        let in_use = simulation.solver.view().growing_memory();
        self.resize(in_use.map_or(least, |bytes| least.max(bytes + simulation.case_memory)) as u64);
    }

    fn resize(&mut self, bytes: u64) {
        CLAIMED.fetch_sub(self.bytes, Relaxed);
        CLAIMED.fetch_add(bytes, Relaxed);
        self.bytes = bytes;
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.resize(0);
    }
}
