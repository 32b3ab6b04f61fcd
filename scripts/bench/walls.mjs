// What obstacles add to a channel's step, the page's presets with walls, and the memory of many panels.
import { best, native, peakMemory } from "./timers.mjs";

const CHANNEL = "crate/benches/channel.toml";

/** @param {import("./timers.mjs").WasmTimer} wasm */
export async function walls(wasm) {
  const ms = await best({
    empty: () => native(CHANNEL, 1, "bodies=[]").step,
    obstacles: () => native(CHANNEL, 1).step,
  });
  const rows = [
    ["A step of an empty 1024 by 128 channel, ms", ms.empty],
    ["With three obstacles, over that", ms.obstacles / ms.empty, "at most 2.5"],
  ];
  for (const name of ["step", "vortex-street"]) {
    const { step } = await wasm(`crate/cases/${name}.toml`, "single", 1, 50);
    rows.push([`\`${name}\` on one wasm thread, steps a second`, 1000 / step, "at least 30"]);
  }
  rows.push(["Peak memory of a run with 20,000 panels, GB", peakMemory("crate/benches/panels.toml") / 1e9, "under 1"]);
  return rows;
}
