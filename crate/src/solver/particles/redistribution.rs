//! Where new particles come from: the case's vorticity, the old particles, or added vortices.

use glam::DVec3;

use super::{BYTES_PER_PARTICLE, Model, State};
use crate::{
    case::start::Canvas,
    numerics::{
        grid::{
            Grid,
            lattice::{Nodes, Remeshing, Thinning},
        },
        parallel::ranks::MAX_EXCHANGE,
        summation::Particle,
    },
    solver::{AddVortexError, StepError, Vortex, shared::stability::StepLimits},
};

/// The position and the strength of each node that has vorticity.
pub(super) fn samples<const D: usize>(canvas: &Canvas<D>) -> impl Iterator<Item = (DVec3, DVec3)> {
    let (grid, len) = (&canvas.grid, canvas.grid.axes[0].len);
    let occupied = canvas
        .values
        .chunks_exact(Grid::<D>::CURL)
        .enumerate()
        .filter(|(_, omega)| omega.iter().any(|&value| value != 0.0));
    occupied.map(move |(n, omega)| {
        let (mut node, mut position) = (grid.row_start(n / len), DVec3::ZERO);
        node[0] = n % len;
        (0..D).for_each(|a| position[a] = grid.axes[a].local_position(node[a]));
        (position, grid.cell_volume() * if D == 2 { DVec3::Z * omega[0] } else { DVec3::from_slice(omega) })
    })
}

impl Model {
    /// Replaces the particles by new ones on the lattice (Winckelmans 2005 section 5).
    ///
    /// The cutoff is a part of the `reference` vorticity, and `peak` is the largest now.
    pub(super) fn redistribute(&self, state: &mut State, reference: f64, peak: f64) -> Result<(), StepError> {
        let mut old = state.particles.iter().map(|particle| (particle.position, particle.strength));
        let (particles, dropped) = self.spread(self.remeshing, &mut old, reference, peak)?;
        (state.particles, state.dropped) = (particles, state.dropped + dropped);
        Ok(())
    }

    /// Particles on the lattice for these positions and strengths, and the part of those that was dropped.
    pub(super) fn spread(
        &self,
        scheme: Remeshing,
        mut strengths: &mut dyn Iterator<Item = (DVec3, DVec3)>,
        reference: f64,
        peak: f64,
    ) -> Result<(Vec<Particle>, f64), StepError> {
        let mut nodes = Nodes::new(&self.lattice, self.ranks.clone());
        let add = |(position, strength)| {
            nodes.add(scheme, position, strength);
            self.admit(nodes.bytes())
        };
        self.ranks.agree((&mut strengths).try_for_each(add))?;
        let thinning =
            Thinning { threshold: self.cutoff * reference, budget: self.drop_budget, halo: self.halo(peak) };
        let (particles, dropped) = nodes.into_particles(thinning);
        let [count] = self.ranks.sum([particles.len() as f64]);
        self.admit(BYTES_PER_PARTICLE * count / self.ranks.count() as f64)?;
        Ok((particles, dropped))
    }

    /// The cells that vorticity may diffuse across before the next redistribution.
    fn halo(&self, peak: f64) -> usize {
        if !self.diffusion.is_on() {
            return 0;
        }
        let strain = 0.5 * peak;
        let step = StepLimits { strain, decay: self.diffusion.decay(&self.lattice, strain) }
            .stable_dt(self.strain_limit);
        let steps = if self.redistribute_every == 0 { 50 } else { self.redistribute_every };
        let cells =
            3.0 * (2.0 * self.diffusion.viscosity * step * steps as f64).sqrt() / self.lattice.spacing;
        (cells.round() as usize).clamp(1, 12)
    }

    pub(super) fn admit(&self, bytes: f64) -> Result<(), StepError> {
        if !self.ranks.is_alone() && bytes / BYTES_PER_PARTICLE * size_of::<Particle>() as f64 > MAX_EXCHANGE
        {
            return Err(StepError::TooManyParticlesToSend);
        }
        if bytes <= self.memory {
            return Ok(());
        }
        Err(StepError::TooManyParticles { memory_limit: self.memory })
    }

    /// A particle that a probe sees as a vortex with this peak vorticity, and with a Gaussian kernel as just this vortex.
    pub(super) fn blob(&self, Vortex { position: [x, y], circulation, radius }: Vortex) -> Particle {
        let core = radius * self.kernel.density(2, 0.0).sqrt();
        Particle {
            position: DVec3::new(x, y, 0.0),
            strength: DVec3::Z * circulation,
            core,
            volume: core * core,
        }
    }

    /// `drift` is where the origin of the particles' frame is now.
    pub(super) fn add_vortices(
        &self,
        state: &mut State,
        vortices: &[Vortex],
        drift: DVec3,
        reference: f64,
    ) -> Result<(), AddVortexError> {
        if self.blobs {
            let blobs = vortices.iter().map(|&vortex| self.blob(vortex));
            state.particles.extend(blobs.map(|blob| Particle { position: blob.position - drift, ..blob }));
            return Ok(self.admit(BYTES_PER_PARTICLE * state.particles.len() as f64)?);
        }
        let (origin, spacing) = (self.lattice.origin, self.lattice.spacing);
        let shares = |vortex: &Vortex| vortex.on_lattice((origin + drift).truncate().into(), [spacing; 2]);
        let added = vortices.iter().map(shares).collect::<Result<Vec<_>, _>>()?.into_iter().flatten();
        let added = added.map(|([i, j], share)| {
            (origin + spacing * DVec3::new(i as f64, j as f64, 0.0), DVec3::Z * share)
        });
        let mut all =
            state.particles.iter().map(|particle| (particle.position, particle.strength)).chain(added);
        let peak = vortices.iter().map(Vortex::peak).fold(0.0, f64::max);
        let reference = if reference > 0.0 { reference } else { peak };
        (state.particles, _) = self.spread(self.remeshing, &mut all, reference, peak.max(reference))?;
        Ok(())
    }
}
