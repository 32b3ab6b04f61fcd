//! The arguments that several commands share.

use std::path::PathBuf;

use clap::Args;

use super::survey_flags::SurveyFlags;

#[derive(Args)]
pub struct CaseArgs {
    /// A preset's name, a .toml or .json case, a checkpoint, a survey (a table of measured velocities), an airfoil or
    /// mesh file, or a file of EZ-Vortex
    pub case: PathBuf,
    /// Change a key of the case, as in solver.spacing=0.01 or vorticity.0.circulation=2
    #[arg(long, value_name = "PATH=VALUE")]
    pub set: Vec<String>,
    #[command(flatten)]
    pub survey: SurveyFlags,
}

#[derive(Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub case: CaseArgs,
    /// The folder for the results [default: out/CASE]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The number of threads [default: one for each core; MPI ranks share a machine's cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Continue from the checkpoint in the output folder
    #[arg(long, conflicts_with = "overwrite")]
    pub resume: bool,
    /// Replace any results in the output folder
    #[arg(long)]
    pub overwrite: bool,
    /// The wall time between checkpoints, in whole seconds
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    pub checkpoint_every: u64,
}

impl RunArgs {
    pub fn folder(&self) -> PathBuf {
        self.out
            .clone()
            .unwrap_or_else(|| PathBuf::from("out").join(self.case.case.file_stem().unwrap_or_default()))
    }
}
