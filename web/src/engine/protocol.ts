/** The messages between the page and the solver's worker. */

import type { Bytes, LabDocument } from "../document";
import type { Box } from "../geometry";
import type { Placements } from "../placement";
import type { Axis3 } from "../space";
import type {
  Brush,
  CaseInfo,
  Field,
  Filament,
  HazardMap,
  Layer,
  PackedVolume,
  PlotCatalogue,
  PlotData,
  Preset,
  Profile,
  Slice,
  Snapshot,
  StabilityReport,
  StageStart,
  Wall,
} from "./generated/types";

export interface CaseFiles {
  /** The name of the case file, without its extension. */
  name: string;
  text: string;
  /** The files that the text names, by their paths. */
  files: Map<string, Bytes>;
}

/** What a new worker needs to continue where another stopped. A recording needs only the time. */
export interface Suspension {
  /** The time on view. */
  time: number;
  checkpoint?: Blob;
  /** What `Monitor.save` gave. */
  monitor?: Float64Array;
  instants?: Instant[];
  failure?: string;
}

export interface OpenRequest {
  document: LabDocument;
  /** Whether to start even a large case, if the memory allows. */
  allowLarge: boolean;
  suspension?: Suspension;
  /** Whether the worker may decline a case that would leave most of its memory idle. */
  mayDecline?: boolean;
}

export interface Pace {
  /** A multiple of the usual pace. 0 pauses. */
  speed: number;
  /** The time at which to stop, if that is before the end. */
  until?: number;
}

/** Which run of a convergence study is going, from 1, and the fraction of its time that has passed. */
export interface StudyProgress {
  run: number;
  fraction: number;
}

/** What the page is showing, so that the worker computes no more than that. */
export interface ViewRequest {
  layers: Layer[];
  /** The visible region, if the stream function is wanted there. */
  box?: Box;
  /** Whether the stream function is to be that of the running mean. */
  mean?: boolean;
  cut?: Cut;
  /** Whether the device draws slowly, and so wants fewer nodes and particles of a 3-D flow while it runs. */
  coarse?: boolean;
}

/** A plane normal to `axis` that travels with the flow. `share` is its position, from 0 to 1 across the flow. */
export interface Cut {
  axis: Axis3;
  share: number;
}

/** A slice, with the cut that was asked for and the coordinate at which that lies. */
export type Section = Slice & Cut & { at: number };

/** The stream function at points that span `box` corner to corner, x fastest. */
export interface StreamSamples {
  box: Box;
  size: [number, number];
  values: Float32Array;
  /** The values on the two walls of a channel. For a ground or a body, its one value is given twice. */
  onWalls?: [number, number];
}

/** The picture of the flow at one time. The timeline of a 3-D flow, or of a run with stages, keeps these. */
export interface Instant extends Snapshot {
  field?: Field;
  hazard?: HazardMap;
  filaments: Filament[];
  volume?: PackedVolume;
  section?: Section;
  particles?: Float32Array;
  tracers?: Float32Array;
  stream?: StreamSamples;
  walls?: Wall[];
  profiles?: Profile[];
  placements?: Placements;
}

/** The instant that is on view, and how far the run has come. */
export interface Frame extends Instant {
  /** Whether the solver has gone beyond this instant. */
  isReplay?: boolean;
  /** Present at the end of the run. `failure` describes an error, and `reason` an early but regular end. */
  ending?: { failure?: string; reason?: string };
  /** The latest time that has been computed, and the time at which the run ends or has stopped. */
  reached: number;
  end: number;
  /** The rows of the diagnostics from an index on, and the points of the plots. A recording sends them only once. */
  rows?: { from: number; values: Float64Array[] };
  plotData?: PlotData;
  warnings: string[];
  notes: string[];
  /** The speed of the solver when playback does not hold it back. */
  stepsPerSecond?: number;
  /** How many vortices have been added so far. */
  added: number;
  /** The stages that have begun since the previous frame. */
  stageStarts: StageStart[];
  /** The first time of each stage that the timeline has. */
  stageTimes: number[];
}

export interface Opened {
  info: CaseInfo;
  catalogue: PlotCatalogue;
  brush?: Brush;
  /** The run's `Simulation.peak`. */
  peak: number;
  /** The JSON of the case's `view.page`. */
  savedView?: string;
  /** How many `[[additions]]` the case has of its own. */
  ownAdditions: number;
  /** The time of the checkpoint that the run continues from, if it does. */
  resumedAt?: number;
  frame: Frame;
}

/** A case that is better run from the command line. */
export interface Oversize extends Omit<CaseFiles, "files"> {
  info: CaseInfo;
  /** The paths of the files that the case names. */
  paths: string[];
  /** The bytes that the page could give it. */
  memoryLimit: number;
}

/** The linear stability of the open case, or why it has none. */
export type Analysis = StabilityReport | { refusal: string };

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

/** The name of the error that `open` throws for a survey that cannot be read until the user sets an option. */
export const NEEDS_SURVEY_OPTION = "NeedsSurveyOption";

/** Whether a run at `time` has come to a `goal`. Another processor may reach the same step sooner by round-off. */
export function hasReached(time: number, goal: number): boolean {
  return goal <= time * (1 + 1e-9);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
