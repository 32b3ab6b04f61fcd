//! The buoyancy at time 0, as its departure from the background.

use std::array::from_fn;

use glam::DVec2;

use super::{
    Bounds, Bulk,
    features::{Features, Vorticity},
    formula::{not_finite, parse, spacing_for_sheets},
    volume_of,
};
use crate::{
    case::spec::{AXIS_NAMES, BuoyancySource, Spec},
    error::{Fault, require},
    numerics::{ambient::Oval, arithmetic::expression::Expression},
};

/// Along an open axis without given ends, a formula is sought within each of these distances in turn.
const SEARCH_RADII: [f64; 4] = [1e6, 1e3, 1.0, 1e-3];

/// The cells that the default spacing has in the radius of a feature: in 2-D, and in 3-D.
const CELLS_PER_FEATURE: [f64; 2] = [6.0, 4.0];

/// A blob of buoyancy b and radius ℓ makes vorticity of about this multiple of √(b/ℓ) as it rolls up.
const ROLL_UP: f64 = 4.0;

pub(crate) struct InitialBuoyancy<const D: usize> {
    /// Each formula, with the box in which it applies.
    formulas: Vec<(Expression, Bounds<D>)>,
    /// The air that a wake has brought down in earlier stages, and its buoyancy.
    pub(in crate::case::start) oval: Option<(Oval, f64)>,
    /// A spacing that resolves the formulas, and the fronts that they will form.
    pub spacing: f64,
    /// The largest |b| of any formula, and about the largest vorticity that they will make.
    pub peak: f64,
    pub vorticity_scale: f64,
}

impl<const D: usize> InitialBuoyancy<D> {
    /// There is none if the flow carries no buoyancy.
    pub fn new(spec: &Spec) -> Result<Option<Self>, Fault> {
        if !spec.carries_buoyancy() {
            return Ok(None);
        }
        let mut all = Self {
            formulas: Vec::new(),
            oval: None,
            spacing: f64::INFINITY,
            peak: 0.0,
            vorticity_scale: 0.0,
        };
        for (n, source) in spec.buoyancy_sources().iter().enumerate() {
            all.add(source, spec).map_err(|fault| fault.under(format!("buoyancy.{n}")))?;
        }
        Ok(Some(all))
    }

    fn add(&mut self, source: &BuoyancySource, spec: &Spec) -> Result<(), Fault> {
        let formula = parse::<D>("formula", &source.formula, spec)?;
        let Features { support, spacing, peak, .. } = locate(&formula, given_ends(source, spec)?, spec)?;
        let size = CELLS_PER_FEATURE[D - 2] * spacing;
        let (overturning, frequency) = ((peak / size).sqrt(), spec.buoyancy_frequency());
        // In a stratification that is much stronger, it only radiates waves.
        let steepens = overturning > 0.3 * frequency;
        let diffusivity = spec.viscosity.min(spec.diffusivity(spec.viscosity));
        let spacing =
            if steepens { spacing_for_sheets::<D>(spacing, diffusivity, overturning) } else { spacing };
        self.vorticity_scale = self.vorticity_scale.max(overturning * ROLL_UP.min(overturning / frequency));
        (self.spacing, self.peak) = (self.spacing.min(spacing), self.peak.max(peak));
        self.formulas.push((formula, support));
        Ok(())
    }

    /// The box round each formula's buoyancy.
    pub(in crate::case::start) fn regions(&self) -> impl Iterator<Item = Bounds<D>> {
        self.formulas.iter().map(|(_, bounds)| *bounds)
    }

    pub(in crate::case::start) fn bulk(&self) -> Bulk {
        Bulk { peak: self.vorticity_scale, volume: self.regions().map(volume_of).sum(), width: f64::INFINITY }
    }

    /// The buoyancy at a point. `stack` is working space.
    pub fn at(&self, point: [f64; D], stack: &mut Vec<f64>) -> Result<f64, Fault> {
        let across = DVec2::from_slice(&point[D - 2..]);
        let mut sum = self.oval.map_or(0.0, |(oval, buoyancy)| buoyancy * oval.interior(across)[0]);
        for (n, (formula, bounds)) in self.formulas.iter().enumerate() {
            // A node on an end counts, despite rounding.
            let is_within =
                |(x, [min, max]): (&f64, &[f64; 2])| (min - x).max(x - max) <= 1e-12 * (max - min);
            if point.iter().zip(bounds).all(is_within) {
                let value = formula.evaluate(&point, stack);
                if !value.is_finite() {
                    return Err(not_finite(&format!("buoyancy.{n}.formula"), value, &point));
                }
                sum += value;
            }
        }
        Ok(sum)
    }
}

/// The ends of a source's box along each axis, as far as it or the domain gives them. It fills any period.
fn given_ends<const D: usize>(source: &BuoyancySource, spec: &Spec) -> Result<[[Option<f64>; 2]; D], Fault> {
    for (key, corner) in [("min", &source.min), ("max", &source.max)] {
        let len = corner.as_ref().map_or(D, Vec::len);
        require(len == D, key, || format!("expected a list of {D} numbers, but found a list of {len}"))?;
    }
    let ends: [_; D] = from_fn(|a| {
        let axis = spec.domain.axes()[a];
        let [min, max] =
            [&source.min, &source.max].map(|corner| Some(corner.as_ref().filter(|_| !axis.periodic)?[a]));
        // There is no fluid beyond a face.
        let [low, high] = [axis.low.and(axis.min), axis.high.and(axis.max)];
        [
            min.into_iter().chain(low).reduce(f64::max).or(axis.min),
            max.into_iter().chain(high).reduce(f64::min).or(axis.max),
        ]
    });
    for ([min, max], name) in ends.iter().zip(AXIS_NAMES) {
        let is_in_order = min.zip(*max).is_none_or(|(min, max)| min < max);
        require(is_in_order, "max", || format!("must be above min along {name}, with fluid between them"))?;
    }
    Ok(ends)
}

/// Finds where a formula has buoyancy within these ends, and the spacing that it needs.
fn locate<const D: usize>(
    formula: &Expression,
    ends: [[Option<f64>; 2]; D],
    spec: &Spec,
) -> Result<Features<D>, Fault> {
    let periodic = from_fn(|a| spec.domain.axes()[a].periodic);
    let features =
        |region| Vorticity { components: vec![formula], region, periodic }.features(0.01 * spec.cutoff());
    let within = |radius: f64| {
        ends.map(|[min, max]| {
            [min.unwrap_or(max.unwrap_or(0.0) - radius), max.unwrap_or(min.unwrap_or(0.0) + radius)]
        })
    };
    let open_ends = || (0..2 * D).map(|n| (n / 2, n % 2)).filter(|&(a, end)| ends[a][end].is_none());
    if open_ends().next().is_none() {
        return Ok(features(within(0.0)));
    }
    let found = SEARCH_RADII
        .into_iter()
        .map(|radius| (within(radius), features(within(radius))))
        .find(|(_, found)| found.peak > 0.0);
    let (region, Features { support, .. }) = found.ok_or_else(|| {
        Fault::new("formula", "is 0 wherever it was tried; give `min` and `max` round the buoyancy")
    })?;
    if let Some((a, _)) = open_ends().find(|&(a, end)| support[a][end] == region[a][end]) {
        let cause = format!(
            "does not die away along the open {} axis, so it needs `min` and `max`; it is the departure from the \
             background, which `atmosphere.buoyancy_frequency` gives",
            AXIS_NAMES[a]
        );
        return Err(Fault::new("formula", cause));
    }
    // The first box was too wide to measure the formula well.
    Ok(features(support))
}
