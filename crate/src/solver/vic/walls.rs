//! What bodies and a ground do to the grid in the course of a step.

use std::array::from_fn;

use glam::{DVec2, DVec3, I64Vec3};
use rayon::prelude::*;

use super::{
    Settings, Vic,
    footprint::{Reach, union},
    mesh::Mesh,
    sampler::{Accuracy, Sampler},
};
use crate::{
    case::{spec::padded, start::buried},
    numerics::{
        arithmetic::real::Real,
        grid::{GHOSTS, Grid},
    },
    solver::{
        StepError, Wall,
        bodies::{Bodies, STARTING_ROUNDS},
        shared::wall::{is_unresolved, stretches},
    },
};

/// In cells from a body: differences straddle its wall up to the first, and are free of it from the second.
const STEPPED: [f64; 2] = [2.0, 4.0];

fn stepped(distance: f64) -> f64 {
    ((STEPPED[1] - distance) / (STEPPED[1] - STEPPED[0])).clamp(0.0, 1.0)
}

/// Where each node of the bodies' layer is stored in a field of vorticity, and from a component to the next.
fn places<const D: usize>(grid: &Grid<D>, bodies: &Bodies) -> (impl Iterator<Item = usize>, usize) {
    let layout = grid.layout(Grid::<D>::CURL);
    let place = move |at: I64Vec3| layout.index(from_fn(|a| (at[a] - grid.axes[a].first) as usize));
    (bodies.layer.nodes.iter().map(move |node| place(node.at)), layout.pitch)
}

fn read<T: Real, const D: usize>(grid: &Grid<D>, field: &[T], bodies: &Bodies) -> Vec<DVec3> {
    let (places, pitch) = places(grid, bodies);
    places
        .map(|at| {
            if D == 2 {
                DVec3::Z * field[at].wide()
            } else {
                [0, 1, 2].map(|c| field[at + c * pitch].wide()).into()
            }
        })
        .collect()
}

fn write<T: Real, const D: usize>(
    grid: &Grid<D>,
    field: &mut [T],
    bodies: &Bodies,
    values: impl IntoIterator<Item = DVec3>,
) {
    let (places, pitch) = places(grid, bodies);
    for (at, value) in places.zip(values) {
        (0..Grid::<D>::CURL).for_each(|c| field[at + c * pitch] = T::of(value[c + 3 - Grid::<D>::CURL]));
    }
}

impl<T: Real, const D: usize> Mesh<T, D> {
    fn layer(&self, bodies: &Bodies) -> Vec<DVec3> {
        read(self.grid(), &self.vorticity, bodies)
    }

    fn set_layer(&mut self, bodies: &Bodies, values: impl IntoIterator<Item = DVec3>) {
        write(&self.blocks.own, &mut self.vorticity, bodies, values);
    }

    fn clear_solids(&mut self, Bodies { layer, .. }: &Bodies) {
        self.scale(|node| f64::from(!layer.is_solid(from_fn(|a| node.get(a).copied().unwrap_or(0)).into())));
    }

    /// Multiplies the vorticity at each lattice node.
    fn scale(&mut self, factor: impl Fn([i64; D]) -> f64 + Sync) {
        let grid = *self.grid();
        grid.par_rows_mut(&mut self.vorticity, Grid::<D>::CURL).for_each(|(start, row)| {
            let mut node: [i64; D] = from_fn(|a| grid.axes[a].first + start[a] as i64);
            for i in 0..grid.axes[0].len {
                let factor = T::of(factor(node));
                (0..Grid::<D>::CURL).for_each(|c| row[c * grid.extent(0) + GHOSTS + i] *= factor);
                node[0] += 1;
            }
        });
    }
}

impl<const D: usize> Settings<D> {
    pub fn has_no_slip(&self) -> bool {
        self.bodies.is_some() || self.surroundings.ground.is_some_and(|ground| ground.is_no_slip)
    }

    /// What the grid must cover besides the particles.
    pub fn held(&self, footing: Option<Reach<D>>) -> Option<Reach<D>> {
        let reach = self.bodies.as_ref().map(|bodies| bodies.layer.reach());
        union(reach.map(|[low, high]| from_fn(|a| [low[a], high[a]])), footing)
    }

    /// Writes Dω/Dt over the stream function, and returns the rate at which the bodies' walls add impulse by it.
    pub fn find_rates<T: Real>(
        &self,
        mesh: &mut Mesh<T, D>,
        footing: Option<Reach<D>>,
        flux: &[DVec3],
    ) -> DVec3 {
        mesh.show_images();
        mesh.find_rates(&self.diffusion);
        let push = self.bodies.as_ref().map_or(DVec3::ZERO, |bodies| {
            let (mut rates, changes) =
                (read(mesh.grid(), &mesh.stream, bodies), bodies.diffusion(&mesh.layer(bodies), flux));
            rates.iter_mut().zip(&changes).for_each(|(rate, change)| *rate += change);
            if D == 3 {
                self.conserve_stretching(mesh, bodies, &mut rates);
            }
            write(&mesh.blocks.own, &mut mesh.stream, bodies, rates);
            bodies.impulse(&changes)
        });
        mesh.hide_images();
        footing.into_iter().for_each(|footing| mesh.stir_wind(footing));
        mesh.blocks.fill(&mut mesh.stream, Grid::<D>::CURL);
        push
    }

    /// Turns (ω·∇)u into ∇·(ωu) next to the walls, where the lattice's steps give ω a divergence.
    ///
    /// The plain form makes vorticity of that divergence, which shows as a force and grows where viscosity is weak.
    fn conserve_stretching<T: Real>(&self, mesh: &Mesh<T, D>, bodies: &Bodies, rates: &mut [DVec3]) {
        let [vorticity, _, velocity] = mesh.views();
        for (rate, node) in
            rates.iter_mut().zip(&bodies.layer.nodes).filter(|(_, node)| node.distance < STEPPED[1])
        {
            let at = from_fn(|a| (node.at[a] - mesh.grid().axes[a].first) as usize);
            let divergence: f64 = (0..D).map(|a| vorticity.slope_at(at, a, a)).sum();
            let flow: [f64; D] = from_fn(|c| velocity.from(at, c)[0].wide() + self.sweep[c]);
            *rate += stepped(node.distance) * divergence * DVec3::from(padded(&flow));
        }
    }

    /// Takes freshly scattered vorticity out of the solids, and returns the impulse that this adds at the bodies.
    pub fn evict<T: Real>(&self, mesh: &mut Mesh<T, D>) -> DVec3 {
        mesh.fold_images();
        let Some(bodies) = &self.bodies else { return DVec3::ZERO };
        let mut values = mesh.layer(bodies);
        let before = bodies.impulse(&values);
        bodies.evict(&mut values);
        let after = bodies.impulse(&values);
        mesh.set_layer(bodies, values);
        after - before
    }

    /// [`Mesh::project`], but for the bodies and their layer. The sheet closes the vortex lines there, and would take
    /// a change for a force.
    pub fn project<T: Real>(&self, mesh: &mut Mesh<T, D>) {
        let Some(bodies) = self.bodies.as_ref().filter(|_| D == 3) else { return mesh.project() };
        let before = mesh.layer(bodies);
        mesh.project();
        mesh.clear_solids(bodies);
        mesh.set_layer(bodies, before);
    }

    /// Ends a step: drops the far wake and cancels the slip. It returns the impulse that the bodies add, and their sheet.
    pub fn shed<T: Real>(
        &self,
        mesh: &mut Mesh<T, D>,
        footing: Option<Reach<D>>,
        dt: f64,
    ) -> Result<(DVec3, Vec<DVec3>), StepError> {
        let (mut push, mut sheet) = (DVec3::ZERO, Vec::new());
        if let Some(bodies) = &self.bodies {
            if let Some(face) = bodies.outflow() {
                let (axis, kept) =
                    (mesh.grid().axes[face.axis], bodies.fading(&face, dt * self.sweep[face.axis]));
                let factors: Vec<_> = (0..axis.len).map(|i| kept(axis.local_position(i))).collect();
                mesh.scale(|node| factors[(node[face.axis] - axis.first) as usize]);
            }
            let mut values = mesh.layer(bodies);
            push -= bodies.impulse(&values);
            bodies.flatten(&mut values, dt);
            mesh.set_layer(bodies, bodies.far_part(&values));
            mesh.solve();
            let sampler = Sampler::new(mesh);
            let velocity = |centre: DVec3| {
                DVec3::from(padded(&sampler.velocity(from_fn(|a| centre[a]), Accuracy::Probe)))
                    + DVec3::from(padded(&self.sweep))
            };
            sheet = bodies.shed(
                &mut values,
                bodies.panel_centres().into_par_iter().with_min_len(256).map(velocity).collect(),
            )?;
            push += bodies.impulse(&values);
            mesh.set_layer(bodies, values);
        }
        if let Some(footing) = footing {
            mesh.find_stream();
            mesh.stick(footing);
        }
        Ok((push, sheet))
    }

    /// Makes new vorticity on a solved mesh meet the walls, with a warning if much of it was in the bodies.
    pub fn admit<T: Real>(&self, mesh: &mut Mesh<T, D>) -> Result<Option<String>, StepError> {
        if !self.has_no_slip() {
            return Ok(None);
        }
        let footing = mesh.footing();
        mesh.widen(self.held(footing), &self.room)?;
        let magnitude = |mesh: &Mesh<T, D>| {
            mesh.ranks().sum([mesh
                .grid()
                .interior(&mesh.vorticity, Grid::<D>::CURL)
                .map(|omega| omega.abs().wide())
                .sum()])[0]
        };
        let whole = magnitude(mesh);
        self.bodies.iter().for_each(|bodies| mesh.clear_solids(bodies));
        let warning = buried(whole - magnitude(mesh), whole);
        for _ in 0..STARTING_ROUNDS {
            self.shed(mesh, footing, 0.0)?;
        }
        mesh.solve();
        Ok(warning)
    }
}

impl<T: Real, const D: usize> Vic<T, D> {
    /// The vorticity on a no-slip ground, under the lowest nodes of its footing.
    fn on_ground(&self) -> Vec<([usize; D], DVec3)> {
        let (Some(mut footing), mesh) = (self.footing, &self.mesh) else { return Vec::new() };
        let (axes, vorticity) = (mesh.grid().axes, mesh.views()[0]);

        footing[D - 1] = [0, 0];
        let winds = [0, 1]
            .map(|n| mesh.wind().map_or([0.0; 3], |wind| wind.vorticity::<D>(&axes[D - 1], n, self.time)));
        let nodes = mesh.rows_within(footing).flat_map(|(start, len)| {
            (0..len).map(move |i| from_fn(|a| start[a] + if a == 0 { i } else { 0 }))
        });
        let at_wall = |node: [usize; D], c: usize| {
            let [first, second] = [0, 1]
                .map(|n| vorticity.from(node, c)[n * vorticity.layout.strides[D - 1]].wide() + winds[n][c]);
            1.5 * first - 0.5 * second
        };
        nodes.map(|node| (node, from_fn(|c| if c < D - 1 { at_wall(node, c) } else { 0.0 }).into())).collect()
    }

    pub(super) fn has_thin_layer(&self) -> bool {
        let (spacing, viscosity) = (self.mesh.grid().axes[D - 1].spacing, self.settings.diffusion.viscosity);
        self.settings
            .bodies
            .as_ref()
            .is_some_and(|bodies| bodies.is_unresolved(&self.mesh.layer(bodies), self.steps))
            || is_unresolved(
                self.mesh.ranks(),
                self.on_ground().iter().map(|(_, omega)| omega.length()),
                spacing,
                viscosity,
                self.steps,
            )
    }

    /// Of a plane flow.
    pub(super) fn plane_walls(&self) -> Vec<Wall> {
        let height = self.settings.surroundings.ground.map_or(0.0, |ground| ground.height);
        let own = self.on_ground().into_iter().map(|(node, omega)| [self.node_in_space(node)[0], omega.x]);
        let samples = (self.mesh.ranks().concatenate(own.collect()).into_iter())
            .map(|[x, omega]| ((DVec2::new(x, height), DVec2::X), Some(omega)));
        let mut walls = stretches("domain.y.low", self.settings.diffusion.viscosity, DVec2::ZERO, samples);
        walls.extend(self.settings.bodies.iter().flat_map(|bodies| bodies.walls(&self.mesh.layer(bodies))));
        walls
    }
}
