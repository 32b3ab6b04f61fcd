//! The `wakelab` command.

mod commands;
mod driver;
mod input;
mod output;
mod system;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use wakelab::Error;

use self::{
    commands::{arguments::RunArgs, cases, check, converge, fit, run, shrink, stability, sweep},
    system::{cluster, memory},
    terminal::{activity, eprint},
};

/// A vortex-method flow simulator.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 done, 1 the run failed or was interrupted, 2 bad input.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a case and write its results
    Run(RunArgs),
    /// Validate a case, and print its size, memory and run time
    Check(check::Arguments),
    /// Repeat a case at finer resolution, and estimate the error of each result
    Converge(converge::Arguments),
    /// Find the most unstable bending mode of a case's vortices
    Stability(stability::Arguments),
    /// Find and fit the vortices in a measured velocity field
    Fit(fit::Arguments),
    /// Run a case for several values of its keys, and collect the results in one table
    Sweep(sweep::Arguments),
    /// Make a small copy of a recording, for a web site
    Shrink(shrink::Arguments),
    /// List the presets, or print one
    Cases {
        /// The preset to print
        name: Option<String>,
    },
}

fn main() -> ExitCode {
    memory::prepare();
    // Under MPI, only the first process prints and returns a failure, because a launcher kills them all as soon as any
    // fails.
    let command = match Cli::try_parse() {
        Ok(Cli { command: command @ (Command::Run(_) | Command::Converge(_)) }) => command,
        _ if !cluster::is_first_process() => return ExitCode::SUCCESS,
        parsed => parsed.unwrap_or_else(|error| error.exit()).command,
    };
    let outcome = match command {
        Command::Run(arguments) => cluster::join(|cluster| run::run(&arguments, cluster)),
        Command::Check(arguments) => check::check(&arguments),
        Command::Converge(arguments) => cluster::join(|cluster| converge::converge(&arguments, cluster)),
        Command::Stability(arguments) => {
            activity::during_unlogged("finding the modes", || stability::stability(&arguments))
        }
        Command::Fit(arguments) => activity::during_unlogged("fitting the survey", || fit::fit(&arguments)),
        Command::Sweep(arguments) => sweep::sweep(&arguments),
        Command::Shrink(arguments) => {
            activity::during_unlogged("shrinking the recording", || shrink::shrink(&arguments))
        }
        Command::Cases { name } => cases::cases(name.as_deref()),
    };

    let (Err(error), true) = (outcome.and(terminal::check_stdout()), cluster::is_first_process()) else {
        return ExitCode::SUCCESS;
    };
    eprint(&format!("error: {error}"));
    ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
}
