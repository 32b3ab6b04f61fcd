//! Builds the later stages once when a run starts, so that a mistake in one of them is not found hours later.
//!
//! The flow that will be handed over is not known yet. Stand-ins take its place: the vortices of time 0, with
//! the cores that diffusion will have given them.

use glam::DVec2;
use toml::{Table, Value, toml};

use super::{
    HandOver, Simulation,
    hand_over::{AMPLITUDE, to_sources, wake_field},
    stages::Progress,
};
use crate::{
    analysis::{
        section::{Element, of_field},
        tracks::MINOR_FRACTION,
    },
    case::CaseError,
    error::Fault,
    numerics::arithmetic::ordering::sort_by_value,
};

impl Simulation {
    /// Builds and drops each later stage that the run can come to, and records its size. It fails if one cannot be built.
    pub(crate) fn rehearse_stages(&mut self) -> Result<(), CaseError> {
        let Some(chain) = &self.chain else { return Ok(()) };
        beyond_plane_module!();
        let (mut sizes, mut earlier, mut stage_start) = (Vec::new(), None::<Self>, 0.0);
        for (index, stage) in chain.first.stages.iter().enumerate() {
            if stage.start.is_some_and(|start| start >= chain.first.time.end) {
                break;
            }
            let before = earlier.as_ref().unwrap_or(self);
            let keys = match wake_field(&before.solver.view()) {
                Some(field) => stand_ins(&of_field(&field), before.ground()),
                None => {
                    to_sources(&before.solver.view(), before.period, true, AMPLITUDE)
                        .map_err(|cause| chain.case.error_of(&Fault::new(format!("stages.{index}"), cause)))?
                        .keys
                }
            };
            let build = |time: f64| {
                let handed = aged(keys.clone(), 4.0 * before.viscosity * (time - stage_start));
                let hand_overs = vec![HandOver::new(time, 0, before.integrals()); index + 1];
                let progress = Progress { handed, hand_overs, ..Progress::default() };
                let case = chain.present(&progress);
                let next = Self::build(&chain.case, progress, self.resources.clone(), None)?;
                next.check_time_step().map_err(|cause| case.error_of(&Fault::new("time", cause)))?;
                Ok::<_, CaseError>((next, time))
            };
            // A stage without a start is refused only if it can take over neither at once nor at the end.
            let (next, time) = match stage.start {
                Some(start) => build(start)?,
                None => build(stage_start).or_else(|_| build(chain.end(index)))?,
            };
            sizes.extend_from_slice(&next.estimates);
            (earlier, stage_start) = (Some(next), time);
        }
        self.estimates.extend(sizes);
        Ok(())
    }
}

/// One vortex for each sign of vorticity in a 2-D flow. Its radius is the rms spread, an upper bound on the real core.
fn stand_ins(elements: &[Element], ground: Option<f64>) -> Table {
    let lump = |sign: f64| {
        let own = || elements.iter().filter(|e| sign * e.circulation > 0.0);
        let circulation: f64 = own().map(|e| e.circulation).sum();
        let position = own().map(|e| e.circulation * e.position).sum::<DVec2>() / circulation;
        let spread: f64 =
            own().map(|e| e.circulation * (e.position.distance_squared(position) + e.size * e.size)).sum();
        Element { position, circulation, size: (spread / circulation).sqrt() }
    };
    let mut lumps = vec![lump(1.0), lump(-1.0)];
    sort_by_value(&mut lumps, |lump| -lump.circulation.abs());
    let distance = lumps[0].position.distance(lumps[1].position);
    let is_pair =
        lumps[1].circulation.abs() > MINOR_FRACTION * lumps[0].circulation.abs() && distance > lumps[0].size;
    lumps.truncate(1 + usize::from(is_pair));
    let source = |lump: &Element| {
        let height = ground.map_or(f64::INFINITY, |ground| lump.position.y - ground);
        let radius = lump.size.min(height).min(if is_pair { 0.5 * distance } else { f64::INFINITY });
        let (position, circulation) = (lump.position.to_array().to_vec(), lump.circulation);
        toml! { kind = "vortex" position = position circulation = circulation core = { radius = radius } }
    };
    let (sources, amplitude) =
        (lumps.iter().map(source).collect::<Vec<_>>(), if is_pair { AMPLITUDE * distance } else { 0.0 });
    toml! { vorticity = sources disturbance = { kind = "mode", amplitude = amplitude } }
}

/// The sources among `keys`, with `diffusion` added to the square of each core's radius.
fn aged(mut keys: Table, diffusion: f64) -> Table {
    for source in keys.get_mut("vorticity").and_then(Value::as_array_mut).into_iter().flatten() {
        if let Some(Value::Float(radius)) = source.get_mut("core").and_then(|core| core.get_mut("radius")) {
            *radius = (*radius * *radius + diffusion).sqrt();
        }
    }
    keys
}
