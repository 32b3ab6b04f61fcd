//! The first grid of a case, and the vorticity on it.

use super::{
    Files,
    setup::Remarks,
    sources::{Bounds, Canvas, Context, Shape, in_source},
    spec::Spec,
    validate::AXIS_NAMES,
};
use crate::{
    error::{Fault, require},
    formats::text::rounded,
    numerics::grid::{Axis, Grid},
};

/// The fewest cells in a period: the ghost layers must not overlap.
const MIN_PERIOD_CELLS: f64 = 8.0;

pub(crate) struct GridStart {
    pub spacing: [f64; 2],
    /// The ends of each periodic axis.
    pub periods: [Option<[f64; 2]>; 2],
    /// What the first grid must cover.
    bounds: Bounds,
    shapes: Vec<Box<dyn Shape>>,
}

impl GridStart {
    pub(super) fn new(spec: &Spec, files: &Files, remarks: &mut Remarks) -> Result<Self, Fault> {
        let context = Context { spec, files };
        let shapes =
            spec.vorticity.iter().enumerate().map(|(n, source)| source.shape(&context).map_err(in_source(n)));
        let shapes = shapes.collect::<Result<Vec<_>, _>>()?;
        let periods = spec.domain.axes().map(|axis| axis.period());
        let spacing = spacing(spec, &shapes)?;
        let coarsest = spacing[0].max(spacing[1]);

        let mut bounds = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
        for (n, shape) in shapes.iter().enumerate() {
            remarks.notes.extend(shape.notes());
            let doubt = check_resolution(shape.as_ref(), coarsest).map_err(in_source(n))?;
            remarks.warnings.extend(doubt.map(|doubt| format!("vorticity.{n}.{doubt}")));
            for (a, [min, max]) in shape.bounds(coarsest).into_iter().enumerate() {
                check_reach([min, max], spacing[a], periods[a], AXIS_NAMES[a]).map_err(in_source(n))?;
                bounds[a] = [bounds[a][0].min(min), bounds[a][1].max(max)];
            }
        }
        for (range, axis) in bounds.iter_mut().zip(spec.domain.axes()) {
            let stated = [axis.min.unwrap_or(range[0]), axis.max.unwrap_or(range[1])];
            *range = axis.period().unwrap_or([range[0].min(stated[0]), range[1].max(stated[1])]);
        }
        Ok(Self { spacing, periods, bounds, shapes })
    }

    /// The nodes along each axis of [`Self::grid`], as floats, since they may be absurd.
    pub fn nodes(&self) -> [f64; 2] {
        [0, 1].map(|a| {
            let cells = (self.bounds[a][1] - self.bounds[a][0]) / self.spacing[a];
            if self.periods[a].is_some() { cells.round() } else { cells.ceil() + 2.0 }
        })
    }

    /// The smallest grid that holds the initial vorticity.
    pub fn grid(&self) -> Grid<2> {
        let axis = |a: usize| {
            let (spacing, len, [min, max]) = (self.spacing[a], self.nodes()[a] as usize, self.bounds[a]);
            if self.periods[a].is_some() {
                return Axis { origin: min, spacing, first: 0, len, periodic: true };
            }
            // The lattice passes through 0, which keeps a symmetric case symmetric. Its nodes are numbered from
            // the flow's middle, which keeps their numbers exact in f32.
            let origin = (0.5 * (min + max) / spacing).round() * spacing;
            Axis { origin, spacing, first: ((min - origin) / spacing).floor() as i64, len, periodic: false }
        };
        Grid { axes: [axis(0), axis(1)] }
    }

    /// The sum of the sources on [`Self::grid`].
    pub fn vorticity(&self) -> Result<Canvas, Fault> {
        let mut canvas = Canvas::new(self.grid());
        self.shapes
            .iter()
            .enumerate()
            .try_for_each(|(n, shape)| shape.paint(&mut canvas).map_err(in_source(n)))?;
        Ok(canvas)
    }
}

fn spacing(spec: &Spec, shapes: &[Box<dyn Shape>]) -> Result<[f64; 2], Fault> {
    let periods = spec.domain.axes().map(|axis| axis.period().map(|[min, max]| max - min));
    let wanted = spec.solver.spacing.unwrap_or_else(|| {
        let by_domain = periods.iter().flatten().map(|period| period / 32.0);
        shapes.iter().map(|shape| shape.default_spacing()).chain(by_domain).fold(f64::INFINITY, f64::min)
    });
    require((1e-30..1e30).contains(&wanted), "solver.spacing", || {
        format!("is {wanted:e}; choose units that bring it nearer 1")
    })?;
    let mut spacing = [wanted; 2];
    for (a, period) in periods.into_iter().enumerate() {
        let Some(period) = period else { continue };
        let cells = (period / wanted).round();
        require(cells >= MIN_PERIOD_CELLS, "solver.spacing", || {
            format!(
                "leaves {cells} cells along the periodic {} axis, which needs {MIN_PERIOD_CELLS}",
                AXIS_NAMES[a]
            )
        })?;
        spacing[a] = period / cells;
        // An open axis follows the periodic one, for square cells.
        if periods[1 - a].is_none() {
            spacing[1 - a] = spacing[a];
        }
    }
    Ok(spacing)
}

/// A warning if the grid barely resolves a source, and a fault if the source would fall between the nodes.
fn check_resolution(shape: &dyn Shape, spacing: f64) -> Result<Option<String>, Fault> {
    let Some((key, size)) = shape.finest_feature() else { return Ok(None) };
    let cause = || {
        let advice = rounded(shape.default_spacing());
        format!(
            "is only {} cells, so it is not resolved; a solver.spacing of {advice} would do",
            rounded(size / spacing)
        )
    };
    require(size >= 0.4 * spacing, key, cause)?;
    Ok((size < 1.5 * spacing).then(|| format!("{key} {}", cause())))
}

fn check_reach(
    [min, max]: [f64; 2],
    spacing: f64,
    period: Option<[f64; 2]>,
    axis: &str,
) -> Result<(), Fault> {
    require(min.abs().max(max.abs()) < 1e12 * spacing, "", || {
        format!(
            "lies more than 1e12 cells from the origin along {axis}; check its position and solver.spacing"
        )
    })?;
    require(period.is_none_or(|[low, high]| max - min <= 40.0 * (high - low)), "", || {
        format!(
            "reaches across more than 40 periods of the {axis} axis; make it smaller or the domain larger"
        )
    })
}
