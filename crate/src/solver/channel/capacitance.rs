//! Kudela eq 14 round obstacles, by the capacitance matrix (Buzbee, Dorr, George and Golub 1971).
//!
//! The fast solver sees the whole rectangle. Each rim node of a body adds a source of unknown strength, which is
//! Thom's vorticity there. Each boundary that the inflow does not tie down adds its constant, and the condition on
//! the circulation round it. One solve finds how far these conditions are missed, and a second meets them.

use ndarray::{Array2, ArrayView2, ArrayViewMut2};

use super::{geometry::Geometry, levels::Levels, rim::Rim};
use crate::numerics::{linear::dense::Lu, poisson::rectangle::Rectangle};

pub(super) struct Capacitance {
    rectangle: Rectangle,
    /// The nodes at which ψ is given.
    fixed: Vec<usize>,
    /// The bodies' rims, each with the sources that a unit of its vorticity makes.
    patterns: Vec<(usize, Vec<(usize, f64)>)>,
    /// For each group, the number of its circulation, if it has one.
    pub slots: Vec<Option<usize>>,
    matrix: Option<Lu>,
    /// -∇²ψ in the interior, and 0 elsewhere, for the next solve.
    pub source: Vec<f64>,
}

impl Capacitance {
    /// The rows of the matrix. Each takes a Poisson solve to set up.
    pub const MAX_UNKNOWNS: usize = 6000;

    pub fn unknowns(geometry: &Geometry) -> usize {
        geometry.rims.iter().filter(|rim| !rim.is_fixed).count()
            + geometry.levels.constants.iter().filter(|constant| constant.is_none()).count()
    }

    /// Unless the matrix is singular.
    pub fn new(geometry: &Geometry) -> Option<Self> {
        let Geometry { nodes, rims, levels, .. } = geometry;
        let mut free = 0..;
        let mut solver = Self {
            rectangle: Rectangle::new(nodes.sides),
            fixed: (0..nodes.count()).filter(|&n| nodes.fixed_face(n).is_some()).collect(),
            patterns: rims
                .iter()
                .enumerate()
                .filter(|(_, rim)| !rim.is_fixed)
                .map(|(n, rim)| (n, pattern(geometry, rim)))
                .collect(),
            slots: levels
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
            solver.invert(geometry, &unit, 0.0, &mut stream);
            column.assign(&ndarray::Array1::from(solver.conditions(geometry, &unit, 0.0, &stream)));
        }
        solver.matrix = if len > 0 { Some(Lu::new(matrix)?) } else { None };
        Some(solver)
    }

    pub fn circulations(&self) -> usize {
        self.slots.iter().flatten().count()
    }

    pub fn slot(&self, levels: &Levels, node: usize) -> Option<usize> {
        self.slots[levels.groups[node] as usize]
    }

    pub fn solve(&mut self, geometry: &Geometry, circulations: &[f64], stream: &mut [f64]) {
        let zeros = vec![0.0; self.patterns.len() + circulations.len()];
        self.invert(geometry, &zeros, 1.0, stream);
        let Some(matrix) = &self.matrix else { return };
        let targets = zeros[..self.patterns.len()].iter().chain(circulations);
        let mut unknowns: Vec<_> = targets
            .zip(self.conditions(geometry, &zeros, 1.0, stream))
            .map(|(target, value)| target - value)
            .collect();
        matrix.solve(&mut unknowns);
        self.invert(geometry, &unknowns, 1.0, stream);
    }

    /// ψ on the wall at a node. What the case itself sets is weighed by `given`.
    fn level(&self, levels: &Levels, unknowns: &[f64], given: f64, node: usize) -> f64 {
        let own = self.slot(levels, node).map_or(0.0, |slot| unknowns[self.patterns.len() + slot]);
        own + given * (levels.offsets[node] + levels.constants[levels.groups[node] as usize].unwrap_or(0.0))
    }

    /// Adds the rims' sources to those there are, and solves.
    fn invert(&mut self, geometry: &Geometry, unknowns: &[f64], given: f64, stream: &mut [f64]) {
        for ((_, pattern), strength) in self.patterns.iter().zip(unknowns) {
            pattern.iter().for_each(|&(node, weight)| self.source[node] += weight * strength);
        }
        self.fixed
            .iter()
            .for_each(|&node| stream[node] = self.level(&geometry.levels, unknowns, given, node));
        let shape = (geometry.nodes.size[1], geometry.nodes.size[0]);
        let views = ArrayView2::from_shape(shape, &self.source)
            .and_then(|source| Ok((source, ArrayViewMut2::from_shape(shape, stream)?)));
        let (source, stream) = views.expect("a field has a value for each node");
        self.rectangle.solve(source, stream);
    }

    /// ψ + ½ω d² - ψ_wall at each rim of a body, and then the circulations.
    fn conditions(
        &self,
        Geometry { nodes, rims, levels, .. }: &Geometry,
        unknowns: &[f64],
        given: f64,
        stream: &[f64],
    ) -> Vec<f64> {
        let at_rim = |((n, _), strength): (&(usize, _), &f64)| {
            let Rim { node, distance, .. } = rims[*n];
            stream[node] + 0.5 * distance * distance * strength - self.level(levels, unknowns, given, node)
        };
        let mut values: Vec<_> = self.patterns.iter().zip(unknowns).map(at_rim).collect();
        values.resize(unknowns.len(), 0.0);
        for rim in rims {
            if let Some(slot) = self.slot(levels, rim.node) {
                values[self.patterns.len() + slot] +=
                    rim.links.iter().map(|link| rim.circulation(nodes, link, stream)).sum::<f64>();
            }
        }
        values
    }
}

/// -∇² of a stream function that is -½d² near a rim node, and 0 in the body.
fn pattern(Geometry { nodes, interior, .. }: &Geometry, rim: &Rim) -> Vec<(usize, f64)> {
    let mut pattern = vec![(rim.node, rim.stiffness)];
    for (other, axis, _) in
        nodes.neighbours(rim.node).into_iter().filter(|&(other, ..)| interior[other] == 0.0)
    {
        let weight = 0.5 * (rim.distance / nodes.spacing[axis]).powi(2);
        pattern[0].1 -= weight;
        pattern.push((other, weight * rim.share / nodes.share(other)));
    }
    pattern
}
