//! The particles that were born in one layer across z, through one stage.

use fearless_simd::{Simd, dispatch, prelude::*};

use super::{
    layers::Layers,
    line::{Node, Nodes, for_each_tap, interpolate, remesh, with_kernel},
    transpose::{Blocks, transpose},
};
use crate::{
    case::settings::GridKernel,
    numerics::{
        arithmetic::real::{Real, Vector, level, load, prefetch, store},
        grid::{
            LANES,
            kernel::{Kernel, M4, M6, Table},
        },
        stepping::runge_kutta::Stage,
    },
};

/// A particle's shift in cells, and the Runge-Kutta registers of that and of its vorticity.
pub(super) const STATE: usize = 9;

/// A field of three components, and where its layers are.
pub(super) type Source<'a, T, const D: usize> = (&'a [T], Layers<D>);

/// What a stage is, and what it reads.
pub(super) struct Work<'a, T, const D: usize> {
    pub stage: Stage,
    /// The kernels of the interpolation and of the deposit.
    pub kernels: [GridKernel; 2],
    /// The velocity and Dω/Dt.
    pub sources: [Source<'a, T, D>; 2],
    /// The vorticity at the start of the step.
    pub start: Source<'a, T, D>,
    /// For each component of the velocity and then of Dω/Dt: a constant to add, and the factor to its change in a step.
    pub offsets: [T; 6],
    pub scales: [T; 6],
    /// A strength below this is dropped, before it can decay into the numbers that a processor is slow at.
    pub negligible: T,
}

/// Working space for one layer.
///
/// Particles are stored in strips of lines along x that are neighbours along y. Once they are remeshed along x they are
/// in strips of lines along y that are neighbours along x, as the nodes of a field are.
pub(super) struct Sheet<T> {
    /// The nodes along x, y and z.
    shape: [usize; 3],
    /// The layer that it holds.
    layer: usize,
    /// By strip along x and then by y: the samples on their way to the particles, or the particles on their way to the grid.
    plane: Nodes<T, 6>,
    /// In the same order, the shifts along y and z after remeshing along x.
    shifts: Nodes<T, 2>,
    lines: [Nodes<T, 6>; 2],
}

fn flat<T, const N: usize>(nodes: &[Node<T, N>]) -> &[T] {
    nodes.as_flattened().as_flattened()
}

fn flat_mut<T, const N: usize>(nodes: &mut [Node<T, N>]) -> &mut [T] {
    nodes.as_flattened_mut().as_flattened_mut()
}

/// Repeats the last of `len` nodes up to a whole block, so that the spare lanes of a transposition move as it does.
fn pad<T: Copy>(nodes: &mut [Node<T, 6>], len: usize) {
    let last = nodes[len - 1];
    nodes[len..len.next_multiple_of(LANES)].fill(last);
}

impl<T: Real> Sheet<T> {
    pub fn new(shape @ [x, y, _]: [usize; 3]) -> Self {
        let (area, longest) =
            (x.div_ceil(LANES) * y.next_multiple_of(LANES), x.max(y).next_multiple_of(LANES));
        Self {
            shape,
            layer: 0,
            plane: Nodes::zeros(area),
            shifts: Nodes::zeros(area),
            lines: [Nodes::zeros(longest), Nodes::zeros(longest)],
        }
    }

    /// The number of strips along x, and the nodes that each has in [`Self::plane`].
    fn strips(&self) -> [usize; 2] {
        [self.shape[0].div_ceil(LANES), self.shape[1].next_multiple_of(LANES)]
    }

    /// Takes the `particles` of a layer through a stage, and remeshes them along x and y.
    pub fn advance<const D: usize>(
        &mut self,
        work: &Work<'_, T, D>,
        layer: usize,
        particles: &mut [Node<T, STATE>],
    ) {
        self.layer = layer;
        if !work.stage.is_first {
            self.sample_along_z_and_y(work, particles);
        }
        let ([x, y, _], [strips, height]) = (self.shape, self.strips());
        let (in_line, in_plane) = (Blocks::of_nodes(6, LANES), Blocks::of_nodes(6, height));
        let [samples, spare] = &mut self.lines;
        for (first, particles) in (0..y).step_by(LANES).zip(particles.chunks_exact_mut(x)) {
            let read = |(values, layers): Source<'_, T, D>, line: &mut [T]| {
                let (strides, at) = (
                    layers.layout.strides,
                    layers.row(first) + layers.stored(layer) * layers.layout.strides[D - 1],
                );
                let rows = Blocks {
                    block: LANES,
                    row: strides[1],
                    component: layers.layout.pitch,
                    rows: LANES.min(y - first),
                };
                transpose([strips, 3], (&values[at..], rows), (line, in_line));
            };
            if work.stage.is_first {
                (0..2).for_each(|f| read(work.sources[f], &mut flat_mut(samples)[3 * f * LANES..]));
            } else {
                transpose([strips, 6], (flat(&self.plane[first..]), in_plane), (flat_mut(spare), in_line));
                interpolate(work.kernels[0], spare, particles, samples);
            }
            read(work.start, flat_mut(spare));
            dispatch!(level(), simd => work.update(simd, particles, spare, samples));
            remesh::<T, 2, 6, 6>(work.kernels[1], &samples[..x], spare);
            pad(spare, x);
            // The spare lanes are deposited beyond the end of a row, where a field must stay zero.
            spare[x..strips * LANES].iter_mut().for_each(|node| node[2..].fill([T::zero(); LANES]));
            transpose([strips, 5], (flat(spare), in_line), (flat_mut(&mut self.plane[first..]), in_plane));
        }
        for strip in self.plane.chunks_exact_mut(height) {
            remesh::<T, 1, 5, 6>(work.kernels[1], &strip[..y], spare);
            strip
                .iter_mut()
                .zip(&spare[..y])
                .for_each(|(node, remeshed)| node[..4].copy_from_slice(&remeshed[..4]));
        }
    }

    /// Interpolates the sources where the particles will be once they are remeshed along x.
    ///
    /// This is the transpose of the deposit, so it first finds the shifts that the deposit had along y and z.
    fn sample_along_z_and_y<const D: usize>(&mut self, work: &Work<'_, T, D>, particles: &[Node<T, STATE>]) {
        let ([x, y, _], [strips, height], kernel) = (self.shape, self.strips(), work.kernels[0]);
        let line = &mut self.lines[0];
        for (first, particles) in (0..y).step_by(LANES).zip(particles.chunks_exact(x)) {
            remesh::<T, 2, 3, STATE>(kernel, particles, line);
            pad(line, x);
            let shifts = (flat_mut(&mut self.shifts[first..]), Blocks::of_nodes(2, height));
            transpose([strips, 2], (flat(line), Blocks::of_nodes(6, LANES)), shifts);
        }
        for (shifts, strip) in self.shifts.chunks_exact(height).zip(self.plane.chunks_exact_mut(height)) {
            remesh::<T, 1, 2, 2>(kernel, &shifts[..y], strip);
        }
        with_kernel!(kernel, self.sample_along_z::<D>(work.sources));
        let line = &mut self.lines[0];
        for (shifts, strip) in self.shifts.chunks_exact(height).zip(self.plane.chunks_exact_mut(height)) {
            line[..y].copy_from_slice(&strip[..y]);
            interpolate(kernel, line, &shifts[..y], strip);
            pad(strip, y);
        }
    }

    /// Replaces the shift along z at each node of the plane by the sources there. Both have the same layers.
    #[inline(always)]
    fn sample_along_z<K: Kernel, S: Simd, const D: usize>(
        &mut self,
        simd: S,
        [(velocity, layers), (rates, _)]: [Source<'_, T, D>; 2],
    ) {
        let (table, [strips, height], lanes) = (Table::<T>::new::<K>(), self.strips(), Vector::<T, S>::LEN);
        let (plane, pitch, stride) = (&mut *self.plane, layers.pitch(), layers.layout.strides[D - 1]);
        for row in 0..self.shape[1] {
            let start = layers.row(row);
            for i in (0..strips * LANES).step_by(lanes) {
                let (node, mut sums) =
                    (&mut plane[i / LANES * height + row], [Vector::<T, S>::splat(simd, T::zero()); 6]);
                let shift = (simd, load(simd, &node[0], i % LANES));
                for_each_tap::<K, S, T>(
                    &table,
                    shift,
                    [self.layer, self.shape[2]],
                    #[inline(always)]
                    |layer, weight| {
                        let at = start + i + layers.stored(layer) * stride;
                        let fields =
                            [&velocity[at..][..2 * pitch + lanes], &rates[at..][..2 * pitch + lanes]];
                        for (n, sum) in sums.iter_mut().enumerate() {
                            prefetch(simd, fields[n / 3], (n % 3 + 3) * pitch, 1);
                            *sum = weight
                                .mul_add(load::<S, Vector<T, S>>(simd, fields[n / 3], n % 3 * pitch), *sum);
                        }
                    },
                );
                for (&sum, values) in sums.iter().zip(node) {
                    store(sum, values, i % LANES);
                }
            }
        }
    }

    /// Adds the particles to a `band` of rows, which starts with the row `first`. It has a slice for each stored layer.
    pub fn deposit<const D: usize>(
        &self,
        kernel: GridKernel,
        layers: &Layers<D>,
        first: usize,
        band: &mut [&mut [T]],
    ) {
        with_kernel!(kernel, self.deposit_with::<D>(layers, first, band));
    }

    #[inline(always)]
    fn deposit_with<K: Kernel, S: Simd, const D: usize>(
        &self,
        simd: S,
        layers: &Layers<D>,
        first: usize,
        band: &mut [&mut [T]],
    ) {
        let (table, [strips, height], lanes) = (Table::<T>::new::<K>(), self.strips(), Vector::<T, S>::LEN);
        let (plane, pitch) = (&*self.plane, layers.pitch());
        for row in 0..band[0].len() / (3 * pitch) {
            for i in (0..strips * LANES).step_by(lanes) {
                let mut values = [Vector::<T, S>::splat(simd, T::zero()); 4];
                for (value, lanes) in values.iter_mut().zip(&plane[i / LANES * height + first + row]) {
                    *value = load(simd, lanes, i % LANES);
                }
                for_each_tap::<K, S, T>(
                    &table,
                    (simd, values[0]),
                    [self.layer, self.shape[2]],
                    #[inline(always)]
                    |layer, weight| {
                        let nodes =
                            &mut band[layers.stored(layer)][3 * pitch * row + i..][..2 * pitch + lanes];
                        for c in 0..3 {
                            prefetch(simd, nodes, (c + 3) * pitch, 1);
                            store(
                                weight
                                    .mul_add(values[c + 1], load::<S, Vector<T, S>>(simd, nodes, c * pitch)),
                                nodes,
                                c * pitch,
                            );
                        }
                    },
                );
            }
        }
    }
}

impl<T: Real, const D: usize> Work<'_, T, D> {
    /// [`Stage::advance`] for a strip of particles. Their `samples` are replaced by their shifts and strengths.
    #[inline(always)]
    fn update<S: Simd>(
        &self,
        simd: S,
        particles: &mut [Node<T, STATE>],
        start: &[Node<T, 6>],
        samples: &mut [Node<T, 6>],
    ) {
        let (zero, weights) = (Vector::<T, S>::splat(simd, T::zero()), self.stage.weights);
        let [offset, next] = [
            [T::of(weights.offset[0]), T::of(weights.offset[1])],
            [T::of(weights.register[0]), T::of(weights.register[1])],
        ];
        for (n, (start, sample)) in start.iter().zip(samples).enumerate().take(particles.len()) {
            prefetch(simd, particles, n + 6, 1);
            let (shifts, registers) = particles[n].split_at_mut(3);
            for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
                for (c, (values, register)) in sample.iter_mut().zip(&mut *registers).enumerate() {
                    let change =
                        (load::<S, Vector<T, S>>(simd, values, lane) + self.offsets[c]) * self.scales[c];
                    let old = if self.stage.is_first { zero } else { load(simd, register, lane) };
                    store(old.mul_add(next[0], change * next[1]), register, lane);
                    let mut value = old.mul_add(offset[0], change * offset[1]);
                    if c < 3 {
                        store(value, &mut shifts[c], lane);
                    } else {
                        value += load::<S, Vector<T, S>>(simd, &start[c - 3], lane);
                        value = value.abs().simd_lt(self.negligible).select(zero, value);
                    }
                    store(value, values, lane);
                }
            }
        }
    }
}
