//! Opens a checkpoint, so that it can be changed under a right checksum.

use serde_json::Value;

use super::mutations::{alter, number};
use crate::random_cases::Rng;

/// The contents of a checkpoint, or of a recording's index.
pub struct Container {
    pub header: Value,
    /// The arrays, each with the size of its numbers in bytes.
    pub arrays: Vec<(u8, Vec<f64>)>,
}

pub fn take_length(bytes: &mut &[u8]) -> usize {
    u64::from_le_bytes(bytes.split_off(..8).unwrap().try_into().unwrap()) as usize
}

impl Container {
    pub fn new(bytes: &[u8]) -> Self {
        let (mut rest, mut arrays) = (&bytes[12..bytes.len() - 4], Vec::new());
        let length = take_length(&mut rest);
        let header = serde_json::from_slice(rest.split_off(..length).unwrap()).unwrap();
        while !rest.is_empty() {
            let (count, width) = (take_length(&mut rest), *rest.split_off_first().unwrap());
            let value = |bytes: &[u8]| {
                bytes
                    .try_into()
                    .map_or_else(|_| f32::from_le_bytes(bytes.try_into().unwrap()).into(), f64::from_le_bytes)
            };
            let values = rest.split_off(..count * usize::from(width)).unwrap().chunks(width.into());
            arrays.push((width, values.map(value).collect()));
        }
        Self { header, arrays }
    }

    pub fn alter(&mut self, rng: &mut Rng) {
        let which = rng.below(self.arrays.len());
        let values = &mut self.arrays[which].1;
        let (len, at) = (values.len(), rng.below(values.len()));
        match rng.below(8) {
            0 => alter(rng, &mut self.header),
            1 => values.resize(rng.pick(&[0, at, len / 2, len + 1, len + 6, 2 * len]), 1.0),
            _ if len == 0 => values.resize(rng.below(25), number(rng, 1.0)),
            2 => values[at] = rng.pick(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY]),
            3 => values.fill(number(rng, 1.0)),
            _ => values[at] = number(rng, values[at]),
        }
    }

    /// Encodes it with a valid checksum.
    pub fn sealed(&self) -> Vec<u8> {
        let header = self.header.to_string();
        let mut bytes =
            [b"WAKELAB\0\x01\0\0\0", &(header.len() as u64).to_le_bytes()[..], header.as_bytes()].concat();
        for (width, values) in &self.arrays {
            bytes.extend((values.len() as u64).to_le_bytes().into_iter().chain([*width]));
            for &value in values {
                if *width == 4 {
                    bytes.extend((value as f32).to_le_bytes())
                } else {
                    bytes.extend(value.to_le_bytes())
                }
            }
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }
}
