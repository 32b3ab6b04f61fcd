/** How large a 2-D flow's particles are drawn. */

import { clamp, type Pair } from "../geometry";

/** The least and the greatest diameter, in CSS pixels. */
const [SMALLEST, LARGEST] = [1.3, 26];
/** The strongest of n particles has a diameter of at least this over √n, so that a few are not lost in the picture. */
const SPARSE = 110;
const LARGEST_SPARSE = 16;

/** The diameters of the weakest and the strongest of `count` particles that are about `cell` CSS pixels apart. */
export function dotDiameters(count: number, cell: number): Pair {
  // Particles that are too close to tell apart overlap, since gaps would make moiré with the pixels.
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
