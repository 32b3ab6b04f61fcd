//! What a ground and its wind do to a mesh.

use std::array::from_fn;

use super::{
    footprint::{Reach, union, whole_reach},
    ground::{Ground, each_image},
    mesh::Mesh,
    wind::Wind,
};
use crate::{
    case::start::NO_SLIP_EXTENT,
    numerics::{
        arithmetic::real::{MAX_INDEX, Real},
        grid::{Grid, differences::View},
    },
};

/// Of the largest vorticity times height.
const STRONG: f64 = 0.1;

impl<T: Real, const D: usize> Mesh<T, D> {
    fn each_vorticity_image(&mut self, visit: impl Fn(&mut T, &mut T, T)) {
        if let Some(ground) = &self.surroundings.ground {
            each_image(&self.blocks.own, &mut self.vorticity, Grid::<D>::CURL, ground.parity(), visit);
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
        let (grid, vorticity) = (self.grid(), View::new(self.grid(), &self.vorticity, Grid::<D>::CURL));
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
                ([ends.clone().min()?, ends.max()?], (NO_SLIP_EXTENT[D - 2] * height(start)) as i64);
            let nodes =
                |a: usize| if a == 0 { along } else { [start[a]; 2] }.map(|n| grid.axes[a].first + n as i64);
            Some(from_fn(|a| [nodes(a)[0] - reach, nodes(a)[1] + reach]))
        };
        let mut footing = whole_reach(self.ranks(), grid.reduce_rows(&row, &union))?;
        let depth = ground.wind.map_or(0.0, |wind| wind.depth(self.time) / grid.axes[D - 1].spacing);
        footing[D - 1] = [0, depth.min(MAX_INDEX as f64) as i64 + 1];
        Some(footing)
    }

    /// The first node and the length of each row of the block in a box.
    pub fn rows_within(&self, reach: Reach<D>) -> impl Iterator<Item = ([usize; D], usize)> + use<T, D> {
        let grid = *self.grid();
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
        let (rows, spacing) = (self.rows_within(footing), self.grid().axes[D - 1].spacing);
        let (stream, layout) =
            (View::new(self.grid(), &self.stream, Grid::<D>::CURL), self.grid().layout(Grid::<D>::CURL));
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

    pub fn wind(&self) -> Option<Wind> {
        self.surroundings.ground?.wind
    }

    /// Adds the layer's deficit to the velocity.
    pub fn slow_wind(&mut self) {
        let (Some(wind), layout, axis) = (self.wind(), self.grid().layout(D), self.grid().axes[D - 1]) else {
            return;
        };
        let layers = self.velocity[layout.index([0; D]) / layout.strides[D - 1] * layout.strides[D - 1]..]
            .chunks_exact_mut(layout.strides[D - 1]);
        for (n, layer) in layers.take(axis.len).enumerate() {
            let deficit = wind.deficit(axis.local_position(n), self.time);
            for (row, c) in
                layer.chunks_exact_mut(layout.pitch).zip((0..D).cycle()).filter(|(_, c)| deficit[*c] != 0.0)
            {
                row.iter_mut().for_each(|value| *value += T::of(deficit[c]));
            }
        }
    }

    /// Adds to Dω/Dt what the flow does to the layer's vorticity Ω: (Ω·∇)u - w ∂Ω/∂z.
    pub fn stir_wind(&mut self, footing: Reach<D>) {
        let (Some(wind), layout, axis) =
            (self.wind(), self.grid().layout(Grid::<D>::CURL), self.grid().axes[D - 1])
        else {
            return;
        };
        let (rows, velocity) = (self.rows_within(footing), View::new(self.grid(), &self.velocity, D));
        for (start, len) in rows {
            let [below, here, above] = [-1, 0, 1]
                .map(|step| wind.vorticity::<D>(&axis, axis.first + start[D - 1] as i64 + step, self.time));
            for (i, c) in (0..len).flat_map(|i| (0..Grid::<D>::CURL).map(move |c| (i, c))) {
                let node = from_fn(|a| start[a] + if a == 0 { i } else { 0 });
                let lifted =
                    velocity.from(node, D - 1)[0].wide() * (above[c] - below[c]) / (2.0 * axis.spacing);
                let stretched: f64 = (0..2 * (D - 2)).map(|a| here[a] * velocity.slope_at(node, c, a)).sum();
                self.stream[layout.index(node) + c * layout.pitch] += T::of(stretched - lifted);
            }
        }
    }
}
