// Prints the WebDriver capabilities with which `wasm-pack test` starts a browser. Fails if there is none.
// Usage: node webdriver.mjs [firefox]
import { firefoxCapabilities, launchOptions } from "./browser.mjs";

function chromiumCapabilities() {
  const { executablePath, args } = launchOptions();
  // Chromium refuses to start as root with its sandbox on.
  if (process.getuid?.() === 0) args.push("--no-sandbox");
  return { "goog:chromeOptions": { binary: executablePath, args } };
}

console.log(JSON.stringify(process.argv[2] === "firefox" ? firefoxCapabilities() : chromiumCapabilities()));
