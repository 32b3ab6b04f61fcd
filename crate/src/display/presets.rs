//! The list of presets.

use serde::Serialize;

/// A case that is built in.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Preset {
    name: &'static str,
    title: String,
    description: String,
    /// The case file.
    text: &'static str,
    /// The topic under which the gallery lists it.
    group: &'static str,
}

impl From<&crate::Preset> for Preset {
    fn from(preset: &crate::Preset) -> Self {
        let (title, description) = (preset.title(), preset.description());
        Self { name: preset.name, title, description, text: preset.text, group: preset.group }
    }
}
