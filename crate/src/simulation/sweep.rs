//! The runs of a study, and the row that each gives to its table.

use toml::Value;

use crate::{
    Case, Dispersion, Error, Simulation, Stability,
    error::{Fault, require},
    formats::text::excerpt,
    numerics::arithmetic::expression::Expression,
};

const MAX_RUNS: usize = 10_000;

/// What linear theory says of the most unstable mode, if it applies.
const MODE: [&str; 3] = ["wavelength", "angle", "growth_rate"];

/// The keys that a study changes, and their values in each run, as TOML.
pub struct Sweep {
    /// As for [`Case::set`].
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
            let fault = |cause: &str| Error::Input(format!("--vary {}: {cause}", excerpt(text)));
            let (path, values) =
                text.split_once('=').ok_or_else(|| fault("write PATH=A,B,C or PATH=FROM:TO:COUNT"))?;
            let values = list(values).map_err(fault)?;
            if sweep.paths.iter().any(|other| other == path.trim()) {
                return Err(fault("this key is varied already"));
            }
            if sweep.rows.len() * values.len() > MAX_RUNS {
                return Err(fault(&format!("that makes more than the limit of {MAX_RUNS} runs")));
            }
            sweep.paths.push(path.trim().to_owned());
            let extended = |row: &Vec<String>| {
                values
                    .iter()
                    .map(|value| [&row[..], std::slice::from_ref(value)].concat())
                    .collect::<Vec<_>>()
            };
            sweep.rows = sweep.rows.iter().flat_map(extended).collect();
        }
        if sweep.paths.is_empty() {
            return Err(Error::Input(
                "nothing is varied: add --vary PATH=A,B,C, or a [sweep] table to the case".to_owned(),
            ));
        }
        Ok(sweep)
    }

    /// The case of one run.
    pub fn case(&self, base: &Case, run: usize) -> Result<Case, Error> {
        let mut case = base.clone();
        self.paths.iter().zip(&self.rows[run]).try_for_each(|(path, value)| case.set(path, value))?;
        Ok(case)
    }

    /// The mode by linear theory, the case's own formulas, and the diagnostics now.
    pub fn results(case: &Case, simulation: &Simulation) -> Result<Vec<(String, f64)>, Error> {
        let spec = case.spec()?;
        let mode =
            Stability::new(case, Dispersion::Exact).ok().and_then(|stability| stability.most_unstable());
        let mode = mode.map_or([f64::NAN; 3], |mode| [mode.wavelength, mode.angles[0], mode.growth_rate]);
        let mut results: Vec<_> = MODE.map(str::to_owned).into_iter().zip(mode).collect();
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

/// An even range, or values between commas that are outside brackets and quotes.
fn list(text: &str) -> Result<Vec<String>, &'static str> {
    let numbers: Result<Vec<f64>, _> = text.split(':').map(|part| part.trim().parse()).collect();
    if let Ok(&[from, to, count]) = numbers.as_deref() {
        if !((2.0..=MAX_RUNS as f64).contains(&count) && count.fract() == 0.0 && (to - from).is_finite()) {
            return Err("a range is FROM:TO:COUNT, with from 2 to 10000 values");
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
            // Within a word, it is an apostrophe.
            (None, '"' | '\'') if ",=[{".contains(before) => quote = Some(c),
            (None, _) => depth += i32::from("[{(".contains(c)) - i32::from("]})".contains(c)),
        }
        if quote.is_some() || !c.is_whitespace() {
            before = if is_escaped { ' ' } else { c };
        }
        c == ',' && depth == 0 && quote.is_none()
    });
    let values: Vec<_> = values.map(|value| value.trim().to_owned()).collect();
    if values.iter().any(String::is_empty) { Err("a value is empty") } else { Ok(values) }
}
