/** Which wasm module a page loads, and what it downloads in all. */

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { interleave, separate } from "../../web/src/engine/operands";
import { crowCase, pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

const DIST = new URL("../../web/dist/", import.meta.url);

const host = (preset: string) =>
  `<link rel="icon" href="data:,"><script type="module" src="wakelab.js"></script><wake-lab case="${preset}"></wake-lab>`;

test("before its first frame, a 2-D embed downloads under 700 kB and a 3-D one under 1 MB", async ({
  lab,
  page,
  site,
  isolated,
}) => {
  const build = isolated ? "threads" : "single";
  lab.files.set("plane.html", host("step")).set("space.html", host("crow"));
  for (const [address, module, limit] of [
    ["embed.html#case=wing-rollup", `plane-${build}`, 700_000],
    ["plane.html", `plane-${build}`, 700_000],
    ["embed.html#case=sphere", `space-${build}`, 1_000_000],
    ["space.html", `space-${build}`, 1_000_000],
  ] as const) {
    lab.requested.length = 0;
    await page.goto(site + address);
    await lab.reach(0);
    expect(lab.modules()).toEqual([module]);
    const sizes = lab.requested.map(
      (name) => gzipSync(lab.files.get(name) ?? readFileSync(new URL(name, DIST))).length,
    );
    const total = sizes.reduce((sum, size) => sum + size);
    console.log(`${address}: ${total} bytes`);
    expect.soft(total, address).toBeLessThan(limit);
  }
});

test("packing loses no byte of a module, even where the bytes are not valid code", () => {
  const module = readFileSync(new URL("../build/plane-single/wakelab_bg.wasm", DIST));
  const scrambled = module.map((byte, at) => (at > 50_000 && at % 7 === 0 ? (at * at) % 251 : byte));
  for (const bytes of [module, scrambled.subarray(0, 400_000)]) {
    const restored = interleave(separate(bytes).buffer as ArrayBuffer);
    expect(Buffer.from(restored).equals(bytes)).toBe(true);
  }
});

test("the full module takes over once it has opened a case, and until then the run goes on", async ({
  lab,
  page,
  isolated,
  faults,
}) => {
  const build = isolated ? "threads" : "single";
  const open = (name: string, toml: string) => {
    lab.files.set(`host/${name}`, toml);
    return lab.element.evaluate((element, src) => element.setAttribute("src", src), name);
  };
  const expectRefusal = async (cause: RegExp) => {
    await expect(lab.problem).toContainText(cause);
    await expect(lab.title).toHaveText("Test flow");
    await lab.expectToAdvance();
  };
  await lab.embed(pairCase(), "autoplay");
  const [workers, threads] = [page.workers().length, (await lab.events())[0]?.threads];

  await open("misspelt.toml", pairCase({ top: "viscosty = 0.01" }));
  await expectRefusal(/viscosty/);
  expect(lab.modules()).toEqual([`plane-${build}`]);

  await page.route("**/*.bin", (route) => route.abort());
  await open("offline.toml", crowCase());
  await expectRefusal(/could not be fetched/);
  expect(new Set(faults.splice(0))).toEqual(new Set([expect.stringContaining("ERR_FAILED")]));
  await page.unrouteAll();

  await open("coincident.toml", crowCase(0.5));
  await expectRefusal(/coincide/);

  await open("crow.toml", crowCase());
  await expect(lab.title).toHaveText("Test filaments");
  await lab.forgetEvents();
  await lab.reach(3);
  await expect(lab.problem).toBeEmpty();
  expect((await lab.events())[0]?.threads).toBe(threads);
  await expect.poll(() => page.workers().length).toBe(workers);
});
