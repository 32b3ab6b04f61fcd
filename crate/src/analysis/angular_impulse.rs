//! The angular impulse of a 3-D flow about the origin (Winckelmans 2005 eq 17).

use glam::DVec3;

use crate::{numerics::parallel::ranks::Ranks, solver::view::ElementView};

/// The axes about which a flow has an angular impulse. A distance along a period has no meaning, so the others must be open.
pub(crate) fn axes(periodic: [bool; 3]) -> impl Iterator<Item = usize> {
    (0..3).filter(move |axis| !(periodic[(axis + 1) % 3] || periodic[(axis + 2) % 3]))
}

/// Each component is -½∫r²ω, with the distance r from its axis and the vorticity along that.
///
/// For closed vortex lines this equals ⅓∫x × (x × ω). Unlike that, it also holds along a periodic axis.
pub(crate) fn measure(vorticity: &dyn ElementView, ranks: &Ranks) -> [f64; 3] {
    let mut sum = DVec3::ZERO;
    vorticity.for_each(&mut |element| {
        let DVec3 { x, y, z } = element.position * element.position;
        sum -= 0.5 * DVec3::new(y + z, z + x, x + y) * element.strength;
    });
    ranks.sum(sum.into())
}
