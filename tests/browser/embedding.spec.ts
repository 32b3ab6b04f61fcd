import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { unzipSync } from "fflate";

import { HEADERS } from "../../web/tools/hosting.mjs";

import { crowCase, pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";
import { expectToRun } from "./support/hosts";

const DIST = new URL("../../web/dist/", import.meta.url);

test("the iframe that a teacher copies shows her choices on another site, sandboxed or not", async ({
  lab,
  page,
  site,
  course,
}) => {
  await page.goto(`${site}#case=merger`);
  await page.getByRole("slider", { name: "Core radius" }).fill("0.25");
  await expect(page.getByRole("button", { name: "Undo" })).toBeEnabled();
  await page.getByRole("button", { name: "Share" }).click();
  await page.getByLabel("Students see").selectOption("minimal");
  for (const name of ["Core radius", "Enstrophy"]) await page.getByRole("checkbox", { name }).check();
  const snippet = await lab.copy("iframe");

  for (const sandbox of ["", `sandbox="allow-scripts"`]) {
    await page.goto(await course(snippet.replace("<iframe", `<iframe ${sandbox}`)));
    const frame = page.frameLocator("iframe");
    await expectToRun(frame);
    await lab.expectFlow(frame.locator("wake-lab"));
    await expect(frame.getByRole("slider")).toHaveCount(1);
    await expect(frame.getByRole("slider", { name: "Core radius" })).toHaveValue("0.25");
    await expect(frame.getByRole("figure")).toHaveText([/^Enstrophy/]);
    await expect(frame.getByRole("button", { name: "Streamlines" })).toBeHidden();
  }
});

test.describe("from a host with our headers", () => {
  test.use({ isolated: true });

  test("the copied element runs on another origin, with threads if that page is isolated", async ({
    lab,
    page,
    site,
    course,
  }) => {
    await page.goto(`${site}#case=merger`);
    await page.getByRole("slider", { name: "Core radius" }).fill("0.25");
    await expect(page.getByRole("button", { name: "Undo" })).toBeEnabled();
    const snippet = await lab.copy("element");
    expect(snippet).toContain(`case="merger" set="parameters.core=0.25"`);
    for (const headers of [{}, HEADERS]) {
      await page.goto(await course(snippet, headers));
      await lab.reach(3);
      await lab.expectFlow();
      await expect(page.getByRole("slider", { name: "Core radius" })).toHaveValue("0.25");
      expect(((await lab.events())[0]?.threads ?? 0) > 1).toBe(headers === HEADERS);
    }
  });

  test("an iframe has threads although its parent sends no headers", async ({ lab, page, site, course }) => {
    await page.goto(
      await course(`<iframe src="${site}embed.html#case=merger&autoplay" width=900 height=500></iframe>`),
    );
    await expectToRun(page.frameLocator("iframe"));
    await lab.expectFlow(page.frameLocator("iframe").locator("wake-lab"));
    await expect(page.frameLocator("iframe").getByText(/^[2-8] threads$/)).toBeVisible();
  });
});

test("a case may stand inside the element, and faults in attributes are named", async ({ lab }) => {
  const inline = `<script type="application/toml">\n${pairCase({ title: "Inline" })}</script>`;
  await lab.openHost(
    `<wake-lab controls="basic" plots="energy, enstropy" layers="zebra" set="time.end = 0.5" autoplay>${inline}</wake-lab>`,
  );
  await expect(lab.title).toHaveText("Inline");
  await expect.poll(() => lab.events("finish")).toMatchObject([{ time: 0.5 }]);
  await expect(lab.element.getByRole("figure")).toHaveCount(1);
  await expect(lab.button("Zebra")).toHaveAttribute("aria-pressed", "true");
  await expect(lab.element.getByRole("list", { name: "faults" })).toContainText(/no plot enstropy.*enstrophy/);
  expect(await lab.element.evaluate((element: HTMLElementTagNameMap["wake-lab"]) => element.history.time?.at(-1))).toBe(
    0.5,
  );

  await lab.element.evaluate((element) => element.setAttribute("controls", "none"));
  await expect(lab.element.getByRole("button", { name: /^(?!Show as)/ })).toHaveCount(1);
  await lab.element.locator("script").evaluate((script) => script.replaceChildren("viscosity = = 1"));
  await expect(lab.problem).toContainText("line 1");
});

test("a saved embed and the single file run from disk, offline, and hold the licence notices", async ({
  lab,
  page,
  context,
}, testInfo) => {
  await lab.openPaused(pairCase({ title: `Test </title></script><img src=x onerror="console.error('ran')">` }));
  await page.getByRole("button", { name: "Share" }).click();
  const saving = page.waitForEvent("download");
  await page.getByRole("button", { name: "Save as a page" }).click();
  await (await saving).saveAs(testInfo.outputPath("embed.html"));
  writeFileSync(testInfo.outputPath("alone.html"), readFileSync(new URL("downloads/wakelab.html", DIST)));

  const notices = readFileSync(new URL("licences.txt", DIST), "utf8");
  const heldNotices = () => page.locator(`[id="licences.txt"]`).textContent();
  await context.setOffline(true);
  await page.emulateMedia({ reducedMotion: "no-preference" });
  await page.goto(pathToFileURL(testInfo.outputPath("embed.html")).href);
  await expectToRun(page);
  await expect(page).toHaveTitle(/^Test <\/title><\/script><img/);
  expect(await heldNotices()).toBe(notices);
  await page.goto(pathToFileURL(testInfo.outputPath("alone.html")).href);
  await expectToRun(page);
  await lab.expectFlow();
  expect(await heldNotices()).toBe(notices);
  await page.getByRole("button", { name: "Edit case" }).click();
  await expect(page.getByText(/^Valid/)).toBeVisible();
  await lab.drop({ "crow.toml": crowCase() });
  await expect(lab.title).toHaveText("Test filaments");
});

test("the zip's lessons run from its unpacked folder", async ({ lab, page }, testInfo) => {
  const files = unzipSync(readFileSync(new URL("downloads/wakelab-site.zip", DIST)));
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(testInfo.outputPath(name)), { recursive: true });
    writeFileSync(testInfo.outputPath(name), bytes);
  }
  await page.goto(pathToFileURL(testInfo.outputPath("lessons/index.html")).href);
  await page.getByRole("link", { name: /What a vortex is/ }).click();
  await lab.reach(3);
  await lab.expectFlow(lab.element.first());
});

test.describe("with service workers", () => {
  test.use({ serviceWorkers: "allow" });

  test("a host without headers gets threads after one reload, and its other pages are left alone", async ({
    lab,
    page,
    site,
  }) => {
    await page.goto(`${site}#case=merger`, { waitUntil: "commit" });
    await expect(page.getByText(/^[2-8] threads$/)).toBeVisible();
    await expect(lab.title).toHaveText("Vortex merger");
    await lab.openHost("");
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(false);
  });

  test("a service worker that does not help starts no loop", async ({ lab, page, site, files }) => {
    files.set("isolate.js", "");
    let loads = 0;
    page.on("request", (request) => (loads += Number(request.isNavigationRequest())));
    await page.goto(`${site}#case=merger`, { waitUntil: "commit" });
    await expect(page.getByText("1 thread", { exact: true })).toBeVisible();
    await lab.reach(3);
    expect(loads).toBeLessThanOrEqual(2);
  });
});
