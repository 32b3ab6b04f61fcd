//! The vortex sheet that cancels the flow on the panels (after Winckelmans 2005 section 7), by least squares.
//!
//! The paper cancels the tangential velocity alone. At a sharp edge the two sides then give nearly the same equation,
//! and nothing but their difference stops the flow through the edge. So the normal velocity counts here too.
//!
//! A panel's vorticity is given to points off the surface, and the fit uses the velocity that it induces from there.
//! Whatever the shape, the fit therefore never adds to the flow on the panels.

use glam::DVec3;
use ndarray::{Array1, Array2, linalg::general_mat_mul, s};

use super::{
    Influence, Panel,
    constraints::{Constraints, Rows},
};
use crate::numerics::linear::{dense::Lu, gmres};

/// Up to this many unknowns are solved for directly.
const MAX_DIRECT_UNKNOWNS: usize = 2000;

/// The relative residual of the iterative solve. The slip that it leaves is cancelled in the next step.
const TOLERANCE: f64 = 1e-2;

/// The weight of γ² relative to u² in the fit (Tikhonov regularisation). It rules out ripples that induce no flow.
const DAMPING: f64 = 0.02;

/// The weight of the normal velocity relative to the tangential one. At this value an airfoil's lift depends least on
/// the lattice.
const NORMAL_WEIGHT: f64 = 1.7;

/// The number of columns of the normal equations that are formed at once.
const BLOCK: usize = 128;

/// The slack of the constraints on the moments, so that a moment that the sheet can hardly change does not call for a
/// strong sheet.
const MOMENT_SLACK: f64 = 1e-3;

/// The indices of some points, each with the fraction of a quantity that it receives.
pub(crate) type Shares = Vec<(u32, f64)>;

/// A linear function of the strengths: the indices of some points, each with the vector that multiplies its strength.
pub(crate) type Moment = Vec<(u32, glam::Vec3)>;

/// One tangential component of the vorticity on a panel.
struct Unknown {
    panel: usize,
    /// The strength when the unknown is 1. It goes as the root of the area, so that the squares of the unknowns add up
    /// to ∫γ².
    strength: DVec3,
}

pub(crate) struct Sheet {
    dimensions: usize,
    pub panels: Vec<Panel>,
    /// For each panel, the points in the fluid that receive its vorticity.
    pub outlets: Vec<Shares>,
    unknowns: Vec<Unknown>,
    /// The velocity that those points induce on the panels.
    influence: Influence,
    constraints: Constraints,
    direct: Option<Lu>,
}

/// A velocity, with its normal component multiplied by [`NORMAL_WEIGHT`].
fn weighted(panel: &Panel, velocity: DVec3) -> DVec3 {
    velocity + (NORMAL_WEIGHT - 1.0) * velocity.project_onto_normalized(panel.normal)
}

/// The weighted mean of a quantity over the points that receive a panel's vorticity.
fn mean(outlets: &Shares, at_points: &[DVec3]) -> DVec3 {
    outlets.iter().map(|&(point, share)| share * at_points[point as usize]).sum()
}

/// The constraint on the circulation of each 2-D body. The pressure is single-valued, so a body sheds no net
/// circulation.
fn circulations(panels: &[Panel]) -> Rows {
    let mut rows = vec![Vec::new(); panels.iter().map(|panel| panel.body + 1).max().unwrap_or(0)];
    panels.iter().enumerate().for_each(|(n, panel)| rows[panel.body].push((n, panel.area.sqrt())));
    rows.retain(|row| !row.is_empty());
    rows
}

impl Sheet {
    /// Sets up the fit. In 3-D, [`Self::cancel`] also brings these `moments` of the vorticity to zero.
    pub fn new(panels: Vec<Panel>, outlets: Vec<Shares>, influence: Influence, moments: &[Moment]) -> Self {
        let (dimensions, mut unknowns) = (influence.dimensions(), Vec::new());
        for (panel, Panel { normal, area, .. }) in panels.iter().enumerate() {
            let first = if dimensions == 2 { DVec3::Z } else { normal.any_orthonormal_vector() };
            for tangent in &[first, normal.cross(first)][..dimensions - 1] {
                unknowns.push(Unknown { panel, strength: tangent * area.sqrt() });
            }
        }
        let constraints = if dimensions == 2 {
            Constraints::new(unknowns.len(), circulations(&panels), 0.0)
        } else {
            let row = |moment: &Moment| {
                let mut weights = vec![DVec3::ZERO; influence.elements()];
                moment.iter().for_each(|&(point, weight)| weights[point as usize] = weight.as_dvec3());
                let row = unknowns
                    .iter()
                    .map(|unknown| unknown.strength.dot(mean(&outlets[unknown.panel], &weights)));
                row.enumerate().filter(|&(_, weight)| weight != 0.0).collect()
            };
            Constraints::new(unknowns.len(), moments.iter().map(row).collect(), MOMENT_SLACK)
        };
        let mut sheet = Self { dimensions, panels, outlets, unknowns, influence, constraints, direct: None };
        if sheet.unknowns.len() <= MAX_DIRECT_UNKNOWNS {
            sheet.direct = Lu::new(sheet.normal_matrix());
        }
        sheet
    }

    pub fn is_direct(&self) -> bool {
        self.direct.is_some()
    }

    /// The strength that each point receives, given the values of the unknowns.
    fn point_strengths(&self, values: &Array1<f64>) -> Vec<DVec3> {
        let mut strengths = vec![DVec3::ZERO; self.influence.elements()];
        for (unknown, value) in self.unknowns.iter().zip(values) {
            for &(point, share) in &self.outlets[unknown.panel] {
                strengths[point as usize] += share * value * unknown.strength;
            }
        }
        strengths
    }

    /// The gradient of the weighted ½∫u² over the panels, projected onto the unknowns that the constraints leave free.
    fn gradient(&self, velocities: &[DVec3]) -> Array1<f64> {
        let weigh = |(panel, &u): (&Panel, _)| panel.area * weighted(panel, weighted(panel, u));
        let vectors: Vec<_> = self.panels.iter().zip(velocities).map(weigh).collect();
        let at_points = self.influence.transposed(&vectors);
        let slope = |unknown: &Unknown| unknown.strength.dot(mean(&self.outlets[unknown.panel], &at_points));
        self.constraints.project(self.unknowns.iter().map(slope).collect())
    }

    fn normal_matrix(&self) -> Array2<f64> {
        let (len, dimensions) = (self.unknowns.len(), self.dimensions);
        let mut matrix = Array2::zeros((dimensions * self.panels.len(), len));
        for (n, panel) in self.panels.iter().enumerate() {
            let kernels = self.influence.kernels(n);
            let velocity = |unknown: &Unknown| {
                weighted(panel, unknown.strength.cross(mean(&self.outlets[unknown.panel], &kernels)))
            };
            let velocities: Vec<_> = self.unknowns.iter().map(velocity).collect();
            for axis in 0..dimensions {
                let row = velocities.iter().map(|u| panel.area.sqrt() * u[axis]).collect();
                matrix.row_mut(n * dimensions + axis).assign(&self.constraints.project(row));
            }
        }
        // The matrix is symmetric, so only its upper blocks are formed.
        let mut upper = Array2::zeros((len, len));
        for start in (0..len).step_by(BLOCK) {
            let end = len.min(start + BLOCK);
            let [block, rest] = [end, len].map(|end| matrix.slice(s![.., start..end]));
            general_mat_mul(1.0, &block.t(), &rest, 0.0, &mut upper.slice_mut(s![start..end, start..]));
        }
        Array2::from_shape_fn((len, len), |(i, j)| upper[[i.min(j), i.max(j)]] + DAMPING * f64::from(i == j))
    }

    /// The strength to add at each point, given the mean velocities on the panels, which must be finite, and the
    /// present `moments`.
    pub fn cancel(
        &self,
        mut velocities: Vec<DVec3>,
        moments: Vec<f64>,
    ) -> Result<Vec<DVec3>, gmres::NotConverged> {
        let induced = |values: &Array1<f64>| self.influence.velocities(&self.point_strengths(values), None);
        let mut excess = Array1::zeros(self.unknowns.len());
        if self.dimensions == 3 {
            excess = self.constraints.least_norm_solution(moments);
            velocities.iter_mut().zip(induced(&excess)).for_each(|(velocity, part)| *velocity -= part);
        }
        let mut right = (-self.gradient(&velocities)).to_vec();
        let values = if let Some(direct) = &self.direct {
            direct.solve(&mut right);
            right.into()
        } else {
            let product = |values: &Array1<f64>| {
                let mut product = self.gradient(&induced(&self.constraints.project(values.clone())));
                product.scaled_add(DAMPING, values);
                product
            };
            gmres::solve(&product, &right.into(), TOLERANCE)?
        };
        Ok(self.point_strengths(&(self.constraints.project(values) - excess)))
    }
}
