//! The unknowns of one shell: what it does to the fluid, and how its own velocity changes.

use glam::DVec3;

use super::{shell::Shell, transfer::PointForce};
use crate::numerics::geometry::rigid::{Pose, Spatial};

/// Rates, or their integrals over a step.
#[derive(Clone)]
pub(super) struct Load {
    /// For each panel, the pressure outside less that of the fluid inside the body.
    pub pressure: Vec<f64>,
    /// For each marker, the tangential force of a unit area on the fluid, in the body's frame.
    pub friction: Vec<DVec3>,
    /// The body's acceleration.
    pub motion: Spatial,
}

impl Load {
    pub fn zero(shell: &Shell) -> Self {
        Self {
            pressure: vec![0.0; shell.panels.len()],
            friction: vec![DVec3::ZERO; shell.markers.len()],
            motion: Spatial::ZERO,
        }
    }

    pub fn add(&mut self, factor: f64, other: &Self) {
        self.pressure.iter_mut().zip(&other.pressure).for_each(|(own, other)| *own += factor * other);
        self.friction.iter_mut().zip(&other.friction).for_each(|(own, other)| *own += factor * other);
        self.motion += other.motion * factor;
    }

    /// This load with a multiple of another added.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.add(factor, other);
        sum
    }

    pub fn times(&self, factor: f64) -> Self {
        let (pressure, friction) =
            (self.pressure.iter().map(|p| factor * p), self.friction.iter().map(|f| factor * f));
        Self { pressure: pressure.collect(), friction: friction.collect(), motion: self.motion * factor }
    }

    /// The integral over the surface of the product of two loads. A motion counts as the pressure that it needs, roughly.
    pub fn dot(&self, other: &Self, shell: &Shell) -> f64 {
        let radius = shell.motion.radius;
        let on_marker = |(n, marker): (usize, &super::shell::Marker)| {
            marker.area
                * (self.pressure[marker.panel] * other.pressure[marker.panel]
                    + self.friction[n].dot(other.friction[n]))
        };
        let weights =
            Spatial::new(DVec3::ONE, DVec3::splat(radius * radius)) * (shell.area * radius * radius);
        shell.markers.iter().enumerate().map(on_marker).sum::<f64>()
            + self.motion.scaled(weights).dot(other.motion)
    }

    /// Appends the forces on the fluid. Those inside a body that turns keep the fluid there turning with it.
    pub fn forces(&self, shell: &Shell, pose: &Pose, forces: &mut Vec<PointForce>) {
        for (marker, friction) in shell.markers.iter().zip(&self.friction) {
            let (stress, arms) = (self.pressure[marker.panel] * marker.normal + friction, shell.arms(marker));
            let force = pose.rotation * (marker.area / arms.len() as f64 * stress);
            forces.extend(arms.map(|arm| PointForce { place: pose.place(arm), force }));
        }
        if self.motion.angular != DVec3::ZERO {
            forces.extend(shell.interior.iter().map(|&(arm, volume)| PointForce {
                place: pose.place(arm),
                force: volume * self.motion.angular.cross(pose.rotation * (arm - shell.interior_centre)),
            }));
        }
    }

    /// For each solid, the reactions to the pressure and to the friction, about the shell's pivot and in its frame.
    pub fn reactions(&self, shell: &Shell) -> Vec<[Spatial; 2]> {
        let mut reactions = vec![[Spatial::ZERO; 2]; shell.solids.len()];
        for (marker, &friction) in shell.markers.iter().zip(&self.friction) {
            for (sum, stress) in reactions[marker.solid]
                .iter_mut()
                .zip([self.pressure[marker.panel] * marker.normal, friction])
            {
                *sum += Spatial::of_force(-marker.area * stress, marker.arm);
            }
        }
        reactions
    }
}
