//! The mean velocity over each panel that some vortex elements induce.

use std::{collections::BTreeMap, sync::Arc};

use glam::DVec3;
use rayon::prelude::*;

use super::Panel;
use crate::numerics::summation::{
    Criterion, Detail, Options, Particle, Plan, Smoothing, Sum, Summation, full_angle,
};

/// In cells: beyond this a panel and an element are points to each other.
const NEAR: f64 = 3.5;

/// In cells: the core that keeps the sum of points finite. The terms of the near pairs take it out again.
const CORE: f64 = 0.03;

/// Up to so many pairs are summed directly: in a plane, and in space.
const FEW: [usize; 2] = [3_000_000, 60_000_000];

pub(crate) struct Influence {
    plan: Arc<Plan>,
    sources: Vec<DVec3>,
    targets: Vec<Particle>,
    /// For each panel, what the sum of points lacks of its near elements' kernels.
    near: Vec<Vec<(u32, glam::Vec3)>>,
}

impl Influence {
    /// Of point vortices at `sources`, which are outside the solids.
    pub fn new(dimensions: usize, spacing: f64, panels: &[Panel], sources: Vec<DVec3>) -> Self {
        // Each step's slip is the small difference of two such sums.
        let plan = Plan::new(Options {
            dimensions,
            smoothing: Smoothing::LowOrder,
            is_single: dimensions == 3,
            period: None,
            tolerance: if dimensions == 2 { 1e-7 } else { 1e-4 },
            summation: if panels.len().saturating_mul(sources.len()) <= FEW[dimensions - 2] {
                Summation::Direct
            } else {
                Summation::Multipole
            },
            criterion: Criterion::Adaptive,
        });
        let target =
            |panel: &Panel| Particle { position: panel.centre, core: CORE * spacing, ..Particle::default() };
        let mut influence =
            Self { plan, sources, targets: panels.iter().map(target).collect(), near: Vec::new() };
        let (reach, mut bins) = (NEAR * spacing, BTreeMap::<[i64; 3], Vec<usize>>::new());
        let bin = |point: DVec3| (point / reach).floor().as_i64vec3();
        influence
            .sources
            .iter()
            .enumerate()
            .for_each(|(n, &source)| bins.entry(bin(source).into()).or_default().push(n));
        let near = panels.par_iter().enumerate().map(|(i, panel)| {
            let beside = (0..27).map(|n| bin(panel.centre) + glam::I64Vec3::new(n % 3, n / 3 % 3, n / 9) - 1);
            let elements = beside.filter_map(|bin| bins.get(&bin.to_array())).flatten();
            let within = elements.filter(|&&j| influence.sources[j].distance(panel.centre) < reach);
            let lacking = |j: usize| -panel.field(influence.sources[j]) - influence.between_points(i, j);
            within.map(|&j| (j as u32, lacking(j).as_vec3())).collect()
        });
        influence.near = near.collect();
        influence
    }

    pub(super) fn dimensions(&self) -> usize {
        self.plan.options.dimensions
    }

    pub(super) fn elements(&self) -> usize {
        self.sources.len()
    }

    fn between_points(&self, panel: usize, element: usize) -> DVec3 {
        let offset = self.targets[panel].position - self.sources[element];
        let squared = offset.length_squared() + self.targets[panel].core.powi(2);
        offset / if self.plan.options.dimensions == 2 { squared } else { squared * squared.sqrt() }
    }

    /// For each element, the K with which a strength α induces α × K on a panel.
    pub(super) fn kernels(&self, panel: usize) -> Vec<DVec3> {
        let mut kernels: Vec<_> = (0..self.sources.len()).map(|j| self.between_points(panel, j)).collect();
        self.near[panel].iter().for_each(|&(j, term)| kernels[j as usize] += term.as_dvec3());
        kernels.into_iter().map(|kernel| kernel / full_angle(self.plan.options.dimensions)).collect()
    }

    /// With finite strengths, and their images in a ground at this height along the last axis.
    pub fn velocities(&self, strengths: &[DVec3], ground: Option<f64>) -> Vec<DVec3> {
        let (dimensions, core) = (self.plan.options.dimensions, self.targets[0].core);
        let own = self.sources.iter().zip(strengths).map(|(&position, &strength)| Particle {
            position,
            strength,
            core,
            volume: 0.0,
        });
        let flow = Sum::over_ground(&self.plan, own.collect(), ground).at(&self.targets, Detail::Velocity);
        let velocity = |(i, near): (usize, &Vec<(u32, glam::Vec3)>)| {
            let terms = near.iter().map(|&(j, term)| strengths[j as usize].cross(term.as_dvec3()));
            flow.velocity(i) + terms.sum::<DVec3>() / full_angle(dimensions)
        };
        self.near.par_iter().enumerate().with_min_len(256).map(velocity).collect()
    }

    /// The transpose of [`Self::velocities`]: for each element, Σ K × v over the panels, given a vector v on each.
    pub(super) fn transposed(&self, vectors: &[DVec3]) -> Vec<DVec3> {
        let core = self.targets[0].core;
        let at = |&position: &DVec3| Particle { position, core, ..Particle::default() };
        let elements: Vec<_> = self.sources.iter().map(at).collect();
        // The kernel is odd, so this is the velocity that the vectors would induce as vortices.
        let induced = |strength: &dyn Fn(DVec3) -> DVec3| {
            let panels = self.targets.iter().zip(vectors);
            let vortices: Vec<_> =
                panels.map(|(&panel, &vector)| Particle { strength: strength(vector), ..panel }).collect();
            let flow = Sum::new(&self.plan, &vortices).at(&elements, Detail::Velocity);
            (0..elements.len()).map(|n| flow.velocity(n)).collect::<Vec<_>>()
        };
        let mut sums = if self.dimensions() == 3 {
            induced(&|vector| vector)
        } else {
            // A plane sum takes only strengths along z, so each component has its own.
            let [x, y] = [0, 1].map(|axis| induced(&|vector| DVec3::Z * vector[axis]));
            x.iter().zip(y).map(|(x, y)| -DVec3::Z * (x.x + y.y)).collect()
        };
        for (near, vector) in self.near.iter().zip(vectors) {
            for &(j, term) in near {
                sums[j as usize] += term.as_dvec3().cross(*vector) / full_angle(self.dimensions());
            }
        }
        sums
    }
}
