import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { scopeOfText } from "../../web/src/engine/scope";
import { expect, test } from "./support/fixtures";

const CASES = new URL("../../crate/cases/", import.meta.url);
const RECORDINGS = new URL("../../web/public/recordings/", import.meta.url);
const isRecorded = (name: string) => existsSync(new URL(`${name}.wakelab`, RECORDINGS));
/** Whether the gallery opens it in the plane module, which reads no recording. */
const isPlane = (name: string) =>
  !isRecorded(name) && scopeOfText(readFileSync(new URL(`${name}.toml`, CASES), "utf8")) === "plane";

/** The plane ones come first. */
const PRESETS = readdirSync(CASES)
  .filter((file) => file.endsWith(".toml"))
  .map((file) => file.replace(/\.toml$/, ""))
  .sort((a, b) => Number(isPlane(b)) - Number(isPlane(a)));

test("every preset in the gallery runs and draws, or plays its recording and is offered as a download", async ({
  lab,
  page,
}) => {
  test.slow();
  await lab.openApplication();
  await expect(page.locator("[data-preset]")).toHaveCount(PRESETS.length);
  for (const name of PRESETS) {
    await test.step(name, async () => {
      const card = page.locator(`[data-preset="${name}"]`);
      const group = await page.locator("details", { has: card }).getAttribute("data-group");
      await page.getByLabel("Group of presets").selectOption(group);
      await card.click();
      await expect.poll(() => card.locator("img").evaluate((image: HTMLImageElement) => image.naturalWidth)).toBe(360);
      const title = await card.locator("strong").innerText();
      const download = lab.problem.getByRole("link", { name: `Download ${name}.toml` });
      if (isRecorded(name)) {
        await expect(card).toHaveAttribute("aria-current", "true");
        await expect(lab.title).toHaveText(title);
        await expect(lab.element.getByText(/^A recording: \d+ snapshots/)).toBeVisible();
        await lab.expectFlow();
        await lab.button("Run this case yourself").click();
        return expect(download).toBeVisible();
      }
      await expect(download.or(card.and(page.locator(`[aria-current="true"]`)))).toBeVisible();
      if (await download.isVisible()) return expect(lab.problem).toContainText(title);

      await expect(lab.title).toHaveText(title);
      await expect(lab.element.getByText(/^Source: .*\w/)).toBeVisible();
      await lab.forgetEvents();
      await lab.reach(3);
      await lab.expectFlow();
      await expect(lab.element.getByRole("figure").first()).toBeVisible();
      await expect(lab.problem).toBeEmpty();
    });
    expect(lab.modules(), name).toEqual(isPlane(name) ? ["plane-threads"] : ["plane-threads", "threads"]);
  }
});

test("the gallery's recordings are small, and none is fetched until it is chosen", async ({ lab, page }) => {
  const fetched: string[] = [];
  page.on("request", (request) => fetched.push(request.url()));
  await lab.openApplication();
  expect(fetched.filter((url) => url.includes("/recordings/"))).toEqual([]);
  const sizes = PRESETS.filter(isRecorded).map((name) => statSync(new URL(`${name}.wakelab`, RECORDINGS)).size);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(15e6);
});
