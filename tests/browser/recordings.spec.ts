import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/fixtures";
import { BINARY } from "./support/native";

const MARKUP = "<img src=x onerror=alert(1)> pair";

test("the command line's recordings play, and other files are refused", async ({ lab, page }, testInfo) => {
  const record = (name: string, ...settings: string[]) => {
    const folder = testInfo.outputPath(name);
    const sets = [...settings, "output.png=false"].flatMap((setting) => ["--set", setting]);
    execFileSync(BINARY, ["run", name, "--out", folder, ...sets], { stdio: "pipe" });
    return (file = "replay.wakelab") => ({ [file]: readFileSync(join(folder, file)) });
  };
  const plane = record("vortex-pair", `title=${MARKUP}`, "solver.spacing=0.04", "time.end=1", "output.every=0.25");
  const volume = record("taylor-green", "parameters.nodes=24", "time.end=0.4", "output.every=0.2");
  const expectSnapshot = (place: string) => expect(lab.element.getByText(`snapshot ${place}`)).toBeVisible();

  await lab.openApplication();
  await lab.drop(plane());
  await expect(lab.title).toHaveText(MARKUP);
  await expect(lab.element.getByText(/A recording: 5 snapshots in \d+ kB/)).toBeVisible();
  await expectSnapshot("5 of 5");
  await lab.expectFlow();
  await expect(lab.plot("Drift of the invariants")).toBeVisible();
  for (const name of ["Parameters", "Method"]) await expect(lab.element.getByRole("heading", { name })).toBeHidden();
  await expect(lab.element.getByRole("group", { name: "Add to the flow" })).toBeHidden();

  await lab.element.getByLabel("Timeline").fill("0.3");
  await expectSnapshot("2 of 5");
  for (const [key, place] of Object.entries({ ".": "3", ",": "2", r: "1" })) {
    await lab.picture.press(key);
    await expectSnapshot(`${place} of 5`);
  }

  await lab.drop({ "cut.wakelab": plane()["replay.wakelab"]?.subarray(0, -9) ?? "" });
  await expect(lab.problem).toContainText("cut short");

  await lab.picture.press(" ");
  await expectSnapshot("5 of 5");

  await lab.drop(volume());
  await expectSnapshot("3 of 3");
  await lab.expectFlow();
  await expect(lab.button("Slice")).toBeHidden();

  await page.locator("[data-preset=wing-rollup]").click();
  await expect(lab.button("Streamlines")).toBeVisible();
  await lab.expectToAdvance();
});
