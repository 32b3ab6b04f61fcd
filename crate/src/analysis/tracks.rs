//! Finds the main vortex of each sign in a wake's cross-sections, and follows it in time.

use std::f64::consts::PI;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::section::{Element, Section, Side, merged};

/// Vorticity of one sign is too weak to be a side of the wake if it has less than this fraction of the circulation.
pub(crate) const MINOR_FRACTION: f64 = 0.05;

/// Without a wall, a track switches to another vortex only if that is this many times stronger.
const SWITCH_RATIO: f64 = 3.0;

/// Vorticity belongs to the wall if its distance from a vortex is more than this multiple of its height.
const WALL_DISTANCE: f64 = 3.0;

/// Among other vorticity, only elements above this fraction of the wake's strongest are used to find its vortices.
const CORE_FRACTION: f64 = 0.1;

/// The vorticity round a wake that is not its own.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings {
    pub wall: Option<Wall>,
    pub has_crosswind: bool,
    /// Whether buoyancy or ambient turbulence puts vorticity everywhere.
    pub is_disturbed: bool,
}

/// A no-slip ground.
#[derive(Clone, Copy)]
pub(crate) struct Wall {
    pub height: f64,
    /// The thickness of its boundary layer.
    pub layer: f64,
}

/// Where the main vortices were last seen.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Tracks {
    /// The centre of each side in each section. It is empty until the vortices are first found.
    centres: Vec<[Option<[f64; 2]>; 2]>,
    time: f64,
    /// The time of the next update. Until then no vortex can have left the smoothing window round its centre.
    pub due: f64,
}

impl Tracks {
    pub fn new(sections: &[Section], time: f64) -> Self {
        // Two vortices that are resolved separately are at least two windows apart, which limits their speed.
        let crossing = |section: &Section| {
            let strongest =
                section.sides.iter().flatten().map(|side| side.circulation.abs()).fold(0.0, f64::max);
            4.0 * PI * section.window * section.window / strongest
        };
        let centres = |section: &Section| section.sides.map(|side| side.map(|side| side.centre.to_array()));
        let interval = sections.iter().map(crossing).filter(|time| time.is_finite()).reduce(f64::min);
        Self { centres: sections.iter().map(centres).collect(), time, due: time + interval.unwrap_or(0.0) }
    }

    /// The expected centres at `time` in section `n` of `count`, after the `wind` has carried the vortices along.
    pub fn expected(&self, n: usize, count: usize, time: f64, wind: DVec2) -> Option<[Option<DVec2>; 2]> {
        let centres = self.centres.get(n * self.centres.len() / count)?;
        Some(centres.map(|centre| centre.map(|centre| DVec2::from(centre) + wind * (time - self.time))))
    }
}

/// The sign of a side's circulation. Side 0 is the clockwise one.
fn sign(side: usize) -> f64 {
    if side == 0 { -1.0 } else { 1.0 }
}

impl Element {
    /// Whether the element may be part of a side's main vortex, rather than vorticity from a `wall`.
    ///
    /// The boundary layer under a vortex, and the secondary vortices that it sheds, have the opposite sign. The rest of
    /// the wall's vorticity stays close to the wall.
    pub(super) fn may_belong_to(&self, side: usize, centre: DVec2, wall: Option<Wall>) -> bool {
        wall.is_none_or(|wall| {
            sign(side) * self.circulation > 0.0
                && self.position.distance(centre) < WALL_DISTANCE * (self.position.y - wall.height)
        })
    }
}

/// Σ|Γ|, the rms distance from the centroid of |Γ|, and the mean size of the elements.
fn moments(elements: &[Element]) -> [f64; 3] {
    let total =
        |part: &dyn Fn(&Element) -> f64| elements.iter().map(|e| e.circulation.abs() * part(e)).sum::<f64>();
    let strength_sum = total(&|_| 1.0).max(f64::MIN_POSITIVE);
    let middle = DVec2::new(total(&|e| e.position.x), total(&|e| e.position.y)) / strength_sum;
    let spread = total(&|e| e.position.distance_squared(middle) + e.size * e.size);
    [strength_sum, (spread / strength_sum).sqrt(), total(&|e| e.size) / strength_sum]
}

impl Section {
    /// Finds the main vortices among `elements`. `expected` has their predicted centres, unless this is the first
    /// search. In disturbed air, `strongest_in_wake` is the largest circulation of an element in any section.
    pub(super) fn new(
        x: f64,
        mut elements: Vec<Element>,
        wall: Option<Wall>,
        strongest_in_wake: Option<f64>,
        expected: Option<[Option<DVec2>; 2]>,
    ) -> Self {
        let strongest = elements.iter().map(|element| element.circulation.abs()).fold(0.0, f64::max);
        elements.retain(|element| element.circulation.abs() > 1e-7 * strongest);
        let is_off_wall = |e: &&Element| {
            wall.is_none_or(|wall| match expected {
                Some(centres) => {
                    (0..2).any(|n| centres[n].is_some_and(|centre| e.may_belong_to(n, centre, Some(wall))))
                }
                None => e.position.y - wall.height > wall.layer + e.size,
            })
        };
        let is_in_core =
            |e: &&Element| strongest_in_wake.is_none_or(|most| e.circulation.abs() > CORE_FRACTION * most);
        let off_wall: Vec<_> = elements.iter().filter(is_in_core).filter(is_off_wall).copied().collect();
        let [strength_sum, width, size] = moments(&off_wall);
        let heights =
            expected.iter().flatten().flatten().zip(wall.iter().cycle()).map(|(at, wall)| at.y - wall.height);
        let window = (0.25 * heights.fold(width, f64::min)).max(1.5 * size);

        let coarse = merged(&off_wall, window);
        let centres = [0, 1].map(|n| {
            let from = |start: DVec2| peak(&off_wall, sign(n), start, window);
            let tracked = expected.and_then(|centres| centres[n]).map(from);
            // Over a wall, any other vortex of this sign was shed by the wall, so keep to the track.
            if wall.is_some() && expected.is_some() {
                return tracked.map(|(centre, _)| centre);
            }
            let own: f64 = off_wall.iter().map(|e| (sign(n) * e.circulation).max(0.0)).sum();
            let strength = |e: &Element| sign(n) * e.circulation;
            let start = coarse
                .iter()
                .max_by(|a, b| strength(a).total_cmp(&strength(b)))
                .filter(|_| own > MINOR_FRACTION * strength_sum)?;
            // A tracked vortex that is as strong as the strongest square needs no second search.
            let main =
                tracked.filter(|tracked| tracked.1 > strength(start)).unwrap_or_else(|| from(start.position));
            Some(tracked.filter(|tracked| SWITCH_RATIO * tracked.1 > main.1).unwrap_or(main).0)
        });
        let sides = [0, 1].map(|n| {
            let centre = centres[n]?;
            // In disturbed air, a vortex ends halfway to the other one.
            let reach =
                centres[1 - n].map_or(3.0 * width, |other| 0.5 * other.distance(centre)).max(3.0 * window);
            let is_own = |e: &&Element| {
                let distance = |centre: DVec2| e.position.distance_squared(centre);
                centres[1 - n].is_none_or(|other| distance(centre) < distance(other))
                    && (strongest_in_wake.is_none() || distance(centre) < reach * reach)
                    && e.may_belong_to(n, centre, wall)
            };
            Some(Side { centre, circulation: elements.iter().filter(is_own).map(|e| e.circulation).sum() })
        });
        Self { x, elements, width, window, sides, wall }
    }
}

/// The position and the strength of the peak near `start` of the vorticity of one sign, smoothed over `window`. It is
/// found by the mean-shift iteration.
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
            // The kernel is bell-shaped, and is 0 beyond three windows.
            let kernel = (1.0 - offset.length_squared() / (9.0 * window * window)).max(0.0).powi(8);
            (weight, moment) =
                (weight + kernel * element.circulation, moment + kernel * element.circulation * offset);
        }
        let shift = if weight == 0.0 { DVec2::ZERO } else { moment / weight };
        (centre, strength) = (centre + shift, weight.abs());
        if shift.length() < 1e-8 * window {
            break;
        }
    }
    (centre, strength)
}
