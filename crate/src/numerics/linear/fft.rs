//! The planner of Fourier transforms.

use rustfft::FftNum;
#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
pub(crate) use rustfft::FftPlanner as Planner;
// The general planner would add every scalar butterfly to the download, and never use them.
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub(crate) use rustfft::FftPlannerWasmSimd as Planner;

pub(crate) fn planner<T: FftNum>() -> Planner<T> {
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    return Planner::new().expect("the SIMD planner supports f32 and f64");
    #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
    Planner::new()
}
