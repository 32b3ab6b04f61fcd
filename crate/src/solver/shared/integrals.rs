//! The diagnostics that grids and mesh-free particles share.

use glam::DVec3;

use super::norms::Norms;
use crate::{
    column::Column,
    solver::{MISSING, is_missing},
};

pub(crate) type Columns = Vec<(Column, f64)>;

/// Integrals over a flow. A plane flow has its vorticity first, and zeros for z and the other components.
pub(crate) struct Integrals<'a> {
    /// Of each axis.
    pub periodic: &'a [bool],
    pub norms: Norms,
    /// ∫ xₐ ω꜀, by a and then c.
    pub first: [[f64; 3]; 3],
    pub centroid: [f64; 3],
    /// In a plane ∫r²ω; in space ∫u·ω.
    pub second_or_helicity: f64,
    pub divergence: f64,
    /// The case's and the effective one, unless something besides viscosity changes the energy.
    pub viscosities: Option<[f64; 2]>,
}

fn components(column: fn(usize) -> Column, vector: &[f64]) -> impl Iterator<Item = (Column, f64)> {
    vector.iter().enumerate().map(move |(axis, &value)| (column(axis), value))
}

/// The `reference` is the direction of the drag, and the force of a unit coefficient.
///
/// Lift is a quarter turn anticlockwise from it in a plane, and as near to z as may be in space.
pub(crate) fn forces(dimensions: usize, force: Option<DVec3>, reference: Option<(DVec3, f64)>) -> Columns {
    let coefficients = reference.into_iter().flat_map(|(drag, unit)| {
        let lift = if dimensions == 2 {
            DVec3::Z.cross(drag)
        } else {
            DVec3::Z.reject_from_normalized(drag).normalize_or(DVec3::X)
        };
        [(Column::DragCoefficient, drag), (Column::LiftCoefficient, lift)]
            .map(|(column, way)| (column, force.map_or(MISSING, |force| force.dot(way) / unit)))
    });
    components(|axis| Column::Force { axis }, &force.map_or([MISSING; 3], DVec3::into)[..dimensions])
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

    /// ½∫x × ω. Its two halves are equal in open space, but one that weighs a periodic coordinate means nothing.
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
