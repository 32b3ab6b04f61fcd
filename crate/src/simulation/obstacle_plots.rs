//! The plots of a case into which obstacles have been drawn.

use super::Solids;
use crate::column::{BodyColumn, Column};

impl Solids {
    /// Puts each obstacle's own force before a case's `plots`.
    ///
    /// A plot of the total force would now count the obstacles too. So it becomes that of the case's own body if there
    /// is just one, and is dropped if there is none.
    pub(super) fn with_obstacle_plots(&self, plots: Vec<String>) -> Vec<String> {
        let (mut all, mut undrawn) = (Vec::new(), Vec::new());
        for (n, body) in self.references.iter().enumerate().filter(|(_, body)| body.length > 0.0) {
            let quantities = if body.speed > 0.0 {
                [BodyColumn::DragCoefficient, BodyColumn::LiftCoefficient]
            } else {
                [0, 1].map(|axis| BodyColumn::Force { axis })
            };
            if body.is_drawn {
                all.extend(quantities.map(|quantity| Column::Body(n, quantity).to_string()));
            } else {
                undrawn.push(n);
            }
        }
        let splits_total = !all.is_empty() && undrawn.len() < 2;
        for name in plots {
            let name = match Column::parse(&name).and_then(BodyColumn::of).filter(|_| splits_total) {
                Some(quantity) => undrawn.first().map(|&n| Column::Body(n, quantity).to_string()),
                None => Some(name),
            };
            all.extend(name.filter(|name| !all.contains(name)));
        }
        all
    }
}
