/** How large a plane flow's particles are drawn. */

import { clamp, type Pair } from "../geometry";

/** In CSS pixels. */
const [SMALLEST, LARGEST] = [1.3, 26];
/** The strongest of n particles is at least this over √n, so that a handful are not lost in the picture. */
const SPARSE = 110;
const LARGEST_SPARSE = 16;

/** The diameters of the weakest and the strongest of `count` particles that are about `cell` CSS pixels apart. */
export function dotDiameters(count: number, cell: number): Pair {
  // Too close to be told apart, they overlap: gaps would only beat against the pixels.
  const packed = Math.max(1.05 * cell, Math.min(1.6 * cell, 4));
  const strongest = clamp(Math.max(packed, Math.min(SPARSE / Math.sqrt(count), LARGEST_SPARSE)), SMALLEST, LARGEST);
  return [Math.max(0.3 * strongest, SMALLEST), strongest];
}

/** The largest |ω| among (x, y, ω). */
export function peakOf(particles: Float32Array): number {
  let peak = 0;
  for (let at = 2; at < particles.length; at += 3) peak = Math.max(peak, Math.abs(particles[at] as number));
  return peak || 1;
}
