//! The `core` of a vortex, ring, helix or curve.

use crate::{
    case::spec::{Core, CoreProfile},
    error::{Fault, positive, require},
    numerics::filament::vortex_core::{Radial, table_integral},
};

const MAX_ROWS: usize = 2000;

impl Core {
    pub fn plain(profile: CoreProfile, radius: f64) -> Self {
        Self { profile, radius, vorticity: None, jet: None }
    }

    /// The distributions of vorticity and of axial velocity.
    pub fn radials(&self) -> Result<[Radial; 2], Fault> {
        positive("core.radius", self.radius)?;
        require(
            self.vorticity.is_some() == (self.profile == CoreProfile::Table),
            "core",
            || "`profile = \"table\"` and `vorticity = [[r, value], ...]` go together",
        )?;
        let swirl = match self.profile {
            CoreProfile::Gaussian => Radial::Gaussian,
            CoreProfile::Algebraic => Radial::Algebraic,
            CoreProfile::Rankine => Radial::Table(vec![[0.0, 1.0], [1.0, 1.0]]),
            CoreProfile::WitchHat => Radial::Table(vec![[0.0, 1.0], [3f64.sqrt(), 0.0]]),
            CoreProfile::Table => table("core.vorticity", self.vorticity.as_deref().unwrap_or_default())?,
        };
        Ok([swirl, self.jet.as_deref().map_or(Ok(Radial::Gaussian), |rows| table("core.jet", rows))?])
    }
}

fn table(path: &str, rows: &[[f64; 2]]) -> Result<Radial, Fault> {
    require((2..=MAX_ROWS).contains(&rows.len()), path, || format!("needs from 2 to {MAX_ROWS} pairs"))?;
    let last_radius = rows[rows.len() - 1][0];
    require(
        rows[0][0] == 0.0 && rows.is_sorted_by_key(|row| row[0]) && (0.1..=40.0).contains(&last_radius),
        path,
        || "r is in core radii: it starts at 0, never falls, and ends between 0.1 and 40",
    )?;
    let magnitudes: Vec<_> = rows.iter().map(|&[r, value]| [r, value.abs()]).collect();
    require(
        table_integral(rows, last_radius).abs() > 1e-3 * table_integral(&magnitudes, last_radius),
        path,
        || "integrates to zero, so it cannot be scaled to the vortex",
    )?;
    Ok(Radial::Table(rows.to_vec()))
}
