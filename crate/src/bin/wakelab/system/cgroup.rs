//! The memory and processor limits of Linux control groups, as a container or a Slurm job sets them.
//!
//! `sysinfo` 0.38 reads only the root group, so it misses the limits of a Slurm job, and later versions need Rust 1.95.
//! `procfs-core` adds 6 s to a release build, and would replace only the parsing of the two lists in `groups`.

use std::{
    fs,
    path::{Path, PathBuf},
};

/// One bit for each processor.
pub type CpuSet = [u64; 16];

/// The control groups of this process, read under this root of the file system.
pub struct ControlGroups<'a>(pub &'a Path);

impl Default for ControlGroups<'_> {
    fn default() -> Self {
        Self(Path::new("/"))
    }
}

impl ControlGroups<'_> {
    /// The least memory that the process's group, or any group above it, has left. The page cache counts as free.
    pub fn memory_left(&self) -> Option<u64> {
        let left = |group: PathBuf| {
            let stat = |label| number_after(&group.join("memory.stat"), label);
            let files = ["memory.max", "memory.high", "memory.limit_in_bytes"];
            let limits = files.map(|name| number_after(&group.join(name), ""));
            // Version 1 also gives the limit of the groups that a container cannot see.
            let limit = limits.into_iter().chain([stat("hierarchical_memory_limit ")]).flatten().min()?;
            let used = ["anon ", "total_rss "].into_iter().find_map(stat).unwrap_or(0);
            let shared = ["total_shmem ", "shmem "].into_iter().find_map(stat).unwrap_or(0);
            Some(limit.saturating_sub(used.saturating_add(shared)))
        };
        self.groups("memory").into_iter().filter_map(left).min()
    }

    /// The smallest processor quota of those groups, in whole processors.
    fn cpu_quota(&self) -> Option<usize> {
        let quota = |group: PathBuf| {
            let both = read(&group.join("cpu.cfs_quota_us")) + " " + &read(&group.join("cpu.cfs_period_us"));
            let both = read(&group.join("cpu.max")) + " " + &both;
            let mut numbers = both.split_whitespace().map(|word| word.parse::<usize>().ok());
            numbers.next()??.checked_div(numbers.next()??)
        };
        self.groups("cpu").into_iter().filter_map(quota).min()
    }

    /// The number of threads for each rank on a machine, given every rank's processors and how many this rank could use
    /// alone.
    pub fn threads_per_rank(&self, sets: &[CpuSet], alone: usize) -> usize {
        let in_any = |word: usize| sets.iter().fold(0, |all, set| all | set[word]).count_ones() as usize;
        let of_job = Some((0..sets[0].len()).map(in_any).sum()).filter(|&count| count > 0).unwrap_or(alone);
        (of_job.min(self.cpu_quota().unwrap_or(of_job)) / sets.len()).clamp(1, alone)
    }

    /// The folders of the process's group and of those above it, for this controller in cgroup version 1 and version 2.
    fn groups(&self, controller: &str) -> Vec<PathBuf> {
        let (memberships, mounts) =
            (read(&self.0.join("proc/self/cgroup")), read(&self.0.join("proc/self/mountinfo")));
        let is_among = |list: &str| list.split(',').any(|name| name == controller);
        let mut groups = Vec::new();
        for (list, path) in memberships.lines().filter_map(|line| line.split_once(':')?.1.split_once(':')) {
            for mount in mounts.lines().map(|line| line.split(' ').collect::<Vec<_>>()) {
                let [_, _, _, top, mount_point, .., kind, _, options] = mount[..] else { continue };
                let has_controller = if list.is_empty() {
                    kind == "cgroup2"
                } else {
                    kind == "cgroup" && is_among(list) && is_among(options)
                };
                // A container may have only its own part of the tree mounted.
                if let (true, Ok(within)) = (has_controller, Path::new(path).strip_prefix(top)) {
                    let mount_point = self.0.join(mount_point.trim_start_matches('/'));
                    groups.extend(within.ancestors().map(|group| mount_point.join(group)));
                }
            }
        }
        groups
    }
}

fn read(file: &Path) -> String {
    String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned()
}

/// The number after `label` on the first line that starts with it. Words such as `max` give `None`.
pub fn number_after(file: &Path, label: &str) -> Option<u64> {
    read(file).lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}
