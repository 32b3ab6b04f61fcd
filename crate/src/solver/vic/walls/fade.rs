//! Fades a wake towards its outflow.

use std::array::from_fn;

use glam::DVec3;

use crate::{
    case::spec::padded,
    numerics::{
        arithmetic::real::Real,
        grid::{GHOSTS, Grid},
    },
    solver::{immersed::Multipole, shared::outflow::Outflow, vic::flow::Flow},
};

impl<T: Real, const D: usize> Flow<T, D> {
    /// Fades the wake as the stream carries it on for a time `dt`. It returns what was lost, expanded about a `place`.
    pub(super) fn fade(&mut self, outflow: &Outflow, dt: f64, place: DVec3) -> Multipole {
        let (a, travel) = (outflow.face.axis, dt * DVec3::from(padded(&self.boundaries.advection_velocity)));
        let mut lost = Multipole::empty(place);
        for patch in 0..self.patches.own.len() {
            let (vorticity, grid) = (self.vorticity.patch(patch), self.patches.own[patch].grid);
            let kept: Vec<_> =
                grid.axes[a].nodes().map(|node| outflow.kept(grid.axes[a].position(node), travel)).collect();
            let Some((first, last)) =
                kept.iter().position(|&part| part < 1.0).zip(kept.iter().rposition(|&part| part < 1.0))
            else {
                continue;
            };
            // The nodes of a row that fade, each with the fraction that it keeps.
            let fading = |start: [usize; D]| {
                let nodes = if a == 0 {
                    first..last + 1
                } else {
                    0..grid.axes[0].len * usize::from(kept[start[a]] < 1.0)
                };
                let kept = &kept;
                nodes.map(move |i| (i, kept[if a == 0 { i } else { start[a] }]))
            };
            let of_row = |start: [usize; D]| {
                let (mut sums, rows) =
                    ([DVec3::ZERO; 2], from_fn::<_, 3, _>(|c| vorticity.from(start, c % Grid::<D>::CURL)));
                for (i, kept) in fading(start) {
                    let omega =
                        DVec3::from(from_fn(|c| if D == 3 || c == 2 { rows[c][i].wide() } else { 0.0 }));
                    sums = [sums[0] + (1.0 - kept) * omega, sums[1] + (1.0 - kept) * i as f64 * omega];
                }
                let mut row = Multipole::empty(
                    padded(&from_fn::<_, D, _>(|a| grid.axes[a].local_position(start[a]))).into(),
                );
                (row.strength, row.moments.x_axis) =
                    (sums[0] * grid.cell_volume(), sums[1] * grid.cell_volume() * grid.axes[0].spacing);
                row
            };
            lost = lost.merged(grid.reduce_rows(&of_row, &Multipole::merged));
            grid.for_each_row(self.vorticity.patch_mut(patch), Grid::<D>::CURL, &|start, row| {
                for values in row.chunks_mut(grid.extent(0)) {
                    fading(start).for_each(|(i, kept)| values[GHOSTS + i] *= T::of(kept));
                }
            });
        }
        lost.strength = self.ranks().sum(lost.strength.into()).into();
        self.ranks().add(lost.moments.as_mut());
        lost
    }
}
