import { defineConfig } from "@playwright/test";
import type { Options } from "./tests/support/fixtures";
import { launchOptions } from "./tools/browser.mjs";

export default defineConfig<Options>({
  testDir: "tests",
  // The solver and the software renderer already use every core.
  workers: 1,
  forbidOnly: true,
  reporter: "list",
  // Generous, because no test is about speed.
  timeout: 180_000,
  expect: { timeout: 60_000 },
  use: { launchOptions: launchOptions(), viewport: { width: 1000, height: 640 }, actionTimeout: 60_000 },
  projects: [
    { name: "isolated", use: { isolated: true }, testMatch: /(presets|element|errors|threads|agreement)\.spec/ },
    { name: "plain", use: { isolated: false }, testMatch: /(presets|element|errors|controls|files)\.spec/ },
    { name: "data", use: { isolated: true }, testMatch: /real-data\.spec/ },
  ],
});
