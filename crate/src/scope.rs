//! The boundary of the plane wasm module, the smaller download that the feature `web-plane` builds.
//!
//! That module runs 2-D cases. It leaves out 3-D flows, stages, every file but a case or a checkpoint, and the
//! studies of stability and convergence.

/// Whether this build is the plane module.
pub(crate) const IS_PLANE_MODULE: bool = cfg!(all(target_arch = "wasm32", feature = "web-plane"));

/// Leaves an expression, or else the rest of the block, out of the plane module.
///
/// If that module gets here, the call from JavaScript is abandoned and the page repeats it in the full module.
/// So a case must first get here while it is being opened. Uses in a step or on the thread pool only remove code
/// that no such case can reach.
macro_rules! full_module_only {
    ($($value:expr)?) => {
        if $crate::scope::IS_PLANE_MODULE { $crate::scope::abandon_call() } else { $($value)? }
    };
}

#[cfg(target_arch = "wasm32")]
static WAS_EXCEEDED: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);

/// Whether any call has been abandoned. The exception cannot tell, since clean-up after it may throw another.
#[cfg(target_arch = "wasm32")]
#[wasm_bindgen::prelude::wasm_bindgen(js_name = needsFullModule)]
pub fn needs_full_module() -> bool {
    WAS_EXCEEDED.load(std::sync::atomic::Ordering::Relaxed)
}

/// Throws to JavaScript. An `Error` would not do, because callers may take that for a fault of the case.
pub(crate) fn abandon_call() -> ! {
    #[cfg(target_arch = "wasm32")]
    {
        WAS_EXCEEDED.store(true, std::sync::atomic::Ordering::Relaxed);
        wasm_bindgen::throw_str("this needs the full solver module")
    }
    #[cfg(not(target_arch = "wasm32"))]
    unreachable!("only a wasm module leaves code out")
}
