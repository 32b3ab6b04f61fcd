// Copies wasm-bindgen's declarations from the built module into the sources, so that `tsc` needs no Rust build.
// After a change to crate/src/wasm/, run `make dist && node web/tools/bindings.mjs`.

import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const COMMITTED = new URL("../src/engine/generated/bindings.d.ts", import.meta.url);

/** The declarations without those of the start-up, which list the raw exports and differ from build to build. */
export function builtBindings() {
  const text = readFileSync(new URL("../build/single/wakelab.d.ts", import.meta.url), "utf8");
  const declarations = text.slice(text.indexOf("import type"), text.indexOf("export type InitInput"));
  return `// Generated from crate/src/wasm/ by wasm-bindgen and tools/bindings.mjs. Do not edit.\n\n${declarations.trim()}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(COMMITTED, builtBindings());
