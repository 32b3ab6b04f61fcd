/** The site on other people's servers: in any folder, beside their own pages, and in course systems. */

import { readFileSync } from "node:fs";
import type { FrameLocator, Page } from "@playwright/test";
import { expect } from "./support/fixtures";
import {
  canvas,
  expectToRun,
  githubPages,
  moodle,
  pageOf,
  plain,
  sanitiseAsCanvas,
  test,
  unpackedSite,
} from "./support/hosts";
import { Lab } from "./support/lab";

const EMBED = "embed.html#case=merger&autoplay";
const PICTURE = `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>`;

/** Opens the application at `site`, paused. */
async function openAt(page: Page, site: string): Promise<Lab> {
  const lab = await Lab.on(page, site, new Map());
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.goto(`${site}index.html#case=merger`);
  await lab.reach(0);
  await page.emulateMedia({ reducedMotion: "no-preference" });
  return lab;
}

function expectFirstFrame(root: Page | FrameLocator): Promise<void> {
  return expect(root.locator("wake-lab .steps").first()).toHaveText(/step \d+$/);
}

test("the site finds its files in a folder that is named like one of its own", async ({ page, host, faults: _ }) => {
  const pages = { "/assets/": ["index.html", EMBED, "lessons/vortex.html"], "/Strömung 1/wasm/lessons/": [EMBED] };
  await page.emulateMedia({ reducedMotion: "reduce" });
  for (const [folder, names] of Object.entries(pages)) {
    const site = (await host(plain, unpackedSite(folder))) + folder;
    for (const name of names) {
      await page.goto(site + name);
      await page.locator("wake-lab").first().scrollIntoViewIfNeeded();
      await expectFirstFrame(page);
    }
  }
});

test("in a site that was unpacked from the zip, every link leads to a file", async ({ page, host, faults: _ }) => {
  const site = `${await host(plain, unpackedSite("/course/"))}/course/`;
  const lab = await openAt(page, site);
  const install = /npm install (\S+)/.exec(await lab.copy("script"))?.[1] ?? "";
  await page.keyboard.press("Escape");
  await page.goto(`${site}index.html#case=chatelain-noise`);
  await expect(lab.problem).toContainText("too large");

  const links = await page.locator("a").evaluateAll((all: HTMLAnchorElement[]) => all.map(({ href }) => href));
  const own = new Set([install, ...links.filter((href) => href.startsWith(site))]);
  expect([...own].map((href) => href.slice(site.length))).toEqual(
    expect.arrayContaining(["downloads/wakelab.tgz", "downloads/wakelab.html", "downloads/wakelab.crate"]),
  );
  for (const href of own) expect((await page.request.get(href)).status(), href).toBe(200);
});

test("the site itself links to its zip", async ({ lab, page }) => {
  await lab.openApplication();
  await page.getByRole("button", { name: "Share" }).click();
  const href = await page.getByRole("link", { name: /a zip/ }).getAttribute("href");
  expect((await page.request.head(href ?? "")).status()).toBe(200);
});

test("the copied element runs on another origin without CORS, or says why not", async ({ page, host, faults }) => {
  const files = unpackedSite("/");
  const snippet = await (await openAt(page, `${await host(plain, files)}/`)).copy("element");
  const pages = new Map([["/week-3.html", pageOf(snippet)]]);
  const course = `${await host(plain, pages, "127.0.0.1")}/week-3.html`;
  const excuse = page.getByText("This simulation needs a script from localhost");
  await page.goto(course);
  await expectToRun(page);
  await expect(excuse).toBeHidden();
  // Neither server names a charset.
  await expect(page.getByRole("option", { name: "1×", exact: true })).toBeAttached();
  expect(faults).toEqual([]);

  files.delete("/wakelab.classic.js");
  await page.reload();
  await expect(excuse).toBeVisible();
  expect(faults.splice(0)).toEqual([expect.stringContaining("404")]);
});

test.describe("with service workers", () => {
  test.use({ serviceWorkers: "allow" });

  test("GitHub Pages: wakelab's pages are isolated, and the teacher's are not", async ({ page, host, faults: _ }) => {
    const elsewhere = await host(plain, new Map([["/photo.svg", PICTURE]]), "127.0.0.1");
    const photo = `<img alt="photo" src="${elsewhere}/photo.svg">`;
    const files = unpackedSite("/fluids/");
    const lesson = Buffer.from(files.get("/fluids/lessons/crow.html") ?? "").toString();
    const added = ["/index.html", "/fluids/lessons/week1.html", "/fluids/notes/index.html"];
    const changed = ["/fluids/lessons/index.html", "/fluids/lessons/crow.html"] as const;
    for (const path of added) files.set(path, pageOf(photo));
    files.set(changed[0], pageOf(`<script>document.write(atob("${btoa(photo)}"))</script>`));
    files.set(changed[1], lesson.replace("<main>", `$&${photo}`));
    const origin = await host(githubPages, files);
    const isIsolated = () => page.evaluate(() => crossOriginIsolated);

    await page.goto(`${origin}/fluids#case=merger`, { waitUntil: "commit" });
    await expect(page.getByText(/^[2-8] threads$/)).toBeVisible();
    for (const path of ["embed", "lessons/vortex", "lessons/merging.html?week=3"]) {
      await page.goto(`${origin}/fluids/${path}`);
      expect(await isIsolated(), path).toBe(true);
    }
    for (const path of [...added, ...changed]) {
      const response = await page.goto(origin + path);
      expect(response?.fromServiceWorker(), path).toBe(!added.includes(path));
      expect(await isIsolated(), path).toBe(false);
      await expect(page.getByAltText("photo")).toHaveJSProperty("naturalWidth", 7);
    }

    // An isolated page may start a worker only if that has the headers too.
    await page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 1 }));
    await page.goto(`${origin}/fluids/${EMBED}`);
    expect(await isIsolated()).toBe(true);
    await expectToRun(page);
  });

  test("Moodle: the zip runs as a File, and its iframe in a Page", async ({ page, host, faults: _ }) => {
    const folder = "/pluginfile.php/42/mod_resource/content/1/";
    const files = unpackedSite(folder);
    const origin = await host(moodle, files);
    const frame = page.frameLocator("iframe");
    const resource = `<iframe id="resourceobject" width=950 height=600 src="${folder}index.html?embed=1"></iframe>`;
    files.set("/mod/resource/view.php", pageOf(resource));
    await page.goto(`${origin}/mod/resource/view.php?id=7`);
    await expectToRun(frame);

    await frame.getByRole("button", { name: "Share" }).click();
    const snippet = await frame.getByRole("group", { name: "Text of the iframe" }).innerText();
    files.set("/mod/page/view.php", pageOf(snippet));
    await page.goto(`${origin}/mod/page/view.php?id=8`);
    await expectToRun(frame);
  });
});

test("Canvas: the iframe survives its editor, and what cannot run there says why", async ({ page, host, faults }) => {
  const origin = await host(githubPages, unpackedSite("/fluids/"));
  const lab = await openAt(page, `${origin}/fluids/`);
  const [iframe, element] = [await lab.copy("iframe"), await lab.copy("element")];
  const saving = page.waitForEvent("download");
  await page.getByRole("button", { name: "Save as a page" }).click();
  const files = new Map([["/courses/1/files/2/merger.html", readFileSync(await (await saving).path(), "utf8")]]);
  const course = await host(canvas(origin), files, "127.0.0.1");
  const show = async (markup: string) => {
    files.set("/courses/1/pages/week-3.html", pageOf(await page.evaluate(sanitiseAsCanvas, markup)));
    await page.goto(`${course}/courses/1/pages/week-3.html`);
  };
  const frame = page.frameLocator("iframe");

  await show(iframe + element);
  await expectToRun(frame);
  await expect(page.getByText("which this page has removed")).toBeVisible();
  expect(faults).toEqual([]);

  // This is how Canvas previews an uploaded page, with its sandbox and, where that is switched off, without.
  const preview = `width=900 height=500 src="/courses/1/files/2/merger.html"`;
  await show(`<iframe ${preview} sandbox="allow-same-origin allow-downloads"></iframe>`);
  expect(await frame.locator("body").innerText()).toContain("Download this file");
  await show(`<iframe ${preview}></iframe>`);
  await expect(frame.getByRole("alert")).toContainText("must allow worker-src blob:");
  expect(faults.splice(0).filter((fault) => !/sandboxed|Content Security Policy/.test(fault))).toEqual([]);
});
