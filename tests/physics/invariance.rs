//! No column depends on the end time, the times of output, the origin or the order of the bodies.

use wakelab::{Case, Simulation};

use crate::{common::*, default_cases::FAMILIES, rng::Rng};

/// These count the solver's work or measure its own errors, so they are free to change.
const NUMERICAL: [&str; 7] = [
    "step",
    "elements",
    "divergence",
    "multipole_error",
    "multipole_bound",
    "dropped",
    "effective_viscosity_error",
];

/// Half of what the default settings promise, since each of two runs has its own error.
const TOLERANCE: f64 = 0.01;

/// The changes that keep a family's runs short.
fn cheapened(name: &str) -> &'static [&'static str] {
    match name {
        "Rings on a grid" => &["solver.spacing=0.12", "solver.cutoff=1e-4", "time.end=0.2"],
        "Mesh-free rings" => &["solver.spacing=0.15", "solver.cutoff=1e-3", "time.end=0.05"],
        "Eddies in periodic cubes" => &["solver.spacing=0.3"],
        "Mesh-free pairs" => &["solver.spacing=0.05", "solver.cutoff=1e-5", "time.end=0.2"],
        "Long shear layers" => &["time.end=2"],
        "Wings" => &["time.end=0.05"],
        _ => &[],
    }
}

/// A column of a flow that was moved by `[dx, dy]`, as it would be without that.
fn moved_back(run: &Simulation, column: &str, [dx, dy]: [f64; 2]) -> f64 {
    let value = now(run, column);
    let Some(circulation) = run.diagnostic("circulation") else {
        let is_place = ["centroid", "filament", "ring", "vortex", "left", "right"]
            .iter()
            .any(|start| column.starts_with(start));
        return value
            - f64::from(is_place)
                * if column.ends_with("_y") { dx } else { f64::from(column.ends_with("_z")) * dy };
    };
    match column {
        "centroid_x" => value - dx,
        _ if column.starts_with("separation") || column.starts_with("reattachment") => value - dx,
        "centroid_y" => value - dy,
        "impulse_x" => value - circulation * dy,
        "impulse_y" => value + circulation * dx,
        "angular_impulse" => {
            value - dx * now(run, "impulse_y") + dy * now(run, "impulse_x")
                - 0.5 * circulation * (dx * dx + dy * dy)
        }
        _ => value,
    }
}

/// What a column's change is judged against: the size of its vector, or 1 for a quantity that may be 0 in these units.
fn scale(run: &Simulation, column: &str) -> f64 {
    let size = |start: &str| {
        let names = run.columns().iter().filter(|name| name.starts_with(start));
        names.map(|name| now(run, name)).filter(|value| !value.is_nan()).fold(0.0, f64::hypot)
    };
    let is = |starts: &[&str]| starts.iter().any(|start| column.starts_with(start));
    match column {
        // Without viscosity it measures the solver's own dissipation.
        "effective_viscosity" => size(column).max(0.002),
        _ if is(&["force"]) => size("force"),
        _ if is(&["probe"]) => size("probe"),
        _ if is(&["drag", "lift"]) => size("drag").hypot(size("lift")),
        _ if is(&["energy_mode", "mean_flow"]) => size("energy"),
        _ if is(&["centroid", "impulse", "angular", "circulation", "helicity", "left", "right"]) => {
            size(column).max(1.0)
        }
        _ if is(&["filament", "ring", "vortex"]) && column.ends_with(['x', 'y', 'z']) => 1.0,
        _ if column.ends_with("_angle") => 180.0,
        _ if is(&["filament"]) && column.contains("_mode") => {
            size(&column.replace("mode1", "amplitude")).max(1e-6)
        }
        _ if is(&["vortex"]) => size(column).max(1e-3),
        _ => size(column).max(1e-6),
    }
}

fn with_bodies_reversed(case: &Case) -> Option<Case> {
    let mut document: toml::Table = case.to_toml().parse().unwrap();
    document.get_mut("bodies")?.as_array_mut().filter(|bodies| bodies.len() > 1)?.reverse();
    Some(crate::common::case(&document.to_string()))
}

#[test]
fn no_column_depends_on_the_end_time_the_output_times_the_origin_or_the_order_of_bodies() {
    let mut faults = Vec::new();
    for (seed, family) in (0..).zip(&FAMILIES) {
        let (case, mut rng) = (with(family.case(seed), cheapened(family.name)), Rng::new(seed));
        let base = run(&case);
        let (end, shift) = (base.time(), [rng.between(-1e4, 1e4), rng.between(-1e4, 1e4)]);
        let changed = |changes: &[String]| {
            Some(with(case.clone(), &changes.iter().map(String::as_str).collect::<Vec<_>>()))
        };
        let place = [format!("parameters.ox={}", shift[0]), format!("parameters.oy={}", shift[1])];
        let variants = [
            // The last step is a sliver.
            (
                "the end",
                changed(&[format!("output.every={end}"), format!("time.end={}", end * (1.0 + 1e-6))]),
                [0.0; 2],
            ),
            ("the rows", changed(&[format!("output.every={}", end * rng.between(0.1, 0.4))]), [0.0; 2]),
            // A wing is always at the origin.
            ("the origin", changed(&place).filter(|_| family.name != "Wings"), shift),
            ("the order of the bodies", with_bodies_reversed(&case), [0.0; 2]),
        ];
        for (what, variant, shift) in variants {
            // Other steps draw other random numbers, which the seed does as well.
            let Some(other) = variant
                .filter(|_| !(family.name == "Random walks" && what == "the rows"))
                .map(|case| run(&case))
            else {
                continue;
            };
            // So far from the origin, a 3-D angular impulse is all the moment of the impulse.
            let is_about_origin =
                |column: &str| what == "the origin" && column.starts_with("angular_impulse_");
            let is_compared =
                |column: &&String| !(NUMERICAL.contains(&column.as_str()) || is_about_origin(column));
            for column in base.columns().iter().filter(is_compared) {
                let (value, expected) = (moved_back(&other, column, shift), now(&base, column));
                let agrees = (value - expected).abs() <= TOLERANCE * scale(&base, column);
                if !(agrees || value.is_nan() && expected.is_nan()) {
                    faults
                        .push(format!("{}: {what} changes {column} from {expected} to {value}", family.name));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
