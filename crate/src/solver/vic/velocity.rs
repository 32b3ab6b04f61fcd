//! From the vorticity to the velocity, and the projection that keeps the vorticity solenoidal.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fearless_simd::{Simd, dispatch, prelude::*};

use super::flow::{Flow, Scratch};
use crate::numerics::{
    arithmetic::real::{Real, Vector, level, load, prefetch, store, unrolled},
    grid::{
        Field, GHOSTS, Grid, Patches,
        differences::{View, lanes_in, masked},
    },
    poisson::{
        DenseSolver,
        multilevel::{Multilevel, Sum},
    },
};

/// The sign of the image of each component of the vorticity in a ground, which no flow may cross.
pub(super) const IMAGE_PARITIES: [f64; 3] = [-1.0, -1.0, 1.0];

pub(super) struct VelocitySolver<T, const D: usize> {
    /// An output solves for the pressure without changing the flow, and so must borrow this.
    dense: Mutex<Box<dyn DenseSolver<T, D>>>,
    /// The plan for the latest patches, if they are sparse.
    sparse: Option<Sum<T, D>>,
    /// The Poisson solver works in the memory of the velocity, which is out of date at that time.
    work: Scratch<T>,
}

impl<T: Real, const D: usize> VelocitySolver<T, D> {
    pub fn new(dense: Box<dyn DenseSolver<T, D>>) -> Self {
        Self { dense: Mutex::new(dense), sparse: None, work: Scratch::default() }
    }

    /// Finds the stream function and the velocity from the vorticity (Chatelain 2008 eq 6).
    pub fn solve(&mut self, flow: &mut Flow<T, D>) {
        flow.release_stream();
        self.complete(flow);
    }

    /// The same, but it keeps a stream function that has not been released.
    pub fn complete(&mut self, flow: &mut Flow<T, D>) {
        if flow.stream.is_unknown() {
            self.solve_stream(flow);
        }
        flow.velocity = Field::in_buffer(self.take_work(flow), &flow.patches, D);
        flow.velocity.for_each_patch(|n, grid, values| {
            let stream = flow.stream.patch(n);
            grid.for_each_strip(
                values,
                D,
                &|start, strip| dispatch!(level(), simd => curl(simd, &stream, start, strip)),
            );
        });
        if let Some(ground) = &flow.boundaries.ground {
            ground.mirror_velocity(&mut flow.velocity);
        }
        if let Some(wind) = &flow.boundaries.wind {
            wind.add_deficit(&mut flow.velocity, flow.time);
        }
        flow.velocity.fill_ghosts();
    }

    /// Finds the stream function alone, and leaves the velocity unknown.
    pub fn solve_stream(&mut self, flow: &mut Flow<T, D>) {
        let (mut work, mut stream) = self.prepare(flow);
        self.solve_poisson(Some(&flow.vorticity), &mut stream, &IMAGE_PARITIES[..Grid::<D>::CURL], &mut work);
        stream.fill_ghosts();
        flow.stream = stream;
        self.work.give(work);
    }

    /// Takes the divergence out of a 3-D vorticity (Chatelain 2008 eq 11; Winckelmans 2005 section 3.2).
    ///
    /// Nodes without vorticity stay so: the correction has a faint tail that would make an open grid grow without end.
    pub fn project(&mut self, flow: &mut Flow<T, D>) {
        if D == 2 {
            return;
        }
        let (mut work, mut potential) = self.prepare(flow);
        flow.with_images(|flow| {
            potential.compute_rows(&flow.vorticity, &|vorticity, start, row| {
                dispatch!(level(), simd => divergence(simd, vorticity, start, row));
            });
        });
        // The divergence continues under a ground as the vorticity along the ground does.
        let parity = flow.boundaries.ground.map_or(1.0, |ground| ground.parity());
        self.solve_poisson(None, &mut potential, &[parity], &mut work);
        potential.fill_ghosts();
        flow.vorticity.compute_rows(&potential, &|potential, start, row| {
            dispatch!(level(), simd => add_gradient(simd, potential, start, row));
        });
        flow.scratch.give(potential.release());
        self.work.give(work);
    }

    /// Replaces a source on the patches of a solved flow by its potential, which has no gradient through a ground.
    pub fn solve_scalar(&self, field: &mut Field<T, D>, flow: &Flow<T, D>) {
        let len = self.sparse.as_ref().map_or_else(|| self.dense().work_len(&flow.patches), Sum::work_len);
        self.solve_poisson(None, field, &[1.0], &mut vec![T::zero(); len]);
        field.fill_ghosts();
    }

    fn dense(&self) -> MutexGuard<'_, Box<dyn DenseSolver<T, D>>> {
        self.dense.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Releases the flow's velocity and stream function. Their memory is returned, as working space and as a solution.
    fn prepare(&mut self, flow: &mut Flow<T, D>) -> (Vec<T>, Field<T, D>) {
        flow.vorticity.fill_ghosts();
        flow.buoyancy_mut().into_iter().for_each(Field::fill_ghosts);
        flow.gaps.forget();
        flow.release_stream();
        (self.take_work(flow), flow.scratch.take_field(&flow.patches))
    }

    fn take_work(&mut self, flow: &mut Flow<T, D>) -> Vec<T> {
        self.work.give(flow.velocity.release());
        let len = self.plan(&flow.patches, flow.boundaries.multilevel());
        self.work.take(len.max(flow.patches.stored(D)))
    }

    /// Makes ready for these patches, and returns the length of the working space that they need.
    fn plan(&mut self, patches: &Arc<Patches<D>>, multilevel: Multilevel) -> usize {
        // An old plan is freed before the new one is made.
        self.sparse.take_if(|sum| !Arc::ptr_eq(&sum.patches, patches));
        if !patches.is_sparse() {
            return self.dense().work_len(patches);
        }
        beyond_plane_module!();
        self.dense().forget();
        self.sparse.get_or_insert_with(|| multilevel.plan_in_place(patches)).work_len()
    }

    fn solve_poisson(
        &self,
        source: Option<&Field<T, D>>,
        solution: &mut Field<T, D>,
        parities: &[f64],
        work: &mut [T],
    ) {
        match &self.sparse {
            Some(sum) => beyond_plane_module!(sum.solve(source, solution, parities, work)),
            None => self.dense().solve(source, solution, parities, work),
        }
    }
}

#[inline(always)]
fn curl<T: Real, S: Simd, const D: usize>(
    simd: S,
    stream: &View<'_, T, D>,
    start: [usize; D],
    out: &mut [T],
) {
    let (row, pitch) = (stream.row(simd, start), stream.layout.pitch);
    for i in stream.vectors::<S>(out.len()) {
        row.fetch_ahead(i);
        unrolled!(c in 0..D, {
            prefetch(simd, out, (c + 2 * D) * pitch + i, 1);
            store(row.curl(c, i), out, c * pitch + GHOSTS + i);
        });
    }
}

#[inline(always)]
fn divergence<T: Real, S: Simd, const D: usize>(
    simd: S,
    field: &View<'_, T, D>,
    start: [usize; D],
    out: &mut [T],
) {
    let row = field.row(simd, start);
    for i in (0..field.grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
        store(row.divergence(i), out, GHOSTS + i);
    }
}

/// Adds the gradient of the potential's first component to the nodes of `out` that are not zero.
#[inline(always)]
fn add_gradient<T: Real, S: Simd, const D: usize>(
    simd: S,
    potential: &View<'_, T, D>,
    start: [usize; D],
    out: &mut [T],
) {
    let (row, pitch) = (potential.row(simd, start), potential.layout.pitch);
    let nodes = 0..potential.grid.axes[0].len;
    for i in nodes.clone().step_by(Vector::<T, S>::LEN) {
        let mut occupied = 0;
        for c in 0..D {
            let omega: Vector<T, S> = load(simd, out, c * pitch + GHOSTS + i);
            occupied |= omega.abs().simd_gt(T::zero()).to_bitmask();
        }
        for c in 0..D {
            let omega: Vector<T, S> = load(simd, out, c * pitch + GHOSTS + i);
            let change =
                masked::<T, S>(simd, occupied & lanes_in::<T, S>(&nodes, i), row.derivative(0, i, c));
            store(omega + change, out, c * pitch + GHOSTS + i);
        }
    }
}
