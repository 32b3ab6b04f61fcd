//! A case as a tree of values: parsed from TOML or JSON, addressed by paths such as `vorticity.0.circulation`.

use toml::{
    Table, Value,
    de::{DeTable, DeValue},
};

use crate::formats::text::{excerpt, line_at};

const MAX_PATH_DEPTH: usize = 16;

/// Why a text is not a document. The message starts with the line.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum SyntaxError {
    #[error("line {line}: the text is not UTF-8 or UTF-16; save the file as UTF-8")]
    Encoding { line: usize },
    #[error("line {line}: null is not a value; leave the key out instead")]
    Null { line: usize },
    /// `problem` is the parser's own description, and `text` is an excerpt of the line.
    #[error("line {line}: {problem}, in `{text}`{}", if *has_decimal_comma { " (decimals take a point)" } else { "" })]
    Malformed { line: usize, problem: String, text: String, has_decimal_comma: bool },
}

#[cfg(any(target_arch = "wasm32", test))]
impl SyntaxError {
    pub fn line(&self) -> usize {
        let (Self::Encoding { line } | Self::Null { line } | Self::Malformed { line, .. }) = *self;
        line
    }
}

/// Why a path cannot be set.
#[derive(Debug, thiserror::Error)]
pub(crate) enum PathError {
    #[error("a path has from 1 to {MAX_PATH_DEPTH} keys, such as `solver.spacing`")]
    Depth,
    #[error("`{parent}` is a list of {len}, numbered from 0, and has no `{key}`")]
    NoSuchItem { parent: String, len: usize, key: String },
    #[error("`{parent}` is a single value, and has no `{key}`")]
    SingleValue { parent: String, key: String },
}

/// Parses JSON if the text starts with a brace, and TOML otherwise.
pub(crate) fn parse(text: &str) -> Result<Value, SyntaxError> {
    if let Some(offset) = text.find(char::REPLACEMENT_CHARACTER) {
        return Err(SyntaxError::Encoding { line: line_at(text, offset) });
    }
    let line_text = |line: usize| text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let malformed = |line: usize, problem: &str| {
        let source = line_text(line).trim();
        let has_decimal_comma =
            source.as_bytes().windows(3).any(|bytes| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9']));
        SyntaxError::Malformed { line, problem: problem.to_owned(), text: excerpt(source), has_decimal_comma }
    };
    if !text.trim_start().starts_with('{') {
        return text.parse().map(Value::Table).map_err(|error: toml::de::Error| {
            malformed(line_at(text, error.span().map_or(0, |span| span.start)), error.message())
        });
    }
    // Checkpoints are read from bytes too, and `from_str` would compile a second parser.
    serde_json::from_slice(text.as_bytes()).map_err(|error| {
        let (line, column) = (error.line(), error.column());
        if error.is_data() && line_text(line).get(..column).is_some_and(|read| read.ends_with("null")) {
            return SyntaxError::Null { line };
        }
        malformed(line, error.to_string().trim_end_matches(&format!(" at line {line} column {column}")))
    })
}

/// The keys of a path, in order.
pub(crate) fn keys(path: &str) -> impl Iterator<Item = &str> {
    path.split(['.', '[', ']']).map(str::trim).filter(|key| !key.is_empty())
}

pub(crate) fn get<'a>(document: &'a Value, path: &str) -> Option<&'a Value> {
    keys(path)
        .try_fold(document, |value, key| value.get(key).or_else(|| value.get(key.parse::<usize>().ok()?)))
}

/// Whether any source is a survey. Without one, a case means the same in formats 1 and 2.
pub fn has_survey(document: &Value) -> bool {
    let mut sources = document.get("vorticity").and_then(Value::as_array).into_iter().flatten();
    sources.any(|source| source.get("kind").and_then(Value::as_str) == Some("measured"))
}

/// Sets a key, making the tables on the way. The index just past a list's end adds an item.
pub(crate) fn set(document: &mut Value, path: &str, value: Value) -> Result<(), PathError> {
    let keys: Vec<_> = keys(path).collect();
    if !(1..=MAX_PATH_DEPTH).contains(&keys.len()) {
        return Err(PathError::Depth);
    }
    let mut place = document;
    for (depth, &key) in keys.iter().enumerate() {
        let is_list = keys.get(depth + 1).is_some_and(|next| next.parse::<usize>().is_ok());
        let empty = if is_list { Value::Array(Vec::new()) } else { Value::Table(Table::new()) };
        let parent = keys[..depth].join(".");
        place = match place {
            Value::Table(table) => table.entry(key).or_insert(empty),
            Value::Array(items) => {
                let Some(index) = key.parse::<usize>().ok().filter(|&index| index <= items.len()) else {
                    return Err(PathError::NoSuchItem { parent, len: items.len(), key: key.to_owned() });
                };
                if index == items.len() {
                    items.push(empty);
                }
                &mut items[index]
            }
            _ => return Err(PathError::SingleValue { parent, key: key.to_owned() }),
        };
    }
    *place = value;
    Ok(())
}

/// The line of a key in TOML text, or of the nearest table above it.
pub(crate) fn line_of(text: &str, path: &str) -> Option<usize> {
    let root = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
    let (mut value, mut start) = (&root, None);
    for key in keys(path) {
        let Some(child) = value.get(key).or_else(|| value.get(key.parse::<usize>().ok()?)) else { break };
        (value, start) = (child.get_ref(), Some(child.span().start));
    }
    start.map(|start| line_at(text, start))
}
