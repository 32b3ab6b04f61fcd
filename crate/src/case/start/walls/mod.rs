//! The bodies of a case in their places, and the scales that they and the domain's faces set.

mod bodies;
mod dynamics;
pub(super) mod files;
mod motion;
mod obstacles;
mod spacing;

use glam::{DVec2, DVec3};

use self::files::coordinates;
pub(crate) use self::{dynamics::Dynamics, motion::Motion, obstacles::BodyReference};
use super::{Context, Remarks};
use crate::{
    case::spec::{AXIS_NAMES, Body, BodyShape, Boundary, Face, Spec},
    error::{Fault, require},
    formats::text::rounded,
    numerics::geometry::solid::{Arcs, Facet, Solid, TOUCH, Wetted, enclosing, silhouette},
};

/// The least size of an immersed body, and the least thickness of any other, in cells.
const MIN_SIZE: f64 = 1.5;
const MIN_THICKNESS: f64 = 0.75;

/// The least height of a body above a ground, in cells.
pub(crate) const MIN_HEIGHT: f64 = 3.0;

/// The default length of wake that is kept, in sizes of the largest body: in 2-D, and in 3-D.
const WAKE_LENGTH: [f64; 2] = [25.0, 8.0];

/// The most edges of all outlines together, and the most triangles of all meshes. Many bodies may name one file.
const MAX_FACETS: [usize; 2] = [100_000, 2_000_000];

/// The longest outline of a channel's bodies, in cells, that is searched for narrow gaps.
const MAX_SEARCHED: f64 = 1e5;

#[derive(Clone, Default)]
pub(crate) struct Walls {
    /// The bodies where the case defines them, and how each moves from there.
    pub bodies: Vec<Solid>,
    pub motions: Vec<Motion>,
    /// The size of each body before it was rotated.
    pub sizes: Vec<f64>,
    /// The face beyond which the wake of bodies in an open stream is dropped.
    pub outflow: Option<Face>,
    /// The direction of the drag, and ½U² times the reference area.
    pub reference: Option<(DVec3, f64)>,
    /// In a plane, the scales of each body's own force, and the wetted outlines on which it acts.
    pub references: Vec<BodyReference>,
    pub arcs: Arcs,
}

fn in_body(n: usize) -> impl Fn(Fault) -> Fault {
    move |fault| fault.under(format!("bodies.{n}"))
}

impl Walls {
    pub(super) fn new(context: &Context<'_>) -> Result<Self, Fault> {
        let (mut walls, mut facets, limit) = (Self::default(), 0, MAX_FACETS[context.spec.dimensions() - 2]);
        for (n, body) in context.spec.bodies.iter().enumerate() {
            let (solid, size) = body.solid(context, f64::INFINITY).map_err(in_body(n))?;
            facets += if matches!(body.shape, BodyShape::Polygon | BodyShape::File) {
                solid.facets.len()
            } else {
                0
            };
            require(facets <= limit, "bodies", || {
                format!(
                    "their outlines or meshes have more than the limit of {limit} edges or triangles in all"
                )
            })?;
            walls.motions.push(Motion::new(body, &solid, context.spec).map_err(in_body(n))?);
            walls.bodies.push(solid);
            walls.sizes.push(size);
        }
        Ok(walls)
    }

    /// The box round the bodies at time 0.
    pub fn bounds(&self) -> [DVec3; 2] {
        let of_body = |(body, motion): (&Solid, &Motion)| {
            let (place, corners) = (motion.at_start(), body.facets.iter().flat_map(Facet::corners));
            if motion.moves() { enclosing(corners.map(|&corner| [place(corner); 2])) } else { body.bounds }
        };
        enclosing(self.bodies.iter().zip(&self.motions).map(of_body))
    }

    /// The largest speed that the case imposes between the fluid and a wall.
    pub fn driving_speed(&self, spec: &Spec) -> f64 {
        self.motions.iter().map(|motion| motion.relative_speed).fold(spec.driving_speed(), f64::max)
    }

    /// The length scale of the flow: the size of the largest body, or a channel's width if that is less.
    pub fn length(&self, spec: &Spec) -> Option<f64> {
        self.sizes.iter().copied().reduce(f64::max).into_iter().chain(spec.channel_width()).reduce(f64::min)
    }

    /// The direction of a plane flow's stream, or zero without one.
    pub fn stream(&self) -> DVec2 {
        self.reference.map_or(DVec2::ZERO, |(direction, _)| direction.truncate())
    }

    /// The size of the largest body in 2-D, and the area of the bodies' silhouette in 3-D.
    fn reference_area(&self, spec: &Spec, direction: DVec3, remarks: &mut Remarks) -> f64 {
        let is_plane = spec.dimensions() == 2;
        if !spec.defaults().reference_spans_all_bodies {
            return if is_plane { self.sizes[0] } else { self.bodies[0].facing_area(direction) };
        }
        let (area, [kind, source]) = if is_plane {
            (self.sizes.iter().copied().fold(0.0, f64::max), ["length", "the largest body's"])
        } else {
            (silhouette(&self.bodies, direction), ["area", "their silhouette's"])
        };
        if self.bodies.len() > 1 {
            remarks.notes.push(format!(
                "the total force coefficients are of all the bodies together, on a reference {kind} of {}, {source}; `output.reference_area` sets another",
                rounded(area)
            ));
        }
        area
    }

    /// Checks that the spacing resolves the bodies, and finds the scale of their force and the end of their wake.
    /// `vorticity_box` encloses the initial vorticity.
    pub(super) fn fit_to_grid(
        &mut self,
        context: &Context<'_>,
        spacing: f64,
        vorticity_box: [DVec3; 2],
        remarks: &mut Remarks,
    ) -> Result<(), Fault> {
        let spec = context.spec;
        for (n, (solid, body)) in self.bodies.iter_mut().zip(&spec.bodies).enumerate() {
            if body.shape == BodyShape::Sphere {
                (*solid, _) = body.solid(context, spacing)?;
            }
            let motion = &self.motions[n];
            let placed = motion.moves().then(|| solid.moved(motion.at_start()));
            check_body(body, placed.as_ref().unwrap_or(solid), spec, spacing).map_err(in_body(n))?;
        }
        // In an open stream the solver gives these notes. Bodies that reach far beyond a channel would take too long to search.
        if spec.is_channel() && self.bodies.iter().map(Solid::area).sum::<f64>() < MAX_SEARCHED * spacing {
            remarks.notes.extend(detail_notes(&Wetted::new(&self.bodies, spacing), 2));
        }
        let inflow = spec.domain.faces().find(|face| face.kind == Boundary::Inflow).zip(spec.inflow);
        let stream = inflow.map_or(spec.freestream().into(), |(face, inflow)| {
            DVec3::AXES[face.axis] * face.inward() * inflow.mean_speed
        });
        if let Some(direction) = stream.try_normalize().filter(|_| !self.bodies.is_empty()) {
            let area =
                spec.output.reference_area.unwrap_or_else(|| self.reference_area(spec, direction, remarks));
            let force_scale = 0.5 * stream.length_squared() * area;
            require(
                (1e-100..1e100).contains(&force_scale),
                "bodies",
                || "the stream's speed and their reference area give no scale for their drag; check the units",
            )?;
            self.reference = Some((direction, force_scale));
            if !spec.is_channel() {
                self.outflow = Some(self.find_outflow(spec, direction, spacing, vorticity_box, remarks)?);
            }
        }
        self.separate_bodies(spec, spacing, stream.length(), remarks)
    }

    /// The stated outflow of an open stream, or else one behind the bodies, the vorticity, the probes and the domain's ends.
    fn find_outflow(
        &self,
        spec: &Spec,
        direction: DVec3,
        spacing: f64,
        vorticity_box: [DVec3; 2],
        remarks: &mut Remarks,
    ) -> Result<Face, Fault> {
        let stated = spec.domain.faces().find(|face| face.kind == Boundary::Outflow);
        let size = self.sizes.iter().copied().fold(0.0, f64::max);
        let axis = stated.map_or(direction.abs().max_position(), |face| face.axis);
        let (sign, extent) = (direction[axis].signum(), spec.domain.axes()[axis]);
        let downstream_end = |[min, max]: [DVec3; 2]| if sign > 0.0 { max[axis] } else { -min[axis] };
        let bodies_end = downstream_end(self.bounds());
        if let Some(face) = stated {
            let margin = size.max(12.0 * spacing);
            let last_drawn = spec.bodies.iter().rposition(|body| body.drawn);
            return match last_drawn {
                _ if sign * face.at >= bodies_end + margin => Ok(face),
                None => Err(Fault::new(
                    face.key(),
                    "must be at least a body's size, and 12 cells, behind the bodies",
                )),
                Some(n) => {
                    let (name, [end, at]) =
                        (AXIS_NAMES[axis], [face.at - sign * margin, face.at].map(rounded));
                    let cause = format!(
                        "the obstacle must end by {name} = {end}, since the flow ends at {name} = {at}"
                    );
                    Err(in_body(n)(Fault::new("", cause)))
                }
            };
        }
        let kept = (spec.probes().into_iter().map(|probe| sign * probe[axis]))
            .chain([downstream_end(vorticity_box)])
            .chain([extent.min, extent.max].into_iter().flatten().map(|end| sign * end));
        let wake_end = bodies_end + WAKE_LENGTH[spec.dimensions() - 2] * size;
        let at = sign * kept.map(|x| x + 2.0 * size).fold(wake_end, f64::max);
        let face = Face { axis, high: sign > 0.0, at, kind: Boundary::Outflow, speed: 0.0 };
        remarks.notes.push(format!(
            "the wake is dropped at {} = {}; an outflow at `{}` moves that",
            AXIS_NAMES[axis],
            rounded(at),
            face.key()
        ));
        Ok(face)
    }
}

/// A note on the gaps that are finer than the lattice, if there are any.
pub(crate) fn gap_note(wetted: &Wetted<'_>, dimensions: usize) -> Option<String> {
    wetted.gap.map(|at| {
        format!(
            "gaps under a cell wide are closed, such as the one at ({}); a finer solver.spacing opens them",
            coordinates(&at.as_ref()[..dimensions])
        )
    })
}

/// The same, and a note on the parts that are too thin for panels.
pub(crate) fn detail_notes(wetted: &Wetted<'_>, dimensions: usize) -> Vec<String> {
    // In 2-D there is no such note, since the cusp of most airfoils would raise it.
    let thin = (dimensions == 3).then(|| wetted.thin_part()).flatten().map(|at| {
        format!(
            "parts under half a cell thick are not resolved, and may act as if a cell thick, such as the one at ({})",
            coordinates(at.as_ref())
        )
    });
    gap_note(wetted, dimensions).into_iter().chain(thin).collect()
}

/// Whether a plane solid's outline passes through a box, or goes round it.
fn overlaps(solid: &Solid, [min, max]: [DVec2; 2]) -> bool {
    let passes = |facet: &Facet| {
        let [from, to] = [0, 1].map(|end| facet.corners()[end].truncate());
        let [a, b] = [min, max].map(|corner| (corner - from) / (to - from));
        a.min(b).max_element().max(0.0) < a.max(b).min_element().min(1.0)
    };
    solid.facets.iter().any(passes) || solid.contains(min.midpoint(max).extend(0.0))
}

/// The box that a body must reach into, if it is to have any effect on a channel.
fn channel_box(spec: &Spec, ends: [[f64; 2]; 2], spacing: f64) -> [DVec2; 2] {
    [0, 1].map(|end| {
        DVec2::from([0, 1].map(|axis| {
            let is_inflow =
                |face: Face| (face.axis, usize::from(face.high), face.kind) == (axis, end, Boundary::Inflow);
            // A body has images one period to each side, and blocks an inflow that it only touches.
            let beyond = if spec.domain.axes()[axis].periodic {
                ends[axis][1] - ends[axis][0]
            } else {
                spacing * if spec.domain.faces().any(is_inflow) { TOUCH } else { -TOUCH }
            };
            ends[axis][end] + if end == 0 { -beyond } else { beyond }
        }))
    })
}

fn check_body(body: &Body, solid: &Solid, spec: &Spec, spacing: f64) -> Result<(), Fault> {
    // The page shows the cause alone to a user who has drawn the body.
    let subject = if body.drawn { "the obstacle " } else { "" };
    require(solid.size() >= MIN_SIZE * spacing || !spec.immerses_bodies(), "", || {
        let [size, spacing, advice] = [solid.size(), spacing, solid.size() / 16.0].map(rounded);
        format!(
            "{subject}is too small for the grid: {size} across, at a spacing of {spacing}; a solver.spacing of {advice} would do"
        )
    })?;
    let least = if spec.immerses_bodies() { 0.0 } else { MIN_THICKNESS * spacing };
    require(solid.thickness() >= least || solid.closed_thickness(spacing) >= least, "", || {
        let [thickness, spacing, advice] = [solid.thickness(), spacing, 0.5 * solid.thickness()].map(rounded);
        format!(
            "{subject}is thinner than the grid: {thickness} on average, at a spacing of {spacing}; a solver.spacing of {advice} would do"
        )
    })?;
    if let Some(ends @ [[left, right], [low, high]]) =
        spec.channel().filter(|_| spec.defaults().refuses_ineffective_keys)
    {
        require(overlaps(solid, channel_box(spec, ends, spacing)), "", || {
            format!(
                "{subject}lies outside the domain, whose x runs from {left} to {right} and y from {low} to {high}"
            )
        })?;
    }
    let Some(ground) = spec.ground() else { return Ok(()) };
    let [bottom, top] = solid.bounds.map(|corner| corner[ground.axis] - ground.at);
    require(top > 0.0, "", || format!("{subject}lies under the ground"))?;
    require(bottom >= MIN_HEIGHT * spacing, "", || {
        format!(
            "{subject}must be {MIN_HEIGHT} cells above the ground; for a body that stands on it, close a 2-D domain all round"
        )
    })
}
