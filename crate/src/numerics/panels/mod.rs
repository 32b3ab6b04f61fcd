//! Panels on the surface of solids, and the vortex sheet that brings the flow on them to rest.

mod constraints;
mod influence;
mod sheet;

use std::collections::BTreeMap;

use glam::DVec3;

pub(crate) use self::{
    influence::Influence,
    sheet::{Moment, Shares, Sheet},
};
use super::solid::{Facet, Solid};

/// In cells.
const PANEL_SIZE: f64 = 1.5;

/// A patch with one strength. It holds all the facets of a cell that face one way, so a fine mesh adds no unknowns.
pub(crate) struct Panel {
    facets: Vec<Facet>,
    pub centre: DVec3,
    pub normal: DVec3,
    pub area: f64,
    /// The first of the solids that overlap its own.
    pub body: usize,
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
}

/// The panels on the outside of the solids' union.
pub(crate) fn panels(solids: &[Solid], spacing: f64) -> Vec<Panel> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::solid::shapes::polygon;

    #[test]
    fn solids_that_overlap_are_one_body() {
        let square = |x: f64| polygon(&[[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0]]).unwrap();
        let mut areas = [0.0; 4];
        for panel in panels(&[square(0.0), square(0.5), square(1.5), square(4.0)], 0.1 / PANEL_SIZE) {
            areas[panel.body] += panel.area;
        }
        assert!(areas.iter().zip([7.0, 0.0, 0.0, 4.0]).all(|(area, exact)| (area - exact).abs() < 1e-9));
    }
}
