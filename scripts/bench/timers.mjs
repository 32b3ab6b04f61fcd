// Times a case natively and in Chromium, and FFTW beside them. Every time is in milliseconds.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { launch } from "../../web/tools/browser.mjs";
import { serve } from "../../web/tools/server.mjs";

/** @param {string} path A path relative to the repository's root. */
export const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const BINARY = inRepository("target/release/wakelab");
const OUT = inRepository("target/bench/out");

/** @typedef {{ total: number, step: number }} Timing */
/**
 * `slowest` is the time of a step in the slowest second, and `frame` the time to take the last picture and to copy it.
 *
 * @typedef {Timing & { slowest: number, frame: number, warnings: string[] }} WasmTiming
 */
/** @typedef {(file: string, build: "single" | "threads", threads?: number, until?: number) => Promise<WasmTiming>} WasmTimer */

/**
 * Runs the timers in turn, several times over, and keeps the best of each: other work on a machine only ever slows one.
 *
 * @param {Record<string, () => number | Promise<number>>} timers
 * @returns {Promise<Record<string, number>>}
 */
export async function best(timers, rounds = 3) {
  const times = {};
  for (let round = 0; round < rounds; round++) {
    for (const [name, timer] of Object.entries(timers)) times[name] = Math.min(times[name] ?? Infinity, await timer());
  }
  return times;
}

/**
 * @param {string} file
 * @param {string[]} changes
 */
const runOf = (file, changes) => [
  "run",
  inRepository(file),
  "--out",
  OUT,
  "--overwrite",
  ...changes.flatMap((change) => ["--set", change]),
];

/**
 * @param {string} file
 * @param {number} threads
 * @param {string[]} changes
 * @returns {Timing}
 */
export function native(file, threads, ...changes) {
  const command = runOf(file, ["output.vtk=false", "output.png=false", ...changes]);
  execFileSync(BINARY, [...command, "--threads", String(threads)], { stdio: "pipe" });
  const { step_seconds, steps } = JSON.parse(readFileSync(`${OUT}/summary.json`, "utf8"));
  return { total: 1000 * step_seconds, step: (1000 * step_seconds) / steps };
}

/** The last row of the diagnostics of the latest run, by column. */
export function lastRow() {
  const [names, ...rows] = readFileSync(`${OUT}/diagnostics.csv`, "utf8").trim().split("\n");
  const values = rows.at(-1).split(",");
  return Object.fromEntries(names.split(",").map((name, n) => [name, Number(values[n])]));
}

/**
 * The time of a run on one thread, with its set-up and its output.
 *
 * @param {string} file
 */
export function wholeRun(file) {
  const start = performance.now();
  execFileSync(BINARY, [...runOf(file, []), "--threads", "1"], { stdio: "pipe" });
  return performance.now() - start;
}

const PEAK_MEMORY = `import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))`;

/**
 * The most bytes that a command holds in memory.
 *
 * @param {string[]} command
 */
export const peakMemoryOf = (command) => Number(execFileSync("python3", ["-c", PEAK_MEMORY, ...command]));

/**
 * The peak memory of a whole run, in bytes.
 *
 * @param {string} file
 * @param {string[]} changes
 */
export const peakMemory = (file, ...changes) => peakMemoryOf([BINARY, ...runOf(file, changes)]);

/**
 * The bytes that `wakelab check` expects.
 *
 * @param {string} file
 */
export function predictedMemory(file) {
  const [, size, unit] = /memory +([\d.]+) (\w)/.exec(String(execFileSync(BINARY, ["check", inRepository(file)])));
  return Number(size) * 1000 ** "BkMG".indexOf(unit);
}

/**
 * Runs a script of this folder on one thread, and returns the numbers that it prints.
 *
 * @param {string} script
 * @param {string} needs The packages that it imports, with spaces between them.
 * @param {(number | string)[]} options
 * @param {string} input
 */
export function python(script, needs, options, input = "") {
  const packages = needs.split(" ");
  const environment = inRepository(`target/bench/${packages[0]}`);
  const interpreter = `${environment}/bin/python`;
  if (!existsSync(`${environment}/bin/f2py`)) {
    console.error(`Installing ${needs} into ${environment}`);
    execFileSync("python3", ["-m", "venv", environment], { stdio: "inherit" });
    execFileSync(interpreter, ["-m", "pip", "install", "--quiet", "numpy", ...packages], { stdio: "inherit" });
  }
  return pythonIn(interpreter, script, options, input);
}

/**
 * The same with an interpreter that has those packages.
 *
 * @param {string} interpreter
 * @param {string} script
 * @param {(number | string)[]} options
 * @param {string} input
 */
export function pythonIn(interpreter, script, options, input = "") {
  const command = [inRepository(`scripts/bench/${script}`), ...options.map(String)];
  // fluidsim would otherwise make folders in the user's home.
  const folders = { FLUIDSIM_PATH: OUT, FLUIDDYN_PATH_SCRATCH: OUT };
  const env = { ...process.env, ...folders, OMP_NUM_THREADS: "1" };
  return String(execFileSync(interpreter, command, { env, input, stdio: "pipe" }))
    .trim()
    .split("\n")
    .at(-1)
    .split(" ")
    .map(Number);
}

/**
 * The time of FFTW's real forward and inverse transform, on one thread.
 *
 * @param {number[]} shape
 * @param {32 | 64} bits The precision.
 */
export const fftwPair = (shape, bits = 32) => python("fftw.py", "pyfftw", [bits, ...shape])[0];

const WORKER = `
onmessage = async ({ data: { text, build, threads, until } }) => {
  try {
    const engine = await import("./build/" + build + "/wakelab.js");
    await engine.default();
    await engine.initThreadPool?.(threads);
    const run = (limit) => {
      const simulation = new engine.Simulation(new engine.Case("bench.toml", new TextEncoder().encode(text)), 2 ** 31);
      const start = performance.now();
      let [since, steps, slowest] = [start, 0, 0];
      while (!simulation.finished && simulation.steps < limit && simulation.time < until) {
        simulation.step();
        const now = performance.now();
        if (now - since < 1000) continue;
        slowest = Math.max(slowest, (now - since) / (simulation.steps - steps));
        [since, steps] = [now, simulation.steps];
      }
      const total = performance.now() - start;
      structuredClone([simulation.field(2048), simulation.packedVolume(2 ** 21, 256), simulation.filaments()]);
      const step = total / simulation.steps;
      const timing = { total, step, slowest: slowest || step, frame: performance.now() - start - total };
      const warnings = simulation.warnings();
      simulation.free();
      return { ...timing, warnings };
    };
    // The browser optimises a function only once it has run.
    run(3);
    postMessage(run(Infinity));
  } catch (error) {
    postMessage({ error: String(error) });
  }
};`;

/** @param {(wasm: WasmTimer) => Promise<void>} work */
export async function inChromium(work) {
  const server = await serve({ extra: new Map(Object.entries({ "bench.html": "", "bench.js": WORKER })) });
  const browser = await launch();
  try {
    await work(async (file, build, threads = 1, until = Infinity) => {
      const page = await browser.newPage();
      await page.goto(`${server.url}bench.html`);
      const timing = await page.evaluate(
        (job) =>
          new Promise((resolve) => {
            const worker = new Worker("bench.js", { type: "module" });
            worker.onmessage = ({ data }) => resolve(data);
            worker.postMessage(job);
          }),
        { text: readFileSync(inRepository(file), "utf8"), build, threads, until },
      );
      await page.close();
      if (timing.error) throw new Error(timing.error);
      return timing;
    });
  } finally {
    await browser.close();
    await server.close();
  }
}
