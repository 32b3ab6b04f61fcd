import { readFileSync } from "node:fs";
import { pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

const SHORT = { top: "viscosity = 0.01", spacing: 0.08, time: "end = 1.0" };

test("one button estimates the errors, and draws them as bands", async ({ lab }) => {
  await lab.embed(pairCase(SHORT));
  await lab.runToEnd();
  const plot = lab.plot("Peak vorticity");
  const picture = () => plot.locator("canvas").evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  await expect(plot).toBeVisible();
  await lab.button("Estimate errors").click();
  await expect(plot).toContainText(/Error at the end ±[\d.e−]+, (order|no steady order)/);
  const banded = await picture();
  await lab.button("Hide errors").click();
  await expect(plot).not.toContainText("Error");
  await expect.poll(picture).not.toBe(banded);
});

test("a study can be stopped, and one that cannot fit says so", async ({ lab }) => {
  await lab.embed(pairCase(), "autoplay");
  await lab.button("Estimate errors").click();
  await expect(lab.element.getByRole("progressbar", { name: "Progress of this run" })).toBeVisible();
  await lab.expectToAdvance();
  await lab.button("Stop").click();
  await expect(lab.element.getByRole("progressbar", { name: "Progress of this run" })).toBeHidden();

  // The memory of a page, and so the largest grid that it takes, follows the device's.
  await lab.page.addInitScript(() => Object.defineProperty(navigator, "deviceMemory", { value: 0.02 }));
  await lab.embed(pairCase({ spacing: 0.02 }));
  await lab.button("Estimate errors").click();
  await expect(lab.element.getByText(/No estimate: at twice the resolution the case needs/)).toBeVisible();
});

test("a shared embed shows notes, and refuses a misspelt parameter", async ({ lab }) => {
  const flow = pairCase({ top: "parameters.reynolds = 100\nviscosity = '1 / reynolds'" });
  await lab.embed(flow, `controls="basic" set="solver.nodes = 64"`);
  await expect(lab.element.getByRole("list", { name: "notes" })).toContainText("does not use solver.nodes");
  await lab.element.evaluate((element) => element.setAttribute("set", "parameters.reynold = 3"));
  await expect(lab.problem).toContainText("did you mean reynolds?");
});

test("a value that does not exist is an empty cell in the saved table", async ({ lab }) => {
  await lab.openPaused(`title = "Test layer"
time.end = 1
domain.x = { min = 0, max = 4, periodic = true }
vorticity = [{ kind = "formula", omega = "exp(-y^2)", min = [0, -5], max = [4, 5] }]`);
  const [names = "", row = ""] = readFileSync((await lab.save("Diagnostics")).path, "utf8").split("\n");
  expect(row.split(",")[names.split(",").indexOf("centroid_x")]).toBe("");
});
