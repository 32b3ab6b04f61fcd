//! Which columns hold the position and the velocity.

use std::collections::BTreeSet;

use super::{
    names::{Name, with_units_joined},
    units::Unit,
};
use crate::formats::text::excerpt;

pub(super) const ROLES: [&str; 6] = ["x", "y", "z", "u", "v", "w"];

/// Patterns of bare names, the likeliest first. `@` stands for x, y or z, and `&` for u, v or w.
const POSITION: &str = "@ pos@ @pos position@ @position @coordinate coordinate@ coordinates@ coord@ @coord points@ \
                        centroid@ cellcenters@";
const VELOCITY: &str =
    "& v@ u@ velocity@ velocity& @velocity &velocity vel@ @vel &vel &mean umean@ mean& &avg d@";
const MOMENTUM: &str = "momentum@ @momentum rho& rhou@";
const DENSITY: [&str; 2] = ["density", "rho"];

/// A vector with one of these in its name is a derived quantity, and not the velocity.
const DERIVED: [&str; 9] = ["'", "prime", "rms", "std", "var", "grad", "fluct", "grid", "uncert"];

/// The columns that a header names.
#[derive(Clone, Debug, Default)]
pub(super) struct Roles {
    /// The column of each of the [`ROLES`].
    pub columns: [Option<usize>; 6],
    /// The column of the density, if the velocity's columns hold the momentum.
    pub density: Option<usize>,
    /// The possible readings, as values of the option `columns`. It is empty if the header is not ambiguous.
    pub choices: Vec<String>,
}

/// The columns that may hold each component of a vector.
type Candidates = [Vec<usize>; 3];

impl Roles {
    pub fn find(names: &[Name]) -> Self {
        let mut roles = Self::default();
        let (position, mut velocity) = (candidates(names, POSITION), candidates(names, VELOCITY));
        if !is_vector(&velocity) {
            let (momentum, others) = (candidates(names, MOMENTUM), other_vectors(names));
            let is_likely = |stem: &&str| {
                (stem.starts_with('u') || stem.contains("vel"))
                    && !DERIVED.iter().any(|word| stem.contains(word))
            };
            let components = |stem: &str| candidates(names, &format!("{stem}@"));
            let density = names.iter().position(|name| DENSITY.contains(&name.bare.as_str()));
            let likely: Vec<_> = others.iter().copied().filter(is_likely).collect();
            if let [stem] = likely[..] {
                velocity = components(stem);
            } else if density.is_some() && is_vector(&momentum) {
                (velocity, roles.density) = (momentum, density);
            } else if is_vector(&position) {
                let vectors =
                    if likely.is_empty() { others } else { likely }.into_iter().take(20).map(components);
                let vectors = vectors.filter(|vector| *vector != position);
                roles.choices =
                    vectors.map(|vector| choice(names, 3, vector.map(|all| all.first().copied()))).collect();
            }
        }
        // Dantec gives a position as an index, in pixels and in millimetres. Prefer the unit that matches the
        // velocity's.
        let in_pixels = |column: usize| Some(Unit::parse(names[column].unit.as_deref()?)?.is_in_pixels());
        let is_offered = |pixels: bool| {
            [&position, &velocity]
                .iter()
                .all(|vector| vector.iter().flatten().any(|&n| in_pixels(n) == Some(pixels)))
        };
        let prefers_pixels = !is_offered(false) && is_offered(true);
        let rank = |&n: &usize| {
            (in_pixels(n).map_or(2, |pixels| u8::from(pixels != prefers_pixels)), names[n].text.len())
        };
        for (first, vector) in [(0, position), (3, velocity)] {
            let best = vector.each_ref().map(|all| all.iter().copied().min_by_key(rank));
            let last = vector.each_ref().map(|all| all.iter().copied().rev().min_by_key(rank));
            roles.columns[first..first + 3].copy_from_slice(&best);
            // Fluent may write the coordinates twice.
            let [texts, last_texts] = [best, last].map(|columns| columns.map(|n| n.map(|n| &names[n].text)));
            if best != last && (first == 3 || texts != last_texts) && roles.choices.is_empty() {
                roles.choices = [best, last].map(|columns| choice(names, first, columns)).into();
            }
        }
        roles
    }

    /// Whether the columns give a position and a velocity along two axes.
    pub fn span_a_plane(&self) -> bool {
        (0..3).filter(|&a| self.columns[a].and(self.columns[a + 3]).is_some()).count() >= 2
    }

    /// A description such as "x from `X[mm]`, y from `Y[mm]`".
    pub fn describe(&self, names: &[Name]) -> String {
        let source = |(role, column): (&&str, &Option<usize>)| {
            Some(format!("{role} from `{}`", excerpt(&names.get((*column)?)?.text)))
        };
        let sources: Vec<_> = ROLES.iter().zip(&self.columns).filter_map(source).collect();
        sources.join(", ") + self.density.map_or("", |_| ", each momentum divided by the density")
    }
}

fn is_vector(candidates: &Candidates) -> bool {
    candidates.iter().filter(|all| !all.is_empty()).count() >= 2
}

/// The columns that match the patterns. One pattern gives all the components if it can, so that `V` beside `Vx` and
/// `Vy` is left as a magnitude.
fn candidates(names: &[Name], patterns: &str) -> Candidates {
    let matches = |pattern: &str| -> Candidates {
        std::array::from_fn(|axis| {
            let wanted = pattern.replace('@', ROLES[axis]).replace('&', ROLES[3 + axis]);
            (0..names.len()).filter(|&n| names[n].bare == wanted).collect()
        })
    };
    let mut found: Vec<_> = patterns.split(' ').map(matches).collect();
    if let Some(whole) = found.iter().position(is_vector) {
        found.drain(..whole);
    }
    std::array::from_fn(|axis| {
        found.iter().map(|all| all[axis].clone()).find(|all| !all.is_empty()).unwrap_or_default()
    })
}

/// The stems of other vectors in the header: those that appear both with the suffix `y` and with `x` or `z`.
fn other_vectors(names: &[Name]) -> Vec<&str> {
    let partners: BTreeSet<_> = names.iter().filter_map(|name| name.bare.strip_suffix(['x', 'z'])).collect();
    let stems = names.iter().filter_map(|name| name.bare.strip_suffix('y'));
    stems.filter(|stem| partners.contains(stem)).collect()
}

/// The value of the option `columns` that gives these columns the roles from `first` on.
fn choice(names: &[Name], first: usize, columns: [Option<usize>; 3]) -> String {
    let pair = |(role, column): (&&str, Option<usize>)| {
        let text = &names[column?].text;
        let is_plain =
            text.len() < 40 && !text.contains([',', ';', '`']) && column_called(names, text) == column;
        Some(if is_plain { format!("{role}={text}") } else { format!("{role}={}", column? + 1) })
    };
    ROLES[first..].iter().zip(columns).filter_map(pair).collect::<Vec<_>>().join(",")
}

/// Finds a column by its number, counted from 1, or by its name. An exact match is preferred to a loose one.
pub(super) fn column_called(names: &[Name], text: &str) -> Option<usize> {
    if let Ok(number) = text.parse::<usize>() {
        return number.checked_sub(1);
    }
    let (joined, wanted) = (with_units_joined(text), Name::new(text));
    let tests: [&dyn Fn(&Name) -> bool; 4] = [
        &|name| name.text == joined,
        &|name| name.text.eq_ignore_ascii_case(&joined),
        &|name| name.bare == wanted.bare && name.unit == wanted.unit,
        &|name| name.bare == wanted.bare || Name::new(&name.text).bare == wanted.bare,
    ];
    tests.iter().find_map(|test| names.iter().position(test))
}
