//! The limits that walls and bodies put on what a picture shows.

use std::array::from_fn;

/// Two boxes, each given by its lowest and its highest corner, which may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Framing {
    /// A picture shows at least this: the bodies, with a margin.
    pub inner: [[f64; 3]; 2],
    /// A picture shows nothing outside this: the boundaries of the flow.
    pub outer: [[f64; 3]; 2],
}

impl Framing {
    /// Widens and then crops the box that the vorticity alone would ask for.
    pub fn frame<const D: usize>(&self, [min, max]: [[f64; D]; 2]) -> [[f64; D]; 2] {
        [
            from_fn(|a| min[a].min(self.inner[0][a]).max(self.outer[0][a])),
            from_fn(|a| max[a].max(self.inner[1][a]).min(self.outer[1][a])),
        ]
    }
}
