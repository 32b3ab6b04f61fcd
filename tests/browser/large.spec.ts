import { readFileSync } from "node:fs";
import { pairCase, ringCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

test("cases that are too large are offered as downloads", async ({ lab, page, context }) => {
  await lab.openApplication();
  await lab.drop({ "good.toml": pairCase({ title: "Good" }) });
  await expect(lab.title).toHaveText("Good");

  await test.step("a case that exceeds the memory can only be downloaded", async () => {
    const cases = { "plane.toml": pairCase({ spacing: 0.00001 }), "space.toml": ringCase({ spacing: 0.002 }) };
    for (const [name, toml] of Object.entries(cases)) {
      await lab.drop({ [name]: toml });
      await expect(lab.problem.getByRole("link")).toHaveText(`Download ${name}`);
      await expect(lab.problem).toContainText(/too large for the page.*[GT]B of memory/);
      await expect(lab.button("Run it here anyway")).toHaveCount(0);
      await lab.expectToAdvance();
    }
    const error = { message: expect.stringContaining("too large") };
    expect(await lab.events("error")).toMatchObject([error, error]);
  });

  await test.step("a large case is offered as a file with its command, and can be run anyway", async () => {
    await context.grantPermissions(["clipboard-read", "clipboard-write"]);
    await lab.drop({ "my ring; echo.toml": ringCase({ tables: "[view]\nlarge = true" }) });
    await expect(lab.problem).toContainText(/Test ring.*\d+ × \d+ × \d+ nodes.*[\d.]+ [kM]B of memory/);
    await expect(lab.title).toHaveText("Good");
    await lab.expectToAdvance();

    await lab.button("Copy").click();
    await expect(lab.button("Copied")).toBeVisible();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("wakelab run my-ring-echo.toml");
    const [download] = await Promise.all([page.waitForEvent("download"), lab.problem.getByRole("link").click()]);
    expect(download.suggestedFilename()).toBe("my-ring-echo.toml");

    // What was downloaded is the same case.
    await lab.button("Dismiss").click();
    await lab.drop({ "again.toml": readFileSync(await download.path(), "utf8") });
    await lab.button("Run it here anyway").click();
    await expect(lab.title).toHaveText("Test ring");
    await expect.poll(() => lab.events("finish")).toMatchObject([{ time: 2, step: 8 }]);
    await lab.button("Reset").click();
    await expect.poll(() => lab.step()).toBe(0);
    await expect(lab.problem).toBeEmpty();
  });
});
