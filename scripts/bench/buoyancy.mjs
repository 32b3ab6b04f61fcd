// What buoyancy adds to a step of a full grid.
import { best, native } from "./timers.mjs";

/** Each grid's case, and a buoyancy that is too weak to change its flow. */
const GRIDS = {
  "Periodic 1024²": ["periodic", "formula='1e-6 * cos(x)'"],
  "Periodic 128³": ["volume", "formula='1e-6 * cos(x)'"],
  "Open 128³": ["full", "formula='1e-6 * cos(x / 9)', min=[-52, -52, -52], max=[52, 52, 52]"],
};

export async function buoyancy() {
  const rows = [];
  for (const [name, [grid, source]] of Object.entries(GRIDS)) {
    const file = `crate/benches/${grid}.toml`;
    const ms = await best({
      plain: () => native(file, 1).step,
      buoyant: () => native(file, 1, `buoyancy=[{${source}}]`).step,
    });
    rows.push([`${name}: a step with buoyancy over one without`, ms.buoyant / ms.plain]);
  }
  return rows;
}
