import { readdirSync } from "node:fs";
import { expect, test } from "./support/fixtures";

const PRESETS = readdirSync(new URL("../../crate/cases", import.meta.url))
  .filter((file) => file.endsWith(".toml"))
  .map((file) => file.replace(/\.toml$/, ""));

test("the application opens running, on threads where it is isolated", async ({ lab, page, isolated }) => {
  await lab.openApplication();
  await lab.expectToAdvance();
  const [frame] = await lab.events();
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(isolated);
  if (isolated) expect(frame?.threads).toBeGreaterThan(1);
  else expect(frame?.threads).toBe(1);
  await expect(lab.element.getByText(new RegExp(`^${frame?.threads} threads?$`))).toBeVisible();
  await expect(lab.element.getByText(/^\d+ steps\/s$/)).toBeVisible();
});

test("every preset in the gallery runs and draws", async ({ lab, page }) => {
  test.slow();
  await lab.openApplication();
  await expect(page.getByRole("navigation").getByRole("button")).toHaveCount(PRESETS.length);
  for (const name of PRESETS) {
    await test.step(name, async () => {
      const card = page.locator(`[data-preset="${name}"]`);
      await card.click();
      await expect(card).toHaveAttribute("aria-current", "true");
      await expect(lab.title).toHaveText(await card.locator("strong").innerText());
      await lab.forgetEvents();
      await lab.reach(15);
      await lab.expectFlow();
      await expect(lab.element.getByRole("figure").first()).toBeVisible();
      await expect(lab.problem).toBeEmpty();
    });
  }
});
