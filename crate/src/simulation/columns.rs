//! The columns of the diagnostics: the solver's, the wake's and the probes'.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::{Invariants, Simulation};
use crate::{
    HazardMap,
    analysis::{
        hazard,
        section::{self, Section},
        tracks::{Tracks, Wall},
    },
    case::spec::{Boundary, Method, Spec},
    error::{Fault, require, suggest},
    solver::MISSING,
};

/// A run of several stages has these in place of its solvers' own columns.
const SHARED: [&str; 5] = ["stage", "energy", "impulse_x", "impulse_y", "impulse_z"];

/// What the columns of a wake remember. A checkpoint holds it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct WakeState {
    tracks: Tracks,
    /// Whether the hazard's default sizes do not suit the wake.
    is_out_of_scale: bool,
}

fn named(columns: &[(String, f64)], name: &str) -> Option<f64> {
    columns.iter().find(|(column, _)| column == name).map(|&(_, value)| value)
}

impl Simulation {
    /// That of the first stage, which decides the columns.
    fn whole(&self) -> &Spec {
        self.chain.as_ref().map_or(&self.spec, |chain| &chain.first)
    }

    pub(super) fn column_names(&self) -> Vec<String> {
        let mut columns = ["time", "step", "elements"].map(str::to_owned).to_vec();
        columns.extend(if self.chain.is_some() {
            SHARED.map(str::to_owned).to_vec()
        } else {
            self.solver.diagnostics().into_iter().map(|(name, _)| name).collect()
        });
        let components = &["u", "v", "w"][..self.whole().dimensions()];
        for n in 0..self.spec.output.probes.len() {
            columns.extend(components.iter().map(|component| format!("probe{n}_{component}")));
        }
        let wake = [
            (self.spec.flight_speed().is_some(), &["distance"][..]),
            (self.follows_wake(), &section::COLUMNS),
            (self.spec.follower().is_some(), &hazard::COLUMNS),
        ];
        columns.extend(
            wake.into_iter()
                .filter(|(has, _)| *has)
                .flat_map(|(_, names)| names)
                .map(|&name| name.to_owned()),
        );
        columns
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
        let components = self.spec.dimensions() - self.whole().dimensions()..self.spec.dimensions();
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
        row
    }

    /// One of the solver's own columns.
    pub(super) fn solver_diagnostic(&self, name: &str) -> Option<f64> {
        named(&self.solver.diagnostics(), name)
    }

    /// Without the circulation.
    pub(super) fn integrals(&self) -> Invariants {
        let columns = self.solver.diagnostics();
        let length = self.period.map_or(1.0, |[min, max]| max - min);
        let value = |name: &str| named(&columns, name).map_or(0.0, |value| value / length);
        let [x, y, z] = ["impulse_x", "impulse_y", "impulse_z"].map(value);
        let impulse = if self.spec.dimensions() == 2 { [0.0, x, y] } else { [x, y, z] };
        Invariants { circulation: None, impulse, energy: value("energy") }
    }

    fn follows_wake(&self) -> bool {
        self.whole().is_wake() && (self.chain.is_some() || self.spec.follower().is_some())
    }

    pub(super) fn sections(&self) -> Option<Vec<Section>> {
        let layer = 2.0 * (4.0 * self.viscosity * self.time).sqrt();
        let wall = self
            .spec
            .ground()
            .filter(|face| face.kind == Boundary::Wall)
            .map(|face| Wall { height: face.at, layer });
        let wind = DVec2::from_slice(&self.spec.freestream()[self.spec.dimensions() - 2..]);
        let expected = |n: usize, count: usize| self.wake.tracks.expected(n, count, self.time, wind);
        self.follows_wake().then(|| section::sections(&self.solver.view(), self.period, wall, &expected))
    }

    /// Finds the vortices at time 0, and checks that the hazard's sizes suit them.
    pub(super) fn start_tracks(&mut self) -> Result<(), Fault> {
        let Some(sections) = self.sections() else { return Ok(()) };
        let [left, right] = section::mean_sides(&sections);
        let spacing =
            (left.circulation * right.circulation != 0.0).then(|| left.centre.distance(right.centre));
        let width = sections.iter().map(|section| section.width).fold(0.0, f64::max);
        // A flow that has no vortex yet has no scale.
        let warning = if width > 0.0 { self.spec.check_hazard_scale(spacing, width)? } else { None };
        self.wake =
            WakeState { tracks: Tracks::new(&sections, self.time), is_out_of_scale: warning.is_some() };
        self.warnings.extend(warning);
        Ok(())
    }

    /// Looks for the vortices as often as their motion needs, so that the rows do not decide what is followed.
    pub(super) fn follow_tracks(&mut self) {
        if let Some(sections) = (self.time >= self.wake.tracks.due).then(|| self.sections()).flatten() {
            self.wake.tracks = Tracks::new(&sections, self.time);
        }
    }

    /// Whether the radii, and the follower's span, are known.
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

    /// Plots and theory curves must name columns that exist.
    pub(super) fn check_columns(&self) -> Result<(), Fault> {
        let (spec, known): (_, Vec<_>) = (&self.spec, self.columns.iter().map(String::as_str).collect());
        let plots =
            spec.view.plots.iter().flatten().enumerate().map(|(n, name)| (format!("view.plots.{n}"), name));
        let curves =
            spec.theory.iter().enumerate().map(|(n, theory)| (format!("theory.{n}.column"), &theory.column));
        plots.chain(curves).try_for_each(|(path, name)| {
            require(self.columns.contains(name) || spec.is_foreign(name), &path, || {
                format!("there is no column `{name}`; {}", suggest(name, &known))
            })
        })
    }
}

impl Spec {
    /// Whether only other methods have this column. A case that names it still runs when its method is changed, or
    /// when stages are added to it.
    pub(super) fn is_foreign(&self, column: &str) -> bool {
        const RESOLVED: [&str; 6] =
            ["enstrophy", "peak_vorticity", "helicity", "centroid_", "divergence", "effective_viscosity"];
        let is_among = |starts: &[&str]| starts.iter().any(|start| column.starts_with(start));
        let (is_staged, in_space) = (!self.stages.is_empty(), self.dimensions() == 3);
        let lacks = |method| is_staged || self.method() != method;
        (lacks(Method::Particles) && is_among(&["multipole_error", "multipole_bound", "dropped"]))
            || (lacks(Method::Vic)
                && in_space
                && is_among(&["mean_flow_energy", "energy_mode", "transverse_energy"]))
            || (lacks(Method::Filaments) && in_space && is_among(&["filament", "min_distance"]))
            || ((is_staged || self.method() == Method::Filaments) && is_among(&RESOLVED))
            || (is_staged && is_among(&["circulation", "angular_impulse"]))
    }
}
