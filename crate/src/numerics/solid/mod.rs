//! Solid bodies, in a plane or in space, by their closed surfaces.

mod cut;
mod facet;
pub(crate) mod shapes;

use glam::DVec3;

pub(crate) use self::{cut::Cut, facet::Facet};

/// Of a cell: nearer than this, a point is on a surface.
pub(crate) const TOUCH: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(crate) struct Solid {
    /// In a plane they are in order, anticlockwise.
    pub facets: Vec<Facet>,
    pub bounds: [DVec3; 2],
}

impl Solid {
    pub fn new(facets: impl IntoIterator<Item = Facet>) -> Self {
        let facets: Vec<_> = facets.into_iter().filter(|facet| facet.vector_area().length() > 0.0).collect();
        Self { bounds: enclosing(facets.iter().map(Facet::bounds)), facets }
    }

    pub fn area(&self) -> f64 {
        self.facets.iter().map(|facet| facet.vector_area().length()).sum()
    }

    /// Negative if it is inside out.
    pub fn volume(&self) -> f64 {
        let cone = |facet: &Facet| {
            (facet.centre() - self.bounds[0]).dot(facet.vector_area()) / facet.corners().len() as f64
        };
        self.facets.iter().map(cone).sum()
    }

    /// That of a plate with its volume and area.
    pub fn thickness(&self) -> f64 {
        2.0 * self.volume() / self.area()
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

    /// Its facets, with no edge over `longest`.
    pub fn pieces(&self, longest: f64) -> Vec<Facet> {
        let mut pieces = Vec::new();
        self.facets.iter().for_each(|facet| facet.split(longest, &mut pieces));
        pieces
    }
}

/// The box round some boxes.
pub(crate) fn enclosing(boxes: impl IntoIterator<Item = [DVec3; 2]>) -> [DVec3; 2] {
    boxes.into_iter().fold([DVec3::MAX, DVec3::MIN], |[min, max], [low, high]| [min.min(low), max.max(high)])
}
