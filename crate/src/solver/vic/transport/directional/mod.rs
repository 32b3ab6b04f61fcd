//! Transport in a periodic 3-D box with a particle on every node, by remeshing along one axis at a time.
//!
//! A transfer then takes 6 nodes along each axis in place of 216 (Magni and Cottet, J. Comput. Phys. 231, 2012). They
//! split the time step by direction, which is of second order. Here the particles take whole Runge-Kutta stages, and it
//! is their map that is factored, as in cascade interpolation (Purser and Leslie, Mon. Wea. Rev. 119, 1991): remeshing
//! along x hands the shifts along y and z to the nodes, which then move along y, and so on. So the step keeps its order.
//!
//! Only the last pass leaves a particle's layer across z. So one layer at a time is sampled, advanced and deposited while
//! it is in the cache.

mod layers;
mod line;
mod sheet;
#[cfg(test)]
mod tests;
mod transpose;

use std::array::from_fn;

pub(crate) use self::layers::reach;
use self::{
    layers::{Layers, Window, born_in},
    line::{Node, Nodes},
    sheet::{STATE, Sheet, Work},
};
use crate::{
    case::settings::GridKernel,
    numerics::{
        arithmetic::real::Real,
        grid::{Field, Grid, LANES},
        parallel::threads::for_each,
        stepping::runge_kutta::Stage,
    },
    solver::vic::flow::Flow,
};

/// A strength below this fraction of the peak vorticity is dropped.
const NEGLIGIBLE: f64 = 1e-18;

/// There is at most one working [`Sheet`] for this many layers, which bounds their memory.
const LAYERS_PER_SHEET: usize = 6;

/// Each rank copies whole layers round its own. That is worthwhile if it has the first of these numbers of layers, or
/// else the second and they have at most [`SMALL_LAYER`] nodes.
const MIN_LAYERS: [f64; 2] = [32.0, 4.0];
const SMALL_LAYER: f64 = 65536.0;

/// Whether a grid of this shape can be shared among so many ranks.
pub(crate) fn suits<const D: usize>(shape: [f64; D], periodic: [bool; D], ranks: usize) -> bool {
    let least = MIN_LAYERS[usize::from(shape[0] * shape[1] <= SMALL_LAYER)];
    D == 3 && periodic == [true; D] && (ranks == 1 || shape[D - 1] >= least * ranks as f64)
}

pub(super) struct Directional<T, const D: usize> {
    /// The kernel within a step, and that of its last deposit.
    interpolation: GridKernel,
    remeshing: GridKernel,
    /// This rank's particles: by layer, by strip along y, and by x.
    particles: Nodes<T, STATE>,
    sheets: Vec<Sheet<T>>,
    /// The vorticity at the start of the step, to which a failed step goes back.
    start: Option<Field<T, D>>,
    /// On several ranks: that vorticity in this rank's layers, and bounds on the shifts along z and on their registers.
    own_start: Option<(Vec<T>, Layers<D>)>,
    bounds: [[f64; 2]; 2],
}

impl<T: Real, const D: usize> Directional<T, D> {
    pub fn new(interpolation: GridKernel, remeshing: GridKernel, flow: &Flow<T, D>) -> Self {
        let (shape, ranks) = (from_fn(|a| flow.grid().axes[a % D].len), flow.ranks());
        let layers = born_in(shape[2], ranks.count(), ranks.rank()).len();
        let sheets = rayon::current_num_threads().min(layers.div_ceil(LAYERS_PER_SHEET));
        Self {
            interpolation,
            remeshing,
            particles: Nodes::zeros(layers * layer_len(flow.grid())),
            sheets: (0..sheets).map(|_| Sheet::new(shape)).collect(),
            start: None,
            own_start: None,
            bounds: [[0.0; 2]; 2],
        }
    }

    /// The vorticity from which the step started, if it has taken a stage.
    pub fn into_start(self) -> Option<Field<T, D>> {
        self.start
    }

    /// Takes a stage, and gives the flow the vorticity that it leads to. `peak` is the scale of the vorticity.
    pub fn carry(&mut self, stage: Stage, flow: &mut Flow<T, D>, mut rates: Field<T, D>, peak: f64) {
        let vorticity = flow.vorticity.take();
        let unused = if stage.is_first { self.start.replace(vorticity) } else { Some(vorticity) };
        flow.scratch.give(unused.map(|mut field| field.release()).unwrap_or_default());
        let (mut vorticity, start) =
            (flow.scratch.take_field(&flow.patches), self.start.take().expect("the first stage set it"));
        vorticity.clear();

        let (axes, whole) = (flow.grid().axes, Layers::whole(flow.grid()));
        let work = Work {
            stage,
            kernels: [self.interpolation, if stage.is_last { self.remeshing } else { self.interpolation }],
            sources: [&flow.velocity, &rates].map(|field| (field.storage(), whole)),
            start: (start.storage(), whole),
            offsets: from_fn(|c| T::of(if c < D { flow.boundaries.advection_velocity[c] } else { 0.0 })),
            scales: from_fn(|c| T::of(stage.dt / if c < D { axes[c].spacing } else { 1.0 })),
            negligible: T::of(NEGLIGIBLE * peak),
        };
        if flow.patches.is_single() {
            self.run(&work, 0, (vorticity.storage_mut(), whole), flow.grid());
        } else {
            self.run_in_windows(work, flow, [&start, &rates], &mut vorticity);
        }
        (self.start, flow.vorticity, flow.time) = (Some(start), vorticity, stage.time);
        // This memory becomes the stream function, in which what overhangs a row would grow from stage to stage.
        if !axes[0].len.is_multiple_of(LANES) {
            rates.clear();
        }
        flow.scratch.give(rates.release());
    }

    /// Copies the layers that this rank's particles can read, runs the stage on those, and adds its deposit to the patches.
    fn run_in_windows(
        &mut self,
        work: Work<'_, T, D>,
        flow: &Flow<T, D>,
        [start, rates]: [&Field<T, D>; 2],
        vorticity: &mut Field<T, D>,
    ) {
        let (stage, ranks) = (work.stage, flow.ranks());
        let inputs = Window::new(&flow.patches, if stage.is_first { [0; 2] } else { reach(self.bounds[0]) });
        let own_start = self
            .own_start
            .take()
            .filter(|_| !stage.is_first)
            .unwrap_or_else(|| (inputs.copy_of(start), inputs.layers));
        let sources = [&flow.velocity, rates].map(|field| inputs.copy_of(field));

        let changes = flow
            .velocity
            .range_of(D - 1)
            .map(|speed| (speed + work.offsets[2].wide()) * work.scales[2].wide());
        let registers = if stage.is_first { [0.0; 2] } else { self.bounds[1] };
        let scaled = |[low, high]: [f64; 2], factor: f64| {
            if factor < 0.0 { [high, low] } else { [low, high] }.map(|end| end * factor)
        };
        self.bounds = [stage.weights.offset, stage.weights.register]
            .map(|[a, b]| from_fn(|n| scaled(registers, a)[n] + scaled(changes, b)[n]));

        let outputs = Window::new(&flow.patches, reach(self.bounds[0]));
        let (mut deposit, first) =
            (outputs.zeros(), born_in(flow.grid().axes[D - 1].len, ranks.count(), ranks.rank()).start);
        let work = Work {
            sources: sources.each_ref().map(|values| (&values[..], inputs.layers)),
            start: (&own_start.0, own_start.1),
            ..work
        };
        self.run(&work, first, (&mut deposit, outputs.layers), flow.grid());
        outputs.add_to(&deposit, vorticity);
        self.own_start = Some(own_start);
    }

    /// Takes the layers from `first` on through the stage, and adds them to a `target`.
    ///
    /// Threads take a layer each, and then a band of rows each. A node gets the layers in their order on any threads.
    fn run(
        &mut self,
        work: &Work<'_, T, D>,
        first: usize,
        (target, layers): (&mut [T], Layers<D>),
        grid: &Grid<D>,
    ) {
        let ([row, layer], height) = ([1, D - 1].map(|a| layers.layout.strides[a]), grid.axes[1].len);
        let band_rows = height.div_ceil(rayon::current_num_threads());
        let mut bands: Vec<Vec<&mut [T]>> =
            (0..height.div_ceil(band_rows)).map(|_| Vec::with_capacity(layers.count)).collect();
        for stored in target[layers.row(0)..].chunks_mut(layer).take(layers.count) {
            bands
                .iter_mut()
                .zip(stored[..height * row].chunks_mut(band_rows * row))
                .for_each(|(band, rows)| band.push(rows));
        }
        let (len, batch) = (layer_len(grid), self.sheets.len());
        for (first, particles) in (first..).step_by(batch).zip(self.particles.chunks_mut(batch * len)) {
            let mut tasks: Vec<(&mut Sheet<T>, &mut [Node<T, STATE>])> =
                self.sheets.iter_mut().zip(particles.chunks_exact_mut(len)).collect();
            for_each(&mut tasks, 1, &|n, (sheet, particles)| sheet.advance(work, first + n, particles));
            for_each(&mut bands, 1, &|n, band| {
                tasks
                    .iter()
                    .for_each(|(sheet, _)| sheet.deposit(work.kernels[1], &layers, n * band_rows, band))
            });
        }
    }

    /// Visits each particle of a single rank with its position in the lattice's frame and its vorticity, as it ended the
    /// last step.
    pub fn for_each(&self, mut visit: impl FnMut([f64; D], [f64; 3])) {
        let Some(start) =
            self.start.as_ref().filter(|start| start.patches.is_single()).map(|start| start.patch(0))
        else {
            return;
        };
        let (grid, particles) = (&start.grid, &*self.particles);
        for mut node in (0..grid.rows()).map(|row| grid.row_start(row)) {
            let strip = node[D - 1] * layer_len(grid) + node[1] / LANES * grid.axes[0].len;
            for (i, particle) in particles[strip..][..grid.axes[0].len].iter().enumerate() {
                node[0] = i;
                let value = |c: usize| particle[c][node[1] % LANES].wide();
                let position =
                    from_fn(|a| grid.axes[a].local_position(node[a]) + value(a) * grid.axes[a].spacing);
                visit(position, from_fn(|c| start.from(node, c)[0].wide() + value(6 + c)));
            }
        }
    }
}

/// The number of nodes that hold the particles of a layer.
fn layer_len<const D: usize>(grid: &Grid<D>) -> usize {
    grid.axes[1].len.div_ceil(LANES) * grid.axes[0].len
}
