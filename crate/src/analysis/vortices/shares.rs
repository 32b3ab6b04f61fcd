//! The sharing of a field's vorticity among the vortices, by its distance from their centrelines.

use fearless_simd::{Simd, dispatch, prelude::*};
use glam::DVec3;

use super::MARKERS;
use crate::{
    numerics::{
        arithmetic::real::{lesser, level},
        parallel::threads,
    },
    solver::{View, view::VortexElement},
};

/// The elements whose nearest markers are sought at once, and the number of them that a thread takes.
const BLOCK: usize = 8192;
const TASK: usize = 512;

/// One vortex's part in one element.
#[derive(Clone, Copy, Default)]
struct Share {
    /// The nearest marker, and the element's offset from it.
    marker: usize,
    offset: DVec3,
    fraction: f64,
}

/// The shortest of an offset's periodic images.
#[inline(always)]
pub(super) fn wrapped(offset: DVec3, period: Option<f64>) -> DVec3 {
    match period {
        Some(period) => offset.with_x(offset.x - period * (offset.x / period).round_ties_even()),
        None => offset,
    }
}

/// Visits each vortex's share of each element, with the index of the vortex and that of its nearest marker.
///
/// The element is given at its periodic image that is nearest to the marker.
pub(super) fn share_out(
    view: &View<'_>,
    lines: &[[DVec3; MARKERS]],
    period: Option<f64>,
    visit: &mut dyn FnMut(usize, usize, VortexElement),
) {
    let Some(vorticity) = view.vorticity.filter(|_| !lines.is_empty() || view.filaments.is_some()) else {
        return;
    };
    if view.filaments.is_some() {
        return vorticity
            .for_each(&mut |element| element.filament.into_iter().for_each(|n| visit(n, 0, element)));
    }
    let (mut block, mut shares) = (Vec::with_capacity(BLOCK), Vec::new());
    let mut share_block = |block: &mut Vec<VortexElement>| {
        shares.resize(block.len() * lines.len(), Share::default());
        let mut tasks: Vec<_> = block.chunks(TASK).zip(shares.chunks_mut(TASK * lines.len())).collect();
        threads::for_each(&mut tasks, 1, &|_, (elements, shares)| {
            dispatch!(level(), simd => find_shares(simd, elements, lines, period, shares));
        });
        for (element, shares) in block.drain(..).zip(shares.chunks_exact(lines.len())) {
            for (n, &Share { marker, offset, fraction }) in shares.iter().enumerate() {
                let (position, strength) = (lines[n][marker] + offset, fraction * element.strength);
                visit(n, marker, VortexElement { position, strength, ..element });
            }
        }
    };
    vorticity.for_each(&mut |element| {
        block.push(element);
        if block.len() == BLOCK {
            share_block(&mut block);
        }
    });
    share_block(&mut block);
}

/// The shares fall as the 16th power of the distance, so that rounding does not decide whose an element is.
#[inline(always)]
fn find_shares<S: Simd>(
    simd: S,
    elements: &[VortexElement],
    lines: &[[DVec3; MARKERS]],
    period: Option<f64>,
    shares: &mut [Share],
) {
    for (n, line) in lines.iter().enumerate() {
        let mut chords = *line;
        for (m, chord) in chords.iter_mut().enumerate() {
            *chord = wrapped(line[(m + 1) % MARKERS] - line[(m + MARKERS - 1) % MARKERS], period);
        }
        let batches = elements.chunks(S::f64s::LEN).zip(shares.chunks_mut(S::f64s::LEN * lines.len()));
        for (elements, shares) in batches {
            let markers = nearest_markers(simd, elements, line, period);
            for (lane, element) in elements.iter().enumerate() {
                let marker = markers[lane] as usize % MARKERS;
                let (offset, chord) = (wrapped(element.position - line[marker], period), chords[marker]);
                let along =
                    (offset.dot(chord) / (chord.length_squared() + f64::MIN_POSITIVE)).clamp(-0.5, 0.5);
                // For now, the fraction holds the squared distance from the line.
                let fraction = (offset - along * chord).length_squared();
                shares[lane * lines.len() + n] = Share { marker, offset, fraction };
            }
        }
    }
    for shares in shares.chunks_exact_mut(lines.len()) {
        let (least, mut total) =
            (shares.iter().fold(f64::INFINITY, |least, share| least.min(share.fraction)), 0.0);
        for Share { fraction, .. } in &mut *shares {
            *fraction = if *fraction > least { (least / *fraction).powi(8) } else { 1.0 };
            total += *fraction;
        }
        shares.iter_mut().for_each(|share| share.fraction /= total);
    }
}

/// The index of the marker that is nearest to each of a vector of elements.
#[inline(always)]
fn nearest_markers<S: Simd>(
    simd: S,
    elements: &[VortexElement],
    line: &[DVec3; MARKERS],
    period: Option<f64>,
) -> S::f64s {
    let zero = S::f64s::splat(simd, 0.0);
    let [mut x, mut y, mut z, mut nearest, mut index] = [zero; 5];
    for (lane, element) in elements.iter().enumerate() {
        [x[lane], y[lane], z[lane]] = element.position.into();
    }
    let mut least = zero + f64::INFINITY;
    for marker in line {
        let (mut x, y, z) = (x - marker.x, y - marker.y, z - marker.z);
        if let Some(period) = period {
            x = (x * period.recip()).round_ties_even().mul_add(-period, x);
        }
        let square = x.mul_add(x, y.mul_add(y, z * z));
        (nearest, least) = (square.simd_lt(least).select(index, nearest), lesser(least, square));
        index += 1.0;
    }
    nearest
}
