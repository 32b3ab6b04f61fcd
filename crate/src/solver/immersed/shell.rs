//! The surface of a rigid body, as markers that exchange force with the grid.

use std::{collections::BTreeMap, ops::Range};

use glam::DVec3;

use super::kernel::{RANGE, SHEET};
use crate::{
    case::start::{Motion, Walls},
    numerics::{
        geometry::solid::{Facet, PANEL_SIZE, Solid, Wetted, enclosing, patch},
        parallel::threads,
    },
};

/// The longest piece of an outline, in cells.
const PIECE: f64 = 0.25;

/// Where Gauss's two-point rule samples a piece of outline, as fractions of its length from its middle.
const GAUSS_POINTS: [f64; 2] = [-0.288_675_134_594_812_9, 0.288_675_134_594_812_9];

/// A piece of surface under a cell across, with its own friction. Its place is an arm from the pivot, as it is defined.
#[derive(Clone, Copy, Default)]
pub(super) struct Marker {
    pub arm: DVec3,
    pub normal: DVec3,
    pub area: f64,
    pub panel: usize,
    /// The number of its solid among the shell's.
    pub solid: usize,
    /// The thickness of the body behind it in cells, up to [`RANGE`].
    pub thickness: f64,
    /// The velocity that is sampled here under a unit shear rate, though the fluid sticks to the wall.
    pub slip_length: f64,
    /// The velocity that a unit impulse on each unit of area gives at once.
    pub mobility: f64,
}

/// Neighbouring markers that have one pressure.
pub(super) struct Panel {
    pub markers: Range<usize>,
    pub arm: DVec3,
    /// The area times the outward normal.
    pub vector_area: DVec3,
    pub area: f64,
}

/// Solids that touch, and move as one.
pub(super) struct Shell {
    /// The index in the case of each solid, and the solid as it is defined.
    pub solids: Vec<(usize, Solid)>,
    pub motion: Motion,
    /// The wet facets, each with the number of its solid.
    pub facets: Vec<(usize, Facet)>,
    pub markers: Vec<Marker>,
    pub panels: Vec<Panel>,
    pub area: f64,
    is_plane: bool,
    /// The corners of the box round the markers' arms.
    pub bounds: [DVec3; 2],
    /// If the body turns: the arms and the volumes of points that fill it, and the arm of their centre.
    pub interior: Vec<(DVec3, f64)>,
    pub interior_centre: DVec3,
}

impl Shell {
    /// The shells of some bodies that have one motion, given their indices.
    pub fn all(walls: &Walls, indices: &[usize], wetted: &Wetted<'_>, spacing: f64) -> Vec<Self> {
        let firsts = (0..indices.len()).filter(|&n| wetted.bodies[n] == n);
        let shell = |first: usize| {
            let members: Vec<_> = (0..indices.len()).filter(|&n| wetted.bodies[n] == first).collect();
            let facets =
                wetted.facets.iter().filter_map(|&(n, facet)| Some((members.binary_search(&n).ok()?, facet)));
            let solids = members.iter().map(|&n| (indices[n], wetted.solids[n].clone())).collect();
            Self::new(solids, facets.collect(), walls.motions[indices[first]].clone(), spacing)
        };
        firsts.map(shell).collect()
    }

    fn new(solids: Vec<(usize, Solid)>, facets: Vec<(usize, Facet)>, motion: Motion, spacing: f64) -> Self {
        let (mut markers, mut panels) = (Vec::new(), Vec::new());
        let groups = group(&solids, &facets, motion.pivot, spacing);
        for panel in groups.chunk_by(|a, b| a.0[..7] == b.0[..7]) {
            let first = markers.len();
            markers.extend(panel.iter().map(|&(_, marker)| Marker { panel: panels.len(), ..marker }));
            let sum = |of: fn(&Marker) -> DVec3| {
                markers[first..].iter().map(|marker| marker.area * of(marker)).sum::<DVec3>()
            };
            let area = sum(|_| DVec3::ONE).x;
            panels.push(Panel {
                arm: sum(|marker| marker.arm) / area,
                vector_area: sum(|marker| marker.normal),
                area,
                markers: first..markers.len(),
            });
        }
        threads::for_each(&mut markers, 64, &|_, marker| {
            let within = [-0.2 * spacing, RANGE * spacing];
            let thickness =
                solids[marker.solid].1.thickness_at(motion.pivot + marker.arm, marker.normal, within);
            // The far side of a thin wall has about the same friction, and adds its share of both.
            marker.thickness = thickness.map_or(RANGE, |thickness| thickness / spacing);
            marker.slip_length = (SHEET.slip.at(0.0) + SHEET.slip.at(marker.thickness)) * spacing;
            marker.mobility = (SHEET.mobility.at(0.0) + SHEET.mobility.at(marker.thickness)) / spacing;
        });
        let interior = if motion.turns() { fill(&solids, motion.pivot, spacing) } else { Vec::new() };
        let volume: f64 = interior.iter().map(|(_, volume)| volume).sum();
        Self {
            area: panels.iter().map(|panel| panel.area).sum(),
            bounds: enclosing(
                solids.iter().map(|(_, solid)| solid.bounds.map(|corner| corner - motion.pivot)),
            ),
            is_plane: solids[0].1.facets[0].corners().len() == 2,
            interior_centre: interior.iter().map(|(arm, part)| arm * (part / volume)).sum(),
            solids,
            motion,
            facets,
            markers,
            panels,
            interior,
        }
    }

    /// The points, of equal weight, at which a marker meets the grid.
    ///
    /// The error of a single point makes false vorticity at each change of speed, in proportion to the cells across the
    /// body. That is harmless in 3-D, but a 2-D body may have hundreds.
    pub fn arms(&self, marker: &Marker) -> impl ExactSizeIterator<Item = DVec3> + use<> {
        let (middle, along) = (marker.arm, marker.area * marker.normal.cross(DVec3::Z));
        let parts: &[f64] = if self.is_plane { &GAUSS_POINTS } else { &[0.0] };
        parts.iter().map(move |part| middle + part * along)
    }

    /// Whether the point at an `arm` is in the body, or within a `margin` of it.
    pub fn reaches(&self, arm: DVec3, margin: f64) -> bool {
        self.solids.iter().any(|(_, solid)| solid.reaches(self.motion.pivot + arm, margin))
    }
}

/// The markers in the order of their keys. A panel is all that faces one way in a cube, and its key is the first seven
/// numbers. A marker is its part in one octant of that cube.
fn group(
    solids: &[(usize, Solid)],
    facets: &[(usize, Facet)],
    pivot: DVec3,
    spacing: f64,
) -> Vec<([i64; 10], Marker)> {
    let (mut groups, mut pieces, side) =
        (BTreeMap::<[i64; 10], Marker>::new(), Vec::new(), PANEL_SIZE * spacing);
    let [min, max] = enclosing(solids.iter().map(|(_, solid)| solid.bounds));
    for &(solid, facet) in facets {
        facet.split(if facet.corners().len() == 2 { PIECE * spacing } else { f64::INFINITY }, &mut pieces);
        for piece in pieces.drain(..) {
            let ((normal, area), centre) = (piece.vector_area().normalize_and_length(), piece.centre());
            let from_middle = (centre - min.midpoint(max)) / side;
            let (cube, facing) = patch(from_middle, normal, 1.0);
            let key = std::array::from_fn(|n| match n {
                0 => solid as i64,
                1..4 => cube[n - 1],
                4..7 => facing[n - 4].into(),
                _ => (1e6 * (from_middle[n - 7] - cube[n - 7] as f64)).clamp(-1.0, 1.0) as i64,
            });
            let marker = groups.entry(key).or_insert(Marker { solid, ..Marker::default() });
            marker.arm += area * (centre - pivot);
            marker.normal += area * normal;
            marker.area += area;
        }
    }
    let finish = |(key, sum): (_, Marker)| {
        let (normal, area) = sum.normal.normalize_and_length();
        (key, Marker { arm: sum.arm / sum.area, normal, area, ..sum })
    };
    groups.into_iter().map(finish).filter(|(_, marker)| marker.area > 0.0).collect()
}

/// Points a cell apart that fill the solids, each with the volume that it stands for.
fn fill(solids: &[(usize, Solid)], pivot: DVec3, spacing: f64) -> Vec<(DVec3, f64)> {
    let solids: Vec<_> = solids.iter().map(|(_, solid)| solid.clone()).collect();
    let [min, max] = enclosing(solids.iter().map(|solid| solid.bounds));
    let half = (0.5 * (max - min) / spacing).ceil();
    let cut =
        Wetted::new(&solids, spacing).cut(min.midpoint(max) - half * spacing, 2 * half.as_i64vec3() + 1, 0.5);
    let cell = spacing.powi(solids[0].facets[0].corners().len() as i32);
    let point = |(node, n): (_, usize)| {
        let depth = (f64::from(cut.nodes[n].distance) / spacing).min(0.5);
        (cut.position(node) - pivot, cell * if cut.nodes[n].is_solid() { 0.5 + depth } else { 0.5 - depth })
    };
    let mut points: Vec<_> =
        cut.around([min, max], spacing).map(point).filter(|&(_, volume)| volume > 0.0).collect();
    // A node beside a thin plate takes it for a half-space.
    let excess = points.iter().map(|(_, volume)| volume).sum::<f64>()
        / solids.iter().map(Solid::union_volume).sum::<f64>();
    points.iter_mut().for_each(|(_, volume)| *volume /= excess.max(1.0));
    points
}
