import { runInNewContext } from "node:vm";
import { measuredCase, pairCase, ringCase, survey } from "./support/cases";
import { expect, test } from "./support/headless";

/** For values that the types forbid, as a script without types passes them. */
const untyped = (value: unknown) => value as never;
const NOT_NUMBERS = [NaN, "8", null, [8], 8n].map(untyped);

/** The same bytes in each form. The views lie within a longer buffer. */
function formsOf(bytes: Uint8Array) {
  const padded = new Uint8Array([...Buffer.from("########"), ...bytes, ...Buffer.from("= junk")]);
  const shared = new SharedArrayBuffer(bytes.length);
  new Uint8Array(shared).set(bytes);
  return [
    new Uint8Array(bytes).buffer,
    shared,
    Buffer.from(padded.buffer, 8, bytes.length),
    new DataView(padded.buffer, 8, bytes.length),
    new Int8Array(padded.buffer, 8, bytes.length),
    ...(bytes.length % 4 === 0 ? [new Float32Array(padded.buffer, 8, bytes.length / 4)] : []),
    runInNewContext("new Uint8Array(bytes).buffer", { bytes }),
  ];
}

test("a file or a checkpoint may be any kind of bytes, and nothing else", async ({ create }) => {
  const table = survey().padEnd(4 * Math.ceil(survey().length / 4), "\n");
  const open = (content: never) => create({ text: measuredCase("a.txt"), files: { "a.txt": content } });
  const reference = await open(untyped(table));
  const { circulation } = reference.diagnostics();
  expect(circulation).toBeGreaterThan(0.5);
  for (const form of formsOf(Buffer.from(table))) {
    expect((await open(untyped(form))).diagnostics().circulation).toBe(circulation);
  }
  const first = await create({ text: pairCase() });
  first.step();
  for (const checkpoint of formsOf(first.checkpoint())) expect((await create({ checkpoint })).steps).toBe(1);

  for (const wrong of [7, null, undefined, [1, 2], {}, new Blob([table])]) {
    await expect(open(untyped(wrong))).rejects.toThrow("`a.txt` must be a string, an ArrayBuffer");
  }
  await expect(create({ checkpoint: untyped(null) })).rejects.toThrow("`checkpoint` must be");
  await expect(create({ checkpoint: "" })).rejects.toThrow("not a wakelab checkpoint");
  await expect(create({ text: untyped({ viscosity: 1 }) })).rejects.toThrow("`text` must be");
  await expect(create({ case: untyped(3) })).rejects.toThrow("`case` must be the name of a preset, but is 3");
  await expect(create({ case: "merger", files: untyped(new Map()) })).rejects.toThrow("`files` must be a plain");
  await expect(create(untyped({ case: "merger", memorylimit: 1 }))).rejects.toThrow("no option `memorylimit`");
  await expect(create(untyped(undefined))).rejects.toThrow("`options` must be");
});

test("`set` takes tables, and lists of them", async ({ create }) => {
  const vortex = (circulation: number) => ({
    kind: "vortex",
    position: Float64Array.of(circulation, 0),
    circulation,
    core: { radius: "0.1 * 2", profile: undefined },
  });
  const set = {
    vorticity: [vortex(1), vortex(0.5)],
    "vorticity.2": vortex(-0.25),
    time: { end: 0.01 },
    parameters: { huge: 1e20, tiny: 1e-300 },
    output: { every: "0.005 * huge / 1e20 + tiny" },
    sliders: [{ label: 'a "b" \\ \n\x7f Γ', path: "time.end", min: 0.001, max: 1 }],
  };
  const simulation = await create({ text: pairCase(), set });
  expect(simulation.diagnostics().circulation).toBeCloseTo(1.25, 4);
  simulation.run();
  expect(simulation.history().time).toEqual([0, 0.005, 0.01]);

  const setting = (value: unknown) => create({ text: pairCase(), set: { time: untyped(value) } });
  await expect(setting({ end: NaN })).rejects.toThrow("`time.end` must be a finite number, but is NaN");
  await expect(setting({ end: [1, null] })).rejects.toThrow("`time.end.1` must be a number, a string");
  await expect(setting({ ned: 1 })).rejects.toThrow(/ned.*end/);
  const loop: unknown[] = [];
  loop.push(loop);
  await expect(setting(loop)).rejects.toThrow("nested too deeply");
});

test("a number that has no meaning is refused by name, and changes nothing", async ({ create }) => {
  const [plane, space] = [await create({ text: pairCase() }), await create({ text: ringCase() })];
  const before = plane.checkpoint();
  for (const wrong of [...NOT_NUMBERS, -1, -Infinity]) {
    await expect(create({ text: pairCase(), memoryLimit: wrong })).rejects.toThrow("`memoryLimit` must be");
    expect(() => plane.run(wrong)).toThrow("`time` must be");
    expect(() => space.volume(wrong)).toThrow("`mostNodes` must be");
  }
  expect(() => space.volume(7.5)).toThrow("at least 8, but is 7.5");
  for (const wrong of [...NOT_NUMBERS, Infinity]) {
    expect(() => plane.addVortex([0, wrong], 1, 0.2)).toThrow("`y` must be");
    expect(() => plane.addVortex([0, 0], wrong, 0.2)).toThrow("`circulation` must be");
    expect(() => plane.addVortex([0, 0], 1, wrong)).toThrow("`radius` must be");
  }
  expect(() => plane.addVortex(untyped([0, 0, 1, 0.2, 0, 0]), 1, 0.2)).toThrow("`position` must be two");
  expect(plane.checkpoint()).toEqual(before);
});

test("a volume has every node unless fewer are asked for", async ({ create }) => {
  // It has more nodes, and a longer side, than the page draws.
  const size = [320, 96, 72];
  const axis = (cells = 0) => ({ min: 0, max: cells / 8, periodic: true });
  const simulation = await create({
    text: `dimensions = 3
      vorticity = [{ kind = "formula", omega = ["0", "0", "sin(2 * pi * x)"] }]
      solver = { method = "vic", spacing = 0.125, precision = "f32" }
      time.end = 1`,
    set: { domain: { x: axis(size[0]), y: axis(size[1]), z: axis(size[2]) } },
  });
  for (const limit of [undefined, Infinity, 2 ** 32, 2 ** 32 + 8, 1e30]) {
    const volume = simulation.volume(limit);
    expect([volume?.size, volume?.spacing]).toEqual([size, [0.125, 0.125, 0.125]]);
    const exact = (n: number) => Math.abs(Math.sin((2 * Math.PI * (n % 320)) / 8));
    expect(volume?.values.reduce((most, value, n) => Math.max(most, Math.abs(value - exact(n))), 0)).toBeLessThan(1e-5);
  }
  for (const limit of [8, 20.5, 1000, 1e5]) {
    const count = simulation.volume(limit)?.values.length;
    expect(count).toBeLessThanOrEqual(limit);
    expect(count).toBeGreaterThan(limit / 2);
  }
});
