// Times the 3-D vortex-in-cell step against FFTW, on one and two threads, natively and in wasm.
import { best, fftwPair, native, peakMemory, predictedMemory, pythonIn } from "./timers.mjs";

const GRID = "crate/benches/volume.toml";
const OPEN = "crate/benches/open.toml";
const FULL = "crate/benches/full.toml";
const CELLS = 128 ** 3;

/** @param {import("./timers.mjs").WasmTimer} wasm */
export async function volume(wasm) {
  const ms = await best({
    fftw: () => fftwPair([128, 128, 128]),
    one: () => native(GRID, 1).step,
    two: () => native(GRID, 2).step,
    m6: () => native(GRID, 1, "solver.interpolation=m6").step,
    single: async () => (await wasm(GRID, "single", 1, 0.149)).step,
    padded: () => fftwPair([256, 256, 256]),
    open: () => native(OPEN, 1).step,
    full: () => native(FULL, 1).step,
    // SophT is on no registry, so it is timed only if this names a Python that has it.
    ...(process.env.SOPHT_PYTHON && { sopht: () => pythonIn(process.env.SOPHT_PYTHON, "euler_stage.py", [128])[0] }),
  });
  const memory = peakMemory(GRID);
  return [
    ["FFTW forward and inverse, ms", ms.fftw],
    ["RK3 step on one thread, ms", ms.one],
    ["Step over nine FFTW pairs", ms.one / (9 * ms.fftw)],
    ["The same with M6* within the step", ms.m6 / (9 * ms.fftw)],
    ["Wasm over native, per thread", ms.single / ms.one],
    ["Speed-up on two threads", ms.one / ms.two],
    ["RK3 step with every axis open, ms", ms.open],
    ["Open 128³ velocity solve, in FFTW pairs on 256³", ms.open / 3 / ms.padded],
    ["One stage of a step on a full open grid, ms", ms.full / 3],
    ...(ms.sopht ? [["Speed-up of that stage over SophT's Euler stage", ms.sopht / (ms.full / 3)]] : []),
    ["Peak memory of the process, bytes a cell", memory / CELLS],
    ["The estimate of `check` over that", predictedMemory(GRID) / memory],
  ];
}
