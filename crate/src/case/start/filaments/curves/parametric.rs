//! A filament from three formulas in s, which runs from 0 to 2π.

use std::f64::consts::TAU;

use glam::DVec3;

use super::{DEFAULT_NODES, MAX_REFINEMENT, periodic, sample};
use crate::{
    case::{spec::Parametric, start::Context},
    error::{Fault, require},
    formats::text::rounded,
    numerics::{arithmetic::expression::Expression, filament::curve::Curve},
};

impl Parametric {
    /// The characters of its formulas, times the most nodes at which they are evaluated.
    pub(in crate::case) fn work(&self, nodes: Option<u64>) -> f64 {
        let nodes = nodes.map_or((1.0 + 2.0 * MAX_REFINEMENT) * DEFAULT_NODES, |nodes| nodes as f64);
        nodes * (self.x.len() + self.y.len() + self.z.len()) as f64
    }

    pub(super) fn curve(&self, context: &Context<'_>, period: Option<[f64; 2]>) -> Result<Curve, Fault> {
        let parse = |key: &str, text: &str| {
            Expression::parse(text, &["s"], &context.spec.parameters).map_err(|cause| Fault::new(key, cause))
        };
        let (formulas, mut stack) =
            ([parse("x", &self.x)?, parse("y", &self.y)?, parse("z", &self.z)?], Vec::new());
        let mut point = |along: f64| {
            DVec3::from(formulas.each_ref().map(|formula| formula.evaluate(&[TAU * along], &mut stack)))
        };
        let gap = point(1.0) - point(0.0);
        let mut waves = 0.0;
        if context.nodes.is_none() {
            let count = MAX_REFINEMENT * DEFAULT_NODES;
            let (size, phase) = Curve::sample(count as usize, gap.x, &mut point).spectrum().typical_wave();
            // Smaller waves are only the round-off of a straight line.
            waves = if size > 1e-11 * gap.length().max(point(0.0).length()) {
                (phase * count / TAU).round()
            } else {
                0.0
            };
        }
        let mut curve = sample(context, waves.max(0.0), gap.x, point)?;
        curve.period = 0.0;
        if let Some(n) = curve.nodes.iter().position(|node| !node.is_finite()) {
            return Err(Fault::new(
                "",
                format!("is not finite at s = {}", rounded(TAU * n as f64 / curve.nodes.len() as f64)),
            ));
        }
        let slack = 1e-4 * curve.nodes.iter().map(|node| node.distance(curve.nodes[0])).fold(0.0, f64::max);
        if gap.x.abs() > slack && gap.y.hypot(gap.z) <= slack {
            let [min, max] = periodic(period)?;
            curve.period = (max - min).copysign(gap.x);
        }
        require(gap.distance(DVec3::X * curve.period) <= slack, "", || {
            format!(
                "must close, or advance one period of domain.x, as s goes from 0 to 2 pi; its ends are [{}] apart",
                gap.to_array().map(rounded).join(", ")
            )
        })?;
        Ok(curve)
    }
}
