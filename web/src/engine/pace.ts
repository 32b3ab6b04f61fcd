/** At the usual pace a whole run lasts this long, unless that would mean a longer wait than `LONGEST_STEP_MS`. */
const RUN_MS = 20_000;
export const LONGEST_STEP_MS = 25;

/** How long `steps` that make up a `share` of the run are to take at the usual pace. */
export function allottedMs(share: number, steps: number): number {
  return Math.min(RUN_MS * share, LONGEST_STEP_MS * steps);
}
