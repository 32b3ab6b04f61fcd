/** The ways in which work could be lost, or the screen could be untrue to it. */

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { zipSync } from "fflate";
import { textOf } from "../../web/src/app/editor/draft";
import { fixedSteps, measuredCase, pairCase, survey } from "./support/cases";
import {
  addVortex,
  caseTexts,
  closeEditor,
  dropped,
  editor,
  history,
  openEditor,
  saved,
  settled,
  step,
  typeLine,
} from "./support/document";
import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";
import { readTable } from "./support/native";

const SLIDER = `[[sliders]]\nlabel = "Strength"\npath = "vorticity.1.circulation"\nmin = 0.5\nmax = 2\nstep = 0.1\n`;
const THEORY = `[view]\nplots = ["circulation"]\n[[theory]]\ncolumn = "circulation"\nlabel = "Kelvin"\nformula = "0"\n`;
const RECORDING = readFileSync(new URL("../fixtures/replay-1.wakelab", import.meta.url));

const circulation = async (lab: Lab) => (await history(lab)).circulation?.at(-1) ?? Number.NaN;

test("added vortices outlast the end of the run and a checkpoint, and can be removed after a reload", async ({
  lab,
  page,
}) => {
  await lab.openPaused(pairCase({ time: fixedSteps(8).time, tables: THEORY }));
  await step(lab, 2);
  await addVortex(lab, "ArrowUp");
  await addVortex(lab, "ArrowDown", "ArrowDown");
  const [added, checkpoint] = [await circulation(lab), await saved(lab, "Checkpoint")];
  expect(added).toBeGreaterThan(0.1);
  const table = readTable((await lab.save("Diagnostics")).path);
  expect(table.circulation.slice(-2).map((value) => Math.round(value / added))).toEqual([0, 1]);
  expect(Math.max(...table.drift_circulation)).toBeLessThan(1e-4);

  await lab.runToEnd();
  const whole = await history(lab);
  await lab.forgetEvents();
  await lab.call("play");
  await expect.poll(() => lab.events("finish")).toHaveLength(1);
  expect(await history(lab)).toEqual(whole);

  await page.reload();
  await expect.poll(() => history(lab)).toEqual(whole);
  await lab.button("Reset").click();
  await expect(lab.plot("Circulation")).toContainText("Kelvin");

  await dropped(lab, checkpoint);
  await step(lab, 1);
  await expect(lab.plot("Circulation")).not.toContainText("Kelvin");
  expect(Math.max(...readTable((await lab.save("Diagnostics")).path).drift_impulse)).toBeLessThan(1e-3);
  for (let left = 2; left > 0; left--) await lab.button("Remove the last added vortices or drag").click();
  await expect(lab.plot("Circulation")).toContainText("Kelvin");
  await page.getByRole("button", { name: "Undo" }).click();
  await page.getByRole("button", { name: "Undo" }).click();
  await expect(page.getByText("step 3", { exact: true })).toBeVisible();
});

test("typed text outlasts the editor, a slider, Save and a reload, even if it is refused", async ({ lab, page }) => {
  await lab.openPaused(pairCase({ tables: SLIDER }));
  await openEditor(lab);
  await typeLine(lab, "viscosty = = 1");
  await page.getByRole("button", { name: "Run", exact: true }).click();
  await closeEditor(lab);
  await page.getByRole("slider", { name: "Strength" }).fill("1.5");
  await settled(lab);
  const expected = /^viscosty = = 1\n.*circulation = 1\.5\n/s;
  expect((await caseTexts(lab))["case.toml"]).toMatch(expected);
  await page.reload();
  await settled(lab);
  const file = await saved(lab, "Case");
  expect(Buffer.from(file["case.toml"]).toString()).toMatch(expected);

  await openEditor(lab);
  await expect(editor(lab)).toContainText("viscosty");
  await page.getByRole("button", { name: "Discard" }).click();
  await expect(editor(lab)).not.toContainText("viscosty");
  await closeEditor(lab);
  await lab.drop(file);
  await lab.button("Mend it in the editor").click();
  await expect(editor(lab)).toContainText("viscosty");
});

test("typed text outlasts Undo, and work outlasts a refused link", async ({ lab, page }) => {
  await lab.openPaused(pairCase({ tables: SLIDER }));
  await page.getByRole("slider", { name: "Strength" }).fill("1.5");
  await settled(lab);
  await page.evaluate(() => location.assign("#state=2.cut"));
  await expect(lab.problem).toContainText("damaged");
  await openEditor(lab);
  await typeLine(lab, "# Typed");
  await closeEditor(lab);
  await expect(page).toHaveURL(/#local$/);
  await page.getByRole("button", { name: "Undo" }).click();
  await expect(page.getByRole("slider", { name: "Strength" })).toHaveValue("1");
  await page.reload();
  await settled(lab);
  expect(await caseTexts(lab)).toEqual({ "case.toml": `# Typed\n${pairCase({ tables: SLIDER })}` });
});

test("the editor refuses what Run would, and takes a file that its text names", async ({ lab, page }) => {
  await lab.openPaused(pairCase());
  await openEditor(lab);
  const verdict = page.locator("#editor .verdict");
  await typeLine(lab, `view.plots = ["enrgy"]`);
  await expect(verdict).toContainText(/^Line 1: .*did you mean energy/);
  await editor(lab).fill(measuredCase("data/tunnel.txt"));
  await expect(verdict).toContainText("needs the file");
  await lab.drop({ "tunnel.txt": survey() });
  await expect(verdict).toContainText("Valid");
  await page.getByRole("button", { name: "Run", exact: true }).click();
  await expect(lab.title).toHaveText("Measured flow");
  await expect(page.getByRole("button", { name: "Discard" })).toBeHidden();
});

test("a draft takes the changes that the controls have made since", () => {
  const base = "a = 1\nb = 2\nc = 3\n";
  const merged = (text: string, changed: string) => textOf({ text, base }, changed);
  expect(merged("a = 7\nb = 2\nc = 3\n", "a = 1\nb = 5\nc = 3\n")).toBe("a = 7\nb = 5\nc = 3\n");
  expect(merged("a = 7\nb = 2\nc = 3\n", "a = 5\nb = 2\nc = 3\n")).toBe("a = 7\nb = 2\nc = 3\n");
  expect(merged("a = 1\n# typed\nb = 2\n", "a = 5\nb = 2\nc = 3\n")).toBe("a = 5\n# typed\nb = 2\n");
  expect(merged(`${base}# typed\n`, "a = 1\n")).toBe("a = 1\n# typed\n");
  expect(merged(`${base}# typed\n`, `${base}\n[[more]]\n`)).toBe(`${base}# typed\n\n[[more]]\n`);
  expect(merged(`${base}# typed`, `${base}\n[[more]]\n`)).toBe(`${base}# typed\n[[more]]\n`);
});

test("quick presses of Ctrl+Z all count, and Back goes to the case before", async ({ lab, page }) => {
  await lab.openPaused(pairCase({ tables: SLIDER }));
  const slider = page.getByRole("slider", { name: "Strength" });
  for (let presses = 0; presses < 5; presses++) {
    await slider.press("ArrowRight");
    await settled(lab);
  }
  const press = (key: string, count: number) =>
    page.evaluate(
      ([key, count]) => {
        for (let n = 0; n < count; n++) dispatchEvent(new KeyboardEvent("keydown", { key, ctrlKey: true }));
      },
      [key, count] as const,
    );
  await press("z", 4);
  await expect(slider).toHaveValue("1.1");
  await press("y", 2);
  await expect(slider).toHaveValue("1.3");

  await page.locator("[data-preset=lamb-oseen]").click();
  await expect(page).toHaveURL(/#case=lamb-oseen$/);
  await page.goBack();
  await expect(slider).toHaveValue("1.3");
  await page.goForward();
  await expect(page).toHaveTitle(/Lamb/);
});

test("a comparison says how the runs differ, and is in the table and the CSV", async ({ lab, page }) => {
  await lab.openPaused(pairCase({ time: "end = 4", tables: SLIDER }));
  await step(lab, 2);
  await lab.button("Particles method").click();
  const note = lab.element.locator(".comparison span");
  await expect(note).toHaveText("Compared with the Vortex-in-cell run.");
  await page.getByRole("button", { name: "Undo" }).click();
  await expect(page.getByText("step 2", { exact: true })).toBeVisible();
  await expect(note).toBeHidden();
  await lab.button("Particles method").click();
  await expect(note).toBeVisible();
  await page.getByRole("slider", { name: "Strength" }).fill("1.5");
  await expect(note).toContainText("other parameters");
  await page.getByRole("slider", { name: "Strength" }).fill("1");
  await expect(note).toHaveText("Compared with the Vortex-in-cell run.");
  await addVortex(lab);
  await expect(note).toContainText("which had no added vortices");

  await lab.button("Show as a table: Energy").click();
  await expect(lab.element.getByRole("columnheader", { name: "Vortex-in-cell, earlier" })).toBeVisible();
  const [heading, ...rows] = readFileSync((await lab.save("Diagnostics")).path, "utf8")
    .trim()
    .split("\n");
  expect(heading).toMatch(/^run,time,step,.*drift_energy/);
  const runs = rows.map((row) => row.split(",")).map(([run, , steps]) => `${run} ${steps}`);
  expect(runs).toEqual(["particles 0", "particles 0", "vic_earlier 0", "vic_earlier 2"]);
});

test("the element's history is the solver's rows, however many", async ({ lab }) => {
  const rows = 2500;
  await lab.embed(
    pairCase({ spacing: 0.2, time: "end = 1", tables: `[output]\nevery = ${1 / rows}` }),
    `controls="minimal"`,
  );
  await lab.runToEnd();
  expect((await history(lab)).step).toEqual(Array.from({ length: rows + 1 }, (_, row) => row));
});

test("after a slider's move, messages name the slider, and no key or line", async ({ lab, page }) => {
  const slider = `[[sliders]]\nlabel = "Core"\npath = "vorticity.0.core.radius"\nmin = 0\nmax = 0.2\nstep = 0.04`;
  await lab.embed(pairCase({ tables: slider }));
  await page.getByRole("slider", { name: "Core" }).fill("0");
  await expect(lab.problem).toContainText("Core = 0 cannot be run");
  await expect(lab.problem).not.toContainText(/line|toml|vorticity\.0/);
  await page.getByRole("slider", { name: "Core" }).fill("0.04");
  await expect(page.getByRole("list", { name: "warnings" })).toContainText("lower the grid spacing");
});

test("a folder opens as the case in it, or as the recording of its run", async ({ lab, page }, testInfo) => {
  const folder = testInfo.outputPath("work");
  const contents = {
    "wake.toml": `${measuredCase("data/tunnel.txt")}\n[view.page]\ncontrast = -1`,
    "data/tunnel.txt": survey(),
    "old/tunnel.txt": "not a survey",
    "out/summary.json": "{}",
    "out/checkpoint.wakelab": "",
    "out/replay.wakelab": RECORDING,
  };
  for (const inner of ["data", "old", "out"]) mkdirSync(`${folder}/${inner}`, { recursive: true });
  for (const [path, content] of Object.entries(contents)) writeFileSync(`${folder}/${path}`, content);
  await lab.openPaused(pairCase());
  const session = await page.context().newCDPSession(page);
  const drop = async (path: string) => {
    const data = { items: [], files: [path], dragOperationsMask: 1 };
    // The first move brings up the hint, which then is the target.
    for (const type of ["dragEnter", "dragOver", "dragOver", "dragOver", "drop"] as const)
      await session.send("Input.dispatchDragEvent", { type, x: 500, y: 300, data });
  };
  await drop(folder);
  await expect(lab.title).toHaveText("Measured flow");
  await expect(lab.problem).toContainText("view.page.contrast cannot be used");
  await drop(`${folder}/out`);
  await expect(lab.element.getByText("A recording:")).toBeVisible();
});

test("a recording outlasts a reload, and a run's other files get the right advice", async ({ lab, page }) => {
  await lab.openPaused(pairCase());
  const results = { "diagnostics.csv": "time,step,elements\n0,0,1\n", "summary.json": "{}" };
  for (const files of [results, { "table.csv": results["diagnostics.csv"] }]) {
    await lab.drop(files);
    await expect(lab.problem).toContainText("plays a run from replay.wakelab");
    await lab.button("Dismiss").click();
  }
  const folder = { "checkpoint.wakelab": RECORDING.subarray(0, 9), "replay.wakelab": RECORDING };
  await dropped(lab, { "out.zip": zipSync({ out: folder }) });
  await expect(lab.element.getByText("A recording:")).toBeVisible();
  await expect(page.getByRole("button", { name: "Edit case" })).toBeDisabled();
  await page.reload();
  await expect(lab.element.getByText("A recording:")).toBeVisible();

  await lab.drop({ "cut.zip": zipSync({ out: folder }).subarray(0, 99) });
  await expect(lab.problem).toContainText("“cut.zip” is damaged");
  await dropped(lab, { "large.txt": survey() + "\n".repeat(13e6) });
  await page.reload();
  await expect(lab.problem).toContainText("“large” has more. Drop it on the page again.");
});
