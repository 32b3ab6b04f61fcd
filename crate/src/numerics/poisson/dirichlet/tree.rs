//! ψ on the faces of the subdomains by the tree code, with a particle on every node (Winckelmans 2005 section 6).

use std::{array::from_fn, sync::Arc};

use glam::DVec3;

use crate::numerics::{
    arithmetic::real::Real,
    grid::{Field, IndexBox},
    summation::{Detail, Particle, Plan, Sum, full_angle},
};

/// What a node adds to ψ on itself, in a lattice sum of the singular kernel with unit spacing. With it the sum is of
/// fourth order. In 2-D and 3-D it is ln(Γ(1/4)²/2√π), and Epstein's zeta function of the cubic lattice at 1, negated.
const OWN_POTENTIAL: [f64; 2] = [1.310_532_925_911_51, 2.837_297_479_480_62];

fn nodes<const D: usize>(nodes: IndexBox<D>) -> impl Iterator<Item = [i64; D]> {
    nodes.rows().flat_map(move |row| {
        (row[0]..=nodes.high[0]).map(move |x| from_fn(|a| if a == 0 { x } else { row[a] }))
    })
}

/// Writes this many `components` of ψ on the `faces` of this rank's block. The `source` has its ghosts.
pub(super) fn fill_faces<T: Real, const D: usize>(
    plan: &Arc<Plan>,
    faces: &[IndexBox<D>],
    source: &Field<T, D>,
    solution: &mut Field<T, D>,
    components: usize,
) {
    let (ranks, view) = (source.patches.ranks(), source.patch(0));
    let (grid, layout, spacing) = (&view.grid, &view.layout, view.grid.axes[0].spacing);
    // In a plane, the sum takes its one source along z.
    let axis = |c: usize| if D == 2 { 2 } else { c };
    let index = |node: [i64; D], c: usize| grid.index_of(layout, node) + c * layout.pitch;
    let particle = |node: [i64; D]| {
        let position = from_fn(|a| {
            if a < D { grid.axes[a].wrap(grid.axes[a].position(node[a])) - grid.axes[a].origin } else { 0.0 }
        });
        let mut strength = DVec3::ZERO;
        (0..components)
            .for_each(|c| strength[axis(c)] = spacing.powi(D as i32) * view.field[index(node, c)].wide());
        Particle { position: DVec3::from_array(position), strength, ..Particle::default() }
    };
    let particles: Vec<_> =
        nodes(grid.index_box()).map(particle).filter(|particle| particle.strength != DVec3::ZERO).collect();
    let targets: Vec<_> = faces.iter().copied().flat_map(nodes).collect();
    let is_finite = !ranks.any(particles.iter().any(|particle| !particle.strength.is_finite()));
    let induced = (is_finite && ranks.any(!particles.is_empty())).then(|| {
        let points: Vec<_> =
            targets.iter().map(|&node| Particle { strength: DVec3::ZERO, ..particle(node) }).collect();
        Sum::on_ranks(plan, &particles, ranks).at(&points, Detail::All)
    });
    let own = (OWN_POTENTIAL[D - 2] - if D == 2 { libm::log(spacing) } else { 0.0 }) * spacing * spacing
        / full_angle(D);
    let values = solution.patch_mut(0);
    for ((n, &node), c) in
        targets.iter().enumerate().flat_map(|target| (0..components).map(move |c| (target, c)))
    {
        let others = induced
            .as_ref()
            .map_or(if is_finite { 0.0 } else { f64::NAN }, |induced| induced.stream(n)[axis(c)]);
        values[index(node, c)] = T::of(others + own * view.field[index(node, c)].wide());
    }
}
