//! The Poisson equation (Kudela eq 14) round obstacles, by a capacitance matrix (Buzbee, Dorr, George and Golub 1971).
//!
//! The fast solver sees the whole rectangle. Each boundary node of a body adds a source of unknown strength,
//! which is Thom's vorticity there. Each boundary whose ψ the inflow does not fix adds that ψ as an unknown, and its
//! circulation as a condition. One solve finds the residuals of these conditions, and a second satisfies them.

use ndarray::{Array2, ArrayView2, ArrayViewMut2};

use super::{boundary::BoundaryNode, boundary_stream::BoundaryStream, geometry::Geometry};
use crate::numerics::{linear::dense::Lu, poisson::rectangle::Rectangle};

pub(super) struct Capacitance {
    rectangle: Rectangle,
    /// The nodes at which ψ is given.
    fixed: Vec<usize>,
    /// The index of each boundary node of a body, with the sources that a unit of vorticity there makes.
    source_stencils: Vec<(usize, Vec<(usize, f64)>)>,
    /// For each group of boundary nodes, the index of its circulation if its ψ is unknown.
    pub circulation_indices: Vec<Option<usize>>,
    matrix: Option<Lu>,
    /// -∇²ψ in the interior, and 0 elsewhere, for the next solve.
    pub source: Vec<f64>,
}

impl Capacitance {
    /// The most rows that the matrix may have. Each takes a Poisson solve to set up.
    pub const MAX_UNKNOWNS: usize = 6000;

    pub fn unknowns(geometry: &Geometry) -> usize {
        geometry.boundary.iter().filter(|border| !border.is_on_face).count()
            + geometry.boundary_stream.constants.iter().filter(|constant| constant.is_none()).count()
    }

    /// Returns `None` if the matrix is singular.
    pub fn new(geometry: &Geometry) -> Option<Self> {
        let Geometry { nodes, boundary, boundary_stream, .. } = geometry;
        let mut free = 0..;
        let mut solver = Self {
            rectangle: Rectangle::new(nodes.sides),
            fixed: (0..nodes.count()).filter(|&n| nodes.fixed_face(n).is_some()).collect(),
            source_stencils: boundary
                .iter()
                .enumerate()
                .filter(|(_, border)| !border.is_on_face)
                .map(|(n, border)| (n, source_stencil(geometry, border)))
                .collect(),
            circulation_indices: boundary_stream
                .constants
                .iter()
                .map(|constant| if constant.is_none() { free.next() } else { None })
                .collect(),
            matrix: None,
            source: vec![0.0; nodes.count()],
        };
        let (len, mut stream) = (Self::unknowns(geometry), vec![0.0; nodes.count()]);
        let mut matrix = Array2::zeros((len, len));
        for (k, mut column) in matrix.columns_mut().into_iter().enumerate() {
            let unit: Vec<_> = (0..len).map(|n| f64::from(n == k)).collect();
            solver.source.fill(0.0);
            solver.solve_rectangle(geometry, &unit, 0.0, &mut stream);
            column.assign(&ndarray::Array1::from(solver.conditions(geometry, &unit, 0.0, &stream)));
        }
        solver.matrix = if len > 0 { Some(Lu::new(matrix)?) } else { None };
        Some(solver)
    }

    pub fn circulations(&self) -> usize {
        self.circulation_indices.iter().flatten().count()
    }

    /// The index of the circulation round the boundary that a node belongs to.
    pub fn circulation_index(&self, boundary_stream: &BoundaryStream, node: usize) -> Option<usize> {
        self.circulation_indices[boundary_stream.groups[node] as usize]
    }

    /// Finds the `stream` function of [`Self::source`], with these `circulations` round the free boundaries.
    pub fn solve(&mut self, geometry: &Geometry, circulations: &[f64], stream: &mut [f64]) {
        let zeros = vec![0.0; self.source_stencils.len() + circulations.len()];
        self.solve_rectangle(geometry, &zeros, 1.0, stream);
        let Some(matrix) = &self.matrix else { return };
        let targets = zeros[..self.source_stencils.len()].iter().chain(circulations);
        let mut unknowns: Vec<_> = targets
            .zip(self.conditions(geometry, &zeros, 1.0, stream))
            .map(|(target, value)| target - value)
            .collect();
        matrix.solve(&mut unknowns);
        self.solve_rectangle(geometry, &unknowns, 1.0, stream);
    }

    /// ψ on the wall at a node. The values that the case prescribes are multiplied by `given`, which is 0 or 1.
    fn wall_stream(
        &self,
        boundary_stream: &BoundaryStream,
        unknowns: &[f64],
        given: f64,
        node: usize,
    ) -> f64 {
        let own = self
            .circulation_index(boundary_stream, node)
            .map_or(0.0, |index| unknowns[self.source_stencils.len() + index]);
        own + given
            * (boundary_stream.offsets[node]
                + boundary_stream.constants[boundary_stream.groups[node] as usize].unwrap_or(0.0))
    }

    /// Adds the sources of the boundary nodes to [`Self::source`], and solves on the rectangle.
    fn solve_rectangle(&mut self, geometry: &Geometry, unknowns: &[f64], given: f64, stream: &mut [f64]) {
        for ((_, stencil), strength) in self.source_stencils.iter().zip(unknowns) {
            stencil.iter().for_each(|&(node, weight)| self.source[node] += weight * strength);
        }
        self.fixed.iter().for_each(|&node| {
            stream[node] = self.wall_stream(&geometry.boundary_stream, unknowns, given, node)
        });
        let shape = (geometry.nodes.size[1], geometry.nodes.size[0]);
        let views = ArrayView2::from_shape(shape, &self.source)
            .and_then(|source| Ok((source, ArrayViewMut2::from_shape(shape, stream)?)));
        let (source, stream) = views.expect("a field has a value for each node");
        self.rectangle.solve(source, stream);
    }

    /// ψ + ½ω d² - ψ_wall at each boundary node of a body, and then the circulations.
    fn conditions(
        &self,
        Geometry { nodes, boundary, boundary_stream, .. }: &Geometry,
        unknowns: &[f64],
        given: f64,
        stream: &[f64],
    ) -> Vec<f64> {
        let residual = |((n, _), strength): (&(usize, _), &f64)| {
            let BoundaryNode { node, distance, .. } = boundary[*n];
            stream[node] + 0.5 * distance * distance * strength
                - self.wall_stream(boundary_stream, unknowns, given, node)
        };
        let mut values: Vec<_> = self.source_stencils.iter().zip(unknowns).map(residual).collect();
        values.resize(unknowns.len(), 0.0);
        for border in boundary {
            if let Some(index) = self.circulation_index(boundary_stream, border.node) {
                values[self.source_stencils.len() + index] +=
                    border.links.iter().map(|link| border.circulation(nodes, link, stream)).sum::<f64>();
            }
        }
        values
    }
}

/// -∇² of a stream function that is -½d² near a boundary node, and 0 in the body.
fn source_stencil(Geometry { nodes, interior, .. }: &Geometry, border: &BoundaryNode) -> Vec<(usize, f64)> {
    let mut stencil = vec![(border.node, border.thom_denominator)];
    for (other, axis, _) in
        nodes.neighbours(border.node).into_iter().filter(|&(other, ..)| interior[other] == 0.0)
    {
        let weight = 0.5 * (border.distance / nodes.spacing[axis]).powi(2);
        stencil[0].1 -= weight;
        stencil.push((other, weight * border.face_fraction / nodes.cell_fraction(other)));
    }
    stencil
}
