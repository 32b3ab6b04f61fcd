//! The wing of an aircraft in level flight, in metres, kilograms and seconds.

use std::f64::consts::TAU;

use super::wing::Sheet;
use crate::{
    case::spec::{Aircraft, Wing},
    error::{Fault, positive, require},
    formats::text::rounded,
};

const GRAVITY: f64 = 9.806_65;
const SEA_LEVEL_DENSITY: f64 = 1.225;

/// The default thickness of the sheet, as a fraction of the span.
const THICKNESS: f64 = 0.02;

impl Aircraft {
    /// The ∫Γ dy at which the lift equals the weight, by the Kutta-Joukowski theorem.
    fn lift(&self) -> f64 {
        self.mass * GRAVITY / (self.density.unwrap_or(SEA_LEVEL_DENSITY) * self.speed)
    }

    pub(super) fn wing(&self) -> Result<Wing, Fault> {
        positive("mass", self.mass)?;
        positive("speed", self.speed)?;
        self.density.map_or(Ok(()), |density| positive("density", density))?;
        let unit = Wing {
            span: self.span,
            circulation: 1.0,
            loading: self.loading.clone(),
            flaps: self.flaps.clone(),
            thickness: self.thickness.unwrap_or(THICKNESS * self.span),
        };
        let lift = unit.shape()?.lift();
        require(lift > 1e-3 * self.span, "loading", || "gives no lift")?;
        Ok(Wing { circulation: self.lift() / lift, ..unit })
    }

    pub(super) fn shape(&self) -> Result<Sheet, Fault> {
        let wing = self.wing()?;
        let (mut sheet, spacing) = (wing.shape()?, self.lift() / wing.circulation);
        let descent = wing.circulation / (TAU * spacing);
        let [circulation, time, spacing, descent] =
            [wing.circulation, spacing / descent, spacing, descent].map(rounded);
        sheet.notes.push(format!(
            "the aircraft's root circulation is {circulation} m²/s; its vortices will be {spacing} m apart and sink at \
             {descent} m/s, which is their spacing in {time} s"
        ));
        Ok(sheet)
    }
}
