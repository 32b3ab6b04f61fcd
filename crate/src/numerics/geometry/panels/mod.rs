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
use crate::numerics::geometry::solid::{Facet, PANEL_SIZE, Wetted};

/// A part of a surface with one sheet strength. It holds all the facets in a cell that face the same way, so a fine
/// mesh adds no unknowns.
pub(crate) struct Panel {
    facets: Vec<Facet>,
    pub centre: DVec3,
    pub normal: DVec3,
    pub area: f64,
    /// The index of the body, which is the lowest index among the solids that are joined to the panel's own.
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

    /// The mean of (x - y)/|x - y|ᴰ over the panel's points y, at the point x.
    fn field(&self, point: DVec3) -> DVec3 {
        self.facets.iter().map(|facet| facet.field(point)).sum::<DVec3>() / self.area
    }
}

/// The panels on a wetted surface.
pub(crate) fn panels(wetted: &Wetted<'_>, spacing: f64) -> Vec<Panel> {
    let mut patches = BTreeMap::<_, Vec<Facet>>::new();
    for &(n, facet) in &wetted.facets {
        let patch =
            wetted.solids[n].patch(facet.centre(), facet.vector_area().normalize(), PANEL_SIZE * spacing);
        patches.entry((n, patch)).or_default().push(facet);
    }
    patches.into_iter().map(|((n, _), facets)| Panel::new(facets, wetted.bodies[n])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::solid::shapes::polygon;

    #[test]
    fn solids_that_overlap_are_one_body() {
        let square = |x: f64| polygon(&[[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0]]).unwrap();
        let mut areas = [0.0; 4];
        let (solids, spacing) = ([0.0, 0.5, 1.5, 4.0].map(square), 0.1 / PANEL_SIZE);
        for panel in panels(&Wetted::new(&solids, spacing), spacing) {
            areas[panel.body] += panel.area;
        }
        assert!(areas.iter().zip([7.0, 0.0, 0.0, 4.0]).all(|(area, exact)| (area - exact).abs() < 1e-9));
    }
}
