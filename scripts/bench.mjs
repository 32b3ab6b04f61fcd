// `make bench`: prints each speed as a ratio to a baseline from the same run. Usage: node bench.mjs [SUITE...]
import { cpus } from "node:os";
import { accuracy } from "./bench/accuracy.mjs";
import { bodies } from "./bench/bodies.mjs";
import { buoyancy } from "./bench/buoyancy.mjs";
import { cluster } from "./bench/cluster.mjs";
import { defaults } from "./bench/defaults.mjs";
import { filaments } from "./bench/filaments.mjs";
import { page } from "./bench/page.mjs";
import { multipole, particles } from "./bench/particles.mjs";
import { planes, presets } from "./bench/presets.mjs";
import { sparse } from "./bench/sparse.mjs";
import { tenfold } from "./bench/tenfold.mjs";
import { inChromium } from "./bench/timers.mjs";
import { vic } from "./bench/vic.mjs";
import { volume } from "./bench/volume.mjs";
import { wakes } from "./bench/wakes.mjs";
import { walls } from "./bench/walls.mjs";

const SUITES = {
  defaults,
  vic,
  volume,
  accuracy,
  sparse,
  presets,
  planes,
  page,
  filaments,
  multipole,
  particles,
  walls,
  bodies,
  buoyancy,
  wakes,
  tenfold,
  cluster,
};

const names =
  process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES).filter((name) => name !== "cluster");
const unknown = names.find((name) => !Object.hasOwn(SUITES, name));
if (unknown) throw new Error(`There is no suite "${unknown}"; the suites are ${Object.keys(SUITES).join(", ")}.`);

console.log(`${cpus()[0].model}, ${cpus().length} cores\n`);
await inChromium(async (wasm) => {
  for (const name of names) {
    const rows = await SUITES[name](wasm);
    console.log(`| ${name} | Measured |\n|---|---|`);
    for (const [label, value] of rows) console.log(`| ${label} | ${Number(value.toPrecision(3))} |`);
    console.log();
  }
});
