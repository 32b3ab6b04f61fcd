//! The pressures on a shell that cancel a given flow through it, if it were alone in the fluid.
//!
//! They do not depend on where the shell is, so the matrix is factorised once. It only has to be close: the grid measures
//! what is left, and [`super::projection`] repeats the correction.

use std::collections::BTreeMap;

use glam::DVec3;
use ndarray::Array2;

use super::{
    kernel::Dipole,
    shell::{Panel, Shell},
};
use crate::numerics::{
    geometry::{rigid::Spatial, solid::PANEL_SIZE},
    linear::dense::Lu,
    parallel::threads,
};

/// The most unknowns of the matrix. On a larger shell each stands for a group of panels.
pub(super) const MAX_UNKNOWNS: usize = 2500;

/// Panels nearer than this many cells act on each other marker by marker.
const NEAR: f64 = 4.0;

/// Markers within this many cells are tied: weakly if they face the same way, and firmly across a thin wall.
const TIE_RANGE: f64 = 1.5;
const TIES: [f64; 2] = [0.05, 2.0];

/// A uniform pressure moves nothing, so a slight leak fixes the mean. The matrix has a larger one, which damps its change.
const GAUGES: [f64; 2] = [3e-4, 2e-3];

pub(super) struct Response {
    factors: Lu,
    /// The unknown of each panel, and the panel's own entry in the matrix if panels share unknowns.
    unknowns: Vec<usize>,
    diagonal: Vec<f64>,
    /// For each panel: others that are too near for the grid to tell apart, each with its share of the [`Self::leak`].
    ties: Vec<Vec<(usize, [f64; 2])>>,
    gauge: f64,
    /// The impulses that a unit change of each component of the body's velocity needs, in its own frame.
    modes: [Vec<f64>; 6],
}

/// One panel's row of the matrix.
#[derive(Default)]
struct Row {
    diagonal: f64,
    ties: Vec<(usize, [f64; 2])>,
}

impl Response {
    pub fn new(shell: &Shell, dimensions: usize, spacing: f64) -> Option<Self> {
        let (dipole, unknowns) = (Dipole::new(dimensions), unknowns(shell, spacing));
        let (panels, count) = (&shell.panels, unknowns.iter().max().map_or(0, |last| last + 1));
        let mut rows = vec![(Vec::new(), 0.0); count];
        for (k, &unknown) in unknowns.iter().enumerate() {
            rows[unknown].0.push(k);
            rows[unknown].1 += panels[k].area;
        }
        let (per_area, cell) = ((spacing * shell.area).recip(), spacing.powi(dimensions as i32));
        let (mut matrix, gauge) = (Array2::zeros((count, count)), GAUGES[1] * per_area);
        let mut tasks: Vec<_> =
            matrix.as_slice_mut()?.chunks_mut(count.max(1)).map(|row| (row, Vec::new())).collect();
        threads::for_each(&mut tasks, 8, &|unknown, (entries, own)| {
            for &k in &rows[unknown].0 {
                let mut row = Row::default();
                for l in (0..panels.len()).filter(|&l| l != k) {
                    let [flux, tie, aligned] =
                        coupling(shell, &dipole, [&panels[k], &panels[l]], spacing).map(|sum| sum / cell);
                    // Each row of the fluxes sums to zero, which gives the diagonal.
                    entries[unknowns[l]] += flux - aligned;
                    row.diagonal += tie - flux;
                    row.ties.extend((tie != 0.0).then_some((l, [tie, aligned])));
                }
                entries[unknown] += row.diagonal;
                own.push(row);
            }
            entries
                .iter_mut()
                .zip(&rows)
                .for_each(|(entry, (_, area))| *entry += gauge * rows[unknown].1 * area);
        });
        let (mut diagonal, mut ties) = (vec![0.0; panels.len()], vec![Vec::new(); panels.len()]);
        for (&k, row) in
            rows.iter().flat_map(|(members, _)| members).zip(tasks.into_iter().flat_map(|(_, own)| own))
        {
            (diagonal[k], ties[k]) = (row.diagonal.max(0.1 * panels[k].area / spacing), row.ties);
        }
        diagonal.retain(|_| count < panels.len());
        let mut response = Self {
            factors: Lu::new(matrix)?,
            unknowns,
            diagonal,
            ties,
            gauge: GAUGES[0] * per_area,
            modes: Default::default(),
        };
        // In a plane any body may be dragged.
        for n in (0..6)
            .filter(|&n| if n < 3 { dimensions == 2 || shell.motion.moves() } else { shell.motion.turns() })
        {
            let way = Spatial::from_array(std::array::from_fn(|m| f64::from(m == n)));
            let flux = |k: usize| {
                let from_inside = shell.interior.iter().filter(|_| n >= 3).map(|&(arm, volume)| {
                    dipole.velocity(
                        (panels[k].arm - arm) / spacing,
                        volume / cell * way.angular.cross(arm - shell.interior_centre),
                    )
                });
                let markers = &shell.markers[panels[k].markers.clone()];
                markers.iter().map(|marker| marker.area * marker.normal.dot(way.at(marker.arm))).sum::<f64>()
                    - panels[k].vector_area.dot(from_inside.sum())
            };
            if dimensions == 3 || [0, 1, 5].contains(&n) {
                response.modes[n] = response.solve(&threads::map(panels.len(), 16, &flux));
            }
        }
        Some(response)
    }

    /// The impulses of pressure that give these fluxes through the panels.
    pub fn solve(&self, fluxes: &[f64]) -> Vec<f64> {
        let mut shared = vec![0.0; self.unknowns.iter().max().map_or(0, |last| last + 1)];
        self.unknowns.iter().zip(fluxes).for_each(|(&unknown, flux)| shared[unknown] += flux);
        self.factors.solve(&mut shared);
        let mut impulses: Vec<_> = self.unknowns.iter().map(|&unknown| shared[unknown]).collect();
        for ((impulse, flux), diagonal) in impulses.iter_mut().zip(fluxes).zip(&self.diagonal) {
            *impulse += 0.5 * flux / diagonal;
        }
        impulses
    }

    /// The flux that each panel lets into the body under these impulses.
    ///
    /// The grid cannot tell two sides of a thin wall apart, so their pressures would squeeze it without bound. The same
    /// holds for two slivers side by side. A leak in proportion to the difference of their forces ties them together.
    pub fn leak(&self, shell: &Shell, impulses: &[f64]) -> Vec<f64> {
        let total: f64 = shell.panels.iter().zip(impulses).map(|(panel, impulse)| panel.area * impulse).sum();
        let of_panel = |k: usize| {
            let tied =
                self.ties[k].iter().map(|&(l, [tie, aligned])| tie * impulses[k] - aligned * impulses[l]);
            tied.sum::<f64>() + self.gauge * shell.panels[k].area * total
        };
        (0..impulses.len()).map(of_panel).collect()
    }

    /// Adds the impulses that go with a `change` of the body's velocity, which is given in its own frame.
    pub fn add_mode(&self, change: Spatial, impulses: &mut [f64]) {
        for (mode, factor) in self.modes.iter().zip(change.to_array()) {
            impulses.iter_mut().zip(mode).for_each(|(impulse, mode)| *impulse += factor * mode);
        }
    }
}

/// The flux through one panel from a unit impulse on another, the tie between them, and that tie times the cosine of their
/// angle. A cell's volume divides all three.
fn coupling(shell: &Shell, dipole: &Dipole, [own, other]: [&Panel; 2], spacing: f64) -> [f64; 3] {
    let offset = (own.arm - other.arm) / spacing;
    if offset.length_squared() > NEAR * NEAR {
        return [own.vector_area.dot(dipole.velocity(offset, other.vector_area)), 0.0, 0.0];
    }
    let mut sums = DVec3::ZERO;
    for a in &shell.markers[own.markers.clone()] {
        for b in &shell.markers[other.markers.clone()] {
            let (offset, cosine) = ((a.arm - b.arm) / spacing, a.normal.dot(b.normal));
            let nearness = (1.0 - offset.length_squared() / (TIE_RANGE * TIE_RANGE)).max(0.0).powi(3);
            let tie = nearness * (TIES[0] - TIES[1] * cosine.min(0.0).powi(3));
            sums += a.area
                * b.area
                * DVec3::new(a.normal.dot(dipole.velocity(offset, b.normal)), tie, tie * cosine);
        }
    }
    sums.into()
}

/// The unknown of each panel. If there are too many panels, those in one cube that face one way share an unknown.
fn unknowns(shell: &Shell, spacing: f64) -> Vec<usize> {
    let (mut unknowns, mut side): (Vec<_>, _) = ((0..shell.panels.len()).collect(), PANEL_SIZE * spacing);
    while unknowns.iter().any(|&unknown| unknown >= MAX_UNKNOWNS) {
        side *= 1.2;
        let mut numbers = BTreeMap::new();
        for (unknown, panel) in unknowns.iter_mut().zip(&shell.panels) {
            let normal: DVec3 = panel.vector_area.normalize_or_zero();
            let (cube, facing) = shell.solids[0].1.patch(shell.motion.pivot + panel.arm, normal, side);
            let count = numbers.len();
            *unknown = *numbers.entry((cube, facing)).or_insert(count);
        }
    }
    unknowns
}
