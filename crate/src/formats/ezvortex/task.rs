//! `task.dat`: each line starts with its value, and the rest is comment.

use super::{EzVortexError, Line, LineFault};
use crate::formats::text::decode;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Task {
    pub nu_bar: f64,
    pub epsilon: f64,
    /// np, the number of points on a filament. The first point is repeated as the last.
    pub points: usize,
    pub filaments: usize,
    pub step: f64,
    pub steps: usize,
    /// The number of time steps between frames of the history; 0 if none is written.
    pub frame_steps: usize,
    pub initial_condition: usize,
    pub binary: bool,
}

impl Task {
    pub fn read(bytes: &[u8]) -> Result<Self, EzVortexError> {
        let text = decode(bytes);
        let filled =
            (1..).zip(text.lines()).map(|(n, text)| Line(n, text)).filter(|line| !line.1.trim().is_empty());
        let is_title = |line: &Line<'_>| {
            line.1.trim_start().starts_with(|c: char| c.is_alphabetic() || c == '#')
                && !line.1.contains("nu_bar")
        };
        let mut lines = filled.skip_while(is_title);
        let mut next = |what: &'static str| {
            lines
                .next()
                .ok_or_else(|| EzVortexError::EndsBefore { line: text.lines().count(), expected: what })
        };
        let mut single =
            |what: &'static str| next(what).and_then(|line| Ok((line, line.numbers::<1>(what)?[0])));

        let (line, nu_bar) = single("nu_bar")?;
        if nu_bar < 0.0 {
            return Err(line.fault(LineFault::Negative("nu_bar")));
        }
        let epsilon = single("epsilon").and_then(|(line, value)| line.positive(value, "epsilon"))?;
        let line = next("np,nf")?;
        let [points, filaments] =
            line.numbers("np,nf").and_then(|[points, filaments]| line.sizes(points, filaments))?;
        let mut single =
            |what: &'static str| next(what).and_then(|line| Ok((line, line.numbers::<1>(what)?[0])));
        let step = single("the time step").and_then(|(line, value)| line.positive(value, "the time step"))?;
        single("error_stop")?;
        let mut whole = |what: &'static str, least: f64| {
            single(what).and_then(|(line, value)| line.whole(value, what, least..=1e9))
        };
        let steps = whole("the number of time steps", 1.0)?;
        whole("the time steps per plot", 0.0)?;
        whole("write_filament", 0.0)?;
        let frame_steps = whole("the time steps per history frame", 0.0)?;
        whole("the number of periodic boxes", 0.0)?;
        next("the history point")?.numbers::<3>("the three numbers of the history point")?;
        next("the display mode")?.numbers::<1>("the display mode")?;
        let line = next("the initial condition type")?;
        let initial_condition = line.whole(
            line.numbers::<1>("the initial condition type")?[0],
            "the initial condition type",
            0.0..=1000.0,
        )?;
        next("the resolutions")?.numbers::<2>("the two resolutions")?;
        let binary = next("the output type")?.numbers::<1>("the output type")?[0] != 0.0;
        Ok(Self { nu_bar, epsilon, points, filaments, step, steps, frame_steps, initial_condition, binary })
    }
}
