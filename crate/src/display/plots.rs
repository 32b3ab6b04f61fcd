//! The plots that can be made of a run's diagnostics.

use serde::Serialize;

use super::{drift::Invariant, monitor::Columns};
use crate::{
    column::{
        BodyColumn, Column,
        description::{Description, Group, Scale},
    },
    formats::text::rounded,
    simulation::presentation::{CaseInfo, FlowKind},
};

/// The name of the plot of the invariants' drift.
pub(super) const DRIFT: &str = "drift";

/// One thing that can be plotted against time.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Quantity {
    /// The name of its column, or `DRIFT`.
    pub name: String,
    pub title: String,
    /// The usual symbol. It may be empty, as may the unit and the caption.
    symbol: String,
    /// The SI unit, if the case is in metres and seconds.
    pub unit: String,
    caption: String,
    /// The heading under which it is offered.
    group: &'static str,
    axis: AxisKind,
    /// The significant digits of a readout.
    digits: u8,
    /// Whether its first values may be huge, and are to be left off the axis.
    pub spikes_at_start: bool,
    pub curves: Vec<QuantityCurve>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct QuantityCurve {
    pub label: String,
    /// The index of its column in a `PlotData`.
    pub column: usize,
}

/// How the vertical axis of a plot is chosen.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
enum AxisKind {
    Linear,
    FromZero,
    Logarithmic,
    Wave,
    Angle,
    Drift,
}

impl Quantity {
    /// The drift comes first, if there are invariants. Their columns follow those of the diagnostics.
    pub(super) fn all_of(info: &CaseInfo, columns: &Columns, invariants: &[Invariant]) -> Vec<Self> {
        let mut all =
            Vec::from_iter((!invariants.is_empty()).then(|| Self::drift(info, columns.len(), invariants)));
        // Stages report their integrals per unit length.
        let is_over_volume = info.kind != FlowKind::Plane && columns.index_of(Column::Stage).is_err();
        for (index, column, description) in columns.described() {
            let Description { title, symbol, unit, group, scale, caption, spikes_at_start, .. } = description;
            let title = match (column, info.follower) {
                (Column::HazardCirculation, Some(follower)) => {
                    let [inner, outer] = follower.radii.map(rounded);
                    format!("Circulation, averaged over radii {inner} to {outer}")
                }
                _ => title,
            };
            let (title, caption) = force_labels(info, column).unwrap_or((title, caption.to_owned()));
            let (axis, digits) = match scale {
                Scale::Linear | Scale::Signed(_) => {
                    (AxisKind::Linear, if group == Group::Walls { 4 } else { 5 })
                }
                Scale::FromZero => (AxisKind::FromZero, 3),
                Scale::Logarithmic => (AxisKind::Logarithmic, 3),
                Scale::Wave => (AxisKind::Wave, 4),
                Scale::Angle => (AxisKind::Angle, 4),
            };
            all.push(Self {
                name: column.to_string(),
                title,
                symbol,
                unit: if info.has_aircraft || scale == Scale::Angle {
                    unit.in_si(is_over_volume)
                } else {
                    String::new()
                },
                caption,
                group: group.title(),
                axis,
                digits,
                spikes_at_start: spikes_at_start && info.has_walls,
                curves: vec![QuantityCurve { label: column.to_string(), column: index }],
            });
        }
        all
    }

    fn drift(info: &CaseInfo, first_column: usize, invariants: &[Invariant]) -> Self {
        let curve = |(column, invariant): (usize, &Invariant)| QuantityCurve {
            label: invariant.label.clone(),
            column,
        };
        Self {
            name: DRIFT.to_owned(),
            title: "Drift of the invariants".to_owned(),
            symbol: String::new(),
            unit: String::new(),
            caption: if info.kind == FlowKind::Volume {
                "The largest relative change so far. With viscosity, energy is meant to fall and helicity may change."
            } else {
                "The largest relative change so far. With viscosity, energy is meant to fall."
            }.to_owned(),
            group: Group::Accuracy.title(),
            axis: AxisKind::Drift,
            digits: 2,
            spikes_at_start: false,
            curves: (first_column..).zip(invariants).map(curve).collect(),
        }
    }
}

/// The title and the caption of a force, in a case with drawn obstacles. They say whose it is, and give its scales.
fn force_labels(info: &CaseInfo, column: Column) -> Option<(String, String)> {
    let bodies = Some(&info.solids.references).filter(|bodies| bodies.iter().any(|body| body.is_drawn))?;
    use crate::column::Quantity;
    let Column::Body(column) = column else { return None };
    let title = BodyColumn { body: None, ..column }.description().title;
    let Some(index) = column.body else {
        return Some((format!("{title}, all bodies"), String::new()));
    };
    let body = bodies.get(index)?;
    let number = bodies[..=index].iter().filter(|other| other.is_drawn == body.is_drawn).count();
    let [length, speed] = [body.length, body.speed].map(rounded);
    let scales = match column.quantity {
        Quantity::DragCoefficient | Quantity::LiftCoefficient => {
            format!(" Reference length {length}, reference speed {speed}.")
        }
        Quantity::Force { .. } | Quantity::Moment { .. } => String::new(),
        Quantity::Displacement { .. } | Quantity::Angle { .. } => return None,
    };
    Some(if body.is_drawn {
        (format!("{title}, obstacle {number}"), format!("The force on this obstacle alone.{scales}"))
    } else {
        (
            format!("{title}, body {index}"),
            format!("The force on this body alone, without the obstacles.{scales}"),
        )
    })
}
