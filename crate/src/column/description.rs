//! What each column is called, what it is measured in, and how it is best plotted.

use super::{
    AXES, BodyColumn, Column, FilamentColumn, Quantity, RingColumn, VELOCITY_COMPONENTS, VortexColumn,
    WakeSide,
};

/// A column as a reader sees it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Description {
    pub title: String,
    /// The usual symbol, or nothing if there is none.
    pub symbol: String,
    pub unit: Unit,
    pub group: Group,
    pub scale: Scale,
    /// A definition, or nothing if the title says enough.
    pub caption: &'static str,
    /// Whether its drift is reported, since a flow without viscosity or walls conserves it.
    pub is_conserved: bool,
    /// Whether the impulsive start of a flow with walls makes its first values huge or meaningless.
    pub spikes_at_start: bool,
}

/// The dimensions of a quantity, per unit density. Each pair is a power of length, then a power of 1/time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    None,
    Degrees,
    Powers(u8, u8),
    /// An integral over the flow, with its powers in 2-D. Over a volume it has one more power of length.
    Integral(u8, u8),
}

/// The heading under which a column is offered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Group {
    Flow,
    Accuracy,
    Walls,
    Waves,
    Vortices,
    Filaments,
    Wake,
    Probes,
}

/// The kind of axis that suits a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    /// A linear axis that fits the values.
    Linear,
    /// The same for a quantity that may be zero by symmetry, and is then judged against a size of the flow.
    Signed(NaturalSize),
    FromZero,
    Logarithmic,
    /// The amplitude of a wave, whose axis turns logarithmic once the wave has grown.
    Wave,
    /// An angle that wraps at 0 and 180 degrees.
    Angle,
}

/// The size against which a quantity near zero is judged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NaturalSize {
    One,
    Length,
    Velocity,
    Circulation,
    Helicity,
    Impulse,
    AngularImpulse,
    /// The magnitude of the whole force.
    Force,
    /// That force times a length.
    Moment,
}

impl Group {
    pub fn title(self) -> &'static str {
        match self {
            Self::Flow => "Whole flow",
            Self::Accuracy => "Accuracy",
            Self::Walls => "Walls and bodies",
            Self::Waves => "Waves along the wake",
            Self::Vortices => "Each vortex",
            Self::Filaments => "Filaments",
            Self::Wake => "Wake",
            Self::Probes => "Probes",
        }
    }
}

impl Unit {
    /// The unit in metres and seconds, such as `m²/s`.
    pub fn in_si(self, is_over_volume: bool) -> String {
        const POWERS: [&str; 6] = ["", "", "²", "³", "⁴", "⁵"];
        let (length, time) = match self {
            Self::None => return String::new(),
            Self::Degrees => return "°".to_owned(),
            Self::Powers(length, time) => (length, time),
            Self::Integral(length, time) => (length + u8::from(is_over_volume), time),
        };
        let [above, below] = [if length == 0 { "1" } else { "m" }, if time == 0 { "" } else { "/s" }];
        [above, POWERS[usize::from(length)], below, POWERS[usize::from(time)]].concat()
    }
}

impl Description {
    pub fn new(group: Group, title: &str, symbol: &str, unit: Unit, scale: Scale) -> Self {
        let (title, symbol) = (title.to_owned(), symbol.to_owned());
        Self { title, symbol, unit, group, scale, caption: "", is_conserved: false, spikes_at_start: false }
    }

    fn caption(self, caption: &'static str) -> Self {
        Self { caption, ..self }
    }

    fn conserved(self) -> Self {
        Self { is_conserved: true, ..self }
    }

    fn spiked(self) -> Self {
        Self { spikes_at_start: true, ..self }
    }
}

const LENGTH: Unit = Unit::Powers(1, 0);
const VELOCITY: Unit = Unit::Powers(1, 1);
/// The unit of circulation, viscosity, and the flow rate of a 2-D channel.
const AREA_RATE: Unit = Unit::Powers(2, 1);
const ENERGY: Unit = Unit::Integral(4, 2);

impl Column {
    /// Describes a column that can be plotted. Those that only say where the run is have no description.
    #[rustfmt::skip]
    pub fn description(self) -> Option<Description> {
        use {Group::*, NaturalSize as Size, Scale::*};
        let new = Description::new;
        let wall = |high: bool| if high { "top" } else { "bottom" };
        Some(match self {
            Self::Time | Self::Step | Self::Stage | Self::Distance => return None,
            Self::Elements => new(Accuracy, "Elements", "N", Unit::None, Linear),

            Self::Energy => new(Flow, "Energy", "E", ENERGY, Linear).conserved(),
            Self::PotentialEnergy => new(Flow, "Potential energy", "P", ENERGY, Linear),
            Self::TotalBuoyancy => new(Flow, "Total buoyancy", "B", Unit::Integral(3, 2), Linear),
            Self::PeakBuoyancy => new(Flow, "Peak buoyancy", "max |b|", Unit::Powers(1, 2), FromZero),
            Self::Enstrophy => new(Flow, "Enstrophy", "Z", Unit::Integral(2, 2), Linear).spiked(),
            Self::PeakVorticity => new(Flow, "Peak vorticity", "max |ω|", Unit::Powers(0, 1), Linear).spiked(),
            Self::Circulation => new(Flow, "Circulation", "Γ", AREA_RATE, Signed(Size::Circulation)).conserved(),
            Self::Helicity => new(Flow, "Helicity", "H", Unit::Powers(4, 2), Signed(Size::Helicity)).conserved(),
            Self::Impulse { axis } => {
                let (title, symbol) = (format!("Impulse {}", AXES[axis]), format!("I{}", AXES[axis]));
                new(Flow, &title, &symbol, Unit::Integral(3, 1), Signed(Size::Impulse)).conserved()
            }
            Self::AngularImpulse => new(Flow, "Angular impulse", "A", Unit::Powers(4, 1), Signed(Size::AngularImpulse)),
            Self::AngularImpulseAbout { axis } => {
                let (title, symbol) = (format!("Angular impulse {}", AXES[axis]), format!("A{}", AXES[axis]));
                new(Flow, &title, &symbol, Unit::Powers(5, 1), Signed(Size::AngularImpulse))
            }
            Self::Centroid { axis } => position(Flow, &format!("Centroid {}", AXES[axis]), axis),
            Self::Probe { probe, axis } => {
                let component = VELOCITY_COMPONENTS[axis].to_string();
                new(Probes, &format!("Probe {probe}, {component}"), &component, VELOCITY, Signed(Size::Velocity))
            }

            Self::Divergence => new(Accuracy, "Relative divergence of vorticity", "", Unit::None, Logarithmic),
            Self::EffectiveViscosity => new(Accuracy, "Effective viscosity", "ν", AREA_RATE, Linear),
            Self::EffectiveViscosityError => {
                new(Accuracy, "Relative error of effective viscosity", "", Unit::None, Signed(Size::One))
            }
            Self::MultipoleError => new(Accuracy, "Error of the multipole sum", "", Unit::None, Logarithmic).caption(
                "The relative error of the velocity, measured at sample particles. It is 0 while they are summed directly.",
            ),
            Self::MultipoleBound => new(Accuracy, "Error bound of the multipole sum", "", Unit::None, Logarithmic)
                .caption("The root-sum-square of the error bounds, relative to the velocity."),
            Self::Dropped => new(Accuracy, "Strength dropped", "", Unit::None, Linear)
                .caption("The fraction of the total |strength| that has been lost so far by dropping weak particles."),

            Self::Body(column) => column.description(),
            Self::StrouhalNumber => new(Walls, "Strouhal number", "St", Unit::None, Linear)
                .caption("The frequency of the force across the stream, times the body's size over the stream's speed."),
            Self::FlowRate => new(Walls, "Flow rate", "Q", AREA_RATE, Linear),
            Self::Separation { high } => new(Walls, &format!("Separation, {} wall", wall(high)), "x", LENGTH, Linear)
                .caption("The x at which the longest stretch of reversed flow along this wall starts.")
                .spiked(),
            Self::Reattachment { high } => new(Walls, &format!("Reattachment, {} wall", wall(high)), "x", LENGTH, Linear)
                .caption("The x at which the longest stretch of reversed flow along this wall ends.")
                .spiked(),

            Self::MeanFlowEnergy => new(Waves, "Energy of the mean flow", "E", ENERGY, Linear),
            Self::EnergyMode { mode } => new(Waves, &format!("Energy in mode {mode}"), "E", ENERGY, Logarithmic),
            Self::TransverseEnergy { plane } => {
                new(Waves, &format!("Transverse energy, plane {plane}"), "E", Unit::Powers(4, 2), Linear)
            }

            Self::MinDistance => new(Filaments, "Least distance", "d", LENGTH, Linear),
            Self::Filament(index, quantity) => {
                let title = |what: &str| format!("Filament {index}, {what}");
                match quantity {
                    FilamentColumn::Position { axis } => position(Filaments, &title(&quantity.to_string()), axis),
                    FilamentColumn::Amplitude => new(Filaments, &title("amplitude"), "A", LENGTH, Wave),
                    FilamentColumn::Angle => new(Filaments, &title("angle"), "θ", Unit::Degrees, Angle),
                    FilamentColumn::Length => new(Filaments, &title("length"), "L", LENGTH, Linear),
                    FilamentColumn::CoreRadius => new(Filaments, &title("core radius"), "a", LENGTH, Linear),
                    FilamentColumn::Mode { mode } => new(Filaments, &title(&format!("mode {mode}")), "A", LENGTH, Wave),
                }
            }

            Self::Ring(index, RingColumn::Position { axis }) => position(Vortices, &format!("Ring {index}, {}", AXES[axis]), axis),
            Self::Ring(index, RingColumn::Speed) => new(Vortices, &format!("Ring {index}, speed"), "U", VELOCITY, Signed(Size::Velocity)),
            Self::Ring(index, RingColumn::Radius) => new(Vortices, &format!("Ring {index}, radius"), "R", LENGTH, Linear),
            Self::Vortex(index, VortexColumn::Position { axis }) => position(Vortices, &format!("Vortex {index}, {}", AXES[axis]), axis),
            Self::Vortex(index, VortexColumn::Mode { mode }) => new(Vortices, &format!("Vortex {index}, mode {mode}"), "A", LENGTH, Wave),

            Self::WakePosition { side, axis } => {
                let vortex = if side == WakeSide::Left { "Left" } else { "Right" };
                position(Wake, &format!("{vortex} vortex, {}", if axis == 2 { "height" } else { "sideways" }), axis)
            }
            Self::WakeCirculation { side } => new(Wake, &format!("Circulation of the {side} side"), "Γ", AREA_RATE, Linear),
            Self::LeastSpacing => new(Wake, "Least spacing", "b", LENGTH, FromZero)
                .caption("The least distance between the two vortices. It is 0 once they have linked."),
            Self::HazardCirculation => new(Wake, "Averaged circulation", "Γ", AREA_RATE, FromZero)
                .caption("The circulation round the stronger vortex, in the worst cross-section."),
            Self::HazardCirculationMean => new(Wake, "Averaged circulation, mean along the wake", "Γ", AREA_RATE, FromZero),
            Self::PeakSwirl => new(Wake, "Peak swirl", "uθ", VELOCITY, FromZero),
            Self::RollingMoment => new(Wake, "Rolling-moment coefficient", "", Unit::None, FromZero)
                .caption("The coefficient at the worst place in the wake."),
            Self::RollingMomentMean => new(Wake, "Rolling moment, mean along the wake", "", Unit::None, FromZero),
        })
    }
}

impl BodyColumn {
    #[rustfmt::skip]
    pub fn description(self) -> Description {
        use {Group::Walls, NaturalSize as Size, Scale::*};
        let new = Description::new;
        let about = |axis: Option<usize>| axis.map(|axis| format!(" about {}", AXES[axis])).unwrap_or_default();
        let mut description = match self.quantity {
            Quantity::Force { stress, axis } => {
                let title = format!("{} along {}", ["Force", "Pressure force", "Friction force"][stress as usize], AXES[axis]);
                new(Walls, &title, &format!("F{}/ρ", AXES[axis]), Unit::Integral(3, 2), Signed(Size::Force)).spiked()
            }
            Quantity::Moment { stress, axis } => {
                let title = ["Moment", "Pressure moment", "Friction moment"][stress as usize].to_owned() + &about(axis);
                new(Walls, &title, "M/ρ", Unit::Integral(4, 2), Signed(Size::Moment)).spiked()
            }
            Quantity::DragCoefficient => new(Walls, "Drag coefficient", "Cd", Unit::None, Linear).spiked(),
            Quantity::LiftCoefficient => new(Walls, "Lift coefficient", "Cl", Unit::None, Signed(Size::One)).spiked(),
            Quantity::Displacement { axis } => position(Walls, &format!("Displacement along {}", AXES[axis]), axis),
            Quantity::Angle { axis } => new(Walls, &format!("Angle{}", about(axis)), "θ", Unit::Degrees, Signed(Size::One)),
        };
        description.title.extend(self.statistic.map(|statistic| [", mean", ", r.m.s."][statistic as usize]));
        description.title.extend(self.body.map(|body| format!(", body {body}")));
        description
    }
}

fn position(group: Group, title: &str, axis: usize) -> Description {
    Description::new(group, title, &AXES[axis].to_string(), LENGTH, Scale::Signed(NaturalSize::Length))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_two_columns_have_the_same_title() {
        let mut titles = HashSet::new();
        for description in Column::all_numbered(1, 2).into_iter().filter_map(Column::description) {
            assert!(titles.insert(description.title.clone()), "{}", description.title);
        }
    }

    #[test]
    fn an_integral_gains_a_metre_over_a_volume() {
        let unit = |column: Column, is_over_volume| column.description().unwrap().unit.in_si(is_over_volume);
        assert_eq!([unit(Column::Energy, false), unit(Column::Energy, true)], ["m⁴/s²", "m⁵/s²"]);
        assert_eq!([unit(Column::PeakVorticity, true), unit(Column::MinDistance, true)], ["1/s", "m"]);
    }
}
