import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build, createServer, preview } from "vite";
import { inWeb } from "../../web/tools/build/files.mjs";
import { expect, test } from "./support/fixtures";
import { runNative } from "./support/native";

const MAIN = `import { Simulation } from "wakelab";

const simulation = await Simulation.create({ case: "vortex-pair", set: { "time.end": 0.1, "output.probes": [[0, 0]] } });
simulation.run();
const height: number | undefined = simulation.diagnostics().centroid_y;
document.title = String(height?.toFixed(3));
document.querySelector("wake-lab")?.play();
// @ts-expect-error
export const wrong = () => simulation.run("soon");
`;

const SCRIPT = `import assert from "node:assert";
import { Simulation } from "wakelab";

const first = await Simulation.create("lamb-oseen");
first.run(0.5);
const second = await Simulation.create({ checkpoint: first.checkpoint() });
for (const simulation of [first, second]) simulation.run(1);
assert.deepEqual(second.history(), first.history());
assert.deepEqual(first.history().time, [0, 0.5, 1]);
await assert.rejects(Simulation.create({ case: "merger", set: { viscosty: 1 } }), /viscosty.*viscosity/);
await assert.rejects(Simulation.create({ case: "merger", set: { "parameters.cor": 1 } }), /did you mean .core./);
assert.match((await Simulation.create({ case: "merger", set: { "solver.nodes": 64 } })).notes.join(), /solver.nodes/);
first.free();
assert.throws(() => first.step(), /freed/);
console.log(String(second.diagnostics().peak_vorticity));
`;

let folder: string;
const run = (command: string, ...parts: string[]) => execFileSync(command, parts, { cwd: folder, encoding: "utf8" });

test.beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), "wakelab-user-"));
  const files = {
    "package.json": `{ "type": "module" }`,
    "index.html": `<link rel="icon" href="data:,"><script type="module" src="/main.ts"></script><wake-lab case="merger"></wake-lab>`,
    "main.ts": MAIN,
    "script.js": SCRIPT,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  run("npm", "install", "--offline", "--no-audit", "--no-fund", inWeb("dist/downloads/wakelab.tgz"));
});
test.afterAll(() => rmSync(folder, { recursive: true }));

test("the tarball has types, and runs in an empty Vite project, served or built", async ({ page, faults: _ }) => {
  run(inWeb("node_modules/.bin/tsc"), "--strict", "--noEmit", "--module", "preserve", "--target", "es2022", "main.ts");
  const project = { root: folder, configFile: false, logLevel: "warn" } as const;
  await build(project);
  for (const start of [async () => (await createServer(project)).listen(), () => preview(project)]) {
    const server = await start();
    await page.goto(server.resolvedUrls?.local[0] ?? "");
    // The pair sinks at 1 / 2π.
    await expect(page).toHaveTitle("-0.016");
    await expect(page.locator(".steps")).toHaveText(/step ([3-9]|\d\d+)$/);
    await page.goto("about:blank");
    await server.close();
  }
});

test("it runs in Node.js, and so does the script that the application offers", async ({ lab, page, site }) => {
  const native = runNative(join(folder, "out"), "lamb-oseen", ["time.end=1"]);
  expect(Number(run("node", "script.js"))).toBeCloseTo(native.peak_vorticity?.at(-1) ?? 0, 9);
  await page.goto(`${site}#case=rings-offset`);
  await lab.reach(0);
  writeFileSync(join(folder, "copied.js"), await lab.copy("script"));
  expect(run("node", "copied.js")).toContain("filament1_amplitude");
});
