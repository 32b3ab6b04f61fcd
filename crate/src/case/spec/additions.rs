//! `[[additions]]`: what is done to a 2-D flow while it runs.

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

/// Gaussian vortices that are added at one time, or else a body that is dragged from then on.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Addition {
    pub time: f64,
    /// The x, y, circulation and core radius of each vortex.
    #[serde(default)]
    pub vortices: Vec<[f64; 4]>,
    /// The index of the body, and the displacement that it is to go to. Without one it is let go.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<[f64; 2]>,
}

impl Addition {
    /// Appends it to the `additions` of a case's document.
    pub fn append_to(&self, document: &mut Value) {
        let vortices = Vec::from_iter(self.vortices.iter().map(|row| row.to_vec()));
        let keys: [(_, Option<Value>); 4] = [
            ("time", Some(self.time.into())),
            ("vortices", self.body.is_none().then(|| vortices.into())),
            ("body", self.body.map(|body| (body as i64).into())),
            ("to", self.to.map(|to| to.to_vec().into())),
        ];
        let mut table = Table::new();
        keys.into_iter().for_each(|(key, value)| _ = value.map(|value| table.insert(key.to_owned(), value)));
        let list =
            document.as_table_mut().map(|case| case.entry("additions").or_insert(Value::Array(vec![])));
        if let Some(Value::Array(list)) = list {
            list.push(table.into());
        }
    }
}
