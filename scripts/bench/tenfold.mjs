// A step's time and a run's memory at the usual size and at ten times that, on one thread.
import { best, native, peakMemory } from "./timers.mjs";

/** Each case's file, the changes that keep it short, and the changes that make it ten times as large. */
const CASES = {
  "Periodic 2-D grid, 1024² nodes": ["periodic", ["time.end=0.1"], ["domain.x.max=4*pi", "domain.y.max=10*pi"]],
  "Periodic 3-D grid, 128³": ["volume", ["time.end=0.15"], ["domain.x.max=4*pi", "domain.z.max=10*pi"]],
  "Open 3-D grid, 128³ (288³ is 11.4 times that)": [
    "open",
    ["time.end=2"],
    ["x", "y", "z"].map((name) => `domain.${name}={min=-126, max=126}`),
  ],
  "Channel, 1024 × 128": ["channel", ["time.end=0.02"], ["domain.x.max=160"]],
  "Two filaments of 100 nodes": ["crow", ["time.end=2e-4", "time.step=2e-6"], ["solver.nodes=1000"]],
};

export async function tenfold() {
  const rows = [];
  for (const [label, [name, short, larger]] of Object.entries(CASES)) {
    const [file, large] = [`crate/benches/${name}.toml`, [...short, ...larger]];
    const ms = await best(
      { usual: () => native(file, 1, ...short).step, large: () => native(file, 1, ...large).step },
      2,
    );
    const [usual, most] = [short, large].map((changes) =>
      peakMemory(file, "output.vtk=false", "output.png=false", ...changes),
    );
    rows.push(
      [`${label}: a step at ten times the size, ms`, ms.large],
      ["over the usual size's", ms.large / ms.usual],
      ["peak memory, MB", most / 1e6],
      ["over the usual size's", most / usual],
    );
  }
  return rows;
}
