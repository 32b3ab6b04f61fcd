import { readFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import { measuredCase, pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

/** A table of an anticlockwise Lamb-Oseen vortex of radius 3, on a grid round its centre. */
function vortexTable(header: string, [x0, y0]: [number, number], circulation: number): string {
  const offsets = Array.from({ length: 20 }, (_, index) => 1.5 * (index - 9.4));
  const rows = offsets.flatMap((y) =>
    offsets.map((x) => {
      const rate = (circulation * (1 - Math.exp(-(x * x + y * y) / 9))) / (2 * Math.PI * (x * x + y * y));
      return `${x0 + x},${y0 + y},${-rate * y},${rate * x}\n`;
    }),
  );
  return `${header}\n${rows.join("")}`;
}

const MIXED_UNITS = "x [mm],y [mm],u [m/s],v [m/s]";

function fact(page: Page, name: string): Locator {
  return page.getByRole("dialog").locator(`dt:text-is("${name}") + dd`);
}

function press(page: Page, name: string): Promise<void> {
  return page.getByRole("button", { name, exact: true }).click();
}

test.beforeEach(({ lab }) => lab.openPaused(pairCase({ spacing: 0.1 })));

test("Undo brings back the survey to be fitted, whose far centre keeps its digits", async ({ lab, page }) => {
  await lab.drop({ "a.csv": vortexTable("x,y,u,v", [12553.4, -20000.25], 12553) });
  await expect(lab.title).toHaveText("a.csv");
  await lab.drop({ "b.csv": vortexTable("x,y,u,v", [0, 0], -7) });
  await expect(lab.title).toHaveText("b.csv");
  await page.getByRole("button", { name: "Undo" }).click();
  await expect(lab.title).toHaveText("a.csv");
  await press(page, "Fit this survey");

  const dialog = page.getByRole("dialog", { name: "Vortices in a.csv" });
  await expect(fact(page, "Centre")).toHaveText("12553.400, −20000.250");
  await expect(fact(page, "Core circulation")).toHaveText("12553");
  await expect(dialog.getByRole("list", { name: "What was read" })).toContainText("the units are not known");
  const ticks = await dialog.locator(".heat-map .axes text").all();
  expect(await Promise.all(ticks.map((tick) => tick.textContent()))).toEqual(
    expect.arrayContaining(["12550", "−20000"]),
  );
  const left = (await dialog.boundingBox())?.x ?? Infinity;
  for (const tick of ticks) expect((await tick.boundingBox())?.x).toBeGreaterThan(left);
});

test("the fit reads the survey with the case's options and format, and states its units", async ({ lab, page }) => {
  const dialog = page.getByRole("dialog");
  const open = async (title: string, format: number, options: string, spacing: number) => {
    const text = measuredCase("piv.csv")
      .replace("format = 1", `format = ${format}`)
      .replace("Measured flow", title)
      .replace("spacing = 0.05", `spacing = ${spacing}`)
      .replace("[solver]", `${options}\n[solver]`);
    await page.keyboard.press("Escape");
    await lab.drop({ "case.toml": text, "piv.csv": vortexTable(MIXED_UNITS, [40, 10], 30) });
    await expect(lab.title).toHaveText(title);
    await press(page, "Fit this survey");
  };

  await open("With options", 1, "si = true\nflip_y = true", 1e-3);
  await expect(fact(page, "Centre")).toHaveText(/^0\.040*, −0\.010* m$/);
  await expect(fact(page, "Core circulation")).toHaveText("−0.03 m²/s");
  for (const label of ["Convert to SI", "y points down"]) await expect(dialog.getByLabel(label)).toBeChecked();
  await expect(dialog.getByText("Swirl (m/s) against radius (m)")).toBeVisible();
  // The peak is Γ / πa² = 1061 per second, less the smoothing.
  await expect(dialog.getByRole("img", { name: /^Vorticity \(1\/s\) from −([6-9]\d0|1[01]00),/ })).toBeVisible();

  await open("Format 1", 1, "", 1);
  await expect(fact(page, "Core circulation")).toHaveText("30 mm·m/s");
  await expect(dialog.getByLabel("Convert to SI")).not.toBeChecked();
  await expect(dialog.getByText("The case is of format 1")).toBeVisible();

  await open("Format 2", 2, "", 1e-3);
  await expect(fact(page, "Core circulation")).toHaveText("0.03 m²/s");
});

test("a value that is typed just before a click counts", async ({ lab, page }) => {
  await lab.drop({ "a.csv": vortexTable("x,y,u,v", [12553.4, 0], 30) });
  await press(page, "Fit this survey");
  await expect(fact(page, "Core circulation")).toHaveText("30");
  await page.getByText("How to read the file").click();
  const type = async (factor: string) => {
    await page.getByLabel("Velocity factor").selectText();
    await page.keyboard.type(factor);
  };
  const download = async (click: () => Promise<void>) => {
    const [saved] = await Promise.all([page.waitForEvent("download"), click()]);
    return readFileSync(await saved.path(), "utf8");
  };

  await test.step("the click comes before the new fit", async () => {
    await type("2");
    const text = await download(() => press(page, "Download their case"));
    expect(text).toContain("circulation = 60\n");
    expect(Number(/position = \[(.*?),/.exec(text)?.[1])).toBeCloseTo(12553.4, 3);
  });

  await test.step("the new fit comes while the button is held down", async () => {
    await type("3");
    await page.getByRole("button", { name: "Download their case" }).hover();
    await page.mouse.down();
    await expect(fact(page, "Core circulation")).toHaveText("90");
    expect(await download(() => page.mouse.up())).toContain("circulation = 90\n");
  });

  await test.step("a factor that is refused or is no number runs nothing", async () => {
    await type("0");
    await press(page, "Run the vortices");
    await expect(page.getByRole("dialog").getByRole("alert")).not.toBeEmpty();
    await expect(page.getByRole("button", { name: "Run the vortices" })).toBeDisabled();
    await type("1e");
    await page.getByLabel("Length factor").fill("1");
    await press(page, "Run the vortices");
    await expect(page.getByLabel("Velocity factor")).toBeFocused();
  });

  await type("4");
  await press(page, "Run the measured field");
  // The sum over the survey's cells is 0.07% short of 4 × 30.
  await expect(lab.element.getByRole("list", { name: "notes" })).toContainText("circulation 119.9 ");
});
