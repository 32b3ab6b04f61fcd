import { fixedSteps, measuredCase, pairCase, survey } from "./support/cases";
import { expect, test } from "./support/fixtures";

test("without autoplay it shows time 0, and obeys play, pause and reset", async ({ lab }) => {
  await lab.embed(pairCase());
  await lab.expectFlow();
  expect(await lab.events()).toMatchObject([{ time: 0, step: 0 }]);

  await lab.call("play");
  await lab.reach(5);
  await lab.call("pause");
  await lab.call("reset");
  await expect.poll(() => lab.step()).toBe(0);
  // Had it gone on playing, one step by hand would not end at step 1.
  await lab.expectFlow();
  await lab.button("Step").click();
  await expect.poll(() => lab.step()).toBe(1);
});

test("play() before the element is connected or ready is remembered", async ({ lab, page }) => {
  await lab.openHost("<body></body>");
  await page.evaluate(() => {
    const element = document.createElement("wake-lab");
    Reflect.get(element, "play").call(element);
    element.setAttribute("case", "vortex-pair");
    document.body.append(element);
  });
  await lab.reach(3);
  await expect(lab.button("Pause")).toBeVisible();
});

test("a run finishes once, at its end time, and play() starts it again", async ({ lab }) => {
  await lab.embed(pairCase(fixedSteps(8)), "autoplay");
  await expect.poll(() => lab.events("finish")).toMatchObject([{ time: 0.5, step: 8 }]);
  await expect(lab.element.getByText("finished at step 8")).toBeVisible();
  await lab.call("play");
  await expect.poll(() => lab.events("finish")).toHaveLength(2);
});

test("changed attributes open another case, and the last change wins", async ({ lab, files }) => {
  await lab.embed(pairCase({ title: "First" }), `case="merger"`);
  await expect(lab.title).toHaveText("First");
  files.set("host/second.toml", pairCase({ title: "Second" }));
  files.set("host/third.toml", pairCase({ title: "Third" }));
  await lab.element.evaluate((element) => {
    for (const src of ["second.toml", "third.toml"]) element.setAttribute("src", src);
  });
  await expect(lab.title).toHaveText("Third");
  await lab.element.evaluate((element) => element.removeAttribute("src"));
  await expect(lab.title).toHaveText(/merg/i);
});

test("the files that a case names are fetched from beside it", async ({ lab, files }) => {
  files.set("cases/wake.toml", measuredCase("data/survey.txt"));
  files.set("cases/data/survey.txt", survey());
  await lab.openHost(`<wake-lab src="../cases/wake.toml" autoplay></wake-lab>`);
  await lab.reach(3);
  await lab.expectFlow();
  await expect(lab.title).toHaveText("Measured flow");
});

test("several elements run apart from one another", async ({ lab, page, files }) => {
  files.set("host/case.toml", pairCase());
  const both = `<wake-lab id="a" src="case.toml" autoplay></wake-lab><wake-lab id="b" case="merger"></wake-lab>`;
  await lab.openHost(`<div style="display: flex">${both}</div>`);
  const latest = async (id: string) => (await lab.events()).findLast((event) => event.id === id)?.step ?? -1;
  for (const id of ["a", "b"]) await lab.expectFlow(page.locator(`#${id}`));
  await expect.poll(() => latest("a")).toBeGreaterThan(5);
  expect(await latest("b")).toBe(0);
});

test("a move keeps the run; removal releases the worker and the GL context", async ({ lab, page }) => {
  await lab.embed(pairCase(), "autoplay");
  await lab.reach(5);
  const element = await lab.element.evaluateHandle((node) => node);
  const canvas = await lab.element.locator(".viewport canvas").evaluateHandle((node: HTMLCanvasElement) => node);
  await lab.forgetEvents();
  await element.evaluate((node) => document.body.prepend(node));
  await lab.reach(10);
  expect((await lab.events())[0]?.step).toBeGreaterThan(5);
  expect(page.workers().length).toBeGreaterThan(0);

  await element.evaluate((node) => node.remove());
  await expect.poll(() => page.workers().length).toBe(0);
  expect(await canvas.evaluate((node) => node.getContext("webgl2")?.isContextLost())).toBe(true);

  await lab.forgetEvents();
  await element.evaluate((node) => document.body.append(node));
  await lab.reach(3);
  await lab.expectFlow();
});

test("the run goes on while the GL context is lost, and the picture comes back", async ({ lab }) => {
  await lab.embed(pairCase(), "autoplay");
  await lab.expectFlow();
  const control = await lab.element
    .locator(".viewport canvas")
    .evaluateHandle((canvas: HTMLCanvasElement) => canvas.getContext("webgl2")?.getExtension("WEBGL_lose_context"));
  await control.evaluate((extension) => extension?.loseContext());
  await expect(lab.picture).toContainText("suspended the graphics");
  await lab.expectToAdvance();
  await lab.call("pause");
  await control.evaluate((extension) => extension?.restoreContext());
  await lab.expectFlow();
  await expect(lab.picture).not.toContainText("suspended the graphics");
});

test("the solver does not wait for a page that draws nothing", async ({ lab, page }) => {
  await page.addInitScript(() => {
    globalThis.requestAnimationFrame = () => 1;
  });
  await lab.embed(pairCase(fixedSteps(40)), "autoplay");
  await expect.poll(() => lab.events("finish")).toHaveLength(1);
  expect((await lab.events()).map(({ step }) => step)).toEqual([0, 40]);
});
