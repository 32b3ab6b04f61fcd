// Times the 2-D vortex-in-cell step against FFTW, on one and two threads, natively and in wasm.
import { best, fftwPair, native } from "./timers.mjs";

const GRID = "crate/benches/periodic.toml";

/** @param {import("./timers.mjs").WasmTimer} wasm */
export async function vic(wasm) {
  const ms = await best({
    fftw: () => fftwPair([1024, 1024]),
    one: () => native(GRID, 1).step,
    two: () => native(GRID, 2).step,
    m4: () => native(GRID, 1, "solver.remeshing=m4").step,
    single: async () => (await wasm(GRID, "single")).step,
    wasmOne: async () => (await wasm(GRID, "threads", 1)).step,
    wasmTwo: async () => (await wasm(GRID, "threads", 2)).step,
  });
  return [
    ["FFTW forward and inverse, ms", ms.fftw],
    ["RK3 step on one thread, ms", ms.one],
    ["Step over three FFTW pairs", ms.one / (3 * ms.fftw)],
    ["The same with M4'", ms.m4 / (3 * ms.fftw)],
    ["Wasm over native, single-threaded build", ms.single / ms.one],
    ["Wasm over native, threaded build on one thread", ms.wasmOne / ms.one],
    ["Speed-up on two threads, native", ms.one / ms.two],
    ["Speed-up on two threads, wasm", ms.wasmOne / ms.wasmTwo],
  ];
}
