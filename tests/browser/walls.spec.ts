import { readFileSync } from "node:fs";
import { airfoil, cube, octahedron } from "./support/bodies";
import { stepCase } from "./support/cases";
import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";

type Place = [number, number];

/** Where a place of `stepCase` is on the page, going by its step, which spans (−2, 0) to (0, 1). */
async function locate(lab: Lab): Promise<(place: Place) => Place> {
  await lab.expectBodies(1);
  const { left, bottom, height } = await lab.outlines.evaluate((path) => path.getBoundingClientRect().toJSON());
  return ([x, y]) => [left + (x + 2) * height, bottom - y * height];
}

async function draw(lab: Lab, start: Place, ...rest: Place[]): Promise<void> {
  const { mouse } = lab.page;
  await mouse.move(...start);
  await mouse.down();
  for (const point of rest) await mouse.move(...point, { steps: 2 });
  await mouse.up();
}

test("a channel shows its walls, profiles, shear and streamlines", async ({ lab }) => {
  await lab.embed(stepCase());
  await lab.runToEnd();
  await lab.expectFlow();
  await lab.expectBodies(1);
  const part = (name: string) => lab.element.locator(`.walls path.${name}`);
  const legend = lab.element.getByRole("list", { name: "Key to the walls" });
  for (const name of ["arrows.inflow", "arrows.outflow", "shear.forward", "shear.reversed", "reattachment"]) {
    await expect(part(name)).toHaveAttribute("d", /^M[^N]+$/);
  }
  await expect(part("profile-curve")).toHaveAttribute("d", /^(M[^MN]+){3}$/);
  await expect(legend).toContainText("means since t = 1");

  await lab.showOnly("Streamlines");
  await expect(legend).toBeEmpty();
  await expect(part("profile-curve")).toHaveCount(0);
  await expect.poll(() => lab.pixels()).toMatchObject({ blue: 0, orange: 0 });
  await expect.poll(async () => (await lab.pixels()).grey).toBeGreaterThan(0.002);
  const instant = await lab.fingerprint();
  await lab.element.getByLabel("Streamlines and zebra").selectOption("mean");
  await expect.poll(() => lab.fingerprint()).not.toBe(instant);

  await lab.showOnly("Arrows");
  await expect(legend).toContainText("arrow for u =");
  // Each arrow is a shaft and a head, and the shafts must add up to a flow along the channel.
  const strokes = ((await part("velocity").getAttribute("d")) ?? "").split("M").slice(1);
  const shafts = strokes.filter((_, index) => index % 2 === 0).map((stroke) => stroke.split(/[ L]/).map(Number));
  const total = (axis: number) => shafts.reduce((sum, ends) => sum + (ends[axis + 2] ?? 0) - (ends[axis] ?? 0), 0);
  expect(shafts.length).toBeGreaterThan(30);
  expect(total(0)).toBeGreaterThan(5 * Math.abs(total(1)));
});

test("obstacles are drawn by pointer and keys, last through Reset, and are removed", async ({ lab, page }) => {
  await lab.embed(stepCase());
  const at = await locate(lab);
  await lab.button("Add obstacles").click();
  await draw(lab, at([4, 0.5]), at([5, 0.5]), at([4.5, 1.4]));
  await lab.expectBodies(2);
  await page.mouse.move(...at([2, 1]));
  for (const key of ["ArrowLeft", "Enter"]) await lab.picture.press(key);
  await lab.expectBodies(3);

  await lab.button("Step").click();
  await lab.reach(1);
  await lab.button("Reset").click();
  await expect.poll(() => lab.step()).toBe(0);
  await lab.expectBodies(3);

  await lab.picture.press("Backspace");
  await lab.expectBodies(2);
  await lab.button("Remove the last obstacle").click();
  await lab.expectBodies(1);
  await expect(lab.button("Remove the last obstacle")).toBeDisabled();
  await expect(lab.problem).toBeEmpty();
});

test("an obstacle that blocks the channel is refused, and the run goes on", async ({ lab }) => {
  await lab.embed(stepCase());
  const at = await locate(lab);
  await lab.button("Step").click();
  await lab.reach(1);
  await lab.button("Add obstacles").click();
  await draw(lab, at([3, -0.3]), at([3, 2.3]));
  await expect(lab.problem).toContainText("That obstacle cannot be used");
  await expect(lab.problem).toContainText("the channel is blocked");
  await expect(lab.button("Remove the last obstacle")).toBeDisabled();
  await lab.button("Step").click();
  await lab.reach(2);
  await lab.expectBodies(1);
});

test("an obstacle's own drag is plotted, and a saved case keeps that plot and hides its theory", async ({ lab }) => {
  await lab.openPaused(
    `${stepCase()}\nplots = ["energy"]\n[[theory]]\ncolumn = "energy"\nlabel = "Guess"\nformula = "t"`,
  );
  const at = await locate(lab);
  await expect(lab.plot("Energy")).toContainText("Guess");
  await lab.button("Add obstacles").click();
  await draw(lab, at([3, -0.3]), at([3, 1]));
  const expectOwnPlot = async () => {
    // The plate stands 1 high in the fluid, to within a pixel.
    const scales = /Reference length (1|0\.9[89]\d*|1\.0[01]\d*), reference speed 1\./;
    await expect(lab.plot("Drag coefficient, obstacle 1")).toContainText(scales);
    await expect(lab.element.getByText("does not allow for the drawn obstacles")).toBeVisible();
    await expect(lab.plot("Energy")).not.toContainText("Guess");
  };
  await expectOwnPlot();

  const text = readFileSync((await lab.save("Case")).path, "utf8");
  await lab.drop({ "saved.toml": text.replace("Test step", "Saved step") });
  await expect(lab.title).toContainText("Saved step");
  await expectOwnPlot();
});

test("an obstacle outside the fluid has no preview, and is refused", async ({ lab, page }) => {
  await lab.embed(stepCase());
  const at = await locate(lab);
  await lab.button("Add obstacles").click();
  const preview = lab.element.locator(".tool .preview");
  await page.mouse.move(...at([2, 1]));
  await expect(preview).toHaveAttribute("d", /^M/);
  await page.mouse.move(...at([-1, 0.5]));
  await expect(preview).toHaveAttribute("d", "");
  await draw(lab, at([-1, 0.5]));
  await expect(lab.problem).toContainText("inside a wall or another body");
  await lab.expectBodies(1);
});

test("an airfoil, an STL or an OBJ mesh dropped alone gets a stream round it", async ({ lab }) => {
  await lab.openApplication();
  await lab.drop({ "section.dat": airfoil() });
  await expect(lab.title).toContainText("section");
  await lab.expectBodies(1);
  await lab.expectFlow();
  await expect(lab.element.getByRole("slider", { name: "Reynolds number" })).toBeVisible();
  const height = () =>
    lab.outlines.evaluate((path) => path.getBoundingClientRect().toJSON()).then((box) => box.height / box.width);
  await lab.element.getByRole("slider", { name: "Angle of attack" }).fill("30");
  await expect.poll(height).toBeGreaterThan(0.5);

  await lab.drop({ "gem.stl": octahedron() });
  await expect(lab.title).toContainText("gem");
  await lab.forgetEvents();
  await lab.reach(1);
  await lab.call("pause");
  await expect(lab.button("Surfaces")).toHaveAttribute("aria-pressed", "true");
  await lab.showOnly();
  await expect.poll(async () => (await lab.pixels()).grey).toBeGreaterThan(0.01);
  await expect(lab.problem).toBeEmpty();

  await lab.drop({ "block.obj": cube() });
  await expect(lab.title).toContainText("block");
  await expect(lab.button("Surfaces")).toHaveAttribute("aria-pressed", "true");
});
