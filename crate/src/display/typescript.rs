//! Generates the page's TypeScript types from the Rust ones. After a change, `cargo test --lib typescript` renews them.

use std::{collections::BTreeMap, fs};

use ts_rs::{Config, TS, TypeVisitor};

use super::{
    check::CaseCheck,
    fit::FitAnswer,
    monitor::{PlotCatalogue, PlotData},
    pictures::{Brush, Picture, Profile, Stresses, Wall},
    plots::DRIFT,
    presets::Preset,
    stability::StabilityReport,
    volume::{PEAK_ROOT, Slice, Volume},
};
use crate::{
    ColumnError, HazardMap, SurveyOptions,
    simulation::{additions::MAX_VORTICES, offers::Offer, replay::info::RecordingContents},
};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../web/src/engine/generated/types.ts");

/// The declaration of each type that has been visited, and of all that it refers to.
struct Declarations(BTreeMap<String, String>);

impl TypeVisitor for Declarations {
    fn visit<T: TS + ?Sized + 'static>(&mut self) {
        let config = Config::new().with_large_int("number");
        if T::output_path().is_some() && !self.0.contains_key(&T::ident(&config)) {
            let docs = T::docs().unwrap_or_default();
            self.0.insert(T::ident(&config), format!("\n{docs}export {}\n", T::decl(&config)));
            T::visit_dependencies(self);
        }
        T::visit_generics(self);
    }
}

fn typescript() -> String {
    let mut declarations = Declarations(BTreeMap::new());
    declarations.visit::<(Preset, RecordingContents, PlotCatalogue, PlotData, ColumnError)>();
    declarations.visit::<(Picture, Volume, Slice, Wall, Stresses, Profile, Brush, HazardMap)>();
    declarations.visit::<(StabilityReport, FitAnswer, SurveyOptions, CaseCheck, Offer)>();
    let mut types: String = declarations.0.into_values().collect();
    // serde-wasm-bindgen writes `None` as `undefined`. The rest only tidies the layout.
    for (from, to) in [("| null", "| undefined"), (" \n", "\n"), ("/**\n * ", "/** "), ("\n */", " */")] {
        types = types.replace(from, to);
    }
    format!(
        "// Generated from the Rust types by `cargo test --lib typescript`. Do not edit.\n\n\
         export const DRIFT = {DRIFT:?};\n\
         export const MAX_VORTICES = {MAX_VORTICES};\n\
         export const PEAK_ROOT = {PEAK_ROOT};\n{types}"
    )
}

#[test]
fn the_committed_types_are_current() {
    let types = typescript();
    if fs::read_to_string(PATH).ok().as_ref() != Some(&types) {
        fs::write(PATH, types).unwrap();
        panic!("{PATH} was stale. It has been rewritten: commit it.");
    }
}
