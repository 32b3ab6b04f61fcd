//! The memory that a case itself takes. With tens of thousands of sources, that is more than its grid takes.

use toml::Value;

use super::MAX_BYTES;
use crate::case::Case;

/// These count the document and what the parser builds on the way to it, since the text is parsed again to find the line of
/// a fault. A table allocates room for eleven keys in both.
const BYTES_PER_TABLE: f64 = 1750.0;
const BYTES_PER_VALUE: f64 = 300.0;

/// A checkpoint's header starts after its magic number, its version and its length.
const HEADER_START: usize = 20;

impl Case {
    /// The bytes that [`Case::parse`] needs for a file, estimated from its punctuation.
    #[doc(hidden)]
    pub fn memory_to_parse(bytes: &[u8]) -> f64 {
        let is_checkpoint = Self::is_checkpoint(bytes);
        let text = if is_checkpoint {
            // The first array after the header starts with a count, which has zero bytes.
            bytes.get(HEADER_START..).and_then(|rest| rest.split(|&byte| byte == 0).next())
        } else {
            Some(bytes).filter(|bytes| bytes.len() <= MAX_BYTES)
        };
        let (mut needed, mut before) = (2.0 * bytes.len() as f64, b' ');
        // Blanks, and the zeros of UTF-16, may stand anywhere.
        for &byte in text.into_iter().flatten().filter(|byte| !b" \t\0".contains(byte)) {
            needed += match (before, byte) {
                (_, b'{') => BYTES_PER_TABLE + BYTES_PER_VALUE,
                // In TOML a heading and a dotted key make tables too.
                (b'.' | b'[', b'a'..=b'z') if !is_checkpoint => BYTES_PER_TABLE + BYTES_PER_VALUE,
                (_, b',' | b'\n' | b'[') => BYTES_PER_VALUE,
                _ => 0.0,
            };
            before = byte;
        }
        needed
    }

    /// The bytes that the case takes, including its files.
    #[doc(hidden)]
    pub fn memory(&self) -> f64 {
        let files: f64 = self.files.values().map(|file| file.bytes.len() as f64).sum();
        memory_of(&self.document) + files
    }
}

fn memory_of(value: &Value) -> f64 {
    BYTES_PER_VALUE
        + match value {
            Value::Table(table) => BYTES_PER_TABLE + table.values().map(memory_of).sum::<f64>(),
            Value::Array(items) => BYTES_PER_VALUE + items.iter().map(memory_of).sum::<f64>(),
            _ => 0.0,
        }
}
