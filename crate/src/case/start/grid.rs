//! The first grid of a case, and the vorticity on it.

use std::{array::from_fn, ops::Range};

use glam::DVec3;

use super::{
    AmbientBox, Context, Remarks,
    atmosphere::union,
    filaments::{FilamentStart, curves::InitialFilament},
    sources::{Bounds, Bulk, Canvas, InitialBuoyancy, Shapes, Tube, buried_warning, in_source, volume_of},
    spacing::{check_resolution, default_spacing, fit_to_spans},
    walls::Walls,
};
use crate::{
    case::spec::{AXIS_NAMES, Boundary, Spec, padded},
    error::{Fault, require},
    formats::text::rounded,
    numerics::{
        grid::{Axis, Grid},
        parallel::ranks::Ranks,
    },
    scope::in_full_module,
};

/// The width, in cells, of the layer round a body in which its wall vorticity is handled.
pub(crate) const BODY_MARGIN: f64 = 6.0;

/// A ground is no-slip out to this many times the height of the strong vorticity above it: in 2-D, and in 3-D. Beyond
/// that a few percent of the slip remain, since the grid must end somewhere.
pub(crate) const NO_SLIP_EXTENT: [f64; 2] = [4.0, 3.0];

/// The most nodes of the coarse sample from which the thickness of boundary layers is estimated.
const SAMPLE_NODES: f64 = 2e6;

/// The initial vorticity of a case, and the lattice that it is sampled on.
pub(crate) struct GridStart<const D: usize> {
    pub spacing: [f64; D],
    /// Whether the spacing was chosen from the flow, since the case gives none.
    pub has_default_spacing: bool,
    /// The ends of each periodic axis.
    pub periods: [Option<[f64; 2]>; D],
    /// The box that the first grid must cover.
    pub(super) bounds: Bounds<D>,
    pub(super) shapes: Shapes<D>,
    /// The position of one node along each axis on which the boundaries fix the lattice.
    anchors: [Option<f64>; D],
    pub(super) has_ground: bool,
    pub walls: Walls,
    /// The sources in 3-D that are vortex lines.
    pub(super) centrelines: Vec<InitialFilament>,
    pub(super) buoyancy: Option<InitialBuoyancy<D>>,
    pub(super) ambient: Option<AmbientBox<D>>,
    /// What the atmosphere adds to the freestream: the crosswind at the height of the sources, and the largest eddies.
    pub wind_speed: f64,
    pub eddy_stream: DVec3,
}

impl GridStart<2> {
    pub(super) fn plane(context: &Context<'_>, remarks: &mut Remarks) -> Result<Self, Fault> {
        let spec = context.spec;
        let shapes = (spec.vorticity.iter().enumerate())
            .map(|(n, source)| Ok((n, source.shape_2d(context).map_err(in_source(n))?)))
            .collect::<Result<_, Fault>>()?;
        let mut start = Self::new(context, from_fn(|a| spec.domain.axes()[a].period()), shapes, remarks)?;
        start.add_atmosphere(spec, [0.0; 2])?;
        Ok(start)
    }
}

impl GridStart<3> {
    /// Vortices, rings and curves are placed and disturbed as filaments would be, and then their cores are filled in.
    pub(super) fn volume(context: &Context<'_>, remarks: &mut Remarks) -> Result<Self, Fault> {
        let spec = context.spec;
        let FilamentStart { filaments, sources, period, .. } = FilamentStart::new(context, remarks)?;
        let tubes = filaments.iter().map(|filament| Box::new(Tube::new(filament, spec.cutoff())) as _);
        let mut shapes: Shapes<3> = sources.into_iter().zip(tubes).collect();
        for (n, source) in spec.vorticity.iter().enumerate().filter(|(_, source)| !source.is_filament()) {
            shapes.push((n, source.shape_3d(context).map_err(in_source(n))?));
        }
        if spec.time.stop_distance.is_some() {
            remarks
                .notes
                .push("time.stop_distance is for filaments; here the vortices go on to reconnect".to_owned());
        }
        let [_, y, z] = spec.domain.axes();
        let mut start = Self::new(context, [period, y.period(), z.period()], shapes, remarks)?;
        start.centrelines = filaments;
        start.add_air(spec, remarks)?;
        Ok(start)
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
        if !spec.fits_spacing_to_flow() || shapes.is_empty() || !spec.has_no_slip() {
            return Self::lay_out(context, periods, shapes, f64::INFINITY, remarks);
        }
        // The vorticity makes boundary layers on the walls. A coarse sample of it tells how thin they will be.
        let mut trial = Self::lay_out(context, periods, shapes, f64::INFINITY, &mut Remarks::default())?;
        let coarsening = libm::pow(trial.nodes().iter().product::<f64>() / SAMPLE_NODES, 1.0 / D as f64);
        trial.spacing = from_fn(|a| {
            let (length, spacing) = (trial.bounds[a][1] - trial.bounds[a][0], trial.spacing[a]);
            if coarsening > 1.0 { length / (length / (coarsening * spacing)).ceil() } else { spacing }
        });
        let viscosity = spec.effective_viscosity()?;
        let sample = (trial.nodes().iter().product::<f64>() <= 4.0 * SAMPLE_NODES)
            .then(|| trial.vorticity(&Ranks::default(), &trial.grid()).ok());
        let limit = sample
            .flatten()
            .map_or(f64::INFINITY, |sample| trial.walls.spacing_under_vortices(spec, viscosity, &sample));
        Self::lay_out(context, periods, trial.shapes, limit, remarks)
    }

    /// Chooses the spacing, which by default is at most `max_spacing`, and the box that the grid must cover.
    fn lay_out(
        context: &Context<'_>,
        periods: [Option<[f64; 2]>; D],
        shapes: Shapes<D>,
        max_spacing: f64,
        remarks: &mut Remarks,
    ) -> Result<Self, Fault> {
        let (spec, mut walls) = (context.spec, Walls::new(context)?);
        let spans = spec.channel().map_or(periods, |ends| from_fn(|a| Some(ends[a])));
        let buoyancy = InitialBuoyancy::new(spec)?;
        let max_spacing = buoyancy.as_ref().map_or(max_spacing, |buoyancy| buoyancy.spacing.min(max_spacing));
        let wanted = spec
            .solver
            .spacing
            .unwrap_or_else(|| default_spacing(spec, spans, &shapes, &walls).min(max_spacing));
        let spacing = fit_to_spans(spec, spans, wanted)?;
        let coarsest = spacing.into_iter().fold(0.0, f64::max);
        let mut bounds = [[f64::INFINITY, f64::NEG_INFINITY]; D];
        for (n, shape) in &shapes {
            remarks.notes.extend(shape.notes());
            let warning = check_resolution(shape.as_ref(), coarsest).map_err(in_source(*n))?;
            remarks.warnings.extend(warning.map(|warning| format!("vorticity.{n}.{warning}")));
            for (a, [min, max]) in shape.bounds(coarsest).into_iter().enumerate() {
                check_extent([min, max], spacing[a], periods[a], AXIS_NAMES[a]).map_err(in_source(*n))?;
                bounds[a] = [bounds[a][0].min(min), bounds[a][1].max(max)];
            }
        }
        for (n, region) in buoyancy.iter().flat_map(InitialBuoyancy::regions).enumerate() {
            (0..D)
                .try_for_each(|a| check_extent(region[a], spacing[a], periods[a], AXIS_NAMES[a]))
                .map_err(|fault| fault.under(format!("buoyancy.{n}")))?;
            bounds = union(bounds, region);
        }
        let corners = [0, 1].map(|end| DVec3::from(padded(&bounds.map(|range| range[end]))));
        walls.fit_to_grid(context, coarsest, corners, remarks)?;
        Ok(Self {
            spacing,
            has_default_spacing: spec.solver.spacing.is_none(),
            periods,
            bounds: covered_box(spec, bounds, &walls, spacing, periods),
            shapes,
            anchors: anchors(spec, spans, &walls, spacing),
            has_ground: spec.ground().is_some(),
            walls,
            centrelines: Vec::new(),
            buoyancy,
            ambient: None,
            wind_speed: 0.0,
            eddy_stream: DVec3::ZERO,
        })
    }

    /// A fault that the spacing is to blame for. If the case gives no spacing, it says what the flow needs instead.
    pub fn spacing_fault(&self, cause: impl std::fmt::Display) -> Fault {
        if self.has_default_spacing {
            let spacing = rounded(self.spacing[0]);
            Fault::new("", format!("the flow's smallest scale needs a spacing of {spacing}, but {cause}"))
        } else {
            Fault::new("solver.spacing", cause.to_string())
        }
    }

    /// The nodes along each axis of [`Self::grid`], as floats, since they may overflow an integer.
    pub fn nodes(&self) -> [f64; D] {
        from_fn(|a| {
            let cells = (self.bounds[a][1] - self.bounds[a][0]) / self.spacing[a];
            if self.periods[a].is_some() { cells.round() } else { cells.ceil() + 2.0 }
        })
    }

    /// A lower bound on the nodes that the bodies' wake will need by the end time, if the spacing is a default.
    ///
    /// A case that cannot be resolved in the available memory is then refused at its start.
    pub fn wake_nodes(&self, spec: &Spec) -> Option<[f64; D]> {
        self.final_wake_nodes(spec).filter(|_| self.has_default_spacing)
    }

    /// The same for any spacing.
    pub fn final_wake_nodes(&self, spec: &Spec) -> Option<[f64; D]> {
        let face = self.walls.outflow?;
        let (corners, size) = (self.walls.bounds(), self.walls.length(spec)?);
        let behind = (face.at - corners[usize::from(face.high)][face.axis]).abs();
        let travel = behind.min(spec.driving_speed() * spec.time.end);
        Some(from_fn(|a| {
            let growth = if a == face.axis { travel } else { (0.25 * travel).min(size) };
            self.nodes()[a].max((((corners[1] - corners[0])[a] + growth) / self.spacing[a]).ceil())
        }))
    }

    /// The strength and the size of each source.
    pub fn bulks(&self, cutoff: f64) -> impl Iterator<Item = Bulk> {
        let of_air = self.ambient().map(|region| Bulk {
            peak: 0.0,
            volume: volume_of(region.bounds()),
            width: f64::INFINITY,
        });
        let of_shapes = self.shapes.iter().map(move |(_, shape)| shape.bulk(cutoff));
        of_shapes.chain(self.buoyancy().map(InitialBuoyancy::bulk)).chain(of_air)
    }

    /// The buoyancy at time 0, if the flow carries any.
    pub fn buoyancy(&self) -> Option<&InitialBuoyancy<D>> {
        in_full_module(self.buoyancy.as_ref())
    }

    /// The part of an atmosphere with waves, a wind or turbulence that the first grid holds.
    pub fn ambient(&self) -> Option<AmbientBox<D>> {
        in_full_module(self.ambient)
    }

    /// The smallest grid that holds the initial vorticity.
    pub fn grid(&self) -> Grid<D> {
        let axis = |a: usize| {
            let (spacing, len, [min, max]) = (self.spacing[a], self.nodes()[a] as usize, self.bounds[a]);
            if self.periods[a].is_some() {
                return Axis { origin: min, spacing, first: 0, len, periodic: true, beyond: [0; 2] };
            }
            // The lattice is symmetric about 0, which keeps a symmetric case so. Its nodes are numbered from
            // a ground, or else from the middle of the flow, which keeps their numbers exact in f32.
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

    /// The lowest and the highest node index of [`Self::grid`] along each axis, leaving out those under a ground.
    pub fn index_bounds(&self) -> [[i64; 2]; D] {
        let mut bounds = self.grid().axes.map(|axis| [axis.first, axis.nodes().end - 1]);
        bounds[D - 1][0] = bounds[D - 1][0].max(if self.has_ground { 0 } else { i64::MIN });
        bounds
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
            let [lost, whole] = ranks.sum(canvas.crop_below());
            canvas.warnings.extend(buried_warning(lost, whole));
        }
        Ok(canvas)
    }
}

/// The position of one node along each axis on which the boundaries fix the lattice.
///
/// The lattice moves with the bodies, so that their flow does not depend on the origin. A flat wall lies midway between
/// two nodes, on the face of a cell.
fn anchors<const D: usize>(
    spec: &Spec,
    spans: [Option<[f64; 2]>; D],
    walls: &Walls,
    spacing: [f64; D],
) -> [Option<f64>; D] {
    let [min, max] = walls.bounds();
    let centre = if spec.defaults().centres_lattice_on_bodies { min.midpoint(max) } else { DVec3::ZERO };
    let mut anchors = from_fn(|a| {
        spans[a].map(|[min, _]| min).or((!walls.bodies.is_empty()).then_some(centre[a] + 0.5 * spacing[a]))
    });
    if let Some(ground) = spec.ground() {
        anchors[D - 1] = Some(ground.at + 0.5 * spacing[D - 1]);
    }
    anchors
}

/// Widens the `bounds` of the vorticity to cover the ground under it, the bodies and the stated domain.
fn covered_box<const D: usize>(
    spec: &Spec,
    mut bounds: Bounds<D>,
    walls: &Walls,
    spacing: [f64; D],
    periods: [Option<[f64; 2]>; D],
) -> Bounds<D> {
    if let Some(ground) = spec.ground() {
        let half_width = NO_SLIP_EXTENT[D - 2] * (0.5 * (bounds[D - 1][0] + bounds[D - 1][1]) - ground.at);
        if ground.kind == Boundary::Wall && half_width > 0.0 {
            for [min, max] in &mut bounds[..D - 1] {
                let middle = min.midpoint(*max);
                (*min, *max) = (min.min(middle - half_width), max.max(middle + half_width));
            }
        }
        bounds[D - 1][1] = bounds[D - 1][1].max(ground.at + spacing[D - 1]);
    }
    if !spec.is_channel() {
        let ([min, max], margin) = (walls.bounds(), BODY_MARGIN * spacing.into_iter().fold(0.0, f64::max));
        bounds = from_fn(|a| [bounds[a][0].min(min[a] - margin), bounds[a][1].max(max[a] + margin)]);
    }
    for ((range, axis), period) in bounds.iter_mut().zip(spec.domain.axes()).zip(periods) {
        // A case with only a wind has no vorticity to bound.
        if range[0] > range[1] {
            *range = [axis.min.or(axis.max).unwrap_or(0.0); 2];
        }
        let stated = [axis.min.unwrap_or(range[0]), axis.max.unwrap_or(range[1])];
        *range = period.unwrap_or([range[0].min(stated[0]), range[1].max(stated[1])]);
    }
    bounds
}

/// Refuses a source that is absurdly far from the origin, or that wraps round a periodic axis too often.
fn check_extent(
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
