/** The messages between the page and the solver's worker. */

import type { Box, CaseInfo, Field, Filament, Layer, Preset, Stability } from "./api";

/** All that is needed to build a case. The worker keeps none of it, so a refused change leaves nothing to undo. */
export interface Recipe {
  origin: { preset: string } | { name: string; content: Blob };
  /** The files that the case names, by the path it gives. An optional one that is absent is undefined. */
  attachments: Map<string, Blob | undefined>;
  /** Slider values, by case key. */
  settings: Map<string, number>;
}

/** What the page is showing, so that the worker computes no more than that. */
export interface Interest {
  layers: Layer[];
  /** The visible region, once there is one. */
  box?: Box;
}

/** The stream function at points that span `box` corner to corner, x fastest. */
export interface StreamSamples {
  box: Box;
  size: [number, number];
  values: Float32Array;
}

/** The filaments at one time. */
export interface Moment {
  time: number;
  step: number;
  filaments: Filament[];
}

export interface Frame {
  time: number;
  step: number;
  /** Set once the run cannot go on. A `reason` is that of an early but regular end. */
  ending?: { failure?: string; reason?: string };
  /** The diagnostics recorded since the previous frame. */
  rows: Float64Array[];
  /** For filaments, the state at each of those rows. */
  moments: Moment[];
  warnings: string[];
  /** What the solver makes when nothing holds it back. */
  stepsPerSecond?: number;
  field?: Field;
  filaments: Filament[];
  particles?: Float32Array;
  tracers?: Float32Array;
  stream?: StreamSamples;
}

export interface Opened {
  info: CaseInfo;
  columns: string[];
  notes: string[];
  frame: Frame;
}

/** The linear stability of the open case, or why it has none. */
export type Analysis = Stability | { refusal: string };

export type Command =
  | { type: "start"; threads: number }
  | { type: "open"; recipe: Recipe; memoryLimit: number }
  /** `speed` is a multiple of the usual pace; 0 pauses. */
  | { type: "pace"; speed: number }
  | { type: "step" }
  | { type: "analyse" }
  | { type: "interest"; interest: Interest }
  /** The page has room for another frame. */
  | { type: "drawn" };

/** The answer to `open`. Unless it is `opened`, the previous run goes on. */
export type OpenReply =
  | ({ type: "opened" } & Opened)
  | { type: "missing"; paths: string[]; optional: boolean }
  | { type: "refused"; message: string };

export type Report =
  /** The module is loaded and its threads are starting. */
  | { type: "loaded" }
  | { type: "ready"; threads: number; presets: Preset[] }
  | OpenReply
  | { type: "frame"; frame: Frame }
  | { type: "analysed"; analysis: Analysis }
  /** The module cannot be used any more. */
  | { type: "crashed"; message: string };

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
