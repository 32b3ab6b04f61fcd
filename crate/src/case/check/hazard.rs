//! The checks of `[hazard]`.

use crate::{
    case::spec::{FOLLOWER_SPAN, Hazard, RADII, Spec},
    error::{Fault, positive, require},
    formats::text::rounded,
};

impl Spec {
    pub(super) fn check_hazard(&self) -> Result<(), Fault> {
        self.output.flight_speed.map_or(Ok(()), |speed| positive("output.flight_speed", speed))?;
        let Some(Hazard { follower_span, follower_speed, follower_aspect_ratio, radii }) = self.hazard else {
            return Ok(());
        };
        require(
            self.is_wake(),
            "hazard",
            || "needs a wake: an open 2-D flow, or a 3-D one that is periodic along x only",
        )?;
        require(
            self.follower().is_some(),
            "hazard",
            || "needs `follower_speed`, or else `output.flight_speed`",
        )?;
        let sizes = [
            ("span", follower_span.unwrap_or(FOLLOWER_SPAN)),
            ("aspect_ratio", follower_aspect_ratio),
            ("speed", follower_speed.unwrap_or(1.0)),
        ];
        for (key, value) in sizes {
            require(
                (1e-30..1e30).contains(&value),
                &format!("hazard.follower_{key}"),
                || "must be positive, and below 1e30",
            )?;
        }
        let [inner, outer] = radii.unwrap_or(RADII);
        require(0.0 <= inner && inner < outer, "hazard.radii", || "must be two distances, the smaller first")
    }

    /// The default sizes of the hazard suit an aircraft's wake in metres. For any other wake this fails if the case gives
    /// neither size, and returns a warning if it gives only one.
    ///
    /// `spacing` is the distance between the vortices, if there are two, and `width` is the rms radius of their vorticity.
    pub fn check_hazard_scale(&self, spacing: Option<f64>, width: f64) -> Result<Option<String>, Fault> {
        // In a closer pair, a circle round one vortex encloses the other. An `aircraft` is surely in metres, so it may be closer.
        let closest = if self.aircraft_speed().is_some() { RADII[0] } else { RADII[0].midpoint(RADII[1]) };
        let is_in_metres = match spacing {
            Some(spacing) => (closest..10.0 * FOLLOWER_SPAN).contains(&spacing),
            None => (0.05 * RADII[0]..FOLLOWER_SPAN).contains(&width),
        };
        if is_in_metres || self.follower().is_none() {
            return Ok(None);
        }
        // The defaults suit a spacing of 50 m and a core radius of 3 m, so the advice scales them from those.
        let unit = spacing.map_or(width / 3.0, |spacing| spacing / 50.0);
        let size = spacing.map_or(format!("has a radius of {}", rounded(width)), |spacing| {
            format!("has vortices {} apart", rounded(spacing))
        });
        let cause = format!("the hazard's default sizes are metres, for an airliner, and this wake {size}");
        let span = format!("`hazard.follower_span`, such as {}", rounded(FOLLOWER_SPAN * unit));
        let circles =
            format!("`hazard.radii`, such as [{}]", RADII.map(|radius| rounded(radius * unit)).join(", "));
        match self.gives_hazard_sizes() {
            [true, true] => Ok(None),
            [true, false] => Ok(Some(format!("{cause}, so there is no rolling moment; give {span}"))),
            [false, true] => {
                Ok(Some(format!("{cause}, so there is no `hazard_circulation`; give {circles}")))
            }
            [false, false] => {
                let path = if self.hazard.is_some() { "hazard" } else { "vorticity" };
                Err(Fault::new(path, format!("{cause}; give {circles}, and {span}")))
            }
        }
    }
}
