//! The making of new particles: from the case's vorticity, from the old particles, or from added vortices.

use glam::DVec3;

use super::{BYTES_PER_PARTICLE, Model, State};
use crate::{
    case::{settings::LatticeSettings, start::Canvas},
    numerics::{
        grid::{
            Grid,
            lattice::{Nodes, Thinning},
        },
        parallel::ranks::MAX_EXCHANGE,
        summation::Particle,
    },
    solver::{AddVortexError, StepError, Vortex, shared::stability::StepLimits},
};

/// The widest kernel reaches this many cells.
const KERNEL_REACH: f64 = 3.0;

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

/// The two peaks of |ω| that decide which particles a redistribution keeps.
#[derive(Clone, Copy)]
pub(super) struct Peaks {
    /// The cutoff is a fraction of this.
    pub reference: f64,
    /// This sets the time step, and so how far the vorticity diffuses.
    pub present: f64,
}

impl Model {
    /// Replaces the particles by new ones on the lattice (Winckelmans 2005 section 5). Blobs stay as they are.
    pub(super) fn redistribute(
        &self,
        state: &mut State,
        peaks: Peaks,
        memory_limit: f64,
    ) -> Result<(), StepError> {
        let Some(sampling) = &self.sampling else { return Ok(()) };
        let mut old = state.particles.iter().map(|particle| (particle.position, particle.strength));
        let (particles, dropped) = self.onto_lattice(sampling, &mut old, peaks, memory_limit)?;
        (state.particles, state.dropped) = (particles, state.dropped + dropped);
        Ok(())
    }

    /// Interpolates positions and strengths onto the lattice. Returns the new particles, and the fraction of Σ|α| that
    /// was dropped.
    pub(super) fn onto_lattice(
        &self,
        sampling: &LatticeSettings,
        mut strengths: &mut dyn Iterator<Item = (DVec3, DVec3)>,
        peaks: Peaks,
        memory_limit: f64,
    ) -> Result<(Vec<Particle>, f64), StepError> {
        let mut nodes = Nodes::new(&self.lattice, self.ranks.clone());
        let add = |(position, strength)| {
            nodes.add(sampling.remeshing, position, strength);
            if let Some(ground) =
                self.ground.filter(|ground| ground.height_of(position) < KERNEL_REACH * self.lattice.spacing)
            {
                let (position, strength) = ground.continuation(position, strength);
                nodes.add(sampling.remeshing, position, strength);
            }
            self.check_memory(nodes.bytes(), memory_limit)
        };
        self.ranks.agree((&mut strengths).try_for_each(add))?;
        let (mut particles, dropped) = nodes.into_particles(Thinning {
            threshold: sampling.cutoff * peaks.reference,
            budget: sampling.drop_budget,
            halo: self.halo(peaks.present),
        });
        particles.retain(|particle| self.is_in_fluid(particle.position));
        let [count] = self.ranks.sum([particles.len() as f64]);
        self.check_memory(BYTES_PER_PARTICLE * count / self.ranks.count() as f64, memory_limit)?;
        Ok((particles, dropped))
    }

    pub(super) fn is_in_fluid(&self, position: DVec3) -> bool {
        self.ground.is_none_or(|ground| ground.height_of(position) > 0.0)
    }

    /// The number of cells that vorticity may diffuse across before the next redistribution.
    fn halo(&self, peak: f64) -> usize {
        if !self.diffusion.is_on() {
            return 0;
        }
        let strain = 0.5 * peak;
        let dt = StepLimits { strain, decay: self.diffusion.fastest_decay(&self.lattice, strain) }
            .stable_dt(self.strain_limit);
        let steps = match self.redistribution_interval() {
            0 => 50,
            interval => interval,
        };
        let cells = 3.0 * (2.0 * self.diffusion.viscosity * dt * steps as f64).sqrt() / self.lattice.spacing;
        (cells.round() as usize).clamp(1, 12)
    }

    /// Fails if particles that take this many `bytes` are too many for one rank to hold or to send.
    pub(super) fn check_memory(&self, bytes: f64, memory_limit: f64) -> Result<(), StepError> {
        if !self.ranks.is_alone() && bytes / BYTES_PER_PARTICLE * size_of::<Particle>() as f64 > MAX_EXCHANGE
        {
            return Err(StepError::TooManyParticlesToSend);
        }
        if bytes <= memory_limit { Ok(()) } else { Err(StepError::TooManyParticles { memory_limit }) }
    }

    /// The blob for a vortex. A probe sees the vortex's peak vorticity in it, and with the Gaussian kernel the exact
    /// vortex.
    pub(super) fn blob(&self, Vortex { position: [x, y], circulation, radius }: Vortex) -> Particle {
        let core = radius * self.smoothing.density(2, 0.0).sqrt();
        Particle {
            position: DVec3::new(x, y, 0.0),
            strength: DVec3::Z * circulation,
            core,
            volume: core * core,
        }
    }

    /// Adds vortices that are given in the lab frame. The cutoff is a fraction of the `reference` vorticity.
    pub(super) fn add_vortices(
        &self,
        state: &mut State,
        vortices: &[Vortex],
        frame_origin: DVec3,
        reference: f64,
        memory_limit: f64,
    ) -> Result<(), AddVortexError> {
        let Some(sampling) = &self.sampling else {
            let blobs = vortices
                .iter()
                .map(|&vortex| self.blob(vortex))
                .filter(|blob| self.is_in_fluid(blob.position));
            state
                .particles
                .extend(blobs.map(|blob| Particle { position: blob.position - frame_origin, ..blob }));
            return Ok(self.check_memory(BYTES_PER_PARTICLE * state.particles.len() as f64, memory_limit)?);
        };
        let (origin, spacing) = (self.lattice.origin, self.lattice.spacing);
        let shares =
            |vortex: &Vortex| vortex.on_lattice((origin + frame_origin).truncate().into(), [spacing; 2]);
        let added = vortices.iter().map(shares).collect::<Result<Vec<_>, _>>()?.into_iter().flatten();
        let added = added.map(|([i, j], share)| {
            (origin + spacing * DVec3::new(i as f64, j as f64, 0.0), DVec3::Z * share)
        });
        let mut all = state
            .particles
            .iter()
            .map(|particle| (particle.position, particle.strength))
            .chain(added.filter(|&(position, _)| self.is_in_fluid(position)));
        let peak = vortices.iter().map(Vortex::peak).fold(0.0, f64::max);
        let reference = if reference > 0.0 { reference } else { peak };
        let peaks = Peaks { reference, present: peak.max(reference) };
        (state.particles, _) = self.onto_lattice(sampling, &mut all, peaks, memory_limit)?;
        Ok(())
    }
}
