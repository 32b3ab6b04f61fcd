//! The terms of a Cartesian Taylor series (Winckelmans 2005 eq 38), and the tables of the operations on them.
//!
//! The variables are x, y, z and, for an algebraic kernel whose cores vary, t = σ²/2, which counts as of order 2.
//! A harmonic kernel needs only the terms of degree 0 and 1 in the last axis, since Laplace's equation gives the rest.
//! That leaves as few as complex or spherical harmonics have, and one code serves every kernel and dimension.

use std::collections::BTreeMap;

use super::translation::powers_of;
use crate::numerics::{
    arithmetic::{ordering::sort_by_value, real::Real},
    grid::LANES,
};

/// The powers of x, y, z and t in one term.
type Powers = [usize; 4];

fn order_of(powers: Powers) -> usize {
    powers.iter().sum::<usize>() + powers[3]
}

fn raised(mut powers: Powers, axis: usize, by: isize) -> Powers {
    powers[axis] = powers[axis].wrapping_add_signed(by);
    powers
}

/// The recipe for one term: `factor` times a variable times an earlier term.
pub(super) struct Monomial {
    pub parent: usize,
    pub axis: usize,
    pub factor: f64,
}

/// One step of the recurrence for the kernel's derivatives. With fₖ = (d/d(r²/2))ᵏ G, it is ∂ⁿfₖ = x ∂ⁿ⁻¹fₖ₊₁ + (n - 1)
/// ∂ⁿ⁻²fₖ₊₁. Each step fills the next slot.
pub(super) enum Derivative {
    /// The function fₖ, differentiated j times by t.
    Radial { k: u8, j: u8 },
    /// A derivative along `axis`, from the slots that are `once` and `twice` lower along it.
    Step { axis: u8, once: u16, twice: u16, factor: f32 },
}

/// The tables for one order of series. Every list is sorted by order, so a lower order uses a prefix of it.
pub(super) struct Terms {
    pub order: usize,
    /// The number of components of the stream function. A series holds all the terms of the first, then those of the
    /// next.
    pub components: usize,
    /// The recipe for xⁿ/n!, for every term but the first.
    pub monomials: Vec<Monomial>,
    /// The steps of a shift along each axis: a term, a term of lower degree along that axis, and the difference of
    /// degree.
    shifts: [Vec<[u16; 3]>; 4],
    /// Pairs of a term outside the basis and a term from which Laplace's equation gives it, the highest degree first.
    folds: Vec<[usize; 2]>,
    /// The terms that are translated, and how many there are up to each order.
    pub basis: Vec<usize>,
    pub basis_ends: Vec<usize>,
    /// The order of each stored moment. They are padded to whole SIMD vectors.
    pub degrees: Vec<u8>,
    /// The functions fₖ of [`Derivative`] at a distance of 1.
    pub radial: Vec<f64>,
    pub derivatives: Vec<Derivative>,
    pub derivative_ends: Vec<usize>,
    /// For each pair of the basis, the slot of the derivative that links them.
    pub links: Vec<Vec<u16>>,
    /// For each value that a target gets, the derivatives of ψ that add up to it: the sign of each, and the places of
    /// its terms in a local series.
    pub outputs: Vec<Vec<(f64, Vec<usize>)>>,
}

impl Terms {
    pub fn new(dimensions: usize, order: usize, is_harmonic: bool, cores_vary: bool) -> Self {
        let limits = [order, order, order * (dimensions - 2), order / 2 * usize::from(cores_vary)];
        let mut all = vec![[0; 4]];
        for (axis, limit) in limits.into_iter().enumerate() {
            let longer =
                all.iter().flat_map(|&powers| (0..=limit).map(move |n| raised(powers, axis, n as isize)));
            all = longer.filter(|&powers| order_of(powers) <= order).collect();
        }
        sort_by_value(&mut all, |&powers| order_of(powers) as f64);
        let mut places = BTreeMap::new();
        for (place, &powers) in all.iter().enumerate() {
            places.insert(powers, place);
        }
        let monomial = |&powers: &Powers| {
            let axis = powers.iter().position(|&power| power > 0)?;
            Some(Monomial {
                parent: places[&raised(powers, axis, -1)],
                axis,
                factor: 1.0 / powers[axis] as f64,
            })
        };
        // In this order a series can be shifted in place, and no step waits for the one before.
        let shifts = |axis: usize| {
            let mut steps = Vec::new();
            for (degree, by) in (1..=order).rev().flat_map(|degree| (1..=degree).map(move |by| (degree, by)))
            {
                let step =
                    |powers: &Powers| [places[powers], places[&raised(*powers, axis, -(by as isize))], by];
                steps.extend(
                    all.iter().filter(|powers| powers[axis] == degree).map(|p| step(p).map(|n| n as u16)),
                );
            }
            steps
        };

        let last = dimensions - 1;
        let (kept, mut folded): (Vec<_>, Vec<_>) =
            all.iter().partition(|powers| !is_harmonic || powers[last] < 2);
        sort_by_value(&mut folded, |powers: &Powers| (order - powers[last]) as f64);
        let fold =
            |powers: Powers, axis| [places[&powers], places[&raised(raised(powers, last, -2), axis, 2)]];
        let mut recurrence = Recurrence::default();
        let (mut links, mut derivative_ends) = (vec![Vec::new(); kept.len()], Vec::new());
        for total in 0..=order {
            for (local, links) in kept.iter().zip(&mut links) {
                let moments = kept.iter().filter(|&&moment| order_of(*local) + order_of(moment) == total);
                links.extend(
                    moments.map(|moment| recurrence.slot(std::array::from_fn(|a| local[a] + moment[a]), 0)),
                );
            }
            derivative_ends.push(recurrence.steps.len());
        }

        let output = |(sign, component, axes): (f64, usize, Vec<usize>)| {
            let place =
                |powers: &Powers| places.get(&axes.iter().fold(*powers, |powers, &a| raised(powers, a, 1)));
            (sign, all.iter().map_while(place).map(|place| component * all.len() + place).collect())
        };
        let components = 2 * dimensions - 3;
        let degree = |n: usize| kept.get(n / components).map_or(0, |powers| order_of(*powers) as u8);
        let mut radial = vec![1.0];
        (0..=order).for_each(|k| radial.push(-radial[k] * (2 * k + dimensions - 2).max(1) as f64));
        Self {
            order,
            components,
            degrees: (0..(components * kept.len()).next_multiple_of(LANES)).map(degree).collect(),
            radial,
            monomials: all.iter().filter_map(monomial).collect(),
            shifts: [0, 1, 2, 3].map(shifts),
            folds: folded.iter().flat_map(|&powers| (0..last).map(move |axis| fold(powers, axis))).collect(),
            basis: kept.iter().map(|powers| places[powers]).collect(),
            basis_ends: (0..=order).map(|n| kept.partition_point(|&powers| order_of(powers) <= n)).collect(),
            derivatives: recurrence.steps,
            derivative_ends,
            links,
            outputs: values(dimensions)
                .into_iter()
                .map(|sum| sum.into_iter().map(output).collect())
                .collect(),
        }
    }

    /// The number of terms of one component.
    pub fn len(&self) -> usize {
        self.monomials.len() + 1
    }

    /// Moves the centre of moments Σ α xⁿ/n! back by `offset`, or that of a local series forward.
    pub fn shift<const LOCAL: bool>(&self, series: &mut [f64], offset: [f64; 4]) {
        match series.len() / self.len() {
            0 => {}
            1 => self.shift_together::<LOCAL, 1>(series, offset),
            _ => self.shift_together::<LOCAL, 3>(series, offset),
        }
    }

    fn shift_together<const LOCAL: bool, const C: usize>(&self, mut series: &mut [f64], offset: [f64; 4]) {
        let len = self.len();
        let mut components: [&mut [f64]; C] =
            std::array::from_fn(|_| series.split_off_mut(..len).expect("it has C components"));
        for (steps, offset) in self.shifts.iter().zip(offset).filter(|(_, offset)| *offset != 0.0) {
            let mut factors = [1.0; 32];
            (1..=self.order).for_each(|n| factors[n] = factors[n - 1] * offset / n as f64);
            let mut add = |to: u16, from: u16, by: u16| {
                for series in &mut components {
                    series[usize::from(to)] += series[usize::from(from)] * factors[usize::from(by) % 32];
                }
            };
            if LOCAL {
                steps.iter().rev().for_each(|&[high, low, by]| add(low, high, by));
            } else {
                steps.iter().for_each(|&[high, low, by]| add(high, low, by));
            }
        }
    }

    /// Folds moments into the basis. It stores those in this unit of length, with the components of each term together.
    pub fn fold<T: Real>(&self, moments: &mut [f64], unit: f64, stored: &mut [T]) {
        let scales = powers_of(unit.recip());
        for (c, moments) in moments.chunks_exact_mut(self.len()).enumerate() {
            for &[from, to] in &self.folds {
                moments[to] -= moments[from];
            }
            self.folds.iter().for_each(|&[from, _]| moments[from] = 0.0);
            for (n, &term) in (c..).step_by(self.components).zip(&self.basis) {
                stored[n] = T::of(moments[term] * scales[usize::from(self.degrees[n])]);
            }
        }
    }

    /// Fills in the rest of a local series from its basis, by Laplace's equation.
    pub fn complete(&self, local: &mut [f64]) {
        for local in local.chunks_exact_mut(self.len()) {
            self.folds.iter().for_each(|&[term, _]| local[term] = 0.0);
            self.folds.iter().rev().for_each(|&[term, from]| local[term] -= local[from]);
        }
    }
}

/// The values of an [`super::Induced`], each a sum of signed derivatives of components of ψ.
fn values(dimensions: usize) -> Vec<Vec<(f64, usize, Vec<usize>)>> {
    let curl = |a: usize, by: &[usize]| {
        let (b, c) = ((a + 1) % 3, (a + 2) % 3);
        let parts = [(1.0, c, b), (-1.0, b, c)].into_iter().filter(|part| dimensions == 3 || part.1 == 2);
        parts.map(|(sign, c, axis)| (sign, c * (dimensions - 2), [&[axis], by].concat())).collect()
    };
    let velocity = (0..dimensions).map(|a| curl(a, &[]));
    let gradient = (0..dimensions * dimensions).map(|n| curl(n % dimensions, &[n / dimensions]));
    let stream = (0..2 * dimensions - 3).map(|c| vec![(1.0, c, Vec::new())]);
    let correction = (0..3 * (dimensions - 2)).map(|a| (0..3).map(|c| (1.0, c, vec![a, c])).collect());
    velocity.chain(gradient).chain(stream).chain(correction).collect()
}

#[derive(Default)]
struct Recurrence {
    steps: Vec<Derivative>,
    slots: BTreeMap<(Powers, u8), u16>,
}

impl Recurrence {
    /// The slot of a derivative of fₖ. Any steps that it still needs are added first.
    fn slot(&mut self, powers: Powers, k: u8) -> u16 {
        if let Some(&slot) = self.slots.get(&(powers, k)) {
            return slot;
        }
        let step = match powers[..3].iter().rposition(|&power| power > 0) {
            None => Derivative::Radial { k, j: powers[3] as u8 },
            Some(axis) => {
                let once = self.slot(raised(powers, axis, -1), k + 1);
                let twice = if powers[axis] > 1 { self.slot(raised(powers, axis, -2), k + 1) } else { once };
                Derivative::Step { axis: axis as u8, once, twice, factor: (powers[axis] - 1) as f32 }
            }
        };
        self.slots.insert((powers, k), self.steps.len() as u16);
        self.steps.push(step);
        self.steps.len() as u16 - 1
    }
}
