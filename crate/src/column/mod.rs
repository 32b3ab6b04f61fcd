//! The columns of the diagnostics. Whatever measures a value labels it with a [`Column`], which gives its name in files.
//!
//! To add one, add a variant, its name, its place in [`Column::parse`], and its description.

mod bodies;
#[cfg(any(target_arch = "wasm32", test))]
pub(crate) mod description;

use std::fmt;

pub(crate) use self::bodies::{BodyColumn, Quantity, Statistic, Stress};

const AXES: [char; 3] = ['x', 'y', 'z'];
const VELOCITY_COMPONENTS: [char; 3] = ['u', 'v', 'w'];

/// One column of the diagnostics. The manual defines each. An axis is 0, 1 or 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Time,
    Step,
    Elements,
    Stage,
    /// The distance behind the wing.
    Distance,

    Energy,
    PotentialEnergy,
    TotalBuoyancy,
    PeakBuoyancy,
    Enstrophy,
    PeakVorticity,
    Circulation,
    Helicity,
    Impulse {
        axis: usize,
    },
    AngularImpulse,
    AngularImpulseAbout {
        axis: usize,
    },
    Centroid {
        axis: usize,
    },
    Probe {
        probe: usize,
        axis: usize,
    },

    Divergence,
    EffectiveViscosity,
    EffectiveViscosityError,
    MultipoleError,
    MultipoleBound,
    /// The strength lost by dropping weak particles.
    Dropped,

    Body(BodyColumn),
    StrouhalNumber,
    FlowRate,
    /// `high` tells a channel's top wall from its bottom one.
    Separation {
        high: bool,
    },
    Reattachment {
        high: bool,
    },

    MeanFlowEnergy,
    EnergyMode {
        mode: u64,
    },
    TransverseEnergy {
        plane: usize,
    },

    MinDistance,
    Filament(usize, FilamentColumn),

    Ring(usize, RingColumn),
    Vortex(usize, VortexColumn),

    /// The y or z of one of the two vortices of a wake.
    WakePosition {
        side: WakeSide,
        axis: usize,
    },
    WakeCirculation {
        side: WakeSide,
    },
    LeastSpacing,
    HazardCirculation,
    HazardCirculationMean,
    PeakSwirl,
    RollingMoment,
    RollingMomentMean,
}

/// A quantity that is measured for each filament.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FilamentColumn {
    Position { axis: usize },
    Amplitude,
    Angle,
    Length,
    CoreRadius,
    Mode { mode: u64 },
}

/// A quantity that every method measures for each closed vortex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RingColumn {
    Position { axis: usize },
    Speed,
    Radius,
}

/// A quantity that every method measures for each vortex along the period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VortexColumn {
    Position { axis: usize },
    Mode { mode: u64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WakeSide {
    Left,
    Right,
}

impl Column {
    /// The column that has this name in a case or a recording, if there is one.
    pub fn parse(name: &str) -> Option<Self> {
        let mut numbers = name.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
        let [first, second] = [(); 2].map(|()| numbers.next().unwrap_or(0));
        Self::all_numbered(first, second).into_iter().find(|column| column.to_string() == name)
    }

    /// Every column whose name holds no numbers but these, in this order.
    fn all_numbered(first: u64, second: u64) -> Vec<Self> {
        use {Column::*, FilamentColumn::*};
        let index = first as usize;
        #[rustfmt::skip]
        let mut all = vec![
            Time, Step, Elements, Stage, Distance,
            Energy, Enstrophy, PeakVorticity, Circulation, Helicity, AngularImpulse,
            PotentialEnergy, TotalBuoyancy, PeakBuoyancy,
            Divergence, EffectiveViscosity, EffectiveViscosityError, MultipoleError, MultipoleBound, Dropped,
            StrouhalNumber, FlowRate,
            MeanFlowEnergy, EnergyMode { mode: first }, TransverseEnergy { plane: index },
            MinDistance, LeastSpacing,
            HazardCirculation, HazardCirculationMean, PeakSwirl, RollingMoment, RollingMomentMean,
        ];
        all.extend(
            [Amplitude, Angle, Length, CoreRadius, Mode { mode: second }].map(|of| Filament(index, of)),
        );
        all.extend([RingColumn::Speed, RingColumn::Radius].map(|of| Ring(index, of)));
        all.extend([1, 2].map(|axis| Vortex(index, VortexColumn::Position { axis })));
        all.push(Vortex(index, VortexColumn::Mode { mode: second }));
        for axis in 0..3 {
            all.push(Ring(index, RingColumn::Position { axis }));
            all.extend([Impulse { axis }, AngularImpulseAbout { axis }, Centroid { axis }]);
            all.extend([Probe { probe: index, axis }, Filament(index, Position { axis })]);
        }
        for high in [false, true] {
            all.extend([Separation { high }, Reattachment { high }]);
        }
        for side in [WakeSide::Left, WakeSide::Right] {
            all.extend([
                WakePosition { side, axis: 1 },
                WakePosition { side, axis: 2 },
                WakeCirculation { side },
            ]);
        }
        all.extend(BodyColumn::all(index));
        all
    }
}

impl fmt::Display for Column {
    /// Writes the name that heads it in `diagnostics.csv`.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wall = |high: bool| if high { "high" } else { "low" };
        let name = match *self {
            Self::Time => "time",
            Self::Step => "step",
            Self::Elements => "elements",
            Self::Stage => "stage",
            Self::Distance => "distance",
            Self::Energy => "energy",
            Self::PotentialEnergy => "potential_energy",
            Self::TotalBuoyancy => "total_buoyancy",
            Self::PeakBuoyancy => "peak_buoyancy",
            Self::Enstrophy => "enstrophy",
            Self::PeakVorticity => "peak_vorticity",
            Self::Circulation => "circulation",
            Self::Helicity => "helicity",
            Self::Impulse { axis } => &format!("impulse_{}", AXES[axis]),
            Self::AngularImpulse => "angular_impulse",
            Self::AngularImpulseAbout { axis } => &format!("angular_impulse_{}", AXES[axis]),
            Self::Centroid { axis } => &format!("centroid_{}", AXES[axis]),
            Self::Probe { probe, axis } => &format!("probe{probe}_{}", VELOCITY_COMPONENTS[axis]),
            Self::Divergence => "divergence",
            Self::EffectiveViscosity => "effective_viscosity",
            Self::EffectiveViscosityError => "effective_viscosity_error",
            Self::MultipoleError => "multipole_error",
            Self::MultipoleBound => "multipole_bound",
            Self::Dropped => "dropped",
            Self::Body(column) => return column.fmt(out),
            Self::StrouhalNumber => "strouhal_number",
            Self::FlowRate => "flow_rate",
            Self::Separation { high } => &format!("separation_{}", wall(high)),
            Self::Reattachment { high } => &format!("reattachment_{}", wall(high)),
            Self::MeanFlowEnergy => "mean_flow_energy",
            Self::EnergyMode { mode } => &format!("energy_mode{mode}"),
            Self::TransverseEnergy { plane } => &format!("transverse_energy{plane}"),
            Self::MinDistance => "min_distance",
            Self::Filament(index, quantity) => &format!("filament{index}_{quantity}"),
            Self::Ring(index, RingColumn::Position { axis }) => &format!("ring{index}_{}", AXES[axis]),
            Self::Ring(index, RingColumn::Speed) => &format!("ring{index}_speed"),
            Self::Ring(index, RingColumn::Radius) => &format!("ring{index}_radius"),
            Self::Vortex(index, VortexColumn::Position { axis }) => &format!("vortex{index}_{}", AXES[axis]),
            Self::Vortex(index, VortexColumn::Mode { mode }) => &format!("vortex{index}_mode{mode}"),
            Self::WakePosition { side, axis } => &format!("{side}_{}", AXES[axis]),
            Self::WakeCirculation { side } => &format!("{side}_circulation"),
            Self::LeastSpacing => "least_spacing",
            Self::HazardCirculation => "hazard_circulation",
            Self::HazardCirculationMean => "hazard_circulation_mean",
            Self::PeakSwirl => "peak_swirl",
            Self::RollingMoment => "rolling_moment",
            Self::RollingMomentMean => "rolling_moment_mean",
        };
        out.write_str(name)
    }
}

impl fmt::Display for FilamentColumn {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Position { axis } => write!(out, "{}", AXES[axis]),
            Self::Amplitude => out.write_str("amplitude"),
            Self::Angle => out.write_str("angle"),
            Self::Length => out.write_str("length"),
            Self::CoreRadius => out.write_str("core_radius"),
            Self::Mode { mode } => write!(out, "mode{mode}"),
        }
    }
}

impl fmt::Display for WakeSide {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Self::Left { "left" } else { "right" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_is_read_back_as_its_own_column() {
        for column in Column::all_numbered(12, 7) {
            assert_eq!(Column::parse(&column.to_string()), Some(column));
        }
        assert_eq!(
            Column::parse("filament3_mode10"),
            Some(Column::Filament(3, FilamentColumn::Mode { mode: 10 }))
        );
    }

    #[test]
    fn a_name_that_is_nearly_right_is_unknown() {
        for name in
            ["", "energy ", "impulse_w", "probe_u", "probe01_u", "filament0", "left_x", "energy_mode-1"]
        {
            assert_eq!(Column::parse(name), None, "{name}");
        }
    }
}
