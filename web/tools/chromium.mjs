// Finds the installed Chromium, and fails if there is none. It imports no package, so the set-up can run it first.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";

const folders = (process.env.PATH ?? "").split(delimiter);
const candidates = [...NAMES.flatMap((name) => folders.map((folder) => join(folder, name))), MAC_CHROME];

/** The path that `CHROMIUM` gives, or else the first browser on `PATH`. */
export const executablePath = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
if (!executablePath) throw new Error("Found no Chromium on PATH. Install it, or set CHROMIUM to its path.");
