//! Solid bodies, in a plane or in space, by their closed surfaces.

mod cut;
mod facet;
mod mesh;
mod pieces;
pub(crate) mod shapes;
mod tree;
mod union;
mod wetted;

use std::sync::{Arc, OnceLock};

use glam::DVec3;

pub(crate) use self::{
    cut::Cut, facet::Facet, mesh::mesh, pieces::PANEL_SIZE, union::silhouette, wetted::Wetted,
};
use self::{tree::Tree, union::Shares};

/// Of a cell: nearer than this, a point is on a surface.
pub(crate) const TOUCH: f64 = 1e-6;

/// A mesh may have several parts, and is then their union. Copies share the facets.
#[derive(Clone, Debug)]
pub(crate) struct Solid {
    /// In a plane they are in order, anticlockwise.
    pub facets: Arc<[Facet]>,
    pub bounds: [DVec3; 2],
    union: Shares,
    tree: Arc<OnceLock<Tree>>,
}

impl Solid {
    pub fn new(facets: impl IntoIterator<Item = Facet>) -> Self {
        let has_area = |facet: &Facet| facet.vector_area().length_squared() > 0.0;
        // Without a filter their number is known, which saves a large mesh a copy.
        let mut facets: Arc<[_]> = facets.into_iter().collect();
        if !facets.iter().all(has_area) {
            facets = facets.iter().copied().filter(has_area).collect();
        }
        Self {
            bounds: enclosing(facets.iter().map(Facet::bounds)),
            facets,
            union: Shares::WHOLE,
            tree: Arc::default(),
        }
    }

    /// With a change to every corner.
    pub fn moved(&self, change: impl Fn(DVec3) -> DVec3) -> Self {
        Self { union: self.union, ..Self::new(self.facets.iter().map(|facet| facet.map(&change))) }
    }

    /// Of all its facets, whether they are buried or not.
    pub fn area(&self) -> f64 {
        self.facets.iter().map(|facet| facet.vector_area().length()).sum()
    }

    /// The sum of its parts' volumes; negative if it is inside out.
    pub fn volume(&self) -> f64 {
        let cone = |facet: &Facet| {
            (facet.centre() - self.bounds[0]).dot(facet.vector_area()) / facet.corners().len() as f64
        };
        self.facets.iter().map(cone).sum()
    }

    /// That of a plate with the volume and the area of its parts' union.
    pub fn thickness(&self) -> f64 {
        2.0 * self.volume() / self.area() * (self.union.volume / self.union.area)
    }

    /// The longest side of its box.
    pub fn size(&self) -> f64 {
        (self.bounds[1] - self.bounds[0]).max_element()
    }

    pub fn contains(&self, point: DVec3) -> bool {
        point.cmpge(self.bounds[0]).all()
            && point.cmple(self.bounds[1]).all()
            && self.facets.iter().map(|facet| facet.angle(point)).sum::<f64>() < -4.0
    }
}

/// The box round some boxes.
pub(crate) fn enclosing(boxes: impl IntoIterator<Item = [DVec3; 2]>) -> [DVec3; 2] {
    boxes.into_iter().fold([DVec3::MAX, DVec3::MIN], |[min, max], [low, high]| [min.min(low), max.max(high)])
}
