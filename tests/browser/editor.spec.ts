import { placeOf } from "../../web/src/app/editor/place";
import { pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

test("the editor completes, shows errors in place, and runs", async ({ lab, page }) => {
  await lab.openPaused(pairCase({ top: "# A comment of mine" }));
  await page.getByRole("button", { name: "Edit case" }).click();
  const [text, verdict] = [
    page.getByRole("textbox", { name: "Case file" }),
    page.locator("#editor").getByRole("status"),
  ];
  await expect(text).toContainText("# A comment of mine");
  await expect(verdict).toContainText(/Valid.*\d+ × \d+ nodes/);

  await text.press("Control+End");
  for (const [typed, option] of [
    ["[vie", "view"],
    ["]\nlay", "layers"],
    [`["zeb`, "zebra"],
  ] as const) {
    await text.pressSequentially(typed);
    await page.getByRole("option", { name: option, exact: true }).click();
  }
  await text.pressSequentially("]\nsaturation = -1");
  await expect(verdict).toContainText(/Line \d+: view.saturation: must be positive/);
  await expect(page.locator(".cm-lintRange-error")).toHaveText("saturation = -1");
  await text.press("Control+Enter");
  await expect(lab.button("Zebra")).toHaveAttribute("aria-pressed", "false");

  await text.press("Backspace");
  await text.press("Backspace");
  await text.press("1");
  await text.press("Control+Enter");
  await expect(lab.button("Zebra")).toHaveAttribute("aria-pressed", "true");
  await lab.expectToAdvance();
});

test("Undo and Redo pass through cases, sliders and added vortices", async ({ lab, page }) => {
  const slider = `[[sliders]]\nlabel = "Strength"\npath = "vorticity.1.circulation"\nmin = 0.5\nmax = 2\nstep = 0.1`;
  await lab.openPaused(pairCase({ tables: slider }));
  const circulation = () =>
    lab.element.evaluate((element: HTMLElementTagNameMap["wake-lab"]) => element.history.circulation?.at(-1));
  await page.getByRole("slider", { name: "Strength" }).press("End");
  await expect.poll(circulation).toBeCloseTo(1, 3);
  for (const key of ["a", "Enter", "Escape"]) await lab.picture.press(key);
  await expect.poll(circulation).toBeGreaterThan(1.1);
  const whole = (await circulation()) ?? 0;

  for (const expected of [1, 0]) {
    await lab.picture.press("Control+z");
    await expect.poll(circulation).toBeCloseTo(expected, 3);
  }
  await expect(page.getByRole("slider", { name: "Strength" })).toHaveValue("1");
  await page.getByRole("button", { name: "Undo" }).click();
  await expect(lab.title).toHaveText("Lamb-Oseen decay");
  await expect(page.getByRole("button", { name: "Undo" })).toBeDisabled();
  for (let turn = 0; turn < 3; turn++) await page.getByRole("button", { name: "Redo" }).click();
  await expect.poll(circulation).toBeCloseTo(whole, 9);
  await expect(page.getByRole("button", { name: "Redo" })).toBeDisabled();
});

test("the cursor's place is found in half-written TOML", () => {
  const places = {
    "vis|": { "?": 0 },
    '[solver]\nmethod = "|': { solver: { method: "?" } },
    "domain.x.|": { domain: { x: { "?": 0 } } },
    "[[vorticity]]\n|\nkind = 'wing'\n[time]": { vorticity: [{ kind: "wing", "?": 0 }] },
    '[[vorticity]]\nkind = "wing"\n[[vorticity]]\nkind = "|"': { vorticity: [{ kind: "?" }] },
    '[[vorticity]]\nkind = "ring"\ncenter = [\n0,\n0]\ncore = { radius = 1, |': {
      vorticity: [{ kind: "ring", core: { "?": 0 } }],
    },
    '[[vorticity]]\nkind = "ring"\n[vorticity.core]\nprofile = |': {
      vorticity: [{ kind: "ring", core: { profile: "?" } }],
    },
    'title = "a [b] = {"\n[view]\nlayers = ["zebra", "|': { view: { layers: ["?"] } },
    "[[stages]]\n[stages.|": { stages: [{ "?": 0 }] },
  };
  for (const [marked, probe] of Object.entries(places)) {
    const place = placeOf(marked.replace("|", ""), marked.replace(/\w*\|/, "|").indexOf("|"));
    expect(JSON.parse(place?.probe ?? "null"), marked).toEqual(probe);
  }
  expect(placeOf("a = 1 # no", 8)).toBeUndefined();
});
