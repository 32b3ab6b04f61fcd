// The time to an error of 1% in the velocity, beside the pseudo-spectral solver fluidsim. Each takes its default step.
import { best, lastRow, native, python } from "./timers.mjs";

const GOAL = 0.01;
const POINTS = 400;

/** @typedef {{ total: number, steps: number, velocity: number[] }} Result */

/**
 * Points that fill a box evenly, by Roberts' additive sequence.
 *
 * @param {number[]} centre
 * @param {number[]} size
 */
const pointsIn = (centre, size) =>
  Array.from({ length: POINTS }, (_, n) =>
    [0.8191725134, 0.6710436067, 0.5497004779].map((step, a) => centre[a] + size[a] * (((n * step) % 1) - 0.5)),
  );

/**
 * @param {string} flow
 * @param {number[][]} points
 * @param {string[]} changes
 * @returns {Result}
 */
function ours(flow, points, ...changes) {
  const probes = `output.probes=${JSON.stringify(points)}`;
  const { total } = native(`crate/benches/accuracy-${flow}.toml`, 1, probes, ...changes);
  const row = lastRow();
  return { total, steps: row.step, velocity: points.flatMap((_, n) => [..."uvw"].map((c) => row[`probe${n}_${c}`])) };
}

/**
 * @param {string} flow
 * @param {number[][]} points
 * @param {number} nodes
 * @param {number} box
 * @returns {Result}
 */
function theirs(flow, points, nodes, box) {
  const needs = "fluidsim fluidfft pyfftw";
  const [total, steps, ...velocity] = python("spectral.py", needs, [flow, nodes, box], points.flat().join(" "));
  return { total, steps, velocity };
}

/**
 * The first of some runs, which grow in cost, whose rms error is within the goal.
 *
 * @param {[string, () => Result][]} runs Each with a description of its grid.
 * @param {Result} exact
 */
async function firstAccurate(runs, exact) {
  for (const [grid, run] of runs) {
    const result = run();
    const error = Math.hypot(...result.velocity.map((u, n) => u - exact.velocity[n])) / Math.hypot(...exact.velocity);
    if (error > GOAL) continue;
    const { again } = await best({ again: () => run().total }, result.total < 3000 ? 2 : 0);
    const label = `${grid}, ${result.steps} steps, error ${(100 * error).toFixed(2)}%`;
    return { label, total: Math.min(result.total, again ?? Infinity) };
  }
  throw new Error(`No grid reached an error of ${GOAL}.`);
}

/**
 * @param {string} name
 * @param {Result} exact
 * @param {[string, () => Result][][]} solvers The runs of wakelab, and those of fluidsim.
 */
async function compare(name, exact, ...solvers) {
  const [wakelab, fluidsim] = [await firstAccurate(solvers[0], exact), await firstAccurate(solvers[1], exact)];
  return [
    [`${name}: wakelab (${wakelab.label}), s`, wakelab.total / 1000],
    [`fluidsim (${fluidsim.label}), s`, fluidsim.total / 1000],
    ["Speed-up of wakelab", fluidsim.total / wakelab.total],
  ];
}

/**
 * @param {string} name
 * @param {string} flow
 * @param {number} box The length of a period.
 * @param {number[][]} points
 */
function inPeriodicBox(name, flow, box, points) {
  const domain = [..."xyz"].map((axis) => `domain.${axis}={min=${-box / 2}, max=${box / 2}, periodic=true}`);
  // fluidsim needs an even number of nodes.
  const sizes = [36, 40, 42, 48, 50, 54, 56, 60, 64, 72];
  return compare(
    name,
    theirs(flow, points, 96, box),
    sizes.map((nodes) => [`${nodes}³`, () => ours(flow, points, ...domain, `solver.spacing=${box / nodes}`)]),
    sizes.map((nodes) => [`${nodes}³`, () => theirs(flow, points, nodes, box)]),
  );
}

export async function accuracy() {
  const [nearRing, turn] = [pointsIn([0.5, 0, 0], [1.5, 3, 3]), 2 * Math.PI];
  const open = await compare(
    "A ring in open space",
    ours("ring", nearRing, "solver.spacing=0.04"),
    [0.1, 0.09, 0.08, 0.07].map((h) => [`spacing ${h}`, () => ours("ring", nearRing, `solver.spacing=${h}`)]),
    [
      [96, 9],
      [128, 11],
      [144, 12],
      [160, 13],
    ].map(([nodes, box]) => [`${nodes}³ in a box of ${box} radii`, () => theirs("ring", nearRing, nodes, box)]),
  );
  return [
    ...(await inPeriodicBox("A ring in a periodic box of 4 radii", "ring", 4, nearRing)),
    ...(await inPeriodicBox("The Taylor-Green vortex", "eddies", turn, pointsIn([0, 0, 0], [turn, turn, turn]))),
    ...open,
  ];
}
