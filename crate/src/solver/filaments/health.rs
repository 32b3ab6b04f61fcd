//! How long a step may be, when to stop, and whether the filaments are still slender and smooth.

use std::f64::consts::{PI, TAU};

use super::{Flow, Model, biot_savart::Kernel, proximity, shape::Shape};
use crate::{
    case::spec::{Equation, Scheme},
    formats::text::rounded,
    solver::holding,
};

/// Slender filaments have met when their centrelines are within this part of the sum of their radii.
const MET: f64 = 0.5;

/// The same, when the case has a distance of its own to reach.
const MERGED: f64 = 0.25;

const MEETING: &str = "the cores have met, and filaments cannot follow their reconnection";

/// A stop is placed to this part of its distance.
pub(super) const STOP_TOLERANCE: f64 = 1e-8;

/// Two filaments, two parts of one, or one and its image in the ground.
#[derive(Clone, Copy)]
pub(super) struct Approach {
    pub filaments: [usize; 2],
    pub with_ground: bool,
    pub distance: f64,
}

pub(super) struct Health {
    /// Between two filaments; for a lone one, between two parts of it.
    pub closest: Approach,
    /// The approach that is closest for its cores, and its distance over the sum of their radii.
    pub tightest: (Approach, f64),
    /// The least distance over the spacing of the nodes there.
    clearance: f64,
    /// How far from a stop it is, as a part of the distance at which it would stop, and why it would.
    pub margin: (f64, &'static str),
    /// The sharpest turn from one chord to the next, in radians.
    turn: f64,
    /// The rates of the fastest wave that the nodes can hold, of the waves that are there, and of the strain.
    fastest_wave: f64,
    typical_wave: f64,
    strain: f64,
}

/// Steps of a scheme, in radians of a wave.
struct Allowance {
    /// What the fastest wave is given, and what it can bear.
    stable: [f64; 2],
    /// Relative to the fourth-order scheme's.
    accurate: f64,
}

impl Scheme {
    /// Euler and Adams-Bashforth amplify every wave a little, so their steps are cut until that is slow. The implicit
    /// step is limited by its iteration.
    fn allowance(self) -> Allowance {
        match self {
            Self::Rk4 | Self::Replay => Allowance { stable: [2.0, 2.8], accurate: 1.0 },
            Self::AdamsBashforth => Allowance { stable: [0.1, 0.5], accurate: 0.1 },
            Self::Euler => Allowance { stable: [0.005, 0.1], accurate: 0.005 },
            Self::Implicit => Allowance { stable: [0.3, 1.0], accurate: 0.005 },
        }
    }
}

impl Health {
    pub fn new(model: &Model, flow: &Flow) -> Self {
        let (shapes, approaches) = (&flow.shapes, approaches(model, flow));
        let least = |measure: &dyn Fn(&Approach) -> f64| {
            approaches
                .iter()
                .map(|approach| (*approach, measure(approach)))
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .expect("there is a filament")
        };
        let counts = |approach: &Approach| {
            !approach.with_ground && (shapes.len() == 1 || approach.filaments[0] != approach.filaments[1])
        };
        let closest = least(&|approach| if counts(approach) { approach.distance } else { f64::INFINITY }).0;
        let tightest = least(&|approach| {
            approach.distance / approach.filaments.iter().map(|&p| shapes[p].core.radius).sum::<f64>()
        });

        // Regularised filaments may overlap, and pass within each other's cores.
        let sizes = |approach: &Approach| match model
            .mutual_kernel(&shapes[approach.filaments[0]], &shapes[approach.filaments[1]])
        {
            Kernel::Smooth(_, size) => size,
            _ => 0.0,
        };
        let clearance = least(&|approach| {
            approach.distance.hypot(sizes(approach))
                / approach.filaments.map(|p| shapes[p].spacing[1]).into_iter().fold(0.0, f64::max)
        })
        .1;
        let mut strains = vec![0.0; shapes.len()];
        for approach in &approaches {
            let ([p, q], per_circulation) =
                (approach.filaments, 1.0 / (TAU * (approach.distance.powi(2) + sizes(approach).powi(2))));
            strains[p] += model.tubes[q].circulation.abs() * per_circulation;
            strains[q] += model.tubes[p].circulation.abs() * per_circulation * f64::from(p != q);
        }

        let met = (tightest.1 / if model.stop_distance.is_some() { MERGED } else { MET } - 1.0, MEETING);
        let margins = [
            model.stop_distance.map(|distance| {
                (closest.distance / distance - 1.0, "two filaments are within time.stop_distance")
            }),
            (model.equation != Equation::Regularized && model.scheme != Scheme::Replay).then_some(met),
        ];
        let greatest = |measure: &dyn Fn(usize) -> f64| (0..shapes.len()).map(measure).fold(0.0, f64::max);
        let rotations: Vec<_> = (0..shapes.len()).map(|p| model.wave_rates(p, &shapes[p])).collect();
        Self {
            closest,
            tightest,
            clearance,
            margin: margins
                .into_iter()
                .flatten()
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or((f64::INFINITY, "")),
            turn: greatest(&|p| flow.unknowns[p].curve.sharpest_turn()),
            fastest_wave: greatest(&|p| rotations[p][0]),
            typical_wave: greatest(&|p| rotations[p][1]),
            strain: greatest(&|p| strains[p]),
        }
    }

    pub fn has_stopped(&self) -> bool {
        self.margin.0 <= STOP_TOLERANCE
    }

    /// Whether the reason for a stop would be that cores have met.
    pub fn is_meeting(&self) -> bool {
        self.margin.1 == MEETING
    }

    pub fn stop_reason(&self) -> Option<&'static str> {
        self.has_stopped().then_some(self.margin.1)
    }

    pub fn natural_step(&self, model: &Model) -> f64 {
        let Allowance { stable, accurate } = model.scheme.allowance();
        // A wave that only turns forgives a longer step than a strain that makes things grow.
        (stable[0] / (self.fastest_wave + self.strain))
            .min(accurate * model.strain_limit / self.strain.max(self.typical_wave / 3.0))
    }

    fn is_unstable(&self, model: &Model, dt: f64) -> bool {
        model.scheme != Scheme::Replay
            && dt * self.fastest_wave.max(self.strain) > model.scheme.allowance().stable[1]
    }

    /// Judges the outcome of a step from this state: `None` if it is no longer finite.
    pub fn review(&self, model: &Model, dt: f64, after: Option<&Self>) -> Result<(), String> {
        let turn = after.map_or(PI, |after| after.turn);
        if self.is_unstable(model, dt) && turn > (1.2 * self.turn).max(0.05) {
            let (dt, advice) = (rounded(dt), rounded(self.natural_step(model)));
            Err(format!(
                "the filaments blew up: a time step of {dt} is unstable. Leave time.step out, or set it below {advice}"
            ))
        } else if turn > 0.5 * PI && model.scheme != Scheme::Replay {
            Err("a filament has kinked more sharply than its nodes can follow. Raise solver.nodes, add a solver.filter, or end \
                 sooner with time.stop_distance"
                .to_owned())
        } else {
            Ok(())
        }
    }

    pub fn doubts(&self, model: &Model, flow: &Flow, dt: f64) -> Vec<&'static str> {
        let any = |holds: fn(&Shape) -> bool| flow.shapes.iter().any(holds);
        let is_m1 = model.equation == Equation::M1;
        holding([
            (
                any(|shape| shape.core.radius * shape.peak_curvature() > 0.3),
                "a core is no longer slender: its radius is over 0.3 of the radius of curvature",
            ),
            (
                self.tightest.1 < 1.25 && model.equation != Equation::Regularized,
                "cores are touching each other or the ground, so they are no longer slender",
            ),
            (
                self.clearance < 0.5,
                "filaments are closer than half the spacing of their nodes; raise solver.nodes",
            ),
            (
                self.turn > if is_m1 { 0.25 } else { 0.5 },
                "a bend is too sharp for the nodes to resolve well; raise solver.nodes",
            ),
            (
                self.is_unstable(model, dt),
                "time.step is past the scheme's stability limit; lower it, or leave it out",
            ),
        ])
        .collect()
    }
}

fn approaches(model: &Model, Flow { unknowns, shapes, .. }: &Flow) -> Vec<Approach> {
    let mut approaches = Vec::new();
    for (p, curve) in unknowns.iter().map(|unknowns| &unknowns.curve).enumerate() {
        let mut add = |q: usize, with_ground: bool, distance: f64| {
            approaches.push(Approach { filaments: [q, p], with_ground, distance })
        };
        (0..p).for_each(|q| add(q, false, proximity::between(&unknowns[q].curve, curve, model.period)));
        add(p, false, proximity::within(curve, &shapes[p], model.period));
        if let Some(ground) = model.ground {
            add(p, true, 2.0 * curve.nodes.iter().map(|node| node.z - ground).fold(f64::INFINITY, f64::min));
        }
    }
    approaches
}

impl Model {
    /// The rates at which the fastest and the typical wave turn, by this equation's own sum on a straight filament.
    fn wave_rates(&self, p: usize, shape: &Shape) -> [f64; 2] {
        let (spacing, kernel) = (shape.spacing[0], self.own_kernel(shape));
        let terms = (8.0 * shape.cutoff.max(3.0 * shape.spacing[1]) / spacing).clamp(64.0, 4000.0) as usize;
        let strength = |n: usize| {
            kernel.map_or(0.0, |kernel| {
                if n as f64 * spacing > kernel.reach() && kernel.softening() == 0.0 {
                    1.0
                } else {
                    kernel.strength(n as f64 * spacing)
                }
            })
        };
        let mut strengths: Vec<_> = (1..=terms).map(strength).collect();
        self.cut_nodes(shape, spacing).take(terms).for_each(|(n, part)| strengths[n as usize - 1] -= part);
        let local = self.local_term(shape, spacing);
        let rate = |phase: f64| {
            let ([first, second], turn) = (self.derivatives.gains(phase), glam::DVec2::from_angle(phase));
            let (mut wave, mut sum) = (glam::DVec2::X, local * second);
            for (n, strength) in (1u32..).map(f64::from).zip(&strengths) {
                wave = wave.rotate(turn);
                sum += 2.0 * strength * (first * n * wave.y - 1.0 + wave.x) / (n * n * n);
            }
            (self.tubes[p].circulation * sum).abs() / (4.0 * PI * spacing * spacing)
        };
        // Below this size the waves are round-off.
        let (size, phase) = shape.wave;
        [
            (0..16).map(|n| rate(0.999 * PI * 0.75f64.powi(n))).fold(0.0, f64::max),
            if size > 1e-11 * shape.length { rate(phase) } else { 0.0 },
        ]
    }
}
