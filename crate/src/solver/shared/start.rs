//! What a solver says of an initial vorticity that it cannot take as it is.

/// The cause of a fault at the key `vorticity`, when its integrals overflow.
pub(crate) const TOO_STRONG: &str = "is too strong for the solver's precision; choose other units";

/// The cause of a fault at the key `vorticity`, when no projection can make it divergence-free.
pub(crate) const OPEN_LINES: &str =
    "is not solenoidal: its vortex lines end in the fluid. Close them, or let them run along a periodic axis";

/// A warning, if the projection removed a noticeable fraction of the initial enstrophy.
pub(crate) fn divergence_warning(removed: f64) -> Option<String> {
    let lost = 100.0 * removed;
    (lost >= 0.5).then(|| {
        format!("the vorticity is not solenoidal, as that of a flow is; the {lost:.1}% of its enstrophy that is due to its divergence is left out")
    })
}
