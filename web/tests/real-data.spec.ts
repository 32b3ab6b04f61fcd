import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/fixtures";

const NAME = "openpiv_challenge2001A_wake_vortex.txt";

test("a wind-tunnel wake measured by PIV runs to its end when dropped on the page", async ({ lab }) => {
  const folder = process.env.WAKELAB_DATA;
  if (!folder) throw new Error("Set WAKELAB_DATA to the folder of measured data.");
  test.slow();
  await lab.openApplication();
  await lab.drop({ [NAME]: readFileSync(join(folder, "piv", NAME), "utf8") });
  await expect(lab.title).toContainText("openpiv_challenge2001A");
  await expect(lab.element.getByRole("list", { name: "notes" })).not.toBeEmpty();
  await lab.forgetEvents();
  await lab.element.getByLabel("Playback speed").selectOption("Max");
  await expect.poll(() => lab.events("finish"), { timeout: 400_000 }).toHaveLength(1);
  await lab.expectFlow();
  await expect(lab.problem).toBeEmpty();
});
