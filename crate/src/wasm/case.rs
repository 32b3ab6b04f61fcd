//! Cases.

use wasm_bindgen::prelude::*;

use super::{arguments, heap::Claim, to_js};
use crate::{
    case::spec::Addition,
    display::{
        check::{CaseCheck, CaseFault},
        stability::StabilityReport,
    },
};

#[wasm_bindgen]
pub struct Case(pub(super) crate::Case);

#[wasm_bindgen]
impl Case {
    /// Reads a case or a checkpoint. A survey, an EZ-Vortex file, an outline or a mesh gets a default case.
    #[wasm_bindgen(constructor)]
    pub fn new(file_name: &str, bytes: &[u8]) -> Result<Case, JsError> {
        Ok(Self(crate::Case::parse(file_name, bytes)?))
    }

    pub fn preset(name: &str) -> Result<Case, JsError> {
        Ok(Self(crate::Case::preset(name)?))
    }

    /// Whether a file that starts with these bytes is a checkpoint.
    #[wasm_bindgen(js_name = isCheckpoint)]
    pub fn is_checkpoint(start: &[u8]) -> bool {
        crate::Case::is_checkpoint(start)
    }

    /// The names that would be valid for the `?` in `probe`, a case in JSON that holds only the path to that place.
    pub fn choices(probe: &str) -> Vec<String> {
        crate::Case::choices(probe).iter().map(|&name| name.to_owned()).collect()
    }

    /// Changes a key, as `--set PATH=VALUE` does on the command line.
    pub fn set(&mut self, path: &str, value: &str) -> Result<(), JsError> {
        Ok(self.0.set(path, value)?)
    }

    /// The paths of the files that the case names and that are not attached yet.
    #[wasm_bindgen(js_name = missingFiles)]
    pub fn missing_files(&self) -> Vec<String> {
        self.0.missing_files()
    }

    /// The paths of files that are used if they exist. They must be attached before any `set`.
    #[wasm_bindgen(js_name = optionalFiles)]
    pub fn optional_files(&self) -> Vec<String> {
        self.0.optional_files()
    }

    pub fn attach(&mut self, path: &str, bytes: &[u8]) {
        self.0.attach(path, bytes);
    }

    /// Appends a body, given the x and y of each corner. It is validated later, with the case.
    #[wasm_bindgen(js_name = addObstacle)]
    pub fn add_obstacle(&mut self, points: &[f64]) -> Result<(), JsError> {
        Ok(self.0.add_obstacle(points.as_chunks().0)?)
    }

    /// Appends to `[[additions]]`, given the x, y, circulation and core radius of each vortex.
    #[wasm_bindgen(js_name = addVortices)]
    pub fn add_vortices(&mut self, time: f64, numbers: &[f64]) {
        self.0.append_addition(&Addition {
            time,
            vortices: numbers.as_chunks().0.to_vec(),
            ..Addition::default()
        });
    }

    /// Appends to `[[additions]]` that a body is dragged `to` a displacement, or let go if that is empty.
    #[wasm_bindgen(js_name = dragBody)]
    pub fn drag_body(&mut self, time: f64, body: u32, to: &[f64]) {
        self.0.append_addition(&Addition {
            time,
            body: Some(body.into()),
            to: to.try_into().ok(),
            ..Addition::default()
        });
    }

    /// Removes the last `count` of its `[[additions]]`, and returns how many are left.
    #[wasm_bindgen(js_name = removeAdditions)]
    pub fn remove_additions(&mut self, count: usize) -> usize {
        self.0.remove_additions(count)
    }

    /// Removes `view.page`, and returns it as JSON.
    #[wasm_bindgen(js_name = takePageView)]
    pub fn take_page_view(&mut self) -> Option<String> {
        self.0.take_page_view()
    }

    /// Sets `view.page` from JSON.
    #[wasm_bindgen(js_name = setPageView)]
    pub fn set_page_view(&mut self, json: &str) {
        self.0.set_page_view(json);
    }

    /// The case file, with all changes, and with its comments where they can be kept.
    #[wasm_bindgen(js_name = toText)]
    pub fn to_text(&self) -> String {
        self.0.to_text()
    }

    /// Validates the case, and describes it.
    #[wasm_bindgen(unchecked_return_type = "T.CaseInfo")]
    pub fn info(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.presentation()?)
    }

    /// Its own method, and then the others that can run it or a case near it in the page.
    #[wasm_bindgen(unchecked_return_type = "T.Offer[]")]
    pub fn offers(&self) -> Result<JsValue, JsError> {
        to_js(&self.0.offers()?)
    }

    /// What keeps a text from being TOML or JSON, if anything does.
    #[wasm_bindgen(js_name = syntaxFault, unchecked_return_type = "T.CaseFault | undefined")]
    pub fn syntax_fault(text: &str) -> Result<JsValue, JsError> {
        to_js(&CaseFault::in_syntax(text))
    }

    /// Validates the case, and starts it unless it is large. A fault is returned with its line, and not thrown.
    #[wasm_bindgen(unchecked_return_type = "T.CaseCheck")]
    pub fn check(&self, memory_limit: f64) -> Result<JsValue, JsError> {
        let bytes = arguments::memory(memory_limit)?;
        to_js(&CaseCheck::new(&self.0, memory_limit, &|| Claim::new(bytes).start(&self.0).map(drop)))
    }

    /// Whether it was made from a survey that cannot be read until the user sets one of its options.
    #[wasm_bindgen(js_name = needsSurveyOption)]
    pub fn needs_survey_option(&self) -> bool {
        self.0.needs_survey_option()
    }

    /// Analyses the linear stability of its filaments, which may take seconds.
    #[wasm_bindgen(unchecked_return_type = "T.StabilityReport")]
    pub fn stability(&self) -> Result<JsValue, JsError> {
        beyond_plane_module!();
        to_js(&StabilityReport::new(&self.0)?)
    }
}
