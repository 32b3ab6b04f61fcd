//! The part of the atmosphere that a grid holds, and what is in it at the start.

use std::{array::from_fn, f64::consts::FRAC_PI_4};

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{
    GridStart, InitialFilament, Remarks,
    sources::{Bounds, OvalSheet, Turbulence},
};
use crate::{
    case::spec::{AXIS_NAMES, Boundary, Source, Spec},
    error::{Fault, require},
    formats::text::rounded,
    numerics::{
        ambient::{Eddies, Oval, STIFFNESS, VonKarman},
        grid::differences::REACH,
    },
};

/// The width of the margin, over the longest open side of the box round the sources: in 2-D, and in 3-D.
const MARGIN: [f64; 2] = [2.0, 1.0];

/// The fraction of the margin in which the atmosphere is still undisturbed.
const CLEAR: f64 = 0.3;

/// The radius of the smallest ambient eddies on a grid, in cells.
const EDDY_CELLS: f64 = 2.0;

/// A wake has linked and broken up before it sinks by this many spacings.
const MAX_DESCENT: f64 = 6.0;

/// The atmosphere is endless, but a grid holds it only in a core round the flow, and in a margin where it fades.
#[derive(Clone, Copy)]
pub(crate) struct AmbientBox<const D: usize> {
    pub core: Bounds<D>,
    /// The width of the margin at each end of each axis. A period and a ground have none.
    pub margins: [[f64; 2]; D],
}

impl<const D: usize> AmbientBox<D> {
    pub fn bounds(&self) -> Bounds<D> {
        from_fn(|a| [self.core[a][0] - self.margins[a][0], self.core[a][1] + self.margins[a][1]])
    }

    pub fn has_margin(&self) -> bool {
        self.margins != [[0.0; 2]; D]
    }

    /// How far a coordinate is into the part of the margin where the atmosphere fades, from 0 to 1.
    pub fn depth(&self, axis: usize, x: f64) -> f64 {
        let ([min, max], [below, above]) = (self.core[axis], self.margins[axis]);
        let (beyond, margin) = if x < min { (min - x, below) } else { (x - max, above) };
        if margin > 0.0 { ((beyond / margin - CLEAR) / (1.0 - CLEAR)).clamp(0.0, 1.0) } else { 0.0 }
    }

    /// A smooth function that is 1 round the core, and 0 beyond the margin.
    pub fn presence(&self, point: [f64; D]) -> f64 {
        let step = |s: f64| s * s * s * (10.0 + s * (6.0 * s - 15.0));
        (0..D).map(|a| 1.0 - step(self.depth(a, point[a]))).product()
    }
}

/// The oval round parallel vortices.
pub(crate) fn oval_of(lines: &[InitialFilament]) -> Option<Oval> {
    let place = |InitialFilament { curve, circulation, .. }: &InitialFilament| {
        let mean = curve.nodes.iter().sum::<DVec3>() / curve.nodes.len() as f64;
        (curve.period != 0.0).then_some((mean.yz(), circulation * curve.period.signum()))
    };
    Oval::of(&lines.iter().map(place).collect::<Option<Vec<_>>>()?)
}

/// The oval that the sheet of an elliptic wing rolls up into.
fn oval_behind(source: &Source) -> Option<Oval> {
    let span = match source {
        Source::Wing(wing) => wing.span,
        Source::Aircraft(aircraft) => aircraft.span,
        _ => return None,
    };
    let tips = [0.5, -0.5].map(|side| DVec2::X * side * FRAC_PI_4 * span);
    Oval::of(&tips.into_iter().zip(source.circulations()).collect::<Vec<_>>())
}

impl<const D: usize> GridStart<D> {
    /// Widens the first grid to hold an atmosphere that has waves, a wind or turbulence.
    ///
    /// `travel` is how far down and how far up the flow is expected to go, if that must be known beforehand.
    pub(super) fn add_atmosphere(&mut self, spec: &Spec, travel: [f64; 2]) -> Result<(), Fault> {
        let (wind, is_turbulent) = (spec.crosswind(), spec.ambient_turbulence().is_some());
        if spec.is_channel() || !(spec.buoyancy_frequency() > 0.0 || wind.is_some() || is_turbulent) {
            return Ok(());
        }
        let of_buoyancy = self.buoyancy.iter().flat_map(|buoyancy| buoyancy.regions());
        let sources = self.shapes.iter().map(|(_, shape)| shape.bounds(self.spacing[0])).chain(of_buoyancy);
        let sources = sources.reduce(union).unwrap_or(self.bounds);
        let open_axes = || (0..D).filter(|&a| self.periods[a].is_none());
        let size = open_axes().map(|a| sources[a][1] - sources[a][0]).fold(0.0, f64::max);
        if let Some(a) = open_axes().next().filter(|_| size == 0.0) {
            let cause = "needs `min` and `max`, or a period, to say where the turbulence is";
            return Err(Fault::new(format!("domain.{}", AXIS_NAMES[a]), cause));
        }
        let mut region = AmbientBox {
            core: self.bounds,
            margins: self
                .periods
                .map(|period| [if period.is_some() { 0.0 } else { MARGIN[D - 2] * size }; 2]),
        };
        let ([low, high], [bottom, top]) = (&mut region.core[D - 1], sources[D - 1]);
        if self.periods[D - 1].is_none() {
            (*low, *high) = (low.min(bottom - travel[0]), high.max(top + travel[1]));
        }
        if let Some(ground) = spec.ground() {
            (*low, region.margins[D - 1][0]) = (ground.at, 0.0);
        }
        self.wind_speed = wind.map_or(0.0, |wind| wind.speed(bottom.midpoint(top)));
        (self.bounds, self.ambient) = (region.bounds(), Some(region));
        Ok(())
    }
}

pub(super) fn union<const D: usize>(a: Bounds<D>, b: Bounds<D>) -> Bounds<D> {
    from_fn(|n| [a[n][0].min(b[n][0]), a[n][1].max(b[n][1])])
}

impl GridStart<3> {
    /// The same in 3-D, where the air may also be turbulent, or have been displaced by earlier stages.
    pub(super) fn add_air(&mut self, spec: &Spec, remarks: &mut Remarks) -> Result<(), Fault> {
        if spec.atmosphere().is_none() {
            return Ok(());
        }
        let oval = oval_of(&self.centrelines).or_else(|| spec.vorticity.iter().find_map(oval_behind));
        let turbulence = spec.ambient_turbulence();
        self.add_atmosphere(
            spec,
            oval.filter(|_| turbulence.is_some()).map_or([0.0; 2], |oval| travel(&oval, spec)),
        )?;
        if let Some(((oval, period), buoyancy)) = oval.zip(self.periods[0]).zip(self.buoyancy.as_mut())
            && spec.air.age > 0.0
        {
            buoyancy.oval = Some((oval, spec.buoyancy_frequency().powi(2) * spec.air.descent));
            self.shapes.push((0, Box::new(OvalSheet { oval, rise: spec.air.rise, period })));
        }
        turbulence
            .zip(self.ambient)
            .map_or(Ok(()), |(spectrum, region)| self.add_turbulence(spec, spectrum, region, remarks))
    }

    fn add_turbulence(
        &mut self,
        spec: &Spec,
        spectrum: VonKarman,
        mut region: AmbientBox<3>,
        remarks: &mut Remarks,
    ) -> Result<(), Fault> {
        let smallest = EDDY_CELLS * self.spacing.into_iter().fold(0.0, f64::max);
        require(spectrum.length_scale >= smallest, "atmosphere.length_scale", || {
            format!(
                "is under {EDDY_CELLS} cells, so the grid cannot hold the turbulence; lower solver.spacing"
            )
        })?;
        let ground = spec.ground();
        let eddies = Eddies::new(spectrum, smallest, self.periods, ground.map(|face| face.at));
        let mut middle = DVec3::from(region.core.map(|[min, max]| min.midpoint(max)));
        middle.z = ground.map_or(middle.z, |face| face.at);
        // These are the eddies that are larger than the box.
        let size =
            (0..3).filter(|&a| self.periods[a].is_none()).map(|a| region.core[a][1] - region.core[a][0]);
        let large = Eddies::new(
            spectrum,
            size.reduce(f64::max).unwrap_or(f64::INFINITY),
            self.periods,
            ground.map(|face| face.at),
        );
        let point = spec.air.among_eddies(middle);
        // The potential of a stream grows across it, which a period would not allow. A no-slip ground stops it.
        let may_stream =
            self.periods[1..] == [None; 2] && ground.is_none_or(|face| face.kind == Boundary::Slip);
        let stream = if may_stream { large.velocity(point) } else { DVec3::ZERO };
        // The differences spread the vorticity beyond the potential.
        for (margin, spacing) in region
            .margins
            .iter_mut()
            .zip(self.spacing)
            .flat_map(|(ends, h)| ends.iter_mut().map(move |end| (end, h)))
        {
            *margin = (*margin - 2.0 * REACH as f64 * spacing).max(0.5 * *margin);
        }
        let open = (0..3).filter(|&a| self.periods[a].is_none());
        let ranges: Vec<_> = open
            .map(|a| {
                format!(
                    "{} from {} to {}",
                    AXIS_NAMES[a],
                    rounded(region.core[a][0]),
                    rounded(region.core[a][1])
                )
            })
            .collect();
        remarks.notes.extend(
            (!ranges.is_empty())
                .then(|| format!("the ambient turbulence fills {}, and fades beyond", ranges.join(" and "))),
        );
        self.eddy_stream = stream;
        let (offset, peak) = (large.potential(point).0, 4.0 * spectrum.strain(smallest));
        self.shapes
            .push((0, Box::new(Turbulence { eddies, air: spec.air, region, middle, offset, stream, peak })));
        Ok(())
    }
}

/// How far down and how far up a pair will go in the rest of the run, by the model of its oval.
fn travel(oval: &Oval, spec: &Spec) -> [f64; 2] {
    let (frequency, air) = ((STIFFNESS.sqrt() * spec.buoyancy_frequency()).max(1e-100), spec.air);
    let descent = |n: u32| {
        let (sin, cos) = libm::sincos(frequency * (spec.time.end - air.age) * f64::from(n) / 32.0);
        (oval.speed - air.rise) * sin / frequency + air.descent * (cos - 1.0)
    };
    [1.0, -1.0]
        .map(|sign| (0..=32).map(|n| sign * descent(n)).fold(0.0, f64::max).min(MAX_DESCENT * oval.spacing))
}
