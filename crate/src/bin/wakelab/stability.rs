//! `wakelab stability`.

use serde_json::json;
use wakelab::{Dispersion, Error, Mode, Stability, Symmetry, internal::rounded};

use crate::{StabilityArgs, input, print};

pub fn stability(arguments: &StabilityArgs) -> Result<(), Error> {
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
        print_table(&stability.spectrum().concat());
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

/// A wave that only oscillates has no plane, so its shape is left empty.
fn print_table(modes: &[Mode]) {
    let shape: String = (0..modes[0].angles.len()).map(|n| format!(",angle{n},amplitude{n}")).collect();
    print(&format!("wavelength,symmetry,growth_rate{shape}"));
    for mode in modes {
        let cells = |(angle, amplitude)| {
            if mode.growth_rate > 0.0 { format!(",{angle:?},{amplitude:?}") } else { ",,".to_owned() }
        };
        let shape: String = mode.angles.iter().zip(&mode.amplitudes).map(cells).collect();
        print(&format!("{:?},{},{:?}{shape}", mode.wavelength, symmetry(mode), mode.growth_rate));
    }
}
