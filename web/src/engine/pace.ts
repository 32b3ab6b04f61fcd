/** At the usual pace a whole run lasts this long, unless its steps would then be further apart than `SMOOTH_STEP_MS`. */
const RUN_MS = 20_000;
export const SMOOTH_STEP_MS = 25;
/** A run of few steps would be over before it was seen, so it is slowed towards this duration. */
const SHORT_RUN_MS = 8000;
const LONGEST_STEP_MS = 100;

/** How long some `steps` are to take at the usual pace, if they make up a `share` of the run's time. */
export function allottedMs(share: number, steps: number): number {
  const smooth = Math.min(RUN_MS * share, SMOOTH_STEP_MS * steps);
  return Math.max(smooth, Math.min(SHORT_RUN_MS * share, LONGEST_STEP_MS * steps));
}

/** The index of the snapshot whose time is nearest to `time`. */
export function nearest(snapshots: { time: number }[], time: number): number {
  const gaps = snapshots.map((snapshot) => Math.abs(snapshot.time - time));
  return gaps.indexOf(Math.min(...gaps));
}
