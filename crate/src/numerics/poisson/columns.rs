//! Transforms along a strided axis, a vector of neighbouring columns at a time.

use std::sync::Arc;

use fearless_simd::{Simd, dispatch, prelude::*};
use ndarray::ArrayViewMut2;
use rustfft::{Fft, num_complex::Complex};

use super::{butterflies::Butterflies, real_transform::Waves};
use crate::numerics::{
    arithmetic::real::{Real, Vector, lanes, level, load, prefetch, store},
    linear::fft::Planner,
};

/// As many neighbouring columns as a vector has lanes, or fewer.
pub(super) type Block<'a, T> = ArrayViewMut2<'a, Complex<T>>;

pub(super) fn matrix<T>(values: &mut [T], rows: usize) -> ArrayViewMut2<'_, T> {
    ArrayViewMut2::from_shape((rows, values.len() / rows), values).expect("the rows divide the values")
}

enum Method<T> {
    Vectors(Butterflies<T>),
    /// The library's forward and inverse transform, for a length with a large prime factor.
    OneByOne([Arc<dyn Fft<T>>; 2]),
}

/// The plan for columns of one length.
pub(super) struct Transform<T> {
    method: Method<T>,
    /// Where each node is in [`Columns`], and then where each mode is.
    places: [Vec<u32>; 2],
}

impl<T: Real> Transform<T> {
    pub fn new(len: usize, planner: &mut Planner<T>) -> Self {
        let nodes: Vec<_> = (0..len as u32).collect();
        match Butterflies::new(len) {
            Some(butterflies) => Self {
                places: [nodes, (0..len).map(|mode| butterflies.place(mode) as u32).collect()],
                method: Method::Vectors(butterflies),
            },
            None => Self {
                places: [nodes.clone(), nodes],
                method: Method::OneByOne([planner.plan_fft_forward(len), planner.plan_fft_inverse(len)]),
            },
        }
    }

    pub fn len(&self) -> usize {
        self.places[0].len()
    }
}

/// Working space for a [`Block`]. Each point is a vector of real parts and one of imaginary parts.
pub(super) struct Columns<T> {
    values: Vec<T>,
    lanes: usize,
    /// A line and its scratch space, for [`Method::OneByOne`].
    spare: Vec<Complex<T>>,
}

impl<T: Real> Columns<T> {
    pub fn new(longest: usize) -> Self {
        let lanes = lanes::<T>();
        Self { values: vec![T::zero(); 2 * lanes * longest + 64], lanes, spare: Vec::new() }
    }

    /// Space for `len` points, aligned to a cache line.
    fn points(&mut self, len: usize) -> &mut [T] {
        let skip = (self.values.as_ptr() as usize).wrapping_neg() % 64 / size_of::<T>();
        &mut self.values[skip..][..2 * self.lanes * len]
    }

    /// Takes the first `rows` of a block as nodes (side 0), which zeros follow, or as all the modes (side 1).
    pub fn read(&mut self, block: &mut Block<'_, T>, rows: usize, transform: &Transform<T>, side: usize) {
        let (places, point) = (&transform.places[side][..rows], 2 * self.lanes);
        let points = self.points(transform.len());
        points[rows * point..].fill(T::zero());
        dispatch!(level(), simd => exchange::<T, _, true>(simd, block, places, points));
    }

    /// Gives the first `rows` of the nodes (side 0) or the modes (side 1) back.
    pub fn write(&mut self, block: &mut Block<'_, T>, rows: usize, transform: &Transform<T>, side: usize) {
        let (places, points) = (&transform.places[side][..rows], self.points(transform.len()));
        dispatch!(level(), simd => exchange::<T, _, false>(simd, block, places, points));
    }

    /// Transforms from nodes to modes (way 0), or back without normalising (way 1).
    pub fn transform(&mut self, transform: &Transform<T>, way: usize) {
        let (len, lanes) = (transform.len(), self.lanes);
        match &transform.method {
            Method::Vectors(butterflies) if way == 0 => butterflies.forward(self.points(len)),
            Method::Vectors(butterflies) => butterflies.inverse(self.points(len)),
            Method::OneByOne(ways) => {
                let mut spare = std::mem::take(&mut self.spare);
                spare.resize(len + ways[way].get_inplace_scratch_len(), Complex::default());
                let ((line, scratch), points) = (spare.split_at_mut(len), self.points(len));
                for lane in 0..lanes {
                    for (value, point) in line.iter_mut().zip(points.chunks_exact(2 * lanes)) {
                        *value = Complex::new(point[lane], point[lanes + lane]);
                    }
                    ways[way].process_with_scratch(line, scratch);
                    for (value, point) in line.iter().zip(points.chunks_exact_mut(2 * lanes)) {
                        (point[lane], point[lanes + lane]) = (value.re, value.im);
                    }
                }
                self.spare = spare;
            }
        }
    }

    /// Applies a sine or a Hartley transform in place to real `lines`, which hold two vectors of values at each node.
    ///
    /// Both transforms are real, so the two vectors can pass as the two parts of a complex one. Done twice, either
    /// multiplies by the length of the `transform`, which for sines is twice the number of cells.
    pub fn transform_real(&mut self, waves: Waves, transform: &Transform<T>, lines: &mut [T]) {
        let (len, lanes, places) = (transform.len(), self.lanes, &transform.places[1]);
        let points = self.points(len);
        if waves == Waves::Sine {
            let (own, images) = points.split_at_mut(len * lanes);
            [&mut own[..2 * lanes], &mut images[..2 * lanes]].into_iter().for_each(|end| end.fill(T::zero()));
            own[2 * lanes..].copy_from_slice(lines);
            for (image, node) in images.rchunks_exact_mut(2 * lanes).zip(lines.chunks_exact(2 * lanes)) {
                image.iter_mut().zip(node).for_each(|(image, value)| *image = -*value);
            }
        } else {
            points.copy_from_slice(lines);
        }
        self.transform(transform, 0);
        let points = &*self.points(len);
        let mode =
            |mode: usize| points[2 * lanes * places[mode % len] as usize..][..2 * lanes].split_at(lanes);
        for (n, node) in lines.chunks_exact_mut(2 * lanes).enumerate() {
            let (first, second) = node.split_at_mut(lanes);
            if waves == Waves::Sine {
                let (re, im) = mode(n + 1);
                first.iter_mut().zip(im).for_each(|(value, im)| *value = -*im);
                second.copy_from_slice(re);
                continue;
            }
            let ((re, im), (other_re, other_im)) = (mode(n), mode(len - n));
            for lane in 0..lanes {
                first[lane] = (re[lane] + other_re[lane] - im[lane] + other_im[lane]) * T::of(0.5);
                second[lane] = (im[lane] + other_im[lane] + re[lane] - other_re[lane]) * T::of(0.5);
            }
        }
    }

    /// Sets the nodes under a ground, and those that wrap round from there, to `parity` times their images.
    pub fn mirror(&mut self, over: std::ops::Range<usize>, len: usize, parity: T) {
        let (point, under) = (2 * self.lanes, over.start);
        let points = self.points(len);
        for n in over {
            let image = if n < 2 * under { 0 } else { len } + 2 * under - 1 - n;
            let [from, to] = points
                .get_disjoint_mut([n, image].map(|n| n * point..(n + 1) * point))
                .expect("a node is not its own image");
            to.iter_mut().zip(from).for_each(|(to, from)| *to = *from * parity);
        }
    }

    /// Multiplies the modes by an even function: a vector every `stride` values, from 0 to Nyquist.
    pub fn multiply(&mut self, transform: &Transform<T>, factors: &[T], stride: usize) {
        let (places, points) = (&transform.places[1], self.points(transform.len()));
        dispatch!(level(), simd => multiply(simd, places, points, factors, stride));
    }
}

#[inline(always)]
fn multiply<T: Real, S: Simd>(simd: S, places: &[u32], points: &mut [T], factors: &[T], stride: usize) {
    let lanes = Vector::<T, S>::LEN;
    for (mode, &place) in places.iter().enumerate() {
        let at = mode.min(places.len() - mode) * stride;
        prefetch(simd, factors, at + 2 * lanes - 1, 1);
        let (factor, point) = (
            load::<S, Vector<T, S>>(simd, factors, at),
            &mut points[2 * lanes * place as usize..][..2 * lanes],
        );
        for part in [0, lanes] {
            store(load::<S, Vector<T, S>>(simd, point, part) * factor, point, part);
        }
    }
}

/// Copies the rows of `block` to their `places` among the points, or back.
#[inline(always)]
fn exchange<T: Real, S: Simd, const READ: bool>(
    simd: S,
    block: &mut Block<'_, T>,
    places: &[u32],
    points: &mut [T],
) {
    let lanes = Vector::<T, S>::LEN;
    for (row, &place) in block.outer_iter_mut().zip(places) {
        let row: &mut [T] = bytemuck::cast_slice_mut(row.into_slice().expect("rows are contiguous"));
        let point = &mut points[2 * lanes * place as usize..][..2 * lanes];
        if row.len() < 2 * lanes {
            if READ {
                point.fill(T::zero());
            }
            for (n, value) in row.iter_mut().enumerate() {
                let own = &mut point[n % 2 * lanes + n / 2];
                if READ { *own = *value } else { *value = *own }
            }
        } else if READ {
            let (re, im) =
                load::<S, Vector<T, S>>(simd, row, 0).deinterleave(load::<S, Vector<T, S>>(simd, row, lanes));
            store(re, point, 0);
            store(im, point, lanes);
        } else {
            // The next block is beside this one.
            prefetch(simd, row, 2 * lanes + 64 / size_of::<T>() - 1, 2 * lanes);
            let (low, high) = load::<S, Vector<T, S>>(simd, point, 0)
                .interleave(load::<S, Vector<T, S>>(simd, point, lanes));
            store(low, row, 0);
            store(high, row, lanes);
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::numerics::{
        arithmetic::{random::uniform, real::each_level},
        linear::fft::planner,
    };

    #[test]
    fn every_length_agrees_with_the_library_and_comes_back() {
        each_level(1, check_every_length);
    }

    fn check_every_length() {
        for len in (1..=130).chain([224, 256, 630, 1024, 2048]) {
            let width = lanes::<f64>() - len % 2;
            let value = |(j, i): (usize, usize)| {
                let [re, im] = [0, 1].map(|part| uniform(5, &[j as u64, i as u64, part]));
                Complex::new(re, im)
            };
            let (given, transform) =
                (Array2::from_shape_fn((len, width), value), Transform::new(len, &mut planner()));
            let mut expected = [given.clone(), given.mapv(|value| value * len as f64)];
            for mut column in expected[0].columns_mut() {
                let mut line = column.to_vec();
                planner().plan_fft_forward(len).process(&mut line);
                column.assign(&ndarray::aview1(&line));
            }
            let (mut block, mut columns) = (given, Columns::new(len));
            for (way, expected) in expected.iter().enumerate() {
                columns.read(&mut block.view_mut(), len, &transform, way);
                columns.transform(&transform, way);
                columns.write(&mut block.view_mut(), len, &transform, 1 - way);
                assert!(
                    (&block - expected).iter().all(|error| error.norm() < 1e-14 * len as f64),
                    "{len}, way {way}"
                );
            }
        }
    }
}
