//! The nodes of a rectangle, and their neighbours. A field has a value for each node, row by row.

use std::array::from_fn;

use glam::DVec2;

use crate::{
    case::spec::{Boundary, Face, Spec},
    numerics::{
        parallel::threads,
        poisson::rectangle::{End, Side},
    },
};

/// The fewest nodes that are worth giving to a thread.
const NODES_PER_TASK: usize = 1 << 14;

#[derive(Clone)]
pub(super) struct Nodes {
    pub sides: [Side; 2],
    pub origin: DVec2,
    pub spacing: DVec2,
    pub size: [usize; 2],
    pub faces: Vec<Face>,
}

impl Nodes {
    /// Each of the `spans` must be a whole number of cells.
    pub fn new(spec: &Spec, spans: [[f64; 2]; 2], spacing: [f64; 2]) -> Self {
        let faces: Vec<_> = spec.domain.faces().collect();
        let end = |axis: usize, high: bool| match faces
            .iter()
            .find(|face| (face.axis, face.high) == (axis, high))
        {
            None => End::Periodic,
            Some(face) if face.kind == Boundary::Outflow => End::Free,
            Some(_) => End::Fixed,
        };
        let sides = [0, 1].map(|a| Side {
            cells: ((spans[a][1] - spans[a][0]) / spacing[a]).round() as usize,
            spacing: spacing[a],
            ends: [false, true].map(|high| end(a, high)),
        });
        Self {
            sides,
            origin: spans.map(|[min, _]| min).into(),
            spacing: spacing.into(),
            size: sides.map(|side| side.nodes()),
            faces,
        }
    }

    pub fn count(&self) -> usize {
        self.size[0] * self.size[1]
    }

    pub fn cell_area(&self) -> f64 {
        self.spacing.element_product()
    }

    pub fn extent(&self) -> DVec2 {
        self.sides.map(|side| side.cells as f64 * side.spacing).into()
    }

    pub fn index(&self, [i, j]: [usize; 2]) -> usize {
        j * self.size[0] + i
    }

    pub fn indices(&self, n: usize) -> [usize; 2] {
        [n % self.size[0], n / self.size[0]]
    }

    pub fn position(&self, n: usize) -> DVec2 {
        self.origin + DVec2::from(self.indices(n).map(|i| i as f64)) * self.spacing
    }

    /// The node that is a number of `steps` along an axis. It wraps round a period, and is mirrored in any other end.
    pub fn shifted(&self, n: usize, axis: usize, steps: isize) -> usize {
        let mut place = self.indices(n);
        place[axis] = self.sides[axis].beside(place[axis], steps);
        self.index(place)
    }

    /// The four neighbours of a node, each with its axis and its direction.
    pub fn neighbours(&self, n: usize) -> [(usize, usize, f64); 4] {
        [(0, -1), (0, 1), (1, -1), (1, 1)]
            .map(|(axis, step)| (self.shifted(n, axis, step), axis, step as f64))
    }

    pub fn is_on(&self, face: &Face, n: usize) -> bool {
        self.indices(n)[face.axis] == if face.high { self.sides[face.axis].cells } else { 0 }
    }

    /// A face on which the stream function is given, if the node is on one.
    pub fn fixed_face(&self, n: usize) -> Option<&Face> {
        self.faces.iter().find(|face| face.kind != Boundary::Outflow && self.is_on(face, n))
    }

    /// The nodes of a face, in the order of their indices.
    pub fn on_face(&self, face: &Face) -> Vec<usize> {
        let across = if face.high { self.sides[face.axis].cells } else { 0 };
        (0..self.size[1 - face.axis])
            .map(|k| self.index(from_fn(|a| if a == face.axis { across } else { k })))
            .collect()
    }

    /// The fraction of the cell round a node that lies in the rectangle.
    pub fn cell_fraction(&self, n: usize) -> f64 {
        self.faces.iter().filter(|face| self.is_on(face, n)).map(|_| 0.5).product()
    }

    /// Moves a point into the period along each periodic axis.
    #[inline]
    pub fn wrap(&self, mut point: DVec2) -> DVec2 {
        for a in (0..2).filter(|&a| self.sides[a].is_periodic()) {
            point[a] = self.origin[a] + (point[a] - self.origin[a]).rem_euclid(self.extent()[a]);
        }
        point
    }

    /// The vector from a point to the nearest image of another.
    pub fn offset(&self, from: DVec2, to: DVec2) -> DVec2 {
        let middle = self.origin + 0.5 * self.extent();
        self.wrap(middle + to - from) - middle
    }

    /// The lowest corner of the cell that is nearest to a point, and the point's position in that cell from 0 to 1.
    #[inline]
    pub fn locate(&self, point: DVec2) -> ([usize; 2], DVec2) {
        let cells = (self.wrap(point) - self.origin) / self.spacing;
        let [i, j] = [
            (cells.x as i32).clamp(0, self.sides[0].cells as i32 - 1),
            (cells.y as i32).clamp(0, self.sides[1].cells as i32 - 1),
        ];
        ([i as usize, j as usize], (cells - DVec2::new(i.into(), j.into())).clamp(DVec2::ZERO, DVec2::ONE))
    }

    /// The nodes at the corners of a cell, x fastest.
    #[inline]
    pub fn corners(&self, [i, j]: [usize; 2]) -> [usize; 4] {
        let (right, up) =
            (if i + 1 < self.size[0] { i + 1 } else { 0 }, if j + 1 < self.size[1] { j + 1 } else { 0 });
        [self.index([i, j]), self.index([right, j]), self.index([i, up]), self.index([right, up])]
    }

    /// The corners of the cell that is nearest to a point, and the point's position in that cell.
    #[inline]
    pub fn cell(&self, point: DVec2) -> ([usize; 4], DVec2) {
        let (place, fractions) = self.locate(point);
        (self.corners(place), fractions)
    }

    /// Updates each value of `out` by a three-point stencil along an axis. `update` takes the old value, and the
    /// values of each field before, at and after the node.
    pub fn apply_stencil<const N: usize>(
        &self,
        axis: usize,
        fields: [&[f64]; N],
        out: &mut [f64],
        update: impl Fn(f64, [[f64; 3]; N]) -> f64 + Sync,
    ) {
        let (len, side) = (self.size[0], self.sides[axis]);
        threads::for_each_chunk(out, len, NODES_PER_TASK.div_ceil(len), &|j, out| {
            let run = |out: &mut [f64], starts: [usize; 3]| {
                let lines: [[&[f64]; 3]; N] = from_fn(|f| from_fn(|k| &fields[f][starts[k]..][..out.len()]));
                for i in 0..out.len() {
                    out[i] = update(out[i], from_fn(|f| from_fn(|k| lines[f][k][i])));
                }
            };
            if axis == 1 {
                return run(out, [-1, 0, 1].map(|step| side.beside(j, step) * len));
            }
            for span in [0..1, 1..len - 1, len - 1..len] {
                let starts = [-1, 0, 1].map(|step| j * len + side.beside(span.start, step));
                run(&mut out[span], starts);
            }
        });
    }
}

/// Kudela eq 10: the weights of a cell's corners.
#[inline]
pub(super) fn bilinear(DVec2 { x, y }: DVec2) -> [f64; 4] {
    [(1.0 - x) * (1.0 - y), x * (1.0 - y), (1.0 - x) * y, x * y]
}
