import { truncateSync, writeFileSync } from "node:fs";
import { measuredCase, pairCase, survey } from "./support/cases";
import { expect, test } from "./support/fixtures";

test.beforeEach(({ lab }) => lab.openApplication());

test("surveys are dropped on the application", async ({ lab }) => {
  await test.step("a survey dropped alone runs, with notes on what was read", async () => {
    await lab.drop({ "tunnel.txt": survey() });
    await expect(lab.element.getByRole("list", { name: "notes" })).toContainText("1600");
    await lab.expectToAdvance();
    await lab.expectFlow();
    const { blue, orange } = await lab.pixels();
    expect(orange).toBeGreaterThan(10 * blue);
  });

  await test.step("a case gets its survey from the same drop or from the next", async () => {
    const files = { "wake.toml": measuredCase("data/tunnel.txt"), "tunnel.txt": survey() };
    await lab.drop(files);
    await expect(lab.title).toHaveText("Measured flow");

    await lab.drop({ "other.toml": files["wake.toml"].replace("Measured flow", "In two drops") });
    await expect(lab.problem).toContainText("needs the file “tunnel.txt”");
    await lab.drop({ "tunnel.txt": files["tunnel.txt"] });
    await expect(lab.title).toHaveText("In two drops");
    await expect(lab.problem).toBeEmpty();
  });
});

test("files are picked, or refused", async ({ lab, page }, testInfo) => {
  await test.step("a picked case runs, and the gallery leads back", async () => {
    const original = await lab.title.innerText();
    const chooser = page.waitForEvent("filechooser");
    await page.getByRole("button", { name: "Open case or data" }).click();
    await (await chooser).setFiles({ name: "pair.toml", mimeType: "text/plain", buffer: Buffer.from(pairCase()) });
    await expect(lab.title).toHaveText("Test flow");
    await expect(page.locator(`[aria-current="true"]`)).toHaveCount(0);
    await page.getByRole("button", { name: original }).click();
    await expect(lab.title).toHaveText(original);
  });

  await test.step("two cases at once are refused", async () => {
    await lab.drop({ "a.toml": pairCase(), "b.toml": pairCase() });
    await expect(lab.problem).toContainText("Open one case");
  });

  await test.step("a file over 256 MB is refused unread", async () => {
    const path = testInfo.outputPath("large.txt");
    writeFileSync(path, "");
    truncateSync(path, 256 * 2 ** 20 + 1);
    await page.evaluate(() => {
      File.prototype.arrayBuffer = () => Promise.reject(new Error("It was read."));
    });
    await page.locator("input[type=file]").setInputFiles(path);
    await expect(lab.problem).toContainText("is over 256 MB");
  });
});
