//! The vortex sheet behind a wing: γ = -dΓ/dx, thickened by a Gaussian (Winckelmans 2005 eq 13).

use std::f64::consts::FRAC_PI_2;

use super::{Bounds, Bulk, Canvas, GAUSSIAN_REACH, Shape, canvas::Profile, volume_of, widened};
use crate::{
    case::spec::{Loading, Wing},
    error::{Fault, positive, require},
    numerics::filament::radial::piecewise_linear,
};

/// The number of pieces of constant circulation in each half of the span. The lift is then right to 1e-7.
const PIECES: u32 = 2000;

impl Loading {
    fn check(&self) -> Result<(), Fault> {
        let Self::Table(rows) = self else { return Ok(()) };
        let ends = rows.first().zip(rows.last()).map(|(first, last)| (first[0], last[0]));
        require(
            matches!(ends, Some((0.0 | -1.0, 1.0))),
            "loading",
            || "stations are fractions of the half-span: they run from 0 (the root) to 1 (the tip), or from -1 to 1",
        )?;
        match rows.windows(2).position(|pair| pair[1][0] < pair[0][0]) {
            Some(n) => Err(Fault::new(format!("loading.{}", n + 1), "stations must not decrease")),
            None => Ok(()),
        }
    }

    /// The loading at a station from -1 to 1.
    fn at(&self, station: f64) -> f64 {
        let Self::Table(rows) = self else { return (1.0 - station * station).sqrt() };
        piecewise_linear(rows, if rows[0][0] == 0.0 { station.abs() } else { station })
    }
}

pub(super) struct Sheet {
    wing: Wing,
    /// The position and circulation of each line that the wing sheds.
    lines: Vec<[f64; 2]>,
    pub notes: Vec<String>,
}

impl Sheet {
    /// The lift over the density and the speed, ∫Γ dy.
    pub fn lift(&self) -> f64 {
        self.lines.iter().map(|[position, circulation]| position * circulation).sum()
    }
}

impl Wing {
    pub(super) fn shape(&self) -> Result<Sheet, Fault> {
        positive("span", self.span)?;
        positive("thickness", self.thickness)?;
        self.loading.check()?;
        require(self.flaps.len() <= 100, "flaps", || "the limit is 100")?;
        for (n, flap) in self.flaps.iter().enumerate() {
            require(
                0.0 <= flap.from && flap.from < flap.to && flap.to <= 1.0,
                &format!("flaps.{n}"),
                || "`from` and `to` are fractions of the half-span, with 0 <= from < to <= 1",
            )?;
        }
        let root = self.load(0.0);
        require(root != 0.0, "loading", || "is 0 at the root, where `circulation` sets its scale")?;

        // Γ is constant on each piece, and sheds its jumps between them. Pieces crowd towards the tips, and end at
        // every corner of the loading.
        let mut edges: Vec<f64> =
            (0..=PIECES).map(|n| libm::sin(FRAC_PI_2 * f64::from(n) / f64::from(PIECES))).collect();
        edges.extend(self.flaps.iter().flat_map(|flap| [flap.from, flap.to]));
        if let Loading::Table(rows) = &self.loading {
            edges.extend(rows.iter().map(|row| row[0]));
        }
        edges = edges.iter().flat_map(|edge| [-edge, *edge]).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let mut before = 0.0;
        let shed = |n: usize| {
            let after = edges
                .get(n + 1)
                .map_or(0.0, |next| self.circulation * self.load(0.5 * (edges[n] + next)) / root);
            [0.5 * self.span * edges[n], std::mem::replace(&mut before, after) - after]
        };
        Ok(Sheet { wing: self.clone(), lines: (0..edges.len()).map(shed).collect(), notes: Vec::new() })
    }

    /// The loading at a station, including the flaps.
    fn load(&self, station: f64) -> f64 {
        let flaps = self.flaps.iter().filter(|flap| (flap.from..flap.to).contains(&station.abs()));
        self.loading.at(station) * (1.0 + flaps.map(|flap| flap.gain).sum::<f64>())
    }
}

impl Shape for Sheet {
    fn bounds(&self, _: f64) -> Bounds {
        widened(
            [[-0.5 * self.wing.span, 0.5 * self.wing.span], [0.0; 2]],
            GAUSSIAN_REACH * self.wing.thickness,
        )
    }

    fn bulk(&self, _: f64) -> Bulk {
        let Wing { span, circulation, thickness, .. } = self.wing;
        // An elliptic loading sheds this part of its circulation within one thickness of a tip.
        let tip = (4.0 * thickness / span).sqrt().min(1.0);
        Bulk { volume: volume_of(self.bounds(0.0)), ..Bulk::of_core(0.5 * tip * circulation, thickness, 0.0) }
    }

    fn default_spacing(&self) -> f64 {
        self.wing.thickness / 4.0
    }

    fn finest_feature(&self) -> Option<(&'static str, f64)> {
        Some(("thickness", self.wing.thickness))
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn paint(&self, canvas: &mut Canvas) -> Result<(), Fault> {
        let Wing { span, thickness, .. } = self.wing;
        let [x, y] = &canvas.grid.axes;
        let blob = |axis, centre: f64| {
            Profile::sample(axis, [centre; 2], thickness, |x| libm::exp(-((x - centre) / thickness).powi(2)))
                .normalized(axis)
        };
        let mut across = Profile::sample(x, [-0.5 * span, 0.5 * span], thickness, |_| 0.0);
        self.lines.iter().for_each(|&[position, circulation]| across.add(&blob(x, position), circulation));
        let up = blob(y, 0.0);
        canvas.add_product(&across, &up, 1.0);
        Ok(())
    }
}
