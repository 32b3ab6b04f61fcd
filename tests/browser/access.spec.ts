import AxeBuilder from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import { crowCase, pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

async function expectNoSeriousFindings(page: Page): Promise<void> {
  const { violations } = await new AxeBuilder({ page }).options({ resultTypes: ["violations"] }).analyze();
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect
    .soft(
      serious.flatMap(({ id, nodes }) =>
        nodes.map(({ target, failureSummary }) => `${id} ${target}: ${failureSummary}`),
      ),
    )
    .toEqual([]);
}

test("axe finds nothing serious in the application, its dialogs or a lesson", async ({ lab, page, site }) => {
  await lab.openPaused(crowCase());
  await lab.button("Show as a table: Energy").click();
  await expectNoSeriousFindings(page);
  await page.getByRole("button", { name: "Share" }).click();
  await expect(page.locator(".preview").getByRole("heading", { name: "Test filaments" })).toBeVisible();
  await expectNoSeriousFindings(page);
  await page.keyboard.press("Escape");

  await page.getByRole("button", { name: "Dark theme" }).click();
  await page.getByRole("button", { name: "Gallery" }).click();
  await expectNoSeriousFindings(page);
  await page.getByRole("dialog").getByRole("button", { name: "Vortex merger" }).click();
  await page.getByRole("button", { name: "Edit case" }).click();
  await expect(page.getByText(/^Valid/)).toBeVisible();
  await page.getByRole("button", { name: "Save…" }).click();
  await expectNoSeriousFindings(page);

  await page.setViewportSize({ width: 360, height: 700 });
  await page.goto(`${site}lessons/merging.html`);
  await lab.reach(0);
  await expect(page.locator("html")).toHaveCSS("color-scheme", "dark");
  await expectNoSeriousFindings(page);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test("the picture is described, and a plot is a table too", async ({ lab }) => {
  await lab.embed(pairCase({ time: "end = 1.0" }));
  await expect(lab.picture).toHaveAccessibleDescription(
    /At time 0, the vorticity has 2 peaks.* 8 clockwise at x −0\.5, y 0\.0.*Space plays/,
  );
  await lab.runToEnd();
  await expect(lab.element.getByText(/^The run has ended\. At time 1,.*y −0\.[12]/)).toBeAttached();
  await lab.button("Show as a table: Energy").press("Enter");
  const rows = lab.element.getByRole("table", { name: "Energy against time" }).getByRole("row");
  await expect(rows).toHaveCount(22);
  const energy = await lab.element.evaluate((element: HTMLElementTagNameMap["wake-lab"]) =>
    element.history.energy?.at(-1),
  );
  await expect(rows.last()).toHaveText(`1${Number(energy?.toPrecision(4))}`);
});

test("with reduced motion nothing plays by itself, and a theme can be set", async ({ lab, page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await lab.embed(pairCase(), `autoplay theme="dark"`);
  await lab.expectFlow();
  await expect(lab.element.locator(".lab")).toHaveCSS("background-color", "rgb(19, 23, 31)");
  await lab.picture.press(".");
  await expect.poll(() => lab.step()).toBe(1);
  await expect(lab.button("Play")).toBeVisible();
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true });

  test("everything fits, and is reached by touch", async ({ lab, page }) => {
    await lab.openApplication();
    await expect(lab.picture).toBeInViewport({ ratio: 1 });
    await expect(lab.button("Reset")).toBeInViewport({ ratio: 1 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await lab.button("Pause").tap();
    await page.getByRole("button", { name: "More", exact: true }).tap();
    await page.getByRole("button", { name: "Edit case" }).tap();
    await expect(page.getByText(/^Valid/)).toBeVisible();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await page.getByRole("button", { name: "Gallery" }).tap();
    await page.getByRole("dialog").getByRole("button", { name: "Helix" }).tap();
    await expect(lab.title).toHaveText("Helix");
  });
});
