import { test as base } from "@playwright/test";
import type { Simulation, SimulationOptions } from "../../../web/src/entries/simulation";

type Create = (options: SimulationOptions) => Promise<Simulation>;

/** Tests of the built `simulation.js` in Node.js. Its fixture gives them a process, whose memory ends with them. */
export const test = base.extend<{ create: Create }, { solver: typeof Simulation }>({
  solver: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => use((await import(new URL("../../../web/dist/simulation.js", import.meta.url).href)).Simulation),
    { scope: "worker" },
  ],

  async create({ solver }, use) {
    const made: Simulation[] = [];
    await use(async (options) => {
      const simulation = await solver.create(options);
      made.push(simulation);
      return simulation;
    });
    for (const simulation of made) simulation.free();
  },
});

export { expect } from "@playwright/test";
