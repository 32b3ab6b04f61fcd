//! Filaments from a file of EZ-Vortex.

use super::{InitialFilament, MIN_NODES, core_of, waves_in};
use crate::{
    case::{
        spec::{Core, EzVortex},
        start::Context,
    },
    error::{Fault, positive, require},
    formats::ezvortex::{Snapshots, Strength},
    numerics::filament::curve::Curve,
};

impl EzVortex {
    pub(in crate::case) fn read(&self, context: &Context<'_>) -> Result<Snapshots, Fault> {
        let file = Snapshots::read(context.file(&self.path)?)
            .map_err(|cause| Fault::new("path", format!("{}: {cause}", self.path)))?;
        let frames = file.frames.len();
        require(self.frame < frames as u64, "frame", || {
            format!("the file has {frames} frames, numbered from 0")
        })?;
        Ok(file)
    }

    /// The period of the file's open filaments, if it has any.
    pub(in crate::case) fn period(&self, context: &Context<'_>) -> Result<Option<[f64; 2]>, Fault> {
        let frame = self.read(context)?.frames.swap_remove(self.frame as usize);
        Ok(frame
            .iter()
            .find(|curve| curve.period != 0.0)
            .map(|curve| [0.0, curve.period.abs()].map(|x| x + curve.nodes[0].x)))
    }

    pub(super) fn filaments(
        &self,
        context: &Context<'_>,
        period: Option<[f64; 2]>,
    ) -> Result<Vec<InitialFilament>, Fault> {
        let mut file = self.read(context)?;
        let epsilon = self.epsilon.unwrap_or(file.epsilon);
        positive("epsilon", epsilon)?;
        let count = file.strengths.len();
        super::check_limits(count, count as u64 * context.nodes.unwrap_or(0))?;
        let filament = |(mut curve, strength): (Curve, &Strength)| {
            if curve.period != 0.0 {
                let [min, max] = super::periodic(period)?;
                let whole = waves_in(max - min, curve.period.abs(), "path") == Ok(1.0);
                require(whole, "path", || {
                    format!("its period, {}, is not that of domain.x", curve.period.abs())
                })?;
                curve.period = (max - min).copysign(curve.period);
            }
            let nodes = context.nodes.unwrap_or(curve.nodes.len() as u64);
            require(nodes >= MIN_NODES, "path", || {
                format!("has {nodes} nodes on a filament, too few; set solver.nodes to {MIN_NODES} or more")
            })?;
            let core = Core::plain(self.profile, epsilon * strength.radius);
            let core = core_of(context.spec, strength.circulation, &core, epsilon * strength.flux)?;
            let curve = if nodes == curve.nodes.len() as u64 { curve } else { curve.refined(nodes as usize) };
            Ok(InitialFilament { curve, circulation: strength.circulation, core })
        };
        file.frames.swap_remove(self.frame as usize).into_iter().zip(&file.strengths).map(filament).collect()
    }
}
