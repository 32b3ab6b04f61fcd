//! The state at the end of a stage, as the sources of the next.

use std::f64::consts::PI;

use glam::DVec3;
use toml::{Table, Value, toml};

use super::error::HandOverError;
use crate::{
    Field, Filament,
    analysis::{
        fit::{Gaussian, main_vortices},
        section::{Element, of_field},
    },
    numerics::{arithmetic::ordering::sort_by_value, filament::vortex_core::Radial},
    solver::View,
};

/// The amplitude of the wave on straight vortices, as a fraction of their spacing, unless the stage states one or
/// the air is turbulent.
pub(super) const AMPLITUDE: f64 = 0.02;

/// The rows in the table of a core's vorticity profile.
const PROFILE_ROWS: f64 = 32.0;

/// A core's profile ends at the radius that encloses this fraction of the vortex's circulation.
const CORE_CIRCULATION: f64 = 0.99;

/// The profile ends no further out than this fraction of the distance to the nearest other vortex.
const CORE_REACH: f64 = 0.6;

/// The vortices of a flow, as sources for the next stage.
pub(super) struct HandedSources {
    /// The keys to add to the next stage's case.
    pub keys: Table,
    pub vortices: usize,
    /// The impulse of moving each vortex by its radius. A change of impulse is relative to at least this.
    pub impulse_scale: f64,
}

/// Describes a 2-D flow or filaments as sources. `has_period` says whether the next stage states a period along x,
/// and `amplitude` is that of the wave on straight vortices, as a fraction of their spacing.
pub(super) fn to_sources(
    view: &View<'_>,
    period: Option<[f64; 2]>,
    has_period: bool,
    amplitude: f64,
) -> Result<HandedSources, HandOverError> {
    if view.plane.is_none() {
        return Ok(of_filaments(view, period));
    }
    of_plane(&wake_field(view).ok_or(HandOverError::TooScattered)?, has_period, amplitude)
}

/// A 2-D flow without the vorticity of a crosswind, which is all that there is at the side of the grid.
pub(super) fn wake_field(view: &View<'_>) -> Option<Field> {
    let mut field = view.field()?;
    for row in field.vorticity.chunks_exact_mut(field.size[0]) {
        let wind = row[0];
        row.iter_mut().for_each(|omega| *omega -= wind);
    }
    Some(field)
}

/// The fit says which vortices there are. Each then takes all the vorticity that is nearest to it, and stands at the
/// centroid of that, so the circulation and the impulse are kept.
fn of_plane(field: &Field, has_period: bool, amplitude: f64) -> Result<HandedSources, HandOverError> {
    let mut vortices = main_vortices(field);
    // The vortices are ordered by position, since rounding would decide which of a symmetric pair is the stronger.
    sort_by_value(&mut vortices, |vortex| -vortex.centre.x);
    let mut regions = vec![Vec::new(); vortices.len()];
    for element in of_field(field) {
        let distance = |n: &usize| vortices[*n].centre.distance_squared(element.position);
        let nearest = (0..vortices.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        regions[nearest.ok_or(HandOverError::NoVortex)?].push(element);
    }
    let (mut sources, mut impulse_scale, mut width) = (Vec::new(), 0.0, 0.0f64);
    for (vortex, region) in vortices.iter().zip(&regions) {
        let circulation: f64 = region.iter().map(|element| element.circulation).sum();
        if circulation / vortex.circulation < 0.2 {
            return Err(HandOverError::VortexCancelled);
        }
        let position =
            region.iter().map(|element| element.circulation * element.position).sum::<glam::DVec2>()
                / circulation;
        let others = || {
            vortices
                .iter()
                .map(|other| other.centre.distance(vortex.centre))
                .filter(|&distance| distance > 0.0)
        };
        let profile =
            profile(vortex, region, circulation, CORE_REACH * others().fold(f64::INFINITY, f64::min));
        let (position, core) =
            (position.to_array().to_vec(), core(vortex.radius, [&profile, &Radial::Gaussian]));
        sources.push(toml! { kind = "vortex" position = position circulation = circulation core = core });
        impulse_scale += circulation.abs() * vortex.radius;
        width = others().fold(width, f64::max);
    }
    let (vortices, amplitude) = (sources.len(), amplitude * width);
    let mut keys = toml! { vorticity = sources };
    if !has_period || vortices > 1 {
        keys.extend(toml! { disturbance = { kind = "mode", amplitude = amplitude } });
    }
    Ok(HandedSources { keys, vortices, impulse_scale })
}

/// The mean vorticity on circles round a vortex. A rolled-up sheet has a wide skirt that no Gaussian has.
fn profile(vortex: &Gaussian, region: &[Element], circulation: f64, max_radius: f64) -> Radial {
    let mut rings: Vec<_> =
        region.iter().map(|e| (e.position.distance(vortex.centre), e.circulation / circulation)).collect();
    sort_by_value(&mut rings, |ring| ring.0);
    let mut inside = 0.0;
    let is_past = |ring: &&(f64, f64)| {
        inside += ring.1;
        inside > CORE_CIRCULATION
    };
    let enclosing = rings.iter().find(is_past).map_or(max_radius, |ring| ring.0);
    let reach = enclosing.min(max_radius).clamp(2.0 * vortex.radius, 20.0 * vortex.radius);
    let step = (reach / PROFILE_ROWS).max(region[0].size).min(0.25 * reach);
    // Each node's circulation is split between the two nearest rows of the table.
    let mut rows: Vec<_> =
        (0..=(reach / step).ceil() as u32).map(|n| [f64::from(n) * step / vortex.radius, 0.0]).collect();
    for (distance, part) in rings {
        let (row, past) = ((distance / step) as usize, (distance / step).fract());
        for ((n, [_, value]), weight) in rows.iter_mut().enumerate().skip(row).zip([1.0 - past, past]) {
            *value += part * weight / (PI * if n == 0 { 1.0 / 3.0 } else { 2.0 * n as f64 });
        }
    }
    rows.push([rows.len() as f64 * step / vortex.radius, 0.0]);
    Radial::Table(rows)
}

/// The `core` table of a source, from the radial profiles of its vorticity and of its axial velocity.
fn core(radius: f64, [swirl, jet]: [&Radial; 2]) -> Table {
    let rows = |rows: &[[f64; 2]]| Value::from(rows.iter().map(|row| row.to_vec()).collect::<Vec<_>>());
    let mut core = toml! { radius = radius };
    match swirl {
        Radial::Gaussian => {}
        Radial::Algebraic => core.extend(toml! { profile = "algebraic" }),
        Radial::Table(table) => {
            core.extend([("profile".to_owned(), "table".into()), ("vorticity".to_owned(), rows(table))])
        }
    }
    if let Radial::Table(table) = jet {
        core.insert("jet".to_owned(), rows(table));
    }
    core
}

/// Each filament keeps its nodes, and the core that stretching and diffusion have left it.
fn of_filaments(view: &View<'_>, period: Option<[f64; 2]>) -> HandedSources {
    let (mut sources, mut impulse_scale) = (Vec::new(), 0.0);
    for (filament, [swirl, jet]) in
        view.filaments.iter().flat_map(|all| all.curves().into_iter().zip(all.cores()))
    {
        let Filament { points, circulation, core_radius, axial_flux, .. } = filament;
        let length: f64 = points.windows(2).map(|pair| DVec3::from(pair[0]).distance(pair[1].into())).sum();
        impulse_scale +=
            circulation.abs() * core_radius * length / period.map_or(1.0, |[min, max]| max - min);
        let (closed, core) = (filament.period == 0.0, core(core_radius, [&swirl, &jet]));
        let points: Vec<_> = points.into_iter().map(|point| point.to_vec()).collect();
        sources.push(toml! { kind = "nodes" points = points closed = closed circulation = circulation core = core axial_flux = axial_flux });
    }
    let (vortices, mut keys) = (sources.len(), toml! { vorticity = sources });
    if let Some([min, max]) = period {
        keys.extend(toml! { domain = { x = { min = min, max = max, periodic = true } } });
    }
    HandedSources { keys, vortices, impulse_scale }
}
