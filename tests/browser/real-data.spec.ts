import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/fixtures";

const NAME = "openpiv_challenge2001A_wake_vortex.txt";

function dataFile(...path: string[]): string {
  const folder = process.env.WAKELAB_DATA;
  if (!folder) throw new Error("Set WAKELAB_DATA to the folder of measured data.");
  return join(folder, ...path);
}

test("a wind-tunnel wake measured by PIV runs to its end when dropped on the page", async ({ lab }) => {
  test.slow();
  await lab.openApplication();
  await lab.drop({ [NAME]: readFileSync(dataFile("piv", NAME), "utf8") });
  await expect(lab.title).toContainText("openpiv_challenge2001A");
  await expect(lab.element.getByRole("list", { name: "notes" })).not.toBeEmpty();
  await lab.forgetEvents();
  await lab.element.getByLabel("Playback speed").selectOption("Max");
  await expect.poll(() => lab.events("finish"), { timeout: 400_000 }).toHaveLength(1);
  await lab.expectFlow();
  await expect(lab.problem).toBeEmpty();
});

const EZ_VORTEX: [string, string[], number][] = [
  ["crow", ["task.dat", "ic.dat"], 2],
  ["crow", ["history.dat"], 2],
  ["ring", ["task.dat"], 1],
  ["ring", ["history.dat"], 1],
];

for (const [folder, names, filaments] of EZ_VORTEX) {
  test(`EZ-Vortex's own ${folder}/${names.join(" with ")} runs to its end`, async ({ lab, page }) => {
    await lab.openApplication();
    await page.locator("input[type=file]").setInputFiles(names.map((name) => dataFile("ezvortex", folder, name)));
    await expect(lab.element.getByRole("list", { name: "Filaments" }).getByRole("listitem")).toHaveCount(filaments);
    await lab.element.getByLabel("Playback speed").selectOption("Max");
    await expect.poll(() => lab.events("finish")).toHaveLength(1);
    await lab.expectFlow();
    await expect(lab.problem).toBeEmpty();
  });
}

test("published airfoils and STL bodies each get a stream round them", async ({ lab, page }) => {
  test.slow();
  await lab.openApplication();
  const airfoils = ["ag24_selig_trailing_text.dat", "e387_selig.dat", "naca63-412_lednicer.dat"];
  for (const name of [...airfoils, "cylinder_binary.stl", "unit_sphere_binary.stl"]) {
    await test.step(name, async () => {
      await page.locator("input[type=file]").setInputFiles(dataFile("bodies", name));
      await expect(lab.title).toContainText(name.replace(/\.\w+$/, ""));
      await lab.forgetEvents();
      await lab.reach(3);
      await lab.expectFlow();
      if (airfoils.includes(name)) await lab.expectBodies(1);
      await expect(lab.problem).toBeEmpty();
    });
  }
});
