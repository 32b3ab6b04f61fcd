//! A case's vortices as the linear stability theory takes them.

use glam::DVec2;

use super::curves::slender_core;
use crate::{
    case::{
        spec::{Equation, Source, Spec},
        start::sources::in_source,
    },
    error::{Fault, require},
    numerics::filament::{
        bending::{Line, Wake},
        dispersion::BendingLaw,
    },
};

/// The cost of the linear theory grows as the cube of the number of vortices.
const MAX_LINES: usize = 16;

/// The case's vortices as straight lines. With `core_dispersion`, waves on slender vortices follow the exact
/// dispersion relation of their cores.
pub(crate) fn wake(spec: &Spec, core_dispersion: bool) -> Result<Wake, Fault> {
    beyond_plane_module!();
    require(!spec.vorticity.is_empty(), "vorticity", || "the linear theory needs a vortex")?;
    require(spec.vorticity.len() <= MAX_LINES, "vorticity", || {
        format!("the linear theory takes at most {MAX_LINES} vortices")
    })?;
    let ground = spec.domain.ground();
    let smoothing = (spec.solver.equation == Equation::Regularized).then_some(spec.smoothing());
    let mut lines: Vec<Line> = Vec::new();
    for (n, source) in spec.vorticity.iter().enumerate() {
        let line = || {
            let Source::Vortex(vortex) = source else {
                return Err(Fault::new(
                    "kind",
                    "must be `vortex`: the linear theory is that of parallel vortices",
                ));
            };
            let core = slender_core(spec, vortex.circulation, &vortex.core, vortex.axial_flux)?;
            let (position, circulation) = (DVec2::from(vortex.position), vortex.circulation);
            if let Some(other) =
                lines.iter().position(|line| line.position.distance(position) < 0.25 * core.radius)
            {
                return Err(Fault::new("position", format!("puts its core on that of vorticity.{other}")));
            }
            require(
                ground.is_none_or(|ground| position.y > ground),
                "position",
                || "is not above the ground",
            )?;
            let state = core.after(circulation, 1.0, 0.0);
            let law = (core_dispersion && smoothing.is_none()).then(|| BendingLaw::new(&core, state));
            Ok(Line { position, circulation, cutoff: state.cutoff(), law })
        };
        lines.push(line().map_err(in_source(n))?);
    }
    Ok(Wake { lines, smoothing, ground })
}
