//! A channel's diagnostics.

use glam::DVec2;

use super::{Channel, geometry::Geometry};
use crate::{
    case::spec::{Boundary, Face},
    column::Column,
    numerics::parallel::threads,
    solver::Solver,
    solver::{
        MISSING,
        shared::{
            integrals::{Columns, Integrals},
            norms::Norms,
            periodic::{Period, Slice},
        },
    },
};

impl Channel {
    pub(super) fn measure(&self) -> Columns {
        let (Geometry { nodes, areas, boundary, .. }, now) = (&self.model.geometry, &self.flow);
        let row = |j: usize| {
            let (mut sums, mut peak) = ([0.0; 8], 0.0f64);
            for i in (0..nodes.size[0]).filter(|&i| areas[nodes.index([i, j])] > 0.0) {
                let n = nodes.index([i, j]);
                let (point, omega) =
                    (nodes.origin + DVec2::new(i as f64, j as f64) * nodes.spacing, now.vorticity[n]);
                let (first, weighted) = (omega * point, omega * omega * point);
                let terms = [
                    now.at_node(n).length_squared(),
                    omega * omega,
                    omega,
                    first.x,
                    first.y,
                    first.dot(point),
                    weighted.x,
                    weighted.y,
                ];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += areas[n] * term);
                peak = peak.max(omega.abs());
            }
            (sums, peak)
        };
        let rows = threads::map(nodes.size[1], 16, &row);
        let [speeds, squares, total, x, y, second, centroid @ ..]: [f64; 8] =
            std::array::from_fn(|k| rows.iter().map(|(sums, _)| sums[k]).sum());
        // ω² curves far more at a wall than ω does, so Gregory's end correction takes its slope from that of ω.
        let corrections = boundary
            .iter()
            .flat_map(|border| border.links.iter().map(move |link| (border, link)))
            .map(|(border, link)| {
                let [wall, first, second] = [border.node, link.node, link.beyond].map(|n| now.vorticity[n]);
                let slope = if areas[link.beyond] > 0.0 {
                    2.0 * first - 1.5 * wall - 0.5 * second
                } else {
                    first - wall
                };
                border.face_fraction * nodes.cell_area() / 12.0
                    * (2.0 * wall * slope - (first * first - wall * wall))
            });
        let enstrophy = 0.5 * (squares + corrections.sum::<f64>());
        let peak = rows.iter().map(|row| row.1).fold(0.0, f64::max);
        let mut integrals = Integrals {
            periodic: &nodes.sides.map(|side| side.is_periodic()),
            norms: Norms {
                total: [total, 0.0, 0.0],
                energy: 0.5 * speeds,
                enstrophy,
                peak,
                ..Norms::default()
            },
            first: [[x, 0.0, 0.0], [y, 0.0, 0.0], [0.0; 3]],
            centroid: [centroid[0], centroid[1], 0.0].map(|sum| sum / squares.max(f64::MIN_POSITIVE)),
            second_or_helicity: second,
            divergence: 0.0,
            viscosities: None,
        };
        for axis in (0..2).filter(|&axis| nodes.sides[axis].is_periodic()) {
            let (start, length, spacing) = (nodes.origin[axis], nodes.extent()[axis], nodes.spacing[axis]);
            integrals.centre(
                Period { axis, start, length, spacing },
                &self.slices(axis),
                &Default::default(),
            );
        }
        let mut columns = integrals.columns();
        if let Some((norms, [frequency, _])) = self.buoyancy.zip(self.model.stratification()) {
            columns.extend(norms.columns(frequency, nodes.sides[1].is_periodic()));
        }
        columns.extend(self.body_columns());
        columns.push((Column::FlowRate, self.flow_rate()));
        for face in nodes.faces.iter().filter(|face| face.axis == 1 && face.kind == Boundary::Wall) {
            let ends = [Column::Separation { high: face.high }, Column::Reattachment { high: face.high }];
            columns.extend(ends.into_iter().zip(self.separation_bubble(face)));
        }
        columns
    }

    /// The rows or the columns of nodes across an axis.
    fn slices(&self, axis: usize) -> Vec<Slice> {
        let Geometry { nodes, areas, .. } = &self.model.geometry;
        let slice = |along: usize| {
            let position = nodes.origin[axis] + along as f64 * nodes.spacing[axis];
            let mut slice = Slice { position, ..Slice::default() };
            for across in 0..nodes.size[1 - axis] {
                let n = nodes.index(if axis == 0 { [along, across] } else { [across, along] });
                slice.square += areas[n] * self.flow.vorticity[n].powi(2);
                slice.total[0] += areas[n] * self.flow.vorticity[n];
            }
            slice
        };
        (0..nodes.size[axis]).map(slice).collect()
    }

    /// The flow rate along the periodic axis, if there is one, or else through the inflows.
    fn flow_rate(&self) -> f64 {
        let (Geometry { nodes, boundary_stream, .. }, stream) = (&self.model.geometry, &self.flow.stream);
        let rise = stream[stream.len() - 1] - stream[0];
        match nodes.sides.map(|side| side.is_periodic()) {
            [true, _] => rise,
            [_, true] => -rise,
            _ => boundary_stream.inflow,
        }
    }

    /// The x of the upstream and the downstream end of the longest stretch of backflow on a wall along x.
    ///
    /// Both are missing if there is no backflow.
    fn separation_bubble(&self, face: &Face) -> [f64; 2] {
        let (nodes, stream) = (&self.model.geometry.nodes, &self.flow.stream);
        let mut samples: Vec<_> = self.mean_or_present().along_face(face).collect();
        let rate = stream[nodes.index([0, nodes.size[1] - 1])] - stream[0];
        let sign = if rate < 0.0 { -face.inward() } else { face.inward() };
        if rate < 0.0 {
            samples.reverse();
        }
        let is_back = |sample: &(DVec2, Option<f64>)| sample.1.is_some_and(|omega| sign * omega > 0.0);
        let end = |inner: usize, outer: usize| {
            let ((from, back), &(to, forth)) =
                (samples[inner], samples.get(outer).unwrap_or(&samples[inner]));
            from.x
                + (to.x - from.x)
                    * back
                        .zip(forth)
                        .filter(|(back, forth)| back != forth)
                        .map_or(1.0, |(back, forth)| back / (back - forth))
        };
        let (mut first, mut longest) = (0, None::<[f64; 2]>);
        for run in samples.chunk_by(|a, b| is_back(a) == is_back(b)) {
            let last = first + run.len() - 1;
            let ends = [end(first, first.wrapping_sub(1)), end(last, last + 1)];
            if is_back(&run[0])
                && longest.is_none_or(|[from, to]| (ends[1] - ends[0]).abs() > (to - from).abs())
            {
                longest = Some(ends);
            }
            first = last + 1;
        }
        longest.unwrap_or([MISSING; 2])
    }
}
