//! A 2-D source in a 3-D flow. It is the same in every cross-section, and its (x, y) become (y, z).

use super::{Bounds, Bulk, Canvas, Shape};
use crate::{
    case::{spec::Spec, start::filaments::curves::periodic},
    error::Fault,
    numerics::{grid::Grid, parallel::ranks::Ranks},
};

pub(super) struct Extruded {
    section: Box<dyn Shape>,
    period: [f64; 2],
}

impl Extruded {
    pub fn new(section: Box<dyn Shape>, spec: &Spec) -> Result<Self, Fault> {
        Ok(Self { section, period: periodic(spec.domain.axes()[0].period())? })
    }
}

impl Shape<3> for Extruded {
    fn bounds(&self, spacing: f64) -> Bounds<3> {
        let [y, z] = self.section.bounds(spacing);
        [self.period, y, z]
    }

    fn bulk(&self, cutoff: f64) -> Bulk {
        self.section.bulk(cutoff).along(self.period[1] - self.period[0])
    }

    fn default_spacing(&self) -> f64 {
        self.section.default_spacing()
    }

    fn finest_feature(&self) -> Option<(&'static str, f64)> {
        self.section.finest_feature()
    }

    fn notes(&self) -> Vec<String> {
        self.section.notes()
    }

    fn paint(&self, canvas: &mut Canvas<3>) -> Result<(), Fault> {
        let [x, y, z] = canvas.grid.axes;
        // A canvas holds whole rows, so the section spans all of y. No source that is extruded needs the other ranks.
        let mut section = Canvas::new(Grid { axes: [y.whole(), z] }, Ranks::default());
        self.section.paint(&mut section)?;
        let own = section.values.chunks_exact(y.whole().len).flat_map(|row| &row[y.beyond[0]..][..y.len]);
        for (row, omega) in canvas.values.chunks_exact_mut(3 * x.len).zip(own) {
            row.iter_mut().step_by(3).for_each(|sum| *sum += omega);
        }
        canvas.warnings.extend(section.warnings);
        Ok(())
    }
}
