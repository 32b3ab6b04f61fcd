//! The boundaries of the two smaller wasm modules, which the features `web-plane` and `web-space` build.
//!
//! The plane module runs 2-D cases, but reads no checkpoint. The space module runs 3-D cases and stages, and 2-D cases
//! but for channels. Both leave out the atmosphere, the panel method, the readers of data files, and the studies of
//! convergence.
//!
//! If a module gets to code that it leaves out, the call from JavaScript is abandoned and the page repeats it in the full
//! module. So a case must first get there while it is being opened. Uses in a step or on the thread pool only remove code
//! that no such case can reach.

pub(crate) const IS_PLANE_MODULE: bool = cfg!(all(target_arch = "wasm32", feature = "web-plane"));
pub(crate) const IS_SPACE_MODULE: bool = cfg!(all(target_arch = "wasm32", feature = "web-space"));

/// Leaves an expression, or else the rest of the block, out of the plane module.
macro_rules! beyond_plane_module {
    ($($value:expr)?) => {
        if $crate::scope::IS_PLANE_MODULE { $crate::scope::abandon_call() } else { $($value)? }
    };
}

/// Leaves the rest of the block out of the space module.
macro_rules! beyond_space_module {
    () => {
        if $crate::scope::IS_SPACE_MODULE {
            $crate::scope::abandon_call()
        }
    };
}

/// Leaves the rest of the block out of both.
macro_rules! full_module_only {
    () => {
        beyond_plane_module!();
        beyond_space_module!();
    };
}

/// Leaves out of both whatever would be done with this value.
#[inline(always)]
pub(crate) fn in_full_module<T>(value: Option<T>) -> Option<T> {
    if value.is_some() {
        full_module_only!();
    }
    value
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
