import { ringCase, wakeCase } from "./support/cases";
import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";

test.use({ viewport: { width: 860, height: 600 }, contextOptions: { reducedMotion: "reduce" } });

/** The smallest share of the picture that counts as something drawn. */
const SOME = 0.002;

function share(lab: Lab, colour: "blue" | "orange") {
  return expect.poll(async () => (await lab.pixels())[colour], colour);
}

test("an orange surface lies inside a blue one, and each follows its level", async ({ lab }) => {
  await lab.embed(ringCase({ tables: "[view]\nlevels = [0.3, 1.0]" }));
  const key = lab.element.getByRole("list", { name: "Surfaces" }).getByRole("listitem");
  await expect(key).toHaveText(["|ω| = 0.3", "|ω| = 1"]);
  await share(lab, "orange").toBeGreaterThan(SOME);
  await share(lab, "blue").toBeGreaterThan(SOME);

  await lab.element.getByRole("slider", { name: "Inner level" }).press("End");
  await expect(key).toHaveText(["|ω| = 0.3", "|ω| = 10"]);
  await share(lab, "orange").toBe(0);
  await share(lab, "blue").toBeGreaterThan(SOME);
  await lab.element.getByRole("slider", { name: "Outer level" }).press("End");
  await share(lab, "blue").toBe(0);
  await expect(lab.picture).toContainText("below both levels");

  // One level pushes the other ahead of it.
  await lab.element.getByRole("slider", { name: "Inner level" }).press("Home");
  await expect(key).toHaveText(["|ω| = 0.0909", "|ω| = 0.1"]);
});

test("seen along its axis, a ring's surface covers the area that its core gives", async ({ lab }) => {
  await lab.embed(ringCase({ spacing: 0.1, tables: "[view]\nlevels = [0.9, 1.0]" }));
  await lab.button("View along x").click();
  const tick = (label: string) =>
    lab.element.locator(`.compass text[text-anchor="middle"]`).getByText(label, { exact: true });
  const [zero, one] = await Promise.all(["0", "1"].map((label) => tick(label).getAttribute("x")));
  const { width = 0, height = 0 } = (await lab.picture.boundingBox()) ?? {};
  // A Gaussian core of radius a has |ω| = 1 at r² = a² ln(Γ / πa²).
  const area = 4 * Math.PI * 1.2 * 0.4 * Math.sqrt(Math.log(1 / (Math.PI * 0.4 ** 2)));
  const expected = (area * (Number(one) - Number(zero)) ** 2) / (width * height);
  await expect.poll(async () => (await lab.pixels()).orange / expected).toBeCloseTo(1, 1);
});

test("each layer draws by itself, even while paused", async ({ lab }) => {
  await lab.embed(ringCase());
  await expect(lab.button("Copies")).toBeDisabled();
  for (const layer of ["Volume", "Slice", "Particles", "Surfaces"]) {
    await lab.showOnly();
    await share(lab, "orange").toBe(0);
    await lab.button(layer).click();
    await share(lab, "orange").toBeGreaterThan(SOME);
  }
  await lab.showOnly("Surfaces", "Volume", "Slice", "Particles");
  await expect(lab.picture.getByRole("img")).toHaveCount(2);
  await lab.expectFlow();
});

test("a slice shows the sign of the vorticity through it, wherever it is put", async ({ lab }) => {
  await lab.embed(ringCase());
  await lab.showOnly("Slice");
  await lab.element.getByLabel("Slice across").selectOption("y");
  await lab.button("View along y").click();
  await expect(lab.picture).toContainText("ωy at y = 0.0");
  await expect(async () => {
    const { blue, orange } = await lab.pixels();
    expect(blue).toBeGreaterThan(10 * SOME);
    expect(orange / blue).toBeCloseTo(1, 0);
  }).toPass();

  await lab.element.getByRole("slider", { name: "Slice position" }).press("End");
  await expect(lab.picture).toContainText(/ωy at y = [12]\.\d/);
  await share(lab, "blue").toBe(0);
});

test("a periodic wake is positive through a slice, has copies, and plots its modes", async ({ lab }) => {
  await lab.embed(wakeCase());
  await lab.button("View along y").click();
  await expect(lab.element.locator(".compass .axes")).toBeVisible();
  const fitted = await lab.pixels();
  // Zoomed out by hand, to 0.26 of the area, the camera stays as it is.
  for (let count = 0; count < 3; count++) await lab.picture.press("-");
  await share(lab, "orange").toBeLessThan(0.3 * fitted.orange);
  const { orange } = await lab.pixels();
  await lab.button("Copies").click();
  // Two periods, whose ends fade.
  await share(lab, "orange").toBeGreaterThan(1.7 * orange);
  await share(lab, "orange").toBeLessThan(2.1 * orange);

  await lab.showOnly("Slice");
  await lab.button("View along x").click();
  await expect(lab.picture).toContainText("ωx at x = 1.6");
  await share(lab, "blue").toBe(0);
  await share(lab, "orange").toBeGreaterThan(10 * SOME);

  await lab.element.getByLabel("Add a plot").selectOption("Energy in mode 1");
  const readout = lab.element.getByRole("figure").filter({ hasText: "Energy in mode 1" }).locator(".readout");
  await expect(readout).toHaveText(/^0\.0\d+$/);
});

test("the timeline shows a ring where it was, and says what it did not record", async ({ lab }) => {
  await lab.embed(ringCase());
  await lab.button("View along y").click();
  const rules = lab.element.locator(".compass .grid");
  await lab.expectFlow();
  await expect(rules).toBeAttached();
  await lab.runToEnd();
  await expect(lab.element.getByRole("figure").filter({ hasText: "Drift" })).toContainText(/energy.*helicity.*impulse/);
  // The inner level is half the initial peak, and viscosity lowers the peak.
  await lab.element.getByRole("slider", { name: "Inner level" }).fill("61");
  await share(lab, "orange").toBe(0);
  const end = await rules.getAttribute("d");

  await lab.element.getByRole("slider", { name: "Timeline" }).press("Home");
  await expect(lab.element.getByText("replay of step 0")).toBeVisible();
  await share(lab, "orange").toBeGreaterThan(SOME);
  await expect(rules).not.toHaveAttribute("d", end ?? "");
  await lab.button("Particles").click();
  await expect(lab.picture).toContainText("These particles were not recorded");
  await lab.button("Play").click();
  await expect(lab.element.getByText("finished at step 8")).toBeVisible();
  await expect(lab.picture).not.toContainText("not recorded");
});

test("a device with a GPU draws it too, and the picture survives a lost context", async ({ lab }) => {
  await lab.pretendGpu();
  await lab.embed(ringCase());
  await share(lab, "orange").toBeGreaterThan(SOME);
  const control = await lab.element
    .locator(".viewport canvas")
    .evaluateHandle((canvas: HTMLCanvasElement) => canvas.getContext("webgl2")?.getExtension("WEBGL_lose_context"));
  await control.evaluate((extension) => extension?.loseContext());
  await expect(lab.picture).toContainText("suspended the graphics");
  await control.evaluate((extension) => extension?.restoreContext());
  await share(lab, "orange").toBeGreaterThan(SOME);
});
