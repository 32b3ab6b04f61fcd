// The README's speeds: the 3-D grid and the filaments, with the default precision, kernels and equation.
import { best, fftwPair, native } from "./timers.mjs";

export async function defaults() {
  const ms = await best({
    fftw: () => fftwPair([128, 128, 128], 64),
    step: () => native("crate/benches/volume.toml", 1, "solver.precision=f64").step,
    collision: () => native("crate/benches/crow.toml", 1, "solver={}").total,
  });
  return [
    ["FFTW forward and inverse on 128³ in f64, ms", ms.fftw],
    ["Step on a periodic 128³ grid on one thread, ms", ms.step],
    ["Step over nine FFTW pairs", ms.step / (9 * ms.fftw)],
    ["Two filaments to their collision on one thread, ms", ms.collision],
  ];
}
