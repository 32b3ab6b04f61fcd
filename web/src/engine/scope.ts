/** Which wasm module a case is likely to need. `crate/src/scope.rs` has the last word. */

import type { LabDocument } from "../document";

/** The `plane` module runs 2-D cases, and the `space` module 3-D ones. The `full` one is the largest, and runs everything. */
export type Scope = "plane" | "space" | "full";

/** What `scopeOfText` gives for each preset that needs more than the plane module. The build of the site defines it. */
declare const PRESET_SCOPES: Record<string, Scope>;

/** A survey, the file of a body or of filaments, panels, or an atmosphere, in TOML or JSON. */
const NEEDS_FULL = /\bkind\W+(measured|ezvortex)|\bshape\W+file|\bwalls\W+panels|\b(atmosphere|buoyancy)"?\s*[\]=:]/;
/** Three dimensions, or stages. */
const NEEDS_SPACE = /\bdimensions"?\s*[=:]\s*3|\[\[stages\]\]|\bstages"?\s*[=:]\s*\[/;

export function scopeOfText(text: string): Scope {
  const keys = text.replace(/^#.*/gm, "");
  return NEEDS_FULL.test(keys) ? "full" : NEEDS_SPACE.test(keys) ? "space" : "plane";
}

/** A guess that needs no module. A wrong one costs only a larger download. */
export function likelyScope({ origin }: LabDocument): Scope {
  if ("preset" in origin)
    return Object.hasOwn(PRESET_SCOPES, origin.preset) ? (PRESET_SCOPES[origin.preset] as Scope) : "plane";
  return /\.(toml|json)$/i.test(origin.name) ? scopeOfText(new TextDecoder().decode(origin.content)) : "full";
}
