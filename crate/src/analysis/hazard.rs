//! The hazard of a wake to a following aircraft. It is for study only, and not for operational separation.
//!
//! Each cross-section is treated as the 2-D flow of its own streamwise vorticity.

use std::f64::consts::TAU;

use glam::DVec2;
use rayon::prelude::*;
use serde::Serialize;

use super::section::{Element, Section, merged};
use crate::{case::spec::Follower, column::Column};

/// The note that goes with every figure of the hazard.
pub const CAVEAT: &str =
    "the hazard figures are for study only, and must not be used for operational separation";

pub(crate) const COLUMNS: [Column; 5] = [
    Column::HazardCirculation,
    Column::HazardCirculationMean,
    Column::PeakSwirl,
    Column::RollingMoment,
    Column::RollingMomentMean,
];

/// The fraction of Σ|Γ| that a map may leave out.
const NEGLIGIBLE_FRACTION: f64 = 2e-3;

/// The rolling-moment coefficient on a follower, against the position of its centre in the worst cross-section.
///
/// ```
/// let simulation = wakelab::Simulation::new(&wakelab::Case::preset("airliner")?)?;
/// let map = simulation.hazard_map().unwrap();
/// assert_eq!(map.rolling_moment.len(), map.size[0] * map.size[1]);
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct HazardMap {
    /// The position of the section along the wake; 0 in a 2-D flow.
    pub x: f64,
    /// The number of nodes across and up.
    pub size: [usize; 2],
    /// The position of the first node.
    pub origin: [f64; 2],
    /// The distance between nodes.
    pub spacing: f64,
    /// The coefficient at each node, row by row from the bottom. It is positive where the follower is rolled
    /// anticlockwise.
    pub rolling_moment: Vec<f64>,
    /// The centres of the main vortices.
    pub vortices: Vec<[f64; 2]>,
}

/// The values of the [`COLUMNS`]. `ground` is the height of the ground.
pub(crate) fn measure(sections: &[Section], follower: &Follower, ground: Option<f64>) -> [f64; 5] {
    let of_section = |section: &Section| {
        let [mut circulation, mut swirl] = [0.0f64; 2];
        for (n, centre) in (0..2).filter_map(|n| Some((n, section.sides[n]?.centre))) {
            let is_own = |e: &&Element| e.may_belong_to(n, centre, section.wall);
            let elements: Vec<_> = section.elements.iter().filter(is_own).copied().collect();
            circulation = circulation.max(mean_circulation(&elements, centre, follower.radii).abs());
            swirl = swirl.max(peak_swirl(&elements, centre, 2.0 * section.width));
        }
        [circulation, swirl, worst_moment(section, follower, ground)]
    };
    let values: Vec<_> = sections.par_iter().map(of_section).collect();
    let worst = |n: usize| values.iter().map(|value| value[n]).fold(0.0, f64::max);
    let mean = |n: usize| values.iter().map(|value| value[n]).sum::<f64>() / values.len() as f64;
    [worst(0), mean(0), worst(1), worst(2), mean(2)]
}

pub(crate) fn map(sections: &[Section], follower: &Follower, ground: Option<f64>) -> Option<HazardMap> {
    const SIZE: [usize; 2] = [96, 48];
    let moments = sections.iter().map(|section| (worst_moment(section, follower, ground), section));
    // A later section must be clearly worse, so that round-off does not choose among equal ones.
    let (_, section) = moments.reduce(|best, next| if next.0 > 1.001 * best.0 { next } else { best })?;
    let ends = |[min, max]: [DVec2; 2], centre: DVec2| [min.min(centre), max.max(centre)];
    let [min, max] = centres(section).fold([centres(section).next().unwrap_or_default(); 2], ends);
    let cells = DVec2::new(SIZE[0] as f64 - 1.0, SIZE[1] as f64 - 1.0);
    let spacing =
        ((max - min + follower.span.max(section.width) * DVec2::new(2.4, 1.2)) / cells).max_element();
    let mut origin = min.midpoint(max) - 0.5 * spacing * cells;
    origin.y = ground.map_or(origin.y, |ground| origin.y.max(ground));
    let elements = with_images(without_weakest(merged(&section.elements, follower.span / 24.0)), ground);
    let at = |n: usize| origin + spacing * DVec2::new((n % SIZE[0]) as f64, (n / SIZE[0]) as f64);
    Some(HazardMap {
        x: section.x,
        size: SIZE,
        origin: origin.into(),
        spacing,
        rolling_moment: (0..SIZE[0] * SIZE[1])
            .into_par_iter()
            .map(|n| moment(&elements, at(n), follower))
            .collect(),
        vortices: centres(section).map(Into::into).collect(),
    })
}

/// Drops the weakest elements, which are most of them. [`moment`] weights none by more than 1, so this changes a map by
/// at most [`NEGLIGIBLE_FRACTION`] of what the whole circulation could induce.
fn without_weakest(mut elements: Vec<Element>) -> Vec<Element> {
    elements.sort_by(|a, b| a.circulation.abs().total_cmp(&b.circulation.abs()));
    let mut allowance =
        NEGLIGIBLE_FRACTION * elements.iter().map(|element| element.circulation.abs()).sum::<f64>();
    elements.retain(|element| {
        allowance -= element.circulation.abs();
        allowance < 0.0
    });
    elements
}

fn centres(section: &Section) -> impl Iterator<Item = DVec2> {
    section.sides.into_iter().flatten().map(|side| side.centre)
}

fn with_images(mut elements: Vec<Element>, ground: Option<f64>) -> Vec<Element> {
    let Some(ground) = ground else { return elements };
    for n in 0..elements.len() {
        let element = elements[n];
        let position = element.position.with_y(2.0 * ground - element.position.y);
        elements.push(Element { position, circulation: -element.circulation, ..element });
    }
    elements
}

/// The circulation round circles about `centre`, averaged over their radii.
fn mean_circulation(elements: &[Element], centre: DVec2, [inner, outer]: [f64; 2]) -> f64 {
    let share =
        |element: &Element| ((outer - element.position.distance(centre)) / (outer - inner)).clamp(0.0, 1.0);
    elements.iter().map(|element| element.circulation * share(element)).sum()
}

/// The largest mean swirl on a circle about `centre`, within `max_radius`.
fn peak_swirl(elements: &[Element], centre: DVec2, max_radius: f64) -> f64 {
    const CIRCLES: u32 = 48;
    let near = elements.iter().map(|element| (element.position.distance(centre), element));
    let near: Vec<_> = near.filter(|(distance, element)| *distance < max_radius + element.size).collect();
    let min_radius = 1.5 * near.iter().map(|(_, element)| element.size).fold(max_radius, f64::min);
    let swirl = |n: u32| {
        let radius = min_radius * libm::pow(max_radius / min_radius, f64::from(n) / f64::from(CIRCLES));
        let inside = |(distance, e): &(f64, &Element)| {
            e.circulation * ((radius - distance) / e.size + 0.5).clamp(0.0, 1.0)
        };
        near.iter().map(inside).sum::<f64>().abs() / (TAU * radius)
    };
    (0..=CIRCLES).map(swirl).fold(0.0, f64::max)
}

/// The coefficient of the rolling moment on a level, elliptic wing at `centre`, by lifting-line theory.
///
/// A point vortex at ζ = cosh(μ + iν) half-spans gives -Γ/(V b) A/(A + 4) exp(-2μ) cos 2ν.
fn moment(elements: &[Element], centre: DVec2, follower: &Follower) -> f64 {
    let (half, mut sum) = (0.5 * follower.span, 0.0);
    for element in elements {
        let (offset, size) = ((element.position - centre) / half, element.size / half);
        // The kernel has a kink in the plane of the wing, so use the mean of |height| over the element.
        let height =
            if offset.y.abs() < 0.5 * size { offset.y * offset.y / size + 0.25 * size } else { offset.y };
        let [near, far] = [-1.0, 1.0].map(|tip| DVec2::new(offset.x + tip, height).length());
        let (cosh, cos) = (0.5 * (near + far), 0.5 * (near - far));
        sum += element.circulation * (1.0 - 2.0 * cos * cos)
            / (cosh + (cosh * cosh - 1.0).max(0.0).sqrt()).powi(2);
    }
    sum / (follower.speed * follower.span) * follower.aspect_ratio / (follower.aspect_ratio + 4.0)
}

/// The largest magnitude of [`moment`] near the main vortices, found by a compass search on merged elements.
fn worst_moment(section: &Section, follower: &Follower, ground: Option<f64>) -> f64 {
    let coarse = with_images(merged(&section.elements, follower.span / 12.0), ground);
    let exact = with_images(section.elements.clone(), ground);
    let size = |elements: &[Element], at: DVec2| moment(elements, at, follower).abs();
    let climb = |centre: DVec2| {
        let (mut best, mut step) = ((size(&coarse, centre), centre), 0.25 * follower.span);
        for _ in 0..30 {
            let moves = [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y].map(|way| best.1 + step * way);
            match moves.into_iter().map(|at| (size(&coarse, at), at)).find(|trial| trial.0 > best.0) {
                Some(better) => best = better,
                None if step < 0.01 * follower.span => break,
                None => step *= 0.5,
            }
        }
        size(&exact, best.1).max(size(&exact, centre))
    };
    centres(section).map(climb).fold(0.0, f64::max)
}
