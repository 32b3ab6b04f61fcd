//! The limits of a batch job or a container, and the shell of an interactive job.

#[path = "../../crate/src/bin/wakelab/system/cgroup.rs"]
#[allow(dead_code, reason = "the binary uses the rest")]
mod cgroup;

use std::{
    fs,
    process::{Command, Stdio},
};

use self::cgroup::{ControlGroups, CpuSet};
use crate::sandbox::*;

/// A root of a file system with just these files.
fn mock(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in files {
        fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
        fs::write(sandbox.path(name), format!("{text}\n")).unwrap();
    }
    sandbox
}

const ALL_CPUS: CpuSet = [u64::MAX; 16];

#[test]
fn the_tightest_limit_of_cgroups_v2_applies() {
    let root = mock(&[
        ("proc/self/cgroup", "0::/slurm/job_7/step_0/task_0"),
        (
            "proc/self/mountinfo",
            "20 1 8:1 / / rw - ext4 /dev/a rw\n30 20 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw",
        ),
        ("sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max"),
        ("sys/fs/cgroup/slurm/job_7/step_0/task_0/cpu.max", "max 100000"),
        ("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "4000"),
        ("sys/fs/cgroup/slurm/job_7/step_0/memory.stat", "anon 100\nfile 3000"),
        ("sys/fs/cgroup/slurm/job_7/memory.max", "5000"),
        ("sys/fs/cgroup/slurm/job_7/memory.stat", "inactive_anon 7\nanon 1500\nfile 3000\nshmem 500"),
        ("sys/fs/cgroup/slurm/job_7/cpu.max", "650000 100000"),
        ("sys/fs/cgroup/slurm/job_8/memory.max", "1"),
    ]);
    let limits = ControlGroups(root.0.path());
    assert_eq!(limits.memory_left(), Some(3000));
    assert_eq!(limits.threads_per_rank(&[ALL_CPUS; 2], 6), 3);
    fs::write(root.path("sys/fs/cgroup/slurm/job_7/memory.high"), "1000").unwrap();
    assert_eq!(limits.memory_left(), Some(0));
}

#[test]
fn the_tightest_limit_of_cgroups_v1_applies_even_in_a_container() {
    for (top, job) in [("/", "slurm/job_7/"), ("/slurm/job_7", "")] {
        let mounts = format!(
            "31 30 0:27 {top} /cg/mem rw - cgroup cgroup rw,memory\n32 30 0:28 {top} /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct"
        );
        let root = mock(&[
            (
                "proc/self/cgroup",
                "5:cpuset:/other\n4:memory:/slurm/job_7/step_0\n2:cpu,cpuacct:/slurm/job_7/step_0\n0::/",
            ),
            ("proc/self/mountinfo", &mounts),
            (&format!("cg/mem/{job}step_0/memory.limit_in_bytes"), "9223372036854771712"),
            (&format!("cg/mem/{job}memory.limit_in_bytes"), "5000"),
            (
                &format!("cg/mem/{job}memory.stat"),
                "rss 0\nshmem 0\ntotal_rss_huge 9\ntotal_rss 1000\ntotal_shmem 200",
            ),
            (&format!("cg/cpu/{job}step_0/cpu.cfs_quota_us"), "-1"),
            (&format!("cg/cpu/{job}step_0/cpu.cfs_period_us"), "100000"),
            (&format!("cg/cpu/{job}cpu.cfs_quota_us"), "400000"),
            (&format!("cg/cpu/{job}cpu.cfs_period_us"), "50000"),
        ]);
        let limits = ControlGroups(root.0.path());
        assert_eq!(
            (limits.memory_left(), limits.threads_per_rank(&[ALL_CPUS; 4], 8)),
            (Some(3800), 2),
            "{top}"
        );
    }
    assert_eq!(ControlGroups(Sandbox::new().0.path()).memory_left(), None);
}

#[test]
fn ranks_share_the_processors_of_their_job() {
    let set =
        |mask: u128| -> CpuSet { std::array::from_fn(|word| mask.unbounded_shr(64 * word as u32) as u64) };
    let nowhere = Sandbox::new();
    let limits = ControlGroups(nowhere.0.path());
    // Four unbound ranks in a job of 8 processors out of 96, and then two ranks on each of two sockets.
    assert_eq!(limits.threads_per_rank(&[set(0xf_0000_0000_0000_00f0); 4], 8), 2);
    let [first, second] = [0xffff, 0xffff_0000_0000].map(set);
    assert_eq!(limits.threads_per_rank(&[first, first, second, second], 16), 8);
    assert_eq!(limits.threads_per_rank(&[set(3); 5], 2), 1);
    // Other systems do not report the set of processors.
    assert_eq!(limits.threads_per_rank(&[set(0); 2], 10), 5);
}

/// The shell stands for the task that `srun -n 4` starts. A sweep refuses to be one of several copies.
#[test]
#[cfg(target_os = "linux")]
fn an_interactive_job_is_not_mistaken_for_an_mpi_launch() {
    let outcome = |variables: &str, launch: &str, input: Stdio| {
        let script = format!(
            "export SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 SLURM_TASK_PID=$$ {variables}; {launch} \"$0\" sweep merger; exit $?"
        );
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_wakelab")]).stdin(input).stderr(Stdio::piped());
        finished(shell.spawn().unwrap(), 2)
    };
    for variables in ["SLURM_PTY_PORT=1", "SLURM_PTY_PORT=1 PMI_SIZE=4 PMI_RANK=0"] {
        assert!(outcome(variables, "", Stdio::null()).contains("nothing is varied"), "{variables}");
    }
    // A script under `srun`, `srun --pty wakelab`, and `srun` and both kinds of `mpirun` from the interactive shell.
    for (variables, launch, input) in [
        ("", "", Stdio::null()),
        ("SLURM_PTY_PORT=1", "exec", Stdio::null()),
        ("SLURM_PTY_PORT=1", "", Stdio::piped()),
        ("SLURM_PTY_PORT=1 OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_RANK=0", "", Stdio::null()),
        ("SLURM_PTY_PORT=1 PMI_SIZE=4 PMI_RANK=0 MPI_LOCALNRANKS=4", "", Stdio::null()),
    ] {
        assert!(outcome(variables, launch, input).contains("4 copies were started"), "{variables} {launch}");
    }
}
