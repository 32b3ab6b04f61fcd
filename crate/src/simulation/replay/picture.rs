//! One picture of a recording, and its packed form.
//!
//! That is a deflated line of JSON, a [`Shape`], followed by a lattice's [quantised](quantised) values or by the
//! filaments' coordinates as little-endian `f32`.

use miniz_oxide::{deflate::compress_to_vec, inflate::decompress_to_vec_with_limit};
use serde::{Deserialize, Serialize};

use crate::formats::quantised;

/// What the page draws: the nodes along a side in 2-D and in 3-D, and in all.
pub(super) const MAX_SIDE: [usize; 2] = [2048, 256];
pub(super) const MAX_NODES: usize = 1 << 21;

/// Of all the filaments together.
pub(super) const MAX_POINTS: usize = 100_000;
const MAX_STRANDS: usize = 2000;

const MAX_UNPACKED_BYTES: usize = 2 * MAX_NODES + 4096;

/// A quick one, since the solver waits.
const DEFLATE_LEVEL: u8 = 3;

/// A flow at one time.
#[derive(Clone, Debug, PartialEq)]
pub enum Picture {
    /// The vorticity of a plane flow, or |ω| of a 3-D one, x fastest.
    Grid(Lattice, Vec<f32>),
    /// Each with the x, y and z of its nodes.
    Filaments(Vec<(Strand, Vec<f32>)>),
}

/// Where the values of a [`Picture::Grid`] are. Each list has an entry for each axis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lattice {
    /// Nodes.
    pub size: Vec<usize>,
    /// The position of the first.
    pub origin: Vec<f64>,
    /// The distance between them.
    pub spacing: Vec<f64>,
    /// What a camera should hold: the lowest and the highest corner.
    pub focus: [Vec<f64>; 2],
    /// The largest |ω| before the grid was reduced.
    pub peak: f64,
}

/// A filament without its nodes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Strand {
    /// As [`crate::Filament::period`].
    pub period: f64,
    /// Right-handed about the direction of the nodes.
    pub circulation: f64,
    /// Of the core.
    pub radius: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Shape {
    Grid {
        lattice: Lattice,
        unit: f64,
    },
    /// Each with its number of nodes.
    Filaments(Vec<(Strand, usize)>),
}

impl Picture {
    /// `typical` is a vorticity that must show well, however far the peak is above it.
    pub(super) fn pack(&self, typical: f64) -> Vec<u8> {
        let (shape, numbers) = match self {
            Self::Grid(lattice, values) => {
                // The colours are linear below about a hundredth of it, even at the highest contrast.
                let unit =
                    (0.01 * typical.min(lattice.peak)).max(1e-10 * lattice.peak).max(f64::MIN_POSITIVE);
                (
                    Shape::Grid { lattice: lattice.clone(), unit },
                    quantised::encode(values, lattice.size[0], unit),
                )
            }
            Self::Filaments(strands) => (
                Shape::Filaments(
                    strands.iter().map(|(strand, points)| (*strand, points.len() / 3)).collect(),
                ),
                strands.iter().flat_map(|(_, points)| points).flat_map(|x| x.to_le_bytes()).collect(),
            ),
        };
        let shape = serde_json::to_vec(&shape).expect("a shape is plain data");
        compress_to_vec(&[&shape[..], b"\n", &numbers].concat(), DEFLATE_LEVEL)
    }

    pub(super) fn unpack(packed: &[u8]) -> Option<Self> {
        let bytes = decompress_to_vec_with_limit(packed, MAX_UNPACKED_BYTES).ok()?;
        let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
        let (shape, mut numbers) = (serde_json::from_slice(parts.next()?).ok()?, parts.next()?);
        match shape {
            Shape::Grid { lattice, unit } => {
                if !(unit > 0.0 && lattice.nodes().is_some_and(|nodes| 2 * nodes == numbers.len())) {
                    return None;
                }
                let values = quantised::decode(numbers, lattice.size[0], unit);
                let is_signed = lattice.size.len() == 2;
                (is_signed || values.iter().all(|&value| value >= 0.0)).then_some(Self::Grid(lattice, values))
            }
            Shape::Filaments(strands) => {
                let strand = |&(strand, nodes): &(Strand, usize)| {
                    let coordinates = numbers.split_off(..nodes.checked_mul(12)?)?.as_chunks().0;
                    let points: Vec<_> = coordinates.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect();
                    let is_sound = nodes >= 2 && strand.radius >= 0.0 && points.iter().all(|x| x.is_finite());
                    is_sound.then_some((strand, points))
                };
                let strands: Vec<_> = strands.iter().map(strand).collect::<Option<_>>()?;
                ((1..=MAX_STRANDS).contains(&strands.len()) && numbers.is_empty())
                    .then_some(Self::Filaments(strands))
            }
        }
    }
}

impl Lattice {
    /// If the page can draw it.
    fn nodes(&self) -> Option<usize> {
        let Self { size, origin, spacing, focus: [min, max], peak } = self;
        let longest = *MAX_SIDE.get(size.len().checked_sub(2)?)?;
        let is_sound = [origin, spacing, min, max].iter().all(|list| list.len() == size.len())
            && size.iter().all(|side| (1..=longest).contains(side))
            && spacing.iter().all(|&distance| distance > 0.0)
            && *peak >= 0.0;
        is_sound.then(|| size.iter().product()).filter(|&nodes| nodes <= MAX_NODES)
    }
}
