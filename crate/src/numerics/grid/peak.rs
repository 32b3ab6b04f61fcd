//! The height of a smooth peak that lies between the nodes.

use glam::{DMat3, DVec3, IVec3};

/// The largest value near a node, given the positive values at offsets of up to two nodes along each axis.
///
/// It fits a Gaussian along the steepest slope, which is exact for a round Gaussian vortex or tube in any attitude.
pub(crate) fn summit(dimensions: usize, value: &dyn Fn(IVec3) -> f64) -> f64 {
    let (centre, axes) = (value(IVec3::ZERO), IVec3::AXES);
    let log = |offset: IVec3| libm::log(value(offset) / centre);
    let (mut gradient, mut hessian) = (DVec3::ZERO, DMat3::ZERO);
    for a in 0..dimensions {
        let [ahead, behind] = [log(axes[a]), log(-axes[a])];
        (gradient[a], hessian.col_mut(a)[a]) = (0.5 * (ahead - behind), ahead + behind);
        for b in 0..a {
            let [along, across] = [axes[a] + axes[b], axes[a] - axes[b]].map(|way| log(way) + log(-way));
            (hessian.col_mut(a)[b], hessian.col_mut(b)[a]) =
                (0.25 * (along - across), 0.25 * (along - across));
        }
    }
    let curvature = -gradient.dot(hessian * gradient) / gradient.length_squared();
    // Three nodes on the rim of a plateau fit a Gaussian too, but the next one does not.
    let steepest = gradient.abs().max_position();
    let (uphill, bend) =
        (axes[steepest] * gradient[steepest].signum() as i32, hessian.col(steepest)[steepest]);
    let is_rounded = (log(2 * uphill) - 2.0 * log(uphill) - bend).abs() < -0.5 * bend;
    // A summit that is further off is another node's, and one that is sharper than the grid is not resolved.
    if is_rounded && gradient.length() < curvature && curvature < 2.0 {
        centre * libm::exp(0.5 * gradient.length_squared() / curvature)
    } else {
        centre
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_oblique_gaussian_tube_has_its_true_height() {
        let (axis, through) = (DVec3::new(1.0, 2.0, -0.5).normalize(), DVec3::new(0.3, -0.4, 0.2));
        let tube =
            |node: IVec3| 3.0 * (-(node.as_dvec3() - through).reject_from(axis).length_squared() / 9.0).exp();
        assert!(tube(IVec3::ZERO) < 2.95 && (summit(3, &tube) - 3.0).abs() < 1e-12);
        assert_eq!(summit(2, &|_| 3.0), 3.0);
        assert_eq!(summit(2, &|node| if node.x > 0 { 1.5 } else { 3.0 }), 3.0);
    }
}
