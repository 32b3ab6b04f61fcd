//! The sizes of a flow, against which a quantity that is itself near zero can be judged.

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use serde::Serialize;

use super::pictures::{Field, Filament, Picture};
use crate::column::description::{NaturalSize, Scale};

/// The moments of |ω| on a grid.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct Moments {
    /// The integral of |ω|.
    #[serde(skip)]
    total: f64,
    /// The mean position, weighted by |ω|.
    centre: [f64; 3],
    /// The standard deviation of that position.
    #[serde(skip)]
    spread: [f64; 3],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct FlowScales {
    /// ∫|ω| dA over a cross-section, or the sum of the filaments' |Γ|.
    pub circulation: f64,
    /// The root-mean-square distance of the vorticity from its centre.
    pub length: f64,
    /// The mean length of the vortices, by which a 3-D integral exceeds its 2-D form. It is 1 in 2-D.
    pub depth: f64,
    /// ΣΓ²L/4π over open filaments. It stands in for their energy, whose zero is arbitrary.
    pub filament_energy: f64,
    /// ΣΓL over open filaments, with L along +x.
    pub filament_strength: f64,
}

impl Moments {
    /// `values` run x fastest.
    pub fn of(values: &[f32], size: [usize; 3], origin: [f64; 3], spacing: [f64; 3]) -> Self {
        let mut profiles = size.map(|len| vec![0.0; len]);
        for (n, row) in values.chunks_exact(size[0]).enumerate() {
            let mut row_sum = 0.0;
            for (sum, value) in profiles[0].iter_mut().zip(row) {
                *sum += f64::from(value.abs());
                row_sum += f64::from(value.abs());
            }
            profiles[1][n % size[1]] += row_sum;
            profiles[2][n / size[1]] += row_sum;
        }
        let sum: f64 = profiles[2].iter().sum();
        let mut moments =
            Self { total: sum * spacing.iter().product::<f64>(), centre: origin, spread: [0.0; 3] };
        for (a, profile) in profiles.iter().enumerate().filter(|_| sum > 0.0) {
            let moment = |power| {
                (0..).zip(profile).map(|(i, weight)| weight * f64::from(i).powi(power)).sum::<f64>() / sum
            };
            moments.centre[a] += spacing[a] * moment(1);
            moments.spread[a] = spacing[a] * (moment(2) - moment(1).powi(2)).max(0.0).sqrt();
        }
        moments
    }
}

/// A flow without vorticity has no size of its own, and takes the `fallback`.
fn positive_or(value: f64, fallback: f64) -> f64 {
    if value > 0.0 { value } else { fallback }
}

impl FlowScales {
    pub fn to_array(self) -> [f64; 5] {
        [self.circulation, self.length, self.depth, self.filament_energy, self.filament_strength]
    }

    pub fn from_array([circulation, length, depth, filament_energy, filament_strength]: [f64; 5]) -> Self {
        Self { circulation, length, depth, filament_energy, filament_strength }
    }

    /// `periods` has the ends of each axis that is periodic.
    pub fn of(picture: &Picture, periods: &[Option<[f64; 2]>]) -> Self {
        match picture {
            Picture { field: Some(field), .. } => Self::of_field(field),
            Picture { volume: Some(volume), .. } => {
                Self::of_volume(&volume.moments, volume.spacing[0], periods)
            }
            Picture { filaments, .. } => Self::of_filaments(filaments),
        }
    }

    /// The size against which a column of this `scale` is judged, if it is not judged by its own values.
    pub fn natural_size(&self, scale: Scale, force: f64) -> Option<f64> {
        let Self { circulation, length, depth, .. } = *self;
        Some(match scale {
            Scale::Signed(NaturalSize::One) => 1.0,
            Scale::Signed(NaturalSize::Length) | Scale::Wave => length,
            Scale::Signed(NaturalSize::Velocity) => circulation / (TAU * length),
            Scale::Signed(NaturalSize::Circulation) => circulation,
            Scale::Signed(NaturalSize::Helicity) => circulation * circulation,
            Scale::Signed(NaturalSize::Impulse) => circulation * length * depth,
            Scale::Signed(NaturalSize::AngularImpulse) => circulation * length * length * depth,
            Scale::Signed(NaturalSize::Force) => force,
            Scale::Signed(NaturalSize::Moment) => force * length,
            Scale::Linear | Scale::FromZero | Scale::Logarithmic | Scale::Angle => return None,
        })
    }

    fn of_grid(circulation: f64, length: f64, depth: f64) -> Self {
        let circulation = positive_or(circulation, 1.0);
        Self { circulation, length, depth, filament_energy: 0.0, filament_strength: 0.0 }
    }

    fn of_field(Field { size: [nx, ny], spacing: [dx, dy], values, .. }: &Field) -> Self {
        let Moments { total, spread, .. } = Moments::of(&values.0, [*nx, *ny, 1], [0.0; 3], [*dx, *dy, 1.0]);
        Self::of_grid(total, positive_or(DVec3::from(spread).length(), *dx), 1.0)
    }

    fn of_volume(moments: &Moments, spacing: f64, periods: &[Option<[f64; 2]>]) -> Self {
        // Along a periodic axis a flow has no size, unless every axis is periodic.
        let counts = |a: usize| periods[a].is_none() || periods.iter().all(Option::is_some);
        let spread = DVec3::from([0, 1, 2].map(|a| if counts(a) { moments.spread[a] } else { 0.0 }));
        let length = positive_or(spread.length(), spacing);
        let depth = periods[0].map_or(TAU * length, |[min, max]| max - min);
        Self::of_grid(moments.total / depth, length, depth)
    }

    fn of_filaments(filaments: &[Filament]) -> Self {
        // An open filament has no size along x.
        let mut nodes = Vec::new();
        for filament in filaments {
            nodes.extend(
                filament.nodes().map(|node| if filament.period == 0.0 { node } else { node.with_x(0.0) }),
            );
        }
        let centre = nodes.iter().sum::<DVec3>() / nodes.len() as f64;
        let variance =
            nodes.iter().map(|node| node.distance_squared(centre)).sum::<f64>() / nodes.len() as f64;
        let length = filaments.iter().fold(variance.sqrt(), |length, filament| length.max(filament.radius));
        let sum = |term: &dyn Fn(&Filament) -> f64| filaments.iter().map(term).sum::<f64>();
        Self {
            circulation: positive_or(sum(&|each| each.circulation.abs()), 1.0),
            length,
            depth: sum(&|each| positive_or(each.period.abs(), TAU * length)) / filaments.len() as f64,
            filament_energy: sum(&|each| each.circulation.powi(2) * each.period.abs()) / (4.0 * PI),
            filament_strength: sum(&|each| each.circulation * each.period),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::display::arrays::F32Array;

    #[test]
    fn the_moments_of_a_gaussian_are_its_integral_centre_and_widths() {
        let (size, origin, spacing) = ([40, 30, 20], [-4.0, -2.0, 1.0], [0.25, 0.2, 0.3]);
        let (centre, widths) = (DVec3::new(1.0, 0.9, 4.0), DVec3::new(0.8, 0.4, 0.5));
        let gaussian = |n: usize| {
            let node = DVec3::from([n % 40, n / 40 % 30, n / 1200].map(|i| i as f64));
            let offset = (DVec3::from(origin) + node * DVec3::from(spacing) - centre) / widths;
            -(-0.5 * offset.length_squared()).exp() as f32
        };
        let moments = Moments::of(&(0..24_000).map(gaussian).collect::<Vec<_>>(), size, origin, spacing);
        assert!((moments.total / (TAU.powf(1.5) * widths.element_product()) - 1.0).abs() < 1e-5);
        assert!(
            centre.abs_diff_eq(moments.centre.into(), 1e-5)
                && widths.abs_diff_eq(moments.spread.into(), 1e-5)
        );
    }

    #[test]
    fn a_pair_of_lines_is_sized_by_its_spacing_and_not_by_its_period() {
        let line = |y: f32, period: f64| {
            Filament::new(F32Array((0..8).flat_map(|i| [i as f32, y, 5.0]).collect()), period, 3.0, 0.1)
        };
        let scales = FlowScales::of_filaments(&[line(-0.5, -8.0), line(0.5, 8.0)]);
        let expected = FlowScales {
            circulation: 6.0,
            length: 0.5,
            depth: 8.0,
            filament_energy: 36.0 / PI,
            filament_strength: 0.0,
        };
        assert_eq!(scales, expected);
    }
}
