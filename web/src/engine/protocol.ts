/** The messages between the page and the solver's worker. */

import type { Box } from "../geometry";
import type { ViewState } from "../link/state";
import type { Axis3 } from "../space";
import type { Brush, CaseInfo, Field, Filament, Layer, Method, Preset, Profile, Slice, Stability, Wall } from "./api";
import type { Cloud } from "./cloud";
import type { HandOver, HazardMap } from "./wake";

/** Vortices that are added at a time, as for `Simulation.addVortices`. */
export interface Addition {
  time: number;
  vortices: number[];
}

/** All that is needed to build a case. Each opening starts from nothing, so a refused change leaves nothing to undo. */
export interface Recipe {
  origin: { preset: string } | { name: string; content: Blob };
  /** The files that the case names, by the path it gives. An optional one that is absent is undefined. */
  attachments: Map<string, Blob | undefined>;
  /** What the host page sets, as `--set` does. The sliders start from there. */
  changes?: [string, string][];
  /** Slider values, by case key. */
  settings: Map<string, number>;
  /** The outlines that the user has drawn, for `Case.addObstacle`. */
  obstacles: Float64Array[];
  /** In place of the case's own. */
  method?: Method;
  /** The vortices that come with a link, and those that the user has added. Only the former outlast a reset. */
  scripted?: Addition[];
  added?: Addition[];
  view?: ViewState;
  /** Whether it came by a link, and so gets less memory. */
  isForeign?: boolean;
}

export interface CaseFiles {
  /** Without an ending. */
  name: string;
  text: string;
  /** By the paths in the text. */
  files: Map<string, Blob>;
}

/** What a new worker needs to go on where another left off. A recording has no checkpoint. */
export interface Nap {
  time: number;
  checkpoint?: Blob;
  added: number;
  failure?: string;
}

export interface OpenRequest {
  recipe: Recipe;
  /** Starts even a large case, if the memory allows. */
  insist: boolean;
  /** Whether a checkpoint that is opened as the case is gone on from. */
  resume: boolean;
  nap?: Nap;
}

/** Which run of a convergence study is going, from 1, and the share of its time that has passed. */
export interface StudyProgress {
  run: number;
  share: number;
}

/** What the page is showing, so that the worker computes no more than that. */
export interface Interest {
  layers: Layer[];
  /** The visible region, if the stream function is wanted there. */
  box?: Box;
  /** Whether that is to be the running mean. */
  mean?: boolean;
  cut?: Cut;
  /** The device draws slowly, and wants fewer nodes and particles of a 3-D grid while it runs. */
  thrifty?: boolean;
}

/** A plane across `axis`, at a `share` of the way through the flow, with which it travels. */
export interface Cut {
  axis: Axis3;
  share: number;
}

/** A slice, with the cut that was asked for and the coordinate that this came to. */
export type Section = Slice & Cut & { at: number };

/** The stream function at points that span `box` corner to corner, x fastest. */
export interface StreamSamples {
  box: Box;
  size: [number, number];
  values: Float32Array;
  /** Its value on a solid, and on the opposite wall of a channel or else the same again. */
  onWalls?: [number, number];
}

/** A stage after the first, as it begins. */
export interface Chapter {
  stage: number;
  info: CaseInfo;
  peak: number;
  /** All so far. */
  handOvers: HandOver[];
}

/** What is kept of a 3-D flow, or of a run with stages, at one time. */
export interface Moment {
  time: number;
  step: number;
  stage: number;
  field?: Field;
  hazard?: HazardMap;
  filaments: Filament[];
  cloud?: Cloud;
  section?: Section;
  particles?: Float32Array;
}

/** The last column of a row, after the solver's own: `Frame.added` at that time. */
export const ADDED = "added";

export interface Frame extends Moment {
  /** Set once the run cannot go on. A `reason` is that of an early but regular end. */
  ending?: { failure?: string; reason?: string };
  /** The diagnostics recorded since the previous frame. */
  rows: Float64Array[];
  /** The states recorded since then, for the timeline. */
  moments: Moment[];
  warnings: string[];
  notes: string[];
  /** What the solver makes when nothing holds it back. */
  stepsPerSecond?: number;
  /** How many vortices the user has added so far. */
  added: number;
  /** The stages that have begun since the previous frame. */
  chapters: Chapter[];
  tracers?: Float32Array;
  stream?: StreamSamples;
  walls?: Wall[];
  profiles?: Profile[];
}

export interface Opened {
  info: CaseInfo;
  columns: string[];
  brush?: Brush;
  /** As `Simulation.peak`. */
  peak: number;
  frame: Frame;
}

/** A case that is better run from the command line. */
export interface Oversize {
  info: CaseInfo;
  toml: string;
  /** The bytes that the page could give it. */
  memoryLimit: number;
}

/** The linear stability of the open case, or why it has none. */
export type Analysis = Stability | { refusal: string };

export type OpenReply =
  | ({ type: "opened" } & Opened)
  | ({ type: "oversize" } & Oversize)
  | { type: "missing"; paths: string[]; optional: boolean };

/** What the worker replies once its module has started. */
export interface SolverStart {
  threads: number;
  /** The bytes that the module's memory can grow to. */
  memoryMaximum: number;
  presets: Preset[];
}

/** What the worker calls in the page. */
export interface WorkerEvents {
  frame(frame: Frame): void;
  progress(progress: StudyProgress): void;
  /** The module cannot be used any more. */
  crashed(message: string): void;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
