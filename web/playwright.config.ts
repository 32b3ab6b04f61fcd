import { defineConfig } from "@playwright/test";
import { POLL_INTERVALS } from "../tests/browser/support/expect";
import type { Options } from "../tests/browser/support/fixtures";
import { launchOptions } from "./tools/browser.mjs";

export default defineConfig<Options>({
  testDir: "../tests/browser",
  // The solver and the software renderer already use every core.
  workers: 1,
  forbidOnly: true,
  reporter: "list",
  // The limits are generous, because no test is about speed.
  timeout: 180_000,
  expect: { timeout: 60_000, toPass: { intervals: POLL_INTERVALS } },
  use: {
    launchOptions: launchOptions(),
    viewport: { width: 1000, height: 640 },
    actionTimeout: 60_000,
    // Otherwise the application would reload itself to get threads.
    serviceWorkers: "block",
  },
  projects: [
    {
      name: "isolated",
      use: { isolated: true },
      testMatch: /(application|modules|presets|element|threads|agreement|volume|large|wakes)\.spec/,
    },
    {
      name: "plain",
      use: { isolated: false },
      testIgnore: /(presets|element|threads|agreement|volume|large|wakes|real-data|firefox)\.spec/,
    },
    { name: "firefox", testMatch: /firefox\.spec/ },
    { name: "data", use: { isolated: true }, testMatch: /real-data\.spec/ },
  ],
});
