//! Makes a recording small enough for a web site.

use super::{Chapter, Header, Picture, Recording};
use crate::{
    Error,
    formats::{
        replay::{Contents, RecordingError},
        text::byte_size,
    },
};

/// Each try at fitting a grid into its share of the bytes keeps this fraction of the nodes along an axis.
const COARSENING: f64 = 0.9;

/// A grid keeps at least this fraction of its nodes along an axis.
const COARSEST: f64 = 0.1;

/// The bytes that the index needs for each picture's length and checksum.
const INDEX_ENTRY: usize = 16;

impl Recording {
    /// A file of at most `max_bytes`, with the diagnostics and at most `max_snapshots` of the snapshots, evenly spaced.
    ///
    /// The vorticity is kept less precisely, and then on as fine a grid as fits.
    pub fn shrunk(mut self, max_bytes: usize, max_snapshots: usize) -> Result<Vec<u8>, Error> {
        let (len, count) = (self.pictures.len(), self.pictures.len().min(max_snapshots));
        // They are counted back from the last, which is always kept.
        let kept: Vec<_> = (0..count).rev().map(|n| len - 1 - n * (len - 1) / (count - 1).max(1)).collect();
        self.header.snapshots = kept.iter().map(|&n| self.header.snapshots[n]).collect();
        self.header.placements = kept.iter().map(|&n| self.placements(n).to_vec()).collect();
        self.pictures = kept.iter().map(|&n| std::mem::take(&mut self.pictures[n])).collect();

        let too_small = || {
            Error::Input(format!(
                "the recording does not fit in {}; allow more bytes or fewer snapshots",
                byte_size(max_bytes as f64)
            ))
        };
        let fixed = file(&self.header, &self.table, &[]).len() + INDEX_ENTRY * count;
        let (mut left, mut pictures) = (max_bytes.checked_sub(fixed).ok_or_else(too_small)?, Vec::new());
        for (n, snapshot) in self.header.snapshots.iter().enumerate() {
            let chapter = self.header.chapter(snapshot.stage).ok_or(RecordingError::Damaged)?;
            // Early pictures tend to be simple, and leave more for the later ones.
            let packed = fitted(self.picture(n)?, chapter, left / (count - n)).ok_or_else(too_small)?;
            left -= packed.len();
            pictures.push(packed);
        }
        Ok(file(&self.header, &self.table, &pictures))
    }
}

/// Packs a picture into `max_bytes`, if it can be made to fit.
fn fitted(picture: Picture, Chapter { view, peak, .. }: &Chapter, max_bytes: usize) -> Option<Vec<u8>> {
    let faintest = view.levels.map_or(0.1 * view.saturation * peak, |[outer, _]| outer);
    let (mut packed, mut fraction) = (picture.pack_coarsely(faintest), 1.0);
    while packed.len() > max_bytes {
        fraction *= COARSENING;
        let (Picture::Grid(field), true) = (&picture, fraction >= COARSEST) else { return None };
        packed = Picture::Grid(field.coarsened(fraction)).pack_coarsely(faintest);
    }
    Some(packed)
}

fn file(header: &Header, table: &[f64], pictures: &[Vec<u8>]) -> Vec<u8> {
    let (pictures, mut bytes) = (pictures.iter().map(Vec::as_slice).collect(), Vec::new());
    Contents { header, table: table.to_vec(), pictures }
        .write(&mut bytes)
        .expect("writing to memory cannot fail");
    bytes
}
