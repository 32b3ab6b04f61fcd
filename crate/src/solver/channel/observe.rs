//! A channel's diagnostics and particles.

use glam::DVec2;
use rayon::prelude::*;

use super::{
    Channel, Transport,
    geometry::Geometry,
    walk::{Walk, Walker},
};
use crate::{
    case::spec::{Boundary, Face},
    column::Column,
    solver::{
        MISSING, Particle, Profile, Wall,
        shared::{
            integrals::{Columns, Integrals, forces},
            norms::Norms,
            periodic::{Period, Slice},
        },
        view::{GridLayout, GridView, ParticleView, PlaneView},
    },
};

impl Channel {
    pub(super) fn measure(&self) -> Columns {
        let (Geometry { nodes, areas, rims, .. }, now) = (&self.model.geometry, &self.flow);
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
        let rows: Vec<_> = (0..nodes.size[1]).into_par_iter().with_min_len(16).map(row).collect();
        let [speeds, squares, total, x, y, second, centroid @ ..]: [f64; 8] =
            std::array::from_fn(|k| rows.iter().map(|(sums, _)| sums[k]).sum());
        // ω² bends far more at a wall than ω does, so the rule's end correction takes its slope from that of ω.
        let corrections =
            rims.iter().flat_map(|rim| rim.links.iter().map(move |link| (rim, link))).map(|(rim, link)| {
                let [wall, first, second] = [rim.node, link.node, link.beyond].map(|n| now.vorticity[n]);
                let slope = if areas[link.beyond] > 0.0 {
                    2.0 * first - 1.5 * wall - 0.5 * second
                } else {
                    first - wall
                };
                rim.share * nodes.cell_area() / 12.0 * (2.0 * wall * slope - (first * first - wall * wall))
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
        if self.model.bodies > 0 {
            columns.extend(forces(2, self.force.now(), self.model.reference));
        }
        columns.push((Column::FlowRate, self.flow_rate()));
        for face in nodes.faces.iter().filter(|face| face.axis == 1 && face.kind == Boundary::Wall) {
            let ends = [Column::Separation { high: face.high }, Column::Reattachment { high: face.high }];
            columns.extend(ends.into_iter().zip(self.bubble(face)));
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

    /// Through the inflows, or else along the periodic axis.
    fn flow_rate(&self) -> f64 {
        let (Geometry { nodes, levels, .. }, stream) = (&self.model.geometry, &self.flow.stream);
        let rise = stream[stream.len() - 1] - stream[0];
        match nodes.sides.map(|side| side.is_periodic()) {
            [true, _] => rise,
            [_, true] => -rise,
            _ => levels.inflow,
        }
    }

    /// The x of the upstream and the downstream end of the longest stretch of backflow on a wall along x.
    ///
    /// Without any, both are missing.
    fn bubble(&self, face: &Face) -> [f64; 2] {
        let (nodes, stream) = (&self.model.geometry.nodes, &self.flow.stream);
        let mut samples: Vec<_> = self.sample(true).along_face(face).collect();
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

impl GridView for Channel {
    fn layout(&self) -> GridLayout {
        self.sample(false).layout()
    }

    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.sample(false).vorticity_row(row)
    }

    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]> {
        self.sample(false).velocity_row(row)
    }

    fn stream_function_at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        self.sample(false).stream_function_at(points)
    }

    fn bounded_stream_function(&self) -> Option<&[f64]> {
        Some(&self.flow.stream)
    }
}

impl PlaneView for Channel {
    fn walls(&self) -> Vec<Wall> {
        self.sample(true).walls()
    }

    fn profiles(&self) -> Vec<Profile> {
        self.sample(true).profiles()
    }

    fn tracers(&self) -> Vec<[f64; 2]> {
        self.tracers.positions().map(|point| self.model.geometry.nodes.wrap(point.into()).into()).collect()
    }
}

impl ParticleView for Channel {
    fn memory_in_use(&self) -> f64 {
        match &self.transport {
            Transport::Walk(walk) => Walk::memory_needed(walk.walkers.len()),
            Transport::Remeshed(_) => 0.0,
        }
    }

    fn mesh_free(&self) -> Vec<Particle> {
        let (Transport::Walk(walk), nodes) = (&self.transport, &self.model.geometry.nodes) else {
            return Vec::new();
        };
        let particle = |&Walker { position, circulation }: &Walker| Particle {
            position: position.extend(0.0).into(),
            strength: [0.0, 0.0, circulation],
            vorticity: [0.0, 0.0, self.flow.vorticity[nodes.cell(position + 0.5 * nodes.spacing).0[0]]],
            velocity: self.flow.interpolated(nodes, position).extend(0.0).into(),
            core_size: nodes.spacing.max_element(),
        };
        walk.walkers.iter().map(particle).collect()
    }

    /// A walker has the vorticity round it, and its own sign. Remeshed particles are on their nodes.
    fn stronger_than(&self, fraction: f64) -> Vec<[f32; 4]> {
        let (nodes, vorticity) = (&self.model.geometry.nodes, &self.flow.vorticity);
        let least = fraction * vorticity.iter().fold(0.0, |peak, omega| omega.abs().max(peak));
        let strong = (0..nodes.count()).filter(|&n| !self.is_walk() && vorticity[n].abs() > least);
        let walkers = self.mesh_free().into_iter().map(
            |Particle { position: [x, y, _], strength, vorticity, .. }| {
                [x, y, 0.0, vorticity[2].copysign(strength[2])]
            },
        );
        strong
            .map(|n| [nodes.position(n).x, nodes.position(n).y, 0.0, vorticity[n]])
            .chain(walkers)
            .map(|row| row.map(|value| value as f32))
            .collect()
    }
}
