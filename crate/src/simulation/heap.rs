//! Shares a wasm module's memory among its simulations. An allocation that failed would stop the whole module.

use std::{
    arch::wasm32::memory_size,
    hint::black_box,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use super::{Estimate, Simulation};
use crate::{
    case::{setup::Setup, spec::Method},
    formats::text::byte_size,
    solver::Solver,
};

const PAGE_BYTES: f64 = 65536.0;

/// The part of the memory that solvers may claim. The rest is for cases, histories and output.
const CLAIMABLE: f64 = 7.0 / 8.0;

/// The part of the memory that must still be free after a large allocation, for the small ones that nothing counts.
const SPARE: f64 = 1.0 / 32.0;

/// A solver's arrays are modelled as these parts of its memory, to tell whether they fit in the gaps that others left.
const ARRAYS: [f64; 5] = [0.5, 0.25, 0.125, 0.0625, 0.0625];

static MAXIMUM: AtomicU64 = AtomicU64::new(1 << 32);
static CLAIMED: AtomicU64 = AtomicU64::new(0);

/// States the size that the module's memory can grow to, if that is under 4 GiB.
pub(crate) fn set_maximum(bytes: u64) {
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

/// The most bytes, up to `limit`, that a new solver may have.
pub(super) fn at_hand(limit: f64) -> f64 {
    allocatable(limit.min(unclaimed()))
}

/// Refuses `what` unless blocks of these sizes, which it needs for a moment, can be allocated.
pub(crate) fn admit(what: &str, sizes: &[f64]) -> Result<(), String> {
    if can_allocate(sizes) {
        return Ok(());
    }
    Err(format!("{what} needs {} of memory, which is more than is at hand", byte_size(sizes.iter().sum())))
}

/// The memory that is set aside for one simulation until it is dropped. A step may need more than is held between steps.
pub(super) struct Claim {
    bytes: u64,
    /// The claim never falls below this.
    least: f64,
    /// The bytes that the simulation needs besides its solver's, such as those of tracers.
    overhead: f64,
}

/// Sets memory aside for a new solver.
pub(super) fn claim(solver: &dyn Solver, setup: &Setup, overhead: f64) -> Claim {
    // The estimate for mesh-free particles puts one on every node, and most nodes never get one.
    let least = if setup.spec.method() == Method::Particles { 0.0 } else { Estimate::of(setup).memory };

    let mut claim = Claim { bytes: 0, least, overhead };
    claim.renew(solver);
    claim
}

impl Claim {
    fn renew(&mut self, solver: &dyn Solver) {
        let needed = solver.view().growing_memory().map_or(0.0, |needed| needed + self.overhead);
        self.resize(needed.max(self.least) as u64);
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

impl Simulation {
    /// Makes a change in which the solver may grow, as far as the other simulations leave room for.
    pub(crate) fn growing<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let needed = self.solver.view().growing_memory();
        if let Some(needed) = needed {
            let allowed =
                self.resources.memory.min(unclaimed() + self.claim.bytes as f64) - self.claim.overhead;
            // Larger arrays do not fit in the gaps that the old ones leave, so those count for nothing.
            self.solver_memory = allocatable(allowed.max(0.0)).max(needed);
        }
        let outcome = change(self);
        self.claim.renew(self.solver.as_ref());
        outcome
    }
}
