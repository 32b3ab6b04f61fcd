//! A case as a tree of values: parsed from TOML or JSON, addressed by paths such as `vorticity.0.circulation`.

use std::ops::Range;

use toml::{
    Table, Value,
    de::{DeTable, DeValue},
};

use crate::formats::text::{excerpt, line_at};

const MAX_PATH_DEPTH: usize = 16;

/// An error starts with the line.
pub(crate) fn parse(text: &str) -> Result<Value, String> {
    if let Some(offset) = text.find(char::REPLACEMENT_CHARACTER) {
        return Err(format!(
            "line {}: the text is not UTF-8 or UTF-16; save the file as UTF-8",
            line_at(text, offset)
        ));
    }
    let syntax = |line: usize, cause: &str| {
        let source = text.lines().nth(line.saturating_sub(1)).unwrap_or_default().trim();
        let comma = source
            .as_bytes()
            .windows(3)
            .any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit());
        format!(
            "line {line}: {cause}, in `{}`{}",
            excerpt(source),
            if comma { " (decimals take a point)" } else { "" }
        )
    };
    if text.trim_start().starts_with('{') {
        serde_json::from_str(text).map_err(|error| {
            let cause =
                error.to_string().replace("any valid TOML value", "a value; leave the key out instead");
            syntax(error.line(), cause.split(" at line ").next().unwrap_or_default())
        })
    } else {
        let table = text.parse::<Table>();
        table
            .map(Value::Table)
            .map_err(|error| syntax(line_at(text, error.span().map_or(0, |s| s.start)), error.message()))
    }
}

/// `vorticity[0].radius` is `vorticity.0.radius`.
pub(crate) fn keys(path: &str) -> impl Iterator<Item = &str> {
    path.split(['.', '[', ']']).map(str::trim).filter(|key| !key.is_empty())
}

pub(crate) fn get<'a>(document: &'a Value, path: &str) -> Option<&'a Value> {
    keys(path)
        .try_fold(document, |value, key| value.get(key).or_else(|| value.get(key.parse::<usize>().ok()?)))
}

/// Whether a source is a survey. Without one, a case means the same in formats 1 and 2.
pub fn has_survey(document: &Value) -> bool {
    let mut sources = document.get("vorticity").and_then(Value::as_array).into_iter().flatten();
    sources.any(|source| source.get("kind").and_then(Value::as_str) == Some("measured"))
}

/// Sets a key, making the tables on the way. The index just past a list's end adds an item.
pub(crate) fn set(document: &mut Value, path: &str, value: Value) -> Result<(), String> {
    let keys: Vec<_> = keys(path).collect();
    if !(1..=MAX_PATH_DEPTH).contains(&keys.len()) {
        return Err(format!("a path has from 1 to {MAX_PATH_DEPTH} keys, such as `solver.spacing`"));
    }
    let mut place = document;
    for (depth, key) in keys.iter().enumerate() {
        let is_list = keys.get(depth + 1).is_some_and(|next| next.parse::<usize>().is_ok());
        let empty = if is_list { Value::Array(Vec::new()) } else { Value::Table(Table::new()) };
        let parent = keys[..depth].join(".");
        place = match place {
            Value::Table(table) => table.entry(*key).or_insert(empty),
            Value::Array(items) => {
                let Some(index) = key.parse::<usize>().ok().filter(|&index| index <= items.len()) else {
                    return Err(format!(
                        "`{parent}` is a list of {}, numbered from 0, and has no `{key}`",
                        items.len()
                    ));
                };
                if index == items.len() {
                    items.push(empty);
                }
                &mut items[index]
            }
            _ => return Err(format!("`{parent}` is a single value, and has no `{key}`")),
        };
    }
    *place = value;
    Ok(())
}

/// The line of a key in TOML text, or of the nearest table above it.
pub(crate) fn line_of(text: &str, path: &str) -> Option<usize> {
    span_of(text, path).map(|(_, span)| line_at(text, span.start))
}

/// Where the value at `path` stands in TOML text, or else the nearest one above it, and that one's path.
pub(crate) fn span_of(text: &str, path: &str) -> Option<(String, Range<usize>)> {
    let root = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
    let (mut value, mut found, mut span) = (&root, Vec::new(), None);
    for key in keys(path) {
        let Some(child) = value.get(key).or_else(|| value.get(key.parse::<usize>().ok()?)) else { break };
        (value, span) = (child.get_ref(), Some(child.span()));
        found.push(key);
    }
    Some((found.join("."), span?))
}
