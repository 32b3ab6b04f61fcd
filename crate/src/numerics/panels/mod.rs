//! The vortex sheet that cancels the slip under the surface of solids, by panels (Winckelmans 2005 section 7).

mod influence;

use std::collections::BTreeMap;

use glam::DVec3;
use ndarray::{Array1, Array2};

pub(crate) use self::influence::Influence;
use super::{
    dense::Lu,
    gmres,
    solid::{Facet, Solid, TOUCH},
};

/// In cells.
const PANEL_SIZE: f64 = 1.5;

/// Up to so many unknowns are solved directly.
const MAX_DIRECT: usize = 2000;

/// Of the iterative solve. What it leaves of the slip goes with the next step's.
const TOLERANCE: f64 = 1e-3;

/// A patch with one strength. It holds all the facets of a cell that face one way, so a fine mesh adds no unknowns.
pub(crate) struct Panel {
    facets: Vec<Facet>,
    pub centre: DVec3,
    pub normal: DVec3,
    pub area: f64,
    /// The first of the solids that overlap its own.
    pub body: usize,
}

pub(crate) struct Sheet {
    dimensions: usize,
    spacing: f64,
    pub panels: Vec<Panel>,
    /// The area of each body.
    areas: Vec<f64>,
    own: Influence,
    direct: Option<Lu>,
}

impl Panel {
    fn new(facets: Vec<Facet>, body: usize) -> Self {
        let area: f64 = facets.iter().map(|facet| facet.vector_area().length()).sum();
        let centre =
            facets.iter().map(|facet| facet.centre() * facet.vector_area().length()).sum::<DVec3>() / area;
        Self {
            centre,
            normal: facets.iter().map(Facet::vector_area).sum::<DVec3>().normalize(),
            area,
            body,
            facets,
        }
    }

    /// The mean of (x - y)/|x - y|ᴰ over its points y.
    fn field(&self, point: DVec3) -> DVec3 {
        self.facets.iter().map(|facet| facet.field(point)).sum::<DVec3>() / self.area
    }

    /// The mean of a function just under it.
    fn mean_under(&self, depth: f64, value: impl Fn(DVec3) -> DVec3) -> DVec3 {
        // In space, so many points that a fine mesh does not cost its square.
        let (mut sum, mut area) = (DVec3::ZERO, 0.0);
        for facet in self.facets.iter().step_by(self.facets.len().div_ceil(4)) {
            let (under, weight) = (-depth * facet.vector_area().normalize(), facet.vector_area().length());
            let mean = match *facet {
                // Gauss's rule.
                Facet::Segment([a, b]) => {
                    let points = [(0.112_701_665, 5.0), (0.5, 8.0), (0.887_298_335, 5.0)].into_iter();
                    points.map(|(part, weight)| value(a.lerp(b, part) + under) * weight / 18.0).sum()
                }
                Facet::Triangle(_) => value(facet.centre() + under),
            };
            (sum, area) = (sum + weight * mean, area + weight);
        }
        sum / area
    }
}

/// The panels on the outside of the solids' union.
fn panels(solids: &[Solid], spacing: f64) -> Vec<Panel> {
    let mut bodies: Vec<_> = (0..solids.len()).collect();
    let mut patches = BTreeMap::<_, Vec<Facet>>::new();
    for (n, solid) in solids.iter().enumerate() {
        // From its middle, so that a symmetric body has symmetric panels.
        let middle = solid.bounds[0].midpoint(solid.bounds[1]);
        for facet in solid.pieces(PANEL_SIZE * spacing) {
            let normal = facet.vector_area().normalize();
            // Of two surfaces that coincide and face one way, the first stays.
            let covers = |m: usize| {
                let is_in = |height: f64| solids[m].contains(facet.centre() + height * spacing * normal);
                m != n && (is_in(0.001) || (m < n && is_in(-0.001)))
            };
            if let Some(other) = (0..solids.len()).find(|&m| covers(m)) {
                let (first, second) = (bodies[n].min(bodies[other]), bodies[n].max(bodies[other]));
                bodies.iter_mut().filter(|body| **body == second).for_each(|body| *body = first);
                continue;
            }
            let cell = ((facet.centre() - middle) / (PANEL_SIZE * spacing)).round().as_i64vec3().to_array();
            let way = (normal * 0.9).round().as_ivec3().to_array();
            patches.entry((n, cell, way)).or_default().push(facet);
        }
    }
    patches.into_iter().map(|((n, ..), facets)| Panel::new(facets, bodies[n])).collect()
}

impl Sheet {
    /// Unless `is_iterative`, a small system is factorised.
    pub fn new(dimensions: usize, solids: &[Solid], spacing: f64, is_iterative: bool) -> Self {
        let panels = panels(solids, spacing);
        let mut areas = vec![0.0; solids.len()];
        panels.iter().for_each(|panel| areas[panel.body] += panel.area);
        let mean =
            |panel: &Panel, j: usize| panel.mean_under(TOUCH * spacing, |point| panels[j].field(point));
        let own = Influence::new(
            dimensions,
            spacing,
            &panels,
            panels.iter().map(|panel| panel.centre).collect(),
            &mean,
        );
        let mut sheet = Self { dimensions, spacing, panels, areas, own, direct: None };
        if !is_iterative && sheet.unknowns().count() <= MAX_DIRECT {
            sheet.direct = Lu::new(sheet.matrix());
        }
        sheet
    }

    pub fn is_direct(&self) -> bool {
        self.direct.is_some()
    }

    /// Of point vortices outside the solids.
    pub fn influence_of(&self, points: Vec<DVec3>) -> Influence {
        Influence::new(self.dimensions, self.spacing, &self.panels, points.clone(), &|panel, j| {
            -panel.field(points[j])
        })
    }

    /// For each unknown: its panel, its strength, and the part of the velocity that its equation takes.
    ///
    /// Both are times the root of the area, so that a tiny panel counts for little in a residual.
    fn unknowns(&self) -> impl Iterator<Item = (usize, DVec3, DVec3)> {
        self.panels.iter().enumerate().flat_map(move |(n, panel)| {
            let first = if self.dimensions == 2 { DVec3::Z } else { panel.normal.any_orthonormal_vector() };
            let tangents = [first, panel.normal.cross(first)].map(|tangent| tangent * panel.area.sqrt());
            tangents
                .into_iter()
                .take(self.dimensions - 1)
                .map(move |tangent| (n, tangent, panel.normal.cross(tangent)))
        })
    }

    /// In a plane, a circulation round a body has no slip. This term rules it out.
    fn circulation_term(&self, panel: usize, circulation: DVec3) -> DVec3 {
        let Panel { normal, body, .. } = self.panels[panel];
        if self.dimensions == 2 { normal.cross(circulation) / self.areas[body] } else { DVec3::ZERO }
    }

    fn matrix(&self) -> Array2<f64> {
        let unknowns: Vec<_> = self.unknowns().collect();
        let mut matrix = Array2::zeros((unknowns.len(), unknowns.len()));
        for (mut row, &(i, _, part)) in matrix.outer_iter_mut().zip(&unknowns) {
            let kernels = self.own.kernels(i);
            for (entry, &(j, strength, _)) in row.iter_mut().zip(&unknowns) {
                let own = if self.panels[i].body == self.panels[j].body { strength } else { DVec3::ZERO };
                *entry = part.dot(strength.cross(kernels[j]) + self.circulation_term(i, own));
            }
        }
        matrix
    }

    /// The strength of each panel, and their sum on each body.
    fn strengths(&self, values: &Array1<f64>) -> (Vec<DVec3>, Vec<DVec3>) {
        let (mut strengths, mut sums) =
            (vec![DVec3::ZERO; self.panels.len()], vec![DVec3::ZERO; self.areas.len()]);
        for ((n, strength, _), &value) in self.unknowns().zip(values) {
            strengths[n] += value * strength;
            sums[self.panels[n].body] += value * strength;
        }
        (strengths, sums)
    }

    /// The strength, γ times the area, that each panel needs, given the finite mean velocities under them.
    pub fn cancel(&self, velocities: &[DVec3]) -> Vec<DVec3> {
        let mut values: Vec<_> = self.unknowns().map(|(n, _, part)| -part.dot(velocities[n])).collect();
        let product = |values: &Array1<f64>| {
            let (strengths, sums) = self.strengths(values);
            let induced = self.own.velocities(&strengths, None);
            self.unknowns()
                .map(|(n, _, part)| {
                    part.dot(induced[n] + self.circulation_term(n, sums[self.panels[n].body]))
                })
                .collect()
        };
        let (mut strengths, sums) = self.strengths(&if let Some(direct) = &self.direct {
            direct.solve(&mut values);
            values.into()
        } else {
            gmres::solve(&product, &values.into(), TOLERANCE)
        });
        if self.dimensions == 2 {
            // The pressure is single-valued, so a body gives off no net circulation.
            for (strength, panel) in strengths.iter_mut().zip(&self.panels) {
                *strength -= sums[panel.body] * panel.area / self.areas[panel.body];
            }
        }
        strengths
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::solid::shapes::{circle, polygon, sphere};

    /// The rms error in γ, whose exact value in a unit stream is `gain` n × U.
    fn error(sheet: &Sheet, gain: f64) -> f64 {
        let stream = DVec3::new(0.8, 0.6, 0.0);
        let strengths = sheet.cancel(&vec![stream; sheet.panels.len()]);
        let square = |(panel, strength): (&Panel, &DVec3)| {
            panel.area
                * (strength / panel.area).distance_squared(gain * panel.centre.normalize().cross(stream))
        };
        (sheet.panels.iter().zip(&strengths).map(square).sum::<f64>() / sheet.areas.iter().sum::<f64>())
            .sqrt()
    }

    #[test]
    fn both_solves_give_the_potential_flow_round_a_circle_and_a_sphere() {
        for is_iterative in [false, true] {
            let sheet = Sheet::new(2, &[polygon(&circle(256)).unwrap()], 0.05, is_iterative);
            assert!(sheet.is_direct() != is_iterative && error(&sheet, 2.0) < 0.01, "{}", error(&sheet, 2.0));
            let sheet = Sheet::new(3, &[sphere(10)], 0.2, is_iterative);
            assert!(sheet.is_direct() != is_iterative && error(&sheet, 1.5) < 0.04, "{}", error(&sheet, 1.5));
        }
    }

    #[test]
    fn solids_that_overlap_are_one_body() {
        let square = |x: f64| polygon(&[[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0]]).unwrap();
        let sheet =
            Sheet::new(2, &[square(0.0), square(0.5), square(1.5), square(4.0)], 0.1 / PANEL_SIZE, false);
        assert!(
            sheet.areas.iter().zip([7.0, 0.0, 0.0, 4.0]).all(|(area, exact)| (area - exact).abs() < 1e-9)
        );
    }
}
