//! The fields of a channel, and the differences that join them.

use std::array::from_fn;

use glam::DVec2;
use rayon::prelude::*;

use super::{
    Model,
    geometry::Geometry,
    nodes::{Nodes, bilinear},
    rim::{Link, Rim},
};
use crate::case::spec::WallFormula;

/// All else follows from the interior's vorticity and the circulations.
#[derive(Clone, Default)]
pub(super) struct Flow {
    pub vorticity: Vec<f64>,
    /// Round each boundary whose stream function is free.
    pub circulations: Vec<f64>,
    pub stream: Vec<f64>,
    pub velocity: [Vec<f64>; 2],
}

impl Flow {
    /// It is yet to be solved.
    pub fn new(vorticity: Vec<f64>, circulations: Vec<f64>) -> Self {
        let zeros = || vec![0.0; vorticity.len()];
        Self { stream: zeros(), velocity: from_fn(|_| zeros()), vorticity, circulations }
    }

    pub fn fields(&self) -> [&Vec<f64>; 5] {
        let Self { vorticity, circulations, stream, velocity: [u, v] } = self;
        [vorticity, circulations, stream, u, v]
    }

    pub fn fields_mut(&mut self) -> [&mut Vec<f64>; 5] {
        let Self { vorticity, circulations, stream, velocity: [u, v] } = self;
        [vorticity, circulations, stream, u, v]
    }

    /// Without allocating.
    pub fn copy(&mut self, other: &Self) {
        self.fields_mut().into_iter().zip(other.fields()).for_each(|(own, other)| own.clone_from(other));
    }

    #[inline]
    pub fn at_node(&self, n: usize) -> DVec2 {
        DVec2::new(self.velocity[0][n], self.velocity[1][n])
    }

    /// Kudela eq 16.
    #[inline]
    pub fn interpolated(&self, nodes: &Nodes, point: DVec2) -> DVec2 {
        let (corners, fractions) = nodes.cell(point);
        let weights = bilinear(fractions);
        (0..4).map(|k| weights[k] * self.at_node(corners[k])).sum()
    }

    /// The most cells that the fluid crosses in unit time, and the largest eigenvalue of ∇u.
    ///
    /// That leaves out plain shear, which is largest at a wall but turns nothing.
    pub fn speeds(&self, Geometry { nodes, interior, .. }: &Geometry) -> [f64; 2] {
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
        (0..nodes.size[1])
            .into_par_iter()
            .with_min_len(32)
            .map(row)
            .reduce(|| [0.0; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])])
    }
}

impl Model {
    /// Kudela eq 14, 15 and 17: the stream function, the velocity, and the vorticity on the walls.
    pub fn solve(&mut self, Flow { vorticity, circulations, stream, velocity }: &mut Flow) {
        let (Geometry { nodes, interior, rims, .. }, bends) = (&self.geometry, &mut self.bends);
        vorticity.iter_mut().zip(interior).for_each(|(omega, inside)| *omega *= inside);
        let source = &mut self.capacitance.source;
        source.copy_from_slice(vorticity);
        // Thom's formula is the five-point equation at the wall. Woods' is of higher order, and needs one that is too.
        for axis in (0..2).filter(|_| self.is_smooth && self.formula == WallFormula::Woods) {
            nodes.along(axis, [vorticity, interior], bends, |_, [[before, here, after], inside]| {
                inside[0] * inside[1] * inside[2] * (1.0 / 12.0) * (before + after - 2.0 * here)
            });
            source.iter_mut().zip(&*bends).for_each(|(source, bend)| *source += bend);
            for link in rims.iter().flat_map(|rim| &rim.links).filter(|link| link.axis == axis) {
                source[link.node] += bends[link.beyond];
            }
        }
        self.capacitance.solve(&self.geometry, circulations, stream);
        for rim in rims {
            vorticity[rim.node] = rim.vorticity(self.formula, stream, vorticity, rim.distance);
        }
        for (velocity, (axis, sign)) in velocity.iter_mut().zip([(1, 0.5), (0, -0.5)]) {
            // The difference of ψ less a sixth of its second difference is of fourth order.
            let (factor, sixth) = (sign / nodes.spacing[axis], f64::from(self.is_smooth) / 6.0);
            nodes.along(axis, [stream], bends, |_, [[before, here, after]]| {
                here - sixth * (before + after - 2.0 * here)
            });
            rims.iter().for_each(|rim| {
                bends[rim.node] = stream[rim.node] - sixth * rim.bend(nodes, axis, vorticity)
            });
            nodes.along(axis, [bends, interior], velocity, |_, [[before, _, after], [_, inside, _]]| {
                inside * factor * (after - before)
            });
        }
        for rim in rims {
            // A remeshed particle has a whole cell's area, of which half is in the wall.
            let drift = rim.drift(stream, self.viscosity) * if self.is_smooth { 0.5 } else { 1.0 };
            [velocity[0][rim.node], velocity[1][rim.node]] = (rim.flow(stream) + drift).into();
        }
    }

    /// ν∇²ω, as fluxes between nodes: of fourth order, but of second to a rim.
    pub fn diffuse(&mut self, vorticity: &[f64], rates: &mut [f64]) {
        let (Geometry { nodes, interior, .. }, bends) = (&self.geometry, &mut self.bends);
        for axis in 0..2 {
            let factor = self.viscosity / nodes.spacing[axis].powi(2);
            nodes.along(axis, [vorticity], bends, |_, [[before, here, after]]| before + after - 2.0 * here);
            nodes.along(axis, [bends, interior], rates, |rate, [[before, here, after], inside]| {
                let rate = if axis == 0 { 0.0 } else { rate };
                rate + inside[1]
                    * factor
                    * (here - (inside[0] * (before - here) + inside[2] * (after - here)) * (1.0 / 12.0))
            });
        }
    }

    /// The circulation that a link carries from the fluid to a wall in unit time.
    pub fn flux(&self, flow: &Flow, rim: &Rim, link: &Link) -> f64 {
        let nodes = &self.geometry.nodes;
        let carried = [rim.node, link.node].map(|n| flow.velocity[link.axis][n] * flow.vorticity[n]);
        let swept = 0.5 * (carried[0] + carried[1]) * link.direction / nodes.spacing[link.axis];
        self.diffusive_flux(flow, rim, link) - rim.share * nodes.cell_area() * swept
    }

    fn diffusive_flux(&self, Flow { vorticity, .. }: &Flow, rim: &Rim, link: &Link) -> f64 {
        let area = rim.share * self.geometry.nodes.cell_area();
        area * self.viscosity * link.weight * (vorticity[link.node] - vorticity[rim.node])
    }

    /// Whether a node belongs to a body that touches no face.
    pub fn is_in_free_body(&self, node: usize) -> bool {
        let Geometry { interior, levels, .. } = &self.geometry;
        interior[node] == 0.0 && levels.groups[node] as usize >= levels.anchored
    }

    /// The pressure is single-valued, so the circulation round a boundary changes by just the vorticity that reaches it.
    ///
    /// What remeshed particles carry into a free body is left out, since their step counts it exactly.
    pub fn circulation_rates(&self, flow: &Flow) -> Vec<f64> {
        let mut rates = vec![0.0; flow.circulations.len()];
        for rim in &self.geometry.rims {
            if let Some(slot) = self.capacitance.slot(&self.geometry.levels, rim.node) {
                let is_counted = self.is_smooth && self.is_in_free_body(rim.node);
                let flux = if is_counted { Self::diffusive_flux } else { Self::flux };
                rates[slot] += rim.links.iter().map(|link| flux(self, flow, rim, link)).sum::<f64>();
            }
        }
        rates
    }
}
