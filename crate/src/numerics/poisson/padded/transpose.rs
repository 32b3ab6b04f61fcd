//! Which part of a spectrum a rank holds, and the all-to-all exchanges that transpose it (Chatelain 2008 section 2.3.2).
//!
//! Rows along x are whole in every block. Pencils exchange them for whole lines along y; then pencils and slabs alike
//! exchange those for whole lines along the last axis.

use std::ops::Range;

use bytemuck::Pod;

use crate::numerics::parallel::{
    ranks::{Ranks, share},
    threads::for_each_chunk,
};

/// A matrix with a band of columns for each rank of a group. Columns past the last band stay as they are.
pub(super) struct Bands {
    rows: usize,
    width: usize,
    cuts: Vec<usize>,
}

impl Bands {
    /// Bands of nearly equal width.
    pub fn even(rows: usize, width: usize, ranks: usize) -> Self {
        Self { rows, width, cuts: (0..ranks).map(|n| share(width, ranks, n).start).chain([width]).collect() }
    }

    /// Bands whose columns are `lines` of `len` values, and the `cuts` lie between those.
    pub fn of_lines(rows: usize, [lines, len]: [usize; 2], cuts: &[usize]) -> Self {
        Self { rows, width: lines * len, cuts: cuts.iter().map(|cut| cut * len).collect() }
    }

    pub fn band(&self, rank: usize) -> Range<usize> {
        self.cuts[rank]..self.cuts[rank + 1]
    }

    pub fn len(&self) -> usize {
        self.rows * self.width
    }

    fn lens(&self) -> Vec<usize> {
        self.cuts.windows(2).map(|ends| self.rows * (ends[1] - ends[0])).collect()
    }

    /// The bands that are not empty, each with its place when they lie end to end.
    fn packing(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
        let bands = self.cuts.windows(2).filter(|ends| ends[0] < ends[1]);
        bands.map(|ends| (ends[0]..ends[1], self.rows * ends[0]..self.rows * ends[1]))
    }

    fn pack<V: Pod + Send + Sync>(&self, matrix: &[V], packed: &mut [V]) {
        for (band, place) in self.packing() {
            for_each_chunk(&mut packed[place], band.len(), 1, &|row, part| {
                part.copy_from_slice(&matrix[row * self.width..][band.clone()]);
            });
        }
    }

    fn unpack<V: Pod + Send + Sync>(&self, packed: &[V], matrix: &mut [V]) {
        for (band, place) in self.packing() {
            for_each_chunk(&mut matrix[..self.len()], self.width, 1, &|n, row| {
                row[band.clone()].copy_from_slice(&packed[place.start + n * band.len()..][..band.len()]);
            });
        }
    }
}

/// One exchange within a group of ranks.
pub(super) struct Transposition {
    pub ranks: Ranks,
    /// What this rank holds before and after it.
    pub sides: [Bands; 2],
}

impl Transposition {
    /// Transposes `values` from one of the sides to the other. The result may be in the memory of `spare`.
    pub fn apply<'a, V: Pod + Send + Sync>(
        &self,
        from: usize,
        values: &mut &'a mut [V],
        spare: &mut &'a mut [V],
    ) {
        if self.ranks.is_alone() {
            return;
        }
        let (source, target) = (&self.sides[from], &self.sides[1 - from]);
        // A single row is packed as it stands.
        if source.rows > 1 {
            source.pack(values, spare);
            std::mem::swap(values, spare);
        }
        self.ranks.all_to_all((values, &source.lens()), (spare, &target.lens()));
        if target.rows > 1 { target.unpack(spare, values) } else { std::mem::swap(values, spare) }
    }
}
