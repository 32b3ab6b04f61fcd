//! What a rank sends in a step, counted from the algorithm.

use std::array::from_fn;

use super::{
    Footprint,
    transport::{directional, message_len},
};
use crate::{
    case::{
        settings::{PoissonMethod, VicSettings},
        spec::{Precision, Spec},
    },
    numerics::{
        grid::{GHOSTS, Grid},
        poisson::multilevel::Multilevel,
        stepping::runge_kutta::RK3,
    },
    solver::Traffic,
};

/// The count is for the largest block of a dense grid. It assumes a particle on every node, of which half a layer leaves by each face.
pub(crate) fn traffic<const D: usize>(
    spec: &Spec,
    settings: &VicSettings,
    footprint: &Footprint,
    periodic: [bool; D],
) -> Vec<Traffic> {
    let Some([parts, block]) = footprint.blocks.as_ref().filter(|_| footprint.patches.is_none()) else {
        return Vec::new();
    };
    let (curl, stages) = (Grid::<D>::CURL as f64, RK3.stage_count() as f64);
    let real = if settings.precision == Precision::F32 { 4.0 } else { 8.0 };
    let projections =
        if settings.projection_every > 0 { 1.0 / settings.projection_every as f64 } else { 0.0 };

    // Ghosts come from the blocks across each face and each edge. `neighbours` counts this block too.
    let nodes: f64 = block.iter().map(|&len| len as f64).product();
    let (mut faces, mut area, mut neighbours, mut with_ghosts) = (0.0, 0.0, 1.0, nodes);
    for a in (1..D).filter(|&a| parts[a] > 1) {
        let sides = if periodic[a] || parts[a] > 2 { 2.0 } else { 1.0 };
        faces += sides;
        area += sides * nodes / block[a] as f64;
        neighbours *= parts[a].min(3) as f64;
        with_ghosts *= 1.0 + sides * GHOSTS as f64 / block[a] as f64;
    }
    let ghosts = with_ghosts - nodes;
    // A stage passes the vorticity, the stream function and the velocity. Whole particles add the rates and the deposit.
    let is_directional = !spec.carries_buoyancy()
        && directional::suits(from_fn(|a| footprint.nodes[a]), periodic, parts.iter().product());
    let (mut further, of_particles) =
        (spec.subgrid().grid_fields(curl as usize), if is_directional { 0.0 } else { 2.0 });
    // Buoyancy adds itself, its rate and its deposit to the fields of a subgrid model.
    further.extend([1; 3].into_iter().filter(|_| spec.carries_buoyancy()));
    let passes = stages * (3.0 + of_particles + further.len() as f64) + 2.0 * projections;
    let components = stages * ((2.0 + of_particles) * curl + (D + further.iter().sum::<usize>()) as f64)
        + 2.0 * curl * projections;
    let mut kinds = vec![Traffic {
        kind: "ghosts",
        bytes: components * ghosts * real,
        messages: passes * (neighbours - 1.0),
    }];
    kinds.push(if is_directional {
        let (across, [before, after]) = (parts[1] as f64, directional::reach([-0.25, 0.25]));
        let (layer, own) = (footprint.nodes[0] * footprint.nodes[1], block[D - 1] as f64 / across);
        let window = (own + (after - before) as f64).min(footprint.nodes[D - 1]);
        let foreign = |layers: f64| layer * (layers - layers.min(block[D - 1] as f64) / across);
        // The first stage reads three fields in its own layers. Each later one reads two in a window, and all deposit in one.
        let (bytes, fields) =
            (curl * real * (3.0 * foreign(own) + (3.0 * stages - 2.0) * foreign(window)), 3.0 * stages + 1.0);
        Traffic { kind: "layers round its particles", bytes, messages: curl * fields * (neighbours - 1.0) }
    } else {
        Traffic {
            kind: "particles",
            bytes: 0.5 * area * message_len::<D>(spec.carries_buoyancy()) as f64 * real,
            messages: stages * faces,
        }
    });
    if matches!(settings.poisson, PoissonMethod::Padding) {
        // The spectrum goes out and back. It is padded along the open axes that have been transformed.
        let transposes = 2.0 * (stages * curl + projections);
        let padding = |a: usize| {
            periodic[..a].iter().map(|&periodic| if periodic { 1.0 } else { 2.0 }).product::<f64>()
        };
        let leaving = |a: usize| nodes * padding(a) * (1.0 - 1.0 / parts[a] as f64);
        kinds.push(Traffic {
            kind: "transposes",
            bytes: transposes * (1..D).map(leaving).sum::<f64>() * real,
            messages: transposes * parts.iter().map(|&parts| (parts - 1) as f64).sum::<f64>(),
        });
    }
    if matches!(settings.poisson, PoissonMethod::Multipole { tree: None, .. }) {
        // The windows of a block's faces reach this far into its neighbours, and the coarse levels add about as much.
        let depth = 2.0 * Multilevel { tolerance: settings.tolerance, has_ground: false }.reach() as f64;
        let solves = stages * curl + projections;
        kinds.push(Traffic {
            kind: "face sums, roughly",
            bytes: solves * depth * area * real,
            messages: solves * 4.0 * (neighbours - 1.0),
        });
    }
    kinds
}
