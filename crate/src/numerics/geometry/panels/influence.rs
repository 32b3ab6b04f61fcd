//! The mean velocity that a set of vortex elements induces on each panel.

use std::{collections::BTreeMap, sync::Arc};

use glam::DVec3;

use super::Panel;
use crate::numerics::{
    parallel::threads,
    summation::{Criterion, Detail, Options, Particle, Plan, Smoothing, Sum, Summation, full_angle},
};

/// Beyond this many cells, an element acts on a panel as on a point at its centre.
const NEAR_CELLS: f64 = 3.5;

/// The core size, in cells, that keeps the sum between points finite. The corrections of the near pairs remove its
/// effect.
const CORE_CELLS: f64 = 0.03;

/// Up to this many pairs are summed directly: in 2-D, and in 3-D.
const MAX_DIRECT_PAIRS: [usize; 2] = [3_000_000, 60_000_000];

pub(crate) struct Influence {
    plan: Arc<Plan>,
    sources: Vec<DVec3>,
    targets: Vec<Particle>,
    /// For each panel, the index of each near element and the correction to its kernel.
    near: Vec<Vec<(u32, glam::Vec3)>>,
}

impl Influence {
    /// Prepares the influence of point vortices at `sources`, which lie outside the solids.
    pub fn new(dimensions: usize, spacing: f64, panels: &[Panel], sources: Vec<DVec3>) -> Self {
        // The tolerance is tight because each step's slip is the small difference of two such sums.
        let plan = Plan::new(Options {
            dimensions,
            smoothing: Smoothing::LowOrder,
            is_single: dimensions == 3,
            period: None,
            tolerance: if dimensions == 2 { 1e-7 } else { 1e-4 },
            summation: if panels.len().saturating_mul(sources.len()) <= MAX_DIRECT_PAIRS[dimensions - 2] {
                Summation::Direct
            } else {
                Summation::Multipole
            },
            criterion: Criterion::Adaptive,
        });
        let target = |panel: &Panel| Particle {
            position: panel.centre,
            core: CORE_CELLS * spacing,
            ..Particle::default()
        };
        let mut influence =
            Self { plan, sources, targets: panels.iter().map(target).collect(), near: Vec::new() };
        let (reach, mut bins) = (NEAR_CELLS * spacing, BTreeMap::<[i64; 3], Vec<usize>>::new());
        let bin = |point: DVec3| (point / reach).floor().as_i64vec3();
        influence
            .sources
            .iter()
            .enumerate()
            .for_each(|(n, &source)| bins.entry(bin(source).into()).or_default().push(n));
        influence.near = threads::map(panels.len(), 8, &|i| {
            let panel = &panels[i];
            let beside = (0..27).map(|n| bin(panel.centre) + glam::I64Vec3::new(n % 3, n / 3 % 3, n / 9) - 1);
            let elements = beside.filter_map(|bin| bins.get(&bin.to_array())).flatten();
            let within = elements.filter(|&&j| influence.sources[j].distance(panel.centre) < reach);
            let correction = |j: usize| -panel.field(influence.sources[j]) - influence.point_kernel(i, j);
            within.map(|&j| (j as u32, correction(j).as_vec3())).collect()
        });
        influence
    }

    pub(super) fn dimensions(&self) -> usize {
        self.plan.options.dimensions
    }

    pub(super) fn elements(&self) -> usize {
        self.sources.len()
    }

    fn point_kernel(&self, panel: usize, element: usize) -> DVec3 {
        let offset = self.targets[panel].position - self.sources[element];
        let squared = offset.length_squared() + self.targets[panel].core.powi(2);
        offset / if self.plan.options.dimensions == 2 { squared } else { squared * squared.sqrt() }
    }

    /// For each element, the K with which a strength α induces α × K on a panel.
    pub(super) fn kernels(&self, panel: usize) -> Vec<DVec3> {
        let mut kernels: Vec<_> = (0..self.sources.len()).map(|j| self.point_kernel(panel, j)).collect();
        self.near[panel].iter().for_each(|&(j, term)| kernels[j as usize] += term.as_dvec3());
        kernels.into_iter().map(|kernel| kernel / full_angle(self.plan.options.dimensions)).collect()
    }

    /// The mean velocity on each panel, given finite strengths. It includes their images in any ground, at a height
    /// along the last axis.
    pub fn velocities(&self, strengths: &[DVec3], ground: Option<f64>) -> Vec<DVec3> {
        let (dimensions, core) = (self.plan.options.dimensions, self.targets[0].core);
        let own = self.sources.iter().zip(strengths).map(|(&position, &strength)| Particle {
            position,
            strength,
            core,
            volume: 0.0,
        });
        let flow = Sum::over_ground(&self.plan, own.collect(), ground).at(&self.targets, Detail::Velocity);
        let velocity = |i: usize| {
            let terms = self.near[i].iter().map(|&(j, term)| strengths[j as usize].cross(term.as_dvec3()));
            flow.velocity(i) + terms.sum::<DVec3>() / full_angle(dimensions)
        };
        threads::map(self.near.len(), 512, &velocity)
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
            // A 2-D sum takes only strengths along z, so each component needs a sum of its own.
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
