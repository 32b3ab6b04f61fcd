//! The signals that ask a run to save its state and stop.

use std::{
    ffi::c_int,
    sync::atomic::{AtomicBool, Ordering},
};

use signal_hook::consts::signal::*;

use super::os;
use crate::terminal::eprint;

#[cfg(unix)]
const SIGNALS: [c_int; 3] = [SIGINT, SIGTERM, SIGHUP];
#[cfg(windows)]
const SIGNALS: [c_int; 3] = [SIGINT, SIGTERM, SIGBREAK];

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes these signals set a flag instead of ending the process. A signal that is ignored, as under `nohup`, stays
/// ignored.
pub fn catch() {
    for signal in SIGNALS.into_iter().filter(|&signal| !os::is_ignored(signal)) {
        if let Err(error) = signal_hook::flag::register(signal, &INTERRUPTED) {
            eprint(&format!("warning: signal {signal} will not save a checkpoint: {error}"));
        }
    }
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}
