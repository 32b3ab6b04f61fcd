// Prints the WebDriver capabilities with which `wasm-pack test` starts Chromium. Fails if there is none.
import { launchOptions } from "./browser.mjs";

const { executablePath, args } = launchOptions();
// Chromium refuses to start as root with its sandbox on.
if (process.getuid?.() === 0) args.push("--no-sandbox");
console.log(JSON.stringify({ "goog:chromeOptions": { binary: executablePath, args } }));
