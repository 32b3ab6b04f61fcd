//! The geometry of a uniform grid, apart from any values on it.

use serde::{Deserialize, Serialize};

/// The nodes of a uniform grid. A 2-D grid is one node thick along z. Values on it run x fastest.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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

    /// The position of a node.
    pub fn position(&self, node: [usize; 3]) -> [f64; 3] {
        [0, 1, 2].map(|a| self.origin[a] + node[a] as f64 * self.spacing[a])
    }
}
