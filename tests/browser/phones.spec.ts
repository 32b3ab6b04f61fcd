import type { FrameLocator, Locator, Page } from "@playwright/test";
import { pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

const slider = (label: string, path: string, min: number, max: number) =>
  `[[sliders]]\nlabel = "${label}"\npath = "${path}"\nmin = ${min}\nmax = ${max}\n`;

/** The solver refuses the low end of the first slider. */
const CASE = pairCase({
  top: "viscosity = 0.001",
  spacing: 0.1,
  time: "end = 5.0",
  tables:
    slider("Viscosity", "viscosity", -0.01, 0.01) +
    slider("Spacing", "solver.spacing", 0.05, 0.2) +
    slider("End", "time.end", 1, 10),
});

/** The part lies wholly in the window, and nothing covers its upper or its lower edge. */
async function expectSeen(part: Locator): Promise<void> {
  // An alert that is still empty has no height, and would count as in the viewport.
  await expect(part).toBeVisible();
  await expect(part).toBeInViewport({ ratio: 0.99 });
  const isUncovered = await part.evaluate((element) => {
    const { left, width, top, bottom } = element.getBoundingClientRect();
    const root = element.getRootNode() as Document;
    return [top + 2, bottom - 2].every((y) => element.contains(root.elementFromPoint(left + width / 2, y)));
  });
  expect(isUncovered, `${part} is covered`).toBe(true);
}

/** Goes to each slider and method by keyboard, from the last to the first, so that each comes from under the picture. */
async function expectPictureWithEachControl(within: Page | FrameLocator): Promise<void> {
  const controls = within.getByRole("slider").or(within.getByRole("button", { name: /method$/ }));
  await expect(controls).toHaveCount(6);
  for (const control of (await controls.all()).reverse()) {
    await control.press("Shift");
    await expectSeen(control);
    await expectSeen(within.getByRole("application"));
  }
}

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 664 }, hasTouch: true, isMobile: true });

  test("the application shows the picture with every slider, upright and on its side", async ({ lab, page }) => {
    await lab.openPaused(CASE);
    for (const [width, height] of [
      [390, 844],
      [360, 640],
      [844, 390],
      [667, 375],
    ] as const) {
      await page.setViewportSize({ width, height });
      await page.evaluate(() => scrollTo(0, 0));
      for (const part of [lab.picture, lab.button("Play"), lab.button("Reset")]) await expectSeen(part);
      expect((await lab.picture.boundingBox())?.height).toBeGreaterThan(height / 3);
      await expectPictureWithEachControl(page);
    }
  });

  test("an element in a scrolling page does so too, with its refusals", async ({ lab, page, files }) => {
    files.set("host/case.toml", CASE);
    const [scale, text] = [`<meta name="viewport" content="width=device-width">`, `<p style="height: 900px"></p>`];
    await lab.openHost(`${scale}${text}<wake-lab src="case.toml" loading="eager"></wake-lab>${text}`);
    await lab.reach(0);
    await expectPictureWithEachControl(page);
    await lab.element.getByRole("slider", { name: "Viscosity" }).press("Home");
    await expectSeen(lab.problem);
    await lab.button("Dismiss").tap();

    await lab.element.getByRole("slider", { name: "Spacing" }).press("End");
    await lab.button("Show the warnings").tap();
    await expectSeen(lab.element.getByRole("list", { name: "warnings" }));

    await test.step("it can still be used if its host gives it very little height", async () => {
      await lab.element.evaluate((element) => element.setAttribute("style", "height: 300px"));
      // The element can scroll only once it has noticed its new size.
      await expect(lab.element.locator(".lab")).toHaveCSS("overflow-y", "auto");
      const last = lab.element.getByRole("slider", { name: "Colour contrast" });
      await last.press("Shift");
      await expectSeen(last);
    });
  });

  test("a message is on screen although the editor is open", async ({ lab, page }) => {
    const button = (name: string) => page.getByRole("button", { name, exact: true });
    await lab.openPaused(CASE);
    await button("More").tap();
    await button("Edit case").tap();
    await expectSeen(page.getByText(/^Valid/));
    await lab.drop({ "misspelt.toml": CASE.replace("viscosity =", "viscosty =") });
    await expectSeen(button("Mend it in the editor"));
    await expectSeen(lab.problem);
    await button("Mend it in the editor").tap();
    await expectSeen(button("Run"));
    await button("Run").tap();
    await expectSeen(page.getByRole("status").filter({ hasText: "viscosty" }));
    await button("Discard").tap();
    await expect(page.getByText(/^Valid/)).toBeVisible();
    await button("Run").tap();
    await expect(lab.picture).toBeInViewport({ ratio: 0.99 });
  });
});

test("a shared iframe shows its sliders at any width, and says when there is more", async ({ lab, page, course }) => {
  await lab.openPaused(CASE);
  await page.getByRole("button", { name: "Share" }).click();
  const level = page.getByLabel("Students see");
  await page.getByRole("checkbox", { name: "Play when" }).uncheck();
  await test.step("passing over the levels keeps what was ticked", async () => {
    const box = page.getByRole("checkbox", { name: "Spacing" });
    await box.uncheck();
    for (const key of ["ArrowDown", "ArrowUp"]) await level.press(key);
    await expect(box).not.toBeChecked();
    await expect(page.getByRole("checkbox", { name: "Viscosity" })).toBeChecked();
  });
  const frames: string[] = [];
  for (const name of ["full", "basic", "minimal", "none"]) {
    await level.selectOption(name);
    for (const box of await page.getByRole("group", { name: "Sliders" }).getByRole("checkbox").all()) await box.check();
    frames.push(await page.getByRole("group", { name: "Text of the iframe" }).innerText());
  }

  const frame = page.frameLocator("iframe");
  for (const [index, snippet] of frames.entries()) {
    await page.goto(await course(`<body style="margin: 0">${snippet}`));
    for (const width of [320, 700]) {
      await page.setViewportSize({ width, height: 700 });
      for (const name of ["Viscosity", "Spacing", "End"]) await expectSeen(frame.getByRole("slider", { name }));
      await expectSeen(frame.getByRole("application"));
      // The first two levels have plots below their sliders.
      if (width === 320) await expect(frame.getByText("More below")).toBeVisible({ visible: index < 2 });
    }
  }
});

test("keys browse the list of plots, and only Enter or a choice adds one", async ({ lab, page }) => {
  await lab.embed(CASE);
  const [list, plots] = [lab.element.getByLabel("Add a plot"), lab.element.getByRole("figure")];
  const count = await plots.count();
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key, { delay: 30 });
  };
  await list.focus();
  await press("ArrowDown", "ArrowDown", "End", "i");
  await expect(list).toHaveValue(/^impulse/);
  await expect(plots).toHaveCount(count);
  await press("Enter");
  await expect(plots).toHaveCount(count + 1);
  await expect(plots.first()).toContainText("Impulse");

  for (const leave of ["Escape", "Tab"]) {
    await press("ArrowDown", leave);
    await expect(list).toHaveValue("");
  }
  await list.focus();
  await press("Space", "ArrowDown", "ArrowDown", "Enter");
  await expect(plots).toHaveCount(count + 2);
  await press("ArrowDown", "Space", "Enter");
  await expect(plots).toHaveCount(count + 3);
  await list.click();
  await press("ArrowDown", "Enter");
  await expect(plots).toHaveCount(count + 4);
});

test("adding a vortex does not move the picture", async ({ lab, page }) => {
  await page.setViewportSize({ width: 360, height: 640 });
  await lab.embed(CASE);
  const remove = lab.button("Remove the last added vortices or drag");
  await expect(remove).toBeDisabled();
  await lab.button("Add clockwise vortices").click();
  const before = await lab.picture.boundingBox();
  await lab.picture.click();
  await expect(remove).toBeEnabled();
  expect(await lab.picture.boundingBox()).toEqual(before);
});
