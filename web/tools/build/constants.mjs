// What the scripts are told of the site that they are built for. src/site/constants.d.ts declares it.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { inWeb, list, MODULES } from "./files.mjs";

const manifest = readFileSync(inWeb("../crate/Cargo.toml"), "utf8");
const key = (name) => new RegExp(`^${name} = "(.*)"`, "m").exec(manifest)[1];

export const CRATE = { folder: `${key("name")}-${key("version")}`, rustVersion: key("rust-version") };

/**
 * The site's pages must have been written.
 *
 * @param {string} script A path below dist/.
 */
export function siteConstants(script) {
  return {
    CRATE,
    RECORDED_PRESETS: list()
      .filter((name) => name.startsWith("recordings/"))
      .map((name) => posix.basename(name, ".wakelab")),
    PATH_TO_SITE: JSON.stringify(posix.relative(posix.dirname(script), ".") || "."),
    ISOLATED_FILES: [
      ...list().filter((name) => name.endsWith(".html")),
      ...MODULES.map((name) => `assets/worker-${name}.js`),
    ],
  };
}
