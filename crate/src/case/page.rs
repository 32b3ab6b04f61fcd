//! What the page writes into a case besides single keys: added vortices, and the settings of its controls.

use std::sync::Arc;

use toml::Value;

use super::{Case, Fingerprint, read::document, spec::Addition};

impl Case {
    pub(crate) fn append_addition(&mut self, addition: &Addition) {
        addition.append_to(Arc::make_mut(&mut self.document));
    }

    /// Removes the last `count` additions, and returns how many are left.
    pub(crate) fn remove_additions(&mut self, count: usize) -> usize {
        let document = Arc::make_mut(&mut self.document);
        let Some(Value::Array(list)) = document.get_mut("additions") else { return 0 };
        let left = list.len().saturating_sub(count);
        list.truncate(left);
        remove_if_empty(document, "additions");
        left
    }

    /// Removes `view.page`, and returns it as JSON.
    pub(crate) fn take_page_view(&mut self) -> Option<String> {
        serde_json::to_string(&take_page_view(Arc::make_mut(&mut self.document))?).ok()
    }

    pub(crate) fn set_page_view(&mut self, json: &str) {
        set_page_view(Arc::make_mut(&mut self.document), json);
    }
}

impl Fingerprint {
    pub(crate) fn set_page_view(&mut self, json: &str) {
        set_page_view(Arc::make_mut(&mut self.document), json);
    }
}

fn take_page_view(case: &mut Value) -> Option<Value> {
    let view = case.get_mut("view")?.as_table_mut()?.remove("page")?;
    remove_if_empty(case, "view");
    Some(view)
}

/// A view with nothing in it leaves no key.
fn set_page_view(case: &mut Value, json: &str) {
    take_page_view(case);
    if let Some(view) = document::parse(json).ok().filter(|view| !is_empty(view)) {
        // This fails only if `view` is not a table, which the check of the case reports.
        _ = document::set(case, "view.page", view);
    }
}

fn is_empty(value: &Value) -> bool {
    value.as_table().is_some_and(|table| table.is_empty()) || value.as_array().is_some_and(Vec::is_empty)
}

fn remove_if_empty(case: &mut Value, key: &str) {
    if case.get(key).is_some_and(is_empty) {
        case.as_table_mut().map(|table| table.remove(key));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Simulation, presets};

    #[test]
    fn what_the_page_writes_into_a_preset_can_be_taken_out_again() {
        let view = r#"{"cut":{"axis":1,"share":0.25},"layers":["zebra"],"stages":[{},{"contrast":2}]}"#;
        for preset in presets() {
            let mut case = Case::preset(preset.name).unwrap();
            case.append_addition(&Addition {
                time: 0.1 + 0.2,
                vortices: vec![[1e-7, 2.0, -1.0, 0.1]],
                ..Addition::default()
            });
            case.set_page_view(view);
            let text = case.to_text();
            assert!(text.starts_with(preset.text), "{}", preset.name);

            let mut saved = Case::parse("saved.toml", text.as_bytes()).unwrap();
            assert_eq!((saved.take_page_view().unwrap().as_str(), saved.remove_additions(1)), (view, 0));
            assert_eq!(saved.to_text(), preset.text);
        }
    }

    #[test]
    fn a_checkpoint_holds_the_view() {
        let mut simulation = Simulation::new(&Case::preset("crow").unwrap()).unwrap();
        simulation.fingerprint.set_page_view(r#"{"thickness":2}"#);
        let mut case = Case::parse("saved", &simulation.checkpoint()).unwrap();
        assert_eq!(case.take_page_view().unwrap(), r#"{"thickness":2}"#);
    }
}
