//! A flat ground, across the last axis and half a cell under lattice node 0 (Winckelmans 2005 section 7).
//!
//! Images keep the flow from crossing it. No panels are needed to stop a slip: by symmetry, the sheet is the slip.
//! The grid has some layers under it, which hold images while differences need them and no vorticity otherwise.

use std::{array::from_fn, f64::consts::PI};

use super::{
    footprint::{CLEARANCE, Reach, union, whole_reach},
    mesh::Mesh,
    wind::Wind,
};
use crate::{
    case::{grid_start::FOOTING, setup::Setup, spec::Boundary},
    numerics::{
        differences::View,
        grid::{GHOSTS, Grid},
        quadrature::gauss_legendre,
        real::Real,
    },
};

/// The grid's layers under the ground.
pub(super) const UNDER: usize = CLEARANCE;

/// Of the largest vorticity times height.
const STRONG: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Ground {
    pub height: f64,
    pub is_no_slip: bool,
    pub wind: Option<Wind>,
    /// For the first layers, what a unit of vorticity adds to ψ/h² at the lowest node, besides the exact ½.
    ringing: [f64; 6],
}

impl Ground {
    pub fn new(setup: &Setup) -> Option<Self> {
        let face = setup.spec.ground()?;
        // The Poisson solver's band-limited -|m|/2, less that, at m cells.
        let excess = |m: f64| {
            let terms = gauss_legendre(24)
                .into_iter()
                .map(|(x, weight)| weight * (libm::cos(PI * x * m) - 1.0) / (PI * x).powi(2));
            terms.sum::<f64>() + 0.5 * m
        };
        Some(Self {
            height: face.at,
            is_no_slip: face.kind == Boundary::Wall,
            wind: Wind::new(setup, &face),
            ringing: from_fn(|n| excess(n as f64) - excess(n as f64 + 1.0)),
        })
    }

    /// The sign with which vorticity along the ground goes on under it. That across it has the other, as has velocity.
    pub fn parity(&self) -> f64 {
        if self.is_no_slip { 1.0 } else { -1.0 }
    }
}

/// Visits each row under the ground with the one that it mirrors, and the sign of its component's image.
pub(super) fn each_image<T: Real, const D: usize>(
    grid: &Grid<D>,
    field: &mut [T],
    width: usize,
    parity: f64,
    visit: impl Fn(&mut T, &mut T, T),
) {
    if grid.axes[D - 1].beyond[0] > 0 {
        return;
    }
    let (layout, layer) = (grid.layout(width), grid.layout(width).strides[D - 1]);
    let (under, over) = field[GHOSTS * layer..].split_at_mut(UNDER * layer);
    for (under, over) in under.chunks_exact_mut(layer).rev().zip(over.chunks_exact_mut(layer)) {
        for (n, (under, over)) in
            under.chunks_exact_mut(layout.pitch).zip(over.chunks_exact_mut(layout.pitch)).enumerate()
        {
            let sign = T::of(if width > 1 && n % width == width - 1 { -parity } else { parity });
            under.iter_mut().zip(over).for_each(|(under, over)| visit(under, over, sign));
        }
    }
}

impl<T: Real, const D: usize> Mesh<T, D> {
    fn each_vorticity_image(&mut self, visit: impl Fn(&mut T, &mut T, T)) {
        if let Some(ground) = &self.surroundings.ground {
            each_image(&self.grid, &mut self.vorticity, Grid::<D>::CURL, ground.parity(), visit);
        }
    }

    pub fn show_images(&mut self) {
        self.each_vorticity_image(|under, over, sign| *under = *over * sign);
    }

    pub fn hide_images(&mut self) {
        self.each_vorticity_image(|under, _, _| *under = T::zero());
    }

    /// What a kernel has spread under the ground, the particles' images have spread over it.
    pub fn fold_images(&mut self) {
        self.each_vorticity_image(|under, over, sign| (*under, *over) = (T::zero(), *over + *under * sign));
    }

    /// The box in which a no-slip ground acts. Its height is that of the wind's layer.
    pub fn footing(&self) -> Option<Reach<D>> {
        let ground = self.surroundings.ground.filter(|ground| ground.is_no_slip)?;
        let (grid, vorticity) = (&self.grid, View::new(&self.grid, &self.vorticity, Grid::<D>::CURL));
        let height = |start: [usize; D]| (grid.axes[D - 1].first + start[D - 1] as i64) as f64 + 0.5;
        let components = |start: [usize; D]| {
            (0..Grid::<D>::CURL).map(move |c| &vorticity.from(start, c)[..grid.axes[0].len])
        };
        let moment = |start| {
            height(start)
                * components(start)
                    .flatten()
                    .fold(T::zero(), |most, omega| if omega.abs() > most { omega.abs() } else { most })
                    .wide()
        };
        let least = STRONG * self.ranks().max([grid.reduce_rows(&moment, &f64::max)])[0];
        let row = |start: [usize; D]| {
            let is_strong = |omega: &T| omega.abs().wide() * height(start) > least;
            let ends = components(start)
                .flat_map(|row| [row.iter().position(is_strong), row.iter().rposition(is_strong)])
                .flatten();
            let (along, reach) =
                ([ends.clone().min()?, ends.max()?], (FOOTING[D - 2] * height(start)) as i64);
            let nodes =
                |a: usize| if a == 0 { along } else { [start[a]; 2] }.map(|n| grid.axes[a].first + n as i64);
            Some(from_fn(|a| [nodes(a)[0] - reach, nodes(a)[1] + reach]))
        };
        let mut footing = whole_reach(self.ranks(), grid.reduce_rows(&row, &union))?;
        footing[D - 1] =
            [0, ground.wind.map_or(0.0, |wind| wind.depth(self.time) / grid.axes[D - 1].spacing) as i64 + 1];
        Some(footing)
    }

    /// The first node and the length of each row of the block in a box.
    pub fn rows_within(&self, reach: Reach<D>) -> impl Iterator<Item = ([usize; D], usize)> + use<T, D> {
        let grid = self.grid;
        let spans: [_; D] = from_fn(|a| {
            let (axis, [low, high]) = (grid.axes[a], reach[a]);
            if axis.periodic {
                0..axis.len
            } else {
                let [start, end] =
                    [low, high + 1].map(|node| (node - axis.first).clamp(0, axis.len as i64) as usize);
                start..end
            }
        });
        let (first, len) = (spans[0].start, spans[0].len());
        let starts = (0..grid.rows())
            .map(move |row| grid.row_start(row))
            .filter(move |start| (1..D).all(|a| spans[a].contains(&start[a])));
        starts.map(move |start| (from_fn(|a| if a == 0 { first } else { start[a] }), len))
    }

    /// Gives the lowest nodes of a `footing` the sheet that cancels the slip, which it finds from the stream function.
    pub fn stick(&mut self, mut footing: Reach<D>) {
        let Some(Ground { ringing, .. }) = self.surroundings.ground else { return };
        footing[D - 1] = [0, 0];
        let (rows, spacing) = (self.rows_within(footing), self.grid.axes[D - 1].spacing);
        let (stream, layout) =
            (View::new(&self.grid, &self.stream, Grid::<D>::CURL), self.grid.layout(Grid::<D>::CURL));
        for (start, len) in rows {
            for (i, c) in (0..len).flat_map(|i| (0..D - 1).map(move |c| (i, c))) {
                let node = from_fn(|a| start[a] + if a == 0 { i } else { 0 });
                let at = layout.index(node) + c * layout.pitch;
                let rung: f64 = ringing
                    .iter()
                    .enumerate()
                    .map(|(n, weight)| weight * self.vorticity[at + n * layout.strides[D - 1]].wide())
                    .sum();
                let sideways = if D == 3 { stream.slope_at(node, D - 1, c) / spacing } else { 0.0 };
                self.vorticity[at] +=
                    T::of(sideways + 2.0 * (rung - self.stream[at].wide() / (spacing * spacing)));
            }
        }
    }
}
