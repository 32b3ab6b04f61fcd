//! The cases that are built in.

use super::Case;
use crate::{
    error::{Error, suggest},
    formats::text::excerpt,
};

/// A built-in case.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Preset {
    /// The preset's name for `wakelab run` and for the `case` attribute.
    pub name: &'static str,
    /// The preset's topic in the gallery.
    pub group: &'static str,
    /// The text of its case file.
    pub text: &'static str,
}

macro_rules! presets {
    ($($group:literal: [$($name:literal),* $(,)?]),* $(,)?) => {
        &[$($(Preset { name: $name, group: $group, text: include_str!(concat!("../../cases/", $name, ".toml")) }),*),*]
    };
}

/// Every built-in case, in the order of the gallery.
///
/// ```
/// assert!(wakelab::presets().iter().any(|preset| preset.name == "wing-rollup"));
/// ```
pub fn presets() -> &'static [Preset] {
    presets! {
        "Aircraft wakes": ["wing-rollup", "airliner", "flapped-wing", "vortex-pair"],
        "Vortex dynamics": ["merger", "lamb-oseen", "elliptical-vortex"],
        "Shear and turbulence": ["kelvin-helmholtz", "decaying-turbulence"],
        "The atmosphere": ["stratified-wake", "turbulent-wake", "thermal", "lock-exchange", "billows"],
        "Mesh-free particles": ["thin-sheet", "flapped-owen", "flapped-tdm", "few-vortices", "particle-rings"],
        "Ground effect": ["ground-rebound", "ground-effect"],
        "Bodies in a stream": ["vortex-street", "started-cylinder", "airfoil", "sphere"],
        "Bodies that move": ["flapping-foil", "magnus", "lock-in", "falling-plate"],
        "Channels and boxes": ["step", "step-random-walk", "step-1e5", "buildings", "buildings-deflector", "cavity", "dipole-wall"],
        "Sudden expansion": ["expansion-56", "expansion-125", "expansion-252", "expansion-1000", "expansion-1e5"],
        "Reconnection and turbulence": [
            "ring", "leapfrog", "ring-collision", "trefoil", "crow-reconnection", "omega-loops", "taylor-green",
        ],
        "Crow instability": ["crow", "crow-flat", "crow-noise", "crow-ground", "swim-1", "swim-2", "swim-3", "swim-6", "swim-study"],
        "Four-vortex wakes": ["four-vortex-short", "four-vortex-long", "four-vortex-antisymmetric", "four-vortex-orbit"],
        "Waves on lines": ["bending-wave", "helix", "pair-oscillation"],
        "One ring": ["ring-standing-wave", "ring-travelling-wave", "ring-ellipse", "ring-triangle", "ring-lissajous"],
        "Two rings": [
            "rings-leapfrog", "rings-head-on", "rings-offset", "rings-side-by-side", "rings-linked", "rings-crossed",
            "rings-steady",
        ],
        "For a workstation or cluster": [
            "chatelain-medium", "chatelain-noise", "winckelmans-1", "winckelmans-9", "winckelmans-13", "winckelmans-14",
            "winckelmans-15",
        ],
    }
}

impl Preset {
    /// The title that the case gives itself.
    pub fn title(&self) -> String {
        self.text_of("title")
    }

    /// A sentence or two on what the flow does.
    pub fn description(&self) -> String {
        self.text_of("description")
    }

    pub(super) fn table(&self) -> toml::Table {
        self.text.parse().expect("the presets are valid TOML")
    }

    fn text_of(&self, key: &str) -> String {
        self.table().get(key).and_then(toml::Value::as_str).unwrap_or_default().to_owned()
    }
}

impl Case {
    /// The built-in case of this name.
    pub fn preset(name: &str) -> Result<Self, Error> {
        let Some(preset) = presets().iter().find(|preset| preset.name == name) else {
            let names: Vec<_> = presets().iter().map(|preset| preset.name).collect();
            return Err(Error::Input(format!(
                "there is no preset `{}`; {}",
                excerpt(name),
                suggest(name, &names)
            )));
        };
        Self::from_text(name, preset.text.as_bytes())
    }
}
