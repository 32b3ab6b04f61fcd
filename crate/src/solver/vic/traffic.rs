//! What a rank sends in a step, counted from the algorithm.

use super::{Footprint, migration::message_len};
use crate::{
    case::spec::{Boundaries, Precision, Spec},
    numerics::{
        grid::{GHOSTS, Grid, extent},
        stepping::runge_kutta::RK3,
    },
    solver::Traffic,
};

/// For the largest block, with a particle on every node, of which half a layer leaves by each face.
pub(crate) fn traffic<const D: usize>(
    spec: &Spec,
    footprint: &Footprint,
    periodic: [bool; D],
) -> Vec<Traffic> {
    let Some([parts, block]) = &footprint.blocks else { return Vec::new() };
    let (curl, stages) = (Grid::<D>::CURL as f64, RK3.stage_count() as f64);
    let real = if spec.solver.precision == Precision::F32 { 4.0 } else { 8.0 };
    let projections = if D == 3 && spec.solver.projection_every > 0 {
        1.0 / spec.solver.projection_every as f64
    } else {
        0.0
    };

    let (mut faces, mut area, mut stored_area) = (0.0, 0.0, 0.0);
    let stored = |a: usize| extent(a, block[a]) as f64;
    for a in (1..D).filter(|&a| parts[a] > 1) {
        let sides = if periodic[a] || parts[a] > 2 { 2.0 } else { 1.0 };
        faces += sides;
        area += sides * (0..D).filter(|&b| b != a).map(|b| block[b] as f64).product::<f64>();
        stored_area += sides * (0..D).filter(|&b| b != a).map(stored).product::<f64>();
    }
    // A stage passes the scattered and the whole vorticity, the stream function, the velocity and the rates.
    let eddies = f64::from(spec.subgrid().smagorinsky > 0.0);
    let passes = stages * (5.0 + eddies) + 2.0 * projections;
    let components = stages * (4.0 * curl + D as f64 + eddies) + 2.0 * curl * projections;
    let mut kinds = vec![
        Traffic {
            kind: "ghosts",
            bytes: components * GHOSTS as f64 * stored_area * real,
            messages: passes * faces,
        },
        Traffic {
            kind: "particles",
            bytes: 0.5 * area * message_len::<D>() as f64 * real,
            messages: stages * faces,
        },
    ];
    if spec.solver.poisson == Boundaries::Padding {
        // The spectrum goes out and back. It is padded along the open axes that have been transformed.
        let (turns, nodes) =
            (2.0 * (stages * curl + projections), block.iter().map(|&len| len as f64).product::<f64>());
        let padding = |a: usize| {
            periodic[..a].iter().map(|&periodic| if periodic { 1.0 } else { 2.0 }).product::<f64>()
        };
        let leaving = |a: usize| nodes * padding(a) * (1.0 - 1.0 / parts[a] as f64);
        kinds.push(Traffic {
            kind: "transposes",
            bytes: turns * (1..D).map(leaving).sum::<f64>() * real,
            messages: turns * parts.iter().map(|&parts| (parts - 1) as f64).sum::<f64>(),
        });
    }
    kinds
}
