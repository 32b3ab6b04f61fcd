//! The fields of a channel, and the finite differences that relate them.

use std::array::from_fn;

use glam::DVec2;

use super::{
    Model,
    boundary::{BoundaryNode, Link},
    geometry::Geometry,
    nodes::{Nodes, bilinear},
};
use crate::{
    case::spec::WallFormula,
    numerics::{
        parallel::{ranks::Ranks, threads},
        stepping::runge_kutta::Stage,
    },
    solver::{StepError, shared::tracers::Tracers},
};

/// The unknowns are the vorticity in the interior, the circulations and any buoyancy. [`Model::solve`] finds the rest.
#[derive(Clone, Default)]
pub(super) struct Flow {
    pub vorticity: Vec<f64>,
    /// The circulation round each boundary whose stream function is not prescribed.
    pub circulations: Vec<f64>,
    pub stream: Vec<f64>,
    pub velocity: [Vec<f64>; 2],
    /// This is empty unless the flow carries buoyancy.
    pub buoyancy: Vec<f64>,
}

/// The largest rates in a flow, which limit its time step.
#[derive(Clone, Copy, Default)]
pub(super) struct FastestRates {
    /// The cells that the fluid crosses in unit time.
    pub crossing: f64,
    /// The largest eigenvalue of ∇u. That leaves out plain shear, which is largest at a wall but distorts no vortex.
    pub strain: f64,
}

impl Flow {
    /// A flow that is not solved yet.
    pub fn new(vorticity: Vec<f64>, circulations: Vec<f64>) -> Self {
        let zeros = || vec![0.0; vorticity.len()];
        Self {
            stream: zeros(),
            velocity: from_fn(|_| zeros()),
            vorticity,
            circulations,
            buoyancy: Vec::new(),
        }
    }

    /// The fields that have a time average.
    pub fn fields(&self) -> [&Vec<f64>; 5] {
        let Self { vorticity, circulations, stream, velocity: [u, v], .. } = self;
        [vorticity, circulations, stream, u, v]
    }

    pub fn fields_mut(&mut self) -> [&mut Vec<f64>; 5] {
        let Self { vorticity, circulations, stream, velocity: [u, v], .. } = self;
        [vorticity, circulations, stream, u, v]
    }

    /// Copies another flow without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.fields_mut().into_iter().zip(other.fields()).for_each(|(own, other)| own.clone_from(other));
        self.buoyancy.clone_from(&other.buoyancy);
    }

    #[inline]
    pub fn at_node(&self, n: usize) -> DVec2 {
        DVec2::new(self.velocity[0][n], self.velocity[1][n])
    }

    /// The velocity at a point, by bilinear interpolation (Kudela eq 16).
    #[inline]
    pub fn interpolated(&self, nodes: &Nodes, point: DVec2) -> DVec2 {
        let (corners, fractions) = nodes.cell(point);
        let weights = bilinear(fractions);
        (0..4).map(|k| weights[k] * self.at_node(corners[k])).sum()
    }

    /// Takes tracers through a Runge-Kutta stage in this flow.
    pub fn move_tracers(&self, nodes: &Nodes, stage: Stage, tracers: &mut Tracers<2>) {
        tracers.advance(stage, (&Ranks::default(), [0.0; 2]), &|point| {
            self.interpolated(nodes, point.into()).into()
        });
    }

    pub fn check_finite(&self) -> Result<(), StepError> {
        let squares: f64 = self.vorticity.iter().map(|omega| omega * omega).sum();
        if squares.is_finite() { Ok(()) } else { Err(StepError::ChannelNotFinite) }
    }

    /// The largest |ω|.
    pub fn peak_vorticity(&self) -> f64 {
        self.vorticity.iter().fold(0.0, |peak, omega| omega.abs().max(peak))
    }

    pub fn fastest_rates(&self, Geometry { nodes, interior, .. }: &Geometry) -> FastestRates {
        let (len, [u, v], to_cells) = (nodes.size[0], &self.velocity, nodes.spacing.recip());
        let row = |j: usize| {
            let (mut crossing, mut determinant) = (0.0f64, 0.0f64);
            let [below, above] = [-1, 1].map(|step| nodes.sides[1].beside(j, step) * len);
            for (i, n) in (j * len..(j + 1) * len).enumerate().take(len - 1).skip(1) {
                crossing = crossing.max((u[n] * to_cells.x).abs()).max((v[n] * to_cells.y).abs());
                let cross = (u[n + 1] - u[n - 1]) * (v[above + i] - v[below + i])
                    - (v[n + 1] - v[n - 1]) * (u[above + i] - u[below + i]);
                determinant = determinant.max(interior[n] * cross.abs());
            }
            [crossing, 0.5 * (determinant * to_cells.element_product()).sqrt()]
        };
        let [crossing, strain] =
            threads::reduce(0..nodes.size[1], 32, &row, &|a, b| [a[0].max(b[0]), a[1].max(b[1])]);
        FastestRates { crossing, strain }
    }
}

impl Model {
    /// Finds the stream function, the vorticity on the walls and the velocity (Kudela eq 14, 17 and 15).
    pub fn solve(&mut self, Flow { vorticity, circulations, stream, velocity, .. }: &mut Flow) {
        let (Geometry { nodes, interior, boundary, .. }, scratch) = (&self.geometry, &mut self.scratch);
        vorticity.iter_mut().zip(interior).for_each(|(omega, inside)| *omega *= inside);
        let source = &mut self.capacitance.source;
        source.copy_from_slice(vorticity);
        // Thom's formula is the five-point equation at the wall. Woods' is of higher order, so the
        // source gets the correction that makes the interior equation of higher order too.
        for axis in (0..2).filter(|_| self.is_smooth && self.formula == WallFormula::Woods) {
            nodes.apply_stencil(
                axis,
                [vorticity, interior],
                scratch,
                |_, [[before, here, after], inside]| {
                    inside[0] * inside[1] * inside[2] * (1.0 / 12.0) * (before + after - 2.0 * here)
                },
            );
            source
                .iter_mut()
                .zip(&*scratch)
                .for_each(|(source, second_difference)| *source += second_difference);
            for link in boundary.iter().flat_map(|border| &border.links).filter(|link| link.axis == axis) {
                source[link.node] += scratch[link.beyond];
            }
        }
        self.capacitance.solve(&self.geometry, circulations, stream);
        for border in boundary {
            vorticity[border.node] = border.vorticity(self.formula, stream, vorticity, border.distance);
        }
        for (velocity, (axis, sign)) in velocity.iter_mut().zip([(1, 0.5), (0, -0.5)]) {
            // The central difference of (ψ minus a sixth of its second difference) is of fourth order.
            let (factor, sixth) = (sign / nodes.spacing[axis], f64::from(self.is_smooth) / 6.0);
            nodes.apply_stencil(axis, [stream], scratch, |_, [[before, here, after]]| {
                here - sixth * (before + after - 2.0 * here)
            });
            boundary.iter().for_each(|border| {
                scratch[border.node] =
                    stream[border.node] - sixth * border.second_difference(nodes, axis, vorticity)
            });
            nodes.apply_stencil(
                axis,
                [scratch, interior],
                velocity,
                |_, [[before, _, after], [_, inside, _]]| inside * factor * (after - before),
            );
        }
        for border in boundary {
            // A remeshed particle has a whole cell's area, of which half is in the wall.
            let drift =
                border.sheet_velocity(stream, self.viscosity) * if self.is_smooth { 0.5 } else { 1.0 };
            [velocity[0][border.node], velocity[1][border.node]] =
                (border.fluid_velocity(stream) + drift).into();
        }
    }

    /// ν∇²ω, as fluxes between nodes. They are of fourth order, except those to a boundary node, which are of second.
    pub fn diffuse(&mut self, vorticity: &[f64], rates: &mut [f64]) {
        let (Geometry { nodes, interior, .. }, scratch) = (&self.geometry, &mut self.scratch);
        for axis in 0..2 {
            let factor = self.viscosity / nodes.spacing[axis].powi(2);
            nodes.apply_stencil(axis, [vorticity], scratch, |_, [[before, here, after]]| {
                before + after - 2.0 * here
            });
            nodes.apply_stencil(axis, [scratch, interior], rates, |rate, [[before, here, after], inside]| {
                let rate = if axis == 0 { 0.0 } else { rate };
                rate + inside[1]
                    * factor
                    * (here - (inside[0] * (before - here) + inside[2] * (after - here)) * (1.0 / 12.0))
            });
        }
    }

    /// The rate at which diffusion and advection carry circulation along a link, from the fluid to the wall.
    pub fn flux(&self, flow: &Flow, border: &BoundaryNode, link: &Link) -> f64 {
        let nodes = &self.geometry.nodes;
        let carried = [border.node, link.node].map(|n| flow.velocity[link.axis][n] * flow.vorticity[n]);
        let swept = 0.5 * (carried[0] + carried[1]) * link.direction / nodes.spacing[link.axis];
        self.diffusive_flux(flow, border, link) - border.face_fraction * nodes.cell_area() * swept
    }

    fn diffusive_flux(&self, Flow { vorticity, .. }: &Flow, border: &BoundaryNode, link: &Link) -> f64 {
        let area = border.face_fraction * self.geometry.nodes.cell_area();
        area * self.viscosity * link.weight * (vorticity[link.node] - vorticity[border.node])
    }

    /// Whether a node belongs to a body that touches no face.
    pub fn is_in_free_body(&self, node: usize) -> bool {
        let Geometry { interior, boundary_stream, .. } = &self.geometry;
        interior[node] == 0.0 && boundary_stream.groups[node] as usize >= boundary_stream.groups_on_faces
    }

    /// The pressure is single-valued, so the circulation round a boundary changes by just the vorticity that reaches it.
    ///
    /// What remeshed particles carry into a free body is left out, since their step counts it exactly.
    pub fn circulation_rates(&self, flow: &Flow) -> Vec<f64> {
        let mut rates = vec![0.0; flow.circulations.len()];
        for border in &self.geometry.boundary {
            if let Some(index) =
                self.capacitance.circulation_index(&self.geometry.boundary_stream, border.node)
            {
                let is_counted = self.is_smooth && self.is_in_free_body(border.node);
                let flux = if is_counted { Self::diffusive_flux } else { Self::flux };
                rates[index] += border.links.iter().map(|link| flux(self, flow, border, link)).sum::<f64>();
            }
        }
        rates
    }
}
