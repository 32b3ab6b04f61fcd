// Times the page's presets in Chromium, without drawing.
import { readdirSync, readFileSync } from "node:fs";
import { inRepository } from "./timers.mjs";

/** The time by which each 3-D preset on a grid or of particles has shown its main event. */
const EVENTS = {
  ring: 6,
  leapfrog: 4,
  "ring-collision": 8,
  trefoil: 4.5,
  "crow-reconnection": 12,
  "omega-loops": 6,
  "taylor-green": 6,
  "ground-effect": 6,
  sphere: 3,
  "particle-rings": 8,
  airliner: 160,
};

/** The names of the presets for the page whose text passes a test. */
function presetsWhere(/** @type {(text: string) => boolean} */ isWanted) {
  const passes = (/** @type {string} */ file) => {
    const text = readFileSync(inRepository(`crate/cases/${file}`), "utf8");
    return !/^large = true/m.test(text) && isWanted(text);
  };
  return readdirSync(inRepository("crate/cases"))
    .filter(passes)
    .map((file) => file.replace(/\.toml$/, ""));
}

/** @param {import("./timers.mjs").WasmTimer} wasm */
export async function presets(wasm) {
  const rows = [];
  for (const [name, time] of Object.entries(EVENTS)) {
    const { total, step, frame, warnings } = await wasm(`crate/cases/${name}.toml`, "threads", 2, time);
    const remark = warnings.length > 0 ? ", with a warning" : "";
    rows.push(
      [`\`${name}\` to t = ${time} on two wasm threads${remark}, s`, total / 1000],
      ["Its frame over a step", frame / step],
    );
  }
  const filaments = [];
  for (const name of presetsWhere((text) => /^method = "filaments"/m.test(text))) {
    const { total } = await wasm(`crate/cases/${name}.toml`, "threads", 2);
    filaments.push([`The slowest presets of filaments to their end: \`${name}\`, s`, total / 1000]);
  }
  return [...rows, ...filaments.sort((a, b) => b[1] - a[1]).slice(0, 3)];
}

/** @param {import("./timers.mjs").WasmTimer} wasm */
export async function planes(wasm) {
  const rows = [];
  for (const name of presetsWhere((text) => !/^dimensions = 3|^\[\[stages/m.test(text))) {
    const { slowest } = await wasm(`crate/cases/${name}.toml`, "single");
    rows.push([`\`${name}\` on one wasm thread, steps in its slowest second`, 1000 / slowest]);
  }
  return rows.sort((a, b) => a[1] - b[1]);
}
