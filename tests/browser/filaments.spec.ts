import { crowCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

// The camera then jumps, and so a picture depends on nothing but the state.
test.use({ contextOptions: { reducedMotion: "reduce" } });
test.beforeEach(async ({ lab }) => {
  await lab.embed(crowCase());
  await lab.expectFlow();
});

test("filaments are drawn, turned and analysed", async ({ lab, files }) => {
  await test.step("an axis view has ruled axes, a drag orbits out of it, and 3-D leads back", async () => {
    const home = await lab.fingerprint();
    const names = lab.element.locator(".compass .axes .name");
    for (const [axis, others] of Object.entries({ x: ["y", "z"], y: ["x", "z"], z: ["x", "y"] })) {
      await lab.picture.press(axis);
      await expect(names).toHaveText(others);
      await expect(lab.button(`View along ${axis}`)).toHaveAttribute("aria-pressed", "true");
    }
    await lab.picture.dragTo(lab.picture, { sourcePosition: { x: 50, y: 150 }, targetPosition: { x: 120, y: 100 } });
    await expect(names).toHaveCount(0);
    expect(await lab.fingerprint()).not.toBe(home);
    await lab.picture.press("+");
    await expect(lab.button("Fit")).toBeVisible();
    await lab.button("Oblique view").click();
    await expect.poll(() => lab.fingerprint()).toBe(home);
  });

  await test.step("tubes have the colours of their signs, centrelines are thinner, and copies add more", async () => {
    await expect(lab.element.getByRole("list", { name: "Filaments" }).getByRole("listitem")).toHaveText([
      "0: Γ = 1",
      "1: Γ = −1",
    ]);
    const tubes = await lab.pixels();
    expect(Math.min(tubes.blue, tubes.orange)).toBeGreaterThan(0.002);
    const orange = async () => (await lab.pixels()).orange;

    await lab.showOnly();
    await expect.poll(orange).toBe(0);
    await lab.showOnly("Centrelines");
    await expect.poll(orange).toBeGreaterThan(0);
    expect(await orange()).toBeLessThan(tubes.orange / 2);
    await lab.showOnly("Tubes", "Copies");
    await expect.poll(orange).toBeGreaterThan(1.1 * tubes.orange);
  });

  await test.step("the stability panel finds Crow's wave", async () => {
    await lab.element.getByText("Linear stability").click();
    const cells = lab.element.getByRole("table", { name: "Fastest modes" }).getByRole("cell");
    await expect(cells.first()).toHaveText("symmetric");
    // Crow 1970: about 8.6 spacings, growing at about 0.83 Γ / 2πb².
    expect(Number(await cells.nth(1).innerText())).toBeCloseTo(8.6, 0);
    expect(2 * Math.PI * Number(await cells.nth(2).innerText())).toBeCloseTo(0.83, 1);
    await expect(lab.element.getByRole("img", { name: "Growth rate against wavelength" })).toContainText(
      "this case: 8.5",
    );
  });

  await test.step("it gives the rate of the case's own wave, or says that this is stable", async () => {
    const cells = lab.element.getByRole("table", { name: "Waves of this case" }).getByRole("cell");
    const peak = lab.element.getByRole("table", { name: "Fastest modes" }).getByRole("cell").nth(2);
    const open = async (wavelength: string) => {
      files.set(`host/${wavelength}.toml`, crowCase().replaceAll("8.5", wavelength));
      await lab.element.evaluate((element, src) => element.setAttribute("src", src), `${wavelength}.toml`);
      await expect(cells.nth(1)).toHaveText(wavelength);
    };
    await open("20");
    const [rate = 0, time = 0] = (await cells.allInnerTexts()).slice(2).map(Number);
    expect(rate).toBeGreaterThan(0);
    expect(rate).toBeLessThan(0.9 * Number(await peak.innerText()));
    expect(rate * time).toBeCloseTo(1, 2);
    await open("3");
    await expect(cells).toHaveText(["symmetric", "3", "stable", "–"]);
    await expect(lab.element.getByText("This case's wave is stable")).toBeVisible();
  });

  await test.step("coincident filaments are refused", async () => {
    files.set("host/coincident.toml", crowCase(0.5));
    await lab.element.evaluate((element) => element.setAttribute("src", "coincident.toml"));
    await expect(lab.problem).toContainText(/coincide/);
    await expect(lab.title).toHaveText("Test filaments");
  });
});

test("the run stops at contact, and the timeline goes back and replays it", async ({ lab, page }) => {
  const amplitude = lab.element.getByRole("figure").filter({ hasText: "amplitude" });
  await expect(amplitude).toContainText("Linear theory");
  await lab.runToEnd();
  await expect(lab.picture).toContainText(/Ended.*stop_distance/);
  await expect(amplitude.locator(".readout")).not.toHaveText("0.1");
  const end = await lab.fingerprint();

  const timeline = lab.element.getByRole("slider", { name: "Timeline" });
  await timeline.press("Home");
  await expect(lab.element.getByText("replay of step 0")).toBeVisible();
  await expect(amplitude.locator(".readout")).toHaveText("0.1");
  await expect(lab.picture).not.toContainText("Ended");
  await expect.poll(() => lab.fingerprint()).not.toBe(end);
  await timeline.press("ArrowRight");
  await expect(lab.element.getByText("replay of step 1")).toBeVisible();

  await lab.button("Play").click();
  await expect(lab.element.getByText(/stopped at step \d+/)).toBeVisible();
  await expect(lab.button("Play")).toBeVisible();
  expect(await lab.events("finish")).toHaveLength(1);

  await test.step("on a phone the readouts and the timeline fit", async () => {
    await page.setViewportSize({ width: 360, height: 740 });
    await expect(lab.element.getByText("1 thread")).toBeInViewport({ ratio: 1 });
    await expect(lab.element.getByRole("slider", { name: "Timeline" })).toBeInViewport({ ratio: 1 });
  });
});
