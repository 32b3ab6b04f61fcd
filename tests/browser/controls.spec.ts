import { pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";

const SLIDERS = `[[sliders]]
label = "Right circulation"
path = "vorticity.1.circulation"
min = -1.0
max = 1.0
step = 0.5
[[sliders]]
label = "Spacing"
path = "solver.spacing"
min = 0.00001
max = 0.1
log = true`;

const TRACERS = `[[tracers]]
kind = "line"
from = [-1.0, 0.5]
to = [1.0, 0.5]
count = 500`;

/** Where the grid lines are, which tells where the camera is. */
function framing(lab: Lab): Promise<string | null> {
  return lab.element.locator(".viewport .axes .grid").getAttribute("d");
}

test("the buttons and their keys step, play, pause and reset", async ({ lab }) => {
  await lab.embed(pairCase());
  for (const [step, play, pause, reset] of [
    ["Step", "Play", "Pause", "Reset"].map((name) => () => lab.button(name).click()),
    [".", " ", " ", "r"].map((key) => () => lab.picture.press(key)),
  ]) {
    await step?.();
    await expect.poll(() => lab.step()).toBe(1);
    await play?.();
    await lab.reach(5);
    await expect(lab.element.getByRole("progressbar")).not.toHaveJSProperty("value", 0);
    await pause?.();
    await reset?.();
    await expect.poll(() => lab.step()).toBe(0);
    await expect(lab.button("Play")).toBeVisible();
  }
});

test("clockwise vorticity is blue, anticlockwise orange, and a slider changes the flow", async ({ lab }) => {
  await lab.embed(pairCase({ tables: SLIDERS }));
  await lab.expectFlow();
  const { blue, orange } = await lab.pixels();
  expect(orange / blue).toBeGreaterThan(0.5);
  expect(orange / blue).toBeLessThan(2);

  const slider = lab.element.getByRole("slider", { name: "Right circulation" });
  await slider.fill("-1");
  await expect.poll(async () => (await lab.pixels()).orange).toBe(0);
  await expect(slider).toBeFocused();
  await lab.button("Restore defaults").click();
  await expect.poll(async () => (await lab.pixels()).orange).toBe(orange);
  await expect(slider).toHaveValue("1");
});

test("a slider value that cannot run is refused, and the slider goes back", async ({ lab }) => {
  await lab.embed(pairCase({ tables: SLIDERS }), "autoplay");
  const slider = lab.element.getByRole("slider", { name: "Spacing" });
  await slider.press("Home");
  await expect(lab.problem).toContainText("memory");
  await expect(slider).toHaveAttribute("aria-valuetext", "0.05");
  await lab.expectToAdvance();
});

test("keys, dragging, the wheel and a pinch move the camera, and Follow brings it back", async ({ lab, page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await lab.embed(pairCase());
  await lab.expectFlow();
  const home = await framing(lab);
  const touch = await page.context().newCDPSession(page);
  const fingers = (apart: number) => [-apart, apart].map((offset, id) => ({ x: 350 + offset, y: 300, id }));
  const moves = [
    () => lab.picture.press("ArrowLeft"),
    () => lab.picture.press("+"),
    () => lab.picture.dragTo(lab.picture, { sourcePosition: { x: 50, y: 50 }, targetPosition: { x: 90, y: 70 } }),
    () => lab.picture.hover().then(() => page.mouse.wheel(0, 200)),
    async () => {
      await touch.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(30) });
      await touch.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(70) });
      await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    },
  ];
  for (const move of moves) {
    await expect(lab.button("Follow")).toBeHidden();
    await move();
    await expect.poll(() => framing(lab)).not.toBe(home);
    await lab.button("Follow").click();
    await expect.poll(() => framing(lab)).toBe(home);
  }
});

test("the camera keeps a sinking pair in view", async ({ lab }) => {
  await lab.embed(pairCase({ time: "end = 14.0" }), "autoplay");
  await lab.element.getByLabel("Playback speed").selectOption("Max");
  await expect.poll(() => lab.events("finish")).toHaveLength(1);
  await lab.expectFlow();
  await expect(lab.element.locator(".viewport .axes")).toContainText("−2");
});

test("a paused picture follows the colour scheme, and its plots and layers can be chosen", async ({ lab, page }) => {
  await lab.embed(pairCase({ tables: TRACERS }));

  await test.step("plots give the latest value, and can be added and removed", async () => {
    await lab.element.getByLabel("Add a plot").selectOption("Impulse y");
    const plot = lab.element.getByRole("figure").filter({ hasText: "Impulse y" });
    // -∫xω of two unit vortices one apart.
    await expect(plot.locator(".readout")).toHaveText(/^−(1|0\.999\d*)$/);
    await lab.button("Remove the plot: Impulse y").click();
    await expect(plot).toHaveCount(0);
  });

  await test.step("each layer draws by itself, even while paused", async () => {
    await lab.expectFlow();
    const marks = { Vorticity: "blue", Particles: "orange", Tracers: "grey", Streamlines: "grey" } as const;
    for (const [layer, colour] of Object.entries(marks)) {
      await lab.showOnly();
      await expect.poll(() => lab.pixels()).toEqual({ blue: 0, orange: 0, grey: 0 });
      await lab.button(layer).click();
      await expect.poll(async () => (await lab.pixels())[colour], layer).toBeGreaterThan(0.001);
    }
  });

  await test.step("the picture follows the system's colour scheme", async () => {
    const brightness = () =>
      lab.element.locator(".viewport canvas").evaluate((canvas: HTMLCanvasElement) => {
        const context = new OffscreenCanvas(1, 1).getContext("2d");
        context?.drawImage(canvas, 0, 0, 1, 1, 0, 0, 1, 1);
        return context?.getImageData(0, 0, 1, 1).data[1];
      });
    await expect.poll(brightness).toBeGreaterThan(150);
    await page.emulateMedia({ colorScheme: "dark" });
    await expect.poll(brightness).toBeLessThan(100);
  });
});

test("a device with a GPU, which is drawn to directly, gets the same picture", async ({ lab }) => {
  const picture = async () => {
    await lab.embed(pairCase());
    await lab.expectFlow();
    return lab.pixels();
  };
  const expected = await picture();
  await lab.pretendGpu();
  expect(await picture()).toEqual(expected);
});
