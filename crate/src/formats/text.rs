//! Decoding of text files, and formatting of numbers for messages.

use encoding::{DecoderTrap, all::UTF_8};

/// Decodes UTF-8, or UTF-16 with its byte-order mark, and ends every line with `\n`.
///
/// Invalid bytes become U+FFFD, so a reader fails on them only if they fall within its data.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = encoding::decode(bytes, DecoderTrap::Replace, UTF_8).0.unwrap_or_default();
    // Old DOS programs end a file with Ctrl-Z.
    text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

/// The number of the line that holds a byte offset, counted from 1.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// The start of a piece of the user's text, safe to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut short: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(60).is_some() {
        short.push('…');
    }
    short
}

/// Formats a number to four significant digits, without trailing zeros.
pub fn rounded(value: f64) -> String {
    with_digits(value, 4)
}

/// Formats a coordinate to four significant digits, or to more if those do not show a change of `resolution`.
pub fn resolved(value: f64, resolution: f64) -> String {
    let [first, last] = [value.abs(), resolution].map(|size| size.log10().floor());
    with_digits(value, ((first - last + 1.0) as usize).clamp(4, 17))
}

fn with_digits(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
        format!("{}", value + 0.0)
    } else {
        format!("{value:e}")
    }
}

/// Formats a number of bytes in a suitable unit, such as `2.3 GB`.
pub fn byte_size(bytes: f64) -> String {
    let units = ["kB", "MB", "GB", "TB", "PB"];
    let unit = (1..units.len()).take_while(|&n| bytes >= 1000f64.powi(n as i32 + 1)).count();
    let value = bytes / 1000f64.powi(unit as i32 + 1);
    format!("{} {}", rounded((value * 10.0).round() / 10.0), units[unit])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encodings_and_line_ends_give_the_same_text() {
        let clean = "a = \"Γ\"\nb\n";
        for text in [clean.to_owned(), clean.replace('\n', "\r\n"), clean.replace('\n', "\r")] {
            let marked = format!("\u{feff}{text}");
            assert_eq!([decode(text.as_bytes()), decode(marked.as_bytes())], [clean; 2]);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(decode(&marked.encode_utf16().flat_map(order).collect::<Vec<_>>()), clean);
            }
        }
    }

    #[test]
    fn numbers_are_short() {
        assert_eq!([0.1 + 0.2, -1234.56, 2.5e-7, -0.0].map(rounded), ["0.3", "-1235", "2.5e-7", "0"]);
        assert_eq!([12553.4321, -0.69551, 0.0].map(|x| resolved(x, 0.03)), ["12553.43", "-0.6955", "0"]);
        assert_eq!([1500.0, 2.26e9].map(byte_size), ["1.5 kB", "2.3 GB"]);
    }
}
