import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { encodeState } from "../../web/src/link/codec";
import { serve } from "../../web/tools/server.mjs";
import { fixedSteps, pairCase, ringCase } from "./support/cases";
import { startFirefox } from "./support/firefox";
import { expect, test } from "./support/fixtures";
import { expectContainerOfName, expectEightSteps, playVideo, videoPage } from "./support/video";

/** What the page's first element says and shows. */
function look() {
  const root = document.querySelector("wake-lab")?.shadowRoot;
  const canvas = root?.querySelector<HTMLCanvasElement>(".viewport canvas");
  const context = new OffscreenCanvas(100, 100).getContext("2d");
  if (canvas) context?.drawImage(canvas, 0, 0, 100, 100);
  const data = context?.getImageData(0, 0, 100, 100).data ?? [];
  let coloured = 0;
  for (let at = 0; at < data.length; at += 4) coloured += Number(Math.abs((data[at] ?? 0) - (data[at + 2] ?? 0)) > 40);
  const text = (selector: string) => root?.querySelector(selector)?.textContent;
  return {
    steps: text(".steps"),
    threads: text(".threads"),
    problem: `${text(".problem")}${text(".trouble")}`,
    isDrawn: coloured > 10,
  };
}

test("Firefox runs and draws the application, a link, the element and a sandboxed frame", async ({ site, course }) => {
  const [isolated, firefox] = [await serve(), await startFirefox()];
  const expectToRun = (threads: RegExp) =>
    expect
      .poll(() => firefox.evaluate(look))
      .toEqual({
        steps: expect.stringMatching(/step ([3-9]|\d\d+)$/),
        threads: expect.stringMatching(threads),
        problem: "",
        isDrawn: true,
      });
  try {
    await firefox.open(`${isolated.url}#state=${await encodeState({ name: "ring", case: ringCase() })}`);
    await expectToRun(/threads/);
    await firefox.open(
      await course(
        `<script type="module" src="${isolated.url}wakelab.js"></script><wake-lab case="crow" autoplay></wake-lab>`,
      ),
    );
    await expectToRun(/^1 thread/);
    await firefox.open(
      await course(
        `<iframe sandbox="allow-scripts" width=900 height=500 src="${site}embed.html#case=merger&autoplay"></iframe>`,
      ),
    );
    await firefox.enterFrame();
    await expectToRun(/^1 thread/);
  } finally {
    await firefox.close();
    await isolated.close();
  }
});

test("Firefox saves a video whose name fits its format, and plays it", async ({ site, course }, testInfo) => {
  const folder = testInfo.outputPath();
  const firefox = await startFirefox({
    "browser.download.folderList": 2,
    "browser.download.dir": folder,
    // Otherwise the application would reload itself to get threads.
    "dom.serviceWorkers.enabled": false,
  });
  try {
    await firefox.open(`${site}#state=${await encodeState({ name: "pair", case: pairCase(fixedSteps(8)) })}`);
    await expect.poll(() => firefox.evaluate(look)).toMatchObject({ steps: "finished at step 8" });
    await firefox.evaluate(() => {
      const entries = document.querySelectorAll<HTMLElement>("#save-menu button");
      [...entries].find(({ textContent }) => textContent.startsWith("Video"))?.click();
    });
    // The file is empty until its download is complete.
    const saved = () =>
      readdirSync(folder).filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size);
    await expect.poll(saved).toEqual([expect.stringMatching(/^pair\.(mp4|webm)$/)]);
    const [name = ""] = saved();
    const content = readFileSync(join(folder, name));
    expectContainerOfName(name, content);
    await firefox.open(await course(videoPage(name, content)));
    expectEightSteps(await firefox.evaluate(playVideo));
  } finally {
    await firefox.close();
  }
});
