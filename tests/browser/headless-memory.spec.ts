import type { Simulation, SimulationOptions } from "../../web/src/entries/simulation";
import { pairCase, ringCase } from "./support/cases";
import { expect, test } from "./support/headless";

const REFUSAL = /needs [\d.]+ [kMG]B of memory, but only [\d.]+ [kMG]B is available/;

/** A pair in a periodic box. A node of a dense grid takes about 100 bytes. */
function box(nodes: number, poisson = "padding"): SimulationOptions {
  const axis = { min: -4, max: 4, periodic: true };
  // Few particles make a step quick.
  const radii = { "vorticity.0.core.radius": 32 / nodes, "vorticity.1.core.radius": 32 / nodes };
  const set = { domain: { x: axis, y: axis }, "solver.spacing": 8 / nodes, "solver.poisson": poisson, ...radii };
  return { text: pairCase(), set, memoryLimit: Infinity };
}

/** Makes simulations of each size in turn, until one more is refused. */
async function fill(create: (options: SimulationOptions) => Promise<Simulation>, sizes: number[]) {
  const made: Simulation[] = [];
  for (const nodes of sizes) {
    const untilRefused = async () => {
      for (;;) made.push(await create(box(nodes)));
    };
    await expect(untilRefused()).rejects.toThrow(REFUSAL);
  }
  return made;
}

test("a limit beyond what wasm has gives the usual refusal", async ({ create }) => {
  for (const memoryLimit of [2 ** 32, 2 ** 33, 1e30, Infinity]) {
    await expect(create({ ...box(8192), memoryLimit })).rejects.toThrow(/needs [4-8][\d.]* GB .* only 3.8 GB/);
    (await create({ text: pairCase(), memoryLimit })).step();
  }
  await expect(create({ ...box(1024), memoryLimit: 1e7 + 0.5 })).rejects.toThrow("only 10 MB is available");
});

test("a sparse grid is saved as its whole box, if there is room for that", async ({ create }) => {
  const [sparse, dense] = [await create(box(2048, "auto")), await create(box(2048))];
  expect(sparse.vtk()["field.vti"]?.length).toBe(dense.vtk()["field.vti"]?.length);
  const vast = await create(box(16384, "auto"));
  expect(() => vast.vtk()).toThrow(/field.vti needs [\d.]+ GB of memory/);
  vast.step();
});

test("simulations share the module's memory, and none harms another", async ({ create }) => {
  test.slow();
  // The two pairs move apart, so the grid must grow.
  const vortex = (x: number, y: number) => ({
    kind: "vortex",
    position: [x, y],
    circulation: Math.sign(x * y),
    core: { radius: 0.2 },
  });
  const spreading = {
    text: pairCase({ time: "end = 8" }),
    set: {
      vorticity: [vortex(0.3, 1), vortex(-0.3, 1), vortex(0.3, -1), vortex(-0.3, -1)],
      "solver.poisson": "padding",
    },
  };
  const [grid, reference] = [await create(spreading), await create(spreading)];
  reference.run();
  const history = reference.history();
  reference.free();
  const particles = await create({ text: pairCase({ method: "particles" }) });
  const apart = { text: pairCase({ method: "particles" }), set: { "vorticity.1.position": [65, 65] } };
  const wide = await Promise.all(Array.from({ length: 100 }, () => create(apart)));
  const ring = await create({ text: ringCase({ spacing: 0.1 }) });

  const crowd = await fill(create, [2048, 512, 128, 64]);
  const [first, second] = crowd as [Simulation, Simulation];
  expect(() => grid.run()).toThrow(/the flow has spread, and a grid .* is available/);
  expect(() => grid.addVortex([40, 40], 1, 0.2)).toThrow(REFUSAL);
  expect(() => particles.addVortex([9, 9], 1, 2)).toThrow(/memory/);
  await expect(create({ text: pairCase(), files: { unused: new ArrayBuffer(2 ** 31) } })).rejects.toThrow(/memory/);

  // Those that were admitted can step and be saved.
  for (const simulation of crowd) simulation.step();
  const file = first.vtk()["field.vti"] as Uint8Array;
  // Three doubles at each node, in base 64.
  expect(file.length).toBeGreaterThan((4 / 3) * 24 * 2048 ** 2);
  expect(Buffer.from(file.subarray(-11)).toString()).toBe("</VTKFile>\n");
  expect(ring.volume()?.peak).toBeGreaterThan(1);

  // Each of these spreads a few particles on nearly two million nodes, and its file takes a sum at every one.
  expect(() => wide.map((simulation) => simulation.field()?.size)).toThrow(/a grid for the particles needs/);
  for (const simulation of wide.slice(1, 6)) simulation.free();
  expect(() => wide[0]?.vtk()).toThrow(/field.vti needs [\d.]+ MB of memory/);
  wide[0]?.step();
  for (const simulation of wide) simulation.free();

  const checkpoint = second.checkpoint();
  await expect(create({ checkpoint })).rejects.toThrow(REFUSAL);
  second.free();
  const resumed = await create({ checkpoint });
  expect(resumed.diagnostics()).toEqual(first.diagnostics());

  resumed.free();
  grid.run();
  expect(grid.history()).toEqual(history);
  particles.addVortex([9, 9], 1, 2);

  // All that is freed can be had again.
  for (const simulation of [...crowd, grid, particles, ring]) simulation.free();
  await expect(create(box(8192))).rejects.toThrow("only 3.8 GB");
});
