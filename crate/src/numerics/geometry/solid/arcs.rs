//! The arcs of plane outlines that the fluid wets, and the force on each solid from the vorticity that its arcs shed.
//!
//! A wall sheds circulation at the rate at which the pressure falls along it, so the pressure force ∫(p - p₀) dx is,
//! by parts, a moment of that rate. Round a free solid p₀ has no effect. For a solid that is joined to a face or to
//! other solids, p₀ is the mean pressure at the joints.

use glam::{DVec2, DVec3};

use super::{Facet, Solid, enclosing, wetted::CONTACT};

/// An arc shorter than this many cells is rounding error, and the ends of arcs that are this close are one joint.
const JOINT: f64 = 0.05;

/// A lattice may close a gap of up to this many cells, and the pressure then jumps there.
const GAP: f64 = 3.0;

/// Vorticity that a wall sheds is within this many cells of it.
const REACH: f64 = 10.0;

/// Where there is fluid, but for the solids.
#[derive(Clone, Copy, Default)]
pub(crate) struct Region {
    /// The corners of the region. They are infinite along an axis that has no faces.
    pub bounds: [DVec2; 2],
    /// The shift from a solid to its periodic image, or zero.
    pub period: DVec3,
    pub spacing: f64,
}

/// What a short piece of wall does in unit time.
#[derive(Clone, Copy, Default)]
pub(crate) struct Load {
    /// The force on it, with moments taken about its own place.
    pub force: DVec2,
    /// The circulation that it gives to the fluid.
    pub circulation: f64,
}

/// The index of an arc, and the vector from the start of that arc to a point near it.
pub(crate) type ArcPoint = (usize, DVec2);

#[derive(Clone, Default)]
pub(crate) struct Arcs {
    region: Region,
    /// Each arc's segments in anticlockwise order, with the index of its solid.
    arcs: Vec<(usize, Solid)>,
    /// For each solid, the arcs whose circulation acts on it, each with the moment arm at the arc's start.
    arms: Vec<Vec<ArcPoint>>,
}

impl Load {
    /// The force, with moments taken about a point from which the load is at the end of this `arm`.
    pub fn force_with_arm(self, arm: DVec2) -> DVec2 {
        self.force + self.circulation * arm.perp()
    }
}

impl Region {
    fn shifts(&self) -> impl Iterator<Item = DVec3> {
        [DVec3::ZERO, self.period, -self.period].into_iter().take(if self.period == DVec3::ZERO {
            1
        } else {
            3
        })
    }

    /// The distance from a point to the nearest face, which is negative outside the region.
    fn depth(&self, point: DVec3) -> f64 {
        (point.truncate() - self.bounds[0]).min(self.bounds[1] - point.truncate()).min_element()
    }

    /// The other solids and the periodic images that come near the solid `own`. Each says whether it precedes that
    /// solid, and so keeps a surface that the two share.
    fn neighbours(&self, solids: &[Solid], own: usize) -> Vec<(Solid, bool)> {
        let ([min, max], mut found) = (solids[own].bounds, Vec::new());
        for (n, solid) in solids.iter().enumerate() {
            for (image, shift) in self.shifts().enumerate().filter(|&(image, _)| (n, image) != (own, 0)) {
                let apart = (solid.bounds[0] + shift - max).max(min - solid.bounds[1] - shift);
                if apart.max_element() < GAP * self.spacing {
                    found.push((solid.moved(|corner| corner + shift), (n, image) < (own, 2)));
                }
            }
        }
        found
    }

    /// The arcs of a solid's outline that are in the region and outside its `neighbours`.
    fn wetted(&self, solid: &Solid, neighbours: &[(Solid, bool)]) -> Vec<Solid> {
        let is_inside = |solid: &Solid, point: DVec3| {
            solid.hits(point, DVec3::X, [0.0, f64::MAX]).iter().map(|hit| hit.cosine.signum()).sum::<f64>()
                > 0.0
        };
        // A dry piece starts a new run of wet ones.
        let mut runs = vec![Vec::new()];
        for facet in solid.facets.iter() {
            let start = facet.corners()[0];
            let (along, length) = (facet.corners()[1] - start).normalize_and_length();
            let out = CONTACT * self.spacing * along.cross(DVec3::Z);
            let mut cuts = vec![length];
            for corner in self.bounds {
                cuts.extend(((corner - (start + out).truncate()) / along.truncate()).to_array());
            }
            for (other, _) in neighbours {
                for side in [out, -out] {
                    cuts.extend(
                        other.hits(start + side, along, [0.0, length]).iter().map(|hit| hit.distance),
                    );
                }
            }
            let mut from = 0.0;
            while let Some(to) =
                cuts.iter().copied().filter(|&cut| from < cut && cut <= length).reduce(f64::min)
            {
                let middle = start + from.midpoint(to) * along;
                let hides = |(other, precedes): &(Solid, bool)| {
                    is_inside(other, middle + out) || (*precedes && is_inside(other, middle - out))
                };
                if self.depth(middle + out) <= 0.0 || neighbours.iter().any(hides) {
                    runs.push(Vec::new());
                } else if let Some(run) = runs.last_mut() {
                    run.push(Facet::Segment([from, to].map(|at| start + at * along)));
                }
                from = to;
            }
        }
        // The outline is closed, so its last run leads into its first.
        let first = runs.remove(0);
        let last = runs.pop().unwrap_or_default();
        runs.push([last, first].concat());
        runs.into_iter().map(Solid::new).filter(|arc| arc.area() > JOINT * self.spacing).collect()
    }

    /// Short pieces of an arc, each with its distance in cells from other walls, up to [`GAP`].
    fn clearances(&self, arc: &Solid, neighbours: &[(Solid, bool)]) -> Vec<(Facet, f64)> {
        let (mut pieces, reach) = (Vec::new(), GAP * self.spacing);
        // An absurdly long arc is refused later, for its memory.
        let longest = (0.5 * self.spacing).max(1e-5 * arc.area());
        arc.facets.iter().for_each(|facet| facet.split(longest, &mut pieces));
        let clearance = |point: DVec3| {
            let distances = neighbours.iter().filter_map(|(other, _)| Some(other.nearest(point, reach)?.1));
            distances.fold(self.depth(point).min(reach), f64::min) / self.spacing
        };
        pieces.into_iter().map(|piece| (piece, clearance(piece.centre()))).collect()
    }

    /// How many cells the solid `own` stands out from other walls, up to [`GAP`], if the fluid wets it at all.
    pub fn protrusion(&self, solids: &[Solid], own: usize) -> Option<f64> {
        let neighbours = self.neighbours(solids, own);
        let arcs = self.wetted(&solids[own], &neighbours);
        arcs.iter().flat_map(|arc| self.clearances(arc, &neighbours)).map(|(_, cells)| cells).reduce(f64::max)
    }

    /// The point about which the moments on a free outline are taken: any narrow gap beside it, or else its middle.
    fn pivot(&self, outline: &Solid, neighbours: &[(Solid, bool)]) -> DVec3 {
        let (mut sum, mut total) = (DVec3::ZERO, 0.0);
        for (piece, cells) in self.clearances(outline, neighbours) {
            let weight = (GAP - cells - CONTACT).max(0.0).powi(2) * piece.vector_area().length();
            (sum, total) = (sum + weight * piece.centre(), total + weight);
        }
        if total > 0.0 { sum / total } else { outline.bounds[0].midpoint(outline.bounds[1]) }
    }
}

fn ends(arc: &Solid) -> [DVec3; 2] {
    [arc.facets[0].corners()[0], arc.facets[arc.facets.len() - 1].corners()[1]]
}

impl Arcs {
    pub fn new(solids: &[Solid], region: Region) -> Self {
        let mut all = Self { region, arcs: Vec::new(), arms: vec![Vec::new(); solids.len()] };
        let mut joined = Vec::new();
        for (own, solid) in solids.iter().enumerate() {
            let neighbours = region.neighbours(solids, own);
            for arc in region.wetted(solid, &neighbours) {
                let [start, end] = ends(&arc);
                if start.distance(end) < JOINT * region.spacing {
                    all.arms[own]
                        .push((all.arcs.len(), (start - region.pivot(&arc, &neighbours)).truncate()));
                } else {
                    joined.push(all.arcs.len());
                }
                all.arcs.push((own, arc));
            }
        }
        while let Some(contour) = all.take_contour(&mut joined) {
            (0..solids.len()).for_each(|own| all.add_arms(own, &contour));
        }
        all
    }

    /// Removes from `left` some arcs that follow one another, from face to face or once round a group of solids.
    fn take_contour(&self, left: &mut Vec<usize>) -> Option<Vec<usize>> {
        let leads_to = |from: usize, to: usize| {
            let step = ends(&self.arcs[to].1)[0] - ends(&self.arcs[from].1)[1];
            self.region.shifts().any(|shift| step.distance(shift) < JOINT * self.region.spacing)
        };
        let mut contour = vec![left.pop()?];
        while let Some(n) = left.iter().position(|&arc| leads_to(contour[contour.len() - 1], arc)) {
            contour.push(left.remove(n));
        }
        while let Some(n) = left.iter().position(|&arc| leads_to(arc, contour[0])) {
            contour.insert(0, left.remove(n));
        }
        Some(contour)
    }

    /// The arm is ∫dx over the solid's own arcs so far, less an equal share of the whole integral at each of its joints.
    /// So the arcs of other solids carry the pressure from one of its arcs to the next.
    fn add_arms(&mut self, own: usize, contour: &[usize]) {
        let chord = |&arc: &usize| {
            let [start, end] = ends(&self.arcs[arc].1);
            (self.arcs[arc].0 == own).then(|| (end - start).truncate())
        };
        let chords: Vec<_> = contour.iter().filter_map(chord).collect();
        if chords.is_empty() {
            return;
        }
        let (share, mut arm) = (chords.iter().sum::<DVec2>() / (2 * chords.len()) as f64, DVec2::ZERO);
        for arc in contour {
            self.arms[own].push((*arc, chord(arc).map_or(arm, |_| arm - share)));
            arm += chord(arc).map_or(DVec2::ZERO, |chord| chord - 2.0 * share);
        }
    }

    /// The longest side of the box round the wetted part of a solid, or 0 if it is dry.
    pub fn size(&self, solid: usize) -> f64 {
        let [min, max] =
            enclosing(self.arcs.iter().filter(|(own, _)| *own == solid).map(|(_, arc)| arc.bounds));
        (max - min).max_element().max(0.0)
    }

    /// Refers a point to the nearest arc, unless all are far away.
    pub fn locate(&self, point: DVec3) -> Option<ArcPoint> {
        let (mut reach, mut nearest) = (REACH * self.region.spacing, None);
        for (n, (_, arc)) in self.arcs.iter().enumerate() {
            for image in self.region.shifts().map(|shift| point + shift) {
                if let Some((_, distance)) = arc.nearest(image, reach) {
                    (reach, nearest) = (distance, Some((n, (image - ends(arc)[0]).truncate())));
                }
            }
        }
        nearest
    }

    /// The moment on each solid about its pivot. It is known only for a solid whose wet outline is one arc.
    ///
    /// The pressure's moment is ∫(p - p₀) d(½r²), where r is the distance from the pivot. The rest is as for the force.
    pub fn moments(&self, loads: &mut dyn Iterator<Item = (ArcPoint, Load)>, pivots: &[DVec2]) -> Vec<f64> {
        let mut moments = vec![0.0; pivots.len()];
        for ((arc, along), load) in loads {
            let (solid, arc) = &self.arcs[arc];
            let [start, end] = ends(arc).map(|end| end.truncate() - pivots[*solid]);
            let (arm, at_ends) = (start + along, start.length_squared().midpoint(end.length_squared()));
            moments[*solid] +=
                arm.perp_dot(load.force) + 0.5 * load.circulation * (arm.length_squared() - at_ends);
        }
        moments
    }

    pub fn has_one_arc(&self, solid: usize) -> bool {
        self.arcs.iter().filter(|(own, _)| *own == solid).count() == 1
    }

    /// The force on each solid.
    pub fn forces(&self, loads: &mut dyn Iterator<Item = (ArcPoint, Load)>) -> Vec<DVec2> {
        let (mut forces, mut circulations) = (vec![DVec2::ZERO; self.arms.len()], vec![0.0; self.arcs.len()]);
        for ((arc, arm), load) in loads {
            forces[self.arcs[arc].0] += load.force_with_arm(arm);
            circulations[arc] += load.circulation;
        }
        for (force, arms) in forces.iter_mut().zip(&self.arms) {
            *force += arms.iter().map(|&(arc, arm)| circulations[arc] * arm.perp()).sum::<DVec2>();
        }
        forces
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::solid::shapes::polygon;

    fn rectangle([left, low, right, high]: [f64; 4]) -> Solid {
        polygon(&[[left, low], [right, low], [right, high], [left, high]]).unwrap()
    }

    /// Rectangles over a floor at y = 0, along which the period is 10.
    fn arcs(rectangles: &[[f64; 4]]) -> Arcs {
        let bounds = [DVec2::new(f64::NEG_INFINITY, 0.0), DVec2::INFINITY];
        let solids: Vec<_> = rectangles.iter().copied().map(rectangle).collect();
        Arcs::new(&solids, Region { bounds, period: 10.0 * DVec3::X, spacing: 0.01 })
    }

    /// Checks the forces of the pressure -x. Each piece of wall sheds the fall of pressure along it, anticlockwise.
    fn assert_forces(arcs: &Arcs, exact: &[[f64; 2]]) {
        let mut pieces = Vec::new();
        arcs.arcs
            .iter()
            .flat_map(|(_, arc)| arc.facets.iter())
            .for_each(|facet| facet.split(0.1, &mut pieces));
        let load = |piece: &Facet| {
            let circulation = piece.corners()[1].x - piece.corners()[0].x;
            (arcs.locate(piece.centre()).unwrap(), Load { circulation, ..Load::default() })
        };
        let forces = arcs.forces(&mut pieces.iter().map(load));
        // The joints are found to 1e-5, a thousandth of a cell.
        let agree = |(force, exact): (&DVec2, &[f64; 2])| force.abs_diff_eq((*exact).into(), 1e-4);
        assert!(forces.iter().zip(exact).all(agree), "{forces:?}");
    }

    #[test]
    fn a_pressure_gradient_pushes_a_free_or_a_standing_solid_by_its_area_in_the_fluid() {
        let arcs =
            arcs(&[[1.0, 1.0, 3.0, 2.0], [4.0, -5.0, 5.0, 1.5], [6.0, -1.0, 8.0, 1.0], [6.5, 0.5, 7.0, 4.0]]);
        assert_forces(&arcs, &[[2.0, 0.0], [1.5, 0.0]]);
        assert!((0..4).zip([2.0, 1.5, 2.0, 3.0]).all(|(n, size)| (arcs.size(n) - size).abs() < 1e-4));
    }

    #[test]
    fn a_solid_that_a_plate_crosses_feels_the_pressure_between_its_two_arcs() {
        // The plate has two stubs of 1 by 0.2.
        assert_forces(&arcs(&[[1.0, 2.0, 3.0, 4.0], [1.9, 1.0, 2.1, 5.0]]), &[[4.0, 0.0], [0.4, 0.0]]);
    }

    #[test]
    fn a_solid_is_dry_inside_another_or_its_image_or_if_it_repeats_it() {
        let arcs =
            arcs(&[[1.0, 1.0, 3.0, 3.0], [1.5, 1.5, 2.0, 2.0], [11.5, 1.0, 12.0, 2.0], [1.0, 1.0, 3.0, 3.0]]);
        assert_eq!([0, 1, 2, 3].map(|n| arcs.size(n)), [2.0, 0.0, 0.0, 0.0]);
    }
}
