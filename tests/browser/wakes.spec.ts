import { readFileSync } from "node:fs";
import { survey } from "./support/cases";
import { expect, test } from "./support/fixtures";

const STAGES = readFileSync(new URL("../fixtures/stages.toml", import.meta.url), "utf8");

test("stages share one timeline and one set of plots, and each has its own picture", async ({ lab }) => {
  await lab.embed(STAGES.replace("every = 0.5,", "every = 0.5, flight_speed = 10,").replace("end = 4.0", "end = 3.5"));
  const current = lab.element.locator(`[aria-current="step"]`);
  await expect(current).toHaveText("Roll-up");
  await expect(lab.button("Reconnection")).toBeDisabled();
  await expect(lab.element.getByText("Not for operational separation.")).toBeVisible();
  await lab.runToEnd();
  await expect(current).toHaveText("Reconnection");
  await expect(lab.element.getByText(/From t = 1.5\. .* circulation by 0\.\d\d%, impulse by 0\.00%/)).toBeVisible();
  await expect(lab.element.getByText("35.00 behind")).toBeVisible();
  await expect(lab.plot("Rolling-moment coefficient").locator(".divider")).toHaveCount(2);

  const map = lab.element.locator(".heat-map canvas");
  const maps = new Set();
  for (const [stage, layer] of Object.entries({
    "Roll-up": "Vorticity",
    Filaments: "Tubes",
    Reconnection: "Surfaces",
  })) {
    await lab.button(stage).click();
    await expect(current).toHaveText(stage);
    await expect(lab.button(layer)).toBeVisible();
    await lab.expectFlow();
    maps.add(await map.evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL()));
  }
  expect(maps.size).toBe(3);

  await lab.element.getByRole("checkbox", { name: "Against distance" }).check();
  await expect(lab.element.getByRole("img", { name: "Rolling-moment coefficient against distance" })).toBeVisible();
  await lab.call("reset");
  await expect(current).toHaveText("Roll-up");
  await expect(lab.button("Vorticity")).toBeVisible();
});

test("a survey's questions are asked, and its vortex is fitted and run", async ({ lab, page }) => {
  const rows = survey()
    .split("\n")
    .filter((line) => /^[-\d]/.test(line));
  const plane = (at: number) =>
    rows.map((row) => {
      const [y, z, v, w] = row.trim().split(/[\s,]+/);
      return `${at} ${y} ${z} 9 ${v} ${w}`;
    });
  await lab.openApplication();
  await lab.drop({ "<b>probe.dat": [...plane(2), ...plane(5)].join("\n") });
  const dialog = page.getByRole("dialog", { name: "Vortices in <b>probe.dat" });
  await expect(dialog.getByRole("alert")).toContainText("cannot tell what the 6 columns hold");
  await expect(dialog.getByLabel("Columns")).toBeFocused();
  await page.keyboard.type("x,y,z,u,v,w");
  await page.keyboard.press("Enter");
  await dialog.getByRole("button", { name: "x=5" }).click();
  await expect(dialog.getByRole("list", { name: "What was read" })).toContainText("1600 vectors");
  await expect(dialog.getByRole("heading", { level: 3 })).toHaveText(["Vortex 0"]);
  await expect(dialog.getByRole("img", { name: "Swirl against radius" })).toBeVisible();
  const circulation = dialog.locator(`dt:text("Core circulation") + dd`);
  const positive = await circulation.innerText();
  await dialog.getByLabel("y points down").check();
  await expect(circulation).toHaveText(`−${positive}`);

  await dialog.getByRole("button", { name: "Run the measured field" }).click();
  await expect(lab.element.getByRole("list", { name: "notes" })).toContainText("the plane x=5");
  await page.getByRole("button", { name: "Fit this survey" }).click();
  await dialog.getByRole("button", { name: "Run the vortices" }).click();
  await expect(lab.element.getByText("The vortices that were fitted")).toBeVisible();
  await lab.expectFlow();
  const { blue, orange } = await lab.pixels();
  expect(blue).toBeGreaterThan(10 * orange);
});

test("a survey whose v runs against y is asked about, and its mixed units are converted", async ({ lab, page }) => {
  const rows = survey()
    .split("\n")
    .filter((line) => /^[-\d]/.test(line))
    .map((row) => row.trim().split(/[\s,]+/))
    .map(([x, y, u, v]) => `${x},${y},${u},${-Number(v)}`);
  await lab.openApplication();
  await lab.drop({ "piv.csv": ["x [mm],y [mm],u [m/s],v [m/s]", ...rows].join("\n") });
  const dialog = page.getByRole("dialog", { name: "Vortices in piv.csv" });
  await expect(dialog.getByRole("alert")).toContainText("v seems to run against y");
  await expect(dialog.getByLabel("Sign of v")).toBeFocused();
  await dialog.getByLabel("Sign of v").selectOption("negated");
  await expect(dialog.getByRole("list", { name: "What was read" })).toContainText("units: m and m/s");
  await expect(dialog.getByRole("heading", { level: 3 })).toHaveText(["Vortex 0"]);
  await dialog.getByRole("button", { name: "Run the measured field" }).click();
  await expect(lab.element.getByRole("list", { name: "notes" })).toContainText("converted to SI");
  await lab.expectFlow();
});
