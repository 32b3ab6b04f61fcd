//! A coarse copy of the vorticity on the first rank, for pictures of a grid that no rank could hold.

use super::{Field, Framing, Volume};
use crate::{
    numerics::{
        grid::uniform::{GridLayout, UniformGrid},
        parallel::ranks::Ranks,
    },
    solver::view::GridView,
};

const MAX_NODES: f64 = 2e6;

/// Each node has the strongest of the values that are nearest to it, so that thin vortices stay visible.
pub struct Overview {
    time: f64,
    grid: UniformGrid,
    framing: Option<Framing>,
    /// ω in 2-D and |ω| in 3-D, x fastest. Only the first rank has the values.
    values: Vec<f32>,
}

impl Overview {
    /// Gathers each rank's piece of a 2-D grid.
    pub fn of_field(ranks: &Ranks, piece: &Field) -> Self {
        let (grid, values) = gather(ranks, &piece.layout(), &|j, _| piece.vorticity_row(j).to_vec());
        Self { time: piece.time, grid, framing: piece.framing, values }
    }

    /// Gathers each rank's piece of a 3-D grid.
    pub fn of_volume(ranks: &Ranks, piece: &Volume<'_>) -> Self {
        let (grid, values) = gather(ranks, &piece.layout(), &|j, k| piece.magnitude_row(j, k));
        Self { time: piece.time, grid, framing: piece.framing, values }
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

/// The coarse grid, and on the first rank its values. `row` gives this rank's values for each node along y and z.
fn gather(
    ranks: &Ranks,
    layout: &GridLayout,
    row: &dyn Fn(usize, usize) -> Vec<f64>,
) -> (UniformGrid, Vec<f32>) {
    let GridLayout { grid: piece, offset, .. } = *layout;
    let whole = ranks.max([0, 1, 2].map(|a| (offset[a] + piece.size[a]) as f64));
    let shrunk = |factor: f64| whole.map(|len| (len / factor).ceil().max(len.min(8.0)));
    let fitting =
        (1..).map(|factor| shrunk(factor.into())).find(|size| size.iter().product::<f64>() <= MAX_NODES);
    let size = fitting.unwrap_or(whole).map(|len| len as usize);
    let nearest = [0, 1, 2].map(|a| {
        let node = |n: usize| ((offset[a] + n) as f64 * size[a] as f64 / whole[a]).round() as usize;
        let within = |node: usize| if piece.periodic[a] { node % size[a] } else { node.min(size[a] - 1) };
        (0..piece.size[a]).map(node).map(within).collect::<Vec<_>>()
    });
    let mut values = vec![0.0; size.iter().product()];
    let keep_stronger =
        |kept: &mut f32, value: f32| *kept = if value.abs() > kept.abs() { value } else { *kept };
    for [j, k] in piece.rows() {
        let line = &mut values[(nearest[2][k] * size[1] + nearest[1][j]) * size[0]..];
        row(j, k)
            .into_iter()
            .zip(&nearest[0])
            .for_each(|(value, &i)| keep_stronger(&mut line[i], value as f32));
    }
    let mut lists = vec![Vec::new(); ranks.count()];
    if !ranks.is_first() {
        let own = (0..).zip(std::mem::take(&mut values)).filter(|(_, value)| *value != 0.0);
        lists[0] = own.map(|(n, value)| [n, value.to_bits()]).collect();
    }
    for [n, bits] in ranks.exchange(lists).into_iter().flatten() {
        keep_stronger(&mut values[n as usize], f32::from_bits(bits));
    }
    let spacing = [0, 1, 2].map(|a| piece.spacing[a] * whole[a] / size[a] as f64);
    (UniformGrid { size, spacing, ..piece }, values)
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
