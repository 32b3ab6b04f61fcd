// The README's speed: the 3-D grid, with the default precision and kernels.
import { best, fftwPair, native } from "./timers.mjs";

export async function defaults() {
  const ms = await best({
    fftw: () => fftwPair([128, 128, 128], 64),
    step: () => native("crate/benches/volume.toml", 1, "solver.precision=f64").step,
  });
  return [
    ["FFTW forward and inverse on 128³ in f64, ms", ms.fftw],
    ["Step on a periodic 128³ grid on one thread, ms", ms.step],
    ["Step over nine FFTW pairs", ms.step / (9 * ms.fftw)],
  ];
}
