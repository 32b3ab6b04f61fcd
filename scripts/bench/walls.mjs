// Measures the cost of obstacles in a channel, that channel in wasm, the memory of many panels, and a large
// mesh.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { BINARY, best, inRepository, native, peakMemory } from "./timers.mjs";

const CHANNEL = "crate/benches/channel.toml";

/**
 * Writes a binary STL file of a sphere, and returns its path.
 *
 * @param {number} bands The number of bands of latitude. The mesh has 4 × bands² triangles.
 */
function sphereMesh(bands) {
  const count = 4 * bands ** 2;
  const bytes = Buffer.alloc(84 + 50 * count);
  bytes.writeUInt32LE(count, 80);
  const halves = [
    [0, 1, 3],
    [0, 3, 2],
  ];
  for (let triangle = 0; triangle < count; triangle++) {
    const square = triangle >> 1;
    const numbers = halves[triangle & 1].flatMap((corner) => {
      const polar = (Math.PI * ((square % bands) + (corner & 1))) / bands;
      const azimuth = (Math.PI * ((Math.floor(square / bands) + (corner >> 1)) % (2 * bands))) / bands;
      return [Math.sin(polar) * Math.cos(azimuth), Math.sin(polar) * Math.sin(azimuth), Math.cos(polar)];
    });
    for (const [n, value] of numbers.entries()) bytes.writeFloatLE(value, 96 + 50 * triangle + 4 * n);
  }
  mkdirSync(inRepository("target/bench"), { recursive: true });
  const path = inRepository(`target/bench/sphere-${count}.stl`);
  writeFileSync(path, bytes);
  return path;
}

/**
 * The seconds that a mesh's default case takes on one thread, from its file to the end of one step.
 *
 * @param {string} path
 */
function setUp(path) {
  const changes = ["time.end=1e-6", "output={every=1, vtk=false, png=false}"].flatMap((change) => ["--set", change]);
  const command = ["run", path, "--out", inRepository("target/bench/out"), "--overwrite", "--threads", "1", ...changes];
  const start = performance.now();
  execFileSync(BINARY, command, { stdio: "pipe" });
  return (performance.now() - start) / 1000;
}

/** @param {import("./timers.mjs").WasmTimer} wasm */
export async function walls(wasm) {
  const ms = await best({
    empty: () => native(CHANNEL, 1, "bodies=[]").step,
    obstacles: () => native(CHANNEL, 1).step,
    page: async () => (await wasm(CHANNEL, "single")).step,
  });
  const rows = [
    ["A step of an empty 1024 by 128 channel, ms", ms.empty],
    ["With three obstacles, over that", ms.obstacles / ms.empty],
    ["Wasm over native", ms.page / ms.obstacles],
  ];
  rows.push(["Peak memory of a run with 20,000 panels, GB", peakMemory("crate/benches/panels.toml") / 1e9]);
  // The grid and nearly all the panels are the same for both, so the coarse mesh is the baseline.
  const [coarse, fine] = [25, 500].map(sphereMesh);
  const seconds = await best({ coarse: () => setUp(coarse), fine: () => setUp(fine) });
  rows.push(
    ["Set-up of a sphere of 2,500 triangles on one thread, s", seconds.coarse],
    ["The same with a million triangles, s", seconds.fine],
  );
  return rows;
}
