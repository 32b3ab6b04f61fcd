import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "@playwright/test";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";

/** The installed browser (`CHROMIUM`, or the first on `PATH`) and the flags that headless runs need. */
export function launchOptions() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = [...NAMES.flatMap((name) => folders.map((folder) => join(folder, name))), MAC_CHROME];
  const executablePath = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!executablePath) throw new Error("Found no Chromium on PATH. Install it, or set CHROMIUM to its path.");
  return {
    executablePath,
    args: [
      // WebGL2 without a GPU.
      "--enable-unsafe-swiftshader",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
      "--disable-sync",
      "--no-first-run",
    ],
  };
}

/** Starts headless Chromium under Playwright. */
export function launch() {
  return chromium.launch(launchOptions());
}

/** For geckodriver, which finds Firefox by itself. */
export function firefoxCapabilities() {
  // WebGL2 without a GPU.
  return { "moz:firefoxOptions": { args: ["-headless"], prefs: { "webgl.force-enabled": true } } };
}
