//! The writer of every CSV table, for the command line and the page.

use std::io::{self, Write};

/// Formats a number with the fewest digits that read back exactly. A missing value (NaN) is an empty cell.
pub fn number(value: f64) -> String {
    if value.is_nan() {
        return String::new();
    }
    format!("{:?}", value + 0.0).trim_end_matches(".0").to_owned()
}

/// Makes a row of some cells of text followed by some numbers.
pub fn row(texts: &[&str], numbers: &[f64]) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).chain(numbers.iter().copied().map(number)).collect()
}

/// Writes rows of equal length. Text that a spreadsheet would run as a formula gets a leading apostrophe.
pub fn write(out: &mut dyn Write, rows: &mut dyn Iterator<Item = Vec<String>>) -> io::Result<()> {
    let escaped = |text: String| {
        let is_formula =
            text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
        if is_formula && text.parse::<f64>().is_err() { format!("'{text}") } else { text }
    };
    let mut table = csv::Writer::from_writer(out);
    for row in rows {
        // The library's own conversion would hide the kind of an I/O error, and add its messages to the wasm module.
        table.write_record(row.into_iter().map(escaped)).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            _ => io::ErrorKind::InvalidData.into(),
        })?;
    }
    table.flush()
}

/// Writes the diagnostics of a run, as in `diagnostics.csv`.
pub fn write_history(out: &mut dyn Write, columns: &[String], rows: &[Vec<f64>]) -> io::Result<()> {
    write(out, &mut std::iter::once(columns.to_vec()).chain(rows.iter().map(|values| row(&[], values))))
}
