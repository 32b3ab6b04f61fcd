//! The errors of the EZ-Vortex readers.

/// Why a file of EZ-Vortex cannot be read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum EzVortexError {
    #[error("line {line}: {fault}, in `{text}`")]
    BadLine { line: usize, text: String, fault: LineFault },
    #[error("line {line}: the file ends before {expected}")]
    EndsBefore { line: usize, expected: &'static str },
    #[error("line {line}: the file ends within {filament}")]
    EndsWithin { line: usize, filament: FilamentIndex },
    #[error("the binary data end within {0}")]
    BinaryEndsWithin(FilamentIndex),
    #[error("the binary data of {0} hold a number that is not finite")]
    NotFinite(FilamentIndex),
    #[error("{0} is neither closed nor periodic along x; check np, the number of points")]
    OpenFilament(FilamentIndex),
    #[error("epsilon and the time step must be positive, and nu_bar must not be negative")]
    BadParameters,
}

/// What is wrong with one line.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum LineFault {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("expected x y z of {0}")]
    NotAPoint(FilamentIndex),
    #[error("{0} must be positive")]
    NotPositive(&'static str),
    #[error("{0} must not be negative")]
    Negative(&'static str),
    #[error("{name} must be a whole number from {min} to {max}")]
    OutOfRange { name: &'static str, min: f64, max: f64 },
    #[error("there are more points than np and nf allow")]
    TooManyPoints,
    #[error("nf is {stated}, but {found} lines of gamma_param come before this")]
    WrongFilamentCount { stated: usize, found: usize },
}

/// The place of a filament in a file. Both numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FilamentIndex {
    pub filament: usize,
    pub frame: usize,
}

impl std::fmt::Display for FilamentIndex {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "filament {} of frame {}", self.filament, self.frame)
    }
}
