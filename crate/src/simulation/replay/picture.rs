//! One picture of a recording, and its packed form.
//!
//! The packed form is deflated. It holds a [`Shape`] as a line of JSON, followed by a grid's [quantised](quantised)
//! values or by the filaments' coordinates as little-endian `f32`.

use miniz_oxide::{deflate::compress_to_vec, inflate::decompress_to_vec_with_limit};
use serde::{Deserialize, Serialize};

use crate::{formats::quantised, numerics::grid::uniform::UniformGrid, output::ScalarField};

/// The most nodes that the page draws along a side, in 2-D and in 3-D.
pub(super) const MAX_SIDE: [usize; 2] = [2048, 256];
/// The most nodes that the page draws in all.
pub(super) const MAX_NODES: usize = 1 << 21;

/// The most nodes on all the filaments together.
pub(super) const MAX_POINTS: usize = 100_000;
const MAX_FILAMENTS: usize = 2000;

const MAX_UNPACKED_BYTES: usize = 2 * MAX_NODES + 4096;

/// During a run the compression is a quick one, since the solver waits for it.
const QUICK_DEFLATE: u8 = 3;
const TIGHT_DEFLATE: u8 = 7;

/// A flow at one time.
#[derive(Clone, Debug, PartialEq)]
pub enum Picture {
    /// The vorticity on a grid.
    Grid(ScalarField),
    /// Filaments, each with the x, y and z of its nodes.
    Filaments(Vec<(FilamentProperties, Vec<f32>)>),
}

/// A [`ScalarField`] without its values, as the file holds it. Each list has an entry for each dimension.
#[derive(Serialize, Deserialize)]
struct StoredGrid {
    size: Vec<usize>,
    origin: Vec<f64>,
    spacing: Vec<f64>,
    focus: [Vec<f64>; 2],
    peak: f64,
}

/// A filament without its nodes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FilamentProperties {
    /// The shift along x after which the nodes repeat, or 0 if the filament is closed.
    pub period: f64,
    /// The circulation, right-handed about the direction of the nodes.
    pub circulation: f64,
    /// The core radius.
    pub radius: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Shape {
    Grid {
        #[serde(rename = "lattice")]
        grid: StoredGrid,
        unit: f64,
    },
    /// Filaments, each with its number of nodes.
    Filaments(Vec<(FilamentProperties, usize)>),
}

impl Picture {
    /// `typical` is a vorticity that must show well, however far the peak is above it.
    pub(super) fn pack(&self, typical: f64) -> Vec<u8> {
        // The colours are linear below about a hundredth of `typical`, even at the highest contrast.
        self.pack_with(&|peak| 0.01 * typical.min(peak), QUICK_DEFLATE)
    }

    /// Packs it tightly, with just the precision that shows the vorticity `faintest`.
    pub(super) fn pack_coarsely(&self, faintest: f64) -> Vec<u8> {
        // Weak values are then kept to a sixteenth of that.
        self.pack_with(&|_| 8.0 * faintest, TIGHT_DEFLATE)
    }

    /// `unit` gives the unit of the quantised values from a grid's peak.
    fn pack_with(&self, unit: &dyn Fn(f64) -> f64, deflate_level: u8) -> Vec<u8> {
        let (shape, numbers) = match self {
            Self::Grid(field) => {
                let unit = unit(field.peak).max(1e-10 * field.peak).max(f64::MIN_POSITIVE);
                (
                    Shape::Grid { grid: StoredGrid::of(field), unit },
                    quantised::encode(&field.values, field.grid.size[0], unit),
                )
            }
            Self::Filaments(filaments) => (
                Shape::Filaments(
                    filaments.iter().map(|(filament, points)| (*filament, points.len() / 3)).collect(),
                ),
                filaments.iter().flat_map(|(_, points)| points).flat_map(|x| x.to_le_bytes()).collect(),
            ),
        };
        let shape = serde_json::to_vec(&shape).expect("a shape is plain data");
        compress_to_vec(&[&shape[..], b"\n", &numbers].concat(), deflate_level)
    }

    /// Returns `None` if the picture is damaged. `periodic` says of each axis of the flow whether it is periodic.
    pub(super) fn unpack(packed: &[u8], periodic: &[bool]) -> Option<Self> {
        let bytes = decompress_to_vec_with_limit(packed, MAX_UNPACKED_BYTES).ok()?;
        let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
        let (shape, mut numbers) = (serde_json::from_slice(parts.next()?).ok()?, parts.next()?);
        match shape {
            Shape::Grid { grid, unit } => {
                let mut field = grid.to_field(periodic)?;
                if !(unit > 0.0 && 2 * field.grid.node_count() == numbers.len()) {
                    return None;
                }
                field.values = quantised::decode(numbers, field.grid.size[0], unit);
                let is_signed = field.dimensions() == 2;
                (is_signed || field.values.iter().all(|&value| value >= 0.0)).then_some(Self::Grid(field))
            }
            Shape::Filaments(filaments) => {
                let filament = |&(filament, nodes): &(FilamentProperties, usize)| {
                    let coordinates = numbers.split_off(..nodes.checked_mul(12)?)?.as_chunks().0;
                    let points: Vec<_> = coordinates.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect();
                    let is_valid =
                        nodes >= 2 && filament.radius >= 0.0 && points.iter().all(|x| x.is_finite());
                    is_valid.then_some((filament, points))
                };
                let filaments: Vec<_> = filaments.iter().map(filament).collect::<Option<_>>()?;
                ((1..=MAX_FILAMENTS).contains(&filaments.len()) && numbers.is_empty())
                    .then_some(Self::Filaments(filaments))
            }
        }
    }
}

impl StoredGrid {
    fn of(field @ ScalarField { grid, focus, peak, .. }: &ScalarField) -> Self {
        let list = |vector: [f64; 3]| vector[..field.dimensions()].to_vec();
        Self {
            size: grid.size[..field.dimensions()].to_vec(),
            origin: list(grid.origin),
            spacing: list(grid.spacing),
            focus: focus.map(list),
            peak: *peak,
        }
    }

    /// A field that has no values yet, if the grid suits a flow with these axes and the page can draw it.
    fn to_field(&self, periodic: &[bool]) -> Option<ScalarField> {
        fn padded<V: Copy>(list: &[V], z: V) -> [V; 3] {
            [0, 1, 2].map(|a| list.get(a).copied().unwrap_or(z))
        }
        let (Self { size, origin, spacing, focus: [min, max], peak }, dimensions) = (self, periodic.len());
        let max_side = *MAX_SIDE.get(dimensions.checked_sub(2)?)?;
        let grid = UniformGrid {
            size: padded(size, 1),
            origin: padded(origin, 0.0),
            spacing: padded(spacing, 1.0),
            periodic: padded(periodic, false),
        };
        let field = ScalarField {
            grid,
            values: Vec::new(),
            peak: *peak,
            focus: [padded(min, 0.0), padded(max, 0.0)],
        };
        let is_valid = [size.len(), origin.len(), spacing.len(), min.len(), max.len(), field.dimensions()]
            == [dimensions; 6]
            && size.iter().all(|side| (1..=max_side).contains(side))
            && grid.node_count() <= MAX_NODES
            && spacing.iter().all(|&distance| distance > 0.0)
            && *peak >= 0.0;
        is_valid.then_some(field)
    }
}
