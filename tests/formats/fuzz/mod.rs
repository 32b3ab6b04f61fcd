//! A seeded mutation fuzzer for every reader. An input must be refused with a reason, or run with finite numbers.
//!
//! `make fuzz FUZZ=FROM..TO` tries the inputs with those numbers, in processes whose memory and time are limited. It
//! keeps the faulty ones in `target/tmp/fuzz`.

mod container;
mod mutations;
mod readers;

use std::{
    env, fs,
    ops::Range,
    panic,
    path::Path,
    process::Command,
    time::{Duration, Instant},
};

use wakelab::Simulation;

use self::{
    container::Container,
    readers::{Keep, MEMORY, READERS, forged_checkpoint},
};
use crate::random_cases::Rng;

/// Tries an input, and returns its reader's name and whether it ran.
fn attempt(number: u64, keep: Keep<'_>) -> (&'static str, bool) {
    let (name, reader) = READERS[(number % READERS.len() as u64) as usize];
    (name, reader(&mut Rng::new(number), keep).is_ok())
}

#[test]
fn every_reader_runs_some_inputs_and_refuses_the_others() {
    let named =
        |n| panic::catch_unwind(|| attempt(n, &|_| ())).unwrap_or_else(|_| panic!("input {n} is faulty"));
    let outcomes: Vec<_> = (0..480).map(named).collect();
    for (name, _) in &READERS[1..] {
        assert!(outcomes.contains(&(name, true)) && outcomes.contains(&(name, false)), "{name}");
    }
}

#[test]
fn a_checkpoint_whose_numbers_do_not_fit_is_damaged() {
    // The arrays are the history, the clock, and then the solver's.
    let changes: [(_, fn(&mut Container)); 6] = [
        ("vic", |file| file.arrays[4].1[100] = f64::NAN),
        ("volume", |file| file.arrays[4].1.fill(1e300)),
        ("channel", |file| file.arrays[1].1[0] = 0.75),
        ("particles", |file| file.arrays[1].1[1] = 1e30),
        ("body", |file| file.header["steps"] = u64::MAX.into()),
        ("filaments", |file| file.arrays[2].1[0] = -1e9),
    ];
    for (name, change) in changes {
        let (case, bytes) = forged_checkpoint(name, change);
        let error = Simulation::resume(&case, &bytes, 4 * MEMORY).expect_err(name);
        assert!(error.to_string().contains("damaged"), "{name}: {error}");
    }
}

#[test]
fn a_step_that_fails_after_walls_have_widened_the_grid_changes_nothing() {
    // So strong a flux from the body throws particles through the ground.
    let (case, bytes) = forged_checkpoint("body", |file| file.arrays[6].1.fill(1e6));
    let mut simulation = Simulation::resume(&case, &bytes, 4 * MEMORY).unwrap();
    let before = simulation.checkpoint();
    assert!(simulation.step().is_err() && simulation.checkpoint() == before);
}

fn range(variable: &str) -> Option<Range<u64>> {
    let text = env::var(variable).ok()?;
    let (from, to) = text.split_once("..")?;
    Some(from.parse().ok()?..to.parse().ok()?)
}

/// A hang or a failed allocation ends a process, so this test starts child processes, each for a few seconds of inputs.
#[test]
#[ignore = "it is as long as WAKELAB_FUZZ says"]
fn long() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzz");
    if let Some(numbers) = range("WAKELAB_FUZZ_BATCH") {
        let began = Instant::now();
        for n in numbers.take_while(|_| began.elapsed() < Duration::from_secs(3)) {
            println!("\ninput {n}");
            let keep = |bytes: &[u8]| fs::write(folder.join(n.to_string()), bytes).unwrap();
            keep(b"");
            let (name, ran) = attempt(n, &keep);
            println!("{name} {}", if ran { "ran" } else { "refused" });
            fs::remove_file(folder.join(n.to_string())).unwrap();
        }
        return;
    }
    fs::create_dir_all(&folder).unwrap();
    let Range { mut start, end } = range("WAKELAB_FUZZ").unwrap_or(0..20_000);
    let (mut counts, mut faults) = ([[0; 2]; READERS.len()], 0);
    while start < end {
        let batch = Command::new("sh")
            .args(["-c", "ulimit -c 0; ulimit -t 10; ulimit -v 500000; exec \"$0\" --exact fuzz::long --ignored --nocapture"])
            .arg(env::current_exe().unwrap())
            .envs([("WAKELAB_FUZZ_BATCH", &*format!("{start}..{end}")), ("RAYON_NUM_THREADS", "1"), ("MALLOC_ARENA_MAX", "1")])
            .output()
            .unwrap();
        let [log, errors] = [&batch.stdout, &batch.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        for ((name, _), counts) in READERS.iter().zip(&mut counts) {
            counts[0] += log.matches(&format!("\n{name} ran")).count();
            counts[1] += log.matches(&format!("\n{name} refused")).count();
        }
        let last: u64 =
            log.lines().rev().find_map(|line| line.strip_prefix("input ")?.parse().ok()).expect(&errors);
        if !batch.status.success() {
            let cause: Vec<_> = errors.trim().lines().take(2).collect();
            println!(
                "input {last}, {}: {}: {}",
                READERS[last as usize % READERS.len()].0,
                batch.status,
                cause.join(" ")
            );
            faults += 1;
        }
        start = last + 1;
    }
    for ((name, _), [ran, refused]) in READERS.iter().zip(counts) {
        println!("{name}: {ran} ran, {refused} refused");
    }
    assert_eq!(faults, 0, "the faulty inputs are in {}", folder.display());
}
