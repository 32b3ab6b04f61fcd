/** At the usual pace a whole run lasts this long, unless that would mean a longer wait than `SMOOTH_STEP_MS`. */
const RUN_MS = 20_000;
export const SMOOTH_STEP_MS = 25;
/** A run of few steps would then be over before it was seen, so it is drawn out towards this length. */
const SHORT_RUN_MS = 8000;
const LONGEST_STEP_MS = 100;

/** How long `steps` that make up a `share` of the run are to take at the usual pace. */
export function allottedMs(share: number, steps: number): number {
  const smooth = Math.min(RUN_MS * share, SMOOTH_STEP_MS * steps);
  return Math.max(smooth, Math.min(SHORT_RUN_MS * share, LONGEST_STEP_MS * steps));
}
