// The filament solver, against a plain scalar sum over eight images a side and EZ-Vortex, and with many rings.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { BINARY, best, inRepository, native } from "./timers.mjs";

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

/**
 * Writes a case of rings on a cubic lattice, three radii apart and facing all ways, and returns its path.
 *
 * @param {number} count
 */
function manyRings(count) {
  const side = Math.ceil(Math.cbrt(count));
  const ring = (/** @type {number} */ n) => {
    const center = [1, side, side ** 2].map((stride) => 3 * (Math.floor(n / stride) % side));
    const axis = [1, 2, 3].map((k) => Math.sin(k * k * (n + 1)));
    return `{ kind = "ring", center = [${center}], axis = [${axis}], radius = 1, circulation = 1, core.radius = 0.1 }`;
  };
  const path = `target/bench/rings-${count}.toml`;
  mkdirSync(inRepository("target/bench"), { recursive: true });
  const rings = Array.from({ length: count }, (_, n) => ring(n)).join(",\n");
  const keys = `format = 2\ndimensions = 3\nsolver.method = "filaments"\ntime.end = 0.4\noutput.every = 1`;
  writeFileSync(inRepository(path), `${keys}\nvorticity = [\n${rings}]\n`);
  return path;
}

/** @param {() => unknown} work */
function timeOf(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** @param {import("./timers.mjs").WasmTimer} wasm */
export async function filaments(wasm) {
  const [few, many] = [50, 500].map(manyRings);
  // EZ-Vortex is on no registry, so it is timed only if this names a folder with the program and the files of this case.
  const peer = process.env.EZVORTEX && timeOf(() => execFileSync("./ezvortex", { cwd: process.env.EZVORTEX }));
  const ms = await best({
    defaults: () => native(CROW, 1, "solver={}").total,
    few: () => native(few, 1).step,
    many: () => native(many, 1).step,
    check: () => timeOf(() => execFileSync(BINARY, ["check", inRepository(many)], { stdio: "pipe" })),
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
    ["To the collision with the default settings, ms", ms.defaults],
    ...(peer ? [["Speed-up of that over EZ-Vortex", peer / ms.defaults]] : []),
    ["A step of 500 rings on one thread, s", ms.many / 1000],
    ["Over a step of 50", ms.many / ms.few],
    ["`check` on the 500, s", ms.check / 1000],
  ];
}
