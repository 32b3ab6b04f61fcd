//! Reads a survey in Tecplot's text format, which Insight and PIVview write too. Zones are packed by POINT or by BLOCK.

use super::{
    MAX_COLUMNS, MAX_HEADER_LINES, MAX_POINTS, SurveyError, SurveyOptions,
    columns::{Header, Rows},
    error::TecplotFault,
    names::{self, Name},
};
use crate::formats::{
    cells::{DecimalMarks, is_blank, is_comment, number},
    text::excerpt,
};

/// The words that may start a line of text between zones.
const RECORDS: [&str; 6] = ["zone", "title", "variables", "text", "datasetauxdata", "varauxdata"];

/// The most numbers in a BLOCK zone, which has to be held in memory at once.
pub(super) const MAX_VALUES: usize = 10 * MAX_POINTS;

/// The most numbers that one byte of a file may expand to through repeats such as `1000*0`. Real files stay below this,
/// because coordinates do not repeat.
const MAX_EXPANSION: usize = 20;

#[derive(Clone, Copy, Default)]
struct Zone {
    /// The number of nodes. Without it, the zone runs to the next header.
    nodes: Option<usize>,
    is_block: bool,
    /// Whether a list of elements follows the nodes.
    has_elements: bool,
}

pub(super) fn is_tecplot(text: &str) -> bool {
    let names_variables = |line: &str| {
        let start: String = line.chars().take(2000).collect::<String>().to_lowercase();
        start.split_once("variables").is_some_and(|(_, rest)| rest.trim_start().starts_with('='))
    };
    text.lines().take(MAX_HEADER_LINES).filter(|line| !is_comment(line)).any(names_variables)
}

pub(super) fn read(text: &str, options: &SurveyOptions) -> Result<Rows, SurveyError> {
    let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !is_blank(line)).peekable();
    let (mut found, mut marks): (Option<(Rows, usize)>, _) = (None, DecimalMarks::default());
    let mut numbers_left = text.len().saturating_mul(MAX_EXPANSION);
    for index in 0.. {
        let Some(&(first, _)) = lines.peek() else { break };
        let (mut all, mut records) = (String::new(), String::new());
        for _ in 0..MAX_HEADER_LINES {
            let Some((_, line)) = lines.next_if(|(_, line)| !is_data(line)) else { break };
            let line = line.chars().take(100 * MAX_COLUMNS).collect::<String>().to_lowercase() + "\n";
            records.extend((!is_comment(&line)).then_some(line.as_str()));
            all += &line;
        }
        let (names, zone) = read_header(&records).map_err(|fault| fault.at(first))?;
        let (rows, width) = match &mut found {
            Some(found) => found,
            None if !(4..=MAX_COLUMNS).contains(&names.len()) => {
                return Err(TecplotFault::VariableCount.at(first));
            }
            None => {
                let width = names.len();
                let header = Header { line: first, names, width, text: all, layout: "Tecplot" };
                found.insert((Rows::new(header, options)?, width))
            }
        };
        let data = std::iter::from_fn(|| lines.next_if(|(_, line)| !starts_record(line)));
        zone.read(
            data.filter(|(_, line)| !is_comment(line)),
            [first, index, *width],
            &mut marks,
            &mut numbers_left,
            rows,
        )?;
    }
    Ok(found.ok_or(SurveyError::NoTable { line: 1 })?.0)
}

impl TecplotFault {
    fn at(self, line: usize) -> SurveyError {
        SurveyError::Tecplot { line, fault: self }
    }
}

impl Zone {
    fn read<'a>(
        self,
        lines: impl Iterator<Item = (usize, &'a str)>,
        [mut last, index, width]: [usize; 3],
        marks: &mut DecimalMarks,
        numbers_left: &mut usize,
        rows: &mut Rows,
    ) -> Result<(), SurveyError> {
        let expected = self.nodes.map_or(usize::MAX, |nodes| nodes.saturating_mul(width));
        if self.is_block && expected > MAX_VALUES {
            return Err(TecplotFault::BlockSize.at(last));
        }
        // The numbers that are not in a row yet, and the line on which each node starts.
        let (mut values, mut starts, mut count, mut is_tabular) = (Vec::new(), Vec::new(), 0, None);
        for (line, text) in lines {
            if count == expected && self.has_elements {
                continue;
            }
            let before = count;
            for cell in numbers(text) {
                let (times, value) = repeated(cell)
                    .ok_or_else(|| TecplotFault::NotANumber { text: excerpt(cell) }.at(line))?;
                marks.record(cell, line)?;
                if times > expected - count {
                    return Err(TecplotFault::TooManyNumbers.at(line));
                }
                *numbers_left = numbers_left
                    .checked_sub(times)
                    .ok_or_else(|| TecplotFault::TooManyRepeats { text: excerpt(cell) }.at(line))?;
                for _ in 0..times {
                    values.push(value);
                    count += 1;
                    if self.is_block {
                        starts.extend((count <= expected / width).then_some(line));
                    } else if values.len() == width {
                        rows.push(line, index, &mut |column| Ok(values[column]))?;
                        values.clear();
                    }
                }
            }
            // One missing number would shift all that follow it.
            if !self.is_block && *is_tabular.get_or_insert(count == width) && count - before != width {
                let found = count - before;
                return Err(SurveyError::WrongColumnCount {
                    line,
                    expected: width,
                    found,
                    text: excerpt(text),
                });
            }
            last = line;
        }
        if self.nodes.map_or(!values.is_empty(), |_| count < expected) {
            let expected = self.nodes.map_or(count.next_multiple_of(width), |_| expected);
            return Err(TecplotFault::TooFewNumbers { found: count, expected }.at(last));
        }
        let nodes = starts.len();
        (0..nodes).try_for_each(|n| rows.push(starts[n], index, &mut |column| Ok(values[column * nodes + n])))
    }
}

/// The cells of a line. Commas separate cells, unless they appear to be decimal commas.
fn numbers(line: &str) -> impl Iterator<Item = &str> {
    let words = line.split(|c: char| c.is_whitespace() || c == ';' || c == '|');
    let words = words.map(|word| word.trim_matches([',', '"'])).filter(|word| !word.is_empty());
    let has_decimal_commas = !line.contains('.') && words.clone().all(|word| word.matches(',').count() < 2);
    words.flat_map(move |word| word.split(move |c| c == ',' && !has_decimal_commas))
}

/// Reads a cell as a repeat count and a value: `3*0.5` is the value 0.5, three times over.
fn repeated(cell: &str) -> Option<(usize, f64)> {
    match cell.split_once('*') {
        Some((times, value)) => Some((times.parse().ok()?, number(value)?)),
        None => Some((1, number(cell)?)),
    }
}

fn is_data(line: &str) -> bool {
    let mut cells = numbers(line).peekable();
    // A title may start with a number.
    cells.peek().is_some() && cells.take(2).all(|cell| repeated(cell).is_some())
}

fn starts_record(line: &str) -> bool {
    let word = line.trim_start().split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
    RECORDS.iter().any(|record| record.eq_ignore_ascii_case(word))
}

/// The words of a header, each with whether it is in quotes. `=` is a word.
fn words(header: &str) -> Vec<(&str, bool)> {
    let mut words = Vec::new();
    for line in header.lines() {
        for (n, part) in line.split('"').enumerate() {
            if n % 2 == 1 {
                words.push((part, true));
                continue;
            }
            for word in part
                .split(|c: char| c.is_whitespace() || c == ',' || c == ';')
                .flat_map(|word| word.split_inclusive('='))
            {
                let (name, sign) = word.split_at(word.len() - usize::from(word.ends_with('=')));
                words.extend(
                    [name, sign].into_iter().filter(|word| !word.is_empty()).map(|word| (word, false)),
                );
            }
        }
    }
    words
}

/// Reads a header as the names of the variables, if it has them, and the zone that follows.
fn read_header(text: &str) -> Result<(Vec<Name>, Zone), TecplotFault> {
    let words = words(text);
    let is_key = |n: usize| !words[n].1 && words.get(n + 1) == Some(&("=", false));
    let is_end = |n: usize| is_key(n) || (!words[n].1 && RECORDS.contains(&words[n].0));
    let (mut names, mut zone) = (Vec::new(), Zone::default());
    for n in (0..words.len()).filter(|&n| is_key(n)) {
        let (key, value) = (words[n].0, words.get(n + 2).map_or("", |word| word.0));
        match key {
            "variables" => {
                names = names::all((n + 2..words.len()).take_while(|&m| !is_end(m)).map(|m| words[m].0))
            }
            "i" | "j" | "k" | "n" | "nodes" => {
                let count =
                    value.parse::<usize>().ok().and_then(|len| len.checked_mul(zone.nodes.unwrap_or(1)));
                zone.nodes =
                    Some(count.filter(|count| (1..=MAX_POINTS).contains(count)).ok_or_else(|| {
                        TecplotFault::ZoneSize { key: key.to_owned(), value: excerpt(value) }
                    })?);
            }
            "e" | "elements" => zone.has_elements = true,
            "f" | "datapacking" => zone.is_block = value.ends_with("block"),
            "varsharelist" | "passivevarlist" => return Err(TecplotFault::SharedVariables),
            _ if value.starts_with("cellcentered") => return Err(TecplotFault::CellCentred),
            _ => {}
        }
    }
    Ok((names, zone))
}
