//! The diagnostics that grids and mesh-free particles share.

use glam::DVec3;

use super::norms::Norms;
use crate::solver::{MISSING, is_missing};

pub(crate) type Columns = Vec<(String, f64)>;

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

fn named<'a>(prefix: &'a str, vector: &'a [f64]) -> impl Iterator<Item = (String, f64)> + 'a {
    ["x", "y", "z"].into_iter().zip(vector).map(move |(axis, &value)| (format!("{prefix}_{axis}"), value))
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
        [("drag_coefficient", drag), ("lift_coefficient", lift)]
            .map(|(name, way)| (name.to_owned(), force.map_or(MISSING, |force| force.dot(way) / unit)))
    });
    named("force", &force.map_or([MISSING; 3], DVec3::into)[..dimensions]).chain(coefficients).collect()
}

impl Integrals<'_> {
    pub fn columns(&self) -> Columns {
        let Self { norms, first, viscosities, .. } = *self;
        let (plain, dimensions) = (|name: &str, value: f64| (name.to_owned(), value), self.periodic.len());
        let mut columns = vec![
            plain("energy", norms.energy),
            plain("enstrophy", norms.enstrophy),
            plain("peak_vorticity", norms.peak),
        ];
        if dimensions == 2 {
            // After Winckelmans 2005 eq 11.
            columns.push(plain("circulation", norms.total[0]));
            columns.extend(named("impulse", &[first[1][0], -first[0][0]]));
            let second = self.second_or_helicity;
            columns.push(plain("angular_impulse", if is_missing(second) { MISSING } else { -0.5 * second }));
        } else {
            columns.push(plain("helicity", self.second_or_helicity));
            columns.extend(named("impulse", &[0, 1, 2].map(|a| self.impulse(a))));
        }
        let centroid = if norms.enstrophy > 0.0 { self.centroid } else { [MISSING; 3] };
        columns.extend(named("centroid", &centroid[..dimensions]));
        if dimensions == 3 {
            columns.push(plain("divergence", self.divergence));
        }
        let Some([viscosity, effective]) = viscosities else { return columns };
        columns.push(plain("effective_viscosity", effective));
        if dimensions == 3 && viscosity > 0.0 {
            columns.push(plain(
                "effective_viscosity_error",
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
