//! The distances between the filaments, the strain that they put on each other, and when the run must stop.

use std::f64::consts::TAU;

use super::{Flow, Model, neighbours::Neighbours};
use crate::{
    case::spec::{Equation, Scheme},
    numerics::{filament::proximity, parallel::threads},
    solver::view::Stop,
};

/// Slender filaments have met when their centrelines are within this fraction of the sum of their core radii.
const MEETING_GAP: f64 = 0.5;

/// The fraction that replaces [`MEETING_GAP`] when the case has a stop distance of its own to reach.
const MERGING_GAP: f64 = 0.25;

/// The run stops within this relative error of the stop's distance.
pub(super) const STOP_TOLERANCE: f64 = 1e-8;

/// The closest approach of two filaments, of two parts of one, or of one and its image in the ground.
#[derive(Clone, Copy)]
pub(super) struct Approach {
    pub filaments: [usize; 2],
    pub with_ground: bool,
    pub distance: f64,
    /// The distance over the sum of the two cores' radii.
    pub gap: f64,
    /// The distance, widened by the kernel's core size, since regularised filaments may pass through each other.
    pub softened: f64,
    /// The larger of the two filaments' spacings between nodes.
    spacing: f64,
}

impl Approach {
    pub fn new(model: &Model, flow: &Flow, filaments: [usize; 2], distance: f64) -> Self {
        let [a, b] = filaments.map(|p| &flow.shapes[p]);
        let size = model.mutual_kernel(a, b).size;
        Self {
            filaments,
            with_ground: false,
            distance,
            gap: distance / (a.core.radius + b.core.radius),
            softened: (distance * distance + size * size).sqrt(),
            spacing: a.spacing[1].max(b.spacing[1]),
        }
    }

    /// The distance over the spacing of the nodes.
    pub fn clearance(&self) -> f64 {
        self.softened / self.spacing
    }
}

pub(super) struct Separation {
    /// The least distance between two filaments, or between two parts of a lone one. It is infinite if there is none.
    pub least_distance: f64,
    /// The approach with the smallest gap.
    pub tightest: Approach,
    /// The smallest ratio of a distance to the spacing of the nodes there.
    pub clearance: f64,
    /// The largest rate of strain that a filament feels from the others.
    pub strain: f64,
    /// For each filament: the distance to the nearest other, image or part of itself, and the strain that it feels.
    pub neighbours: Vec<[f64; 2]>,
    /// The nearest stop, and the distance still to go as a fraction of the distance at which it comes.
    nearest_stop: Option<(Stop, f64)>,
}

impl Separation {
    pub fn new(model: &Model, flow: &Flow) -> Self {
        let others = Neighbours::new(model, flow);
        let own = threads::map(flow.shapes.len(), 16, &|p| own_approaches(model, flow, p));
        let approaches = [others.measured.clone(), own.concat()].concat();
        let least = |values: &mut dyn Iterator<Item = f64>| values.fold(f64::INFINITY, f64::min);
        let is_alone = flow.shapes.len() == 1;
        let apart =
            approaches.iter().filter(|a| !a.with_ground && (is_alone || a.filaments[0] != a.filaments[1]));
        let least_distance = least(&mut apart.map(|approach| approach.distance));
        let tightest =
            *approaches.iter().min_by(|a, b| a.gap.total_cmp(&b.gap)).expect("there is a filament");

        let mut neighbours = vec![[f64::INFINITY, 0.0]; flow.shapes.len()];
        let mut add = |&Approach { filaments: [p, q], softened, .. }: &Approach| {
            for (own, source) in [(p, q), (q, p)].into_iter().take(if p == q { 1 } else { 2 }) {
                let [nearest, strain] = &mut neighbours[own];
                *nearest = nearest.min(softened);
                *strain += strain_of(model, flow, source, softened);
            }
        };
        approaches.iter().for_each(&mut add);
        others.for_each_unmeasured(&mut add);

        let can_meet =
            model.settings.equation != Equation::Regularized && model.settings.scheme != Scheme::Replay;
        let meeting_gap = if model.stop_distance.is_some() { MERGING_GAP } else { MEETING_GAP };
        let stops = [
            model.stop_distance.map(|distance| (Stop::Distance, least_distance / distance - 1.0)),
            can_meet.then_some((Stop::Meeting, tightest.gap / meeting_gap - 1.0)),
        ];
        Self {
            least_distance,
            tightest,
            clearance: least(&mut approaches.iter().map(Approach::clearance)),
            strain: neighbours.iter().map(|[_, strain]| *strain).fold(0.0, f64::max),
            neighbours,
            nearest_stop: stops.into_iter().flatten().min_by(|a, b| a.1.total_cmp(&b.1)),
        }
    }

    /// The relative distance to the nearest stop, which is positive before it and negative past it.
    pub fn margin(&self) -> f64 {
        self.nearest_stop.map_or(f64::INFINITY, |(_, margin)| margin)
    }

    pub fn stop(&self) -> Option<Stop> {
        self.nearest_stop.filter(|&(_, margin)| margin <= STOP_TOLERANCE).map(|(stop, _)| stop)
    }
}

/// A bound on the rate of strain at this distance from filament `p`.
///
/// It is that of a straight vortex, Γ/2πd². From afar, a ring of length S is a dipole with an area of at most S²/4π.
fn strain_of(model: &Model, flow: &Flow, p: usize, distance: f64) -> f64 {
    let is_lone_ring = flow.unknowns[p].curve.period == 0.0 && model.period.is_none();
    let share = if is_lone_ring { (0.5 * (flow.shapes[p].length / distance).powi(2)).min(1.0) } else { 1.0 };
    share * model.tubes[p].circulation.abs() / (TAU * distance * distance)
}

/// The approaches of filament `p` to itself and to its images.
fn own_approaches(model: &Model, flow: &Flow, p: usize) -> Vec<Approach> {
    let (curve, approach) =
        (&flow.unknowns[p].curve, |distance| Approach::new(model, flow, [p; 2], distance));
    let within = approach(proximity::within(curve, &flow.shapes[p].tangents, model.period));
    // A ring has its own periodic images for neighbours.
    let periodic = model.period.filter(|_| curve.period == 0.0).map(approach);
    let ground = model
        .ground
        .map(|ground| Approach { with_ground: true, ..approach(proximity::to_image(curve, ground)) });
    [Some(within), periodic, ground].into_iter().flatten().collect()
}
