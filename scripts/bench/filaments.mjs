// The filament solver, against a plain scalar sum over eight images a side.
import { execFileSync } from "node:child_process";
import { best, inRepository, native } from "./timers.mjs";

const CROW = "crate/benches/crow.toml";
/** The paper's scheme takes this many steps of one evaluation to the collision. */
const PAPER_STEPS = 1.538 / 0.000285;
const PAPER_SCHEME = ["solver.scheme=adams_bashforth", "time.step=0.000285", "time.end=0.285"];

function plainStep() {
  const [milliseconds, speed] = String(execFileSync(inRepository("target/release/examples/plain_filaments"))).split(
    " ",
  );
  const expected = 4.15 / (2 * Math.PI * 0.527);
  if (!(Math.abs(Number(speed) / expected - 1) < 0.005))
    throw new Error(`The baseline sinks at ${speed}, not ${expected}.`);
  return Number(milliseconds);
}

/** @param {import("./timers.mjs").WasmTimer} wasm */
export async function filaments(wasm) {
  const ms = await best({
    plain: plainStep,
    step: () => native(CROW, 1, ...PAPER_SCHEME).step,
    collision: () => native(CROW, 1).total,
    page: async () => (await wasm(CROW, "single")).total,
  });
  return [
    ["Baseline step, ms", ms.plain],
    ["Step of one evaluation on one thread, ms", ms.step],
    ["Speed-up of that step", ms.plain / ms.step],
    ["To the collision on one thread, ms", ms.collision],
    ["Speed-up over the baseline at the paper's time step", (ms.plain * PAPER_STEPS) / ms.collision],
    ["To the collision on one wasm thread, s", ms.page / 1000],
    ["Wasm over native", ms.page / ms.collision],
  ];
}
