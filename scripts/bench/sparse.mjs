// Times sparse grids and multipole boundaries, beside the padded grid of a compact flow. All settings are defaults.
import { best, lastRow, native, peakMemory, wholeRun } from "./timers.mjs";

const [ONE, TWO, TRAIL] = ["ring", "rings", "trail"].map((name) => `crate/benches/${name}.toml`);
const THIN = ["vorticity.0.axis=[1,1,1]", "vorticity.0.core.radius=0.03", "time.end=0.004", "output.every=0.004"];
const PAIR = 'vorticity.2.omega=["0","0","0"]';

/**
 * The milliseconds of a step for each particle.
 *
 * @param {string} file
 * @param {string[]} changes
 */
const perParticle = (file, ...changes) => native(file, 1, ...changes).step / lastRow().elements;

export async function sparse() {
  const ms = await best({ one: () => wholeRun(ONE), two: () => wholeRun(TWO) }, 2);
  const each = await best(
    {
      ring: () => perParticle(ONE),
      thin: () => perParticle(ONE, ...THIN),
      pair: () => perParticle(TRAIL, PAIR, "vorticity.2.min=[0,-0.5,-0.1]", "vorticity.2.max=[1,0.5,0.1]"),
      trail: () => perParticle(TRAIL),
      padded: () => perParticle(TRAIL, "solver.poisson=padding"),
    },
    1,
  );
  const rows = [
    ["Two rings twenty radii apart over one ring: time of a run with its output", ms.two / ms.one],
    ["The same for peak memory", peakMemory(TWO) / peakMemory(ONE)],
    ["A tilted ring with a core of 0.03 radii over one of 0.18: time for each particle", each.thin / each.ring],
    ["A wake with a trail of ten spans over the pair alone: time for each particle", each.trail / each.pair],
    ["Speed-up of that wake over its padded grid", each.padded / each.trail],
  ];
  for (const [file, end] of [
    ["crate/cases/wing-rollup.toml", 0.2],
    ["crate/cases/ring.toml", 1],
    [ONE, 0.5],
  ]) {
    const step = (poisson) => () => native(file, 1, `time.end=${end}`, `solver.poisson=${poisson}`).step;
    const ms = await best({ padding: step("padding"), tight: step("multipole") });
    rows.push([`\`${file}\`: a step with multipole boundaries over a padded one`, ms.tight / ms.padding]);
  }
  return rows;
}
