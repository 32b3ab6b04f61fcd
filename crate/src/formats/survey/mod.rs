//! Measured velocity fields: OpenPIV text, and plain tables of x, y, u and v.

mod table;
#[cfg(test)]
mod tests;

use super::text::{byte_size, decode};

pub(crate) const MAX_BYTES: usize = 256 << 20;

/// Velocities on a rectangular grid, not necessarily even.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Survey {
    /// The coordinates along x and y, ascending.
    pub axes: [Vec<f64>; 2],
    /// x fastest; `None` where masked or missing.
    pub velocity: Vec<Option<[f64; 2]>>,
    /// Rows in the file.
    pub points: usize,
    /// What was assumed.
    pub notes: Vec<String>,
}

impl Survey {
    /// An error names the line, where there is one.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() > MAX_BYTES {
            return Err(format!("the file is larger than the limit of {}", byte_size(MAX_BYTES as f64)));
        }
        let table::Table { vectors, notes } = table::read(&decode(bytes))?;
        let axes = [0, 1].map(|a| distinct(vectors.iter().map(|vector| vector.position[a]).collect()));
        let [nx, ny] = [axes[0].len(), axes[1].len()];
        if nx < 3 || ny < 3 {
            return Err(format!("a survey needs at least 3 by 3 points, but this has {nx} by {ny}"));
        }
        // Some programs leave masked rows out, so the grid need not be full.
        if nx.saturating_mul(ny) / 5 > vectors.len() {
            return Err(format!(
                "the {} points are not on a rectangular grid: they have {nx} different x and {ny} different y",
                vectors.len()
            ));
        }
        let (mut velocity, mut lines) = (vec![None; nx * ny], vec![0; nx * ny]);
        for vector in &vectors {
            let [i, j] = [0, 1].map(|a| axes[a].partition_point(|&x| x <= vector.position[a]) - 1);
            let earlier = std::mem::replace(&mut lines[j * nx + i], vector.line);
            if earlier != 0 {
                let [x, y] = vector.position;
                return Err(format!(
                    "line {}: the point ({x}, {y}) is also on line {earlier}; give one plane at one time",
                    vector.line
                ));
            }
            velocity[j * nx + i] = vector.velocity;
        }
        if velocity.iter().all(Option::is_none) {
            return Err("every vector is flagged, masked or not a number".to_owned());
        }
        Ok(Self { axes, velocity, points: vectors.len(), notes })
    }

    pub fn valid(&self) -> usize {
        self.velocity.iter().flatten().count()
    }

    /// The median distance between neighbours, along the axis where that is smaller.
    pub fn spacing(&self) -> f64 {
        let median = |axis: &Vec<f64>| {
            let mut gaps: Vec<_> = axis.windows(2).map(|pair| pair[1] - pair[0]).collect();
            gaps.sort_by(f64::total_cmp);
            gaps[gaps.len() / 2]
        };
        self.axes.iter().map(median).fold(f64::INFINITY, f64::min)
    }

    /// The same flow with the y axis turned over.
    pub fn flip_y(&mut self) {
        self.axes[1] = self.axes[1].iter().rev().map(|y| -y).collect();
        let rows = self.velocity.chunks(self.axes[0].len()).rev();
        self.velocity = rows.flatten().map(|vector| vector.map(|[u, v]| [u, -v])).collect();
    }
}

/// The grid lines among `values`. Values that differ by rounding alone are one line, at the lowest of them.
fn distinct(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    let widest = values.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    values.dedup_by(|next, kept| *next - *kept <= 2e-3 * widest);
    values
}
