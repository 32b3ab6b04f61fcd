//! Solid bodies in 2-D or 3-D, described by their closed surfaces.

mod arcs;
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
    arcs::{ArcPoint, Arcs, Load, Region},
    cut::Cut,
    facet::Facet,
    mesh::mesh,
    pieces::{PANEL_SIZE, patch},
    union::silhouette,
    wetted::Wetted,
};
use self::{tree::Tree, union::UnionFractions};

/// A point counts as on a surface when it is within this fraction of a cell.
pub(crate) const TOUCH: f64 = 1e-6;

/// A solid body. If its mesh has several parts, it is their union. Clones share the facets.
#[derive(Clone, Debug)]
pub(crate) struct Solid {
    /// The facets. In 2-D they are in anticlockwise order.
    pub facets: Arc<[Facet]>,
    pub bounds: [DVec3; 2],
    union: UnionFractions,
    tree: Arc<OnceLock<Tree>>,
}

impl Solid {
    pub fn new(facets: impl IntoIterator<Item = Facet>) -> Self {
        let has_area = |facet: &Facet| facet.vector_area().length_squared() > 0.0;
        // Collecting before filtering tells their number in advance, which spares a large mesh a copy.
        let mut facets: Arc<[_]> = facets.into_iter().collect();
        if !facets.iter().all(has_area) {
            facets = facets.iter().copied().filter(has_area).collect();
        }
        Self {
            bounds: enclosing(facets.iter().map(Facet::bounds)),
            facets,
            union: UnionFractions::WHOLE,
            tree: Arc::default(),
        }
    }

    /// The solid with a map applied to every corner.
    pub fn moved(&self, change: impl Fn(DVec3) -> DVec3) -> Self {
        Self { union: self.union, ..Self::new(self.facets.iter().map(|facet| facet.map(&change))) }
    }

    /// The total area of its facets, including any that are buried in another part.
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

    /// The volume of the union of its parts.
    pub fn union_volume(&self) -> f64 {
        self.volume() * self.union.volume
    }

    /// The thickness of a plate with the same volume and surface area as the union of its parts.
    pub fn thickness(&self) -> f64 {
        2.0 * self.union_volume() / (self.area() * self.union.area)
    }

    /// The longest side of its bounding box.
    pub fn size(&self) -> f64 {
        (self.bounds[1] - self.bounds[0]).max_element()
    }

    pub fn contains(&self, point: DVec3) -> bool {
        point.cmpge(self.bounds[0]).all()
            && point.cmple(self.bounds[1]).all()
            && self.facets.iter().map(|facet| facet.angle(point)).sum::<f64>() < -4.0
    }
}

/// The bounding box of some boxes.
pub(crate) fn enclosing(boxes: impl IntoIterator<Item = [DVec3; 2]>) -> [DVec3; 2] {
    boxes.into_iter().fold([DVec3::MAX, DVec3::MIN], |[min, max], [low, high]| [min.min(low), max.max(high)])
}
