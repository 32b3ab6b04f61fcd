// Times the sums over particles against FMM3D and at several sizes, and times the solvers that use them.
import { execFileSync } from "node:child_process";
import { best, inRepository, native, peakMemoryOf, python } from "./timers.mjs";

const SUMMATION = inRepository("target/release/examples/summation");
const RINGS = "crate/cases/particle-rings.toml";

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
  for (let tolerance = Math.min(0.1, 200 * error); ; tolerance /= 1.3) {
    const options = [dimensions, points, "point", tolerance < 1e-4 ? "f64" : "f32", tolerance];
    const [ms, reached] = sum(...options, "velocity");
    if (reached <= error) return { ms, options };
  }
}

/**
 * The milliseconds that onbody takes for the velocity and its gradient by direct summation, on one thread.
 *
 * @param {string} program
 * @param {number} points
 */
function onbodyDirect(program, points) {
  const report = String(execFileSync(program, [`-n=${points}`], { env: { ...process.env, OMP_NUM_THREADS: "1" } }));
  return 1000 * Number(/\[onbody naive\]:\s*\[([\d.]+)/.exec(report)[1]);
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
    // onbody is on no registry, so it is timed only if this names its program `onvortgrad3d`.
    ...(process.env.ONBODY && { onbody: () => onbodyDirect(process.env.ONBODY, 3e4) }),
    ...Object.fromEntries([2, 3].flatMap((d) => [1e5, 1e6].map((n) => [[d, n], () => sum(...sized(d, n))[0]]))),
  });
  rows.push(["2-D, a million points at an error of 1e-4, s", ms.plane / 1000]);
  rows.push(["Direct 3-D velocity and gradient in f32, billion pairs a second", 900 / ms.direct]);
  if (ms.onbody) rows.push(["Speed-up of that over onbody's direct sum", ms.onbody / ms.direct]);
  for (const d of [2, 3]) {
    const [few, many] = [1e5, 1e6].map((n) => peakMemoryOf([SUMMATION, ...sized(d, n).map(String)]));
    rows.push([`${d}-D, a million Gaussian particles over 100,000: time`, ms[[d, 1e6]] / ms[[d, 1e5]]]);
    rows.push(["The same for memory", many / few]);
  }
  return rows;
}

/** @param {import("./timers.mjs").WasmTimer} wasm */
export async function particles(wasm) {
  const thin = ["vorticity.0.core.radius=0.1", "time.end=0.05", "output.every=1"];
  const ms = await best({
    grid: () => native("crate/benches/ring.toml", 1, ...thin).step,
    particles: () => native("crate/benches/ring.toml", 1, ...thin, "solver.method=particles").step,
    native: () => native(RINGS, 1, "time.end=3").step,
    page: async () => (await wasm(RINGS, "single", 1, 3)).step,
  });
  const rows = [
    ["A step of a ring of 164,000 mesh-free particles on one thread, s", ms.particles / 1000],
    ["Over a step of its grid", ms.particles / ms.grid],
    ["`particle-rings`: wasm over native", ms.page / ms.native],
  ];
  for (const nodes of [1250, 10000]) {
    const keys = [`solver.nodes=${nodes}`, "time.end=2e-7", "time.step=1e-7"];
    const step = (summation) => native("crate/cases/crow.toml", 1, ...keys, summation).step;
    const [direct, fast] = ["direct", "multipole"].map((summation) => step(`solver.summation=${summation}`));
    rows.push([`\`crow\`, ${nodes} nodes a filament: speed-up by multipoles`, direct / fast]);
  }
  return rows;
}
