//! The settings of each method: the keys of `[solver]`, checked and with their defaults resolved.

mod channel;
mod filaments;
mod particles;
mod vic;

use serde::Serialize;
use serde_json::{Value, json};

pub(crate) use self::{
    channel::{ChannelDiffusion, ChannelSettings},
    filaments::FilamentSettings,
    particles::{Elements, LatticeSettings, ParticleSettings},
    vic::{GridKernel, PoissonMethod, Sparsity, VicSettings},
};
use super::{
    setup::Start,
    spec::{Method, Precision, Source, Spec},
};
use crate::{
    error::{Fault, require},
    numerics::summation::{Options, Smoothing},
};

/// The solver that runs a case, with its settings.
#[derive(Clone)]
pub(crate) enum Settings {
    VortexInCell(VicSettings),
    Channel(ChannelSettings),
    Particles(ParticleSettings),
    Filaments(FilamentSettings),
}

/// The path of each key that a run reads, and the value that it has in that run.
pub(crate) type KeysRead = Vec<(&'static str, Value)>;

impl Settings {
    /// Checks that the case's method can run its flow, and resolves the defaults.
    ///
    /// A few defaults follow from the initial flow. Without a `start` they are provisional, which suffices to check a case.
    pub(super) fn read(spec: &Spec, start: Option<&Start>) -> Result<(Self, KeysRead), Fault> {
        let mut reader = KeyReader { spec, start, keys: Vec::new() };
        let settings = match reader.read("solver.method", spec.method()) {
            Method::Vic if spec.is_channel() => Self::Channel(ChannelSettings::read(&mut reader)?),
            Method::Vic => Self::VortexInCell(VicSettings::read(&mut reader)?),
            Method::Particles => Self::Particles(ParticleSettings::read(&mut reader)?),
            Method::Filaments => beyond_plane_module!(Self::Filaments(FilamentSettings::read(&mut reader)?)),
        };
        Ok((settings, reader.keys))
    }

    /// Whether each vortex is one mesh-free particle, so that the run has no spacing.
    pub fn has_blobs(&self) -> bool {
        matches!(self, Self::Particles(ParticleSettings { elements: Elements::Blobs, .. }))
    }

    /// The solver's name, as the subject of a sentence.
    pub(super) fn solver_name(&self) -> &'static str {
        match self {
            Self::VortexInCell(_) => "this grid",
            Self::Channel(_) => "this channel",
            Self::Particles(_) if self.has_blobs() => "a run of blobs",
            Self::Particles(_) => "this run of particles",
            Self::Filaments(_) => "a run of filaments",
        }
    }
}

/// Records each key as it is read, so that a run can report the defaults that it chose and the keys that it ignored.
struct KeyReader<'a> {
    spec: &'a Spec,
    start: Option<&'a Start>,
    keys: KeysRead,
}

impl KeyReader<'_> {
    fn read<T: Serialize>(&mut self, path: &'static str, value: T) -> T {
        self.keys.push((path, json!(value)));
        value
    }

    /// Records the spacing, which the starting grid has chosen and holds.
    fn record_spacing(&mut self) {
        self.read("solver.spacing", self.start.and_then(|start| start.spacing().first()));
    }

    fn strain_limit(&mut self) -> f64 {
        self.read("time.strain_limit", self.spec.strain_limit())
    }

    fn cutoff(&mut self) -> f64 {
        self.read("solver.cutoff", self.spec.cutoff())
    }

    fn periods(&self) -> Vec<Option<[f64; 2]>> {
        self.start.map_or(vec![None], Start::periods)
    }

    /// The options of a Biot-Savart sum with this kernel.
    fn summation(&mut self, smoothing: Smoothing, precision: Precision) -> Options {
        let spec = self.spec;
        let tolerance = self.read("solver.tolerance", spec.tolerance());
        Options {
            dimensions: spec.dimensions(),
            smoothing,
            is_single: precision == Precision::F32,
            period: self.periods()[0].map(|[min, max]| max - min),
            tolerance,
            summation: self.read("solver.summation", spec.solver.summation),
            criterion: self.read("solver.criterion", spec.solver.criterion),
        }
    }
}

/// Refuses a period along y or z, giving this `cause`.
fn check_periodic_along_x_only(spec: &Spec, cause: &str) -> Result<(), Fault> {
    [("domain.y", spec.domain.y), ("domain.z", spec.domain.z)]
        .into_iter()
        .try_for_each(|(path, axis)| require(axis.is_none_or(|axis| !axis.periodic), path, || cause))
}

/// Refuses the keys that a method which resolves the vorticity field cannot use.
fn check_field_method(spec: &Spec) -> Result<(), Fault> {
    require(spec.output.ezvortex.is_none(), "output.ezvortex", || "is for `filaments`, with dimensions = 3")?;
    require(
        spec.disturbance.is_none() || spec.vorticity.iter().any(Source::is_filament),
        "disturbance",
        || "displaces vortices, rings and curves, and there are none; add a source of kind `noise` instead",
    )?;
    let three_dimensional = [
        ("domain.z", spec.domain.z.is_some()),
        ("disturbance", spec.disturbance.is_some()),
        ("time.stop_distance", spec.time.stop_distance.is_some()),
    ];
    three_dimensional.into_iter().try_for_each(|(path, is_given)| {
        require(!is_given || spec.dimensions() == 3, path, || "needs dimensions = 3")
    })
}
