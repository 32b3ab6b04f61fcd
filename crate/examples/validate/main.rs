//! `make validate`: runs every comparison with a known answer, and writes the tables of `docs/validation.md`. It fails
//! if a result is outside its tolerance.
//!
//! With words as arguments, it runs only the groups that have one of them in their title, and keeps the other tables.

#[path = "../../../tests/common/atmosphere_flows.rs"]
mod atmosphere_flows;
#[path = "../../../tests/common/body_flows.rs"]
mod body_flows;
#[path = "../../../tests/common/clouds.rs"]
mod clouds;
#[path = "../../../tests/common/mod.rs"]
mod common;
#[path = "../../../tests/common/default_cases.rs"]
mod default_cases;
#[path = "../../../tests/common/particle_flows.rs"]
mod particle_flows;
#[path = "../../../tests/common/plane_flows.rs"]
mod plane_flows;
#[path = "../../../tests/common/published.rs"]
mod published;
#[path = "../../../tests/common/rng.rs"]
mod rng;
#[path = "../../../tests/common/volume_flows.rs"]
mod volume_flows;
#[path = "../../../tests/common/wall_flows.rs"]
mod wall_flows;

#[path = "../../../tests/common/surveys.rs"]
#[allow(dead_code, reason = "the tests take another part")]
mod surveys;

mod atmosphere;
mod bodies;
mod defaults;
mod figures;
mod filaments;
mod long_runs;
mod particles;
mod wakes;
mod walls;

use std::{f64::consts::PI, process::ExitCode};

use common::*;
use plane_flows::*;
use published::Check;

/// The tolerance of an observed order. The error's second term, if it is a fifth of the first on the coarser grid,
/// shifts the order by this much.
const ORDER_TOLERANCE: f64 = 0.25;

fn vortex_in_cell() -> Vec<Check> {
    let errors =
        [3.0, 6.0, 12.0].map(|cells| lamb_oseen_errors(&run(&with(lamb_oseen(cells), &["time.step=0.1"]))));
    let descents =
        [0, 40].map(|margin| descent(&run(&with(pair(2.0 * PI), &[&format!("solver.margin={margin}")]))));
    let wing = run(&preset("wing-rollup", &[]));
    let swirl = now(&run(&with(lamb_oseen(6.0), &["output.probes=[[1, 0]]"])), "probe0_v");
    vec![
        Check::absolute(
            "Lamb-Oseen: error in the peak, 6 cells a radius",
            lamb_oseen_errors(&run(&lamb_oseen(6.0)))[0],
            0.0,
            0.005,
        ),
        // The grid keeps the whole circulation by construction, but not how it spreads. The error goes as (h/a)⁴.
        Check::relative(
            "its circulation within the first radius",
            2.0 * PI * swirl,
            -(-0.5f64).exp_m1(),
            1e-3,
        ),
        Check::absolute(
            "Order in space, 3 to 6 cells",
            (errors[0][1] / errors[1][1]).log2(),
            4.0,
            ORDER_TOLERANCE,
        ),
        Check::absolute(
            "Order in space, 6 to 12 cells",
            (errors[1][1] / errors[2][1]).log2(),
            4.0,
            ORDER_TOLERANCE,
        ),
        Check::absolute("Order in time", order_in_time(), 3.0, 0.1),
        Check::relative("Pair, a/b = 0.1: descent over Γ/2πb, no margin", descents[0], 1.0, 0.005),
        Check::relative("The same with a margin of 40 cells", descents[1], 1.0, 0.005),
        Check::relative("`wing-rollup` at its end: impulse", now(&wing, "impulse_y"), -PI / 4.0, 0.001),
        Check::relative("its half-plane centroids' distance", half_plane_separation(&wing), PI / 4.0, 0.005),
        Check::relative(
            "Growth rate of a tanh shear layer (Michalke 1964)",
            shear_layer_growth(),
            MICHALKE_RATE,
            0.005,
        ),
    ]
}

fn volumes() -> Vec<Check> {
    let ring = run(&volume_flows::viscous_ring(&[]));
    let [grid, filaments] = volume_flows::crow_rates(0.1, 0.04);
    let [apart, met] = volume_flows::half_circulations(&run(&volume_flows::crow(&[])));
    vec![
        Check::absolute(
            "Beltrami flow: order in space, 16 to 32 cells",
            volume_flows::order_in_space(16),
            4.0,
            ORDER_TOLERANCE,
        ),
        Check::absolute(
            "Order in space, 32 to 64 cells",
            volume_flows::order_in_space(32),
            4.0,
            ORDER_TOLERANCE,
        ),
        Check::absolute("Order in time", volume_flows::order_in_time(), 3.0, 0.2),
        Check::relative(
            "Ring, a/R = 0.15, Re 1000, to t = 4: mean speed (Saffman 1970)",
            now(&ring, "centroid_x") / ring.time(),
            volume_flows::saffman_speed(ring.time()),
            0.02,
        ),
        Check::relative(
            "the same for the centroid of its impulse",
            volume_flows::impulse_centroid(&ring) / ring.time(),
            volume_flows::saffman_speed(ring.time()),
            0.02,
        ),
        Check::absolute("its relative change of impulse", drift(&ring, "impulse_x"), 0.0, 0.005),
        // Filaments leave out terms of order (a/b)².
        Check::relative("Crow wave, a/b = 0.1: growth rate, beside that of filaments", grid, filaments, 0.02),
        Check::relative(
            "`crow-reconnection` at its end: a half-wake's circulation through the rings",
            apart,
            1.0,
            0.05,
        ),
        Check::absolute("the same between the rings", met, 0.0, 0.2),
    ]
}

/// A row whose name starts with one of these may be outside its tolerance. `docs/validation.md` discusses each.
const KNOWN_DISCREPANCIES: [&str; 1] = ["Crow wave, a/b = 0.1"];

/// Everything after this heading in the page is replaced.
const HEADING: &str = "## Results\n";

/// Each table's title, and each of its differences divided by the allowed one. They are parsed from the text, to
/// include tables that were kept.
fn relative_differences(tables: &str) -> Vec<(&str, Vec<f64>)> {
    let ratio = |row: &str| {
        let mut cells =
            row.rsplit('|').skip(1).map(|cell| cell.split_whitespace().next()?.parse::<f64>().ok());
        let (allowed, difference) = (cells.next()??, cells.next()??);
        Some(difference / allowed)
    };
    let tables = tables.split("\n### ").filter_map(|table| table.split_once('\n'));
    tables.map(|(title, rows)| (title, rows.lines().filter_map(ratio).collect())).collect()
}

fn main() -> std::io::Result<ExitCode> {
    type Group = (&'static str, fn() -> Vec<Check>);
    let groups: &[Group] = &[
        ("Default settings beside twice the resolution", defaults::checks),
        ("Vortex-in-cell in 2-D", vortex_in_cell),
        ("Vortex-in-cell in 3-D", volumes),
        ("Taylor-Green vortex at Re 1600", long_runs::taylor_green),
        ("Medium-wavelength instability (Chatelain, figures 1 and 2)", long_runs::four_vortices),
        ("Multipole sums", particles::multipoles),
        ("Mesh-free particles", particles::particles),
        ("Thin sheet (Winckelmans, figure 1)", long_runs::thin_sheet),
        ("Channels", walls::channels),
        ("Ground", walls::ground),
        ("Fixed bodies", bodies::fixed),
        ("Spheres", bodies::spheres),
        ("Random sections", bodies::sections),
        ("Moving bodies", bodies::moving),
        ("Rings (Margerit, appendix D)", published::rings),
        ("Bending waves (Margerit, figures 4 and 24)", published::waves),
        ("Crow instability (Margerit, figure 6; Winckelmans, figure 3)", filaments::crow),
        ("Steady four-vortex wakes (Margerit, tables II and III)", published::steady_four_vortices),
        ("An orbiting four-vortex wake (Winckelmans, figure 5)", filaments::orbit),
        ("SWIM far wakes (Margerit, tables VI and VIII)", || published::swim(&[1, 2, 3, 6])),
        ("Fits and stages", wakes::checks),
        ("The atmosphere", atmosphere::checks),
    ];
    let (mut tables, mut failures) = (String::new(), Vec::new());
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/validation.md");
    let (page, words) = (std::fs::read_to_string(path)?, std::env::args().skip(1).collect::<Vec<_>>());
    for (title, checks) in groups {
        if !words.is_empty() && !words.iter().any(|word| title.contains(word)) {
            let kept = page.split("\n### ").find(|table| table.lines().next() == Some(title));
            tables.extend(kept.map(|table| format!("\n### {table}")));
            continue;
        }
        eprintln!("{title}");
        tables += &format!(
            "\n### {title}\n\n| Quantity | wakelab | Reference | Difference | Allowed |\n|---|---|---|---|---|\n"
        );
        for check in checks() {
            let Check { name, measured, expected, tolerance } = &check;
            let is_known = KNOWN_DISCREPANCIES.iter().any(|known| name.starts_with(known));

            tables += &format!(
                "| {name} | {measured:.5} | {expected:.5} | {:.1e} | {tolerance:.1e} |\n",
                measured - expected
            );
            failures.extend(
                (!check.passes() && !is_known).then(|| format!("outside its tolerance: {title}: {name}\n")),
            );
        }
    }
    std::fs::write(path, [page.split(HEADING).next().unwrap_or_default(), HEADING, &tables].concat())?;
    figures::overview(&relative_differences(&tables)).unwrap();
    println!("{tables}\n{}{} failed", failures.concat(), failures.len());
    Ok(ExitCode::from(u8::from(!failures.is_empty())))
}
