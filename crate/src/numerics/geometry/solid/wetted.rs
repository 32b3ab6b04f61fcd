//! The wetted surface on a lattice: the surface of the solids' union, with gaps narrower than a cell closed.

use glam::{DVec3, I64Vec3};

use super::{Cut, Facet, PANEL_SIZE, Solid, TOUCH, pieces::Piece};
use crate::numerics::parallel::threads;

/// Surfaces count as coincident when they are within this many cells.
pub(super) const CONTACT: f64 = 1e-3;

/// Two walls make a gap if the cosine between their normals is below this. A wider corner stays open.
const GAP_COSINE: f64 = -0.6;

/// A piece that is partly wet is halved at most this many times.
const MAX_HALVINGS: i32 = 3;

/// A part is a thin plate or wire if its two sides are within this many cells of each other.
const THIN_CELLS: f64 = 0.5;

/// The two sides of a thin part are parallel: the cosine of the angle between them is above this.
const THIN_COSINE: f64 = 0.98;

#[derive(Clone, Copy, PartialEq)]
enum Exposure {
    Wet,
    /// The surface is inside the solid with this index, or against it.
    Buried(usize),
    /// The surface faces the solid with this index across a gap that is closed.
    Facing(usize),
}

pub(crate) struct Wetted<'a> {
    pub solids: &'a [Solid],
    spacing: f64,
    /// The wet facets, each with the index of its solid. None has an edge longer than a panel.
    pub facets: Vec<(usize, Facet)>,
    /// For each solid, the lowest index among the solids that it is joined to.
    pub bodies: Vec<usize>,
    /// A point in a gap that was closed.
    pub gap: Option<DVec3>,
    /// Whether any of the solids' surface is dry.
    is_trimmed: bool,
}

impl<'a> Wetted<'a> {
    pub fn new(solids: &'a [Solid], spacing: f64) -> Self {
        let bodies = (0..solids.len()).collect();
        let mut wetted = Self { solids, spacing, facets: Vec::new(), bodies, gap: None, is_trimmed: false };
        for (own, solid) in solids.iter().enumerate() {
            let pieces = solid.pieces(spacing);
            let classified = threads::map(pieces.len(), 16, &|n| wetted.classify(own, pieces[n], 0));
            drop(pieces);
            for (facet, exposure) in classified.into_iter().flatten() {
                let (Exposure::Buried(other) | Exposure::Facing(other)) = exposure else {
                    wetted.facets.push((own, facet));
                    continue;
                };
                let [a, b] = [own, other].map(|n| wetted.bodies[n]);
                wetted.bodies.iter_mut().filter(|body| **body == a.max(b)).for_each(|body| *body = a.min(b));
                wetted.gap = wetted.gap.or((exposure == Exposure::Facing(other)).then(|| facet.centre()));
                wetted.is_trimmed = true;
            }
        }
        // The floor of a closed slot faces no wall, but must be removed with the slot.
        if wetted.gap.is_some() {
            let mut facets = std::mem::take(&mut wetted.facets);
            facets.retain(|(_, facet)| !wetted.is_slot_floor(facet));
            wetted.facets = facets;
        }
        wetted
    }

    /// The parts of a piece of solid `own`, each with its exposure.
    fn classify(&self, own: usize, piece: Piece, halvings: i32) -> Vec<(Facet, Exposure)> {
        let (facet, centre) = (piece.facet, piece.facet.centre());
        let exposure = self.exposure(piece.sample.unwrap_or(centre), (own, piece.source));
        let differs = |&corner: &DVec3| {
            (self.exposure(centre.lerp(corner, 0.95), (own, piece.source)) == Exposure::Wet)
                != (exposure == Exposure::Wet)
        };
        if piece.sample.is_some() || halvings == MAX_HALVINGS || !facet.corners().iter().any(differs) {
            return vec![(facet, exposure)];
        }
        let mut parts = Vec::new();
        facet.split(PANEL_SIZE * self.spacing / f64::from(2 << halvings), &mut parts);
        parts
            .into_iter()
            .flat_map(|facet| self.classify(own, Piece { facet, ..piece }, halvings + 1))
            .collect()
    }

    /// The exposure of a point on a facet, found by casting a ray along the normal. The facet is given by its solid's
    /// index and its own.
    fn exposure(&self, point: DVec3, (own, facet): (usize, usize)) -> Exposure {
        let normal = self.solids[own].facets[facet].vector_area().normalize();
        let (contact, mut exposure) = (CONTACT * self.spacing, Exposure::Wet);
        for (n, solid) in self.solids.iter().enumerate() {
            let (mut depth, mut is_repeated) = (0.0, false);
            for hit in solid.hits(point, normal, [-contact, f64::MAX]) {
                if hit.distance <= contact {
                    // Where two surfaces coincide and face the same way, only the first is kept.
                    is_repeated |= hit.cosine > 0.999 && (n, hit.facet) < (own, facet);
                    continue;
                }
                depth += hit.cosine.signum();
                if hit.cosine < GAP_COSINE && hit.distance < self.widest_gap() {
                    exposure = Exposure::Facing(n);
                }
            }
            if depth > 0.0 || is_repeated {
                return Exposure::Buried(n);
            }
        }
        exposure
    }

    /// A point on a plate or a wire that is much thinner than a cell, with fluid on both sides.
    pub fn thin_part(&self) -> Option<DVec3> {
        let is_thin = |&&(own, facet): &&(usize, Facet)| {
            let (centre, inward) = (facet.centre(), -facet.vector_area().normalize());
            self.solids[own].hits(centre, inward, [0.0, THIN_CELLS * self.spacing]).into_iter().any(|hit| {
                hit.cosine > THIN_COSINE
                    && self.exposure(centre + hit.distance * inward, (own, hit.facet)) == Exposure::Wet
            })
        };
        self.facets.iter().find(is_thin).map(|(_, facet)| facet.centre())
    }

    fn widest_gap(&self) -> f64 {
        (1.0 - CONTACT) * self.spacing
    }

    /// Whether a line through a point in the fluid joins two opposed walls within a cell.
    ///
    /// It tries the directions to the 26 neighbours of a node, and the normal of the nearest wall.
    fn is_in_gap(&self, point: DVec3) -> bool {
        let width = self.widest_gap();
        let nearest = self.solids.iter().filter_map(|solid| solid.nearest(point, 0.5 * width));
        let normals = nearest.map(|(facet, _)| facet.vector_area());
        let is_2d = self.solids[0].bounds[0].z == self.solids[0].bounds[1].z;
        let steps = (14..if is_2d { 18 } else { 27 }).map(|n| I64Vec3::new(n % 3, n / 3 % 3, n / 9) - 1);
        normals.chain(steps.map(|step| step.as_dvec3())).any(|direction| {
            let wall = |way: f64| {
                let hits = self
                    .solids
                    .iter()
                    .flat_map(|solid| solid.hits(point, way * direction.normalize(), [0.0, width]));
                hits.min_by(|a, b| a.distance.total_cmp(&b.distance)).filter(|hit| hit.cosine < 0.0)
            };
            wall(1.0).and_then(|ahead| Some((ahead, wall(-1.0)?))).is_some_and(|(ahead, behind)| {
                ahead.distance + behind.distance < width && ahead.normal.dot(behind.normal) < GAP_COSINE
            })
        })
    }

    fn is_slot_floor(&self, facet: &Facet) -> bool {
        self.is_in_gap(facet.centre() + 0.05 * self.spacing * facet.vector_area().normalize())
    }

    /// Classifies a box of nodes as [`Cut::new`] does, but counts the nodes in closed gaps as solid.
    pub fn cut(&self, origin: DVec3, size: I64Vec3, reach: f64) -> Cut {
        let mut cut = Cut::new(self.solids, origin, DVec3::splat(self.spacing), size, reach);
        if !self.is_trimmed {
            return cut;
        }
        let near: Vec<_> = cut.all().filter(|&(_, n)| cut.nodes[n].distance.is_finite()).collect();
        for &(node, n) in near.iter().filter(|_| self.gap.is_some()) {
            let is_close = f64::from(cut.nodes[n].distance) < (0.5 + TOUCH) * self.spacing;
            if is_close && !cut.nodes[n].is_solid() && self.is_in_gap(cut.position(node)) {
                cut.nodes[n].is_inside = true;
            }
        }
        cut.fill_pockets();
        // The depth of a solid node is its distance to the nearest wet surface.
        let (surface, reach) =
            (Solid::new(self.facets.iter().map(|&(_, facet)| facet)), reach * self.spacing);
        for (node, n) in near {
            if cut.nodes[n].is_solid() {
                let nearest = surface.nearest(cut.position(node), reach);
                cut.nodes[n].distance = nearest.map_or(reach, |(_, distance)| distance) as f32;
            }
        }
        cut
    }
}
