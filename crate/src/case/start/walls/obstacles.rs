//! The scales of each plane body's own force, and whether the fluid reaches the bodies that were drawn into a case.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::{Remarks, Walls, in_body};
use crate::{
    case::spec::Spec,
    error::Fault,
    formats::text::rounded,
    numerics::geometry::solid::{Arcs, Region},
};

/// The least number of cells by which an obstacle stands out from other walls.
const MIN_PROTRUSION: f64 = 1.0;

/// The scales of one body's own force coefficients.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct BodyReference {
    pub is_drawn: bool,
    /// The size of the part that is in the fluid, or 0 if there is none.
    pub length: f64,
    /// The speed of the freestream or the inflow, or 0 if there is none.
    pub speed: f64,
}

impl BodyReference {
    /// The force whose coefficient is 1.
    pub fn force(&self) -> f64 {
        0.5 * self.speed * self.speed * self.length
    }
}

fn region(spec: &Spec, spacing: f64) -> Region {
    let mut region = Region { bounds: [DVec2::NEG_INFINITY, DVec2::INFINITY], period: DVec3::ZERO, spacing };
    spec.domain.faces().for_each(|face| region.bounds[usize::from(face.high)][face.axis] = face.at);
    for (a, axis) in spec.domain.axes().into_iter().enumerate() {
        region.period[a] = axis.period().map_or(0.0, |[min, max]| max - min);
    }
    region
}

impl Walls {
    /// Prepares the own force of each plane body, and checks that those which are drawn are in the fluid.
    pub(super) fn separate_bodies(
        &mut self,
        spec: &Spec,
        spacing: f64,
        speed: f64,
        remarks: &mut Remarks,
    ) -> Result<(), Fault> {
        if spec.dimensions() == 3 {
            return Ok(());
        }
        let region = region(spec, spacing);
        self.arcs = Arcs::new(&self.bodies, region);
        for (n, body) in spec.bodies.iter().enumerate() {
            let length = self.sizes[n] * self.arcs.size(n) / self.bodies[n].size();
            self.references.push(BodyReference { is_drawn: body.drawn, length, speed });
            if body.drawn {
                self.check_obstacle(spec, &region, n).map_err(in_body(n))?;
            }
        }
        if speed > 0.0 && spec.bodies.iter().any(|body| body.drawn) {
            let lengths = Vec::from_iter(self.references.iter().map(|body| rounded(body.length)));
            remarks.notes.push(format!(
                "each body's own coefficients refer to a speed of {} and to its length in the fluid: {}",
                rounded(speed),
                lengths.join(", ")
            ));
        }
        Ok(())
    }

    /// An obstacle that is drawn later may cover this one, so it does not count.
    fn check_obstacle(&self, spec: &Spec, region: &Region, own: usize) -> Result<(), Fault> {
        let counts = |&n: &usize| n <= own || !spec.bodies[n].drawn;
        let solids: Vec<_> = (0..self.bodies.len()).filter(counts).map(|n| self.bodies[n].clone()).collect();
        let [min, max] = solids[own].bounds.map(DVec3::truncate);
        let cause = match region.protrusion(&solids, own) {
            Some(cells) if cells >= MIN_PROTRUSION => return Ok(()),
            Some(_) => "reaches less than one cell into the fluid, so the grid cannot resolve it",
            None if min.cmple(region.bounds[0]).all() && max.cmpge(region.bounds[1]).all() => {
                "leaves no fluid"
            }
            None => "lies wholly inside a wall or another body, where there is no fluid",
        };
        Err(Fault::new("", format!("the obstacle {cause}")))
    }
}
