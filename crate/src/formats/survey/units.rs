//! The units that a header states, and the factors that make them consistent.

use super::{Question, SurveyOptions};
use crate::formats::text::excerpt;

/// The spellings of each unit of length, and its size in metres. A pixel has no known size.
const LENGTHS: [(&str, Option<f64>); 9] = [
    ("m meter meters metre metres", Some(1.0)),
    ("km", Some(1e3)),
    ("cm", Some(1e-2)),
    ("mm millimeter millimeters millimetre millimetres", Some(1e-3)),
    ("µm μm um mum micron microns micrometer micrometers micrometre micrometres", Some(1e-6)),
    ("nm", Some(1e-9)),
    ("in inch inches", Some(0.0254)),
    ("ft foot feet", Some(0.3048)),
    ("px pix pixel pixels", None),
];

/// The spellings of each unit of time, and its size in seconds. The interval between two frames is not known.
const TIMES: [(&str, Option<f64>); 6] = [
    ("s sec second", Some(1.0)),
    ("ms", Some(1e-3)),
    ("µs μs us", Some(1e-6)),
    ("min", Some(60.0)),
    ("h hr", Some(3600.0)),
    ("frame dt", None),
];

/// Units of speed with names of their own, each as a distance in metres and a time in seconds.
const SPEEDS: [(&str, [f64; 2]); 5] = [
    ("ms mps", [1.0, 1.0]),
    ("fps", [0.3048, 1.0]),
    ("kph kmh", [1e3, 3600.0]),
    ("mph", [1609.344, 3600.0]),
    ("kn kt kts knot knots", [1852.0, 3600.0]),
];

/// A unit of length or of speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Unit {
    metres: Option<f64>,
    /// The unit of time. It is `None` for a length, which in a velocity column is the displacement from one frame to
    /// the next.
    seconds: Option<f64>,
}

impl Unit {
    /// Reads `mm`, `m/s`, `m s^-1` or `pix/dt`, in lower case.
    pub fn parse(text: &str) -> Option<Self> {
        let text: String =
            text.chars().filter(|c| !c.is_whitespace() && !"()[]{}^*.·⋅$\\".contains(*c)).collect();
        let named = SPEEDS.iter().find(|(names, _)| names.split(' ').any(|name| name == text));
        if let Some(&(_, [metres, seconds])) = named {
            return Some(Self { metres: Some(metres), seconds: Some(seconds) });
        }
        let per_time = |rest: &str| {
            let inverted = ["-1", "−1", "⁻¹", "/1"].iter().find_map(|power| rest.strip_suffix(power));
            let divided =
                ["/per/", "/", "per"].iter().find_map(|sign| inverted.unwrap_or(rest).strip_prefix(sign));
            let time = divided.or(inverted)?;
            TIMES.iter().find(|(names, _)| names.split(' ').any(|name| name == time)).map(|time| time.1)
        };
        LENGTHS.iter().find_map(|&(names, metres)| {
            let mut rests = names.split(' ').filter_map(|name| text.strip_prefix(name));
            let seconds = rests.find_map(|rest| if rest.is_empty() { Some(None) } else { per_time(rest) })?;
            Some(Self { metres, seconds })
        })
    }

    pub fn is_in_pixels(self) -> bool {
        self.metres.is_none()
    }

    pub fn is_speed(self) -> bool {
        self.seconds.is_some()
    }
}

/// How the numbers of a survey are scaled.
pub(super) struct Conversion {
    /// The factors for x, y, z, u, v and w.
    pub factors: [f64; 6],
    /// The units of length and of velocity after scaling, where they are known.
    pub units: [Option<String>; 2],
    pub note: Option<String>,
}

const OPTIONS: [&str; 2] = ["length_scale", "velocity_scale"];

/// `stated` has the units of x, y, z, u, v and w. Numbers in one consistent set of units stay as they are, and others
/// become metres and seconds.
pub(super) fn convert(stated: [Option<&str>; 6], options: &SurveyOptions) -> Result<Conversion, Question> {
    let given = [options.length_scale, options.velocity_scale];
    let first = [0, 3].map(|role| stated[role..role + 3].iter().flatten().next().copied());
    let is_automatic = !options.keep_units && options.defaults.convert_mixed_units && given == [None; 2];
    let mut units = [None; 6];
    for (role, text) in stated.iter().enumerate().filter_map(|(role, text)| Some((role, (*text)?))) {
        units[role] = Unit::parse(text).filter(|unit| role >= 3 || !unit.is_speed());
        if units[role].is_none() && (is_automatic || (options.si && given[role / 3].is_none())) {
            let (option, quantity) = (OPTIONS[role / 3], ["length", "velocity"][role / 3]);
            return Err(Question::UnknownUnit { option, quantity, unit: excerpt(text) });
        }
    }
    let differ = |units: &[Option<Unit>], part: fn(&Unit) -> Option<f64>| {
        let mut parts = units.iter().flatten().map(part);
        parts.next().is_some_and(|first| parts.any(|other| other != first))
    };
    let is_mixed = differ(&units, |unit| unit.metres) || differ(&units[3..], |unit| unit.seconds);
    let [length, velocity] = first.map(|unit| excerpt(unit.unwrap_or("no stated unit")));
    let mixture = format!("lengths are in {length} and velocities in {velocity}");

    let mut conversion =
        Conversion { factors: [1.0; 6], units: first.map(|unit| unit.map(str::to_owned)), note: None };
    for (kind, option) in OPTIONS.into_iter().enumerate() {
        let (units, factors) =
            (&units[3 * kind..3 * kind + 3], &mut conversion.factors[3 * kind..3 * kind + 3]);
        if let Some(factor) = given[kind] {
            if !(1e-15..=1e15).contains(&factor) {
                return Err(Question::ScaleOutOfRange { option });
            }
            factors.fill(factor);
            conversion.units[kind] = options.si.then(|| ["m", "m/s"][kind].to_owned());
        } else if options.si || (is_automatic && is_mixed && first[kind].is_some()) {
            let common = units.iter().flatten().next();
            // A displacement per frame cannot become m/s, but it can be converted to the unit of the lengths.
            let is_convertible = |unit: &&Unit| kind == 0 || unit.is_speed() || !options.si;
            for (factor, unit) in factors.iter_mut().zip(units) {
                let unit = unit.as_ref().or(common).filter(is_convertible);
                *factor = unit.and_then(|unit| Some(unit.metres? / unit.seconds.unwrap_or(1.0))).ok_or_else(
                    || Question::NoSiForm { option, length: length.clone(), velocity: velocity.clone() },
                )?;
            }
            let per_time =
                if common.is_some_and(|unit| unit.is_speed()) { "/s" } else { ["", "/frame"][kind] };
            conversion.units[kind] = Some(format!("m{per_time}"));
        }
    }
    if is_mixed && !options.si {
        conversion.note = Some(if is_automatic {
            options.note(&format!("{mixture}, so all were converted to SI"), "keep_units")
        } else if !options.defaults.convert_mixed_units && given == [None; 2] {
            format!(
                "{mixture}, and a case of format 1 takes them as they stand; `format = 2` converts them to SI"
            )
        } else {
            options.note(&format!("{mixture}, and were not converted by those units"), "si")
        });
    } else if is_automatic && first.iter().flatten().count() == 1 && !options.si {
        conversion.note =
            Some(options.note(&format!("{mixture}, and they were taken to be consistent"), "length_scale"));
    }
    Ok(conversion)
}
