//! What a solver shows of its state. Positions and velocities are in the case's frame, where the freestream blows.

use glam::{DAffine3, DVec3};

use super::{Profile, Surface, Wall};
pub(crate) use crate::numerics::grid::uniform::GridLayout;
use crate::numerics::{ambient::Air, filament::vortex_core::Radial};

/// A solver's state, as the parts that its method has. A part computes nothing until it is read.
///
/// On several ranks, a grid or a list of particles is this rank's share.
#[derive(Default)]
pub(crate) struct View<'a> {
    /// The time since this solver started, which a later stage counts from its own start.
    pub time: f64,
    /// The number of particles, or of nodes on filaments, on all ranks together.
    pub elements: usize,
    /// Why the flow is not to go on, if it has stopped early.
    pub stop: Option<Stop>,
    pub grid: Option<&'a dyn GridView>,
    /// The parts of the grid that are stored, if it is sparse. On several ranks, only these can then be read.
    pub patches: Option<&'a dyn PatchesView>,
    /// The time average of the grid, once averaging has begun.
    pub mean_grid: Option<Box<dyn GridView + 'a>>,
    pub particles: Option<&'a dyn ParticleView>,
    pub filaments: Option<&'a dyn FilamentView>,
    pub vorticity: Option<&'a dyn ElementView>,
    pub plane: Option<&'a dyn PlaneView>,
    pub bodies: Option<&'a dyn BodiesView>,
}

/// Why filaments stop before the end of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    /// They have come within `time.stop_distance`.
    Distance,
    /// Their cores have met.
    Meeting,
}

impl Stop {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Distance => "two filaments are within time.stop_distance",
            Self::Meeting => "the cores have met, and filaments cannot follow their reconnection",
        }
    }
}

/// The flow on a uniform grid, read by rows along x. A row is named by its node numbers along y and z.
pub(crate) trait GridView: Sync {
    /// Where the nodes are. On several ranks all must call this together, and then any may read rows alone.
    fn layout(&self) -> GridLayout;

    /// The vorticity at each node of a row. In 2-D it is the z component.
    fn vorticity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]>;

    fn velocity_row(&self, row: [usize; 2]) -> Vec<[f64; 3]>;

    fn has_buoyancy(&self) -> bool {
        false
    }

    /// The departure of the buoyancy from the background. It is empty if the flow carries none.
    fn buoyancy_row(&self, _row: [usize; 2]) -> Vec<f64> {
        Vec::new()
    }

    /// The stream function of a 2-D flow at any points, including that of the freestream.
    fn stream_function_at(&self, points: &[[f64; 2]]) -> Vec<f64>;

    /// The stream function at every node, x fastest, if the domain is bounded.
    fn bounded_stream_function(&self) -> Option<&[f64]>;
}

/// The patches of a sparse grid. Between them there is no vorticity but that of a wind.
pub(crate) trait PatchesView {
    /// The number of nodes in the patches of all ranks.
    fn node_count(&self) -> f64;

    /// The vorticity of that wind in a layer of the whole grid across its last axis.
    fn background(&self, layer: usize) -> [f64; 3];

    /// This rank's patches.
    fn own(&self) -> Vec<Box<dyn GridView + '_>>;
}

/// The particles that carry the vorticity.
pub(crate) trait ParticleView {
    /// The bytes that a step now needs for all that can grow: the particles, and any grid that follows them.
    fn memory_in_use(&self) -> f64;

    /// The particles of a mesh-free method or of a random walk. Particles that are remeshed at every step are left out.
    fn mesh_free(&self) -> Vec<Particle>;

    /// x, y, z and ω (|ω| in 3-D) of each particle that is stronger than a `fraction` of the peak vorticity.
    fn stronger_than(&self, fraction: f64) -> Vec<[f32; 4]>;
}

/// Vortex filaments, in the case's order.
pub(crate) trait FilamentView {
    fn curves(&self) -> Vec<Filament>;

    /// The present radial profiles of vorticity and of axial velocity in each core.
    fn cores(&self) -> Vec<[Radial; 2]>;

    /// The least distance between filaments, divided by the sum of their core radii.
    fn gap(&self) -> f64;

    /// The state of the air round them.
    fn air(&self) -> Air;
}

/// The vorticity of a 3-D flow in the one form that every method has, for sums over it.
pub(crate) trait ElementView {
    /// Visits this rank's elements, in an order that does not depend on the threads.
    fn for_each(&self, visit: &mut dyn FnMut(VortexElement));
}

/// A node of a grid, a particle, or a node of a filament.
#[derive(Clone, Copy)]
pub(crate) struct VortexElement {
    pub position: DVec3,
    /// The integral of its vorticity.
    pub strength: DVec3,
    pub velocity: DVec3,
    /// The index of its filament, if it is on one.
    pub filament: Option<usize>,
}

/// What only a 2-D flow has. Walls and profiles are those of the time average, if there is one.
pub(crate) trait PlaneView {
    /// The shear on the no-slip walls.
    fn walls(&self) -> Vec<Wall>;

    /// The velocity across a bounded domain at each of `output.profiles`.
    fn profiles(&self) -> Vec<Profile>;

    /// The positions of the passive tracers, in the case's order.
    fn tracers(&self) -> Vec<[f64; 2]>;
}

/// Immersed bodies, in the case's order.
pub(crate) trait BodiesView {
    /// The map from each body as it is defined to where it now is. There are none if no body moves.
    fn placements(&self) -> Vec<DAffine3>;

    /// The stress on each body. It takes a Poisson solve, in which all ranks take part, and is empty at time 0.
    fn surfaces(&self) -> Vec<Surface>;
}

/// A mesh-free vortex particle.
///
/// ```
/// let simulation = wakelab::Simulation::new(&wakelab::Case::preset("thin-sheet")?)?;
/// let right_half = simulation.particles().into_iter().filter(|particle| particle.position[0] > 0.0);
/// let circulation: f64 = right_half.map(|particle| particle.strength[2]).sum();
/// assert!((circulation - 1.0).abs() < 1e-3);
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Particle {
    /// The particle's centre. In a 2-D flow, z is 0.
    pub position: [f64; 3],
    /// The integral of the particle's vorticity. In a 2-D flow, the z component is its circulation.
    pub strength: [f64; 3],
    /// The curl of the velocity at the particle.
    pub vorticity: [f64; 3],
    /// The velocity, including the freestream.
    pub velocity: [f64; 3],
    /// The smoothing length σ of the particle's kernel.
    pub core_size: f64,
}

/// One vortex filament at one time.
///
/// ```
/// let simulation = wakelab::Simulation::new(&wakelab::Case::preset("rings-leapfrog")?)?;
/// assert!(simulation.filaments().iter().all(|ring| ring.period == 0.0));
/// # Ok::<(), wakelab::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Filament {
    /// The nodes of the centreline, in the direction of positive circulation. The first is not repeated.
    pub points: Vec<[f64; 3]>,
    /// The shift along x after which the points repeat, or 0 if the filament is closed.
    pub period: f64,
    /// The circulation, right-handed about the direction of the points.
    pub circulation: f64,
    /// The present core radius, after diffusion and stretching.
    pub core_radius: f64,
    /// The volume that flows along the core in unit time.
    pub axial_flux: f64,
}
