//! The file of a recording: an index, and pictures that are unpacked one at a time.
//!
//! All little-endian: the 8 bytes `WAKEPLAY`, a `u32` version, the `u64` length of the index, the index, and then the
//! pictures. The index is a [container](super::container), whose arrays are a table of the caller's, the length of each
//! picture, and its CRC-32.

use std::io;

use serde::{Serialize, de::DeserializeOwned};

use self::RecordingError::{CutShort, Damaged, WrongChecksum};
use super::{
    container::{MAGIC as CHECKPOINT_MAGIC, Reader, Writer},
    text::byte_size,
};
use crate::Error;

const MAGIC: &[u8; 8] = b"WAKEPLAY";
/// The format that is written. Since format 2 the index may hold the places of bodies that move.
const VERSION: u32 = 2;

/// The limits on the file and on its index are well above what a run writes.
pub(crate) const MAX_FILE_BYTES: u64 = 128_000_000;
const MAX_INDEX_BYTES: usize = 32_000_000;

pub(crate) struct Contents<'a, H> {
    pub header: H,
    pub table: Vec<f64>,
    pub pictures: Vec<&'a [u8]>,
}

/// Why a recording cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum RecordingError {
    #[error("this is not a wakelab recording, or its start is damaged")]
    WrongMagic,
    #[error(
        "this is a checkpoint, which `wakelab run --resume` reads; the recording is `replay.wakelab`, in the same folder"
    )]
    IsCheckpoint,
    #[error("the recording has format {0}, but this wakelab reads formats up to {VERSION}; upgrade it")]
    UnknownVersion(u32),
    #[error("larger than the limit of {} for a recording", byte_size(MAX_FILE_BYTES as f64))]
    TooLarge,
    #[error("the recording is cut short; copy it again")]
    CutShort,
    #[error("the recording is damaged: its checksum does not match; copy it again")]
    WrongChecksum,
    #[error("the recording is damaged: its contents do not fit together")]
    Damaged,
}

impl From<RecordingError> for Error {
    fn from(error: RecordingError) -> Self {
        Self::Input(error.to_string())
    }
}

/// Whether a file's name or first bytes suggest that the user means it as a recording.
pub(crate) fn looks_like_recording(name: &str, start: &[u8]) -> bool {
    name.to_ascii_lowercase().ends_with(".wakelab")
        || start.starts_with(MAGIC)
        || start.starts_with(CHECKPOINT_MAGIC)
}

/// Checks a file's length and its first 12 bytes, and returns the bytes after those.
pub(crate) fn check_start(start: &[u8], length: u64) -> Result<&[u8], RecordingError> {
    let Some(rest) = start.strip_prefix(MAGIC) else {
        return Err(if start.starts_with(CHECKPOINT_MAGIC) {
            RecordingError::IsCheckpoint
        } else if MAGIC.starts_with(start) {
            CutShort
        } else {
            RecordingError::WrongMagic
        });
    };
    let (version, rest) = rest.split_first_chunk().ok_or(CutShort)?;
    match u32::from_le_bytes(*version) {
        0 => Err(Damaged),
        1..=VERSION if length > MAX_FILE_BYTES => Err(RecordingError::TooLarge),
        1..=VERSION => Ok(rest),
        later => Err(RecordingError::UnknownVersion(later)),
    }
}

impl<H: Serialize> Contents<'_, H> {
    pub fn write(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let mut index = Vec::new();
        let mut writer = Writer::new(&mut index, &self.header);
        let checksums: Vec<_> = self.pictures.iter().map(|bytes| f64::from(crc32fast::hash(bytes))).collect();
        writer.array(self.table.iter().copied());
        writer.array(self.pictures.iter().map(|bytes| bytes.len() as f64));
        writer.array(checksums);
        writer.finish()?;
        let start = [MAGIC, &VERSION.to_le_bytes()[..], &(index.len() as u64).to_le_bytes(), &index];
        start.iter().chain(&self.pictures).try_for_each(|bytes| out.write_all(bytes))
    }
}

impl<'a, H: DeserializeOwned> Contents<'a, H> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, RecordingError> {
        let (length, mut rest) =
            check_start(bytes, bytes.len() as u64)?.split_first_chunk().ok_or(CutShort)?;
        let length = usize::try_from(u64::from_le_bytes(*length)).ok().filter(|&n| n <= MAX_INDEX_BYTES);
        let index = rest.split_off(..length.ok_or(Damaged)?).ok_or(CutShort)?;
        // The container's own messages speak of a checkpoint.
        let (header, mut reader) = Reader::open(index).map_err(|_| WrongChecksum)?;
        let mut array = || reader.table().map_err(|_| Damaged);
        let (table, lengths, checksums) = (array()?, array()?, array()?);
        let picture = |(&length, &checksum): (&f64, &f64)| {
            let bytes = rest.split_off(..length as usize).ok_or(CutShort)?;
            if f64::from(crc32fast::hash(bytes)) == checksum { Ok(bytes) } else { Err(WrongChecksum) }
        };
        let pictures = lengths.iter().zip(&checksums).map(picture).collect::<Result<_, _>>()?;
        if rest.is_empty() { Ok(Self { header, table, pictures }) } else { Err(Damaged) }
    }
}
