//! `wakelab stability`.

use clap::Args;
use serde_json::json;
use wakelab::{Dispersion, Error, Mode, Stability, Symmetry, internal::rounded};

use super::arguments::CaseArgs;
use crate::{
    input,
    terminal::{print, print_csv},
};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArgs,
    /// Print the modes at this wavelength, instead of the most unstable ones
    #[arg(long, value_name = "LENGTH")]
    wavelength: Option<f64>,
    /// List the modes against wavelength, as CSV or in the JSON
    #[arg(long, conflicts_with = "wavelength")]
    spectrum: bool,
    /// Use the logarithmic law for long waves, instead of each core's exact dispersion relation
    #[arg(long)]
    log_law: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn stability(arguments: &Arguments) -> Result<(), Error> {
    let dispersion = if arguments.log_law { Dispersion::Logarithmic } else { Dispersion::Exact };
    let stability = Stability::new(&input::load(&arguments.case)?, dispersion)?;
    let mut modes = arguments
        .wavelength
        .map_or_else(|| Ok(stability.peaks()), |wavelength| stability.modes_at(wavelength))?;
    modes.sort_by(|a, b| b.growth_rate.total_cmp(&a.growth_rate));

    if arguments.json {
        let mut report =
            modes.first().map_or(json!({ "wavelength": null, "growth_rate": 0.0 }), |fastest| json!(fastest));
        (report["period"], report["modes"]) = (json!(stability.period()), json!(modes));
        if arguments.spectrum {
            report["spectrum"] = json!(stability.spectrum().concat());
        }
        print(&format!("{report:#}"));
    } else if arguments.spectrum {
        print_table(&stability.spectrum().concat())?;
    } else {
        print(&stability.period().map_or("The vortices are steady.".to_owned(), |period| {
            format!(
                "The vortices orbit with the period {}; growth rates are averages over it.",
                rounded(period)
            )
        }));
        if modes.is_empty() {
            print("No bending mode grows.");
        }
        modes.iter().for_each(print_mode);
    }
    Ok(())
}

fn symmetry(mode: &Mode) -> &'static str {
    match mode.symmetry {
        Some(Symmetry::Symmetric) => "symmetric",
        Some(Symmetry::Antisymmetric) => "antisymmetric",
        _ => "asymmetric",
    }
}

fn print_mode(mode: &Mode) {
    print(&format!(
        "\n{} mode: wavelength {}, growth rate {}",
        symmetry(mode),
        rounded(mode.wavelength),
        rounded(mode.growth_rate)
    ));
    if mode.growth_rate > 0.0 {
        for (n, (angle, amplitude)) in mode.angles.iter().zip(&mode.amplitudes).enumerate() {
            print(&format!("  vortex {n}: angle {angle:6.2}, amplitude {}", rounded(*amplitude)));
        }
    }
}

/// Prints the modes as CSV. A wave that only oscillates has no fixed plane, so its angles and amplitudes are left
/// empty.
fn print_table(modes: &[Mode]) -> Result<(), Error> {
    let shape = (0..modes[0].angles.len()).flat_map(|n| [format!("angle{n}"), format!("amplitude{n}")]);
    let header =
        ["wavelength", "symmetry", "growth_rate"].map(str::to_owned).into_iter().chain(shape).collect();
    let row = |mode: &Mode| {
        let cell = |value: &f64| if mode.growth_rate > 0.0 { format!("{value:?}") } else { String::new() };
        let mut row = vec![
            format!("{:?}", mode.wavelength),
            symmetry(mode).to_owned(),
            format!("{:?}", mode.growth_rate),
        ];
        row.extend(
            mode.angles
                .iter()
                .zip(&mode.amplitudes)
                .flat_map(|(angle, amplitude)| [angle, amplitude].map(cell)),
        );
        row
    };
    print_csv(&mut std::iter::once(header).chain(modes.iter().map(row)))
}
