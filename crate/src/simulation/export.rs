//! A simulation's state in other programs' formats.

use std::io;

use super::{Simulation, Solids, schedule::intervals};
use crate::{
    case::spec::Layer,
    formats::vtk::{self, Array, Cells},
    solver::{Filament, Particle, Surface},
};

/// How many 3-D fields a run writes after the first, by default. One for each row would fill a disk.
const DEFAULT_VOLUMES: f64 = 10.0;

/// The files that a case asks for.
pub struct OutputOptions {
    /// Whether to write fields, filaments and tracers for ParaView.
    pub vtk: bool,
    /// Whether to write pictures.
    pub png: bool,
    /// The vorticity at which the colours saturate, as a fraction of [`Simulation::typical_peak`].
    pub saturation: f64,
    /// The vorticity on the outer and the inner surface of a 3-D picture.
    pub levels: Option<[f64; 2]>,
    /// The height of the ground.
    pub ground: Option<f64>,
    /// Whether there are mesh-free particles.
    pub particles: bool,
    /// The layers that the case names.
    pub layers: NamedLayers,
    /// Whether to write an `fc.dat` for EZ-Vortex.
    pub ezvortex: bool,
}

/// Which of the layers that change a 2-D picture are in `view.layers`.
#[derive(Clone, Copy)]
pub struct NamedLayers {
    /// The buoyancy in place of the vorticity. It is the default for a case with `[[buoyancy]]`.
    pub buoyancy: bool,
    /// Mesh-free particles, or those of a random walk.
    pub particles: bool,
    /// Contours of the stream function.
    pub streamlines: bool,
    /// Bands between those contours.
    pub zebra: bool,
    /// Velocity arrows.
    pub arrows: bool,
}

impl Simulation {
    /// Writes the tracers as VTK points (`.vtp`).
    pub fn write_tracers_vtk(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let points = Box::new(self.tracers().into_iter().map(|[x, y]| [x, y, 0.0]));
        vtk::write_points(out, self.time, points, Cells::Points, Vec::new())
    }

    /// Writes the mesh-free particles as VTK points (`.vtp`), with the arrays `vorticity`, `strength`, `velocity` and
    /// `core_size`.
    pub fn write_particles_vtk(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let particles = self.particles();
        let points = Box::new(particles.iter().map(|particle| particle.position));
        let vector = |name, value: fn(&Particle) -> [f64; 3]| Array {
            name,
            components: 3,
            values: Box::new(particles.iter().flat_map(value)),
        };
        let arrays = vec![
            vector("vorticity", |particle| particle.vorticity),
            vector("strength", |particle| particle.strength),
            vector("velocity", |particle| particle.velocity),
            Array {
                name: "core_size",
                components: 1,
                values: Box::new(particles.iter().map(|particle| particle.core_size)),
            },
        ];
        vtk::write_points(out, self.time, points, Cells::Points, arrays)
    }

    /// Writes a `.pvtp` file, given the name under which each rank has put [`Self::write_particles_vtk`].
    #[doc(hidden)]
    pub fn write_particles_index(
        &self,
        out: &mut dyn io::Write,
        file: &dyn Fn(usize) -> String,
    ) -> io::Result<()> {
        let arrays = [("vorticity", 3), ("strength", 3), ("velocity", 3), ("core_size", 1)];
        vtk::write_points_index(out, &arrays, (0..self.ranks().count()).map(file))
    }

    /// Writes the filaments as VTK lines (`.vtp`), with the arrays `core_radius` and `circulation`.
    pub fn write_filaments_vtk(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let (filaments, mut points, mut lines, mut owners) =
            (self.filaments(), Vec::new(), Vec::new(), Vec::new());
        for filament in &filaments {
            let (first, [x, y, z]) = (points.len(), filament.points[0]);
            points.extend(&filament.points);
            // An open filament is drawn to the end of its period.
            let closed = filament.period == 0.0;
            points.extend((!closed).then_some([x + filament.period, y, z]));
            lines.push((first..points.len()).chain(closed.then_some(first)).collect());
            owners.resize(points.len(), filament);
        }
        let array = |name, value: fn(&&Filament) -> f64| Array {
            name,
            components: 1,
            values: Box::new(owners.iter().map(value)),
        };
        let arrays = vec![
            array("core_radius", |owner| owner.core_radius),
            array("circulation", |owner| owner.circulation),
        ];
        vtk::write_points(out, self.time, Box::new(points.into_iter()), Cells::Lines(&lines), arrays)
    }

    /// Writes the bodies in their places as VTK lines (`.vtp`): outlines, or the edges of triangles.
    pub fn write_bodies_vtk(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let solids = self.placed_solids();
        let outlines = solids
            .outlines
            .iter()
            .map(|outline| outline.as_chunks().0.iter().map(|&[x, y]| [x, y, 0.0]).collect());
        let triangles = solids.triangles.chunks_exact(9).map(|corners| corners.as_chunks().0.to_vec());
        let (mut points, mut lines) = (Vec::new(), Vec::new());
        for corners in outlines.chain(triangles) {
            lines.push((0..=corners.len()).map(|n| points.len() + n % corners.len()).collect());
            points.extend(corners);
        }
        vtk::write_points(out, self.time, Box::new(points.into_iter()), Cells::Lines(&lines), Vec::new())
    }

    /// Writes [`Simulation::surfaces`] as VTK lines or triangles (`.vtp`), with the arrays `pressure`, `friction` and `body`.
    pub fn write_surfaces_vtk(&self, out: &mut dyn io::Write, surfaces: &[Surface]) -> io::Result<()> {
        let corners = self.spec.dimensions();
        // Each corner has the values of its piece.
        let owners = || {
            surfaces
                .iter()
                .enumerate()
                .flat_map(|(body, surface)| (0..surface.corners.len()).map(move |n| (body, n / corners)))
        };
        let arrays = vec![
            Array {
                name: "pressure",
                components: 1,
                values: Box::new(owners().map(|(body, n)| surfaces[body].pressure[n])),
            },
            Array {
                name: "friction",
                components: 3,
                values: Box::new(owners().flat_map(|(body, n)| surfaces[body].friction[n])),
            },
            Array { name: "body", components: 1, values: Box::new(owners().map(|(body, _)| body as f64)) },
        ];
        let points: Vec<_> = surfaces.iter().flat_map(|surface| surface.corners.iter().copied()).collect();
        let cells = if corners == 2 { Cells::Segments } else { Cells::Triangles };
        vtk::write_points(out, self.time, Box::new(points.into_iter()), cells, arrays)
    }

    /// The walls, and the bodies as they are defined.
    #[doc(hidden)]
    pub fn solids(&self) -> &Solids {
        &self.solids
    }

    /// The vorticity that scales the colours: the initial peak, or a typical value if the flow is driven past walls
    /// or by buoyancy.
    #[doc(hidden)]
    pub fn typical_peak(&self) -> f64 {
        let initial = self
            .columns
            .iter()
            .position(|name| name == "peak_vorticity")
            .map(|column| self.history[0][column]);
        self.solids
            .typical_vorticity
            .or(initial)
            .or(self.progress.peak)
            .map(|peak| peak.max(self.facts.buoyant_vorticity))
            .filter(|&peak| peak > 0.0)
            .unwrap_or(1.0)
    }

    /// Whether the case asks for fields at the latest row of the history.
    #[doc(hidden)]
    pub fn fields_are_due(&self) -> bool {
        let by_default = self.spec.is_volume().then_some(self.end_time() / DEFAULT_VOLUMES);
        let latest = self.history[self.history.len() - 1][0];
        let before = self.history.iter().rev().map(|row| row[0]).find(|&time| time < latest);
        match (self.spec.output.fields_every.or(by_default), before) {
            (Some(every), Some(before)) => {
                intervals(latest, every) > intervals(before, every)
                    || self.is_finished()
                    || self.stage_is_over()
            }
            _ => true,
        }
    }

    /// The output that the case asks for.
    #[doc(hidden)]
    pub fn output_options(&self) -> OutputOptions {
        let (output, ground) = (&self.spec.output, self.spec.ground().map(|face| face.at));
        let [particles, streamlines, zebra, arrows] =
            [Layer::Particles, Layer::Streamlines, Layer::Zebra, Layer::Arrows]
                .map(|layer| self.spec.view.layers.iter().flatten().any(|&named| named == layer));
        let by_default = !self.spec.buoyancy_sources().is_empty();
        let buoyancy =
            self.spec.view.layers.as_ref().map_or(by_default, |layers| layers.contains(&Layer::Buoyancy));
        OutputOptions {
            vtk: output.vtk,
            png: output.png,
            saturation: self.spec.view.saturation,
            levels: self.spec.view.levels,
            ground,
            particles: self.has_mesh_free_particles,
            layers: NamedLayers { buoyancy, particles, streamlines, zebra, arrows },
            ezvortex: output.ezvortex.is_some(),
        }
    }
}
