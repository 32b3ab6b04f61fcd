//! A round vortex in a plane.

use super::{Bounds, Bulk, Canvas, Shape, widened};
use crate::{
    case::spec::Vortex,
    error::{Fault, require},
    numerics::filament::vortex_core::Radial,
};

/// The vorticity of a round vortex.
pub(super) struct Disc {
    position: [f64; 2],
    circulation: f64,
    radius: f64,
    profile: Radial,
}

impl Vortex {
    pub(super) fn shape(&self) -> Result<Disc, Fault> {
        require(self.perturbation.is_none(), "perturbation", || "bends a line, so it needs dimensions = 3")?;
        require(self.axial_flux == 0.0, "axial_flux", || "needs dimensions = 3")?;
        let [profile, _] = self.core.radials()?;
        Ok(Disc { position: self.position, circulation: self.circulation, radius: self.core.radius, profile })
    }
}

impl Disc {
    /// The radius at which the profile ends, in core radii.
    fn reach(&self) -> f64 {
        self.profile.reach(0.0)
    }

    fn at(&self, r: f64) -> f64 {
        if r < self.reach() { self.profile.at(r) } else { 0.0 }
    }

    fn at_node(&self, point: [f64; 2], spacing: [f64; 2]) -> f64 {
        let radii = |shift: [f64; 2]| {
            let [x, y] = [0, 1].map(|a| point[a] - self.position[a] + shift[a] * spacing[a]);
            (x * x + y * y).sqrt() / self.radius
        };
        if !self.profile.has_cliff()
            || (radii([0.0; 2]) - self.reach()).abs() * self.radius > spacing[0].max(spacing[1])
        {
            return self.at(radii([0.0; 2]));
        }
        // A cell on the rim takes its covered fraction; a staircase would shift the centroid and shed filaments.
        const PARTS: u32 = 16;
        let part = |n: u32| [n % PARTS, n / PARTS].map(|k| (f64::from(k) + 0.5) / f64::from(PARTS) - 0.5);
        (0..PARTS * PARTS).map(|n| self.at(radii(part(n)))).sum::<f64>() / f64::from(PARTS * PARTS)
    }
}

impl Shape for Disc {
    fn bounds(&self, spacing: f64) -> Bounds {
        widened(self.position.map(|x| [x, x]), self.reach() * self.radius + spacing)
    }

    fn bulk(&self, cutoff: f64) -> Bulk {
        Bulk::of_core(self.circulation, self.radius, self.profile.reach(cutoff))
    }

    fn default_spacing(&self) -> f64 {
        self.radius * self.profile.thickness() / 6.0
    }

    fn finest_feature(&self) -> Option<(&'static str, f64)> {
        Some(("core.radius", self.radius * self.reach().min(1.0)))
    }

    /// The vorticity is scaled so that the grid carries exactly the stated circulation.
    fn paint(&self, canvas: &mut Canvas) -> Result<(), Fault> {
        let spacing = canvas.grid.axes.map(|axis| axis.spacing);
        let bounds = self.bounds(spacing[0].max(spacing[1]));
        let sum: f64 = canvas.nodes(bounds).map(|(_, point)| self.at_node(point, spacing)).sum();
        require(sum != 0.0, "core", || "falls between the nodes; lower solver.spacing")?;
        let scale = self.circulation / (sum * canvas.grid.cell_volume());
        canvas.nodes(bounds).for_each(|(node, point)| canvas.add(node, scale * self.at_node(point, spacing)));
        Ok(())
    }
}
