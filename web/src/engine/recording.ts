/** What the wasm module says of a `replay.wakelab`, which `crate/src/wasm/replay.rs` implements. */

import type { CaseInfo, Field, Filament, Snapshot, Volume } from "./api";
import type { HandOver } from "./wake";

/** The rest of a `CaseInfo` when there is no solver. */
export const UNSTEERED = {
  methods: [],
  sliders: [],
  canDraw: false,
  hasStability: false,
  large: false,
  hasSurvey: false,
} satisfies Partial<CaseInfo>;

export interface RecordedChapter {
  stage: number;
  view: Omit<CaseInfo, keyof typeof UNSTEERED>;
  /** As `Simulation.peak`. */
  peak: number;
}

export interface Recorded {
  /** The first stage, and each other that has a snapshot. */
  chapters: [RecordedChapter, ...RecordedChapter[]];
  snapshots: Snapshot[];
  columns: string[];
  handOvers: HandOver[];
  notes: string[];
  warnings: string[];
  stopReason?: string;
}

export interface Recording {
  contents(): Recorded;
  /** The diagnostics. Each row starts with its time. */
  rows(): Float64Array[];
  /** Of a snapshot. Throws if it is damaged. */
  picture(index: number): { field?: Omit<Field, "drift">; volume?: Volume; filaments: Filament[] };
  free(): void;
}

export interface RecordingClass {
  /** Whether a file is meant as one, from its first `START_BYTES`. Throws if those, or its length, rule it out. */
  recognize(fileName: string, start: Uint8Array, length: number): boolean;
  new (fileName: string, bytes: Uint8Array): Recording;
}

export const START_BYTES = 12;

/** The index of the snapshot nearest to `time`. */
export function nearest(snapshots: Snapshot[], time: number): number {
  const gaps = snapshots.map((snapshot) => Math.abs(snapshot.time - time));
  return gaps.indexOf(Math.min(...gaps));
}
