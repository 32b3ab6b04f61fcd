//! Cross-sections of a wake, in one form for every method: elements of streamwise circulation.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::tracks::{Surroundings, Wall};
use crate::{
    Field, Filament, Volume,
    column::{Column, WakeSide},
    numerics::filament::vortex_core::Radial,
    solver::{MISSING, View, view::GridView},
};

/// The number of sections in one period of the wake.
const SECTIONS: usize = 16;

/// A filament's core is divided into this many rings, and each ring into `SECTORS` sectors.
const RINGS: u32 = 20;
const SECTORS: u32 = 12;

/// A patch of circulation whose width is about `size`.
#[derive(Clone, Copy)]
pub(crate) struct Element {
    pub position: DVec2,
    pub circulation: f64,
    pub size: f64,
}

/// One side of a wake: the centre of the main vortex of one sign, and the circulation that is nearer to it than to the
/// other main vortex. Vorticity from a wall is not counted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Side {
    pub centre: DVec2,
    pub circulation: f64,
}

pub(crate) struct Section {
    pub x: f64,
    pub elements: Vec<Element>,
    /// The rms distance of the vorticity from its centroid, which for a pair is half the spacing.
    pub width: f64,
    /// The length over which the vorticity is smoothed to find a centre.
    pub window: f64,
    /// The clockwise side, which is the left one behind a lifting wing, and the anticlockwise side.
    pub sides: [Option<Side>; 2],
    pub wall: Option<Wall>,
}

/// Cuts a flow into sections: one for a 2-D flow, or several over the `period` along x. Given the index of a section
/// and the number of sections, `expected` says where its vortices should be.
///
/// The vorticity of a wind is subtracted, because it has no finite circulation. Its profile is read from the side of the
/// grid, where there is no other vorticity.
pub(crate) fn sections(
    view: &View<'_>,
    period: Option<[f64; 2]>,
    surroundings: Surroundings,
    expected: &dyn Fn(usize, usize) -> Option<[Option<DVec2>; 2]>,
) -> Vec<Section> {
    let excess: Excess = match surroundings {
        Surroundings { wall: Some(_), .. } => without_wind,
        Surroundings { has_crosswind: true, .. } => |omega, wind| omega - wind,
        _ => |omega, _| omega,
    };
    let cuts: Vec<(f64, Vec<Element>)> = if let Some(grid) = view.grid.filter(|_| view.plane.is_some()) {
        vec![(0.0, of_plane(grid, excess))]
    } else if let Some(volume) = view.volume() {
        of_volume(&volume, excess)
    } else {
        let (filaments, cores) = view.filaments.map(|all| (all.curves(), all.cores())).unwrap_or_default();
        let [min, max] = period.unwrap_or([0.0, 1.0]);
        let discs: Vec<_> =
            filaments.iter().zip(cores).map(|(filament, [core, _])| disc(filament, &core)).collect();
        let cut = |x: f64| {
            let placed = filaments.iter().zip(&discs).flat_map(|(filament, disc)| {
                crossings(filament, x, max - min).flat_map(move |(centre, sign)| {
                    disc.iter().map(move |e| Element {
                        position: centre + e.position,
                        circulation: sign * e.circulation,
                        ..*e
                    })
                })
            });
            (x, placed.collect())
        };
        (0..SECTIONS).map(|n| cut(min + (max - min) * n as f64 / SECTIONS as f64)).collect()
    };
    let (count, all) = (cuts.len(), cuts.iter().flat_map(|(_, elements)| elements));
    let strongest = surroundings.is_disturbed.then(|| all.map(|e| e.circulation.abs()).fold(0.0, f64::max));
    cuts.into_iter()
        .enumerate()
        .map(|(n, (x, elements))| Section::new(x, elements, surroundings.wall, strongest, expected(n, count)))
        .collect()
}

/// What counts of the vorticity at a node, given that at the side of the grid.
type Excess = fn(f64, f64) -> f64;

/// Subtracts the vorticity of the wind's boundary layer. Where a vortex has swept that layer away, the result is 0
/// rather than vorticity of the other sign.
fn without_wind(omega: f64, wind: f64) -> f64 {
    let excess = omega - wind;
    // The clamp keeps the result continuous as `omega` goes to 0.
    if omega * excess <= 0.0 { 0.0 } else { excess.clamp(-2.0 * omega.abs(), 2.0 * omega.abs()) }
}

pub(crate) fn of_field(field: &Field) -> Vec<Element> {
    let [dx, dy] = field.spacing;
    let element = |(n, omega): (usize, &f64)| Element {
        position: field.position(n).into(),
        circulation: omega * dx * dy,
        size: dx.max(dy),
    };
    field.vorticity.iter().enumerate().filter(|(_, omega)| **omega != 0.0).map(element).collect()
}

/// It reads one row at a time, since the bounding box of a sparse grid may be too large to copy.
fn of_plane(view: &dyn GridView, excess: Excess) -> Vec<Element> {
    let (grid, mut elements) = (view.layout().grid, Vec::new());
    let [dx, dy, _] = grid.spacing;
    for j in 0..grid.size[1] {
        let row = view.vorticity_row([j, 0]);
        let values = row.iter().map(|[.., omega]| excess(*omega, row[0][2]));
        elements.extend(values.enumerate().filter(|(_, omega)| *omega != 0.0).map(|(i, omega)| Element {
            position: DVec3::from(grid.position([i, j, 0])).xy(),
            circulation: omega * dx * dy,
            size: dx.max(dy),
        }));
    }
    elements
}

fn of_volume(volume: &Volume<'_>, excess: Excess) -> Vec<(f64, Vec<Element>)> {
    let ([_, dy, dz], count) = (volume.spacing, SECTIONS.min(volume.size[0]));
    let node = |n: usize| n * volume.size[0] / count;
    let mut cuts: Vec<_> = (0..count).map(|n| (volume.position([node(n), 0, 0])[0], Vec::new())).collect();
    let mut wind = 0.0;
    for (j, k) in (0..volume.size[2]).flat_map(|k| (0..volume.size[1]).map(move |j| (j, k))) {
        let (row, position) = (volume.vorticity_row(j, k), DVec3::from(volume.position([0, j, k])).yz());
        if j == 0 {
            wind = row[0][0];
        }
        for (n, (_, elements)) in cuts.iter_mut().enumerate() {
            let circulation = excess(row[node(n)][0], wind) * dy * dz;
            elements.extend((circulation != 0.0).then_some(Element {
                position,
                circulation,
                size: dy.max(dz),
            }));
        }
    }
    cuts
}

/// Divides a filament's core into elements, centred on the origin.
fn disc(filament: &Filament, profile: &Radial) -> Vec<Element> {
    // The rings widen outwards.
    let stretch = libm::asinh(profile.reach(1e-4));
    let edge = |n: f64| libm::sinh(stretch * n / f64::from(RINGS));
    let ring = |n: u32| {
        let [from, to] = [n, n + 1].map(|n| edge(f64::from(n)));
        let [low, high] = [-0.288_675, 0.288_675].map(|node| from.midpoint(to) + node * (to - from));
        [from.midpoint(to), to - from, (to - from) * (low * profile.at(low) + high * profile.at(high))]
    };
    let scale = filament.circulation / ((0..RINGS).map(|n| ring(n)[2]).sum::<f64>() * f64::from(SECTORS));
    let element = |n: u32| {
        let ([radius, width, share], turn) =
            (ring(n / SECTORS), (f64::from(n % SECTORS) + 0.5) / f64::from(SECTORS));
        let position = radius * filament.core_radius * DVec2::from_angle(TAU * turn);
        Element { position, circulation: scale * share, size: width * filament.core_radius }
    };
    (0..RINGS * SECTORS).map(element).collect()
}

/// The points where a filament crosses the plane at `x` or its periodic images, each with the sign of its direction
/// along x.
fn crossings(filament: &Filament, x: f64, period: f64) -> impl Iterator<Item = (DVec2, f64)> {
    let points = filament.points.iter().copied().map(DVec3::from);
    let end = DVec3::from(filament.points[0]) + filament.period * DVec3::X;
    // The small shift keeps round-off from hiding a crossing between a filament's end and its start.
    let laps = move |point: DVec3| ((point.x - x) / period + 1e-9).floor();
    points.clone().zip(points.skip(1).chain([end])).filter(move |(from, to)| laps(*from) != laps(*to)).map(
        move |(from, to)| {
            let at = x + period * laps(from).max(laps(to));
            (from.lerp(to, (at - from.x) / (to.x - from.x)).yz(), (to.x - from.x).signum())
        },
    )
}

/// Merges the elements of each sign within squares of side `size`, or within larger ones if there would be too many.
pub(crate) fn merged(elements: &[Element], size: f64) -> Vec<Element> {
    const SIDE: usize = 64;
    let ends =
        |[min, max]: [DVec2; 2], element: &Element| [min.min(element.position), max.max(element.position)];
    let [min, max] = elements.iter().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], ends);
    let size = size.max((max - min).max_element() / (SIDE - 1) as f64);
    // Each bin holds the circulation, its first moment, and its second moment in the vertical.
    let mut bins = vec![(0.0, DVec2::ZERO, 0.0); 2 * SIDE * SIDE];
    for &Element { position, circulation, size: own } in elements {
        // The small shift keeps round-off from choosing the square of a node that lies on an edge.
        let (offset, cell) = (position - min, ((position - min) / size + 1e-9).as_usizevec2());
        let bin = &mut bins[2 * (cell.y * SIDE + cell.x) + usize::from(circulation > 0.0)];
        *bin = (
            bin.0 + circulation,
            bin.1 + circulation * offset,
            bin.2 + circulation * (offset.y * offset.y + own * own / 12.0),
        );
    }
    let element = |(circulation, first, second): (f64, DVec2, f64)| {
        let offset = first / circulation;
        Element {
            position: min + offset,
            circulation,
            size: (12.0 * (second / circulation - offset.y * offset.y).abs()).sqrt(),
        }
    };
    bins.into_iter().filter(|bin| bin.0.is_normal()).map(element).collect()
}

/// The mean of each side along the wake. The centres are weighted by circulation.
pub(crate) fn mean_sides(sections: &[Section]) -> [Side; 2] {
    [0, 1].map(|n| {
        let sides = || sections.iter().filter_map(|section| section.sides[n]);
        let weight = sides().map(|side| side.circulation.abs()).sum::<f64>().max(f64::MIN_POSITIVE);
        Side {
            centre: sides().map(|side| side.centre * side.circulation.abs()).sum::<DVec2>() / weight,
            circulation: sides().map(|side| side.circulation).sum::<f64>() / sections.len() as f64,
        }
    })
}

pub(crate) const COLUMNS: [Column; 7] = [
    Column::WakePosition { side: WakeSide::Left, axis: 1 },
    Column::WakePosition { side: WakeSide::Left, axis: 2 },
    Column::WakePosition { side: WakeSide::Right, axis: 1 },
    Column::WakePosition { side: WakeSide::Right, axis: 2 },
    Column::WakeCirculation { side: WakeSide::Left },
    Column::WakeCirculation { side: WakeSide::Right },
    Column::LeastSpacing,
];

/// Whether the two vortices have linked, which the least spacing shows by a 0.
pub(crate) fn have_linked(sections: &[Section]) -> bool {
    matches!(measure(sections), [.., 0.0])
}

/// The values of the [`COLUMNS`].
pub(crate) fn measure(sections: &[Section]) -> [f64; 7] {
    let (means, exists) =
        (mean_sides(sections), [0, 1].map(|n| sections.iter().any(|section| section.sides[n].is_some())));
    let absent = Side { centre: DVec2::splat(MISSING), circulation: MISSING };
    let [left, right] = [0, 1].map(|n| if exists[n] { means[n] } else { absent });
    // A section that has lost half of its circulation is where the vortices have linked.
    let strength =
        |section: &Section| section.sides.iter().flatten().map(|side| side.circulation.abs()).sum::<f64>();
    let strongest = sections.iter().map(strength).fold(0.0, f64::max);
    let spacing = |section: &Section| match section.sides {
        [Some(a), Some(b)] if strength(section) > 0.5 * strongest => a.centre.distance(b.centre),
        _ => 0.0,
    };
    let least = if exists == [true; 2] {
        sections.iter().map(spacing).fold(f64::INFINITY, f64::min)
    } else {
        MISSING
    };
    [left.centre.x, left.centre.y, right.centre.x, right.centre.y, left.circulation, right.circulation, least]
}
