// Measures a step with a fixed and a moving body beside one on the bare grid.
import { best, native } from "./timers.mjs";

const MOTION = "bodies.0.motion={y='0.2 * sin(2 * t)', angle='20 * sin(3 * t)'}";

export async function bodies() {
  const rows = [];
  for (const name of ["body", "sphere"]) {
    const file = `crate/benches/${name}.toml`;
    const ms = await best({
      bare: () => native(file, 1, "bodies=[]").step,
      fixed: () => native(file, 1).step,
      prescribed: () => native(file, 1, MOTION).step,
      free: () => native(file, 1, "bodies.0.dynamics={mass=1}").step,
    });
    rows.push(
      [`A step of \`${name}.toml\` without its body, ms`, ms.bare],
      ["With the fixed body, over that", ms.fixed / ms.bare],
      ["With a body that heaves and turns, over the fixed one", ms.prescribed / ms.fixed],
      ["With a free body, over the fixed one", ms.free / ms.fixed],
    );
  }
  return rows;
}
