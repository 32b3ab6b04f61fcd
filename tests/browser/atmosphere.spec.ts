/** Buoyancy in the page. */

import { pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

const THERMAL = `title = "Thermal"
viscosity = 0.02
buoyancy = [{ formula = "exp(-(x^2 + y^2))" }]
solver.spacing = 0.2
time.end = 2`;

test("a thermal shows its buoyancy, and the vorticity takes its place", async ({ lab }) => {
  await lab.embed(THERMAL);
  expect(lab.modules().at(-1)).toMatch(/^(single|threads)$/);
  await lab.runToEnd();
  await expect(lab.button("Buoyancy")).toHaveAttribute("aria-pressed", "true");
  await expect(lab.element.getByRole("img", { name: /^Buoyancy from .* heavy.* light/ })).toBeVisible();
  await expect.poll(async () => (await lab.pixels()).orange).toBeGreaterThan(0.01);
  expect((await lab.pixels()).blue).toBe(0);

  await lab.button("Vorticity").click();
  await expect(lab.button("Buoyancy")).toHaveAttribute("aria-pressed", "false");
  await expect(lab.element.getByRole("img", { name: /^Vorticity from/ })).toBeVisible();
  await expect.poll(async () => (await lab.pixels()).blue).toBeGreaterThan(0.01);
});

test("a flow without buoyancy has no such layer", async ({ lab }) => {
  await lab.embed(pairCase());
  await expect(lab.button("Vorticity")).toBeVisible();
  await expect(lab.button("Buoyancy")).toHaveCount(0);
});
