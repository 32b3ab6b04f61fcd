//! The diagnostics that grids and mesh-free particles share.

use glam::DVec3;

use super::norms::Norms;
use crate::{
    column::{Column, Quantity},
    solver::{MISSING, is_missing},
};

/// Diagnostics, each with its column.
pub(crate) type Columns = Vec<(Column, f64)>;

/// Integrals over a flow. In 2-D the vorticity is the first component, and the other components and z are zero.
pub(crate) struct Integrals<'a> {
    /// Whether each axis is periodic. Its length is the number of dimensions.
    pub periodic: &'a [bool],
    pub norms: Norms,
    /// The first moments ∫ xₐ ω꜀, indexed by the axis a and then the component c.
    pub first: [[f64; 3]; 3],
    /// The centroid of ω².
    pub centroid: [f64; 3],
    /// The second moment ∫r²ω in 2-D, and the helicity ∫u·ω in 3-D.
    pub second_or_helicity: f64,
    pub divergence: f64,
    /// The case's viscosity and the effective viscosity, unless something besides viscosity changes the energy.
    pub viscosities: Option<[f64; 2]>,
}

fn components(column: fn(usize) -> Column, vector: &[f64]) -> impl Iterator<Item = (Column, f64)> {
    vector.iter().enumerate().map(move |(axis, &value)| (column(axis), value))
}

/// The columns of the force on one body, or on all. The `reference` is the direction of the drag, and the force whose coefficient
/// is 1.
///
/// In 2-D, lift is a quarter turn anticlockwise from drag. In 3-D it is the direction normal to drag that is nearest z.
pub(crate) fn forces(
    body: Option<usize>,
    dimensions: usize,
    force: Option<DVec3>,
    reference: Option<(DVec3, f64)>,
) -> Columns {
    let coefficients = reference.into_iter().flat_map(|(drag, unit)| {
        let lift = if dimensions == 2 {
            DVec3::Z.cross(drag)
        } else {
            DVec3::Z.reject_from_normalized(drag).normalize_or(DVec3::X)
        };
        [(Quantity::DragCoefficient, drag), (Quantity::LiftCoefficient, lift)]
            .map(|(quantity, way)| (quantity.of(body), force.map_or(MISSING, |force| force.dot(way) / unit)))
    });
    (0..dimensions)
        .map(|axis| (Quantity::force(axis).of(body), force.map_or(MISSING, |force| force[axis])))
        .chain(coefficients)
        .collect()
}

impl Integrals<'_> {
    pub fn columns(&self) -> Columns {
        let Self { norms, first, viscosities, .. } = *self;
        let dimensions = self.periodic.len();
        let mut columns = vec![
            (Column::Energy, norms.energy),
            (Column::Enstrophy, norms.enstrophy),
            (Column::PeakVorticity, norms.peak),
        ];
        if dimensions == 2 {
            // After Winckelmans 2005 eq 11.
            columns.push((Column::Circulation, norms.total[0]));
            columns.extend(components(|axis| Column::Impulse { axis }, &[first[1][0], -first[0][0]]));
            let second = self.second_or_helicity;
            columns.push((Column::AngularImpulse, if is_missing(second) { MISSING } else { -0.5 * second }));
        } else {
            columns.push((Column::Helicity, self.second_or_helicity));
            columns.extend(components(|axis| Column::Impulse { axis }, &[0, 1, 2].map(|a| self.impulse(a))));
        }
        let centroid = if norms.enstrophy > 0.0 { self.centroid } else { [MISSING; 3] };
        columns.extend(components(|axis| Column::Centroid { axis }, &centroid[..dimensions]));
        if dimensions == 3 {
            columns.push((Column::Divergence, self.divergence));
        }
        let Some([viscosity, effective]) = viscosities else { return columns };
        columns.push((Column::EffectiveViscosity, effective));
        if dimensions == 3 && viscosity > 0.0 {
            columns.push((
                Column::EffectiveViscosityError,
                (effective / viscosity - 1.0).clamp(f64::MIN, f64::MAX),
            ));
        }
        columns
    }

    /// A component of the impulse ½∫x × ω. Its two terms are equal in open space, so a term that holds a periodic
    /// coordinate, and therefore has no meaning, is replaced by the other.
    fn impulse(&self, axis: usize) -> f64 {
        let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
        match [a, b].map(|axis| self.periodic[axis]) {
            [false, true] => self.first[a][b],
            [true, false] => -self.first[b][a],
            _ if is_missing(self.first[a][b]) || is_missing(self.first[b][a]) => MISSING,
            _ => 0.5 * (self.first[a][b] - self.first[b][a]),
        }
    }
}
