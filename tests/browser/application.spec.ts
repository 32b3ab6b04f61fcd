import { expect, test } from "./support/fixtures";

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
