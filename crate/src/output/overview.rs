//! A coarse copy of the vorticity on the first rank, for pictures of a grid that no rank could hold.

use glam::DVec3;

use super::{Field, Framing, Volume};
use crate::{
    formats::vtk::Image,
    numerics::{grid::uniform::UniformGrid, parallel::ranks::Ranks},
    solver::view::{GridLayout, GridView},
};

const MAX_NODES: f64 = 2e6;

/// Each node has the strongest of the values that are nearest to it, so that thin vortices stay in sight.
pub struct Overview {
    time: f64,
    size: [usize; 3],
    origin: [f64; 3],
    spacing: [f64; 3],
    periodic: [bool; 3],
    framing: Option<Framing>,
    /// ω in a plane and |ω| in space, x fastest. Only the first rank has them.
    values: Vec<f32>,
}

impl Overview {
    /// From each rank's piece.
    pub fn of_field(ranks: &Ranks, piece: &Field) -> Self {
        let (len, [x, y]) = (piece.size[0], piece.periodic);
        let row = |j: usize, _| piece.vorticity[j * len..][..len].to_vec();
        Self {
            time: piece.time,
            framing: piece.framing,
            ..Self::new(ranks, &piece.image(), [x, y, false], &row)
        }
    }

    /// From each rank's piece.
    pub fn of_volume(ranks: &Ranks, piece: &Volume<'_>) -> Self {
        let row =
            |j, k| piece.vorticity_row(j, k).into_iter().map(|omega| DVec3::from(omega).length()).collect();
        Self {
            time: piece.time,
            framing: piece.framing,
            ..Self::new(ranks, &piece.image(), piece.periodic, &row)
        }
    }

    fn new(
        ranks: &Ranks,
        piece: &Image,
        periodic: [bool; 3],
        row: &dyn Fn(usize, usize) -> Vec<f64>,
    ) -> Self {
        let whole = ranks.max([0, 1, 2].map(|a| (piece.offset[a] + piece.size[a]) as f64));
        let shrunk = |factor: f64| whole.map(|len| (len / factor).ceil().max(len.min(8.0)));
        let fitting =
            (1..).map(|factor| shrunk(factor.into())).find(|size| size.iter().product::<f64>() <= MAX_NODES);
        let size = fitting.unwrap_or(whole).map(|len| len as usize);
        let nearest = [0, 1, 2].map(|a| {
            let node = |n: usize| ((piece.offset[a] + n) as f64 * size[a] as f64 / whole[a]).round() as usize;
            let within = |node: usize| if periodic[a] { node % size[a] } else { node.min(size[a] - 1) };
            (0..piece.size[a]).map(node).map(within).collect::<Vec<_>>()
        });
        let mut values = vec![0.0; size.iter().product()];
        let keep = |most: &mut f32, value: f32| *most = if value.abs() > most.abs() { value } else { *most };
        for (j, k) in (0..piece.size[2]).flat_map(|k| (0..piece.size[1]).map(move |j| (j, k))) {
            let line = &mut values[(nearest[2][k] * size[1] + nearest[1][j]) * size[0]..];
            row(j, k).into_iter().zip(&nearest[0]).for_each(|(value, &i)| keep(&mut line[i], value as f32));
        }
        let mut lists = vec![Vec::new(); ranks.count()];
        if !ranks.is_first() {
            let own = (0..).zip(std::mem::take(&mut values)).filter(|(_, value)| *value != 0.0);
            lists[0] = own.map(|(n, value)| [n, value.to_bits()]).collect();
        }
        for [n, bits] in ranks.exchange(lists).into_iter().flatten() {
            keep(&mut values[n as usize], f32::from_bits(bits));
        }
        let spacing = [0, 1, 2].map(|a| piece.spacing[a] * whole[a] / size[a] as f64);
        Self { time: 0.0, size, origin: piece.origin, spacing, periodic, framing: None, values }
    }

    /// Without its velocity.
    pub fn field(&self) -> Field {
        Field { framing: self.framing, ..Field::without_velocity(self, self.time) }
    }

    /// Its vorticity has the right size, but lies along z. It has no velocity.
    pub fn volume(&self) -> Volume<'_> {
        Volume { framing: self.framing, ..Volume::of(self, self.time) }
    }
}

impl GridView for Overview {
    fn layout(&self) -> GridLayout {
        let Self { size, origin, spacing, periodic, .. } = *self;
        GridLayout {
            grid: UniformGrid { size, origin, spacing, periodic },
            offset: [0; 3],
            is_single_precision: true,
        }
    }

    fn stream_function_at(&self, _: &[[f64; 2]]) -> Vec<f64> {
        Vec::new()
    }

    fn bounded_stream_function(&self) -> Option<&[f64]> {
        None
    }

    fn vorticity_row(&self, [j, k]: [usize; 2]) -> Vec<[f64; 3]> {
        let row = &self.values[(k * self.size[1] + j) * self.size[0]..][..self.size[0]];
        row.iter().map(|&value| [0.0, 0.0, value.into()]).collect()
    }

    fn velocity_row(&self, _: [usize; 2]) -> Vec<[f64; 3]> {
        Vec::new()
    }
}
