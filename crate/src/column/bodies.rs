//! The columns of the forces on bodies, and of their motion.

use std::fmt;

use super::{AXES, Column};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BodyColumn {
    /// The index of the body, or none for all the bodies together.
    pub body: Option<usize>,
    pub quantity: Quantity,
    /// What is taken of it since `output.average_from`, or none for its present value.
    pub statistic: Option<Statistic>,
}

/// A rotation has an axis only in 3-D.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Force { stress: Stress, axis: usize },
    Moment { stress: Stress, axis: Option<usize> },
    DragCoefficient,
    LiftCoefficient,
    Displacement { axis: usize },
    Angle { axis: Option<usize> },
}

/// The part of the fluid's stress that makes a force or a moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stress {
    Whole,
    Pressure,
    Friction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Statistic {
    Mean,
    /// The root mean square about the mean.
    Rms,
}

impl Stress {
    pub const ALL: [Self; 3] = [Self::Whole, Self::Pressure, Self::Friction];
}

impl Quantity {
    pub fn force(axis: usize) -> Self {
        Self::Force { stress: Stress::Whole, axis }
    }

    /// The column of its present value.
    pub fn of(self, body: Option<usize>) -> Column {
        Column::Body(BodyColumn { body, quantity: self, statistic: None })
    }
}

impl BodyColumn {
    /// Whether only immersed bodies have it.
    pub fn needs_immersion(self, is_3d: bool) -> bool {
        match self.quantity {
            Quantity::Displacement { .. } | Quantity::Angle { .. } => true,
            Quantity::Force { stress, .. } | Quantity::Moment { stress, .. } if stress != Stress::Whole => {
                true
            }
            _ => is_3d && self.body.is_some(),
        }
    }

    /// Every column of this body, and of all the bodies together.
    pub(super) fn all(body: usize) -> Vec<Column> {
        let mut quantities = vec![Quantity::DragCoefficient, Quantity::LiftCoefficient];
        for axis in [None, Some(0), Some(1), Some(2)] {
            quantities.extend(
                [Quantity::Angle { axis }]
                    .into_iter()
                    .chain(axis.map(|axis| Quantity::Displacement { axis })),
            );
            for stress in Stress::ALL {
                quantities.push(Quantity::Moment { stress, axis });
                quantities.extend(axis.map(|axis| Quantity::Force { stress, axis }));
            }
        }
        let mut all = Vec::new();
        for quantity in quantities {
            let has_total = matches!(
                quantity,
                Quantity::Force { .. } | Quantity::DragCoefficient | Quantity::LiftCoefficient
            );
            for &body in &[Some(body), None][..1 + usize::from(has_total)] {
                let statistics = [None, Some(Statistic::Mean), Some(Statistic::Rms)];
                all.extend(statistics.map(|statistic| Column::Body(Self { body, quantity, statistic })));
            }
        }
        all
    }
}

impl fmt::Display for BodyColumn {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (stress, name, axis) = match self.quantity {
            Quantity::Force { stress, axis } => (stress, "force", Some(axis)),
            Quantity::Moment { stress, axis } => (stress, "moment", axis),
            Quantity::DragCoefficient => (Stress::Whole, "drag_coefficient", None),
            Quantity::LiftCoefficient => (Stress::Whole, "lift_coefficient", None),
            Quantity::Displacement { axis } => (Stress::Whole, "", Some(axis)),
            Quantity::Angle { axis } => (Stress::Whole, "angle", axis),
        };
        let words: [&str; 5] = [
            &self.body.map(|body| format!("body{body}")).unwrap_or_default(),
            ["", "pressure", "friction"][stress as usize],
            name,
            &axis.map(|axis| AXES[axis].to_string()).unwrap_or_default(),
            self.statistic.map_or("", |statistic| ["mean", "rms"][statistic as usize]),
        ];
        out.write_str(&Vec::from_iter(words.into_iter().filter(|word| !word.is_empty())).join("_"))
    }
}
