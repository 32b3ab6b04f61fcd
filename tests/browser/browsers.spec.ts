/** What Safari, iOS and older browsers do differently, imitated in Chromium. */

import { readdirSync, readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { fixedSteps, pairCase, ringCase, wakeCase } from "./support/cases";
import { expect, test } from "./support/fixtures";
import { expectContainerOfName, expectEightSteps, playVideo, videoPage } from "./support/video";

const DIST = new URL("../../web/dist/", import.meta.url);

test.use({ contextOptions: { reducedMotion: "reduce" } });

/** On Metal a `mix` that chooses is arithmetic too, so a NaN in the other branch comes through. */
function imitateMetal(page: Page): Promise<unknown> {
  return page.addInitScript(() => {
    const overloads = ["float", "vec2", "vec3", "vec4"].flatMap((type, size) => {
      const head = (weight: string) => `highp ${type} metalMix(highp ${type} a, highp ${type} b, ${weight} t)`;
      return [
        `${head(size === 0 ? "bool" : `b${type}`)} { return a * (1.0 - ${type}(t)) + b * ${type}(t); }`,
        ...[...new Set(["float", type])].map((weight) => `${head(`highp ${weight}`)} { return mix(a, b, t); }`),
      ];
    });
    const { shaderSource } = WebGL2RenderingContext.prototype;
    WebGL2RenderingContext.prototype.shaderSource = function (shader, source) {
      const changed = source.replace(/\bmix\(/g, "metalMix(").replace("\n", `\n${overloads.join("\n")}\n`);
      shaderSource.call(this, shader, changed);
    };
  });
}

const TRACERS = `[[tracers]]\nkind = "disc"\ncenter = [0.0, 0.0]\nradius = 0.8\ncount = 4000`;
const PERIODIC = "domain.x = { min = -2.0, max = 2.0, periodic = true }";
const IN_SPACE = { Particles: "orange", Surfaces: "orange", Volume: "orange", Slice: "orange" } as const;
const SCENES = {
  "an open plane": [pairCase({ tables: TRACERS }), { Particles: "orange", Tracers: "grey" }],
  "a plane with one period": [pairCase({ top: PERIODIC, tables: TRACERS }), { Particles: "orange", Tracers: "grey" }],
  "open space": [ringCase(), IN_SPACE],
  "space with one period": [wakeCase(), IN_SPACE],
} as const;

for (const [name, [toml, marks]] of Object.entries(SCENES)) {
  test(`every layer shows on Metal, in ${name}`, async ({ lab, page }) => {
    await imitateMetal(page);
    await lab.embed(toml);
    await lab.expectFlow();
    for (const [layer, colour] of Object.entries<"orange" | "grey">(marks)) {
      const share = () => expect.poll(async () => (await lab.pixels())[colour], { message: layer });
      await lab.showOnly();
      await share().toBe(0);
      await lab.button(layer).click();
      await share().toBeGreaterThan(0.0005);
    }
  });
}

test("the site has no colours, nested rules or popovers that Safari 16.4 lacks", () => {
  const names = readdirSync(DIST, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.(js|css|html)$/.test(name),
  );
  expect(names).toContain("wakelab.js");
  const newer = /light-dark\(|[{;}]&[:.[ >]|popovertarget|(show|hide)Popover/;
  expect(names.filter((name) => newer.test(readFileSync(new URL(name, DIST), "utf8")))).toEqual([]);
});

const SURFACE = { light: "rgb(246, 247, 249)", dark: "rgb(19, 23, 31)" };

for (const [system, other] of [
  ["light", "dark"],
  ["dark", "light"],
] as const) {
  test(`colours follow a ${system} system until a theme is chosen`, async ({ lab, page, site }) => {
    await page.emulateMedia({ colorScheme: system });
    await page.goto(`${site}lessons/index.html`);
    await expect(page.locator("html")).toHaveCSS("background-color", SURFACE[system]);
    await lab.openPaused(pairCase());
    const parts = [page.locator("html"), page.locator(".lab")];
    for (const part of parts) await expect(part).toHaveCSS("background-color", SURFACE[system]);
    await page.getByRole("button", { name: "Dark theme" }).click();
    for (const part of parts) await expect(part).toHaveCSS("background-color", SURFACE[other]);

    // An element keeps its own theme in a page that has another.
    await lab.embed(pairCase(), `theme="${other}" style="color-scheme: ${system}"`);
    await expect(page.locator(".lab")).toHaveCSS("background-color", SURFACE[other]);
  });
}

test("the Save menu closes on Escape, on a press elsewhere and on its own button", async ({ lab, page }) => {
  await lab.openPaused(pairCase());
  const [opener, entry] = [page.locator("#save"), page.getByRole("button", { name: /^Checkpoint/ })];
  for (const close of [() => entry.press("Escape"), () => lab.picture.click(), () => opener.click()]) {
    await expect(entry).toBeHidden();
    await opener.click();
    await expect(entry).toBeVisible();
    await close();
    await expect(opener).toHaveAttribute("aria-expanded", "false");
  }
});

test("a browser that cannot encode H.264 saves a WebM video, which plays", async ({ lab, page, course }) => {
  await page.addInitScript(() => {
    const { isConfigSupported } = VideoEncoder;
    VideoEncoder.isConfigSupported = async (config) =>
      config.codec.startsWith("avc") ? { supported: false } : isConfigSupported(config);
  });
  await lab.openPaused(pairCase(fixedSteps(8)));
  const { name, path } = await lab.save("Video");
  const content = readFileSync(path);
  expect(name).toBe("case.webm");
  expectContainerOfName(name, content);
  await page.goto(await course(videoPage(name, content)));
  expectEightSteps(await page.evaluate(playVideo));
});
