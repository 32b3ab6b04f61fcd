import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** @param {string} path */
export const inWeb = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const DIST = inWeb("dist");

/** The wasm modules, by their folders in build/. */
export const MODULES = ["single", "threads", "plane-single", "plane-threads", "space-single", "space-threads"];

/** @param {string} name A path below dist/. */
export const read = (name) => readFileSync(join(DIST, name));

/**
 * @param {string} name A path below dist/.
 * @param {string | Uint8Array} content
 */
export function write(name, content) {
  mkdirSync(dirname(join(DIST, name)), { recursive: true });
  writeFileSync(join(DIST, name), content);
}

/** @returns {string[]} All the files in dist/. */
export function list() {
  const files = readdirSync(DIST, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map(({ parentPath, name }) => relative(DIST, join(parentPath, name)).replaceAll(sep, "/")).sort();
}
