//! What the user sees while a command runs. Under MPI, only the first rank prints.

pub mod activity;
pub mod progress;

use std::{
    io::{self, Write},
    sync::OnceLock,
};

use wakelab::{Error, internal::csv};

use crate::system::cluster;

/// The first error in writing to standard output, such as a full disk.
static STDOUT_ERROR: OnceLock<io::Error> = OnceLock::new();

/// Prints rows of CSV to standard output.
pub fn print_csv(rows: &mut dyn Iterator<Item = Vec<String>>) -> Result<(), Error> {
    let mut bytes = Vec::new();
    csv::write(&mut bytes, rows).map_err(|error| stdout_error(&error))?;
    print(String::from_utf8_lossy(&bytes).trim_end());
    Ok(())
}

/// Fails if anything could not be printed to standard output.
pub fn check_stdout() -> Result<(), Error> {
    STDOUT_ERROR.get().map_or(Ok(()), |error| Err(stdout_error(error)))
}

fn stdout_error(error: &io::Error) -> Error {
    Error::Run(format!("cannot write the output: {error}"))
}

/// Prints a line to standard output. A closed pipe is not an error.
pub fn print(line: &str) {
    if cluster::is_first_process()
        && let Err(error) = activity::suspend(|| writeln!(io::stdout(), "{}", printable(line)))
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        STDOUT_ERROR.get_or_init(|| error);
    }
}

/// Prints a line to standard error.
pub fn eprint(line: &str) {
    if cluster::is_first_process() {
        activity::suspend(|| writeln!(io::stderr(), "{}", printable(line))).ok();
    }
}

/// Replaces control characters, so that a title or a file name cannot send commands to the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}
