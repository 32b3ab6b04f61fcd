// Measures an embed in Chromium: how soon it has a picture, and how much memory it keeps after a large case.
import { execFileSync } from "node:child_process";
import { launch } from "../../web/tools/browser.mjs";
import { serve } from "../../web/tools/server.mjs";
import { best } from "./timers.mjs";

const LARGE = `format = 2
solver.spacing = 0.001
time.end = 1e-4
vorticity = [
  { kind = "vortex", position = [-0.5, 0], circulation = -1, core.radius = 0.2 },
  { kind = "vortex", position = [0.5, 0], circulation = 1, core.radius = 0.2 },
]`;

/** @param {string} attributes */
const host = (attributes) => `<!doctype html><script type="module" src="wakelab.js"></script>
<script>
  const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  globalThis.nextPicture = () => new Promise((done) => addEventListener("frame", done, { once: true })).then(drawn);
  globalThis.firstPicture = nextPicture().then(() => performance.now());
</script>
<wake-lab ${attributes}></wake-lab>`;

/** The bytes that the browser's pages and their workers hold in memory. */
async function residentBytes(/** @type {import("@playwright/test").Browser} */ browser) {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const ids = processInfo.filter(({ type }) => type === "renderer").map(({ id }) => id);
  const sizes = String(execFileSync("ps", ["-o", "rss=", "-p", ids.join()]))
    .trim()
    .split(/\s+/);
  return 1024 * sizes.reduce((sum, size) => sum + Number(size), 0);
}

export async function page() {
  const names = ["vortex-pair", "vortex-street", "crow", "ring"];
  const extra = new Map([["large.toml", LARGE], ...names.map((name) => [`${name}.html`, host(`case="${name}"`)])]);
  const [server, browser] = [await serve({ isolated: false, extra }), await launch()];
  try {
    const firstPicture = (/** @type {string} */ name) => async () => {
      const tab = await browser.newPage();
      await tab.goto(`${server.url}${name}.html`);
      const wait = await tab.evaluate(async () => {
        const drawnAt = await firstPicture;
        return (
          drawnAt - performance.getEntriesByType("resource").findLast(({ name }) => name.endsWith(".bin")).responseEnd
        );
      });
      await tab.close();
      return wait;
    };
    const ms = await best(Object.fromEntries(names.map((name) => [name, firstPicture(name)])));

    const tab = await browser.newPage();
    await tab.goto(`${server.url}vortex-pair.html`);
    await tab.evaluate("firstPicture");
    const sizes = [await residentBytes(browser)];
    for (const change of [`setAttribute("src", "large.toml")`, `removeAttribute("src")`]) {
      await tab.evaluate(`document.querySelector("wake-lab").${change}; nextPicture()`);
      // A worker that has been ended takes a moment to go.
      await tab.waitForTimeout(3000);
      sizes.push(await residentBytes(browser));
    }
    return [
      ...names.map((name) => [`From the download to the first picture of \`${name}\`, s`, ms[name] / 1000]),
      ...["with a small case", "with a large one", "with the small one again"].map((when, n) => [
        `The page's memory ${when}, MB`,
        sizes[n] / 1e6,
      ]),
    ];
  } finally {
    await browser.close();
    await server.close();
  }
}
