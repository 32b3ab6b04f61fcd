// Times the sums over particles against FMM3D and at several sizes, and times the solvers that use them.
import { execFileSync } from "node:child_process";
import { best, inRepository, native, peakMemoryOf, python } from "./timers.mjs";

const SUMMATION = inRepository("target/release/examples/summation");

/**
 * The milliseconds and the error of one sum.
 *
 * @param {(string | number)[]} options The arguments of `crate/examples/summation.rs`.
 */
const sum = (...options) =>
  String(execFileSync(SUMMATION, options.map(String)))
    .split(" ")
    .map(Number);

/**
 * Finds the loosest tolerance at which our sum of the velocity has at most this error, and times that sum.
 *
 * @param {number} dimensions
 * @param {number} points
 * @param {number} error
 */
function asAccurate(dimensions, points, error) {
  for (let tolerance = Math.min(0.1, 3000 * error); ; tolerance /= 1.5) {
    const options = [dimensions, points, "point", tolerance < 1e-4 ? "f64" : "f32", tolerance];
    const [ms, reached] = sum(...options, "velocity");
    if (reached <= error) return { ms, options };
  }
}

export async function multipole() {
  const rows = [];
  for (const [points, eps] of [
    [1e5, 1e-3],
    [1e5, 1e-6],
    [1e6, 1e-3],
  ]) {
    const [theirs, error] = python("fmm3d.py", "fmm3dpy", [points, eps]);
    const label = `${points} points, eps ${eps}, error ${error.toExponential(1)}`;
    rows.push([`FMM3D, ${label}, s`, theirs / 1000]);
    const { ms, options } = asAccurate(3, points, error);
    rows.push(["Speed-up over it", theirs / ms]);
    rows.push(["The same with the gradient, which it leaves out", theirs / sum(...options, "gradient")[0]]);
  }
  const sized = (dimensions, points) => [dimensions, points, "gaussian", "f32", 1e-3, "gradient"];
  const ms = await best({
    plane: () => asAccurate(2, 1e6, 1e-4).ms,
    direct: () => sum(3, 3e4, "low_order", "f32", "direct", "gradient")[0],
    ...Object.fromEntries([2, 3].flatMap((d) => [1e5, 1e6].map((n) => [[d, n], () => sum(...sized(d, n))[0]]))),
  });
  rows.push(["2-D, a million points at an error of 1e-4, s", ms.plane / 1000]);
  rows.push(["Direct 3-D velocity and gradient in f32, billion pairs a second", 900 / ms.direct]);
  for (const d of [2, 3]) {
    const [few, many] = [1e5, 1e6].map((n) => peakMemoryOf([SUMMATION, ...sized(d, n).map(String)]));
    rows.push([`${d}-D, a million Gaussian particles over 100,000: time`, ms[[d, 1e6]] / ms[[d, 1e5]]]);
    rows.push(["The same for memory", many / few]);
  }
  return rows;
}

/** @param {import("./timers.mjs").WasmTimer} wasm */
export async function particles(wasm) {
  const rows = [];
  for (const nodes of [1250, 10000]) {
    const keys = [`solver.nodes=${nodes}`, "time.end=2e-7", "time.step=1e-7"];
    const step = (summation) => () => native("crate/cases/crow.toml", 1, ...keys, summation).step;
    const ms = await best({ direct: step("solver.summation=direct"), fast: step("solver.summation=multipole") }, 1);
    rows.push([`\`crow\`, ${nodes} nodes a filament: speed-up by multipoles`, ms.direct / ms.fast]);
  }
  for (const name of ["few-vortices", "thin-sheet", "flapped-owen", "flapped-tdm", "particle-rings"]) {
    const { total } = await wasm(`crate/cases/${name}.toml`, "threads", 2);
    rows.push([`\`${name}\` to its end on two wasm threads, s`, total / 1000]);
  }
  return rows;
}
