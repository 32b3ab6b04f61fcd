//! `ic.dat` and `fc.dat`, which hold one frame, and `history.dat`, which holds many.
//!
//! A frame starts with a line that says `Ascii` or `Binary`. Each filament then has np + 2 points: a ghost, the
//! np - 1 distinct nodes, the first node again (a period on, if the filament is open), and another ghost.

use std::io::{self, Write};

use glam::DVec3;

use super::{
    Line, SIGNATURE,
    error::{EzVortexError, FilamentIndex, LineFault},
};
use crate::{formats::text::decode, numerics::filament::curve::Curve};

/// The circulation Γ, the scaled core radius δ̄ and the scaled axial flux m of one filament.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Strength {
    pub circulation: f64,
    pub radius: f64,
    pub flux: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Snapshots {
    pub nu_bar: f64,
    pub epsilon: f64,
    pub step: f64,
    /// The number of time steps between frames; 0 in a file with one frame.
    pub frame_steps: usize,
    pub strengths: Vec<Strength>,
    pub frames: Vec<Vec<Curve>>,
}

/// A reader of lines of text, between which there may be binary data.
struct Cursor<'a> {
    rest: &'a [u8],
    line: usize,
}

impl<'a> Cursor<'a> {
    /// The next line that is not blank.
    fn line(&mut self) -> Option<Line<'a>> {
        while !self.rest.is_empty() {
            let end = self.rest.iter().position(|&byte| byte == b'\n').map_or(self.rest.len(), |at| at + 1);
            let bytes = self.rest.split_off(..end)?;
            self.line += 1;
            if !bytes.trim_ascii().is_empty() {
                return Some(Line(self.line, bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid())));
            }
        }
        None
    }

    fn expect(&mut self, what: &'static str) -> Result<Line<'a>, EzVortexError> {
        self.line().ok_or(EzVortexError::EndsBefore { line: self.line, expected: what })
    }

    fn numbers<const N: usize>(&mut self, what: &'static str) -> Result<(Line<'a>, [f64; N]), EzVortexError> {
        let line = self.expect(what)?;
        Ok((line, line.numbers(what)?))
    }

    fn point(&mut self, binary: bool, filament: FilamentIndex) -> Result<DVec3, EzVortexError> {
        if !binary {
            let line = self.line().ok_or(EzVortexError::EndsWithin { line: self.line, filament })?;
            let has_decimal_commas =
                line.1.split_whitespace().count() == 3 && line.1.contains(',') && !line.1.contains('.');
            let text = if has_decimal_commas {
                line.1.replace(", ", " ").replace(',', ".")
            } else {
                line.1.to_owned()
            };
            return Line(line.0, &text)
                .numbers("x y z")
                .map(DVec3::from_array)
                .map_err(|_| line.fault(LineFault::NotAPoint(filament)));
        }
        let bytes = self.rest.split_off(..24).ok_or(EzVortexError::BinaryEndsWithin(filament))?;
        let point = DVec3::from_array(std::array::from_fn(|c| f64::from_le_bytes(bytes.as_chunks().0[c])));
        if point.is_finite() { Ok(point) } else { Err(EzVortexError::NotFinite(filament)) }
    }
}

/// Whether the frame that this line starts is binary. It is `None` if the line starts no frame.
fn starts_binary_frame(line: Line<'_>) -> Option<bool> {
    let text = line.1.trim_start().to_ascii_lowercase();
    text.starts_with("binary").then_some(true).or(text.starts_with("ascii").then_some(false))
}

impl Snapshots {
    pub fn read(bytes: &[u8]) -> Result<Self, EzVortexError> {
        let has_binary = bytes[..bytes.len().min(1 << 17)].windows(7).any(|window| window == b"\nBinary");
        let text = (!has_binary).then(|| decode(bytes));
        let mut cursor = Cursor { rest: text.as_ref().map_or(bytes, String::as_bytes), line: 0 };
        let (mut file, points) = Self::header(&mut cursor)?;

        let mut start = Some(cursor.expect("the positions")?);
        while start.is_some_and(|line| starts_binary_frame(line).is_none()) {
            start = Some(cursor.expect("a line that starts with `Ascii` or `Binary`")?);
        }
        while let Some(line) = start {
            let binary = starts_binary_frame(line).ok_or_else(|| line.fault(LineFault::TooManyPoints))?;
            let filament = |n: usize| {
                let index = FilamentIndex { filament: n, frame: file.frames.len() };
                let rows =
                    (0..points + 2).map(|_| cursor.point(binary, index)).collect::<Result<Vec<_>, _>>()?;
                curve(&rows).ok_or(EzVortexError::OpenFilament(index))
            };
            let frame = (0..file.strengths.len()).map(filament).collect::<Result<_, _>>()?;
            file.frames.push(frame);
            start = cursor.line();
        }
        Ok(file)
    }

    /// Reads everything before the frames, and also returns np.
    fn header(cursor: &mut Cursor<'_>) -> Result<(Self, usize), EzVortexError> {
        let mut first = cursor.expect("nu_bar")?;
        while !first.1.to_ascii_lowercase().contains("nu_bar") && first.numbers::<1>("").is_err() {
            first = cursor.expect("nu_bar")?;
        }
        let mut file = Self {
            nu_bar: 0.0,
            epsilon: 0.0,
            step: 0.0,
            frame_steps: 0,
            strengths: Vec::new(),
            frames: Vec::new(),
        };
        let mut sizes = None;
        if first.1.contains('=') {
            [file.nu_bar, file.epsilon] = first.numbers("nu_bar, epsilon")?;
        } else {
            ([file.nu_bar], [file.epsilon]) = (first.numbers("nu_bar")?, cursor.numbers("epsilon")?.1);
            sizes = Some(
                cursor
                    .numbers("np,nf")
                    .and_then(|(line, [points, filaments])| line.sizes(points, filaments))?,
            );
            [file.step] = cursor.numbers("the time step")?.1;
            for what in ["the number of time steps", "the time steps per plot"] {
                cursor.numbers::<1>(what)?;
            }
            let (line, [steps]) = cursor.numbers("the time steps per frame")?;
            file.frame_steps = line.whole(steps, "the time steps per frame", 1.0..=1e9)?;
            for what in ["the number of periodic boxes", "the display mode", "the resolutions", "verbose"] {
                cursor.expect(what)?;
            }
        }

        let mut line = cursor.expect("gamma_param")?;
        while line.1.to_ascii_lowercase().contains("gamma_param") {
            let [circulation, radius, flux] = line.numbers("gamma_param, delta_bar, m_flux")?;
            file.strengths.push(Strength { circulation, radius: line.positive(radius, "delta_bar")?, flux });
            line = cursor.expect("the positions")?;
        }
        let [points, filaments] = match sizes {
            Some(sizes) => sizes,
            None => {
                let [points, filaments, _, step] = line.numbers("NP, NF, N_b, ts")?;
                file.step = step;
                line.sizes(points, filaments)?
            }
        };
        if filaments != file.strengths.len() {
            return Err(
                line.fault(LineFault::WrongFilamentCount { stated: filaments, found: file.strengths.len() })
            );
        }
        if !(file.nu_bar >= 0.0 && file.epsilon > 0.0 && file.step > 0.0) {
            return Err(EzVortexError::BadParameters);
        }
        Ok((file, points))
    }

    /// Writes an `fc.dat`, which EZ-Vortex can start from, or a `history.dat` if there are steps between the frames.
    pub fn write(&self, out: &mut dyn Write, binary: bool) -> io::Result<()> {
        // EZ-Vortex has one np for all filaments.
        let nodes = self.frames.iter().flatten().map(|curve| curve.nodes.len()).max().unwrap_or(0);
        self.write_header(out, nodes + 1)?;
        for frame in &self.frames {
            writeln!(out, "{} values of ux, uy and uz follow", if binary { "Binary" } else { "Ascii" })?;
            for curve in frame.iter().map(|curve| curve.refined(nodes)) {
                for DVec3 { x, y, z } in (-1..nodes as isize + 2).map(|n| curve.node(n)) {
                    if binary {
                        out.write_all([x, y, z].map(f64::to_le_bytes).as_flattened())?
                    } else {
                        writeln!(out, "{x:?} {y:?} {z:?}")?
                    }
                }
            }
        }
        Ok(())
    }

    /// The settings that wakelab has no use for get EZ-Vortex's usual values.
    fn write_header(&self, out: &mut dyn Write, points: usize) -> io::Result<()> {
        let Self { nu_bar, epsilon, step, frame_steps, strengths, frames } = self;
        let (is_history, count) = (*frame_steps > 0, strengths.len());
        if is_history {
            let steps = frame_steps * frames.len().saturating_sub(1);
            writeln!(out, "{nu_bar:?} \t parameter nu_bar\n{epsilon:?} \t parameter epsilon\n")?;
            writeln!(out, "{points},{count} \t np,nf\n{step:?} \t time step\n")?;
            writeln!(out, "{steps} \t time steps\n1 \t steps per plot\n{frame_steps} \t steps per frame\n")?;
            writeln!(out, "8 \t periodic boxes\n0 \t display mode\n1,2 \t resolutions\n\n0 \t verbose")?;
        } else {
            writeln!(out, "Model Parameters: nu_bar, epsilon = {nu_bar:?}, {epsilon:?}")?;
        }
        for (n, Strength { circulation, radius, flux }) in strengths.iter().enumerate() {
            writeln!(
                out,
                "gamma_param[{n}],delta_bar[{n}],m_flux[{n}] ={circulation:?}, {radius:?}, {flux:?}"
            )?;
        }
        if !is_history {
            writeln!(out, "Numerical Parameters: NP, NF,N_b, ts = {points}, {count}, 8, {step:?}")?;
        }
        writeln!(out, "{SIGNATURE}\nComments: 3D\n\n\n\n\n")
    }
}

/// Makes a curve from a filament's rows. The file does not say whether it is closed or periodic, but its repeated nodes
/// show which.
fn curve(rows: &[DVec3]) -> Option<Curve> {
    let (nodes, repeat) = (&rows[1..rows.len() - 2], rows[rows.len() - 2]);
    let (gap, spacing) = (repeat - nodes[0], nodes[0].distance(nodes[1]));
    let period = if gap.x.abs() < 0.1 * spacing { 0.0 } else { gap.x };
    let repeats = |a: DVec3, b: DVec3| (a - b).distance(DVec3::X * period) < 0.1 * spacing;
    (repeats(repeat, nodes[0]) && repeats(rows[rows.len() - 1], nodes[1]))
        .then(|| Curve { nodes: nodes.to_vec(), period })
}
