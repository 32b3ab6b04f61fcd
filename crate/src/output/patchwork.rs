//! A sparse grid whose bounding box is too large to be written or drawn node by node.

use std::io;

use super::{Field, Framing, Overview, Volume};
use crate::{
    numerics::{grid::uniform::GridLayout, parallel::ranks::Ranks},
    solver::{
        View,
        view::{GridView, PatchesView},
    },
};

/// A sparse grid is still shown whole if its box has at most this many nodes, or this multiple of those in its patches.
const MAX_WHOLE_NODES: f64 = 4e6;
const MAX_WHOLE_MULTIPLE: f64 = 4.0;

/// This rank's patches of such a grid.
pub struct Patchwork<'a> {
    time: f64,
    framing: Option<Framing>,
    is_plane: bool,
    whole: GridLayout,
    source: &'a dyn PatchesView,
    patches: Vec<Box<dyn GridView + 'a>>,
}

impl<'a> Patchwork<'a> {
    /// The patches of a solver's grid, unless that is to be shown whole. No rank can show the whole of a sparse grid.
    pub(crate) fn of(view: &View<'a>, ranks: &Ranks, time: f64, framing: Option<Framing>) -> Option<Self> {
        let (source, whole) = (view.patches?, view.grid?.layout());
        beyond_plane_module!();
        let is_scattered =
            whole.grid.volume() > MAX_WHOLE_NODES.max(MAX_WHOLE_MULTIPLE * source.node_count());
        (is_scattered || !ranks.is_alone()).then(|| Self {
            time,
            framing,
            is_plane: view.plane.is_some(),
            whole,
            source,
            patches: source.own(),
        })
    }

    /// The number of this rank's patches.
    pub fn count(&self) -> usize {
        self.patches.len()
    }

    /// The number of nodes in the box that holds every patch.
    pub fn box_nodes(&self) -> f64 {
        self.whole.grid.volume()
    }

    /// Whether the flow is 2-D.
    pub fn is_plane(&self) -> bool {
        self.is_plane
    }

    /// Writes one of the patches as a VTK image (`.vti`).
    pub fn write_vtk(&self, patch: usize, out: &mut dyn io::Write) -> io::Result<()> {
        let patch = self.patches[patch].as_ref();
        if self.is_plane {
            Field::of(patch, self.time).write_vtk(out)
        } else {
            Volume::of(patch, self.time).write_vtk(out)
        }
    }

    /// A coarse copy of the whole grid, for pictures.
    pub fn overview(&self, ranks: &Ranks) -> Overview {
        let value =
            |omega: [f64; 3]| if self.is_plane { omega[2] } else { glam::DVec3::from(omega).length() };
        let mut overview = Overview::empty(self.time, self.framing, self.whole.grid);
        overview
            .fill_layers(if self.is_plane { 1 } else { 2 }, &|layer| value(self.source.background(layer)));
        for patch in &self.patches {
            overview
                .add(&patch.layout(), &|j, k| patch.vorticity_row([j, k]).into_iter().map(value).collect());
        }
        overview.gathered(ranks)
    }
}
