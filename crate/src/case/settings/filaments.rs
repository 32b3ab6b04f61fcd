//! The settings of slender filaments.

use serde_json::json;

use super::{KeyReader, check_periodic_along_x_only};
use crate::{
    case::{
        setup::Start,
        spec::{AXIS_NAMES, CoreLaw, Derivatives, Equation, Filter, Precision, Scheme, Spec, Subgrid},
    },
    error::{Fault, require},
    numerics::summation::{Options, Smoothing},
};

#[derive(Clone, Copy)]
pub(crate) struct FilamentSettings {
    /// The equation of motion that is solved. For a replay it is never `Dispersive`.
    pub equation: Equation,
    /// The kernel of the `Regularized` equation.
    pub smoothing: Smoothing,
    /// The sum between filaments, whose kernel is singular unless the equation is `Regularized`.
    pub summation: Options,
    pub core_law: CoreLaw,
    /// Whether a core thins as its filament stretches.
    pub stretching: bool,
    pub derivatives: Derivatives,
    pub scheme: Scheme,
    /// Whether each filament moves before the velocity of the next is found, as in EZ-Vortex.
    pub in_place: bool,
    /// Whether the nodes are kept evenly spaced. Those of a replay never are.
    pub redistribute: bool,
    /// Whether a filament may gain nodes as it stretches and bends.
    pub refine: bool,
    pub filter: Option<Filter>,
    /// The largest ‖∇u‖ Δt of an automatic step.
    pub strain_limit: f64,
}

impl FilamentSettings {
    pub(super) fn read(keys: &mut KeyReader<'_>) -> Result<Self, Fault> {
        let (spec, solver) = (keys.spec, &keys.spec.solver);
        check_flow(spec)?;
        record_nodes(keys);
        let scheme = keys.read("solver.scheme", solver.scheme);
        let equation = match keys.read("solver.equation", solver.equation) {
            // A replay keeps the recorded nodes, so it takes the long-wave form of the default equation.
            Equation::Dispersive if scheme == Scheme::Replay => Equation::Desingularized,
            equation => equation,
        };
        let is_regularized = equation == Equation::Regularized;
        let kernel = keys.read("solver.kernel", solver.kernel.unwrap_or(Smoothing::LowOrder));
        require(
            kernel != Smoothing::SuperGaussian,
            "solver.kernel",
            || "`super_gaussian` needs the method `particles`",
        )?;
        let filter = keys.read("solver.filter", solver.filter);
        let mut counts = filter.iter().flat_map(|filter| [filter.order, filter.passes, filter.every]);
        require(
            counts.all(|count| (1..=10_000).contains(&count)),
            "solver.filter",
            || "its numbers must be from 1 to 10000",
        )?;
        let derivatives = if is_regularized { Derivatives::Spline } else { Derivatives::Spectral };
        Ok(Self {
            equation,
            smoothing: kernel,
            summation: keys
                .summation(if is_regularized { kernel } else { Smoothing::Singular }, Precision::F64),
            core_law: keys.read("solver.core", solver.core),
            stretching: keys.read("solver.stretching", solver.stretching.unwrap_or(!is_regularized)),
            derivatives: keys.read("solver.derivatives", solver.derivatives.unwrap_or(derivatives)),
            scheme,
            in_place: keys.read("solver.in_place", solver.in_place),
            redistribute: keys.read("solver.redistribute", solver.redistribute) && scheme != Scheme::Replay,
            refine: solver.nodes.is_none() || equation == Equation::Dispersive,
            filter,
            strain_limit: keys.strain_limit(),
        })
    }
}

/// Records the nodes that the filaments start with: one number, or a list if they differ.
fn record_nodes(keys: &mut KeyReader<'_>) {
    let Some(Start::Filaments(start)) = keys.start else { return };
    let counts: Vec<_> = start.filaments.iter().map(|filament| filament.curve.nodes.len()).collect();
    let are_equal = counts.iter().all(|&count| count == counts[0]);
    keys.keys.push(("solver.nodes", if are_equal { json!(counts.first()) } else { json!(counts) }));
}

/// Refuses a domain or a turbulence model that filaments cannot have.
fn check_flow(spec: &Spec) -> Result<(), Fault> {
    check_periodic_along_x_only(
        spec,
        "filaments can be periodic along x only; the method `vic` takes any axis",
    )?;
    for (axis, name) in spec.domain.axes().iter().zip(AXIS_NAMES).filter(|(axis, _)| !axis.periodic) {
        require(
            axis.max.is_none() && axis.min.is_some() == axis.low.is_some(),
            &format!("domain.{name}"),
            || {
                "does not bound filaments, which move in open space. They take only a period, `domain.x = { min, max, periodic = true }`, \
                 and a ground, `domain.z = { min, low = \"slip\" }`; remove the rest"
            },
        )?;
    }
    // A hyperviscosity vanishes with the grid's spacing, and filaments have no grid.
    require(
        Subgrid { hyperviscosity: 0.0, ..spec.subgrid() } == Subgrid::default(),
        "turbulence",
        || "a subgrid model needs the method `vic` or `particles`",
    )
}
