//! `wakelab fit`.

use std::path::PathBuf;

use clap::Args;
use wakelab::{
    Annulus, Error, Fit, FittedVortex,
    internal::{Spelling, csv, resolved, rounded},
};

use super::survey_flags::SurveyFlags;
use crate::{
    input,
    output::atomic,
    terminal::{eprint, print, print_csv},
};

#[derive(Args)]
pub struct Arguments {
    /// A survey: a table of velocities on a plane, such as the text export of a PIV or CFD program
    file: PathBuf,
    /// Write a case that starts from the fitted vortices
    #[arg(long, value_name = "FILE")]
    case: Option<PathBuf>,
    /// Replace the file of --case if it exists
    #[arg(long, requires = "case")]
    overwrite: bool,
    /// Print the measured and fitted radial profiles, as CSV
    #[arg(long, conflicts_with = "json")]
    profiles: bool,
    /// Print the fit as JSON, including the profiles
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    survey: SurveyFlags,
}

pub fn fit(arguments: &Arguments) -> Result<(), Error> {
    let bytes = input::read_input(&arguments.file)?;
    let mut options = arguments.survey.options();
    // The JSON is the library's own `Fit`, whose notes name options by their keys.
    options.spelling = if arguments.json { Spelling::Key } else { Spelling::Flag };
    let fit = Fit::new(&arguments.file.to_string_lossy(), &bytes, &options)?;

    if arguments.json {
        print(&format!("{:#}", serde_json::json!(fit)));
    } else if arguments.profiles {
        print_profiles(&fit)?;
    } else {
        print_report(&fit);
    }
    let Some(path) = &arguments.case else { return Ok(()) };
    if input::is_input(path) {
        return Err(Error::Input(format!(
            "{} is the survey itself; give --case another name",
            path.display()
        )));
    }
    let text = fit.to_case(&arguments.file.file_name().unwrap_or_default().to_string_lossy())?;
    atomic::write_among_other_files(path, arguments.overwrite, &|out| out.write_all(text.as_bytes()))?;
    eprint(&format!("wrote the case {}", path.display()));
    Ok(())
}

fn print_report(fit: &Fit) {
    let Fit { format, points, valid, outliers, axes: [right, up], .. } = fit;
    print(&format!("read       {format}: {points} vectors, {valid} valid, {outliers} of them outliers"));
    print(&format!("axes       {right} to the right, {up} up; positive circulation is anticlockwise"));
    let [length, velocity] =
        [&fit.length_unit, &fit.velocity_unit].map(|unit| unit.as_deref().unwrap_or("not stated"));
    print(&format!("units      length: {length}; velocity: {velocity}"));
    fit.notes.iter().for_each(|note| print(&format!("note: {note}")));
    if fit.vortices.is_empty() {
        return print("\nNo vortex stands out.");
    }
    print(&format!("drift      {}", fit.drift.map(rounded).join(", ")));
    for (n, vortex) in fit.vortices.iter().enumerate() {
        let FittedVortex { position, circulation, core_radius, residual, laguerre_residual, .. } = *vortex;
        let centre = position.map(|coordinate| resolved(coordinate, 1e-3 * core_radius));
        print(&format!("\nvortex {n} at {}", centre.join(", ")));
        let (total, reach) = (rounded(vortex.total_circulation), rounded(vortex.outer_radius));
        print(&format!(
            "  circulation  {} in the core, and {total} in all out to a radius of {reach}",
            rounded(circulation)
        ));
        let bound = if vortex.is_radius_a_bound { "at most " } else { "" };
        print(&format!("  core radius  {bound}{}", rounded(core_radius)));
        let terms: Vec<_> = vortex.laguerre.iter().map(|term| format!("{term:.3}")).collect();
        print(&format!("  Laguerre     {}", terms.join(", ")));
        if let Some((flux, radius)) = vortex.axial_flux.zip(vortex.jet_radius) {
            print(&format!("  axial flux   {}, in a jet of radius {}", rounded(flux), rounded(radius)));
        }
        print(&format!(
            "  residual     {} rms, or {} with the Laguerre terms",
            rounded(residual),
            rounded(laguerre_residual)
        ));
    }
}

fn print_profiles(fit: &Fit) -> Result<(), Error> {
    let header = ["vortex", "radius", "count", "swirl", "scatter", "gaussian", "laguerre", "axial", "jet"];
    let mut rows = vec![csv::row(&header, &[])];
    for (n, vortex) in fit.vortices.iter().enumerate() {
        for &Annulus { radius, count, swirl, scatter, gaussian, laguerre, axial, jet, .. } in &vortex.profile
        {
            let [axial, jet] = [axial, jet].map(|value| value.unwrap_or(f64::NAN));
            rows.push(csv::row(
                &[],
                &[n as f64, radius, count as f64, swirl, scatter, gaussian, laguerre, axial, jet],
            ));
        }
    }
    print_csv(&mut rows.into_iter())
}
