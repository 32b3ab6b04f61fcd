//! Random changes to numbers, bytes and documents.

use serde_json::{Value, json};

use crate::random_cases::Rng;

/// The edges of the floats, of the integers and of the limits on counts.
pub const NUMBERS: [f64; 26] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    2.0,
    3.0,
    0.5,
    7.0,
    100.0,
    1e4,
    1e5,
    1e9,
    2147483648.0,
    4294967296.0,
    1e15,
    1.8e19,
    9e29,
    1e38,
    1e154,
    1.7e308,
    -1.7e308,
    1e-9,
    2e-30,
    1e-45,
    1e-160,
    5e-324,
];

pub const WORDS: [&str; 24] = [
    "",
    " ",
    "\n",
    "\t",
    "\0",
    ",",
    ";",
    "\"",
    "'",
    "[",
    "]",
    "{",
    "}",
    "(",
    ")",
    "=",
    "#",
    "-",
    ".",
    "*",
    "é",
    "nan",
    "inf",
    "18446744073709551615",
];

pub fn number(rng: &mut Rng, old: f64) -> f64 {
    match rng.below(5) {
        0 | 1 => rng.pick(&NUMBERS),
        2 => old * 10f64.powi(rng.below(25) as i32 - 12),
        3 => old * rng.between(-3.0, 3.0),
        _ => old + rng.pick(&[-1.0, 1.0]),
    }
}

/// Changes bytes, numbers in the text, and whole lines.
pub fn garble(rng: &mut Rng, bytes: &mut Vec<u8>) {
    for _ in 0..=rng.below(3) {
        // A change in a header reaches the most code.
        let reach = if rng.one_in(3) { bytes.len().min(200) } else { bytes.len() };
        let at = rng.below(reach);
        let around = |at: usize, holds: fn(&u8) -> bool| {
            at - bytes[..at].iter().rev().take_while(|byte| holds(byte)).count()
                ..at + bytes[at..].iter().take_while(|byte| holds(byte)).count()
        };
        let line = around(at, |&byte| byte != b'\n');
        let line = line.start..bytes.len().min(line.end + 1);
        let (range, new) = match rng.below(12) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (at..bytes.len().min(at + 1), vec![rng.below(256) as u8]),
            2 | 3 => (at..bytes.len().min(at + rng.below(4)), rng.pick(&WORDS).into()),
            4 | 5 => (line.clone(), bytes[line].repeat(rng.pick(&[0, 0, 2, 30]))),
            _ => {
                let digit = bytes[at..].iter().position(u8::is_ascii_digit).map_or(at, |n| at + n);
                let range = around(digit, |byte| b"0123456789.-".contains(byte));
                let old = String::from_utf8_lossy(&bytes[range.clone()]).parse().unwrap_or(1.0);
                (range, format!("{:?}", number(rng, old)).trim_end_matches(".0").into())
            }
        };
        bytes.splice(range, new);
    }
}

/// The JSON pointer of every value under this one.
pub fn pointers(value: &Value) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Array(items) => items.iter().enumerate().map(|(n, item)| (format!("/{n}"), item)).collect(),
        Value::Object(table) => table.iter().map(|(key, item)| (format!("/{key}"), item)).collect(),
        _ => Vec::new(),
    };
    let with_own = |(key, child): (String, &Value)| {
        [String::new()].into_iter().chain(pointers(child)).map(move |rest| key.clone() + &rest)
    };
    children.into_iter().flat_map(with_own).collect()
}

/// A new value for `old`, mostly of its own type.
pub fn altered(rng: &mut Rng, old: &Value) -> Value {
    match old {
        _ if rng.one_in(20) => {
            rng.pick(&[json!([]), json!({}), json!(""), json!(true), json!(1), json!([old])])
        }
        Value::Number(old) => match number(rng, old.as_f64().unwrap()) {
            new if !old.is_f64() && new.abs() >= 1.0 && new < 9e18 => json!(new as i64),
            new => json!(new.clamp(f64::MIN, f64::MAX)),
        },
        Value::Array(items) if !items.is_empty() => {
            let count = rng.pick(&[0, 1, items.len() - 1, items.len() + 1, 2 * items.len(), 17, 101]);
            items.iter().cycle().take(count).cloned().collect()
        }
        Value::Object(table) => table.clone().into_iter().filter(|_| !rng.one_in(3)).collect(),
        Value::Bool(flag) => json!(!flag),
        _ => json!(number(rng, 1.0)),
    }
}

pub fn alter(rng: &mut Rng, document: &mut Value) {
    let is_worth =
        |rng: &mut Rng, pointer: &String| document.pointer(pointer).unwrap().is_number() || rng.one_in(3);
    let places: Vec<_> = pointers(document).into_iter().filter(|pointer| is_worth(rng, pointer)).collect();
    if !places.is_empty() {
        let place = document.pointer_mut(&rng.pick(&places)).unwrap();
        *place = altered(rng, place);
    }
}
