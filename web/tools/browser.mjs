import { chromium } from "@playwright/test";
import { executablePath } from "./chromium.mjs";

/** The installed Chromium, and the flags that headless runs need. */
export function launchOptions() {
  return {
    executablePath,
    args: [
      // This allows WebGL2 without a GPU.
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

/** The WebDriver capabilities for geckodriver, which finds Firefox by itself. */
export function firefoxCapabilities(prefs = {}) {
  // This allows WebGL2 without a GPU.
  return { "moz:firefoxOptions": { args: ["-headless"], prefs: { "webgl.force-enabled": true, ...prefs } } };
}
