//! Vorticity from expressions in the coordinates.

use toml::Value;

use super::{
    Bounds, Bulk, Canvas, Shape,
    features::{Features, Vorticity},
    volume_of,
};
use crate::{
    case::{
        spec::{AXIS_NAMES, Formula, Spec},
        start::Context,
    },
    error::Fault,
    formats::text::rounded,
    numerics::arithmetic::expression::Expression,
};

/// Eddies fill their box if the rms vorticity is over this fraction of the peak.
const FILLED_RMS: f64 = 0.2;

/// Such eddies strain each other into sheets, so their grid is up to this many times finer than they need at first:
/// in 2-D, and in 3-D.
const MAX_THINNING: [f64; 2] = [8.0, 4.5];

/// The cells across a sheet once viscosity has stopped its thinning: in 2-D, and in 3-D.
const CELLS_PER_SHEET: [f64; 2] = [3.0, 2.0];

/// The boxes that follow a formula's vorticity are cut until they are this many cells across.
const REGION_CELLS: f64 = 16.0;

pub(super) struct Field<const D: usize> {
    /// The key and the expression of each component.
    omega: Vec<(String, Expression)>,
    region: Bounds<D>,
    /// Whether each side of the region is in the fluid, not on or beyond a face.
    is_in_fluid: [[bool; 2]; D],
    /// The spacing that resolves it, or infinity if the spacing is not fitted to the flow.
    spacing: f64,
    /// Vorticity below this fraction of the peak need not be on the grid.
    negligible: f64,
    notes: Vec<String>,
}

impl Formula {
    pub(super) fn shape<const D: usize>(&self, context: &Context<'_>) -> Result<Field<D>, Fault> {
        let components: Vec<_> = match (D, self.omega.as_array()) {
            (2, None) => vec![("omega".to_owned(), &self.omega)],
            (3, Some(list)) if list.len() == 3 => {
                list.iter().enumerate().map(|(c, item)| (format!("omega.{c}"), item)).collect()
            }
            (2, _) => {
                return Err(Fault::new(
                    "omega",
                    "is one formula in 2-D; a list of three needs dimensions = 3",
                ));
            }
            _ => {
                return Err(Fault::new(
                    "omega",
                    "is a list of three formulas in 3-D, one for each component",
                ));
            }
        };
        let read = |(key, value): (String, &Value)| {
            parse::<D>(&key, value, context.spec).map(|formula| (key, formula))
        };
        let omega = components.into_iter().map(read).collect::<Result<_, Fault>>()?;
        let (region, mut is_in_fluid) = (context.region([&self.min, &self.max], true)?, [[true; 2]; D]);
        for face in context.spec.domain.faces() {
            let end = usize::from(face.high);
            is_in_fluid[face.axis][end] = (region[face.axis][end] - face.at) * face.inward() > 0.0;
        }
        let mut field = Field {
            omega,
            region,
            is_in_fluid,
            spacing: f64::INFINITY,
            negligible: 0.01 * context.spec.cutoff(),
            notes: Vec::new(),
        };
        let spec = context.spec;
        for (a, axis) in spec.domain.axes().iter().enumerate().take(D) {
            let stated = self.min.as_ref().zip(self.max.as_ref()).map(|(min, max)| max[a] - min[a]);
            if axis
                .period()
                .zip(stated)
                .is_some_and(|([min, max], side)| 0.0 < side && side < 0.99 * (max - min))
            {
                let name = AXIS_NAMES[a];
                field.notes.push(format!(
                    "a formula fills the whole period of {name}; `min` and `max` bound open axes"
                ));
            }
        }
        if spec.fits_spacing_to_flow() {
            field.fit_to_features(spec);
        }
        Ok(field)
    }
}

impl<const D: usize> Field<D> {
    /// Returns the largest |ω|, and the largest where the region ends in the fluid.
    fn add_to(&self, canvas: &mut Canvas<D>) -> Result<[f64; 2], Fault> {
        let (axes, mut region) = (canvas.grid.axes, self.region);
        // The last node of a period is the first again, so it is left out.
        (0..D).filter(|&a| axes[a].periodic).for_each(|a| region[a][1] -= 0.5 * axes[a].spacing);
        let on_edge = |point: [f64; D]| {
            (0..D).any(|a| {
                !axes[a].periodic
                    && (0..2).any(|end| {
                        self.is_in_fluid[a][end] && (point[a] - region[a][end]).abs() < axes[a].spacing
                    })
            })
        };
        let rows = canvas.each_row(region, |mut point, row| {
            let (mut stack, mut peak, mut at_edge) = (Vec::new(), 0.0, 0.0);
            for node in axes[0]
                .nodes_between(region[0][0], region[0][1])
                .filter(|&node| axes[0].local(node) < axes[0].len)
            {
                point[0] = axes[0].position(node);
                for ((key, formula), sum) in
                    self.omega.iter().zip(&mut row[self.omega.len() * axes[0].local(node)..])
                {
                    let omega = formula.evaluate(&point, &mut stack);
                    if !omega.is_finite() {
                        return Err(not_finite(key, omega, &point));
                    }
                    *sum += omega;
                    peak = omega.abs().max(peak);
                    at_edge = if on_edge(point) { omega.abs().max(at_edge) } else { at_edge };
                }
            }
            Ok([peak, at_edge])
        });
        let most = rows
            .into_iter()
            .try_fold([0.0; 2], |most, row| row.map(|row| [0, 1].map(|n| row[n].max(most[n]))));
        Ok(canvas.ranks.max(canvas.ranks.agree(most)?))
    }

    /// Chooses the spacing, and trims the region to the vorticity so that a wide box costs nothing.
    fn fit_to_features(&mut self, spec: &Spec) {
        let periodic = std::array::from_fn(|a| spec.domain.axes()[a].periodic);
        let components = self.omega.iter().map(|(_, formula)| formula).collect();
        let Features { support, spacing, peak, rms } =
            Vorticity { components, region: self.region, periodic }.features(self.negligible);
        (self.region, self.spacing) = (support, spacing);
        if periodic == [true; D] && rms > FILLED_RMS * peak {
            self.spacing = spacing_for_sheets::<D>(spacing, spec.viscosity, peak);
        }
    }
}

/// The spacing for a field that needs `spacing` at first, and that vorticity of this `peak` then strains into sheets.
pub(super) fn spacing_for_sheets<const D: usize>(spacing: f64, viscosity: f64, peak: f64) -> f64 {
    // This is the thickness of a Burgers layer in a strain of a quarter of the peak vorticity.
    let sheet = (16.0 * viscosity / peak).sqrt();
    (sheet / CELLS_PER_SHEET[D - 2]).max(spacing / MAX_THINNING[D - 2]).min(spacing)
}

/// Reads a formula in the coordinates, or a plain number.
pub(super) fn parse<const D: usize>(key: &str, value: &Value, spec: &Spec) -> Result<Expression, Fault> {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    Expression::parse(&text, &AXIS_NAMES[..D], &spec.parameters).map_err(|cause| Fault::new(key, cause))
}

/// The fault of a formula whose `value` at a point is not finite.
pub(super) fn not_finite(key: &str, value: f64, point: &[f64]) -> Fault {
    let place: Vec<_> =
        AXIS_NAMES.iter().zip(point).map(|(name, &x)| format!("{name} = {}", rounded(x))).collect();
    Fault::new(key, format!("is {value}, not a finite number, at {}", place.join(", ")))
}

impl<const D: usize> Shape<D> for Field<D> {
    fn bounds(&self, _: f64) -> Bounds<D> {
        self.region
    }

    fn regions(&self, spacing: f64) -> Vec<Bounds<D>> {
        let components = self.omega.iter().map(|(_, formula)| formula).collect();
        let boxes = Vorticity { components, region: self.region, periodic: [false; D] }
            .occupied(self.negligible, REGION_CELLS * spacing);
        let is_scattered = boxes.len() > 1
            && boxes.iter().copied().map(volume_of).sum::<f64>() < 0.5 * volume_of(self.region);
        if is_scattered { boxes } else { vec![self.region] }
    }

    fn bulk(&self, cutoff: f64) -> Bulk {
        let components = self.omega.iter().map(|(_, formula)| formula).collect();
        let [peak, filling] =
            Vorticity { components, region: self.region, periodic: [false; D] }.peak_and_filling(cutoff);
        Bulk { peak, volume: filling * volume_of(self.region), width: f64::INFINITY }
    }

    fn default_spacing(&self) -> f64 {
        self.spacing
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn paint(&self, canvas: &mut Canvas<D>) -> Result<(), Fault> {
        self.paint_regions(std::slice::from_mut(canvas))
    }

    fn paint_regions(&self, canvases: &mut [Canvas<D>]) -> Result<(), Fault> {
        let (mut peak, mut at_edge) = (0.0, 0.0);
        for canvas in &mut *canvases {
            let own = self.add_to(canvas)?;
            (peak, at_edge) = (own[0].max(peak), own[1].max(at_edge));
        }
        if at_edge > 0.01 * peak {
            let percent = (100.0 * at_edge / peak).round();
            canvases[0]
                .warnings
                .push(format!("a formula is cut off at {percent}% of its peak by its `min` and `max`"));
        }
        Ok(())
    }
}
