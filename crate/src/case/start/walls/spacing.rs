//! The default spacing near no-slip walls: some cells across each boundary layer, which is a length over √Re thick.

use glam::DVec3;

use super::Walls;
use crate::{
    case::{
        spec::{Boundary, Spec, padded},
        start::sources::Canvas,
    },
    numerics::grid::Grid,
};

/// The cells along a length: so many for each √Re, and the fewest. Runs from checkpoints of format 1 also had a most.
type Cells = [f64; 3];
const PLANE_BODY: Cells = [4.0, 32.0, 256.0];
const SOLID_BODY: Cells = [2.4, 16.0, 48.0];
const OBSTACLE: Cells = [3.0, 20.0, 128.0];
const CHANNEL_WIDTH: Cells = [3.0, 48.0, 192.0];
const INLET: Cells = [3.0, 16.0, 0.0];

/// The cells between a vortex and a wall, for each √(Γ/ν). It resolves the layer as well as a plane body's does.
const UNDER_VORTEX: f64 = 0.8;

/// In √(ν/ω) of the strongest vorticity: the spacing for a vortex whose core touches the wall.
const UNDER_CORE: f64 = 1.5;

impl Walls {
    /// For the layers that a stream, an inflow or a sliding wall makes.
    pub fn default_spacing(&self, spec: &Spec) -> f64 {
        let is_capped = spec.resolution.has_format_1_defaults();
        let across = |length: f64, [cells, least, most]: Cells| {
            // Without viscosity there are only slip faces, and no layers.
            let reynolds = if spec.has_no_slip() || is_capped {
                spec.driving_speed() * length / spec.viscosity
            } else {
                0.0
            };
            length / (cells * reynolds.sqrt()).max(least).min(if is_capped { most } else { f64::MAX })
        };
        let width = Self::default().length(spec);
        let counts = match (width, spec.dimensions()) {
            (Some(_), _) => OBSTACLE,
            (None, 2) => PLANE_BODY,
            (None, _) => SOLID_BODY,
        };
        let bodies = self.bodies.iter().zip(&self.sizes);
        let spacings = bodies.map(|(body, size)| {
            across(size.min(width.unwrap_or(f64::MAX)), counts).min(0.5 * body.thickness())
        });
        let of_width = width.map(|width| {
            let inlets = self.inlet_widths(spec).into_iter().filter(|_| !is_capped);
            let spacing =
                inlets.map(|inlet| across(inlet, INLET)).fold(across(width, CHANNEL_WIDTH), f64::min);
            // A multiple of 12 cells puts the usual steps on nodes.
            width / (12.0 * (width / spacing / 12.0 - 1e-9).ceil())
        });
        spacings.chain(of_width).fold(f64::INFINITY, f64::min)
    }

    /// Of the gaps that the bodies' boxes leave in a channel's inflows.
    fn inlet_widths(&self, spec: &Spec) -> Vec<f64> {
        let mut widths = Vec::new();
        for face in spec.domain.faces().filter(|face| face.kind == Boundary::Inflow) {
            let [min, max] = spec.channel().unwrap_or_default()[1 - face.axis];
            let covering = self.bodies.iter().filter(|body| face.meets(body.bounds));
            let covered: Vec<_> =
                covering.map(|body| body.bounds.map(|corner| corner[1 - face.axis])).collect();
            for start in covered.iter().map(|[_, high]| *high).chain([min]).filter(|&start| start >= min) {
                let end =
                    covered.iter().filter(|[_, high]| *high > start).fold(max, |end, [low, _]| low.min(end));
                // A narrower gap is rounding.
                widths.extend((end - start > 1e-3 * (max - min)).then_some(end - start));
            }
        }
        widths
    }

    /// For the layers that the `initial` vorticity makes.
    ///
    /// A vortex Γ at a distance d makes a layer about d/√(Γ/ν) thick. A pair comes as near as half its separation.
    pub fn spacing_under<const D: usize>(&self, spec: &Spec, viscosity: f64, initial: &Canvas<D>) -> f64 {
        let (grid, mut peak) = (&initial.grid, 0.0f64);
        // For each plane across a component, and each sign of it: the circulation's first moments, and itself.
        let planes = |c: usize| if D == 2 { 1 } else { grid.axes[c].len };
        let mut sums: Vec<_> =
            (0..Grid::<D>::CURL).map(|c| vec![[glam::DVec4::ZERO; 2]; planes(c)]).collect();
        for (n, omega) in initial.values.chunks_exact(Grid::<D>::CURL).enumerate() {
            let mut node = grid.row_start(n / grid.axes[0].len);
            node[0] = n % grid.axes[0].len;
            let point: [f64; D] = std::array::from_fn(|a| grid.axes[a].local_position(node[a]));
            for (c, &omega) in omega.iter().enumerate() {
                let area = grid.cell_volume() / if D == 2 { 1.0 } else { grid.axes[c].spacing };
                sums[c][node[c] % planes(c)][usize::from(omega > 0.0)] +=
                    omega.abs() * area * DVec3::from(padded(&point)).extend(1.0);
                peak = peak.max(omega.abs());
            }
        }
        let to_wall = |point: DVec3| {
            let faces = spec.domain.faces().filter(|face| face.kind == Boundary::Wall);
            let bodies =
                self.bodies.iter().map(|body| point.distance(point.clamp(body.bounds[0], body.bounds[1])));
            faces.map(|face| (point[face.axis] - face.at).abs()).chain(bodies).fold(f64::INFINITY, f64::min)
        };
        let mut spacing = f64::INFINITY;
        for &[negative, positive] in sums.iter().flatten() {
            let [strong, weak] =
                if positive.w > negative.w { [positive, negative] } else { [negative, positive] };
            if strong.w > 0.0 {
                let centre = strong.truncate() / strong.w;
                let is_pair = weak.w > 0.5 * strong.w;
                let approach =
                    if is_pair { 0.5 * centre.distance(weak.truncate() / weak.w) } else { f64::INFINITY };
                spacing =
                    spacing.min(to_wall(centre).min(approach) * (viscosity / strong.w).sqrt() / UNDER_VORTEX);
            }
        }
        spacing.max(UNDER_CORE * (viscosity / peak).sqrt())
    }
}
