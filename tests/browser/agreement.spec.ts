import { writeFileSync } from "node:fs";
import { pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";
import { runNative } from "./support/native";

// A step that is exact in binary, so that 50 of them land on the end. The third vortex breaks the symmetry.
const CASE = pairCase({
  top: "viscosity = 1e-3",
  spacing: 0.025,
  time: "end = 1.5625\nstep = 0.03125",
  tables: `[[vorticity]]
kind = "vortex"
position = [0.2, 0.6]
circulation = 0.4
core = { profile = "gaussian", radius = 0.15 }
[output]
every = 1.5625
probes = [[0.3, -0.1]]`,
});

const WORKER = `onmessage = async ({ data: { url, threads, toml } }) => {
  try {
    const wasm = await import(url);
    await wasm.default();
    await wasm.initThreadPool?.(threads);
    const simulation = new wasm.Simulation(new wasm.Case("case.toml", new TextEncoder().encode(toml)), 2 ** 30);
    while (!simulation.finished) simulation.step();
    const values = simulation.diagnostics();
    const row = Object.fromEntries(simulation.columns().map((name, index) => [name, values[index]]));
    const digest = await crypto.subtle.digest("SHA-256", simulation.field().values);
    postMessage({ threads: wasm.threads(), row, field: new Uint8Array(digest).join() });
  } catch (error) {
    postMessage({ error: String(error) });
  }
};`;

interface Outcome {
  row: Record<string, number>;
  field: string;
}

async function runWasm(lab: Lab, build: string, threads: number): Promise<Outcome> {
  lab.files.set("host/worker.js", WORKER);
  await lab.openHost("");
  const outcome = await lab.page.evaluate(
    (job) =>
      new Promise((done) => {
        const worker = new Worker("worker.js", { type: "module" });
        worker.onmessage = ({ data }) => done(data);
        worker.postMessage(job);
      }),
    { url: `${lab.site}build/${build}/wakelab.js`, threads, toml: CASE },
  );
  expect(outcome).toMatchObject({ threads, row: { step: 50 } });
  return outcome as Outcome;
}

test("after 50 steps the wasm modules agree exactly, on any threads, and with the native binary to 1e-9", async ({
  lab,
}, testInfo) => {
  writeFileSync(testInfo.outputPath("case.toml"), CASE);
  const history = runNative(testInfo.outputPath("out"), testInfo.outputPath("case.toml"));
  const native = Object.entries(history).map(([name, values]) => [name, values.at(-1) ?? Number.NaN] as const);
  const { row, field } = await runWasm(lab, "threads", 2);
  expect(Object.keys(row)).toEqual(native.map(([name]) => name));
  for (const [name, value] of native) {
    expect(Math.abs((row[name] ?? Number.NaN) - value), name).toBeLessThanOrEqual(1e-9 * Math.abs(value));
  }
  for (const [build, threads] of Object.entries({
    threads: 1,
    single: 1,
    "plane-threads": 2,
    "plane-single": 1,
    "space-threads": 2,
  })) {
    expect(await runWasm(lab, build, threads), build).toMatchObject({ row, field });
  }
});
