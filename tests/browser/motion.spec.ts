/** Bodies that move, the stresses along them, and dragging. */

import { readFileSync } from "node:fs";
import { history } from "./support/document";
import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";

const cylinderCase = (keys = "") => `title = "Cylinder"
viscosity = 0.02
freestream = [1, 0]
domain.x = { max = 4, high = "outflow" }
bodies = [{ shape = "circle", center = [0, 0], radius = 0.5${keys} }]
solver = { spacing = 0.08, precision = "f32" }
time.end = 60
output.every = 0.25`;

const outlineOf = (lab: Lab) => lab.outlines.evaluate((path) => path.getBoundingClientRect().toJSON());

test("a body is drawn where its motion has taken it, with the stresses along it", async ({ lab }) => {
  await lab.embed(`${cylinderCase(`, motion = { angle = "90 * t" }`).replace("= 60", "= 1")}`);
  await lab.expectBodies(1);
  await lab.runToEnd();
  // The spoke starts along x, and has made a quarter turn.
  const spoke = lab.element.locator(".walls path.edge:not(.wall)");
  await expect
    .poll(() => spoke.evaluate((path: SVGPathElement) => path.getBBox().width / path.getBBox().height))
    .toBeLessThan(0.2);

  await expect(lab.element.getByText("Pressure coefficient")).toBeVisible();
  const inked = () =>
    lab.element
      .locator(".surface-plot canvas")
      .first()
      .evaluate((canvas: HTMLCanvasElement) => {
        const { data } = (canvas.getContext("2d") as CanvasRenderingContext2D).getImageData(
          0,
          0,
          canvas.width,
          canvas.height,
        );
        return data.filter((red, at) => at % 4 === 0 && Math.abs(red - (data[at + 2] as number)) > 80).length;
      });
  await expect.poll(inked).toBeGreaterThan(100);
});

test("a drag moves the body, enters the case, and is taken back as one change", async ({ lab, page }) => {
  await lab.embed(cylinderCase());
  await lab.expectBodies(1);
  await lab.button("Drag a body").click();
  const { x, y, width, height } = await outlineOf(lab);
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y, { steps: 4 });
  await expect.poll(async () => y - (await outlineOf(lab)).y).toBeGreaterThan(0.45 * height);
  await page.mouse.up();

  const remove = lab.button("Remove the last added vortices or drag");
  await expect(remove).toBeEnabled();
  await expect.poll(async () => (await history(lab)).body0_y?.at(-1)).toBeCloseTo(0.5, 1);
  await remove.click();
  await expect(remove).toBeDisabled();
  await expect(lab.problem).toBeEmpty();
});

test("a recording shows its bodies in their places", async ({ lab }) => {
  await lab.openApplication();
  await lab.drop({ "replay.wakelab": readFileSync(new URL("../fixtures/replay-2.wakelab", import.meta.url)) });
  await lab.expectBodies(2);
  const paths = new Set();
  await expect.poll(async () => paths.add(await lab.outlines.getAttribute("d")).size).toBeGreaterThan(1);
  await expect(lab.problem).toBeEmpty();
});
