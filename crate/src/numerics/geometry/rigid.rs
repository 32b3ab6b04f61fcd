//! The kinematics and the inertia of rigid bodies.

use std::ops::{Add, AddAssign, Mul, Sub};

use glam::{DMat3, DQuat, DVec3};

use super::solid::Solid;

/// A linear and an angular vector that belong together: a displacement and a rotation vector, a velocity and a spin, or a
/// force and a moment. In a plane the angular part lies along z.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spatial {
    pub linear: DVec3,
    pub angular: DVec3,
}

impl Spatial {
    pub const ZERO: Self = Self::new(DVec3::ZERO, DVec3::ZERO);

    pub const fn new(linear: DVec3, angular: DVec3) -> Self {
        Self { linear, angular }
    }

    /// A force that acts at an `arm`, with its moment.
    pub fn of_force(force: DVec3, arm: DVec3) -> Self {
        Self::new(force, arm.cross(force))
    }

    /// The velocity of the point at an `arm`, if this is a velocity and a spin.
    pub fn at(self, arm: DVec3) -> DVec3 {
        self.linear + self.angular.cross(arm)
    }

    /// A bound on the speed of the points within a `radius`.
    pub fn speed_within(self, radius: f64) -> f64 {
        self.linear.length() + radius * self.angular.length()
    }

    pub fn dot(self, other: Self) -> f64 {
        self.linear.dot(other.linear) + self.angular.dot(other.angular)
    }

    /// The product component by component.
    pub fn scaled(self, factors: Self) -> Self {
        Self::new(self.linear * factors.linear, self.angular * factors.angular)
    }

    pub fn rotated(self, rotation: &DMat3) -> Self {
        Self::new(*rotation * self.linear, *rotation * self.angular)
    }

    pub fn to_array(self) -> [f64; 6] {
        std::array::from_fn(|n| if n < 3 { self.linear[n] } else { self.angular[n - 3] })
    }

    pub fn from_array([x, y, z, a, b, c]: [f64; 6]) -> Self {
        Self::new(DVec3::new(x, y, z), DVec3::new(a, b, c))
    }
}

impl Add for Spatial {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.linear + other.linear, self.angular + other.angular)
    }
}

impl AddAssign for Spatial {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Spatial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Spatial {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.linear * factor, self.angular * factor)
    }
}

/// Where a body is: the place of its pivot, and its rotation about that.
#[derive(Clone, Copy)]
pub(crate) struct Pose {
    pub pivot: DVec3,
    pub rotation: DMat3,
}

impl Pose {
    /// The pose of a body that is defined with this `pivot`, after a `displacement`.
    pub fn new(pivot: DVec3, displacement: Spatial) -> Self {
        let rotation = DMat3::from_quat(DQuat::from_scaled_axis(displacement.angular));
        Self { pivot: pivot + displacement.linear, rotation }
    }

    /// The place of the point that is defined at an `arm` from the pivot.
    pub fn place(&self, arm: DVec3) -> DVec3 {
        self.pivot + self.rotation * arm
    }

    /// The inverse of [`Self::place`].
    pub fn arm(&self, place: DVec3) -> DVec3 {
        self.rotation.transpose() * (place - self.pivot)
    }
}

/// A mass, its centre, and its inertia tensor about that centre.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inertia {
    pub mass: f64,
    pub centre: DVec3,
    pub tensor: DMat3,
}

impl Inertia {
    /// That of a solid of unit density, as a sum over the cones from one point to its facets.
    pub fn of(solid: &Solid) -> Self {
        let apex = solid.bounds[0].midpoint(solid.bounds[1]);
        let outer = |v: DVec3| DMat3::from_cols(v * v.x, v * v.y, v * v.z);
        let (mut volume, mut first, mut second) = (0.0, DVec3::ZERO, DMat3::ZERO);
        for facet in solid.facets.iter().map(|facet| facet.map(|corner| corner - apex)) {
            let (corners, sum) = (facet.corners(), facet.corners().iter().sum::<DVec3>());
            let (count, cone) = (corners.len() as f64, facet.centre().dot(facet.vector_area()));
            let squares = corners.iter().fold(outer(sum), |squares, &corner| squares + outer(corner));
            volume += cone / count;
            first += cone / (count * (count + 1.0)) * sum;
            second += squares * (cone / (count * (count + 1.0) * (count + 2.0)));
        }
        let centre = first / volume;
        second -= outer(centre) * volume;
        let trace = second.x_axis.x + second.y_axis.y + second.z_axis.z;
        let whole = Self { mass: volume, centre: apex + centre, tensor: DMat3::IDENTITY * trace - second };
        whole.with_mass(solid.union_volume())
    }

    /// The same at another uniform density.
    pub fn with_mass(self, mass: f64) -> Self {
        Self { mass, tensor: self.tensor * (mass / self.mass), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::solid::{
        mesh,
        shapes::{cube, polygon},
    };

    #[test]
    fn a_triangle_and_a_box_have_their_known_inertia() {
        let triangle = Inertia::of(&polygon(&[[1.0, 1.0], [4.0, 1.0], [1.0, 7.0]]).unwrap());
        assert!((triangle.mass - 9.0).abs() + triangle.centre.distance(DVec3::new(2.0, 3.0, 0.0)) < 1e-12);
        assert!((triangle.tensor.z_axis.z - 9.0 * (9.0 + 36.0) / 18.0).abs() < 1e-12);

        let brick =
            Inertia::of(&mesh(cube(1)).unwrap().moved(|corner| corner * DVec3::new(1.0, 2.0, 3.0) + 5.0));
        let expected = DMat3::from_diagonal(48.0 / 3.0 * DVec3::new(13.0, 10.0, 5.0));
        assert!(brick.tensor.abs_diff_eq(expected, 1e-9) && brick.centre.distance(DVec3::splat(5.0)) < 1e-12);
    }
}
