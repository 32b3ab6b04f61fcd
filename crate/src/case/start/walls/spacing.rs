//! The default spacing near no-slip walls: a few cells across each boundary layer, whose thickness is about L/√Re.

use glam::DVec3;

use super::Walls;
use crate::{
    case::{
        spec::{Boundary, Spec, padded},
        start::sources::Canvas,
    },
    numerics::grid::Grid,
};

/// The number of cells along a length grows as √Re, from a least number.
#[derive(Clone, Copy)]
struct Cells {
    per_root_reynolds: f64,
    least: f64,
}

const BODY_2D: Cells = Cells { per_root_reynolds: 4.0, least: 32.0 };
const BODY_3D: Cells = Cells { per_root_reynolds: 2.4, least: 16.0 };
const BODY_IN_CHANNEL: Cells = Cells { per_root_reynolds: 3.0, least: 20.0 };
const CHANNEL_WIDTH: Cells = Cells { per_root_reynolds: 3.0, least: 48.0 };
const INLET: Cells = Cells { per_root_reynolds: 3.0, least: 16.0 };

/// The cells in the Stokes layer √(2ν/ω) of a body that oscillates.
const STOKES_LAYER: f64 = 2.5;

/// The cells between a vortex and a wall, for each √(Γ/ν). The layer is then as well resolved as that of a 2-D body.
const UNDER_VORTEX: f64 = 0.8;

/// The spacing for a vortex whose core touches the wall, in units of √(ν/ω) at the peak vorticity.
const UNDER_CORE: f64 = 1.5;

impl Walls {
    /// The spacing that resolves the boundary layers of a stream, an inflow or a sliding wall.
    pub fn default_spacing(&self, spec: &Spec) -> f64 {
        let across = |length: f64, Cells { per_root_reynolds, least }: Cells| {
            // Slip faces have no boundary layers, and the viscosity may then be 0.
            let reynolds =
                if spec.has_no_slip() { self.driving_speed(spec) * length / spec.viscosity } else { 0.0 };
            length / (per_root_reynolds * reynolds.sqrt()).max(least).min(f64::MAX)
        };
        let width = spec.channel_width();
        let counts = match (width, spec.dimensions()) {
            (Some(_), _) => BODY_IN_CHANNEL,
            (None, 2) => BODY_2D,
            (None, _) => BODY_3D,
        };
        let bodies = self.bodies.iter().zip(&self.sizes).zip(&self.motions);
        let spacings = bodies.map(|((body, size), motion)| {
            let finest = if spec.immerses_bodies() {
                (2.0 * spec.viscosity / motion.frequency).sqrt() / STOKES_LAYER
            } else {
                0.5 * body.thickness()
            };
            across(size.min(width.unwrap_or(f64::MAX)), counts).min(finest)
        });
        let of_width = width.map(|width| {
            let inlets = self.inlet_widths(spec).into_iter();
            let spacing =
                inlets.map(|inlet| across(inlet, INLET)).fold(across(width, CHANNEL_WIDTH), f64::min);
            // With a multiple of 12 cells, a step of a half, a third or a quarter of the width falls on a node.
            width / (12.0 * (width / spacing / 12.0 - 1e-9).ceil())
        });
        spacings.chain(of_width).fold(f64::INFINITY, f64::min)
    }

    /// The widths of the gaps that the bodies' bounding boxes leave in a channel's inflow faces.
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
                // A narrower gap is only rounding error.
                widths.extend((end - start > 1e-3 * (max - min)).then_some(end - start));
            }
        }
        widths
    }

    /// The spacing that resolves the boundary layers which the `initial` vorticity induces.
    ///
    /// A vortex Γ at a distance d makes a layer about d/√(Γ/ν) thick. A pair sinks until d is half its separation.
    pub fn spacing_under_vortices<const D: usize>(
        &self,
        spec: &Spec,
        viscosity: f64,
        initial: &Canvas<D>,
    ) -> f64 {
        let (grid, mut peak) = (&initial.grid, 0.0f64);
        // For each plane normal to a component, and each sign of it, sum the first moments (x, y, z) and the circulation (w).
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
