//! The first grid of a case, and the vorticity on it.

use std::{array::from_fn, ops::Range};

use glam::DVec3;

use super::{
    Context, Remarks,
    filaments::FilamentStart,
    sources::{Bounds, Canvas, Shape, Tube, in_source},
    walls::Walls,
};
use crate::{
    case::{
        read::files::Files,
        spec::{AXIS_NAMES, Boundary, Spec, padded},
    },
    error::{Fault, require},
    formats::text::rounded,
    numerics::{
        grid::{Axis, Grid},
        parallel::ranks::Ranks,
    },
};

/// The fewest cells in a period: the ghost layers must not overlap.
const MIN_PERIOD_CELLS: f64 = 8.0;

/// The cells round a body that its vorticity is tended on.
pub(crate) const BODY_MARGIN: f64 = 6.0;

/// The fluid sticks to a ground within so many heights of strong vorticity: in a plane, and in space. Further off, a
/// few percent of the slip are left, or the grid would be endless.
pub(crate) const NO_SLIP_EXTENT: [f64; 2] = [4.0, 3.0];

/// The most nodes of a first look at the vorticity.
const SAMPLE_NODES: f64 = 2e6;

/// Each with the number of its source.
type Shapes<const D: usize> = Vec<(usize, Box<dyn Shape<D>>)>;

pub(crate) struct GridStart<const D: usize> {
    pub spacing: [f64; D],
    /// Whether the spacing was chosen from the flow, since the case gives none.
    pub has_default_spacing: bool,
    /// The ends of each periodic axis.
    pub periods: [Option<[f64; 2]>; D],
    /// What the first grid must cover.
    bounds: Bounds<D>,
    shapes: Shapes<D>,
    /// A node on each axis that walls tie the lattice to.
    anchors: [Option<f64>; D],
    has_ground: bool,
    pub walls: Walls,
}

impl GridStart<2> {
    pub(crate) fn plane(spec: &Spec, files: &Files, remarks: &mut Remarks) -> Result<Self, Fault> {
        let context = Context { spec, files };
        let shapes = spec
            .vorticity
            .iter()
            .enumerate()
            .map(|(n, source)| Ok((n, source.in_plane(&context).map_err(in_source(n))?)));
        Self::new(
            &context,
            from_fn(|a| spec.domain.axes()[a].period()),
            shapes.collect::<Result<_, Fault>>()?,
            remarks,
        )
    }
}

impl GridStart<3> {
    /// Vortices, rings and curves are the filaments that the case would have, disturbed alike, with their cores filled in.
    pub(crate) fn volume(spec: &Spec, files: &Files, remarks: &mut Remarks) -> Result<Self, Fault> {
        let FilamentStart { strands, sources, period, .. } = FilamentStart::new(spec, files, remarks)?;
        let tubes = strands.iter().map(|strand| Box::new(Tube::new(strand, spec.cutoff())) as _);
        let mut shapes: Shapes<3> = sources.into_iter().zip(tubes).collect();
        for (n, source) in spec.vorticity.iter().enumerate().filter(|(_, source)| !source.is_filament()) {
            shapes.push((n, source.in_space(&Context { spec, files }).map_err(in_source(n))?));
        }
        if spec.time.stop_distance.is_some() {
            remarks
                .notes
                .push("time.stop_distance is for filaments; here the vortices go on to reconnect".to_owned());
        }
        let [_, y, z] = spec.domain.axes();
        Self::new(&Context { spec, files }, [period, y.period(), z.period()], shapes, remarks)
    }
}

impl<const D: usize> GridStart<D> {
    fn new(
        context: &Context<'_>,
        periods: [Option<[f64; 2]>; D],
        shapes: Shapes<D>,
        remarks: &mut Remarks,
    ) -> Result<Self, Fault> {
        let spec = context.spec;
        let is_stated = spec.solver.spacing.is_some() || spec.resolution.has_format_1_defaults();
        if is_stated || shapes.is_empty() || !spec.has_no_slip() {
            return Self::with_limit(context, periods, shapes, f64::INFINITY, remarks);
        }
        // The layers that the vorticity makes on the walls follow from a sample of it.
        let mut trial = Self::with_limit(context, periods, shapes, f64::INFINITY, &mut Remarks::default())?;
        let coarsening = libm::pow(trial.nodes().iter().product::<f64>() / SAMPLE_NODES, 1.0 / D as f64);
        trial.spacing = from_fn(|a| {
            let (length, spacing) = (trial.bounds[a][1] - trial.bounds[a][0], trial.spacing[a]);
            if coarsening > 1.0 { length / (length / (coarsening * spacing)).ceil() } else { spacing }
        });
        let viscosity = crate::case::setup::viscosity(spec).map_err(|fault| fault.under("turbulence"))?;
        let sample = (trial.nodes().iter().product::<f64>() <= 4.0 * SAMPLE_NODES)
            .then(|| trial.vorticity(&Ranks::default(), &trial.grid()).ok());
        let limit = sample
            .flatten()
            .map_or(f64::INFINITY, |sample| trial.walls.spacing_under(spec, viscosity, &sample));
        Self::with_limit(context, periods, trial.shapes, limit, remarks)
    }

    /// The default spacing is at most `limit`.
    fn with_limit(
        context: &Context<'_>,
        periods: [Option<[f64; 2]>; D],
        shapes: Shapes<D>,
        limit: f64,
        remarks: &mut Remarks,
    ) -> Result<Self, Fault> {
        let (spec, mut walls) = (context.spec, Walls::new(context)?);
        let spans = spec.channel().map_or(periods, |ends| from_fn(|a| Some(ends[a])));
        let spacing = spacing(spec, spans, &shapes, &walls, limit)?;
        let coarsest = spacing.into_iter().fold(0.0, f64::max);
        let mut bounds = [[f64::INFINITY, f64::NEG_INFINITY]; D];
        for (n, shape) in &shapes {
            remarks.notes.extend(shape.notes());
            let doubt = check_resolution(shape.as_ref(), coarsest).map_err(in_source(*n))?;
            remarks.warnings.extend(doubt.map(|doubt| format!("vorticity.{n}.{doubt}")));
            for (a, [min, max]) in shape.bounds(coarsest).into_iter().enumerate() {
                check_reach([min, max], spacing[a], periods[a], AXIS_NAMES[a]).map_err(in_source(*n))?;
                bounds[a] = [bounds[a][0].min(min), bounds[a][1].max(max)];
            }
        }
        let corners = [0, 1].map(|end| DVec3::from(padded(&bounds.map(|range| range[end]))));
        walls.settle(context, coarsest, corners, remarks)?;
        // The lattice goes with the bodies, so that their flow does not depend on the origin. Between two nodes, a
        // flat wall is the face of a cell.
        let [min, max] = walls.bounds();
        let centre = if spec.resolution.has_format_1_defaults() { DVec3::ZERO } else { min.midpoint(max) };
        let mut anchors = from_fn(|a| {
            spans[a]
                .map(|[min, _]| min)
                .or((!walls.bodies.is_empty()).then_some(centre[a] + 0.5 * spacing[a]))
        });
        if let Some(ground) = spec.ground() {
            anchors[D - 1] = Some(ground.at + 0.5 * spacing[D - 1]);
            let reach = NO_SLIP_EXTENT[D - 2] * (0.5 * (bounds[D - 1][0] + bounds[D - 1][1]) - ground.at);
            for [min, max] in
                bounds[..D - 1].iter_mut().filter(|_| ground.kind == Boundary::Wall && reach > 0.0)
            {
                let middle = min.midpoint(*max);
                (*min, *max) = (min.min(middle - reach), max.max(middle + reach));
            }
            bounds[D - 1][1] = bounds[D - 1][1].max(ground.at + spacing[D - 1]);
        }
        if !spec.is_channel() {
            bounds = from_fn(|a| {
                [
                    bounds[a][0].min(min[a] - BODY_MARGIN * coarsest),
                    bounds[a][1].max(max[a] + BODY_MARGIN * coarsest),
                ]
            });
        }
        for ((range, axis), period) in bounds.iter_mut().zip(spec.domain.axes()).zip(periods) {
            // A wind alone has no extent.
            if range[0] > range[1] {
                *range = [axis.min.or(axis.max).unwrap_or(0.0); 2];
            }
            let stated = [axis.min.unwrap_or(range[0]), axis.max.unwrap_or(range[1])];
            *range = period.unwrap_or([range[0].min(stated[0]), range[1].max(stated[1])]);
        }
        let (has_default_spacing, has_ground) = (spec.solver.spacing.is_none(), spec.ground().is_some());
        Ok(Self { spacing, has_default_spacing, periods, bounds, shapes, anchors, has_ground, walls })
    }

    /// A fault that the spacing is to blame for. If the case gives no spacing, it says what the flow needs instead.
    #[allow(dead_code, reason = "the solvers are adopting it")]
    pub fn spacing_fault(&self, cause: impl std::fmt::Display) -> Fault {
        if self.has_default_spacing {
            let spacing = rounded(self.spacing[0]);
            Fault::new("", format!("the flow's smallest scale needs a spacing of {spacing}, but {cause}"))
        } else {
            Fault::new("solver.spacing", cause.to_string())
        }
    }

    /// The nodes along each axis of [`Self::grid`], as floats, since they may be absurd.
    pub fn nodes(&self) -> [f64; D] {
        from_fn(|a| {
            let cells = (self.bounds[a][1] - self.bounds[a][0]) / self.spacing[a];
            if self.periods[a].is_some() { cells.round() } else { cells.ceil() + 2.0 }
        })
    }

    /// Fewer nodes than the bodies' wake will need by the case's end, if their spacing is a default.
    ///
    /// A case that cannot be resolved in the memory at hand is then refused at its start.
    pub fn wake_nodes(&self, spec: &Spec) -> Option<[f64; D]> {
        let face = self.walls.outflow.filter(|_| self.has_default_spacing)?;
        let (corners, size) = (self.walls.bounds(), self.walls.length(spec)?);
        let behind = (face.at - corners[usize::from(face.high)][face.axis]).abs();
        let travel = behind.min(spec.driving_speed() * spec.time.end);
        Some(from_fn(|a| {
            let growth = if a == face.axis { travel } else { (0.25 * travel).min(size) };
            self.nodes()[a].max((((corners[1] - corners[0])[a] + growth) / self.spacing[a]).ceil())
        }))
    }

    /// The smallest grid that holds the initial vorticity.
    pub fn grid(&self) -> Grid<D> {
        let axis = |a: usize| {
            let (spacing, len, [min, max]) = (self.spacing[a], self.nodes()[a] as usize, self.bounds[a]);
            if self.periods[a].is_some() {
                return Axis { origin: min, spacing, first: 0, len, periodic: true, beyond: [0; 2] };
            }
            // The lattice is symmetric about 0, which keeps a symmetric case so. Its nodes are numbered from
            // a ground, or else from the flow's middle, which keeps their numbers exact in f32.
            let anchor = self.anchors[a].unwrap_or(0.0);
            let middle = ((0.5 * (min + max) - anchor) / spacing).round() * spacing;
            let origin = anchor + if self.has_ground && a == D - 1 { 0.0 } else { middle };
            Axis {
                origin,
                spacing,
                first: ((min - origin) / spacing).floor() as i64,
                len,
                periodic: false,
                beyond: [0; 2],
            }
        };
        Grid { axes: from_fn(axis) }
    }

    /// The cells of [`Self::grid`] that are above any ground: the lowest and the highest along each axis.
    pub fn reach(&self) -> [[i64; 2]; D] {
        let mut reach = self.grid().axes.map(|axis| [axis.first, axis.nodes().end - 1]);
        reach[D - 1][0] = reach[D - 1][0].max(if self.has_ground { 0 } else { i64::MIN });
        reach
    }

    /// The sum of the sources on [`Self::grid`], or on its part above a ground.
    ///
    /// Each rank gets what lies in its `block` of a grid on the same lattice, or beyond that grid's edge.
    pub fn vorticity(&self, ranks: &Ranks, block: &Grid<D>) -> Result<Canvas<D>, Fault> {
        let part = |a: usize| {
            let (Range { start, end }, [before, after]) = (block.axes[a].nodes(), block.axes[a].beyond);
            self.grid().axes[a]
                .part(if before > 0 { start } else { i64::MIN }..if after > 0 { end } else { i64::MAX })
        };
        let mut canvas = Canvas::new(Grid { axes: from_fn(part) }, ranks.clone());
        self.shapes.iter().try_for_each(|(n, shape)| shape.paint(&mut canvas).map_err(in_source(*n)))?;
        if self.has_ground {
            canvas.crop_below();
        }
        Ok(canvas)
    }
}

/// It fits each of the `periods`, among which a channel counts its sides.
fn spacing<const D: usize>(
    spec: &Spec,
    periods: [Option<[f64; 2]>; D],
    shapes: &Shapes<D>,
    walls: &Walls,
    limit: f64,
) -> Result<[f64; D], Fault> {
    let periods = periods.map(|ends| ends.map(|[min, max]| max - min));
    let wanted = spec.solver.spacing.unwrap_or_else(|| {
        let by_domain = periods.iter().flatten().map(|period| period / if D == 2 { 32.0 } else { 16.0 });
        let wind_layer = (shapes.is_empty() && spec.ground().is_some())
            .then(|| (4.0 * spec.viscosity * spec.time.end).sqrt() / 8.0);
        shapes
            .iter()
            .map(|(_, shape)| {
                if spec.resolution.has_format_1_defaults() {
                    shape.format_1_spacing()
                } else {
                    shape.default_spacing()
                }
            })
            .chain(by_domain)
            .chain(wind_layer.filter(|_| walls.bodies.is_empty()))
            .fold(walls.default_spacing(spec).min(limit), f64::min)
    });
    let (key, subject) = if spec.solver.spacing.is_some() {
        ("solver.spacing", "")
    } else {
        ("", "the spacing that the flow needs ")
    };
    require((1e-30..1e30).contains(&wanted), key, || {
        format!("{subject}is {wanted:e}; choose units that bring it nearer 1")
    })?;
    let (mut fitted, refinement) = ([None; D], spec.resolution.refinement);
    for (a, period) in periods.into_iter().enumerate() {
        let Some(period) = period else { continue };
        let mut cells = (period / wanted).round();
        // A later stage's period is not known in advance, so no spacing that the case gives can make its transform fast.
        if spec.is_later_stage && !spec.resolution.has_format_1_defaults() && cells >= MIN_PERIOD_CELLS {
            cells = nearest_fast_count(cells);
        }
        require(cells >= MIN_PERIOD_CELLS, "solver.spacing", || {
            format!(
                "leaves {cells} cells along the {} {} axis, which needs {MIN_PERIOD_CELLS}",
                if spec.is_channel() { "bounded" } else { "periodic" },
                AXIS_NAMES[a]
            )
        })?;
        fitted[a] = Some(period / (cells * refinement).round());
    }
    // An open axis follows a periodic one, for square cells.
    let open = fitted.into_iter().flatten().next().unwrap_or(wanted / refinement);
    Ok(fitted.map(|spacing| spacing.unwrap_or(open)))
}

/// The nearest even number without a prime factor over 7, if there is one within 100.
fn nearest_fast_count(count: f64) -> f64 {
    let divided = |rest: f64, factor: f64| {
        (0..60).fold(rest, |rest, _| if rest % factor == 0.0 { rest / factor } else { rest })
    };
    let is_fast =
        |count: &f64| count % 2.0 == 0.0 && [2.0, 3.0, 5.0, 7.0].into_iter().fold(*count, divided) == 1.0;
    (0..100).flat_map(|n| [count + f64::from(n), count - f64::from(n)]).find(is_fast).unwrap_or(count)
}

/// A warning if the grid barely resolves a source, and a fault if the source would fall between the nodes.
fn check_resolution<const D: usize>(shape: &dyn Shape<D>, spacing: f64) -> Result<Option<String>, Fault> {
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
