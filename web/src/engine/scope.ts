/** Which wasm module a case is likely to need. `crate/src/scope.rs` has the last word. */

import type { LabDocument } from "../document";

/** The `plane` module runs 2-D cases and is the smaller download. The `full` one runs everything. */
export type Scope = "plane" | "full";

/** The presets for which `scopeOfText` gives `full`. The build of the site defines it. */
declare const FULL_MODULE_PRESETS: string[];

/** Three dimensions, stages, a survey or a body's file, in TOML or JSON. */
const BEYOND_PLANE = /\bdimensions"?\s*[=:]\s*3|\[\[stages\]\]|\bstages"?\s*[=:]\s*\[|\bkind\W+measured|\bshape\W+file/;

export function scopeOfText(text: string): Scope {
  return BEYOND_PLANE.test(text.replace(/^#.*/gm, "")) ? "full" : "plane";
}

/** A guess that needs no module. A wrong one costs only a larger download. */
export function likelyScope({ origin }: LabDocument): Scope {
  if ("preset" in origin) return FULL_MODULE_PRESETS.includes(origin.preset) ? "full" : "plane";
  return /\.(toml|json)$/i.test(origin.name) ? scopeOfText(new TextDecoder().decode(origin.content)) : "full";
}
