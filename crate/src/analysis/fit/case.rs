//! A case that starts from fitted vortices.

use std::f64::consts::TAU;

use super::{Fit, FittedVortex};
use crate::{Case, Error, formats::text::rounded};

/// The circulation over the viscosity. A survey does not say what the fluid is.
const REYNOLDS: f64 = 1e4;

impl Fit {
    /// The text of a case. A wake of counter-rotating vortices becomes filaments, in their most unstable mode; anything
    /// else a plane flow. It fails if there is no vortex.
    pub fn to_case(&self, title: &str) -> Result<String, Error> {
        let Some(strongest) = self.vortices.first() else {
            return Err(Error::Input("no vortex was found, so there is no case to write".to_owned()));
        };
        let distances = self.vortices[1..].iter().map(|vortex| vortex.centre().distance(strongest.centre()));
        let width = distances.fold(4.0 * strongest.core_radius, f64::max);
        let time = TAU * width * width / strongest.circulation.abs();
        let start = |dimensions: usize| {
            format!(
                "format = 1\ntitle = {}\ndescription = \"The vortices that were fitted to a survey.\"\n\
                 dimensions = {dimensions}\nviscosity = {}  # assumed: put in the fluid's own\n{}",
                toml::Value::from(title),
                rounded(strongest.circulation.abs() / REYNOLDS),
                self.vortices.iter().map(|vortex| source(vortex, dimensions)).collect::<String>(),
            )
        };
        let wake = format!(
            "{}\n[disturbance]\nkind = \"mode\"\namplitude = {}\n\n[solver]\nmethod = \"filaments\"\n\n[time]\nend = {}\n\n\
             # To go on through reconnection:\n# [[stages]]\n# solver = {{ method = \"vic\" }}\n",
            start(3),
            rounded(0.02 * width),
            rounded(8.0 * time),
        );
        let total =
            |part: fn(f64) -> f64| self.vortices.iter().map(|vortex| part(vortex.circulation)).sum::<f64>();
        let is_wake = total(|circulation| circulation).abs() < 0.3 * total(f64::abs);
        if is_wake && Case::parse("fit.toml", wake.as_bytes()).and_then(|case| case.setup()).is_ok() {
            return Ok(wake);
        }
        let thinnest = self.vortices.iter().map(|vortex| vortex.core_radius).fold(f64::INFINITY, f64::min);
        let solver = if width > 60.0 * thinnest {
            "method = \"particles\"\nblobs = true".to_owned()
        } else {
            format!("method = \"vic\"\nspacing = {}", rounded(thinnest / 4.0))
        };
        Ok(format!("{}\n[solver]\n{solver}\n\n[time]\nend = {}\n", start(2), rounded(3.0 * time)))
    }
}

fn source(vortex: &FittedVortex, dimensions: usize) -> String {
    let [x, y, circulation, radius] =
        [vortex.position[0], vortex.position[1], vortex.circulation, vortex.core_radius];
    // Positions keep all their digits, since the origin may be far away.
    let [circulation, radius] = [circulation, radius].map(rounded);
    let jet =
        vortex.axial_flux.filter(|_| dimensions == 3).map(|flux| format!("axial_flux = {}\n", rounded(flux)));
    format!(
        "\n[[vorticity]]\nkind = \"vortex\"\nposition = [{x:?}, {y:?}]\ncirculation = {circulation}\n\
         core = {{ profile = \"gaussian\", radius = {radius} }}\n{}",
        jet.unwrap_or_default()
    )
}
