//! A 3-D flow, cut down to what a picture needs.

use glam::DVec3;
use rayon::prelude::*;

use crate::Volume;

/// What every WebGL2 device can hold along a side of a 3-D texture.
const MAX_SIDE: usize = 256;

/// Fractions of the peak: what is kept, and what a camera should hold.
const LEVELS: [f64; 2] = [0.004, 0.04];

/// |ω| on a lattice that spans each period, and the vorticity along each open axis. It is x fastest.
pub struct Magnitudes {
    /// Nodes along each axis.
    pub size: [usize; 3],
    /// The position of the first.
    pub origin: [f64; 3],
    /// The distance between them.
    pub spacing: [f64; 3],
    /// One for each node.
    pub values: Vec<f32>,
    /// The largest on the solver's grid.
    pub peak: f64,
    /// What a camera should hold: the lowest and the highest corner.
    pub focus: [[f64; 3]; 2],
}

/// Cuts one volume down for several pictures. It scans that once, and resamples it once for those of one size.
pub struct Reduction<'a> {
    volume: &'a Volume<'a>,
    /// Along each axis, for each of the [`LEVELS`]: the first node and the cells from there.
    spans: [[(usize, usize); 3]; 2],
    peak: f64,
    latest: Option<Magnitudes>,
}

impl Magnitudes {
    /// Resamples `volume`, if need be, to at most `limit` nodes.
    pub fn new(volume: &Volume<'_>, limit: usize) -> Self {
        let reduction = Reduction::new(volume);
        reduction.resampled(reduction.size(limit, MAX_SIDE))
    }
}

impl<'a> Reduction<'a> {
    /// Finds where the vorticity is.
    pub fn new(volume: &'a Volume<'a>) -> Self {
        let profiles = profiles(volume);
        let peak = profiles[0].iter().copied().fold(0.0, f64::max);
        let spans = LEVELS.map(|level| {
            [0, 1, 2].map(|a| {
                let (len, above) = (volume.size[a], |value: &f64| *value >= level * peak);
                let first = profiles[a].iter().position(above).unwrap_or(0).saturating_sub(1);
                let last = profiles[a].iter().rposition(above).map_or(len, |last| last + 1).min(len - 1);
                // A camera need not hold the empty part of a period.
                let whole = volume.periodic[a] && (level == LEVELS[0] || first == 0 || last == len - 1);
                if whole { (0, len) } else { (first, last - first) }
            })
        });
        Self { volume, spans, peak, latest: None }
    }

    /// As [`Magnitudes::new`].
    pub fn to(&mut self, limit: usize) -> &Magnitudes {
        let size = self.size(limit, MAX_SIDE);
        let kept = self.latest.take().filter(|latest| latest.size == size);
        let magnitudes = kept.unwrap_or_else(|| self.resampled(size));
        self.latest.insert(magnitudes)
    }

    /// The lattice that spans the vorticity in at most `limit` nodes, with from 2 to `longest` along a side.
    pub(crate) fn size(&self, limit: usize, longest: usize) -> [usize; 3] {
        let nodes = [0, 1, 2].map(|a| (self.spans[0][a].1 + usize::from(!self.volume.periodic[a])) as f64);
        let shrink = libm::cbrt(limit as f64 / nodes.iter().product::<f64>()).min(1.0);
        let mut size = nodes.map(|len| ((len * shrink) as usize).clamp(2, longest));
        // A thin side that was raised to 2 is paid for by the others.
        for a in 0..3 {
            size[a] = size[a].min(limit / (size[(a + 1) % 3] * size[(a + 2) % 3])).max(2);
        }
        size
    }

    pub(crate) fn resampled(&self, size: [usize; 3]) -> Magnitudes {
        let Self { volume, spans: [kept, strong], peak, .. } = *self;
        let strides =
            [0, 1, 2].map(|a| kept[a].1 as f64 / (size[a] - usize::from(!volume.periodic[a])) as f64);
        // The nodes on each side of a sample, with their weights.
        let around = |a: usize, n: usize| {
            let cell = kept[a].0 as f64 + n as f64 * strides[a];
            [(cell as usize, 1.0 - cell.fract()), ((cell as usize + 1) % volume.size[a], cell.fract())]
        };
        let mut values = vec![0.0; size.iter().product()];
        values.par_chunks_exact_mut(size[0]).enumerate().for_each(|(n, out)| {
            let rows = around(2, n / size[1])
                .into_iter()
                .flat_map(|(k, up)| around(1, n % size[1]).map(|(j, across)| (j, k, up * across)));
            for (j, k, weight) in rows.filter(|row| row.2 > 0.0) {
                let row = magnitudes(volume, j, k);
                for (i, value) in out.iter_mut().enumerate() {
                    *value +=
                        (weight * around(0, i).iter().map(|&(i, along)| along * row[i]).sum::<f64>()) as f32;
                }
            }
        });
        let focus = [0, 1].map(|end| volume.position(strong.map(|(first, cells)| first + end * cells)));
        Magnitudes {
            size,
            origin: volume.position(kept.map(|(first, _)| first)),
            spacing: [0, 1, 2].map(|a| strides[a] * volume.spacing[a]),
            values,
            peak,
            focus: volume.framing.map_or(focus, |framing| framing.frame(focus)),
        }
    }
}

fn magnitudes(volume: &Volume<'_>, j: usize, k: usize) -> Vec<f64> {
    volume.vorticity_row(j, k).into_iter().map(|omega| DVec3::from(omega).length()).collect()
}

/// The largest |ω| in each plane across each axis.
fn profiles(volume: &Volume<'_>) -> [Vec<f64>; 3] {
    let empty = || volume.size.map(|len| vec![0.0; len]);
    let layer = |mut profiles: [Vec<f64>; 3], k: usize| {
        for j in 0..volume.size[1] {
            for (i, value) in magnitudes(volume, j, k).into_iter().enumerate() {
                profiles
                    .iter_mut()
                    .zip([i, j, k])
                    .for_each(|(profile, n)| profile[n] = value.max(profile[n]));
            }
        }
        profiles
    };
    (0..volume.size[2]).into_par_iter().fold(empty, layer).reduce(empty, |mut profiles, others| {
        profiles
            .iter_mut()
            .flatten()
            .zip(others.iter().flatten())
            .for_each(|(value, other)| *value = other.max(*value));
        profiles
    })
}
