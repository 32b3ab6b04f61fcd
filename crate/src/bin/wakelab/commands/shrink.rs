//! `wakelab shrink`.

use std::path::PathBuf;

use clap::Args;
use wakelab::{
    Error,
    internal::{Recording, byte_size},
};

use crate::{input, output::atomic, terminal::eprint};

#[derive(Args)]
pub struct Arguments {
    /// The replay.wakelab of a run
    recording: PathBuf,
    /// The file to write
    out: PathBuf,
    /// The largest size of that file, in megabytes
    #[arg(long, default_value_t = 2.0, value_name = "MB")]
    size: f64,
    /// The most snapshots to keep
    #[arg(long, default_value_t = 24, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    snapshots: u32,
    /// Replace the file if it exists
    #[arg(long)]
    overwrite: bool,
}

pub fn shrink(Arguments { recording, out, size, snapshots, overwrite }: &Arguments) -> Result<(), Error> {
    if !(size.is_finite() && *size > 0.0) {
        return Err(Error::Input(format!("--size must be a positive number of megabytes, not {size}")));
    }
    let bytes = input::read_input(recording)?;
    if input::is_input(out) {
        return Err(Error::Input(format!("{} is the recording itself; choose another name", out.display())));
    }
    let small = Recording::read(&bytes)
        .and_then(|whole| whole.shrunk((size * 1e6) as usize, *snapshots as usize))
        .map_err(|error| Error::Input(format!("{}: {error}", recording.display())))?;
    atomic::write_among_other_files(out, *overwrite, &|file| file.write_all(&small))?;
    eprint(&format!("wrote {} to {}", byte_size(small.len() as f64), out.display()));
    Ok(())
}
