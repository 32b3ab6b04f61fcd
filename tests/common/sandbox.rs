//! A temporary folder in which to run the `wakelab` binary.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use base64::{Engine, engine::general_purpose::STANDARD};
use serde_json::Value;
use tempfile::TempDir;

pub struct Sandbox(pub TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wakelab"));
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn spawn(&self, arguments: &str) -> Child {
        with_ignored_signal(self.command(arguments), None).spawn().unwrap()
    }

    /// Runs a command to the expected exit status, and returns what it printed.
    #[track_caller]
    pub fn expect(&self, status: i32, arguments: &str) -> String {
        finished(self.spawn(arguments), status)
    }

    pub fn summary(&self, folder: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{folder}/summary.json"))).unwrap()
    }

    pub fn wait_for_rows(&self, folder: &str, rows: usize) {
        wait_until(|| self.read(&format!("{folder}/diagnostics.csv")).lines().count() > rows);
    }

    /// The contents of every file but the summary, which holds timings.
    pub fn contents(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        fn files(path: &Path) -> Vec<PathBuf> {
            fs::read_dir(path).map_or(vec![path.to_owned()], |entries| {
                entries.flat_map(|entry| files(&entry.unwrap().path())).collect()
            })
        }
        let root = self.path(folder);
        let kept = files(&root).into_iter().filter(|file| !file.ends_with("summary.json"));
        kept.map(|file| (file.strip_prefix(&root).unwrap().to_owned(), fs::read(&file).unwrap())).collect()
    }
}

/// Makes the command ignore only this signal, even if the tests themselves run under `nohup` or in the background.
pub fn with_ignored_signal(mut command: Command, ignored: Option<i32>) -> Command {
    #[cfg(unix)]
    #[expect(unsafe_code)]
    // SAFETY: `signal` may be called between `fork` and `exec`.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut command, move || {
            for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
                libc::signal(signal, if ignored == Some(signal) { libc::SIG_IGN } else { libc::SIG_DFL });
            }
            Ok(())
        });
    }
    command
}

pub fn signal(process: u32, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap().success());
}

pub fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "the run is stuck");
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[track_caller]
pub fn finished(child: Child, status: i32) -> String {
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    text
}

/// An array of `Float64` in a VTK file.
pub fn vtk_array(file: &str, name: &str) -> Vec<f64> {
    let text = file.split(&format!("Name=\"{name}\"")).nth(1).unwrap().split(['>', '<']).nth(1).unwrap();
    let bytes = STANDARD.decode(text).unwrap();
    let (length, values) = bytes.as_chunks::<8>().0.split_first().unwrap();
    assert_eq!(u64::from_le_bytes(*length), 8 * values.len() as u64);
    values.iter().map(|value| f64::from_le_bytes(*value)).collect()
}

/// The largest difference between two runs' diagnostics, and its column.
///
/// It is relative to a column's largest value, or to 1 if that is less: the cases have scales near 1, and a column
/// that symmetry makes 0 holds only round-off.
pub fn difference(sandbox: &Sandbox, first: &str, second: &str, but: &[&str]) -> (f64, String) {
    let [first, second] = [first, second].map(|folder| sandbox.read(&format!("{folder}/diagnostics.csv")));
    assert!(
        first.lines().count() > 2 && first.lines().count() == second.lines().count(),
        "{first}\n{second}"
    );
    let number = |cell: &str| (!cell.is_empty()).then(|| cell.parse().unwrap());
    let column = |table: &str, n: usize| -> Vec<Option<f64>> {
        table.lines().skip(1).map(|row| row.split(',').nth(n).unwrap()).map(number).collect()
    };
    let names = first.lines().next().unwrap().split(',').enumerate().filter(|(_, name)| !but.contains(name));
    let differences = names.map(|(n, name)| {
        let (a, b) = (column(&first, n), column(&second, n));
        assert!(a.iter().map(Option::is_some).eq(b.iter().map(Option::is_some)), "{name} has other gaps");
        let [a, b] = [a, b].map(|cells| cells.into_iter().flatten().collect::<Vec<_>>());
        assert!(a.iter().chain(&b).all(|value| value.is_finite()), "{name}");
        let scale = a.iter().fold(1.0, |most, value| value.abs().max(most));
        (a.iter().zip(b).fold(0.0, |most, (a, b)| (a - b).abs().max(most)) / scale, name.to_owned())
    });
    differences.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}
