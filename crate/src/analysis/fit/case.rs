//! Writes a case that starts from fitted vortices.

use std::f64::consts::TAU;

use super::{Fit, FittedVortex, skirt::is_shielded};
use crate::{Case, Error, case::spec::FORMAT, formats::text::rounded};

/// The assumed Reynolds number Γ/ν, because a survey does not say what the fluid is.
const REYNOLDS: f64 = 1e4;

const GAUSSIAN: &str = "\"gaussian\"";

impl Fit {
    /// Writes a case in which each vortex has its total circulation. A wake of counter-rotating vortices becomes
    /// filaments, disturbed in their most unstable mode. Anything else becomes a 2-D flow. It fails if there is no
    /// vortex.
    pub fn to_case(&self, title: &str) -> Result<String, Error> {
        let Some(strongest) = self.vortices.first() else {
            return Err(Error::Input("no vortex was found, so there is no case to write".to_owned()));
        };
        let distances = self.vortices[1..].iter().map(|vortex| vortex.centre().distance(strongest.centre()));
        let width = distances.fold(4.0 * strongest.core_radius, f64::max);
        let time = TAU * width * width / strongest.circulation.abs();
        let start = |dimensions: usize, source: fn(&FittedVortex) -> String| {
            format!(
                "format = {FORMAT}\ntitle = {}\ndescription = {}\n\
                 dimensions = {dimensions}\nviscosity = {}  # assumed: put in the fluid's own\n{}",
                toml::Value::from(title),
                toml::Value::from(self.description()),
                rounded(strongest.circulation.abs() / REYNOLDS),
                self.vortices.iter().map(source).collect::<String>(),
            )
        };
        let wake = format!(
            "{}\n[disturbance]\nkind = \"mode\"\namplitude = {}\n\n[solver]\nmethod = \"filaments\"\n\n[time]\nend = {}\n\n\
             # To go on through reconnection:\n# [[stages]]\n# solver = {{ method = \"vic\" }}\n",
            start(3, filament),
            rounded(0.02 * width),
            rounded(8.0 * time),
        );
        let total = |part: fn(f64) -> f64| {
            self.vortices.iter().map(|vortex| part(vortex.total_circulation)).sum::<f64>()
        };
        let is_wake = total(|circulation| circulation).abs() < 0.3 * total(f64::abs)
            && !self.vortices.iter().any(|vortex| is_shielded(vortex.circulation, vortex.total_circulation));
        if is_wake && Case::parse("fit.toml", wake.as_bytes()).is_ok_and(|case| case.setup().is_ok()) {
            return Ok(wake);
        }
        let thinnest = self.vortices.iter().map(|vortex| vortex.core_radius).fold(f64::INFINITY, f64::min);
        let solver = if width > 60.0 * thinnest {
            "method = \"particles\"\nblobs = true".to_owned()
        } else {
            format!("method = \"vic\"\nspacing = {}", rounded(thinnest / 4.0))
        };
        Ok(format!("{}\n[solver]\n{solver}\n\n[time]\nend = {}\n", start(2, in_plane), rounded(3.0 * time)))
    }

    /// A case has no key for its units, so its description states them.
    fn description(&self) -> String {
        let [length, velocity] =
            [&self.length_unit, &self.velocity_unit].map(|unit| unit.as_deref().unwrap_or("an unknown unit"));
        format!(
            "The vortices that were fitted to a survey. Lengths are in {length}, and velocities in {velocity}."
        )
    }
}

fn source([x, y]: [f64; 2], circulation: f64, radius: f64, profile: &str) -> String {
    // Positions keep all their digits, since the origin may be far away.
    let [circulation, radius] = [circulation, radius].map(rounded);
    format!(
        "\n[[vorticity]]\nkind = \"vortex\"\nposition = [{x:?}, {y:?}]\ncirculation = {circulation}\n\
         core = {{ radius = {radius}, profile = {profile} }}\n"
    )
}

/// The sources of a 2-D case: the core, and the skirt as a second vortex.
fn in_plane(vortex: &FittedVortex) -> String {
    let core = source(vortex.position, vortex.circulation, vortex.core_radius, GAUSSIAN);
    let Some(radius) = vortex.skirt_radius else { return core };
    let skirt = vortex.total_circulation - vortex.circulation;
    let centre = vortex.centre().lerp(vortex.centroid.into(), vortex.total_circulation / skirt);
    format!(
        "{core}\n# The skirt of vorticity round that core.{}",
        source(centre.into(), skirt, radius, GAUSSIAN)
    )
}

/// The source of a 3-D case: one filament at the centroid, whose profile includes the core and the skirt.
fn filament(vortex: &FittedVortex) -> String {
    /// The widest skirt, in core radii. A tabulated profile may extend to 40 core radii, and a Gaussian to about three
    /// of its own.
    const WIDEST: f64 = 12.0;
    let profile = vortex.skirt_radius.map_or(GAUSSIAN.to_owned(), |radius| {
        let width = (radius / vortex.core_radius).min(WIDEST);
        let height = (vortex.total_circulation / vortex.circulation - 1.0) / (width * width);
        let radii = std::iter::successors(Some(0.0), |r: &f64| Some(r + 0.2f64.max(0.1 * r)));
        let row = |r: f64| {
            let vorticity = libm::exp(-r * r) + height * libm::exp(-(r / width).powi(2));
            format!("[{}, {}]", rounded(r), rounded(vorticity))
        };
        let rows: Vec<_> = radii.take_while(|&r| r < 3.0 * width).map(row).collect();
        format!("\"table\", vorticity = [{}]", rows.join(", "))
    });
    let jet = vortex.axial_flux.map(|flux| format!("axial_flux = {}\n", rounded(flux)));
    source(vortex.centroid, vortex.total_circulation, vortex.core_radius, &profile) + &jet.unwrap_or_default()
}
