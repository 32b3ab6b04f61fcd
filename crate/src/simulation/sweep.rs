//! The runs of a study, and the row that each gives to its table.

use toml::Value;

use crate::{
    Case, Dispersion, Error, Simulation, Stability,
    error::{Fault, require},
    formats::text::excerpt,
    numerics::arithmetic::expression::Expression,
};

const MAX_RUNS: usize = 10_000;

/// The columns for the most unstable mode of linear theory, where that theory applies.
const MODE: [&str; 3] = ["wavelength", "angle", "growth_rate"];

/// Why the text of one `--vary` cannot be used.
#[derive(Debug, thiserror::Error)]
enum VaryError {
    #[error("write PATH=A,B,C or PATH=FROM:TO:COUNT")]
    NoValues,
    #[error("a range is FROM:TO:COUNT, with from 2 to {MAX_RUNS} values")]
    BadRange,
    #[error("a value is empty")]
    EmptyValue,
    #[error("this key is varied already")]
    Repeated,
    #[error("that makes more than the limit of {MAX_RUNS} runs")]
    TooManyRuns,
}

/// The keys that a study changes, and their values in each run, as TOML.
pub struct Sweep {
    /// The path of each key, as [`Case::set`] takes it.
    pub paths: Vec<String>,
    /// For each run, a value for each path.
    pub rows: Vec<Vec<String>>,
}

impl Sweep {
    /// Every combination of the case's own rows and of the values in `varied`, each `PATH=A,B,C` or `PATH=FROM:TO:COUNT`.
    pub fn new(case: &Case, varied: &[String]) -> Result<Self, Error> {
        let own = case.spec()?.sweep;
        for (n, row) in own.rows.iter().enumerate() {
            require(row.len() == own.paths.len(), &format!("sweep.rows.{n}"), || {
                format!("has {} values for the {} of `sweep.paths`", row.len(), own.paths.len())
            })
            .map_err(|fault| case.locate(&fault))?;
        }
        let text = |value: &Value| value.to_string().trim_end_matches(".0").to_owned();
        let rows = own.rows.iter().map(|row| row.iter().map(text).collect()).collect();
        let mut sweep = if own.rows.is_empty() {
            Self { paths: Vec::new(), rows: vec![Vec::new()] }
        } else {
            Self { paths: own.paths, rows }
        };
        for text in varied {
            sweep.vary(text).map_err(|cause| Error::Input(format!("--vary {}: {cause}", excerpt(text))))?;
        }
        if sweep.paths.is_empty() {
            return Err(Error::Input(
                "nothing is varied: add --vary PATH=A,B,C, or a [sweep] table to the case".to_owned(),
            ));
        }
        Ok(sweep)
    }

    /// Repeats every run for each of the values in `text`.
    fn vary(&mut self, text: &str) -> Result<(), VaryError> {
        let (path, values) = text.split_once('=').ok_or(VaryError::NoValues)?;
        let values = parse_values(values)?;
        if self.paths.iter().any(|other| other == path.trim()) {
            return Err(VaryError::Repeated);
        }
        if self.rows.len() * values.len() > MAX_RUNS {
            return Err(VaryError::TooManyRuns);
        }
        self.paths.push(path.trim().to_owned());
        let pairs = self.rows.iter().flat_map(|row| values.iter().map(move |value| (row, value)));
        self.rows = pairs.map(|(row, value)| [row, std::slice::from_ref(value)].concat()).collect();
        Ok(())
    }

    /// The case of one run.
    pub fn case(&self, base: &Case, run: usize) -> Result<Case, Error> {
        let mut case = base.clone();
        self.paths.iter().zip(&self.rows[run]).try_for_each(|(path, value)| case.set(path, value))?;
        Ok(case)
    }

    /// A run's row of the table: the mode of linear theory, any link time, the case's own formulas, and the present diagnostics.
    pub fn results(case: &Case, simulation: &Simulation) -> Result<Vec<(String, f64)>, Error> {
        let spec = case.spec()?;
        let mode =
            Stability::new(case, Dispersion::Exact).ok().and_then(|stability| stability.most_unstable());
        let mode = mode.map_or([f64::NAN; 3], |mode| [mode.wavelength, mode.angles[0], mode.growth_rate]);
        let mut results: Vec<_> = MODE.map(str::to_owned).into_iter().zip(mode).collect();
        // A case's own formula may take this name.
        if spec.sweep.report.iter().all(|report| report.name != "link_time") {
            results.push(("link_time".to_owned(), simulation.link_time().unwrap_or(f64::NAN)));
        }
        let diagnostics: Vec<_> =
            simulation.columns().iter().cloned().zip(simulation.diagnostics()).collect();
        for (n, report) in spec.sweep.report.iter().enumerate() {
            let (names, values): (Vec<_>, Vec<_>) =
                results.iter().chain(&diagnostics).map(|(name, value)| (name.as_str(), *value)).unzip();
            let is_new =
                require(!names.contains(&report.name.as_str()), "name", || "is that of another column");
            let formula = is_new.and_then(|()| {
                Expression::parse(&report.formula, &names, &spec.parameters)
                    .map_err(|cause| Fault::new("formula", cause))
            });
            let formula = formula.map_err(|fault| case.locate(&fault.under(format!("sweep.report.{n}"))))?;
            results.push((report.name.clone(), formula.evaluate(&values, &mut Vec::new())));
        }
        Ok(results.into_iter().filter(|(_, value)| !value.is_nan()).chain(diagnostics).collect())
    }
}

/// Reads an evenly spaced range, or a list that is split at the commas outside brackets and quotes.
fn parse_values(text: &str) -> Result<Vec<String>, VaryError> {
    let numbers: Result<Vec<f64>, _> = text.split(':').map(|part| part.trim().parse()).collect();
    if let Ok(&[from, to, count]) = numbers.as_deref() {
        if !((2.0..=MAX_RUNS as f64).contains(&count) && count.fract() == 0.0 && (to - from).is_finite()) {
            return Err(VaryError::BadRange);
        }
        let value = |n: u32| format!("{:.12e}", from + (to - from) * f64::from(n) / (count - 1.0));
        return Ok((0..count as u32).map(|n| format!("{:?}", value(n).parse().unwrap_or(from))).collect());
    }
    let (mut depth, mut quote, mut before) = (0, None, ',');
    let values = text.split(|c: char| {
        let is_escaped = quote == Some('"') && before == '\\';
        match (quote, c) {
            (Some(open), _) if c == open && !is_escaped => quote = None,
            (Some(_), _) => {}
            // A quote within a word is an apostrophe, and opens no string.
            (None, '"' | '\'') if ",=[{".contains(before) => quote = Some(c),
            (None, _) => depth += i32::from("[{(".contains(c)) - i32::from("]})".contains(c)),
        }
        if quote.is_some() || !c.is_whitespace() {
            before = if is_escaped { ' ' } else { c };
        }
        c == ',' && depth == 0 && quote.is_none()
    });
    let values: Vec<_> = values.map(|value| value.trim().to_owned()).collect();
    if values.iter().any(String::is_empty) { Err(VaryError::EmptyValue) } else { Ok(values) }
}
