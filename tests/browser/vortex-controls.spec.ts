import { fixedSteps, pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";

const TABLES = `[view]
plots = ["circulation"]
[[theory]]
column = "circulation"
label = "Kelvin"
formula = "0"`;

/** The net circulation, which is 0 until a vortex is added. */
async function circulation(lab: Lab): Promise<number> {
  const text = await lab.plot("Circulation").locator(".readout").innerText();
  return Number(text.replaceAll("−", "-"));
}

async function expectAdded(lab: Lab, count: number): Promise<void> {
  await expect(lab.picture).toContainText(new RegExp(`\\b${count} vort\\w+ added`));
}

for (const method of ["vic", "particles"] as const) {
  test(`a click adds a vortex and a drag a sheet, until Reset (${method})`, async ({ lab, page }) => {
    await lab.embed(pairCase({ method, tables: TABLES }));
    await expect(lab.plot("Circulation")).toContainText("Kelvin");
    await lab.button("Add anticlockwise vortices").click();
    await lab.picture.click({ position: { x: 300, y: 100 } });
    await expect.poll(() => circulation(lab)).toBeGreaterThan(0.01);
    await expect(lab.plot("Circulation")).not.toContainText("Kelvin");
    await expect(lab.element.getByText("Theory is hidden")).toBeVisible();
    // The jump is no drift, and the host hears of the new state.
    await expect(lab.plot("Drift of the invariants").locator(".readout")).toHaveText(["0", "0", "0"]);
    expect(await lab.events()).toMatchObject([{ step: 0 }, { step: 0 }]);

    const one = await circulation(lab);
    await lab.button("Add clockwise vortices").click();
    await page.mouse.move(150, 450);
    await page.mouse.down();
    await page.mouse.move(600, 450, { steps: 3 });
    const rings = (await lab.element.locator(".preview").getAttribute("d"))?.match(/M/g)?.length ?? 0;
    expect(rings).toBeGreaterThan(2);
    await page.mouse.up();
    await expectAdded(lab, 1 + rings);
    await expect.poll(() => circulation(lab)).toBeCloseTo(one * (1 - rings / 5), 2);
    await expect(lab.button("Follow")).toBeHidden();
    await lab.button("Step").click();
    await lab.reach(1);

    await lab.button("Reset").click();
    await expect.poll(() => circulation(lab)).toBeCloseTo(0);
    await expect(lab.plot("Circulation")).toContainText("Kelvin");
  });
}

test("keys and a finger add vortices, two fingers do not, and an ended run takes none", async ({ lab, page }) => {
  await lab.embed(pairCase(fixedSteps(2)));
  await lab.expectFlow();
  await lab.picture.focus();
  for (const key of ["c", "ArrowUp", "Shift+ArrowLeft", "Escape", "Enter"]) await page.keyboard.press(key);
  await expectAdded(lab, 1);

  const touch = await page.context().newCDPSession(page);
  const swipe = async (...stops: number[][]) => {
    for (const [index, xs] of [...stops, []].entries()) {
      const type = index === 0 ? "touchStart" : xs.length > 0 ? "touchMove" : "touchEnd";
      await touch.send("Input.dispatchTouchEvent", { type, touchPoints: xs.map((x, id) => ({ x, y: 200, id })) });
    }
  };
  await swipe([320, 380], [280, 420]);
  await expect(lab.button("Follow")).toBeVisible();
  await swipe([200]);
  await expectAdded(lab, 2);

  await lab.runToEnd();
  await expect(lab.button("Add clockwise vortices")).toBeDisabled();
});
