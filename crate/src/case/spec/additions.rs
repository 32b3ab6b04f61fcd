//! `[[additions]]`: vortices that are added to a 2-D flow while it runs.

use serde::{Deserialize, Serialize};
use toml::{Value, toml};

/// Gaussian vortices that are added at one time.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Addition {
    pub time: f64,
    /// The x, y, circulation and core radius of each vortex.
    pub vortices: Vec<[f64; 4]>,
}

impl Addition {
    /// Appends it to the `additions` of a case's document.
    pub fn append_to(&self, document: &mut Value) {
        let (time, vortices) = (self.time, Vec::from_iter(self.vortices.iter().map(|row| row.to_vec())));
        let list =
            document.as_table_mut().map(|case| case.entry("additions").or_insert(Value::Array(vec![])));
        if let Some(Value::Array(list)) = list {
            list.push(toml! { time = time vortices = vortices }.into());
        }
    }
}
