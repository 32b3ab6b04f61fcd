import { execFileSync } from "node:child_process";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { runnerImport } from "vite";
import { inWeb, MODULES, read, write } from "./files.mjs";
import { banner } from "./licences.mjs";

/** @type {{ module: typeof import("../../src/engine/operands") }} */
const { module: operands } = await runnerImport(inWeb("src/engine/operands.ts"), { configFile: false });

/**
 * A module as the page downloads it. Packing takes seconds, so the result is kept beside the module.
 *
 * @param {string} build
 */
function packed(build) {
  const [wasm, xz] = ["wakelab_bg.wasm", "wakelab_bg.wasm.xz"].map((name) => inWeb(`build/${build}/${name}`));
  const inputs = [wasm, inWeb("src/engine/operands.ts"), inWeb("src/engine/tables.ts")];
  if (!inputs.every((input) => statSync(xz, { throwIfNoEntry: false })?.mtimeMs > statSync(input).mtimeMs)) {
    // The page's decoder knows no other check, and allocates the whole dictionary.
    const flags = ["--stdout", "--check=crc32", "--lzma2=preset=9e,dict=4MiB,pb=0,lc=3"];
    const input = operands.separate(readFileSync(wasm));
    writeFileSync(xz, execFileSync("xz", flags, { input, maxBuffer: 2 ** 26 }));
  }
  return readFileSync(xz);
}

/**
 * Writes a script that holds a module and its worker, for pages that can fetch nothing.
 *
 * @param {string} part Its name for `loadPart`.
 * @param {string} build
 */
function writeAsScript(part, build) {
  const solver = { script: read(`assets/worker-${build}.js`).toString(), packed: packed(build).toString("base64") };
  const code = `var wakelab_${part} = ${JSON.stringify(solver).replaceAll("<", "\\u003c")};\n`;
  write(`assets/${part}.js`, banner(`assets/${part}.js`, []) + code);
}

export function writeSolvers() {
  for (const build of MODULES) write(`wasm/${build}.bin`, packed(build));
  writeAsScript("solver", "single");
  writeAsScript("plane_solver", "plane-single");
}
