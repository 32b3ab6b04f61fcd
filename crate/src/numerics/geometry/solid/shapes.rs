//! Solids from outlines and formulas.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use super::{Facet, Solid};
use crate::numerics::arithmetic::ordering::sort_by_value;

/// Why some points or triangles do not bound a solid, and where.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Flaw {
    /// The surface encloses no volume.
    Empty,
    /// The outline crosses itself.
    Crossing(DVec2),
    /// The surface is not closed.
    Hole(DVec3),
    /// Neighbouring triangles are wound opposite ways.
    Twisted(DVec3),
    /// A part of the surface is inside out.
    InsideOut(DVec3),
}

/// A 2-D solid from its corners, in either direction. Repeated corners are left out.
pub(crate) fn polygon(points: &[[f64; 2]]) -> Result<Solid, Flaw> {
    let mut points: Vec<_> = points.iter().map(|&point| DVec2::from(point)).collect();
    points.dedup();
    // The two sides of a cusp may share their last points.
    while points.len() > 3 && points[0] == points[points.len() - 1] {
        points.pop();
        if points[1] == points[points.len() - 1] {
            points.remove(0);
        }
    }
    let solid = |points: &[DVec2]| {
        Solid::new(
            (0..points.len())
                .map(|n| Facet::Segment([n, n + 1].map(|n| points[n % points.len()].extend(0.0)))),
        )
    };
    if let Some(point) = crossing(&points) {
        return Err(Flaw::Crossing(point));
    }
    if solid(&points).volume() < 0.0 {
        points.reverse();
    }
    Some(solid(&points)).filter(has_volume).ok_or(Flaw::Empty)
}

pub(super) fn has_volume(solid: &Solid) -> bool {
    solid.thickness() > 1e-9 * solid.size().max(0.0)
}

/// A point where two edges meet that are not neighbours.
fn crossing(points: &[DVec2]) -> Option<DVec2> {
    let len = points.len();
    let edge = |n: usize| (points[n], points[(n + 1) % len]);
    let left = |n: usize| edge(n).0.x.min(edge(n).1.x);
    let mut order: Vec<_> = (0..len).collect();
    sort_by_value(&mut order, |&n| left(n));
    order.iter().enumerate().find_map(|(k, &m)| {
        let (a, b) = edge(m);
        let near = order[k + 1..].iter().take_while(|&&n| left(n) <= a.x.max(b.x));
        near.filter(|&&n| (2..len - 1).contains(&m.abs_diff(n))).find_map(|&n| {
            let (c, d) = edge(n);
            let turn = (b - a).perp_dot(d - c);
            let parts = [(c - a).perp_dot(d - c) / turn, (c - a).perp_dot(b - a) / turn];
            let meets = turn.abs() > 1e-12 * a.distance(b) * c.distance(d)
                && parts.iter().all(|part| (0.0..=1.0).contains(part));
            meets.then(|| a.lerp(b, parts[0]))
        })
    })
}

/// The corners of a polygon with the area of the unit circle.
pub(crate) fn circle(sides: usize) -> Vec<[f64; 2]> {
    let angle = TAU / sides as f64;
    let corner = |n: usize| (DVec2::from_angle(angle * n as f64) * (angle / libm::sin(angle)).sqrt()).into();
    (0..sides).map(corner).collect()
}

/// The cube from -1 to 1. Each face is cut into `squares` squares a side, and each square into four triangles.
pub(crate) fn cube(squares: usize) -> Vec<[DVec3; 3]> {
    let mut triangles = Vec::new();
    for (axis, side) in (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
        let [normal, across, up] = [0, 1, 2].map(|n| DVec3::AXES[(axis + n) % 3]);
        let along = |n: usize| (2.0 * n as f64 - squares as f64) / squares as f64;
        for (i, j) in (0..squares * squares).map(|n| (n % squares, n / squares)) {
            let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
                .map(|(i, j)| side * (normal + along(i) * across) + along(j) * up);
            triangles
                .extend((0..4).map(|n| [corners[0].midpoint(corners[2]), corners[n], corners[(n + 1) % 4]]));
        }
    }
    triangles
}

/// A mesh with the volume of the unit sphere, and the symmetries of a cube.
pub(crate) fn sphere(squares: usize) -> Solid {
    let bulged = |corner: DVec3| corner.map(|x| libm::tan(0.25 * PI * x)).normalize();
    let inner = Solid::new(cube(squares).into_iter().map(|triangle| Facet::Triangle(triangle.map(bulged))));
    let scale = libm::cbrt(4.0 * PI / (3.0 * inner.volume()));
    inner.moved(|corner| corner * scale)
}

/// A four- or five-digit NACA section from (0, 0) to (1, 0), with a closed trailing edge (NACA Reports 460 and 537).
pub(crate) fn naca(digits: &[u8]) -> Option<Vec<[f64; 2]>> {
    const POINTS: i32 = 80;
    /// The m and k₁ of the mean lines 210 to 250.
    const MEAN_LINES: [[f64; 2]; 5] =
        [[0.058, 361.4], [0.126, 51.64], [0.2025, 15.957], [0.29, 6.643], [0.391, 3.23]];
    let (camber, &[tens, units]) = digits.split_last_chunk()?;
    // This gives the height and the slope of the mean line.
    let mean_line = |x: f64| match *camber {
        [0, _] => Some([0.0; 2]),
        [height, place @ 1..=9] => {
            let (m, p) = (0.01 * f64::from(height), 0.1 * f64::from(place));
            let bend = m / if x < p { p * p } else { (1.0 - p).powi(2) };
            Some([m - bend * (x - p).powi(2), 2.0 * bend * (p - x)])
        }
        [lift, place @ 1..=5, 0] => {
            let [m, k] = MEAN_LINES[usize::from(place) - 1];
            let (scale, front) = (k * f64::from(lift) / 12.0, (x - m).min(0.0));
            Some([scale * (front.powi(3) + m.powi(3) * (1.0 - x)), scale * (3.0 * front * front - m.powi(3))])
        }
        _ => None,
    };
    let point = |n: i32| {
        let x = libm::sin(0.5 * PI * f64::from(n) / f64::from(POINTS)).powi(2);
        let shape = 0.2969 * x.sqrt() - x * (0.126 + x * (0.3516 - x * (0.2843 - 0.1036 * x)));
        let (half, [height, slope]) =
            (0.05 * f64::from(10 * tens + units) * shape * f64::from(n.signum()), mean_line(x)?);
        Some((DVec2::new(x, height) + half * DVec2::new(-slope, 1.0).normalize()).into())
    };
    (-POINTS..POINTS).map(point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::solid::mesh;

    #[test]
    fn shapes_have_their_volumes() {
        assert!((polygon(&circle(40)).unwrap().volume() - PI).abs() < 1e-12);
        assert!((mesh(cube(2)).unwrap().volume() - 8.0).abs() < 1e-12);
        assert!((sphere(8).area() / (4.0 * PI) - 1.0).abs() < 0.003);
        for digits in [&[0, 0, 1, 2][..], &[2, 4, 1, 2], &[2, 3, 0, 1, 2]] {
            // The area of a section is 0.6809 times its thickness, by the integral of the thickness formula.
            assert!(
                (polygon(&naca(digits).unwrap()).unwrap().volume() / (0.6809 * 0.12) - 1.0).abs() < 0.005
            );
        }
        assert!(sphere(3).contains(DVec3::splat(0.5)) && !sphere(3).contains(DVec3::splat(0.7)));
    }

    #[test]
    fn flaws_are_found_where_they_are() {
        let bow = polygon(&[[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]]);
        assert_eq!(bow.unwrap_err(), Flaw::Crossing(DVec2::ONE));
        assert_eq!(polygon(&[[0.0, 0.0], [1.0, 1.0], [3.0, 3.0]]).unwrap_err(), Flaw::Empty);
        assert!(matches!(mesh(cube(1)[1..].to_vec()), Err(Flaw::Hole(at)) if at.x == -1.0));
        let mut triangles = cube(1);
        triangles[0].reverse();
        assert!(matches!(mesh(triangles.clone()), Err(Flaw::Twisted(_))));
        triangles[1..].iter_mut().for_each(|triangle| triangle.reverse());
        assert!(mesh(triangles).unwrap().volume() > 0.0);
    }
}
