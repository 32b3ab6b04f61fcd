//! Vorticity from an expression in x and y.

use serde::Deserialize;

use super::{Bounds, Canvas, Context, Shape, longest_side};
use crate::{error::Fault, formats::text::rounded, numerics::expression::Expression};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Formula {
    omega: String,
    min: Option<[f64; 2]>,
    max: Option<[f64; 2]>,
}

pub(super) struct Field {
    omega: Expression,
    region: Bounds,
}

impl Formula {
    pub(super) fn shape(&self, context: &Context<'_>) -> Result<Field, Fault> {
        let omega = Expression::parse(&self.omega, &["x", "y"], &context.spec.parameters)
            .map_err(|cause| Fault::new("omega", cause))?;
        // A periodic axis is filled from end to end, whatever `min` and `max` hold for it.
        let periods = context.spec.domain.axes().map(|axis| axis.period());
        let end = |given: Option<[f64; 2]>, side: usize| {
            given.map(|given| [0, 1].map(|a| periods[a].map_or(given[a], |ends| ends[side])))
        };
        Ok(Field { omega, region: context.region(end(self.min, 0), end(self.max, 1))? })
    }
}

impl Shape for Field {
    fn bounds(&self, _: f64) -> Bounds {
        self.region
    }

    fn default_spacing(&self) -> f64 {
        longest_side(self.region) / 256.0
    }

    fn paint(&self, canvas: &mut Canvas) -> Result<(), Fault> {
        let axes = canvas.grid.axes;
        let mut region = self.region;
        // The far end of a period is the near end again.
        (0..2).filter(|&a| axes[a].periodic).for_each(|a| region[a][1] -= 0.5 * axes[a].spacing);
        let on_edge = |point: [f64; 2]| {
            (0..2).any(|a| {
                !axes[a].periodic && region[a].iter().any(|end| (point[a] - end).abs() < axes[a].spacing)
            })
        };
        let (mut stack, mut peak, mut at_edge) = (Vec::new(), 0.0, 0.0);
        for (node, point) in canvas.nodes(region) {
            let omega = self.omega.evaluate(&point, &mut stack);
            if !omega.is_finite() {
                let [x, y] = point.map(rounded);
                return Err(Fault::new(
                    "omega",
                    format!("is {omega}, not a finite number, at x = {x}, y = {y}"),
                ));
            }
            canvas.add(node, omega);
            peak = omega.abs().max(peak);
            at_edge = if on_edge(point) { omega.abs().max(at_edge) } else { at_edge };
        }
        if at_edge > 0.01 * peak {
            let percent = (100.0 * at_edge / peak).round();
            canvas
                .warnings
                .push(format!("a formula is cut off at {percent}% of its peak by its `min` and `max`"));
        }
        Ok(())
    }
}
