//! The checkpoint container: a JSON header and arrays of numbers, versioned and checksummed.
//!
//! All little-endian: the 8 bytes `WAKELAB\0`, a `u32` version, the `u64` length of the header, the header, then
//! each array as a `u64` count, a `u8` width (4 or 8) and its floats, and last the CRC-32 of all that came before.

use std::io::{self, Read, Seek};

use serde::{Serialize, de::DeserializeOwned};

use self::CheckpointError::Damaged;
use crate::{Error, error::Fault, numerics::arithmetic::real::Real};

pub(crate) const MAGIC: &[u8; 8] = b"WAKELAB\0";
/// The format that is written. Since format 2 the header also holds the resolution that the run started with,
/// and the tracks of a wake. Since format 3 the solver's arrays may hold immersed bodies.
const VERSION: u32 = 3;

/// The number of bytes that are read or written at once.
const CHUNK: usize = 1 << 16;

/// Streams a checkpoint out, so that a large grid is not held twice. Any error is returned by [`Writer::finish`].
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
            if self.pending.len() >= CHUNK {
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

/// Streams a checkpoint in, so that a rank can take its part of a file that it could not hold whole.
pub(crate) struct Reader<'a> {
    input: Box<dyn Read + 'a>,
    /// The number of unread bytes before the checksum.
    left: u64,
}

/// Why a checkpoint cannot be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum CheckpointError {
    #[error("this is not a wakelab checkpoint, or its start is damaged")]
    WrongMagic,
    #[error("the checkpoint is damaged or cut short: its checksum does not match")]
    WrongChecksum,
    #[error("the checkpoint has format {0}, but this wakelab reads formats up to {VERSION}; upgrade it")]
    UnknownVersion(u32),
    #[error("the checkpoint is damaged: its contents do not fit together")]
    Damaged,
    #[error("the checkpoint cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("the checkpoint belongs to another case: `{key}` differs")]
    OtherCase { key: String },
    #[error("several ranks wrote it in pieces, which only the command line reads")]
    InPieces,
    #[error(transparent)]
    PieceNotOpened(Error),
    #[error("in the piece of rank {rank}, {cause}")]
    BadPiece { rank: usize, cause: Box<Self> },
    #[error("the piece of rank {rank} is another checkpoint's")]
    ForeignPiece { rank: usize },
}

impl From<CheckpointError> for Error {
    fn from(error: CheckpointError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<CheckpointError> for Fault {
    fn from(error: CheckpointError) -> Self {
        Self::new("", error)
    }
}

/// A count of steps, which a checkpoint holds as a float.
pub(crate) fn steps(count: f64) -> Result<u64, CheckpointError> {
    if (0.0..1e15).contains(&count) { Ok(count as u64) } else { Err(Damaged) }
}

impl<'a> Reader<'a> {
    pub fn open<H: DeserializeOwned>(bytes: &'a [u8]) -> Result<(H, Self), CheckpointError> {
        Self::stream(io::Cursor::new(bytes))
    }

    /// Verifies the checksum in a first pass over the whole input, and then reads the header.
    pub fn stream<H: DeserializeOwned>(
        mut input: impl Read + Seek + 'a,
    ) -> Result<(H, Self), CheckpointError> {
        beyond_plane_module!();
        let len = input.seek(io::SeekFrom::End(0))?;
        input.rewind()?;
        let (mut start, mut stored, mut checksum) = ([0; MAGIC.len()], [0; 4], crc32fast::Hasher::new());
        if input.read_exact(&mut start).is_err() || start != *MAGIC {
            return Err(CheckpointError::WrongMagic);
        }
        checksum.update(MAGIC);
        let left = len.checked_sub((MAGIC.len() + stored.len()) as u64).ok_or(Damaged)?;
        let mut buffer = vec![0; CHUNK];
        for done in (0..left).step_by(CHUNK) {
            let chunk = &mut buffer[..(left - done).min(CHUNK as u64) as usize];
            input.read_exact(chunk)?;
            checksum.update(chunk);
        }
        input.read_exact(&mut stored)?;
        if checksum.finalize() != u32::from_le_bytes(stored) {
            return Err(CheckpointError::WrongChecksum);
        }
        input.seek(io::SeekFrom::Start(MAGIC.len() as u64))?;
        let mut reader = Self { input: Box::new(io::BufReader::with_capacity(CHUNK, input)), left };
        let version = u32::from_le_bytes(reader.fixed()?);
        if !(1..=VERSION).contains(&version) {
            return Err(CheckpointError::UnknownVersion(version));
        }
        let length = u64::from_le_bytes(reader.fixed()?);
        let header = serde_json::from_slice(&reader.take(length)?).map_err(|_| Damaged)?;
        Ok((header, reader))
    }

    pub fn is_at_end(&self) -> bool {
        self.left == 0
    }

    /// Reads an array of finite numbers.
    pub fn array<T: Real>(&mut self) -> Result<Vec<T>, CheckpointError> {
        let (count, width) = self.array_start()?;
        self.values(count, width).and_then(finite)
    }

    /// Reads an array of exactly `N` finite numbers.
    pub fn numbers<const N: usize>(&mut self) -> Result<[f64; N], CheckpointError> {
        self.array()?.try_into().map_err(|_| Damaged)
    }

    /// Reads an array that may hold NaN, as the diagnostics do where a value is missing.
    pub fn table(&mut self) -> Result<Vec<f64>, CheckpointError> {
        let (count, width) = self.array_start()?;
        self.values(count, width)
    }

    /// Reads an array in runs of `len` numbers, and returns how many runs it has.
    ///
    /// `visit` takes the index of a run and the number of runs, and then the run.
    pub fn runs<T: Real>(
        &mut self,
        len: usize,
        mut visit: impl FnMut([u64; 2], &[T]),
    ) -> Result<u64, CheckpointError> {
        let (count, width) = self.array_start()?;
        if !count.is_multiple_of(len as u64) {
            return Err(Damaged);
        }
        let runs = count / len as u64;
        (0..runs).try_for_each(|n| {
            self.values(len as u64, width).and_then(finite).map(|run| visit([n, runs], &run))
        })?;
        Ok(runs)
    }

    fn array_start(&mut self) -> Result<(u64, u8), CheckpointError> {
        beyond_plane_module!();
        let (count, [width]) = (u64::from_le_bytes(self.fixed()?), self.fixed()?);
        Ok((count, width))
    }

    fn values<T: Real>(&mut self, count: u64, width: u8) -> Result<Vec<T>, CheckpointError> {
        let bytes = self.take(count.saturating_mul(width.into()))?;
        match width {
            4 => Ok(bytes.as_chunks().0.iter().map(|b| T::of(f32::from_le_bytes(*b).into())).collect()),
            8 => Ok(bytes.as_chunks().0.iter().map(|b| T::of(f64::from_le_bytes(*b))).collect()),
            _ => Err(Damaged),
        }
    }

    fn take(&mut self, length: u64) -> Result<Vec<u8>, CheckpointError> {
        self.left = self.left.checked_sub(length).ok_or(Damaged)?;
        let mut bytes = vec![0; usize::try_from(length).map_err(|_| Damaged)?];
        self.input.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn fixed<const N: usize>(&mut self) -> Result<[u8; N], CheckpointError> {
        self.take(N as u64)?.try_into().map_err(|_| Damaged)
    }
}

fn finite<T: Real>(values: Vec<T>) -> Result<Vec<T>, CheckpointError> {
    if values.iter().all(|value| value.wide().is_finite()) { Ok(values) } else { Err(Damaged) }
}
