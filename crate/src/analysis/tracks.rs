//! Finds the main vortex of each sign in a wake's cross-sections, and follows it in time.

use std::f64::consts::PI;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::section::{Element, Section, Side, merged};

/// A sign with less than this part of the whole circulation makes no side of the wake.
const MINOR: f64 = 0.05;

/// Away from a wall, a track leaves its vortex only for one that is this many times stronger.
const OUTGROWN: f64 = 3.0;

/// Vorticity is the wall's own if it is farther from a vortex than this many times its own height.
const WALL_DISTANCE: f64 = 3.0;

/// A no-slip ground.
#[derive(Clone, Copy)]
pub(crate) struct Wall {
    pub height: f64,
    /// How far its vorticity has diffused.
    pub layer: f64,
}

/// Where the main vortices were last seen.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Tracks {
    /// In each section, that of each side. There are none before the first look.
    centres: Vec<[Option<[f64; 2]>; 2]>,
    time: f64,
    /// Until then no vortex can have moved out of the window round its centre.
    pub due: f64,
}

impl Tracks {
    pub fn new(sections: &[Section], time: f64) -> Self {
        // Vortices that a window tells apart are two windows from each other, which limits their speed.
        let crossing = |section: &Section| {
            let strongest =
                section.sides.iter().flatten().map(|side| side.circulation.abs()).fold(0.0, f64::max);
            4.0 * PI * section.window * section.window / strongest
        };
        let centres = |section: &Section| section.sides.map(|side| side.map(|side| side.centre.to_array()));
        let interval = sections.iter().map(crossing).filter(|time| time.is_finite()).reduce(f64::min);
        Self { centres: sections.iter().map(centres).collect(), time, due: time + interval.unwrap_or(0.0) }
    }

    /// Where to look at `time` in section `n` of `count`, once a `wind` has carried the vortices on.
    pub fn expected(&self, n: usize, count: usize, time: f64, wind: DVec2) -> Option<[Option<DVec2>; 2]> {
        let centres = self.centres.get(n * self.centres.len() / count)?;
        Some(centres.map(|centre| centre.map(|centre| DVec2::from(centre) + wind * (time - self.time))))
    }
}

/// Of side 0, the clockwise one, and of side 1.
fn sign(side: usize) -> f64 {
    if side == 0 { -1.0 } else { 1.0 }
}

impl Wall {
    /// Whether an element may be part of the vortex of a side. The sheet under a vortex, and the secondary vortices that
    /// it sheds, have the other sign. The rest of the wall's vorticity lies low.
    pub fn leaves(self, element: &Element, side: usize, centre: DVec2) -> bool {
        sign(side) * element.circulation > 0.0
            && element.position.distance(centre) < WALL_DISTANCE * (element.position.y - self.height)
    }
}

/// Σ|Γ|, the rms distance from the middle, and the mean size.
fn moments(elements: &[Element]) -> [f64; 3] {
    let total =
        |part: &dyn Fn(&Element) -> f64| elements.iter().map(|e| e.circulation.abs() * part(e)).sum::<f64>();
    let whole = total(&|_| 1.0).max(f64::MIN_POSITIVE);
    let middle = DVec2::new(total(&|e| e.position.x), total(&|e| e.position.y)) / whole;
    let spread = total(&|e| e.position.distance_squared(middle) + e.size * e.size);
    [whole, (spread / whole).sqrt(), total(&|e| e.size) / whole]
}

impl Section {
    /// `expected` is where the tracks lead, unless this is the first look.
    pub(super) fn new(
        x: f64,
        mut elements: Vec<Element>,
        wall: Option<Wall>,
        expected: Option<[Option<DVec2>; 2]>,
    ) -> Self {
        let strongest = elements.iter().map(|element| element.circulation.abs()).fold(0.0, f64::max);
        elements.retain(|element| element.circulation.abs() > 1e-7 * strongest);
        let is_aloft = |e: &&Element| {
            wall.is_none_or(|wall| match expected {
                Some(centres) => (0..2).any(|n| centres[n].is_some_and(|centre| wall.leaves(e, n, centre))),
                None => e.position.y - wall.height > wall.layer + e.size,
            })
        };
        let aloft: Vec<_> = elements.iter().filter(is_aloft).copied().collect();
        let [whole, width, size] = moments(&aloft);
        let heights =
            expected.iter().flatten().flatten().zip(wall.iter().cycle()).map(|(at, wall)| at.y - wall.height);
        let window = (0.25 * heights.fold(width, f64::min)).max(1.5 * size);

        let coarse = merged(&aloft, window);
        let centres = [0, 1].map(|n| {
            let from = |start: DVec2| peak(&aloft, sign(n), start, window);
            let tracked = expected.and_then(|centres| centres[n]).map(from);
            // Whatever else has this sign over a wall has come from the wall.
            if wall.is_some() && expected.is_some() {
                return tracked.map(|(centre, _)| centre);
            }
            let own: f64 = aloft.iter().map(|e| (sign(n) * e.circulation).max(0.0)).sum();
            let strength = |e: &Element| sign(n) * e.circulation;
            let start = coarse
                .iter()
                .max_by(|a, b| strength(a).total_cmp(&strength(b)))
                .filter(|_| own > MINOR * whole)?;
            // A tracked vortex that is as strong as the strongest square needs no second search.
            let main =
                tracked.filter(|tracked| tracked.1 > strength(start)).unwrap_or_else(|| from(start.position));
            Some(tracked.filter(|tracked| OUTGROWN * tracked.1 > main.1).unwrap_or(main).0)
        });
        let sides = [0, 1].map(|n| {
            let centre = centres[n]?;
            let is_own = |e: &&Element| {
                let distance = |centre: DVec2| e.position.distance_squared(centre);
                centres[1 - n].is_none_or(|other| distance(centre) < distance(other))
                    && wall.is_none_or(|wall| wall.leaves(e, n, centre))
            };
            Some(Side { centre, circulation: elements.iter().filter(is_own).map(|e| e.circulation).sum() })
        });
        Self { x, elements, width, window, sides, wall }
    }
}

/// The place and the strength of the peak near `start` of the vorticity of one sign, smoothed over `window`: the
/// mean-shift iteration.
fn peak(elements: &[Element], sign: f64, start: DVec2, window: f64) -> (DVec2, f64) {
    let near: Vec<_> = elements
        .iter()
        .filter(|e| sign * e.circulation > 0.0 && e.position.distance(start) < 5.0 * window)
        .collect();
    let (mut centre, mut strength) = (start, 0.0);
    for _ in 0..100 {
        let (mut weight, mut moment) = (0.0, DVec2::ZERO);
        for element in &near {
            let offset = element.position - centre;
            // A bell that ends at three windows.
            let bell = (1.0 - offset.length_squared() / (9.0 * window * window)).max(0.0).powi(8);
            (weight, moment) =
                (weight + bell * element.circulation, moment + bell * element.circulation * offset);
        }
        let shift = if weight == 0.0 { DVec2::ZERO } else { moment / weight };
        (centre, strength) = (centre + shift, weight.abs());
        if shift.length() < 1e-8 * window {
            break;
        }
    }
    (centre, strength)
}
