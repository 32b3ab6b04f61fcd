//! The columns of the diagnostics: the solver's, the probes', the wake's and each vortex's.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::{Invariants, Simulation};
use crate::{
    HazardMap,
    analysis::{
        angular_impulse, hazard,
        section::{self, Section},
        tracks::{Surroundings, Tracks, Wall},
        vortices::{Markers, Vortices},
    },
    case::spec::{Boundary, Method, Source, Spec},
    column::Column,
    error::{Fault, require, suggest},
    solver::{Columns, MISSING, view::Stop},
};

/// A run of several stages has these columns in place of its solvers' own.
const STAGED_COLUMNS: [Column; 5] = [
    Column::Stage,
    Column::Energy,
    Column::Impulse { axis: 0 },
    Column::Impulse { axis: 1 },
    Column::Impulse { axis: 2 },
];

/// What the columns of a wake and of each vortex need from earlier steps. A checkpoint stores it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct WakeState {
    tracks: Tracks,
    /// Whether the default radii and follower span are the wrong size for this wake.
    is_out_of_scale: bool,
    #[serde(default, skip_serializing_if = "Markers::is_empty")]
    markers: Markers,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    link_time: Option<f64>,
}

fn value_of(diagnostics: &[(Column, f64)], wanted: Column) -> Option<f64> {
    diagnostics.iter().find(|(column, _)| *column == wanted).map(|&(_, value)| value)
}

impl Simulation {
    /// The case of the first stage, which decides the columns.
    pub(super) fn first_stage(&self) -> &Spec {
        self.chain.as_ref().map_or(&self.spec, |chain| &chain.first)
    }

    /// The columns that [`Simulation::columns`] names.
    pub(crate) fn typed_columns(&self) -> Vec<Column> {
        let mut columns = vec![Column::Time, Column::Step, Column::Elements];
        if self.chain.is_some() {
            columns.extend(STAGED_COLUMNS);
        } else {
            columns.extend(self.solver.diagnostics().into_iter().map(|(column, _)| column));
        }
        for probe in 0..self.spec.output.probes.len() {
            columns.extend((0..self.first_stage().dimensions()).map(|axis| Column::Probe { probe, axis }));
        }
        columns.extend(self.spec.flight_speed().map(|_| Column::Distance));
        if self.follows_wake() {
            columns.extend(section::COLUMNS);
        }
        if self.spec.follower().is_some() {
            columns.extend(hazard::COLUMNS);
        }
        columns.extend(self.vortices().into_iter().flat_map(Vortices::columns));
        columns.extend(self.statistics().into_iter().map(|(column, _)| column));
        columns
            .extend(self.angular_impulse_axes().into_iter().map(|axis| Column::AngularImpulseAbout { axis }));
        columns
    }

    /// The axes about which the angular impulse has a column. That of a 2-D flow is among its solver's own.
    fn angular_impulse_axes(&self) -> Vec<usize> {
        if self.spec.dimensions() == 2 || self.chain.is_some() {
            return Vec::new();
        }
        angular_impulse::axes(self.spec.domain.axes().map(|axis| axis.periodic)).collect()
    }

    fn statistics(&self) -> Columns {
        self.averaging
            .as_ref()
            .map(|averaging| self.averages.columns(averaging, &self.solver.body_columns()))
            .unwrap_or_default()
    }

    /// The mean or the r.m.s. value of each of the bodies' columns, and the Strouhal number, by their names.
    #[doc(hidden)]
    pub fn averages(&self) -> impl Iterator<Item = (String, f64)> {
        self.statistics().into_iter().map(|(column, value)| (column.to_string(), value))
    }

    /// Averages the rows of the history, for a checkpoint that kept no averages.
    pub(super) fn average_history(&mut self) {
        let Some(averaging) = &self.averaging else { return };
        let (all, mut columns) = (self.typed_columns(), self.solver.body_columns());
        for row in &self.history {
            for (column, value) in &mut columns {
                *value = all.iter().position(|own| own == column).map_or(MISSING, |n| row[n]);
            }
            self.averages.add(averaging, row[0], &columns);
        }
    }

    /// The diagnostics now, in the order of [`Simulation::columns`].
    pub fn diagnostics(&self) -> Vec<f64> {
        let mut row = vec![self.time, self.steps as f64, self.solver.view().elements as f64];
        if self.chain.is_some() {
            let Invariants { energy, impulse, .. } = self.integrals();
            row.extend([self.stage() as f64, energy].into_iter().chain(impulse));
        } else {
            row.extend(self.solver.diagnostics().into_iter().map(|(_, value)| value));
        }
        // After a plane stage, the probes keep its two components.
        let components = self.spec.dimensions() - self.first_stage().dimensions()..self.spec.dimensions();
        row.extend(
            self.solver
                .velocity_at(&self.spec.probes())
                .iter()
                .flat_map(|velocity| &velocity[components.clone()]),
        );
        row.extend(self.spec.flight_speed().map(|speed| speed * self.time));
        if let Some(sections) = self.sections() {
            row.extend(section::measure(&sections));
            if let Some(follower) = self.spec.follower() {
                let mut values = hazard::measure(&sections, &follower, self.ground());
                let [has_radii, has_span] = self.hazard_sizes();
                if !has_radii {
                    values[..2].fill(MISSING);
                }
                if !has_span {
                    values[3..].fill(MISSING);
                }
                row.extend(values);
            }
        }
        if let Some(vortices) = self.vortices() {
            row.extend(vortices.measure(&self.solver.view(), &self.wake.markers, self.ranks()));
        }
        row.extend(self.statistics().into_iter().map(|(_, value)| value));
        let axes = self.angular_impulse_axes();
        if let Some(vorticity) = self.solver.view().vorticity.filter(|_| !axes.is_empty()) {
            let components = beyond_plane_module!(angular_impulse::measure(vorticity, self.ranks()));
            row.extend(axes.into_iter().map(|axis| components[axis]));
        }
        row
    }

    /// The vortices that have columns of their own.
    fn vortices(&self) -> Option<&Vortices> {
        let vortices = self.facts.vortices.as_ref().filter(|_| self.chain.is_none())?;
        beyond_plane_module!(Some(vortices))
    }

    /// Moves the markers on the vortices of a field, if that is due.
    fn follow_vortices(&mut self) {
        let is_due = self.spec.is_volume() && self.time >= self.wake.markers.due;
        if let Some(vortices) = self.vortices().filter(|_| is_due) {
            self.wake.markers = vortices.follow(&self.solver.view(), &self.wake.markers, self.ranks());
        }
    }

    /// The value of one of the solver's own columns, if the solver has that column.
    pub(super) fn solver_diagnostic(&self, column: Column) -> Option<f64> {
        value_of(&self.solver.diagnostics(), column)
    }

    /// The energy and the impulse, per unit length if the flow is periodic along x. The circulation is left out.
    pub(super) fn integrals(&self) -> Invariants {
        let diagnostics = self.solver.diagnostics();
        let length = self.period.map_or(1.0, |[min, max]| max - min);
        let value = |column| {
            value_of(&diagnostics, column).expect("every solver reports its energy and impulse") / length
        };
        let along = |axis| value(Column::Impulse { axis });
        // A 2-D flow lies in the y-z plane of the wake.
        let impulse =
            if self.spec.dimensions() == 2 { [0.0, along(0), along(1)] } else { [0, 1, 2].map(along) };
        Invariants { circulation: None, impulse, energy: value(Column::Energy) }
    }

    fn follows_wake(&self) -> bool {
        self.first_stage().is_wake() && (self.chain.is_some() || self.spec.follower().is_some())
    }

    pub(super) fn sections(&self) -> Option<Vec<Section>> {
        self.follows_wake().then(|| self.cut_into_sections())
    }

    fn cut_into_sections(&self) -> Vec<Section> {
        let layer = 2.0 * (4.0 * self.viscosity * self.time).sqrt();
        let wall = self
            .spec
            .ground()
            .filter(|face| face.kind == Boundary::Wall)
            .map(|face| Wall { height: face.at, layer });
        let wind = DVec2::from_slice(&self.spec.freestream()[self.spec.dimensions() - 2..]);
        let expected = |n: usize, count: usize| self.wake.tracks.expected(n, count, self.time, wind);
        let is_disturbed = self.spec.carries_buoyancy()
            || (self.spec.is_volume() && self.spec.ambient_turbulence().is_some());
        let surroundings =
            Surroundings { wall, has_crosswind: self.spec.crosswind().is_some(), is_disturbed };
        section::sections(&self.solver.view(), self.period, surroundings, &expected)
    }

    /// Finds the vortices at time 0, and checks that the hazard's sizes suit them.
    pub(super) fn start_tracks(&mut self) -> Result<(), Fault> {
        self.wake.markers = self
            .vortices()
            .filter(|_| self.spec.is_volume())
            .map(Vortices::first_markers)
            .unwrap_or_default();
        self.follow_vortices();
        let Some(sections) = self.sections() else { return Ok(()) };
        let [left, right] = section::mean_sides(&sections);
        let spacing =
            (left.circulation * right.circulation != 0.0).then(|| left.centre.distance(right.centre));
        let width = sections.iter().map(|section| section.width).fold(0.0, f64::max);
        // A flow that has no vortex yet has no scale.
        let warning = if width > 0.0 { self.spec.check_hazard_scale(spacing, width)? } else { None };
        (self.wake.tracks, self.wake.is_out_of_scale) =
            (Tracks::new(&sections, self.time), warning.is_some());
        self.warnings.extend(warning);
        Ok(())
    }

    /// Locates the vortices as often as their motion needs, so that the tracks do not depend on `output.every`.
    pub(super) fn follow_tracks(&mut self) {
        self.follow_vortices();
        let mut have_linked = self.filaments_have_met();
        if self.time >= self.wake.tracks.due && (self.follows_wake() || self.awaits_link()) {
            let sections = self.cut_into_sections();
            self.wake.tracks = Tracks::new(&sections, self.time);
            have_linked |= self.spec.is_volume() && section::have_linked(&sections);
        }
        self.wake.link_time = self.wake.link_time.or(have_linked.then_some(self.time));
    }

    /// Whether the flow is a resolved pair that has not linked yet. Ranks cannot cut it into sections.
    fn awaits_link(&self) -> bool {
        let is_pair = matches!(&self.spec.vorticity[..], [a, b] if a.is_filament() && b.is_filament());
        self.spec.is_volume()
            && is_pair
            && self.spec.is_wake()
            && self.wake.link_time.is_none()
            && self.ranks().is_alone()
    }

    /// Whether filaments have stopped because two of them met, and not because one met itself or the ground.
    fn filaments_have_met(&self) -> bool {
        if self.solver.view().stop != Some(Stop::Meeting) {
            return false;
        }
        beyond_plane_module!();
        let radii: Vec<_> = self.filaments().iter().map(|filament| filament.core_radius).collect();
        let widest = radii.iter().copied().fold(0.0, f64::max);
        radii.len() > 1
            && self.solver_diagnostic(Column::MinDistance).is_some_and(|distance| distance < 2.0 * widest)
    }

    /// When the two vortices of a wake first met, if they have. Filaments stop then, unless a stage follows.
    pub fn link_time(&self) -> Option<f64> {
        self.wake.link_time
    }

    /// The mean height of the wake's vortices in a row of the history.
    pub(super) fn wake_height(&self, row: &[f64]) -> Option<f64> {
        let is_height = |(column, _): &(Column, &f64)| matches!(column, Column::WakePosition { axis: 2, .. });
        let heights = self.typed_columns().into_iter().zip(row).filter(is_height).map(|(_, &height)| height);
        heights.filter(|height| height.is_finite()).reduce(f64::midpoint)
    }

    /// Whether the averaging radii, and the follower's span, are given or have a default that suits the wake.
    fn hazard_sizes(&self) -> [bool; 2] {
        self.spec.gives_hazard_sizes().map(|is_given| is_given || !self.wake.is_out_of_scale)
    }

    pub(super) fn ground(&self) -> Option<f64> {
        self.spec.ground().map(|face| face.at)
    }

    /// The rolling moment on a follower across the wake, if the case has a `[hazard]` or an aircraft.
    ///
    /// It is for study, and not for operational separation.
    pub fn hazard_map(&self) -> Option<HazardMap> {
        let follower = self.spec.follower().filter(|_| self.hazard_sizes()[1])?;
        hazard::map(&self.sections()?, &follower, self.ground())
    }

    /// Checks that the plots and the theory curves name columns that exist.
    pub(super) fn check_columns(&self) -> Result<(), Fault> {
        let (spec, known): (_, Vec<_>) = (&self.spec, self.columns.iter().map(String::as_str).collect());
        spec.named_columns().try_for_each(|(path, name)| {
            require(self.columns.contains(name) || spec.lacks_by_method(name), &path, || {
                format!("there is no column `{name}`; {}", suggest(name, &known))
            })
        })
    }
}

impl Spec {
    /// Whether each source is a vortex that can be told from the rest of the vorticity.
    pub(super) fn has_distinct_vortices(&self) -> bool {
        let [_, y, z] = self.domain.axes();
        self.dimensions() == 3
            && self.stages.is_empty()
            && self.vorticity.iter().all(Source::is_filament)
            && !(self.has_no_slip() || y.periodic || z.periodic)
            && !(self.is_volume() && self.has_weather())
    }

    /// The columns that the plots and the theory curves name, each with the path of its key.
    pub(crate) fn named_columns(&self) -> impl Iterator<Item = (String, &String)> {
        let plots =
            self.view.plots.iter().flatten().enumerate().map(|(n, name)| (format!("view.plots.{n}"), name));
        let curves =
            self.theory.iter().enumerate().map(|(n, theory)| (format!("theory.{n}.column"), &theory.column));
        plots.chain(curves)
    }

    /// Whether this column is absent only because of the method, the stages or the surroundings of the vortices. A case
    /// that names it still runs when those are changed.
    pub(super) fn lacks_by_method(&self, name: &str) -> bool {
        use Column::*;
        let (is_staged, is_3d) = (!self.stages.is_empty(), self.dimensions() == 3);
        let lacks = |method| is_staged || self.method() != method;
        match Column::parse(name) {
            Some(MultipoleError | MultipoleBound | Dropped) => lacks(Method::Particles),
            Some(MeanFlowEnergy | EnergyMode { .. } | TransverseEnergy { .. }) => is_3d && lacks(Method::Vic),
            Some(Filament(..) | MinDistance) => is_3d && lacks(Method::Filaments),
            Some(PotentialEnergy | TotalBuoyancy | PeakBuoyancy) => {
                is_staged || self.atmosphere().is_some() && !self.carries_buoyancy()
            }
            Some(EffectiveViscosity | EffectiveViscosityError) if self.has_weather() => true,
            Some(
                Enstrophy
                | PeakVorticity
                | Helicity
                | Centroid { .. }
                | Divergence
                | EffectiveViscosity
                | EffectiveViscosityError,
            ) => is_staged || self.method() == Method::Filaments,
            Some(Ring(..) | Vortex(..)) => is_3d && !self.has_distinct_vortices(),
            Some(Body(column)) => {
                self.method() == Method::Particles && !self.bodies.is_empty() && column.needs_immersion(is_3d)
            }
            Some(Circulation | AngularImpulse | AngularImpulseAbout { .. }) => is_staged,
            _ => false,
        }
    }
}
