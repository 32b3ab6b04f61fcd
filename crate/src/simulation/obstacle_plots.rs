//! The plots of a case into which obstacles have been drawn.

use super::Solids;
use crate::column::{BodyColumn, Column, Quantity};

impl Solids {
    /// Puts each obstacle's own force before a case's `plots`.
    ///
    /// A plot of the total force would now count the obstacles too. So it becomes that of the case's own body if there
    /// is just one, and is dropped if there is none.
    pub(super) fn with_obstacle_plots(&self, plots: Vec<String>) -> Vec<String> {
        let (mut all, mut undrawn) = (Vec::new(), Vec::new());
        for (n, body) in self.references.iter().enumerate().filter(|(_, body)| body.length > 0.0) {
            let quantities = if body.speed > 0.0 {
                [Quantity::DragCoefficient, Quantity::LiftCoefficient]
            } else {
                [0, 1].map(Quantity::force)
            };
            if body.is_drawn {
                all.extend(quantities.map(|quantity| quantity.of(Some(n)).to_string()));
            } else {
                undrawn.push(n);
            }
        }
        let splits_total = !all.is_empty() && undrawn.len() < 2;
        for name in plots {
            let name = match Column::parse(&name) {
                Some(Column::Body(total @ BodyColumn { body: None, .. })) if splits_total => {
                    undrawn.first().map(|&n| Column::Body(BodyColumn { body: Some(n), ..total }).to_string())
                }
                _ => Some(name),
            };
            all.extend(name.filter(|name| !all.contains(name)));
        }
        all
    }
}
