//! The drift of the invariants, which shows how far to trust a run.

use super::{
    monitor::{Columns, MissingColumn},
    scales::FlowScales,
};
use crate::{
    column::Column,
    simulation::presentation::{CaseInfo, FlowKind},
};

/// A conserved scalar, or the conserved components of the impulse.
pub(super) struct Invariant {
    pub label: String,
    components: Vec<Component>,
    /// The size that a change is divided by. The energy has none, and goes by its own value.
    size: Option<f64>,
    least_energy: f64,
}

struct Component {
    /// The index of the invariant's column in a row.
    index: usize,
    /// A freestream carries the net circulation along, which changes the impulse at a known rate.
    /// The rate is this factor, times the value at `rate_index` if there is one.
    rate: f64,
    rate_index: Option<usize>,
}

impl Invariant {
    /// The invariants of a flow. It has none if it has walls or weather, which make vorticity and push on the fluid, or
    /// stages, which report their changes at each hand-over.
    pub fn all_of(
        info: &CaseInfo,
        columns: &Columns,
        scales: &FlowScales,
    ) -> Result<Vec<Self>, MissingColumn> {
        if info.has_walls || info.has_weather || columns.index_of(Column::Stage).is_ok() {
            return Ok(Vec::new());
        }
        let is_2d = info.kind == FlowKind::Plane;
        let rate_index = is_2d.then(|| columns.index_of(Column::Circulation)).transpose()?;
        let [u, v, w] = info.freestream;
        let rates =
            if is_2d { [v, -u, 0.0] } else { [0.0, w, -v].map(|speed| speed * scales.filament_strength) };
        columns.index_of(Column::Energy)?;

        let mut invariants: Vec<Self> = Vec::new();
        for (index, column, description) in columns.described().filter(|(.., each)| each.is_conserved) {
            let (label, component) = match column {
                Column::Impulse { axis } if !conserves_impulse(info, axis) => continue,
                Column::Impulse { axis } => {
                    ("impulse".to_owned(), Component { index, rate: rates[axis], rate_index })
                }
                _ => (column.to_string(), Component { index, rate: 0.0, rate_index: None }),
            };
            match invariants.last_mut().filter(|last| last.label == label) {
                Some(vector) => vector.components.push(component),
                None => invariants.push(Self {
                    label,
                    components: vec![component],
                    size: scales.natural_size(description.scale, 0.0),
                    least_energy: scales.filament_energy,
                }),
            }
        }
        Ok(invariants)
    }

    /// The largest relative change up to each row. Round-off in the change itself would scribble over a logarithmic axis.
    pub fn drift(&self, rows: &[&[f64]]) -> Vec<f64> {
        let (mut start, mut largest) = (rows[0], f64::NAN);
        let mut drifts = Vec::with_capacity(rows.len());
        for (n, &row) in rows.iter().enumerate() {
            // A second row at one time follows added vortices. What they bring is no error, so changes count from there.
            if n > 0 && rows[n - 1][0] == row[0] {
                start = row;
            }
            largest = largest.max(self.change(start, row));
            drifts.push(largest);
        }
        drifts
    }

    /// The relative change between two rows. It is NaN only if no component has a value.
    fn change(&self, start: &[f64], now: &[f64]) -> f64 {
        let change = |&Component { index, rate, rate_index }: &Component| {
            now[index]
                - start[index]
                - rate * rate_index.map_or(1.0, |index| start[index]) * (now[0] - start[0])
        };
        let changes = self.components.iter().map(change).filter(|change| !change.is_nan());
        let size = self.size.unwrap_or_else(|| start[self.components[0].index].abs().max(self.least_energy));
        changes
            .map(|change| change * change)
            .reduce(|sum, square| sum + square)
            .map_or(f64::NAN, |square| square.sqrt() / size.max(f64::MIN_POSITIVE))
    }
}

/// A moment along a periodic axis jumps whenever vorticity wraps round, and a ground pushes back.
fn conserves_impulse(info: &CaseInfo, axis: usize) -> bool {
    let is_open = |a: usize| info.periods.get(a).is_some_and(Option::is_none);
    let has_open_moment = (0..3).any(|other| other != axis && is_open(other));
    match info.kind {
        FlowKind::Plane => has_open_moment,
        FlowKind::Filaments => axis != 2 || info.ground.is_none(),
        FlowKind::Volume => {
            // A 3-D grid does not report its net circulation, so the effect of a cross-flow on a wake is unknown.
            let has_cross_flow = (0..3).any(|a| is_open(a) && info.freestream[a] != 0.0);
            has_open_moment && !(has_cross_flow && info.periods.iter().any(Option::is_some))
        }
    }
}
