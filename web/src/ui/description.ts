/** The picture in words, for those who cannot see it. */

import type { Field, Filament, PackedVolume } from "../engine/generated/types";
import type { Instant } from "../engine/protocol";
import { formatFixed, formatNumber } from "../format";
import { boundsOf, mean, type Triple } from "../space";
import { nodesOf } from "../view/space/centreline";

/** A peak counts if it has this fraction of the strongest vorticity, and is this many cells from a stronger one. */
const [WEAKEST, APART] = [0.2, 6];
const MOST_NAMED = 4;
const MOST_COUNTED = 20;

export function describeFlow({ time, field, volume, filaments }: Instant): string {
  const flow = volume ? describeVolume(volume) : field ? describeField(field) : describeFilaments(filaments);
  return `At time ${formatNumber(time, 3)}, ${flow}`;
}

function place(point: number[], resolution: number): string {
  return point.map((value, axis) => `${"xyz"[axis]} ${formatFixed(value, resolution)}`).join(", ");
}

function describeField({ size: [width, height], origin, spacing, values }: Field): string {
  const strongest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (strongest === 0) return "there is no vorticity.";
  const candidates: { i: number; j: number; value: number }[] = [];
  for (let j = 1; j < height - 1; j++) {
    for (let i = 1; i < width - 1; i++) {
      const value = values[j * width + i] as number;
      if (Math.abs(value) < WEAKEST * strongest) continue;
      const isAbove = (offset: number) => (values[j * width + i + offset] as number) / value <= 1;
      if ([1, width - 1, width, width + 1].every((by) => isAbove(by) && isAbove(-by))) candidates.push({ i, j, value });
    }
  }
  const peaks: typeof candidates = [];
  for (const next of candidates.sort((a, b) => Math.abs(b.value) - Math.abs(a.value))) {
    if (peaks.length > MOST_COUNTED) break;
    if (peaks.every(({ i, j }) => Math.hypot(i - next.i, j - next.j) > APART)) peaks.push(next);
  }
  if (peaks.length === 0) return `the vorticity is strongest at the edge of the flow: ${formatNumber(strongest, 2)}.`;
  const named = peaks.slice(0, MOST_NAMED).map(({ i, j, value }) => {
    const at = place([origin[0] + i * spacing[0], origin[1] + j * spacing[1]], 2 * spacing[0]);
    return `${formatNumber(Math.abs(value), 2)} ${value > 0 ? "anticlockwise" : "clockwise"} at ${at}`;
  });
  const count = peaks.length > MOST_COUNTED ? `over ${MOST_COUNTED}` : peaks.length;
  const list = `${peaks.length > MOST_NAMED ? ". The strongest are" : ":"} ${named.join("; ")}`;
  return `the vorticity has ${count} ${count === 1 ? "peak" : "peaks"}${list}.`;
}

function sides(min: Triple, max: Triple): string {
  const extents = max.map((end, axis) => end - (min[axis] as number));
  const resolution = Math.max(...extents) / 200 || 1;
  return extents.map((extent) => formatFixed(extent, resolution)).join(" by ");
}

function describeVolume({ peak, moments: { centre }, focus, spacing }: PackedVolume): string {
  const region = `${sides(focus.min, focus.max)} round ${place(centre, spacing[0])}`;
  return `the vorticity reaches ${formatNumber(peak, 2)}, and fills ${region}.`;
}

function describeFilaments(filaments: Filament[]): string {
  const named = filaments.slice(0, MOST_NAMED).map((filament) => {
    const nodes = nodesOf(filament);
    const { min, max } = boundsOf(nodes, 0);
    const kind = `a ${filament.period === 0 ? "loop" : "line"} of circulation ${formatNumber(filament.signedCirculation, 2)}`;
    return `${kind} that spans ${sides(min, max)} round ${place(mean(nodes), filament.radius)}`;
  });
  return `there ${filaments.length === 1 ? "is one vortex" : `are ${filaments.length} vortices`}: ${named.join("; ")}.`;
}
