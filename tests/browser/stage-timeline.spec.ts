import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";

/** A pair that decays on a coarse grid for 8 steps, and then bends as filaments. */
const STAGED = `format = 2
viscosity = 0.01
vorticity = [
  { kind = "vortex", position = [-0.5, 0], circulation = -1, core.radius = 0.12 },
  { kind = "vortex", position = [0.5, 0], circulation = 1, core.radius = 0.12 },
]
tracers = [{ kind = "disc", center = [0, 0], radius = 0.4, count = 300 }]
hazard = { follower_span = 0.5, follower_speed = 10, radii = [0.1, 0.25] }
solver = { spacing = 0.05, cutoff = 1e-3 }
time = { end = 0.6, step = 0.025 }
output = { every = 0.1 }
view = { layers = ["vorticity"], plots = ["rolling_moment", "right_circulation"] }

[[stages]]
start = 0.2
solver = { nodes = 16 }
time = { step = 0.05 }
disturbance = { kind = "mode", amplitude = 0.05 }`;

// The camera then jumps, and so a picture depends on nothing but the state.
test.use({ contextOptions: { reducedMotion: "reduce" } });
test.beforeEach(({ lab }) => lab.embed(STAGED));

function timeline(lab: Lab) {
  return lab.element.getByRole("slider", { name: "Timeline" });
}

/** Goes back to a step of the plane stage. */
async function replayStep(lab: Lab, step: number): Promise<void> {
  await timeline(lab).press("Home");
  await expect(lab.element.getByText("replay of step 0")).toBeVisible();
  for (let count = 0; count < step; count++) await timeline(lab).press("ArrowRight");
  await expect(lab.element.getByText(`replay of step ${step}`, { exact: true })).toBeVisible();
}

/** Waits for the picture to stop changing, and gives its fingerprint. */
async function settled(lab: Lab): Promise<string> {
  const prints: string[] = [];
  await expect.poll(async () => prints.unshift(await lab.fingerprint()) > 3 && prints[0] === prints[3]).toBe(true);
  return prints[0] as string;
}

test("each stage keeps its layers and its camera when the timeline crosses its end", async ({ lab }) => {
  const layers = lab.element.getByRole("group", { name: "Layers" }).getByRole("button", { pressed: true });
  await lab.showOnly("Vorticity", "Tracers");
  for (const key of ["+", "+", "ArrowLeft"]) await lab.picture.press(key);
  await expect(lab.button("Follow")).toBeVisible();
  const axes = lab.element.locator(".viewport > .axes");
  await settled(lab);
  const ticks = await axes.innerHTML();

  await lab.runToEnd();
  await lab.showOnly("Centrelines");
  for (const key of ["z", "+"]) await lab.picture.press(key);
  await expect(lab.button("Fit")).toBeVisible();
  const filaments = await settled(lab);

  for (const _ of ["once", "again"]) {
    await replayStep(lab, 2);
    await expect(layers).toHaveText(["Vorticity", "Tracers"]);
    await expect.poll(() => axes.innerHTML()).toBe(ticks);
    await timeline(lab).press("End");
    await expect(layers).toHaveText(["Centrelines"]);
    await expect(lab.button("View along z")).toHaveAttribute("aria-pressed", "true");
    await expect.poll(() => lab.fingerprint()).toBe(filaments);
  }
});

test("a replay of the plane stage has the layers that were off while it ran", async ({ lab }) => {
  await lab.runToEnd();
  await replayStep(lab, 3);
  const ink = async () => Object.values(await lab.pixels()).reduce((sum, share) => sum + share);
  for (const layer of ["Particles", "Tracers", "Streamlines", "Zebra"]) {
    await lab.showOnly();
    await expect.poll(ink).toBe(0);
    await lab.button(layer).click();
    await expect.poll(ink, layer).toBeGreaterThan(0.001);
  }
  await expect(lab.element.getByText("replay of step 3")).toBeVisible();
});

test("a vortex that is added in a replay goes in at the time on view", async ({ lab }) => {
  await lab.runToEnd();
  await replayStep(lab, 3);
  await lab.button("Add anticlockwise vortices").click();
  await lab.picture.click({ position: { x: 500, y: 60 } });
  await expect(lab.picture).toContainText("1 vortex added");
  await expect(lab.element.getByText("step 3", { exact: true })).toBeVisible();
  const history: Record<string, number[]> = await lab.element.evaluate((element) => Reflect.get(element, "history"));
  const jump = history.energy?.findIndex((energy, row, all) => energy > (all[row - 1] ?? Infinity)) ?? -1;
  expect(history.time?.[jump]).toBeCloseTo(3 * 0.025, 9);
  expect(history.time?.at(-1)).toBeCloseTo(3 * 0.025, 9);
});

test("the hazard's caption always quotes its plot, and its colours do not depend on the timeline", async ({ lab }) => {
  const readings = await lab.plot("Rolling-moment coefficient").evaluateHandle((plot) => {
    const root = plot.getRootNode() as ShadowRoot;
    const pairs: string[][] = [];
    const read = () => {
      const caption = /up to (\S+)/.exec(root.querySelector(".hazard p")?.textContent ?? "")?.[1];
      pairs.push([caption ?? "none", plot.querySelector(".readout")?.textContent ?? ""]);
    };
    new MutationObserver(read).observe(root, { subtree: true, childList: true });
    return pairs;
  });
  await lab.runToEnd();
  const bar = lab.element.locator(".hazard .colour-bar");
  const map = () => lab.element.locator(".hazard canvas").evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  const [scale, last] = [await bar.innerText(), await map()];
  const history: Record<string, number[]> = await lab.element.evaluate((element) => Reflect.get(element, "history"));
  // The scale ends at the largest value, rounded up to two digits.
  const excess =
    Number(await bar.locator(".bar span").last().innerText()) / Math.max(...(history.rolling_moment ?? []));
  expect(excess).toBeGreaterThanOrEqual(1);
  expect(excess).toBeLessThan(1.1);

  await replayStep(lab, 3);
  expect(await bar.innerText()).toBe(scale);
  expect(await map()).not.toBe(last);
  await lab.call("play");
  await expect(lab.element.getByText(/finished at step/)).toBeVisible();
  expect(await map()).toBe(last);

  const pairs = await readings.jsonValue();
  expect(pairs.filter(([caption, plotted]) => caption !== plotted)).toEqual([]);
  expect(new Set(pairs.flat()).size).toBeGreaterThan(3);
});
