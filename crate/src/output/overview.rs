//! A coarse copy of the vorticity on the first rank, for pictures of a grid that no rank holds whole.

use super::{Field, Framing, Volume};
use crate::{
    numerics::{
        grid::uniform::{GridLayout, UniformGrid},
        parallel::ranks::Ranks,
    },
    solver::view::GridView,
};

const MAX_NODES: f64 = 2e6;

/// The values along x of a piece of a grid, for each node along y and z.
type Rows<'a> = &'a dyn Fn(usize, usize) -> Vec<f64>;

/// Each node has the strongest of the values that are nearest to it, so that thin vortices stay visible.
pub struct Overview {
    time: f64,
    grid: UniformGrid,
    /// The number of the solver's nodes along each axis.
    whole: [usize; 3],
    framing: Option<Framing>,
    /// ω in 2-D and |ω| in 3-D, x fastest. Only the first rank has those of the whole grid.
    values: Vec<f32>,
}

impl Overview {
    /// Gathers each rank's piece of a 2-D grid.
    pub fn of_field(ranks: &Ranks, piece: &Field) -> Self {
        Self::of_pieces(ranks, piece.time, piece.framing, &piece.layout(), &|j, _| {
            piece.vorticity_row(j).to_vec()
        })
    }

    /// Gathers each rank's piece of a 3-D grid.
    pub fn of_volume(ranks: &Ranks, piece: &Volume<'_>) -> Self {
        Self::of_pieces(ranks, piece.time, piece.framing, &piece.layout(), &|j, k| piece.magnitude_row(j, k))
    }

    fn of_pieces(
        ranks: &Ranks,
        time: f64,
        framing: Option<Framing>,
        piece: &GridLayout,
        row: Rows<'_>,
    ) -> Self {
        let size = ranks
            .max([0, 1, 2].map(|a| (piece.offset[a] + piece.grid.size[a]) as f64))
            .map(|len| len as usize);
        let mut overview = Self::empty(time, framing, UniformGrid { size, ..piece.grid });
        overview.add(piece, row);
        overview.gathered(ranks)
    }

    /// The overview of a `whole` grid, with no vorticity yet.
    pub(super) fn empty(time: f64, framing: Option<Framing>, whole: UniformGrid) -> Self {
        let lens = whole.size.map(|len| len as f64);
        let shrunk = |factor: f64| lens.map(|len| (len / factor).ceil().max(len.min(8.0)));
        let fitting =
            (1..).map(|factor| shrunk(factor.into())).find(|size| size.iter().product::<f64>() <= MAX_NODES);
        let size = fitting.unwrap_or(lens).map(|len| len as usize);
        let spacing = [0, 1, 2].map(|a| whole.spacing[a] * lens[a] / size[a] as f64);
        let grid = UniformGrid { size, spacing, ..whole };
        Self { time, grid, whole: whole.size, framing, values: vec![0.0; grid.node_count()] }
    }

    /// Gives each layer across the last `axis` the value that the solver's nearest layer has.
    pub(super) fn fill_layers(&mut self, axis: usize, value: &dyn Fn(usize) -> f64) {
        let layers = self.values.chunks_exact_mut(self.grid.size[..axis].iter().product());
        layers
            .enumerate()
            .for_each(|(n, layer)| layer.fill(value(n * self.whole[axis] / self.grid.size[axis]) as f32));
    }

    /// Takes in a piece of the solver's grid.
    pub(super) fn add(&mut self, GridLayout { grid: piece, offset, .. }: &GridLayout, row: Rows<'_>) {
        let (size, whole) = (self.grid.size, self.whole);
        let nearest = [0, 1, 2].map(|a| {
            let node =
                |n: usize| ((offset[a] + n) as f64 * size[a] as f64 / whole[a] as f64).round() as usize;
            let within = |node: usize| if piece.periodic[a] { node % size[a] } else { node.min(size[a] - 1) };
            (0..piece.size[a]).map(node).map(within).collect::<Vec<_>>()
        });
        for [j, k] in piece.rows() {
            let line = &mut self.values[(nearest[2][k] * size[1] + nearest[1][j]) * size[0]..];
            row(j, k)
                .into_iter()
                .zip(&nearest[0])
                .for_each(|(value, &i)| keep_stronger(&mut line[i], value as f32));
        }
    }

    /// Gives the first rank what every rank has taken in.
    pub(super) fn gathered(mut self, ranks: &Ranks) -> Self {
        let mut lists = vec![Vec::new(); ranks.count()];
        if !ranks.is_first() {
            let own = (0..).zip(&self.values).filter(|(_, value)| **value != 0.0);
            lists[0] = own.map(|(n, value)| [n, value.to_bits()]).collect();
        }
        for [n, bits] in ranks.exchange(lists).into_iter().flatten() {
            keep_stronger(&mut self.values[n as usize], f32::from_bits(bits));
        }
        self
    }

    /// The overview as a 2-D field, without a velocity.
    pub fn field(&self) -> Field {
        Field { framing: self.framing, ..Field::without_velocity(self, self.time) }
    }

    /// The overview as a volume, without a velocity. Its vorticity has the right magnitude, but lies along z.
    pub fn volume(&self) -> Volume<'_> {
        Volume { framing: self.framing, ..Volume::of(self, self.time) }
    }
}

fn keep_stronger(kept: &mut f32, value: f32) {
    *kept = if value.abs() > kept.abs() { value } else { *kept };
}

impl GridView for Overview {
    fn layout(&self) -> GridLayout {
        GridLayout { grid: self.grid, offset: [0; 3], is_single_precision: true }
    }

    fn vorticity_row(&self, [j, k]: [usize; 2]) -> Vec<[f64; 3]> {
        let [nx, ny, _] = self.grid.size;
        self.values[(k * ny + j) * nx..][..nx].iter().map(|&value| [0.0, 0.0, value.into()]).collect()
    }

    fn velocity_row(&self, _: [usize; 2]) -> Vec<[f64; 3]> {
        Vec::new()
    }

    fn stream_function_at(&self, _: &[[f64; 2]]) -> Vec<f64> {
        Vec::new()
    }

    fn bounded_stream_function(&self) -> Option<&[f64]> {
        None
    }
}
