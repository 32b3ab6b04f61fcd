//! Writes a changed document into the text of its file, so that the comments and the order stay.
//!
//! This splices at the spans that `toml` gives. `toml_edit` would add 21 kB to the gzipped wasm module.

use std::ops::Range;

use toml::{
    Spanned, Table, Value,
    de::{DeTable, DeValue},
};

use crate::numerics::arithmetic::ordering::sort_by_value;

type Node<'a> = Spanned<DeValue<'a>>;

/// The TOML of `document`. It keeps what it can of `text`, which is nothing if that is JSON.
pub(crate) fn rewrite(text: &str, document: &Value) -> String {
    let is_right =
        |text: &String| text.parse::<Table>().is_ok_and(|table| document.as_table() == Some(&table));
    splice(text, document).filter(is_right).unwrap_or_else(|| toml::to_string(document).unwrap_or_default())
}

fn splice(text: &str, document: &Value) -> Option<String> {
    let old: Table = text.parse().ok().filter(|old: &Table| !old.is_empty())?;
    let root = DeTable::parse(text).ok()?.into_inner();
    let mut edits = Edits { text, splices: Vec::new(), appendix: String::new() };
    // A new key of the top level goes above the first that there is, and so below the file's opening comment.
    let top = edits.lines(root.keys().map(|key| key.span()).min_by_key(|span| span.start)?).start;
    edits.table("", Some(top), &root, &old, document.as_table()?);

    let Edits { mut splices, appendix, .. } = edits;
    sort_by_value(&mut splices, |(range, _)| (range.start + range.end) as f64);
    let (mut spliced, mut copied) = (String::new(), 0);
    for (range, replacement) in splices {
        spliced += text.get(copied..range.start).unwrap_or_default();
        spliced += &replacement;
        copied = range.end;
    }
    spliced += &text[copied..];
    if !appendix.is_empty() && !spliced.ends_with('\n') {
        spliced.push('\n');
    }
    Some(spliced + &appendix)
}

struct Edits<'a> {
    text: &'a str,
    /// Ranges of the text, each with what replaces it.
    splices: Vec<(Range<usize>, String)>,
    /// The new tables, which go at the end.
    appendix: String,
}

impl Edits<'_> {
    /// `prefix` is the table's heading with a dot after it. `top` is where its keys start, if it has a heading.
    fn table(&mut self, prefix: &str, top: Option<usize>, nodes: &DeTable<'_>, old: &Table, new: &Table) {
        let mut loose = String::new();
        for (key, value) in new {
            let (path, node) = (format!("{prefix}{key}"), nodes.get(key.as_str()));
            if node.is_some_and(|node| self.change(&path, node, &old[key], value)) {
                continue;
            }
            node.inspect(|node| self.remove(node));
            match value {
                // A heading at the end of the file would belong to the last item of a list.
                Value::Table(table) if !prefix.contains('#') => self.append(&format!("[{path}]"), table),
                Value::Array(items) if prefix.is_empty() && items.first().is_some_and(Value::is_table) => {
                    self.append_items(&path, items)
                }
                _ => loose += &format!("{key} = {value}\n"),
            }
        }
        nodes
            .iter()
            .filter(|(key, _)| !new.contains_key(&key.get_ref()[..]))
            .for_each(|(_, node)| self.remove(node));
        match top {
            _ if loose.is_empty() => {}
            Some(top) => self.splices.push((top..top, loose)),
            None => self.appendix += &format!("\n[{}]\n{loose}", prefix.trim_end_matches('.')),
        }
    }

    /// Changes a value in place, unless it has headings and has become another kind of value.
    fn change(&mut self, path: &str, node: &Node<'_>, old: &Value, new: &Value) -> bool {
        match (node.get_ref(), old, new) {
            _ if old == new => {}
            _ if self.is_inline(node) => self.splices.push((node.span(), new.to_string())),
            (DeValue::Table(nodes), Value::Table(old), Value::Table(new)) => {
                let top = self.has_heading(node).then(|| self.lines(node.span()).end);
                self.table(&format!("{path}."), top, nodes, old, new);
            }
            (DeValue::Array(nodes), Value::Array(old), Value::Array(new)) if !new.is_empty() => {
                for ((node, old), new) in nodes.iter().zip(old).zip(new) {
                    self.change(&format!("{path}.#"), node, old, new);
                }
                nodes.iter().skip(new.len()).for_each(|node| self.remove(node));
                self.append_items(path, new.get(old.len()..).unwrap_or_default());
            }
            _ => return false,
        }
        true
    }

    fn remove(&mut self, node: &Node<'_>) {
        let mut lines = self.lines(node.span());
        if self.has_heading(node) && self.text[..lines.start].ends_with("\n\n") {
            lines.start -= 1;
        }
        self.splices.push((lines, String::new()));
        match node.get_ref() {
            _ if self.is_inline(node) => {}
            DeValue::Table(nodes) => nodes.values().for_each(|node| self.remove(node)),
            DeValue::Array(nodes) => nodes.iter().for_each(|node| self.remove(node)),
            _ => {}
        }
    }

    fn append(&mut self, heading: &str, table: &Table) {
        self.appendix += &format!("\n{heading}\n");
        table.iter().for_each(|(key, value)| self.appendix += &format!("{key} = {value}\n"));
    }

    fn append_items(&mut self, path: &str, items: &[Value]) {
        items.iter().filter_map(Value::as_table).for_each(|item| self.append(&format!("[[{path}]]"), item));
    }

    /// Whether a value is written after its key. The span of any other is its heading, or a part of a dotted key.
    fn is_inline(&self, node: &Node<'_>) -> bool {
        self.text[..node.span().start].trim_end_matches([' ', '\t']).ends_with('=')
    }

    fn has_heading(&self, node: &Node<'_>) -> bool {
        !self.is_inline(node) && self.text[node.span()].starts_with('[')
    }

    /// The whole lines that a span touches.
    fn lines(&self, span: Range<usize>) -> Range<usize> {
        let start = self.text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        start..self.text[span.end..].find('\n').map_or(self.text.len(), |at| span.end + at + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "# A case.\nb = 1 # one\nc.d = 2\n\n[[list]]\nx = 1 # first\n\n[[list]]\nx = 2\n\n[t]\ny = [1, 2] # pair\n";

    #[test]
    fn only_the_changed_lines_change() {
        for (before, after) in [
            ("b = 1 #", "b = [3, 4] #"),
            ("# A case.\n", "# A case.\na = 0\n"),
            ("c.d = 2\n", "c.d = 'text'\n"),
            ("c.d = 2\n", ""),
            ("[[list]]\nx = 1", "[[list]]\ncore = { r = 1 }\nx = 1"),
            ("\n[[list]]\nx = 2\n", ""),
            ("[t]\n", "[t]\nz = true\n"),
            ("\n[t]\ny = [1, 2] # pair\n", ""),
            ("# pair\n", "# pair\n\n[[list]]\nx = 3\n"),
            ("# pair\n", "# pair\n\n[[more]]\nx = 3\n"),
            ("# pair\n", "# pair\n\n[t.inner]\nx = 3\n"),
        ] {
            let changed = TEXT.replace(before, after).replace('\'', "\"");
            let document = |text: &str| Value::Table(text.parse().unwrap());
            assert_eq!(rewrite(TEXT, &document(&changed)), changed);
        }
    }
}
