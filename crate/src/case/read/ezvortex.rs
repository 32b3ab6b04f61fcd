//! Cases made from the files of EZ-Vortex.

use std::sync::Arc;

use toml::{Table, Value, toml};

use super::{ImportError, Origin, file_name, files::File};
use crate::{
    case::{Case, presets},
    formats::ezvortex::{EzVortexError, MAX_HISTORY_NODES, Snapshots, Task},
};

/// The file that replaces a task's own initial condition, if it is in the task's folder.
pub(super) const INITIAL_CONDITION: &str = "ic.dat";

/// The presets with the geometry of EZ-Vortex's initial conditions 0 to 15 (Margerit 2002 appendix C.5).
const TYPES: [&str; 16] = [
    "ring-standing-wave",
    "ring-ellipse",
    "ring-travelling-wave",
    "ring-triangle",
    "ring-lissajous",
    "rings-side-by-side",
    "rings-leapfrog",
    "rings-offset",
    "rings-head-on",
    "rings-linked",
    "rings-crossed",
    "bending-wave",
    "helix",
    "pair-oscillation",
    "crow-flat",
    "swim-6",
];

/// Why the filaments of a task cannot be placed. `stated` is the task's number of filaments.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum TaskError {
    #[error("{INITIAL_CONDITION}: {0}")]
    InitialCondition(#[from] EzVortexError),
    #[error(
        "initial condition type {number} is not built in; types 0 to 15 are, and any other needs an ic.dat beside the task"
    )]
    UnknownType { number: usize },
    #[error("nf is {stated}, but {INITIAL_CONDITION} has {found} filaments")]
    CountInFile { stated: usize, found: usize },
    #[error("nf is {stated}, but initial condition type {number} has {found} filaments")]
    CountInType { stated: usize, number: usize, found: usize },
}

impl Case {
    pub(super) fn for_task(name: &str, bytes: &[u8]) -> Result<Self, ImportError> {
        let task = Task::read(bytes)?;
        let document = Value::Table(task_case(&task));
        let mut case = Self { origin: Origin::Task(task), ..Self::from_document(name, document) };
        case.place_task_filaments(None);
        Ok(case)
    }

    pub(super) fn for_snapshots(name: &str, file: Arc<File>) -> Result<Self, ImportError> {
        let document = snapshots_case(name, &Snapshots::read(&file.bytes)?);
        Ok(Self::with_file(name, file, document))
    }

    /// Replaces the filaments of a case that was made from a task. Any other case stays as it is.
    pub(super) fn place_task_filaments(&mut self, initial_condition: Option<&[u8]>) {
        let Origin::Task(task) = &self.origin else { return };
        full_module_only!();
        let Value::Table(document) = Arc::make_mut(&mut self.document) else { return };
        document.retain(|key, _| !["parameters", "domain"].contains(&key));
        let placed = task_filaments(task, initial_condition).map(|keys| document.extend(keys));
        self.import_error = placed.err().map(ImportError::Task);
    }
}

/// The keys of a task, except for its filaments. The scheme is that of the paper's runs, since no file records it.
fn task_case(task: &Task) -> Table {
    let Task { epsilon, step, binary, .. } = *task;
    let (viscosity, nodes, end) = (
        task.nu_bar * epsilon * epsilon,
        task.points as i64 - 1,
        without_round_off(step * task.steps as f64),
    );
    let every = if task.frame_steps == 0 {
        step * task.steps.div_ceil(50) as f64
    } else {
        step * task.frame_steps as f64
    };
    let frames = task.steps.checked_div(task.frame_steps).map(|later| later as f64 + 1.0);
    let history =
        frames.is_some_and(|frames| frames * (task.points * task.filaments) as f64 <= MAX_HISTORY_NODES);
    toml! {
        format = 2
        title = "EZ-Vortex task"
        description = "No file records the equation or the scheme, so these are the paper's: M1, centred differences and Adams-Bashforth, in place."
        dimensions = 3
        viscosity = viscosity
        vorticity = []
        [solver]
        method = "filaments"
        nodes = nodes
        equation = "m1"
        derivatives = "finite_difference"
        scheme = "adams_bashforth"
        in_place = true
        redistribute = false
        [time]
        end = end
        step = step
        [output]
        every = every
        ezvortex = { epsilon = epsilon, binary = binary, history = history }
    }
}

/// The keys that place a task's filaments: those of `ic.dat`, or else those of its built-in initial condition.
fn task_filaments(task: &Task, initial_condition: Option<&[u8]>) -> Result<Table, TaskError> {
    let (epsilon, stated, number) = (task.epsilon, task.filaments, task.initial_condition);
    if let Some(bytes) = initial_condition {
        let found = Snapshots::read(bytes)?.strengths.len();
        let keys = toml! { vorticity = [{ kind = "ezvortex", path = INITIAL_CONDITION, epsilon = epsilon }] };
        return if found == stated { Ok(keys) } else { Err(TaskError::CountInFile { stated, found }) };
    }
    let preset = presets().iter().find(|preset| TYPES.get(number) == Some(&preset.name));
    let mut keys = preset.ok_or(TaskError::UnknownType { number })?.table();
    keys.retain(|key, _| ["parameters", "domain", "vorticity"].contains(&key));
    keys["parameters"]["core"] = epsilon.into();
    let found = keys["vorticity"].as_array().map_or(0, Vec::len);
    if found == stated { Ok(keys) } else { Err(TaskError::CountInType { stated, number, found }) }
}

/// The case that replays a history, or that runs on from a single frame for a thousand of its steps.
fn snapshots_case(path: &str, file: &Snapshots) -> Value {
    let is_history = file.frames.len() > 1;
    let (viscosity, epsilon) = (file.nu_bar * file.epsilon * file.epsilon, file.epsilon);
    let (scheme, every, rows) =
        if is_history { ("replay", file.frame_steps, file.frames.len() - 1) } else { ("rk4", 20, 50) };
    let (every, end) = (file.step * every as f64, without_round_off(file.step * (every * rows) as f64));
    let title = file_name(path);
    let description = if is_history {
        "The frames of an EZ-Vortex history."
    } else {
        "An EZ-Vortex state, run on with the M1 equation."
    };
    Value::Table(toml! {
        format = 2
        title = title
        description = description
        dimensions = 3
        viscosity = viscosity
        vorticity = [{ kind = "ezvortex", path = path }]
        solver = { method = "filaments", equation = "m1", scheme = scheme }
        time = { end = end }
        output = { every = every, ezvortex = { epsilon = epsilon } }
    })
}

/// Rounds to 15 digits, so that a product of decimals is written as a short decimal.
fn without_round_off(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}
