//! The grid with its fields, and the Poisson equations on it.

use fearless_simd::{Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::{
    footprint::base,
    ground::{Ground, UNDER, each_image},
};
use crate::numerics::{
    arithmetic::real::{Real, Vector, level, load, store},
    grid::{
        GHOSTS, Grid,
        differences::{View, lanes_in, masked},
    },
    parallel::{blocks::Blocks, ranks::Ranks},
    poisson::{
        Poisson,
        dirichlet::{self, Dirichlet},
    },
};

/// How a block meets what is beyond its edges.
#[derive(Clone, Default)]
pub(super) struct Surroundings {
    /// In place of zero padding.
    pub dirichlet: Option<Dirichlet>,
    pub ground: Option<Ground>,
    pub ranks: Ranks,
}

impl Surroundings {
    pub fn blocks<const D: usize>(&self, whole: Grid<D>) -> Blocks<D> {
        Blocks::new(&self.ranks, whole, base(self.ground.is_some()))
    }
}

/// The fields are as named between steps. Within a stage, one that is no longer needed lends its memory.
///
/// Near an open edge, where differences reach off the grid, they hold finite numbers that mean nothing.
pub(super) struct Mesh<T, const D: usize> {
    pub blocks: Blocks<D>,
    /// From the particles' update to their scatter, their strengths.
    pub vorticity: Vec<T>,
    /// From [`Mesh::find_rates`] to the particles' update, Dω/Dt.
    pub stream: Vec<T>,
    /// During a Poisson solve, its spectrum.
    pub velocity: Vec<T>,
    /// Smagorinsky's, if the case has it.
    pub eddy_viscosity: Vec<T>,
    pub surroundings: Surroundings,
    /// Of the wind's boundary layer.
    pub time: f64,
    pub poisson: Option<Poisson<T, D>>,
}

impl<T: Real, const D: usize> Mesh<T, D> {
    /// `vorticity` is a field on `grid`.
    pub fn new(grid: Grid<D>, vorticity: Vec<T>, surroundings: Surroundings) -> Self {
        Self {
            blocks: surroundings.blocks(grid.whole()),
            vorticity,
            stream: Vec::new(),
            velocity: Vec::new(),
            eddy_viscosity: Vec::new(),
            surroundings,
            time: 0.0,
            poisson: None,
        }
    }

    /// This rank's block.
    pub fn grid(&self) -> &Grid<D> {
        &self.blocks.own
    }

    pub fn ranks(&self) -> &Ranks {
        &self.blocks.ranks
    }

    /// The vorticity, the stream function and the velocity.
    pub fn views(&self) -> [View<'_, T, D>; 3] {
        [(&self.vorticity, Grid::<D>::CURL), (&self.stream, Grid::<D>::CURL), (&self.velocity, D)]
            .map(|(field, width)| View::new(self.grid(), field, width))
    }

    /// Moves the vorticity into `store`, with its grid.
    pub fn set_aside(&mut self, store: &mut (Grid<D>, Vec<T>)) {
        store.0 = *self.grid();
        std::mem::swap(&mut store.1, &mut self.vorticity);
        resize(&mut self.vorticity, store.1.len());
    }

    /// Readies the fields for a Poisson solve.
    fn prepare(&mut self) {
        let Self {
            vorticity,
            blocks,
            stream,
            velocity,
            poisson,
            surroundings: Surroundings { dirichlet, ground, .. },
            ..
        } = self;
        let padded = dirichlet.is_none().then(|| {
            poisson.get_or_insert_with(|| Poisson::new(blocks, Grid::<D>::CURL, ground.map(|_| UNDER)))
        });
        resize(stream, vorticity.len());
        resize(velocity, padded.map_or(0, |poisson| poisson.work_len()).max(blocks.own.layout(D).len));
        blocks.fill(vorticity, Grid::<D>::CURL);
    }

    /// Solves ∇²ψ = -s into the first `components` of the stream function. s is the vorticity, or else those themselves.
    fn invert(&mut self, components: usize, of_vorticity: bool) {
        let Self {
            vorticity,
            stream,
            velocity: work,
            poisson,
            blocks,
            surroundings: Surroundings { dirichlet, ground, .. },
            ..
        } = self;
        if let Some(poisson) = poisson {
            for component in 0..components {
                // The divergence goes on under a ground as the vorticity along it does.
                let image = if component == 2 { 1.0 } else { -1.0 };
                let parity = ground.filter(|_| !of_vorticity).map_or(image, |ground| ground.parity());
                poisson.convolve(if of_vorticity { vorticity } else { stream }, component, parity, work);
                poisson.recover(work, stream, component);
            }
        } else if let Some(dirichlet) = dirichlet {
            if !of_vorticity {
                blocks.fill(stream, Grid::<D>::CURL);
            }
            let grid = &blocks.own;
            let (layout, field) =
                (grid.layout(Grid::<D>::CURL), if of_vorticity { &*vorticity } else { &*stream });
            let sources: Vec<_> = (0..components)
                .map(|c| dirichlet::scalar(grid, layout, &field[c * layout.pitch..]))
                .collect();
            for (c, solution) in dirichlet.solve(&blocks.ranks, &grid.axes, &sources).iter().enumerate() {
                dirichlet::store(solution, grid, layout, &mut stream[c * layout.pitch..]);
            }
        }
    }

    /// It leaves the velocity unknown.
    pub fn find_stream(&mut self) {
        self.prepare();
        self.invert(Grid::<D>::CURL, true);
        self.blocks.fill(&mut self.stream, Grid::<D>::CURL);
    }

    /// Finds the flow from the vorticity (Chatelain 2008 eq 6, through the stream function).
    pub fn solve(&mut self) {
        self.find_stream();
        let (grid, Self { stream, velocity, surroundings, .. }) = (*self.grid(), &mut *self);
        let stream = View::new(&grid, stream, Grid::<D>::CURL);
        grid.par_rows_mut(velocity, D)
            .for_each(|(start, row)| dispatch!(level(), simd => curl(simd, &grid, &stream, start, row)));
        if let Some(ground) = &surroundings.ground {
            each_image(&grid, velocity, D, -ground.parity(), |under, over, sign| *under = *over * sign);
        }
        self.slow_wind();
        self.blocks.fill(&mut self.velocity, D);
    }

    /// Takes the divergence out of the vorticity (Chatelain 2008 eq 11; Winckelmans 2005 section 3.2).
    ///
    /// Nodes without vorticity stay so: the correction has a faint tail that would make an open grid grow without end.
    pub fn project(&mut self) {
        if D == 2 {
            return;
        }
        self.prepare();
        self.show_images();
        let grid = *self.grid();
        let source = View::new(&grid, &self.vorticity, D);
        grid.par_rows_mut(&mut self.stream, D).for_each(
            |(start, row)| dispatch!(level(), simd => divergence(simd, &grid, &source, start, row)),
        );
        self.hide_images();
        self.invert(1, false);
        let Self { vorticity, stream: potential, blocks, .. } = self;
        blocks.fill(potential, D);
        let potential = View::new(&grid, potential, D);
        grid.par_rows_mut(vorticity, D).for_each(
            |(start, row)| dispatch!(level(), simd => add_gradient(simd, &grid, &potential, start, row)),
        );
    }
}

#[inline(always)]
fn curl<T: Real, S: Simd, const D: usize>(
    simd: S,
    grid: &Grid<D>,
    stream: &View<'_, T, D>,
    start: [usize; D],
    out: &mut [T],
) {
    let (row, pitch) = (stream.row(simd, start), stream.layout.pitch);
    for i in (0..grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
        for c in 0..D {
            store(row.curl(c, i), out, c * pitch + GHOSTS + i);
        }
    }
}

#[inline(always)]
fn divergence<T: Real, S: Simd, const D: usize>(
    simd: S,
    grid: &Grid<D>,
    field: &View<'_, T, D>,
    start: [usize; D],
    out: &mut [T],
) {
    let row = field.row(simd, start);
    for i in (0..grid.axes[0].len).step_by(Vector::<T, S>::LEN) {
        store(row.divergence(i), out, GHOSTS + i);
    }
}

#[inline(always)]
fn add_gradient<T: Real, S: Simd, const D: usize>(
    simd: S,
    grid: &Grid<D>,
    potential: &View<'_, T, D>,
    start: [usize; D],
    out: &mut [T],
) {
    let (row, pitch, nodes) = (potential.row(simd, start), potential.layout.pitch, 0..grid.axes[0].len);
    for i in nodes.clone().step_by(Vector::<T, S>::LEN) {
        let mut occupied = 0;
        for c in 0..D {
            occupied |= load::<S, Vector<T, S>>(simd, out, c * pitch + GHOSTS + i)
                .abs()
                .simd_gt(T::zero())
                .to_bitmask();
        }
        for c in 0..D {
            let change =
                masked::<T, S>(simd, occupied & lanes_in::<T, S>(&nodes, i), row.derivative(0, i, c));
            store(
                load::<S, Vector<T, S>>(simd, out, c * pitch + GHOSTS + i) + change,
                out,
                c * pitch + GHOSTS + i,
            );
        }
    }
}

/// A field of another size is made anew, so that the old and the new are never held together.
pub(super) fn resize<T: Real>(field: &mut Vec<T>, len: usize) {
    if field.len() != len {
        *field = Vec::new();
        *field = vec![T::zero(); len];
    }
}
