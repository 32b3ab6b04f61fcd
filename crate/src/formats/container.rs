//! The checkpoint container: a JSON header and arrays of numbers, versioned and checksummed.
//!
//! All little-endian: the 8 bytes `WAKELAB\0`, a `u32` version, the `u64` length of the header, the header, then
//! each array as a `u64` count, a `u8` width (4 or 8) and its floats, and last the CRC-32 of all that came before.

use std::io;

use serde::{Serialize, de::DeserializeOwned};

use crate::numerics::real::Real;

const MAGIC: &[u8; 8] = b"WAKELAB\0";
const VERSION: u32 = 1;

/// Writes as it goes, so that a large grid is not held twice. An error is kept for [`Writer::finish`].
pub(crate) struct Writer<'a> {
    out: &'a mut dyn io::Write,
    pending: Vec<u8>,
    checksum: crc32fast::Hasher,
    outcome: io::Result<()>,
}

impl<'a> Writer<'a> {
    pub fn new(out: &'a mut dyn io::Write, header: &impl Serialize) -> Self {
        let header = serde_json::to_vec(header).expect("headers are plain data");
        let pending =
            [MAGIC, &VERSION.to_le_bytes()[..], &(header.len() as u64).to_le_bytes(), &header].concat();
        Self { out, pending, checksum: crc32fast::Hasher::new(), outcome: Ok(()) }
    }

    pub fn array<T: Real>(&mut self, values: impl IntoIterator<Item = T, IntoIter: Clone>) {
        let values = values.into_iter();
        self.pending.extend((values.clone().count() as u64).to_le_bytes());
        self.pending.push(size_of::<T>() as u8);
        values.for_each(|value| {
            match size_of::<T>() {
                4 => self.pending.extend((value.wide() as f32).to_le_bytes()),
                _ => self.pending.extend(value.wide().to_le_bytes()),
            }
            if self.pending.len() >= 1 << 16 {
                self.flush();
            }
        });
    }

    fn flush(&mut self) {
        self.checksum.update(&self.pending);
        if self.outcome.is_ok() {
            self.outcome = self.out.write_all(&self.pending);
        }
        self.pending.clear();
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush();
        self.outcome?;
        self.out.write_all(&self.checksum.finalize().to_le_bytes())
    }
}

pub(crate) struct Reader<'a>(&'a [u8]);

pub(crate) fn damaged() -> String {
    "the checkpoint is damaged: its contents do not fit together".to_owned()
}

impl<'a> Reader<'a> {
    pub fn open<H: DeserializeOwned>(bytes: &'a [u8]) -> Result<(H, Self), String> {
        let body =
            bytes.strip_prefix(MAGIC).ok_or("this is not a wakelab checkpoint, or its start is damaged")?;
        let (body, checksum) = body.split_last_chunk().ok_or_else(damaged)?;
        if crc32fast::hash(&bytes[..bytes.len() - 4]) != u32::from_le_bytes(*checksum) {
            return Err("the checkpoint is damaged or cut short: its checksum does not match".to_owned());
        }
        let mut reader = Self(body);
        let version = u32::from_le_bytes(reader.fixed()?);
        if version != VERSION {
            return Err(format!(
                "the checkpoint has format {version}, but this wakelab reads format {VERSION}; upgrade it"
            ));
        }
        let length = u64::from_le_bytes(reader.fixed()?);
        let header = serde_json::from_slice(reader.take(length)?).map_err(|_| damaged())?;
        Ok((header, reader))
    }

    pub fn array<T: Real>(&mut self) -> Result<Vec<T>, String> {
        let (count, [width]) = (u64::from_le_bytes(self.fixed()?), self.fixed()?);
        let bytes = self.take(count.saturating_mul(width.into()))?;
        match width {
            4 => Ok(bytes.as_chunks().0.iter().map(|b| T::of(f32::from_le_bytes(*b).into())).collect()),
            8 => Ok(bytes.as_chunks().0.iter().map(|b| T::of(f64::from_le_bytes(*b))).collect()),
            _ => Err(damaged()),
        }
    }

    fn take(&mut self, length: u64) -> Result<&'a [u8], String> {
        usize::try_from(length).ok().and_then(|length| self.0.split_off(..length)).ok_or_else(damaged)
    }

    fn fixed<const N: usize>(&mut self) -> Result<[u8; N], String> {
        self.take(N as u64)?.try_into().map_err(|_| damaged())
    }
}
