/** What docs/embedding.md promises to a page's own scripts. */

import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { encodeState } from "../../web/src/link/codec";
import { fixedSteps, pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";

const MANUAL = readFileSync(new URL("../../docs/embedding.md", import.meta.url), "utf8");

/** Returns once the element has noticed that it is out of view. */
function scrollAway(page: Page): Promise<unknown> {
  return page.locator("wake-lab").evaluate((element) => {
    element.style.marginTop = "5000px";
    return new Promise((resolve) => new IntersectionObserver(() => setTimeout(resolve)).observe(element));
  });
}

function history(lab: Lab): Promise<Record<string, number[]>> {
  return lab.element.evaluate((element: HTMLElementTagNameMap["wake-lab"]) => element.history);
}

test("both of the manual's ways to call play() from a classic script work", async ({ lab, page, site, files }) => {
  const examples = MANUAL.split("```").filter((block) => block.startsWith("html") && block.includes(".play()"));
  expect(examples).toHaveLength(2);
  for (const example of examples) {
    const body = example.slice("html".length).replaceAll("https://example.edu/wakelab/", site);
    files.set("host/page.html", `<!doctype html><link rel="icon" href="data:,">${body}`);
    await page.goto(`${site}host/page.html`);
    await lab.reach(3);
  }
});

test("play() goes on out of view, and reset() acts there, even once the worker is gone", async ({ lab, page }) => {
  await lab.embed(pairCase());
  await lab.call("play");
  await lab.reach(1);
  await scrollAway(page);
  await lab.expectToAdvance();

  await lab.forgetEvents();
  await lab.call("reset");
  await expect.poll(async () => (await lab.events()).some(({ step }) => step === 0)).toBe(true);
  await lab.expectToAdvance();

  await lab.call("pause");
  await expect.poll(() => page.workers().length).toBe(0);
  await lab.call("reset");
  await expect.poll(() => lab.step()).toBe(0);
  expect((await history(lab)).time).toEqual([0]);
});

test("removing layers, plots or speed brings back the case's own", async ({ lab }) => {
  const own = `[view]\nlayers = ["streamlines"]\nplots = ["energy"]`;
  const chosen = { layers: "zebra", plots: "enstrophy", speed: "max" };
  const expectView = async (layer: string, plot: RegExp, speed: string) => {
    await expect(lab.element.getByRole("group", { name: "Layers" }).getByRole("button", { pressed: true })).toHaveText([
      layer,
    ]);
    await expect(lab.element.getByRole("figure").first()).toHaveText(plot);
    await expect(lab.element.getByLabel("Playback speed").locator("option:checked")).toHaveText(speed);
  };
  const remove = () =>
    lab.element.evaluate((element, names) => {
      for (const name of names) element.removeAttribute(name);
    }, Object.keys(chosen));

  await lab.embed(pairCase({ tables: own }), `layers="zebra" plots="enstrophy" speed="max"`);
  await expectView("Zebra", /^Enstrophy/, "Max");
  await remove();
  await expectView("Streamlines", /^Energy/, "1×");

  await lab.element.evaluate((element, attributes) => {
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  }, chosen);
  await lab.call("reset");
  await expectView("Zebra", /^Enstrophy/, "Max");
  await remove();
  await expectView("Streamlines", /^Energy/, "1×");
});

test("play() at the end keeps all added vortices, and reset() only the case's own", async ({ lab, page }) => {
  const tables = `[output]\nevery = 0.25\n[[additions]]\ntime = 0.25\nvortices = [[0.0, 1.0, 2.0, 0.2]]`;
  const finish = async () => {
    await lab.forgetEvents();
    await lab.call("play");
    await expect.poll(() => lab.events("finish")).toHaveLength(1);
    return history(lab);
  };
  await lab.embed(pairCase({ ...fixedSteps(8), tables }), `speed="max"`);
  await lab.button("Add anticlockwise vortices").click();
  await lab.picture.click({ position: { x: 300, y: 100 } });
  await expect.poll(async () => (await history(lab)).time).toEqual([0, 0]);
  await page.keyboard.press("Escape");

  const first = await finish();
  expect(first.time).toEqual([0, 0, 0.25, 0.25, 0.5]);
  expect((await finish()).circulation).toEqual(first.circulation);
  await lab.call("reset");
  await expect.poll(() => lab.step()).toBe(0);
  const { time, circulation } = await finish();
  expect(time).toEqual([0, 0.25, 0.25, 0.5]);
  expect(circulation?.at(-1)).toBeCloseTo(2, 3);
});

test("a state with a time runs to it first, and history then ends with the present", async ({ lab }) => {
  const text = pairCase({ ...fixedSteps(16), tables: "[output]\nevery = 0.25" });
  await lab.openHost(`<wake-lab state="${await encodeState({ name: "late", case: text, time: 0.625 })}"></wake-lab>`);
  await expect.poll(async () => (await history(lab)).time).toEqual([0, 0.25, 0.5, 0.625]);
  await expect(lab.button("Play")).toBeVisible();
});
