//! The geometry of a uniform grid, apart from any values on it.

/// The nodes of a uniform grid. A 2-D grid is one node thick along z. Values on it run x fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UniformGrid {
    /// The number of nodes along each axis.
    pub size: [usize; 3],
    /// The position of the first node.
    pub origin: [f64; 3],
    /// The distance between nodes along each axis.
    pub spacing: [f64; 3],
    /// Whether each axis is periodic.
    pub periodic: [bool; 3],
}

impl UniformGrid {
    /// The total number of nodes.
    pub fn node_count(&self) -> usize {
        self.size.iter().product()
    }

    /// The same as a float, since the bounding box of a sparse grid may overflow an integer.
    pub(crate) fn volume(&self) -> f64 {
        self.size.iter().map(|&len| len as f64).product()
    }

    /// The node numbers along y and z of each row along x, in the order of the values.
    pub(crate) fn rows(self) -> impl Iterator<Item = [usize; 2]> {
        (0..self.size[2]).flat_map(move |k| (0..self.size[1]).map(move |j| [j, k]))
    }

    /// The position of a node.
    pub fn position(&self, node: [usize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|a| self.origin[a] + node[a] as f64 * self.spacing[a])
    }
}

/// A grid, or one rank's piece of it, as a solver shows it and a file holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GridLayout {
    pub grid: UniformGrid,
    /// The index in the whole grid of this piece's first node.
    pub offset: [usize; 3],
    /// Whether the values are only as precise as `f32`.
    pub is_single_precision: bool,
}
