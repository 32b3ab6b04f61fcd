// The time to read and fit a survey against its size.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { BINARY, best, inRepository } from "./timers.mjs";

/**
 * Writes a pair of vortices with noise and gaps on a square grid, and returns a timer of its fit.
 *
 * @param {number} side
 */
function fitOf(side) {
  let seed = 1;
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647 - 0.5;
  };
  const rows = Array.from({ length: side * side }, (_, n) => {
    const [x, y] = [n % side, Math.floor(n / side)].map((node) => (4 * node) / side - 2);
    const [left, right] = [-1, 1].map(
      (at) => Math.expm1(-25 * ((x - at) ** 2 + y * y)) / ((x - at) ** 2 + y * y + 1e-12),
    );
    const velocity = [(right - left) * y, left * (x + 1) - right * (x - 1)].map((part) => part + 0.5 * random());
    return [x, y, ...(random() < -0.3 ? [NaN, NaN] : velocity)].map((value) => value.toFixed(5)).join(" ");
  });
  const file = inRepository(`target/bench/survey-${side}.txt`);
  mkdirSync(inRepository("target/bench"), { recursive: true });
  writeFileSync(file, `x y u v\n${rows.join("\n")}\n`);
  return () => {
    const start = performance.now();
    const { vortices } = JSON.parse(String(execFileSync(BINARY, ["fit", file, "--json"])));
    if (vortices.length !== 2) throw new Error(`The fit found ${vortices.length} vortices.`);
    return performance.now() - start;
  };
}

export async function wakes() {
  const ms = await best({ few: fitOf(316), many: fitOf(1000) });
  return [
    ["Reading and fitting a million vectors, s", ms.many / 1000],
    ["Over a tenth as many", ms.many / ms.few],
  ];
}
