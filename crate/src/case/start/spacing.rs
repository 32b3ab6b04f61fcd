//! The spacing of the first grid.

use crate::{
    case::{
        spec::{AXIS_NAMES, Source, Spec},
        start::{
            Walls,
            sources::{Shape, Shapes, longest_side},
        },
    },
    error::{Fault, require},
    formats::text::rounded,
};

/// The fewest cells in a period: the ghost layers must not overlap.
const MIN_PERIOD_CELLS: f64 = 8.0;

/// The lengths of one source, from which a spacing may be chosen.
pub(crate) struct SourceScales<'a> {
    pub source: &'a Source,
    pub default_spacing: f64,
    /// The smallest length that it states, or infinity if it states none.
    pub finest_feature: f64,
    /// The longest side of the box round its vorticity.
    pub longest_side: f64,
}

/// The spacing that resolves the sources, the walls' boundary layers, any ambient eddies and the `spans` of the closed axes.
pub(super) fn default_spacing<const D: usize>(
    spec: &Spec,
    spans: [Option<[f64; 2]>; D],
    shapes: &Shapes<D>,
    walls: &Walls,
) -> f64 {
    let sources: Vec<_> = (shapes.iter())
        .map(|(n, shape)| SourceScales {
            source: &spec.vorticity[*n],
            default_spacing: shape.default_spacing(),
            finest_feature: shape.finest_feature().map_or(f64::INFINITY, |(_, length)| length),
            longest_side: longest_side(shape.bounds(0.0)),
        })
        .collect();
    let of_flow = match spec.defaults().spacing_rule {
        Some(rule) => rule(spec, &sources, walls),
        None => {
            sources.iter().map(|source| source.default_spacing).fold(walls.default_spacing(spec), f64::min)
        }
    };
    let of_spans = spans.iter().flatten().map(|[min, max]| (max - min) / if D == 2 { 32.0 } else { 16.0 });
    let of_wind_layer =
        (shapes.is_empty() && walls.bodies.is_empty() && spec.ground().is_some() && !spec.has_weather())
            .then(|| (4.0 * spec.viscosity * spec.time.end).sqrt() / 8.0);
    let of_eddies = spec.ambient_turbulence().map(|spectrum| spectrum.length_scale / 8.0);
    of_spans.chain(of_wind_layer).chain(of_eddies).fold(of_flow, f64::min)
}

/// The spacing along each axis: near `wanted`, refined, and a whole fraction of the span of each closed axis.
pub(super) fn fit_to_spans<const D: usize>(
    spec: &Spec,
    spans: [Option<[f64; 2]>; D],
    wanted: f64,
) -> Result<[f64; D], Fault> {
    let (key, subject) = if spec.solver.spacing.is_some() {
        ("solver.spacing", "")
    } else {
        ("", "the spacing that the flow needs ")
    };
    require((1e-30..1e30).contains(&wanted), key, || {
        format!("{subject}is {wanted:e}; choose units that bring it nearer 1")
    })?;
    let (mut fitted, refinement) = ([None; D], spec.resolution.refinement);
    for (a, span) in spans.into_iter().enumerate() {
        let Some(period) = span.map(|[min, max]| max - min) else { continue };
        let mut cells = (period / wanted).round();
        // A later stage's period is not known in advance, so no spacing that the case gives can make its transform fast.
        if spec.is_later_stage && spec.defaults().rounds_stage_grids && cells >= MIN_PERIOD_CELLS {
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
    // An open axis takes the spacing of a closed one, so that the cells are square.
    let open = fitted.into_iter().flatten().next().unwrap_or(wanted / refinement);
    Ok(fitted.map(|spacing| spacing.unwrap_or(open)))
}

/// The nearest even number without a prime factor over 7, if there is one within 100 of `count`.
fn nearest_fast_count(count: f64) -> f64 {
    let divided = |rest: f64, factor: f64| {
        (0..60).fold(rest, |rest, _| if rest % factor == 0.0 { rest / factor } else { rest })
    };
    let is_fast =
        |count: &f64| count % 2.0 == 0.0 && [2.0, 3.0, 5.0, 7.0].into_iter().fold(*count, divided) == 1.0;
    (0..100).flat_map(|n| [count + f64::from(n), count - f64::from(n)]).find(is_fast).unwrap_or(count)
}

/// A warning if the grid barely resolves a source, and a fault if the source would fall between the nodes.
pub(super) fn check_resolution<const D: usize>(
    shape: &dyn Shape<D>,
    spacing: f64,
) -> Result<Option<String>, Fault> {
    let Some((key, size)) = shape.finest_feature() else { return Ok(None) };
    let cause = || {
        let advised = rounded(shape.default_spacing());
        format!(
            "is only {} cells, so it is not resolved; a solver.spacing of {advised} would do",
            rounded(size / spacing)
        )
    };
    require(size >= 0.4 * spacing, key, cause)?;
    Ok((size < 1.5 * spacing).then(|| format!("{key} {}", cause())))
}

impl Spec {
    /// Whether the spacing is to follow from the flow's features and boundary layers.
    pub(super) fn fits_spacing_to_flow(&self) -> bool {
        self.solver.spacing.is_none() && self.defaults().spacing_rule.is_none()
    }
}
