//! The flow that the vorticity on a grid induces at points beyond it. Each node acts as a point vortex.

mod direct;
mod quadtree;

use glam::DVec3;

use self::quadtree::Quadtree;
use super::images::Mirror;
use crate::numerics::{arithmetic::real::Real, grid::Grid};

/// How closely to sum a 2-D flow. A 3-D sum is always good to about 1e-7 of the velocity.
#[derive(Clone, Copy)]
pub(crate) enum Accuracy {
    /// The error is about 1e-11 of the velocity.
    Probe,
    /// The error is about 1e-5 of the velocity, which is enough for tracers and streamlines.
    Picture,
}

/// The sum over the patches of a grid, which has at least one open axis.
pub(crate) struct GridSum<'a, T, const D: usize> {
    patches: Vec<(&'a Grid<D>, &'a [T])>,
    /// In 2-D, the tree of each patch.
    trees: Vec<Quadtree>,
    ground: Option<Mirror>,
}

impl<'a, T: Real, const D: usize> GridSum<'a, T, D> {
    /// Takes each patch with its vorticity, and the height of any ground along the last axis.
    pub fn new(patches: &[(&'a Grid<D>, &'a [T])], ground: Option<f64>) -> Self {
        let mut patches = patches.to_vec();
        patches.retain(|(grid, _)| !grid.shape().contains(&0));
        let planes = patches.iter().filter(|_| D == 2);
        let trees = planes.map(|(grid, vorticity)| Quadtree::new(&grid.as_dimension(), vorticity)).collect();
        Self { patches, trees, ground: ground.map(|height| Mirror::new(D, height)) }
    }

    /// The velocity at a point, including that of all the images.
    pub fn velocity(&self, point: [f64; D], accuracy: Accuracy) -> [f64; D] {
        let velocity = self.flow(point, accuracy).0;
        std::array::from_fn(|c| velocity[c])
    }

    /// The stream function of a 2-D flow at a point, including that of all the images.
    pub fn stream_function(&self, point: [f64; D], accuracy: Accuracy) -> f64 {
        self.flow(point, accuracy).1
    }

    /// The velocity and, in 2-D, the stream function.
    fn flow(&self, point: [f64; D], accuracy: Accuracy) -> (DVec3, f64) {
        let point = DVec3::from(std::array::from_fn(|a| if a < D { point[a] } else { 0.0 }));
        let (velocity, stream) = self.flow_without_ground(point, accuracy);
        let Some(mirror) = self.ground else { return (velocity, stream) };
        // The image induces here the reflection of what the vorticity itself induces at the reflected point.
        let image = self.flow_without_ground(mirror.point(point), accuracy);
        (velocity + mirror.velocity(image.0), stream - image.1)
    }

    fn flow_without_ground(&self, point: DVec3, accuracy: Accuracy) -> (DVec3, f64) {
        let opening = match accuracy {
            Accuracy::Probe => 0.08,
            Accuracy::Picture => 0.5,
        };
        let (mut velocity, mut stream) = (DVec3::ZERO, 0.0);
        for (n, (grid, vorticity)) in self.patches.iter().enumerate() {
            if D == 2 {
                let [u, v, psi] =
                    self.trees[n].evaluate(&grid.as_dimension(), vorticity, [point.x, point.y], opening);
                (velocity, stream) = (velocity + DVec3::new(u, v, 0.0), stream + psi);
            } else {
                velocity += direct::velocity(&grid.as_dimension(), vorticity, point);
            }
        }
        (velocity, stream)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::arithmetic::random::uniform;

    /// A vorticity that depends only on the lattice node, so that patches agree with the whole.
    pub(super) fn random_vorticity<const D: usize>(grid: &Grid<D>) -> Vec<f64> {
        let layout = grid.layout(Grid::<D>::CURL);
        let mut field = vec![0.0; layout.len];
        for node in grid.nodes() {
            let key = (0..D).fold(0, |key, a| 100 * key + grid.axes[a].first as u64 + node[a] as u64);
            for c in 0..Grid::<D>::CURL {
                field[layout.index(node) + c * layout.pitch] = uniform(5, &[key, c as u64]) - 0.3;
            }
        }
        field
    }

    /// Cuts the grid in two along every axis, and compares the velocity at a point beyond it.
    fn assert_patches_match_the_whole<const D: usize>(periodic: [bool; D], tolerance: f64) {
        let whole = Grid::of(std::array::from_fn::<_, D, _>(|a| (13 + 4 * a, 0.1, periodic[a])));
        let corner = |n: usize| Grid {
            axes: std::array::from_fn(|a| whole.axes[a].part(if n >> a & 1 == 0 { 0..5 } else { 5..99 })),
        };
        let velocity = |grids: Vec<Grid<D>>| {
            let fields: Vec<_> = grids.iter().map(random_vorticity).collect();
            let patches: Vec<_> = grids.iter().zip(&fields).map(|(grid, field)| (grid, &field[..])).collect();
            GridSum::new(&patches, None)
                .velocity(std::array::from_fn(|a| [-0.43, 2.1, -0.3][a]), Accuracy::Probe)
        };
        let (one, many) = (velocity(vec![whole]), velocity((0..1 << D).map(corner).collect()));
        assert!(one.iter().any(|u| u.abs() > 0.01));
        assert!((0..D).all(|c| (one[c] - many[c]).abs() < tolerance), "{periodic:?}: {one:?}, {many:?}");
    }

    #[test]
    fn patches_induce_what_the_whole_grid_does() {
        for periodic in [[false, false], [true, false], [false, true]] {
            assert_patches_match_the_whole(periodic, 1e-11);
        }
        assert_patches_match_the_whole([false; 3], 1e-14);
        for periodic in [[true, false, false], [false, false, true], [true, true, false]] {
            assert_patches_match_the_whole(periodic, 1e-7);
        }
    }

    #[test]
    fn the_ground_is_a_streamline() {
        let grid = Grid::of([(20, 0.1, false), (12, 0.1, false)]);
        let field = random_vorticity(&grid);
        let sum = GridSum::new(&[(&grid, &field[..])], Some(-0.5));
        let [u, v] = sum.velocity([0.7, -0.5], Accuracy::Probe);
        assert!(u > 0.01 && v == 0.0);
        let slope = sum.stream_function([0.7, -0.5 + 1e-4], Accuracy::Probe) / 1e-4;
        assert!((slope - u).abs() < 1e-7, "{slope} against {u}");
    }
}
