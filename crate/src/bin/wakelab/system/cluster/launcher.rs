//! Finds the number of processes, and the rank of this one, from the environment variables of an MPI launcher.

use std::{env, fs, process};

/// The variables in which each launcher gives the number of processes and the rank.
const OPEN_MPI: [&str; 2] = ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"];
const PMI: [&str; 2] = ["PMI_SIZE", "PMI_RANK"];
const MVAPICH: [&str; 2] = ["MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"];
const SLURM: [&str; 2] = ["SLURM_STEP_NUM_TASKS", "SLURM_PROCID"];

/// The number of processes, and the rank of this one.
pub fn launch() -> [usize; 2] {
    // An interactive Slurm shell passes on the variables of `srun`, including PMI's, so those must be ignored. MPICH's
    // `mpiexec` also uses PMI's, but adds `MPI_LOCALNRANKS`.
    let launchers: &[_] = match (is_in_slurm_shell(), number("MPI_LOCALNRANKS")) {
        (false, _) => &[OPEN_MPI, PMI, MVAPICH, SLURM],
        (true, Some(_)) => &[OPEN_MPI, PMI, MVAPICH],
        (true, None) => &[OPEN_MPI, MVAPICH],
    };
    launchers.iter().find_map(|[count, rank]| Some([number(count)?, number(rank)?])).unwrap_or([1, 0])
}

fn number(name: &str) -> Option<usize> {
    env::var(name).ok()?.parse().ok()
}

/// Whether the interactive shell of an `srun --pty` started this process. That shell is the job step's first task, and
/// the other tasks end at once.
fn is_in_slurm_shell() -> bool {
    // An `srun` from that shell inherits `SLURM_PTY_PORT` too, but connects its own tasks' input to pipes.
    let is_piped = |task: usize| {
        fs::read_link(format!("/proc/{task}/fd/0"))
            .is_ok_and(|input| input.to_string_lossy().starts_with("pipe:"))
    };
    env::var_os("SLURM_PTY_PORT").is_some()
        && number(SLURM[1]) == Some(0)
        && number("SLURM_TASK_PID").is_none_or(|task| task != process::id() as usize && !is_piped(task))
}
