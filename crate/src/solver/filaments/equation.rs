//! The equations of motion (Margerit 2002 appendices A and B; Winckelmans 2005 eq 14).
//!
//! Each is a sum over a filament's other nodes with some kernel, plus (Γ/4π) D κb at the node itself. Near its node
//! the singular integrand is κb/2|s|, and a sum at the spacing h equals its integral cut off at h exp(-γ). D makes up
//! the difference from there to the core, so no equation needs its nodes as close as the core is thin.

use std::f64::consts::{LN_2, PI};

use glam::DVec3;

use super::{Flow, Model, Rate, Unknowns, shape::Shape};
use crate::{
    case::spec::Equation,
    numerics::{
        EULER_GAMMA,
        filament::curve::Curve,
        summation::{FilamentSum, Integral, Kernel, Smoothing, SourceFilament},
    },
};

/// The constant C^ttm of κ = tanh r³ (eq B7), which is (γ + ln(4/π))/3 - ln 2.
const THIN_TUBE_CONSTANT: f64 = (EULER_GAMMA + 0.241_564_475_270_490_44) / 3.0 - LN_2;

impl Model {
    pub(super) fn solve(&self, unknowns: Vec<Unknowns>) -> Flow {
        let shapes: Vec<_> = self
            .tubes
            .iter()
            .zip(&unknowns)
            .map(|(tube, unknowns)| Shape::new(self, tube, unknowns))
            .collect();
        Flow { rates: self.rates(&unknowns, &shapes), unknowns, shapes }
    }

    pub(super) fn rates(&self, unknowns: &[Unknowns], shapes: &[Shape]) -> Vec<Rate> {
        let mut velocities: Vec<_> =
            (0..shapes.len()).map(|p| self.local_velocities(p, &unknowns[p].curve, &shapes[p])).collect();
        self.sum(unknowns, shapes).add_velocities(&mut velocities);
        let air = self.add_atmosphere(unknowns, &mut velocities);
        let rate = |(p, velocities): (usize, Vec<DVec3>)| {
            let mut rate = Rate { velocities, stretch: shapes[p].stretch, slide: 0.0, air };
            self.add_dispersion(p, &unknowns[p].curve, &shapes[p], &mut rate);
            rate
        };
        velocities.into_iter().enumerate().map(rate).collect()
    }

    /// The part of each node's velocity that is not in the Biot-Savart sum: the freestream and the local term.
    fn local_velocities(&self, p: usize, curve: &Curve, shape: &Shape) -> Vec<DVec3> {
        let strength = self.tubes[p].circulation / (4.0 * PI);
        let local = |n: usize| {
            shape.curvatures[n] * self.local_term(shape, shape.tangents[n].length())
                - self.within_cutoff(curve, shape, n)
        };
        (0..shape.tangents.len()).map(|n| self.freestream + strength * local(n)).collect()
    }

    /// The Biot-Savart sum over all the filaments.
    pub(super) fn sum(&self, unknowns: &[Unknowns], shapes: &[Shape]) -> FilamentSum<'_> {
        let source = |p: usize| SourceFilament {
            nodes: &unknowns[p].curve.nodes,
            tangents: &shapes[p].tangents,
            circulation: self.tubes[p].circulation,
            size: self.settings.smoothing.size(shapes[p].cutoff),
            own_kernel: self.own_kernel(&shapes[p]),
        };
        FilamentSum::new(&self.plan, &(0..shapes.len()).map(source).collect::<Vec<_>>())
    }

    /// The kernel between two filaments, which is singular unless they are regularised.
    pub(super) fn mutual_kernel(&self, a: &Shape, b: &Shape) -> Kernel {
        self.plan.mutual_kernel([a, b].map(|shape| self.settings.smoothing.size(shape.cutoff)))
    }

    /// The kernel with which a filament acts on itself. Local induction has none.
    pub(super) fn own_kernel(&self, shape: &Shape) -> Option<Kernel> {
        let (cutoff, low_order) = (shape.cutoff, |size| Kernel { smoothing: Smoothing::LowOrder, size });
        match self.settings.equation {
            // Eq B7 to B10.
            Equation::M1 => {
                let (size, thin_tube) =
                    (3.0 * shape.spacing[1], 2.0 * cutoff * libm::exp(THIN_TUBE_CONSTANT));
                Some(Kernel {
                    smoothing: Smoothing::ThinTube { weight: libm::log(size / thin_tube) / LN_2 },
                    size,
                })
            }
            Equation::CallegariTing | Equation::Cutoff => Some(Kernel::SINGULAR),
            Equation::LocalInduction => None,
            // Eq B3 and B4.
            Equation::Desingularized => Some(low_order(Smoothing::LowOrder.size(cutoff))),
            Equation::Dispersive => Some(low_order(shape.swirl_size)),
            Equation::Regularized => Some(self.mutual_kernel(shape, shape)),
        }
    }

    /// The factor D of the local term, where the nodes are `spacing` apart.
    pub(super) fn local_term(&self, shape: &Shape, spacing: f64) -> f64 {
        let cutoff = shape.cutoff;
        // Eq B1 and B12, with the term that they subtract from the integrand summed in closed form.
        let finite_part = || libm::log(spacing / cutoff) - EULER_GAMMA;
        let defect =
            |smoothing: Smoothing| smoothing.defect(Integral::Velocity, spacing / smoothing.size(cutoff));
        match self.settings.equation {
            Equation::M1 => 0.0,
            Equation::CallegariTing => finite_part(),
            Equation::Cutoff => {
                finite_part()
                    + self.nodes_within_cutoff(shape, spacing).map(|(n, part)| part / n as f64).sum::<f64>()
            }
            // Eq B2. An open filament takes its period for its length, as in eq B12.
            Equation::LocalInduction => libm::log(0.5 * shape.scale / cutoff),
            Equation::Desingularized => defect(Smoothing::LowOrder),
            Equation::Dispersive => {
                Smoothing::LowOrder.defect(Integral::Velocity, spacing / shape.swirl_size) + shape.core.cw
            }
            Equation::Regularized => defect(self.settings.smoothing),
        }
    }

    /// The neighbours on each side that lie within the cut-off of eq A3, and the fraction of each that does.
    pub(super) fn nodes_within_cutoff(
        &self,
        shape: &Shape,
        spacing: f64,
    ) -> impl Iterator<Item = (isize, f64)> + use<> {
        let reach = if self.settings.equation == Equation::Cutoff { shape.cutoff / spacing } else { 0.0 };
        (1..shape.tangents.len() as isize / 2)
            .map(move |n| (n, (reach + 0.5 - n as f64).min(1.0)))
            .take_while(|&(_, part)| part > 0.0)
    }

    /// The part of the sum at a node that comes from within the cut-off, and must be taken out again.
    fn within_cutoff(&self, curve: &Curve, shape: &Shape, node: usize) -> DVec3 {
        let term = |offset: isize| {
            let (other, len) = (node as isize + offset, curve.nodes.len() as isize);
            let r = curve.nodes[node] - curve.node(other);
            shape.tangents[other.rem_euclid(len) as usize].cross(r) / r.length().powi(3)
        };
        self.nodes_within_cutoff(shape, shape.tangents[node].length())
            .map(|(n, part)| part * (term(n) + term(-n)))
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The constant C^ttm, by the integral after eq B10.
    fn thin_tube_constant(kappa: impl Fn(f64) -> f64) -> f64 {
        let points = (-80_000..20_000).map(|n| 2.0 * libm::exp((f64::from(n) + 0.5) * 1e-4));
        points.map(|s| 1e-4 * (kappa(s) - f64::from(s > 2.0))).sum::<f64>() - libm::log(4.0)
    }

    #[test]
    fn the_thin_tube_constants_are_the_published_ones() {
        assert!((thin_tube_constant(|s| libm::tanh(s.powi(3))) - THIN_TUBE_CONSTANT).abs() < 1e-8);
        assert!((THIN_TUBE_CONSTANT + 0.420_22).abs() < 1e-5);
        let gaussian = Kernel { smoothing: Smoothing::Gaussian, size: 0.5f64.sqrt() };
        assert!((thin_tube_constant(|s| gaussian.fraction(s)) + 0.711_392).abs() < 1e-6);
    }
}
