import { pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

const BROKEN_BUILDS = {
  "shared memory is refused": `export default () => { throw new RangeError("Out of memory"); };`,
  "the pool never answers": "export default () => {}; export const initThreadPool = () => new Promise(() => {});",
  "the pool blocks its worker": "export default () => {}; export function initThreadPool() { for (;;); }",
};

for (const [trouble, script] of Object.entries(BROKEN_BUILDS)) {
  test(`the element falls back to one thread when ${trouble}`, async ({ lab, files }) => {
    files.set("wasm/threads/wakelab.js", script);
    await lab.embed(pairCase(), "autoplay");
    await lab.expectToAdvance();
    await expect(lab.element.getByText("1 thread", { exact: true })).toBeVisible();
    await expect(lab.problem).toBeEmpty();
  });
}

test("the element says so when neither build starts", async ({ lab, files }) => {
  for (const build of ["threads", "single"]) files.set(`wasm/${build}/wakelab.js`, `throw new Error("No SIMD");`);
  await lab.openHost(`<wake-lab case="wing-rollup" autoplay></wake-lab>`);
  await expect(lab.problem).toContainText("The solver could not start: No SIMD");
  await expect(lab.button("Play")).toBeVisible();
});
