//! The later stages of a case. Each is a case of its own, whose sources are handed over by the stage before.

use toml::{Table, Value, toml};

use super::{
    Case,
    read::{Origin, document},
    spec::{Method, Spec},
};
use crate::{
    error::{Fault, require},
    numerics::ambient::Air,
};

pub(super) const MAX_STAGES: usize = 8;

/// The keys that a stage takes from the top of the case. The others belong to the first stage.
const INHERITED: [&str; 10] = [
    "format",
    "title",
    "description",
    "source",
    "parameters",
    "viscosity",
    "freestream",
    "atmosphere",
    "output",
    "hazard",
];

/// The tables in which a stage changes single keys, and does not replace the whole.
const AMENDED: [&str; 3] = ["domain", "time", "output"];

/// The file holds one set of filaments from time 0 on.
const HISTORY: &str = "output.ezvortex.history";
const NO_HISTORY: &str = "is for a run of filaments without stages";

impl Case {
    /// The case of `stages.INDEX`, with the keys that were `handed` to it. `first` is the valid first stage.
    pub(crate) fn stage(&self, first: &Spec, index: usize, handed: &Table) -> Self {
        beyond_plane_module!();
        let at = |path: &str| document::get(&self.document, path).cloned();
        let end = first.time.end;
        let mut whole = Value::Table(toml! { dimensions = 3 time = { end = end } });
        // Setting can fail only where a value has the wrong type, which the check of the stage then reports.
        let mut set =
            |path: &str, value: Option<Value>| _ = value.map(|value| document::set(&mut whole, path, value));
        INHERITED.into_iter().for_each(|key| set(key, at(key)));
        set("turbulence", at("turbulence").filter(|_| first.subgrid() == Default::default()));
        set("atmosphere.length_scale", first.length_scale().map(Value::from));
        set("output.flight_speed", first.flight_speed().map(Value::from));
        set("hazard", first.follower().filter(|_| at("hazard").is_none()).map(|_| Table::new().into()));
        if first.dimensions() == 2 {
            let to_3d = |[y, z, _]: [f64; 3]| Value::from(vec![0.0, y, z]);
            set("freestream", Some(to_3d(first.freestream())));
            set("output.probes", Some(first.probes().into_iter().map(to_3d).collect::<Vec<_>>().into()));
        }
        if let Some(height) = first.ground().map(|face| face.at) {
            set("domain.z", Some(toml! { min = height low = "slip" }.into()));
        }

        let own = at(&format!("stages.{index}")).and_then(|own| own.as_table().cloned()).unwrap_or_default();
        for (key, value) in
            own.iter().chain(handed).filter(|(key, _)| !["title", "start"].contains(&key.as_str()))
        {
            match value.as_table().filter(|_| AMENDED.contains(&key.as_str())) {
                Some(table) => table
                    .iter()
                    .for_each(|(inner, value)| set(&format!("{key}.{inner}"), Some(value.clone()))),
                // The stage's own disturbance takes precedence over the one that is handed over.
                None if key == "disturbance" && own.contains_key(key) => set(key, own.get(key).cloned()),
                None => set(key, Some(value.clone())),
            }
        }
        let follows_filaments = index > 0 || first.dimensions() == 3;
        let method = own.get("solver").and_then(|solver| solver.get("method")).cloned();
        set("solver.method", method.or(Some(if follows_filaments { "vic" } else { "filaments" }.into())));
        if let Some(Value::Table(output)) = whole.get_mut("output") {
            output.retain(|key, _| {
                key != "ezvortex" || self.states(&format!("stages.{index}.output.ezvortex"))
            });
        }
        Self { document: whole.into(), stage: Some(index), origin: Origin::Document, ..self.clone() }
    }

    /// The same stage, in air that earlier ones have left in this state.
    pub(crate) fn with_air(self, air: Air) -> Self {
        Self { air, ..self }
    }

    /// Checks all that is known before the hand-overs, and returns the method of each later stage.
    pub(crate) fn check_stages(&self, first: &Spec) -> Result<Vec<Method>, super::CaseError> {
        if first.stages.is_empty() {
            return Ok(Vec::new());
        }
        beyond_plane_module!();
        check_first(first).map_err(|fault| self.error_of(&fault))?;
        let (mut methods, mut latest) = (Vec::new(), 0.0);
        let mut before = (first.dimensions(), first.method());
        for (index, stage) in first.stages.iter().enumerate() {
            let has = |path: &str| self.states(&format!("stages.{index}.{path}"));
            let check = || {
                require(
                    before.0 == 2 || before.1 == Method::Filaments,
                    "",
                    || "follows a 3-D grid or 3-D particles, which hand nothing on; only a plane flow and filaments do",
                )?;
                require(
                    stage.start.is_some() || before.0 == 3,
                    "",
                    || "needs `start`, the time at which the plane flow ends",
                )?;
                require(stage.start.is_none_or(|start| start > latest), "start", || {
                    format!("must be later than {latest}")
                })?;
                require(
                    !has("domain") || before.0 == 2,
                    "domain",
                    || "cannot be set, since the stage keeps the domain of the filaments before it",
                )?;
                require(!has(HISTORY), HISTORY, || NO_HISTORY)?;
                let run_wide = [
                    "time.end",
                    "output.every",
                    "output.probes",
                    "output.flight_speed",
                    "output.replay",
                    "view.plots",
                ];
                run_wide.into_iter().try_for_each(|path| {
                    require(!has(path), path, || "belongs to the whole run, at the top of the case")
                })
            };
            check().map_err(|fault| self.error_of(&fault.under(format!("stages.{index}"))))?;
            latest = stage.start.unwrap_or(latest);

            // The real sources exist only after the hand-over.
            let mut placeholder = toml! { vorticity = [{ kind = "vortex", position = [0, 0], circulation = 1, core = { radius = 1 } }] };
            if first.is_wake() && !has("domain.x") {
                placeholder.extend(toml! { domain = { x = { min = 0, max = 1, periodic = true } } });
            }
            let case = self.stage(first, index, &placeholder);
            let spec = case.spec()?;
            let fault = require(
                spec.is_wake() == first.is_wake(),
                "domain",
                || "must be periodic along x, and open across it",
            );
            fault
                .and_then(|()| require(!spec.has_no_slip(), "domain", || NO_WALLS))
                .map_err(|fault| case.error_of(&fault))?;
            before = (3, spec.method());
            methods.push(spec.method());
        }
        Ok(methods)
    }

    /// Whether it has stages, or is one.
    pub(crate) fn is_staged(&self) -> bool {
        self.stage.is_some() || self.states("stages.0")
    }

    /// Gives a fault of a stage's case its path in the whole case.
    pub(super) fn in_whole_case(&self, fault: &Fault) -> Fault {
        let key = document::keys(&fault.path).next().unwrap_or_default();
        match self.stage {
            Some(index) if key == "vorticity" => {
                Fault::new(format!("stages.{index}"), format!("among the vortices handed to it, {fault}"))
            }
            Some(index) if key != "atmosphere" => fault.clone().under(format!("stages.{index}")),
            _ => fault.clone(),
        }
    }
}

const NO_WALLS: &str = "a case of several stages takes no bodies and no no-slip wall, only a `slip` ground";

fn check_first(first: &Spec) -> Result<(), Fault> {
    require(first.output.ezvortex.is_none_or(|files| !files.history), HISTORY, || NO_HISTORY)?;
    require(first.stages.len() <= MAX_STAGES, "stages", || format!("the limit is {MAX_STAGES}"))?;
    require(!first.has_no_slip(), "stages", || NO_WALLS)?;
    require(
        first.dimensions() == 3 || first.is_wake(),
        "stages",
        || "a plane flow must be open to hand its vortices on",
    )
}
