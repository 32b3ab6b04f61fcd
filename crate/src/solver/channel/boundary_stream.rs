//! The stream function on the boundary: constant along walls, and changing by the flow rate across an inflow.

use glam::{DVec2, DVec3};

use super::nodes::Nodes;
use crate::{
    case::spec::{Face, Inflow, InflowProfile, Spec},
    error::{Fault, require},
    formats::text::rounded,
    numerics::geometry::solid::Solid,
};

/// An inflow face. If bodies cover parts of it, each gap between them has a whole velocity profile.
pub(super) struct Inlet {
    face: Face,
    nodes: Vec<usize>,
    /// ψ at each node, starting from 0.
    stream: Vec<f64>,
    /// The speed and the vorticity at each node that no body covers.
    flow: Vec<Option<[f64; 2]>>,
    /// Whether the flow comes from a duct, which keeps it normal to the face. Otherwise it brings no vorticity.
    pub is_ducted: bool,
}

/// The nodes outside the interior form connected groups. ψ at such a node is its group's constant, plus an offset.
pub(super) struct BoundaryStream {
    /// The group of each node, or [`Self::NONE`] in the interior.
    pub groups: Vec<u32>,
    pub offsets: Vec<f64>,
    /// Each group's constant. It is `None` where it is unknown, and follows from the circulation round the group.
    pub constants: Vec<Option<f64>>,
    /// The number of groups that include a face of the rectangle. They come first.
    pub groups_on_faces: usize,
    /// The flow rate through all the inflows.
    pub inflow: f64,
}

impl Inlet {
    pub fn new(
        nodes: &Nodes,
        face: Face,
        inflow: &Inflow,
        solids: &[Solid],
        is_clear: impl Fn(usize) -> bool,
    ) -> Result<Self, Fault> {
        let (on_face, axis) = (nodes.on_face(&face), 1 - face.axis);
        let (spacing, last) = (nodes.spacing[axis], on_face.len() - 1);
        // Positions along the face are measured in cells.
        let is_covered = |place: f64| {
            let point = (nodes.position(on_face[0]) + DVec2::AXES[axis] * spacing * place).extend(0.0);
            [-1e-3, 1e-3].iter().any(|side| {
                solids.iter().any(|solid| solid.contains(point + DVec3::AXES[face.axis] * side * spacing))
            })
        };
        // Where the gap ends beyond an open node, found by bisection.
        let edge = |open: usize, direction: f64| {
            let (mut near, mut far) =
                (open as f64, (open as f64 + 2.0 * direction).clamp(1e-6, last as f64 - 1e-6));
            if !is_covered(far) {
                return if (far - near).abs() < 2.0 { far.round() } else { near + direction };
            }
            for _ in 0..45 {
                let middle = near.midpoint(far);
                *(if is_covered(middle) { &mut far } else { &mut near }) = middle;
            }
            near
        };
        let is_open: Vec<_> = (0..=last).map(|k| 0 < k && k < last && is_clear(on_face[k])).collect();
        let (mut stream, mut flow, mut total) = (Vec::new(), Vec::new(), 0.0);
        let sign = if face.axis == 0 { face.inward() } else { -face.inward() };
        for run in is_open.chunk_by(|a, b| a == b) {
            let places = stream.len()..stream.len() + run.len();
            if !run[0] {
                stream.resize(places.end, total);
                flow.resize(places.end, None);
                continue;
            }
            let [low, high] = [edge(places.start, -1.0), edge(places.end - 1, 1.0)];
            let (width, speed) = ((high - low) * spacing, inflow.mean_speed);
            for s in places.map(|k| (k as f64 - low) / (high - low)) {
                // The integral of the profile, its value and its slope.
                let [passed, profile, slope] = match inflow.profile {
                    InflowProfile::Uniform => [s, 1.0, 0.0],
                    InflowProfile::Parabolic => {
                        [s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s), 6.0 - 12.0 * s]
                    }
                };
                stream.push(total + sign * speed * width * passed);
                flow.push(Some([speed * profile, -sign * speed * slope / width]));
            }
            total += sign * speed * width;
        }
        require(total != 0.0, &face.key(), || "the channel is blocked: bodies cover the whole inflow")?;
        Ok(Self { face, nodes: on_face, stream, flow, is_ducted: inflow.profile == InflowProfile::Parabolic })
    }

    /// The speed and the vorticity at a node, if fluid enters there.
    pub fn at(&self, node: usize) -> Option<[f64; 2]> {
        self.flow[self.nodes.binary_search(&node).ok()?]
    }
}

impl BoundaryStream {
    pub const NONE: u32 = u32::MAX;

    pub fn new(spec: &Spec, nodes: &Nodes, interior: &[f64], inlets: &[Inlet]) -> Result<Self, Fault> {
        let inflow: f64 = inlets.iter().map(|inlet| inlet.stream[inlet.stream.len() - 1].abs()).sum();
        let (mut groups, mut offsets) = (vec![Self::NONE; nodes.count()], vec![0.0; nodes.count()]);
        let (mut constants, mut groups_on_faces) = (Vec::new(), 0);
        let is_closed = |n: usize| interior[n] == 0.0 && inlets.iter().all(|inlet| inlet.at(n).is_none());
        let fixed = (0..nodes.count()).filter(|&n| nodes.fixed_face(n).is_some());
        for first in fixed.chain(0..nodes.count()) {
            if interior[first] == 1.0 || groups[first] != Self::NONE {
                continue;
            }
            let (group, mut stack) = (constants.len() as u32, vec![first]);
            constants.push((group == 0).then_some(0.0));
            groups_on_faces += usize::from(nodes.fixed_face(first).is_some());
            groups[first] = group;
            while let Some(n) = stack.pop() {
                let around = (0..9).map(|k| nodes.shifted(nodes.shifted(n, 0, k % 3 - 1), 1, k / 3 - 1));
                let along_walls =
                    around.filter(|&other| is_closed(n) && is_closed(other)).map(|other| (other, 0.0));
                let along_inlets = inlets
                    .iter()
                    .filter_map(|inlet| Some((inlet, inlet.nodes.binary_search(&n).ok()?)))
                    .flat_map(|(inlet, k)| {
                        let others =
                            [k.wrapping_sub(1), k + 1].into_iter().filter(|&other| other < inlet.nodes.len());
                        others.map(move |other| (inlet.nodes[other], inlet.stream[other] - inlet.stream[k]))
                    });
                for (other, rise) in along_inlets.chain(along_walls) {
                    if groups[other] == Self::NONE {
                        (groups[other], offsets[other]) = (group, offsets[n] + rise);
                        stack.push(other);
                    } else if (offsets[other] - offsets[n] - rise).abs() > 1e-9 * inflow {
                        return Err(blocked(&format!("from `{}` to an outflow", inlets[0].face.key())));
                    }
                }
            }
        }
        if let Some(axis) = (0..2).find(|&a| spec.freestream()[a] != 0.0) {
            let (opposite, rate) =
                (groups[nodes.count() - 1] as usize, spec.freestream()[axis] * nodes.extent()[1 - axis]);
            if opposite == 0 {
                return Err(blocked(&format!("for a `freestream` of {}", rounded(spec.freestream()[axis]))));
            }
            constants[opposite] = Some(if axis == 0 { rate } else { -rate });
        }
        Ok(Self { groups, offsets, constants, groups_on_faces, inflow })
    }
}

fn blocked(way: &str) -> Fault {
    Fault::new(
        "bodies",
        format!("the channel is blocked: they leave no way {way}. A gap must be at least 3 cells wide"),
    )
}
