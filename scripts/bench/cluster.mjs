// Compares MPI ranks with one process, runs 100 million particles, and extrapolates the measured rate to a cluster.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { BINARY, best, inRepository } from "./timers.mjs";

const GRID = inRepository("crate/benches/volume.toml");
const PAPER = inRepository("crate/benches/paper.toml");
const TRAIL = inRepository("crate/benches/trail.toml");
const OUT = inRepository("target/bench/ranks");

/** The assumed network: the bytes per second that each rank can send while all do, and a message's latency in seconds. */
const BANDWIDTH = 0.2e9;
const LATENCY = 5e-6;

/**
 * Takes five steps, of which one has a projection, on one thread a rank.
 *
 * @param {number} ranks
 * @param {number} side The nodes in a period of the flow.
 * @param {string[]} changes
 * @returns {{ step: number, memory: number }} The seconds of a step, and the peak bytes of a rank.
 */
const run = (ranks, side, ...changes) =>
  runCase(GRID, ranks, `solver.spacing=2*pi/${side}`, "time.step=0.01", "time.end=0.05", ...changes);

/**
 * @param {string} file
 * @param {number} ranks
 * @param {string[]} changes
 */
function runCase(file, ranks, ...changes) {
  const keys = changes.flatMap((key) => ["--set", key]);
  const command = [BINARY, "run", file, "--out", OUT, "--overwrite", "--threads", "1", ...keys];
  const env = { ...process.env, OMPI_ALLOW_RUN_AS_ROOT: "1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1" };
  execFileSync("mpirun", ["--oversubscribe", "-n", String(ranks), ...command], { stdio: "pipe", env });
  const { step_seconds, steps, peak_memory } = JSON.parse(readFileSync(`${OUT}/summary.json`, "utf8"));
  rmSync(OUT, { recursive: true });
  return { step: step_seconds / steps, memory: peak_memory };
}

/**
 * Predicts the seconds of a step, from a block's nodes and ghost nodes and from the messages that `check` counts.
 *
 * @param {number} ranks
 * @param {number} perNode The measured seconds per node.
 */
function model(ranks, perNode) {
  const plan = String(execFileSync(BINARY, ["check", PAPER, "--ranks", String(ranks)]));
  const [, x, y, z] = /at most (\d+) x (\d+) x (\d+)/.exec(plan).map(Number);
  const [, size, unit, messages] = /traffic +([\d.]+) (\w)B in (\d+)/.exec(plan);
  const bytes = Number(size) * 1000 ** " kMG".indexOf(unit);
  return x * (y + 3) * (z + 3) * perNode + bytes / BANDWIDTH + Number(messages) * LATENCY;
}

export async function cluster() {
  const seconds = await best({ one: () => run(1, 256).step, two: () => run(2, 256).step }, 2);
  const [serial, four, large] = [run(1, 256), run(4, 256), run(2, 480)];
  // Blocks this thin move each particle whole, as those on a cluster do.
  const perNode = run(2, 60, "domain.x.max=16*pi", "domain.y.max=16*pi").step / (480 * 480 * (30 + 3));
  const sparse = await best({ one: () => runCase(TRAIL, 1).step, two: () => runCase(TRAIL, 2).step }, 2);
  return [
    ["A step of 256³ on one rank, s", seconds.one],
    ["Efficiency of two ranks", seconds.one / (2 * seconds.two)],
    ["Peak memory of one of four ranks, over that of one alone", four.memory / serial.memory],
    ["A step of 480³ on two ranks, s", large.step],
    ["Millions of particles a second on each", 480 ** 3 / (2e6 * large.step)],
    ["Peak memory of each, GB", large.memory / 1e9],
    ["Efficiency of two ranks on a sparse grid", sparse.one / (2 * sparse.two)],
    ...[64, 256, 1024, 4096, 16384].map((n) => [`Model of 2048 × 1024 × 768 on ${n} ranks, s`, model(n, perNode)]),
  ];
}
