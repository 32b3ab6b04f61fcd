//! Shows a spinner during work that changes no file, such as reading a case and building its first state. A signal ends
//! such work at once.

use std::{
    io::{self, IsTerminal, Write},
    sync::{Mutex, MutexGuard, Once, PoisonError},
    thread,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressStyle};

use super::printable;
use crate::system::{cluster, signals};

const TICK: Duration = Duration::from_millis(100);

/// The delay before a terminal shows the spinner, the delay before the first line in a log, and the time between those
/// lines.
const SHOWN_AFTER: Duration = Duration::from_millis(300);
const LOGGED_AFTER: Duration = Duration::from_secs(2);
const LOGGED_EVERY: Duration = Duration::from_secs(10);

/// The current activity. It stays locked while a signal ends the process, so the work cannot move on to write a file.
static CURRENT: Mutex<Option<Activity>> = Mutex::new(None);

struct Activity {
    description: String,
    began: Instant,
    /// When the next line in a log is due. It is `None` if the activity is not logged.
    log_at: Option<Duration>,
    spinner: Option<ProgressBar>,
}

/// Does work that may be abandoned at any moment. A nested call only changes the description that is shown.
pub fn during<T>(description: &str, work: impl FnOnce() -> T) -> T {
    watched(description, Some(LOGGED_AFTER), work)
}

/// Like [`during`], but writes no lines to a log, for a command whose output other programs read.
pub fn during_unlogged<T>(description: &str, work: impl FnOnce() -> T) -> T {
    watched(description, None, work)
}

/// Takes the spinner off the terminal while a line is printed.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    let mut current = current();
    current.iter_mut().for_each(Activity::clear);
    print()
}

/// Starts the thread that shows the activity and reacts to signals. If it cannot start, the work is still done.
pub fn start_watcher() {
    static STARTED: Once = Once::new();
    let watch = || loop {
        thread::sleep(TICK);
        if let Some(work) = current().as_mut() {
            work.end_if_interrupted();
            work.show();
        }
    };
    STARTED.call_once(|| drop(thread::Builder::new().spawn(watch)));
}

fn current() -> MutexGuard<'static, Option<Activity>> {
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner)
}

fn watched<T>(description: &str, log_at: Option<Duration>, work: impl FnOnce() -> T) -> T {
    start_watcher();
    let description = printable(description);
    let outer = match &mut *current() {
        Some(outer) => Some(std::mem::replace(&mut outer.description, description)),
        none => {
            *none = Some(Activity { description, began: Instant::now(), log_at, spinner: None });
            None
        }
    };
    let outcome = work();
    let mut current = current();
    if let Some(mut work) = current.take() {
        // A signal that came since the last tick must not let `--overwrite` go ahead.
        work.end_if_interrupted();
        match outer {
            Some(description) => *current = Some(Activity { description, ..work }),
            None => work.clear(),
        }
    }
    outcome
}

impl Activity {
    fn end_if_interrupted(&mut self) {
        if signals::is_interrupted() {
            self.clear();
            eprint_unlocked(&format!(
                "error: interrupted while {}; what was saved before is unchanged",
                self.description
            ));
            // Other threads are still working, so no destructor may run. An MPI launcher then ends the other ranks.
            signal_hook::low_level::exit(1);
        }
    }

    fn show(&mut self) {
        let spent = self.began.elapsed();
        let message = format!("{}, {} s so far", self.description, spent.as_secs());
        if !io::stderr().is_terminal() {
            if self.log_at.is_some_and(|due| spent >= due) {
                eprint_unlocked(&message);
                self.log_at = Some(spent + LOGGED_EVERY);
            }
        } else if spent >= SHOWN_AFTER && cluster::is_first_process() {
            let style =
                ProgressStyle::with_template("{spinner:.cyan} {wide_msg}").expect("the template is valid");
            let spinner = self.spinner.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style));
            spinner.set_message(message);
            spinner.tick();
        }
    }

    fn clear(&mut self) {
        self.spinner.take().inspect(ProgressBar::finish_and_clear);
    }
}

/// Like [`super::eprint`], but does not take the lock, which the caller already holds.
fn eprint_unlocked(line: &str) {
    if cluster::is_first_process() {
        writeln!(io::stderr(), "{line}").ok();
    }
}
