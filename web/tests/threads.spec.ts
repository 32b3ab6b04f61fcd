import { readFileSync } from "node:fs";
import { pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

const BROKEN_BUILDS = {
  "shared memory is refused": `WebAssembly.Memory = function () { throw new RangeError("Out of memory"); };`,
  "the pool never answers": "Worker.prototype.postMessage = () => {};",
  "the pool blocks its worker": "Worker.prototype.postMessage = () => { for (;;); };",
};
const WORKER = readFileSync(new URL("../dist/assets/worker-threads.js", import.meta.url), "utf8");

for (const [trouble, script] of Object.entries(BROKEN_BUILDS)) {
  test(`the element falls back to one thread when ${trouble}`, async ({ lab, files }) => {
    files.set("assets/worker-threads.js", script + WORKER);
    await lab.embed(pairCase(), "autoplay");
    await lab.expectToAdvance();
    await expect(lab.element.getByText("1 thread", { exact: true })).toBeVisible();
    await expect(lab.problem).toBeEmpty();
  });
}

test("the element says so when neither build starts", async ({ lab, files }) => {
  for (const build of ["threads", "single"]) files.set(`wasm/${build}.bin`, "A course system's login page");
  await lab.openHost(`<wake-lab case="wing-rollup" autoplay></wake-lab>`);
  await expect(lab.problem).toContainText("The solver could not start: its module is damaged");
  await expect(lab.button("Play")).toBeVisible();
});
