//! Cases made from the files of EZ-Vortex.

use toml::{Table, Value, toml};

use crate::{
    case::presets,
    formats::ezvortex::{Snapshots, Task},
};

/// The file that replaces a task's own initial condition, if it stands beside the task.
pub(crate) const INITIAL_CONDITION: &str = "ic.dat";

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

/// What a task says, but for its filaments. The scheme is that of the paper's runs, which no file records.
pub(crate) fn task_case(task: &Task) -> Table {
    let Task { epsilon, step, binary, .. } = *task;
    let (viscosity, nodes, end) =
        (task.nu_bar * epsilon * epsilon, task.points as i64 - 1, tidy(step * task.steps as f64));
    let every = if task.frame_steps == 0 {
        step * task.steps.div_ceil(50) as f64
    } else {
        step * task.frame_steps as f64
    };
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
        ezvortex = { epsilon = epsilon, binary = binary }
    }
}

/// The keys that place a task's filaments: those of `ic.dat`, or else of its type of initial condition.
pub(crate) fn task_filaments(task: &Task, initial_condition: Option<&[u8]>) -> Result<Table, String> {
    let epsilon = task.epsilon;
    let (keys, count, origin) = if let Some(bytes) = initial_condition {
        let file = Snapshots::read(bytes).map_err(|cause| format!("{INITIAL_CONDITION}: {cause}"))?;
        let keys = toml! { vorticity = [{ kind = "ezvortex", path = INITIAL_CONDITION, epsilon = epsilon }] };
        (keys, file.strengths.len(), INITIAL_CONDITION.to_owned())
    } else {
        let origin = format!("initial condition type {}", task.initial_condition);
        let preset = presets().iter().find(|preset| TYPES.get(task.initial_condition) == Some(&preset.name));
        let preset = preset.ok_or_else(|| {
            format!(
                "{origin} is not built in; types 0 to 15 are, and any other needs an ic.dat beside the task"
            )
        })?;
        let mut keys: Table = preset.text.parse().map_err(|error| format!("{error}"))?;
        keys.retain(|key, _| ["parameters", "domain", "vorticity"].contains(&key));
        keys["parameters"]["core"] = epsilon.into();
        let count = keys["vorticity"].as_array().map_or(0, Vec::len);
        (keys, count, origin)
    };
    if count == task.filaments {
        Ok(keys)
    } else {
        Err(format!("nf is {}, but {origin} has {count} filaments", task.filaments))
    }
}

/// A history is replayed. A file of one frame is run on, for a thousand of its steps.
pub(crate) fn snapshots_case(path: &str, file: &Snapshots) -> Value {
    let is_history = file.frames.len() > 1;
    let (viscosity, epsilon) = (file.nu_bar * file.epsilon * file.epsilon, file.epsilon);
    let (scheme, every, rows) =
        if is_history { ("replay", file.frame_steps, file.frames.len() - 1) } else { ("rk4", 20, 50) };
    let (every, end) = (file.step * every as f64, tidy(file.step * (every * rows) as f64));
    let title = path.rsplit(['/', '\\']).next().unwrap_or(path);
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

/// Without the rounding of a product.
fn tidy(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}
