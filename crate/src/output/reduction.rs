//! A 3-D flow, cut down to what a picture needs.

use super::{
    ScalarField, Volume,
    scalar::{AxisSampling, resample},
};
use crate::numerics::parallel::threads;

/// The longest side of a 3-D texture that every WebGL2 device supports.
const MAX_SIDE: usize = 256;

/// Along an open axis, a picture is cropped to the vorticity above this fraction of the peak.
const KEPT_LEVEL: f64 = 0.004;

/// A camera frames the vorticity above this fraction of the peak.
const FRAMED_LEVEL: f64 = 0.04;

/// Along each axis: the first node of a box, and the number of cells from there.
type Spans = [(usize, usize); 3];

/// Cuts one volume down to |ω| for several pictures. It scans the volume once, and reuses a result of the same size.
pub struct Reduction<'a> {
    volume: &'a Volume<'a>,
    kept: Spans,
    framed: Spans,
    peak: f64,
    latest: Option<ScalarField>,
}

impl<'a> Reduction<'a> {
    /// Finds where the vorticity is.
    pub fn new(volume: &'a Volume<'a>) -> Self {
        let peaks = plane_peaks(volume);
        let peak = peaks[0].iter().copied().fold(0.0, f64::max);
        let [kept, framed] = [KEPT_LEVEL, FRAMED_LEVEL].map(|level| {
            [0, 1, 2].map(|a| {
                let (len, above) = (volume.size[a], |value: &f64| *value >= level * peak);
                let first = peaks[a].iter().position(above).unwrap_or(0).saturating_sub(1);
                let last = peaks[a].iter().rposition(above).map_or(len, |last| last + 1).min(len - 1);
                // A whole period is kept, but a camera need not frame its empty part.
                let is_whole = volume.periodic[a] && (level == KEPT_LEVEL || first == 0 || last == len - 1);
                if is_whole { (0, len) } else { (first, last - first) }
            })
        });
        Self { volume, kept, framed, peak, latest: None }
    }

    /// |ω| on at most `max_nodes` nodes, which span each period, and the vorticity along each open axis.
    pub fn to(&mut self, max_nodes: usize) -> &ScalarField {
        let size = self.size(max_nodes, MAX_SIDE);
        let reused = self.latest.take().filter(|latest| latest.grid.size == size);
        let field = reused.unwrap_or_else(|| self.resampled(size));
        self.latest.insert(field)
    }

    /// The size of the finest grid that has at most `max_nodes` nodes, and from 2 to `max_side` along each side.
    pub(crate) fn size(&self, max_nodes: usize, max_side: usize) -> [usize; 3] {
        let nodes = [0, 1, 2].map(|a| (self.kept[a].1 + usize::from(!self.volume.periodic[a])) as f64);
        let shrink = libm::cbrt(max_nodes as f64 / nodes.iter().product::<f64>()).min(1.0);
        let mut size = nodes.map(|len| ((len * shrink) as usize).clamp(2, max_side));
        // If a thin side was raised to 2, the other sides shrink to make up for it.
        for a in 0..3 {
            size[a] = size[a].min(max_nodes / (size[(a + 1) % 3] * size[(a + 2) % 3])).max(2);
        }
        size
    }

    pub(crate) fn resampled(&self, size: [usize; 3]) -> ScalarField {
        let Self { volume, kept, framed, peak, .. } = *self;
        let axes = [0, 1, 2]
            .map(|a| AxisSampling::interpolated(volume.size[a], kept[a], size[a], volume.periodic[a]));
        let (grid, values) =
            resample(&volume.layout().grid, &axes, &|j, k| volume.magnitude_row(j, k).into());
        let focus = [0, 1].map(|end| volume.position(framed.map(|(first, cells)| first + end * cells)));
        ScalarField {
            grid,
            values,
            peak,
            focus: volume.framing.map_or(focus, |framing| framing.frame(focus)),
        }
    }
}

/// The largest |ω| in each plane across each axis.
fn plane_peaks(volume: &Volume<'_>) -> [Vec<f64>; 3] {
    let of_layer = |k: usize| {
        let mut peaks = volume.size.map(|len| vec![0.0; len]);
        for j in 0..volume.size[1] {
            for (i, value) in volume.magnitude_row(j, k).into_iter().enumerate() {
                peaks
                    .iter_mut()
                    .zip([i, j, k])
                    .for_each(|(along_axis, n)| along_axis[n] = value.max(along_axis[n]));
            }
        }
        peaks
    };
    threads::reduce(0..volume.size[2], 1, &of_layer, &|mut peaks, others| {
        peaks
            .iter_mut()
            .flatten()
            .zip(others.iter().flatten())
            .for_each(|(peak, other)| *peak = other.max(*peak));
        peaks
    })
}
