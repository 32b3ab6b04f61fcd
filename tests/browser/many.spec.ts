import { fixedSteps, pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

const IDS = Array.from({ length: 20 }, (_, index) => `lab${index}`);

function embeds(style: string, attributes = ""): string {
  return IDS.map(
    (id) => `<wake-lab id="${id}" src="case.toml" controls="none" style="${style}" ${attributes}></wake-lab>`,
  ).join("");
}

test.beforeEach(({ page }) =>
  page.addInitScript(() => {
    const { getContext } = HTMLCanvasElement.prototype;
    const contexts = new Set<WebGL2RenderingContext>();
    Object.assign(HTMLCanvasElement.prototype, {
      getContext(kind: string, options: unknown) {
        const context = Reflect.apply(getContext, this, [kind, options]);
        if (kind === "webgl2") contexts.add(context);
        return context;
      },
    });
    Reflect.set(globalThis, "liveContexts", () => [...contexts].filter((context) => !context.isContextLost()).length);
  }),
);

test("twenty embeds load when seen, and give back what they hold when not", async ({ lab, page, files }) => {
  files.set("host/case.toml", pairCase({ spacing: 0.08 }));
  const fetched: string[] = [];
  page.on("request", (request) => fetched.push(request.url()));
  await lab.openHost(embeds("height: 300px; margin-bottom: 600px", "autoplay"));
  const steps = async (id: string) => (await lab.events()).filter((event) => event.id === id).map(({ step }) => step);
  await lab.reach(5);
  expect(new Set((await lab.events()).map(({ id }) => id))).toEqual(new Set(["lab0"]));

  for (const id of IDS.slice(1)) {
    await page.locator(`#${id}`).evaluate((element) => element.scrollIntoView());
    await expect.poll(() => steps(id), { intervals: [100] }).not.toEqual([]);
  }
  await lab.expectFlow(page.locator("#lab19"));
  await expect.poll(() => page.workers().length).toBe(1);
  expect(await page.evaluate("liveContexts()")).toBe(1);
  expect(fetched.filter((url) => url.endsWith(".bin"))).toHaveLength(1);
  // It keeps its last picture meanwhile.
  await lab.expectFlow(page.locator("#lab0"));

  const before = await steps("lab0");
  await page.evaluate(() => scrollTo(0, 0));
  await expect.poll(async () => (await steps("lab0")).length).toBeGreaterThan(before.length);
  expect((await steps("lab0"))[before.length]).toBeGreaterThan(before.at(-1) ?? Infinity);
});

test("a run that gave up its worker ends exactly as one that did not", async ({ lab, page }) => {
  const energy = () => lab.element.evaluate((element: HTMLElementTagNameMap["wake-lab"]) => element.history.energy);
  const begin = async () => {
    await lab.embed(pairCase({ ...fixedSteps(30), spacing: 0.08 }), `style="margin-bottom: 2000px"`);
    // The vortex goes to the middle of the view, and the camera finds the flow only when it is first drawn.
    await lab.expectFlow();
    await lab.picture.press("a");
    await lab.picture.press("Enter");
    await lab.picture.press("Escape");
    await lab.button("Step").click();
    await expect.poll(() => lab.step()).toBe(1);
  };
  await begin();
  await lab.runToEnd();
  const unbroken = await energy();

  await begin();
  await page.evaluate(() => scrollTo(0, 2000));
  await expect.poll(() => page.workers().length).toBe(0);
  // A script's play() is obeyed even out of view.
  await lab.call("play");
  await expect.poll(() => lab.events("finish")).toHaveLength(1);
  expect(await energy()).toEqual(unbroken);
});

test("twenty embeds in view at once all draw, on few contexts", async ({ lab, page, files }) => {
  files.set("host/case.toml", pairCase({ spacing: 0.08 }));
  await lab.openHost(`<div style="display: flex; flex-wrap: wrap">${embeds("width: 190px; height: 165px")}</div>`);
  for (const id of IDS) await lab.expectFlow(page.locator(`#${id}`));
  expect(await page.evaluate("liveContexts()")).toBeLessThan(8);
});

test("a context that the browser never restores is replaced", async ({ lab }) => {
  await lab.embed(pairCase());
  await lab.expectFlow();
  await lab.element
    .locator(".viewport canvas")
    .evaluate((canvas: HTMLCanvasElement) =>
      canvas.getContext("webgl2")?.getExtension("WEBGL_lose_context")?.loseContext(),
    );
  await expect(lab.picture).toContainText("suspended the graphics");
  await expect(lab.picture).not.toContainText("suspended the graphics");
  await lab.expectFlow();
});
