import { readFileSync } from "node:fs";
import { pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

const BROKEN_BUILDS = {
  "shared memory is refused": `WebAssembly.Memory = function () { throw new RangeError("Out of memory"); };`,
  "the pool never answers": "Worker.prototype.postMessage = () => {};",
  "the pool blocks its worker": "Worker.prototype.postMessage = () => { for (;;); };",
};
const WORKER = readFileSync(new URL("../../web/dist/assets/worker-plane-threads.js", import.meta.url), "utf8");

for (const [trouble, script] of Object.entries(BROKEN_BUILDS)) {
  test(`the element falls back to one thread when ${trouble}`, async ({ lab, files }) => {
    files.set("assets/worker-plane-threads.js", script + WORKER);
    await lab.embed(pairCase(), "autoplay");
    await lab.expectToAdvance();
    await expect(lab.element.getByText("1 thread", { exact: true })).toBeVisible();
    await expect(lab.problem).toBeEmpty();
  });
}

test("the element says so when neither build starts", async ({ lab, files }) => {
  for (const build of ["threads", "single"]) files.set(`wasm/plane-${build}.bin`, "A course system's login page");
  await lab.openHost(`<wake-lab case="wing-rollup" autoplay></wake-lab>`);
  await expect(lab.problem).toContainText("The solver could not start: its module is damaged");
  await expect(lab.button("Play")).toBeVisible();
});

for (const [mebibytes, limit] of [
  [1024, "400 MB"],
  [256, "100 MB"],
] as const) {
  test(`threads run in a shared memory of ${mebibytes} MiB, of which a case gets 3/8`, async ({ lab, page, files }) => {
    const asOnIos = `WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
      construct(Memory, [pages]) {
        if (pages.shared && pages.maximum > ${16 * mebibytes}) throw new RangeError("Out of memory");
        return new Memory(pages);
      },
    });`;
    files.set("assets/worker-plane-threads.js", asOnIos + WORKER);
    await page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 2 }));
    await lab.embed(pairCase(), "autoplay");
    await lab.expectToAdvance();
    await expect(lab.element.getByText("2 threads", { exact: true })).toBeVisible();
    await lab.element.evaluate((element) => element.setAttribute("set", "solver.spacing=0.0005"));
    await expect(lab.problem).toContainText(`too large for the page, which has ${limit}`);
  });
}
