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

test("an airfoil, an STL or an OBJ mesh dropped alone gets a stream round it", async ({ lab }) => {
  await lab.openApplication();
  await lab.drop({ "section.dat": airfoil() });
  await expect(lab.title).toContainText("section");
  await lab.expectBodies(1);
  await lab.expectFlow();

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
