//! The numbers of a case that set the radii of its cores.

use toml::Value;

use super::{Case, check::unused::mentions, read::document, spec::Spec};
use crate::numerics::arithmetic::expression::Expression;

/// The tables of a case that describe its flow, besides the sources.
const FLOW_KEYS: [&str; 7] =
    ["parameters", "viscosity", "freestream", "domain", "bodies", "disturbance", "turbulence"];

impl Case {
    /// The path and the value of each number to multiply by a factor, so as to multiply every core radius by it.
    ///
    /// A parameter that sets the radii, and nothing else of the flow's shape, stands in for them. Its slider and the
    /// theory curves then stay true.
    pub(crate) fn core_keys(&self, spec: &Spec) -> Vec<(String, f64)> {
        let radii: Vec<_> = (spec.vorticity.iter().enumerate())
            .filter_map(|(n, source)| Some((format!("vorticity.{n}.core.radius"), source.core()?.1.radius)))
            .collect();
        let scales_all = |name: &String| {
            let mut doubled = spec.parameters.clone();
            doubled.entry(name.clone()).and_modify(|value| *value *= 2.0);
            radii.iter().all(|(path, radius)| {
                let text = document::get(&self.document, path).and_then(Value::as_str);
                let formula = text.and_then(|text| Expression::parse(text, &[], &doubled).ok());
                formula.is_some_and(|formula| {
                    (formula.evaluate(&[], &mut Vec::new()) / radius - 2.0).abs() < 1e-9
                })
            })
        };
        let parameter = spec.parameters.iter().find(|(name, _)| scales_all(name) && !self.shapes_flow(name));
        parameter.map(|(name, &value)| vec![(format!("parameters.{name}"), value)]).unwrap_or(radii)
    }

    /// Whether a parameter enters the flow other than through the cores and the circulations, which may be tuned to them.
    fn shapes_flow(&self, name: &str) -> bool {
        let sources = self.document.get("vorticity").and_then(Value::as_array).into_iter().flatten();
        let keys = sources.filter_map(Value::as_table).flatten();
        let shapes = keys.filter(|(key, _)| !["kind", "core", "circulation"].contains(&key.as_str()));
        let others = FLOW_KEYS.iter().filter_map(|key| self.document.get(key));
        shapes.map(|(_, value)| value).chain(others).any(|value| mentions(value, name))
    }
}
