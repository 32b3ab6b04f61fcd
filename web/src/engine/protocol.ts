/** The messages between the page and the solver's worker. */

import type { Box } from "../geometry";
import type { ViewState } from "../link/state";
import type { Axis3 } from "../space";
import type {
  Brush,
  CaseInfo,
  Field,
  Filament,
  HazardMap,
  Layer,
  Method,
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

/** Vortices that are added at one time, in the form that `Simulation.addVortices` takes. */
export interface Addition {
  time: number;
  vortices: number[];
}

/** All that is needed to build a case. Each opening starts from nothing, so a refused change leaves nothing to undo. */
export interface Recipe {
  origin: { preset: string } | { name: string; content: Blob };
  /** The files that the case names, by the paths that it gives. An optional file that is absent is undefined. */
  attachments: Map<string, Blob | undefined>;
  /** The keys that the host page sets, as `--set` does. The sliders start from these values. */
  changes?: [string, string][];
  /** Slider values, by case key. */
  settings: Map<string, number>;
  /** The outlines that the user has drawn, for `Case.addObstacle`. */
  obstacles: Float64Array[];
  /** The method to use in place of the case's own. */
  method?: Method;
  /** The vortices that come with a link, and those that the user has added. Only the former outlast a reset. */
  scripted?: Addition[];
  added?: Addition[];
  view?: ViewState;
  /** Whether the case came by a link, and so gets less memory. */
  isFromLink?: boolean;
}

export interface CaseFiles {
  /** The name of the case file, without its extension. */
  name: string;
  text: string;
  /** The files that the text names, by their paths. */
  files: Map<string, Blob>;
}

/** What a new worker needs to continue where another stopped. A recording has no checkpoint. */
export interface Suspension {
  time: number;
  checkpoint?: Blob;
  /** What `Monitor.save` gave. */
  monitor?: Float64Array;
  added: number;
  failure?: string;
}

export interface OpenRequest {
  recipe: Recipe;
  /** Whether to start even a large case, if the memory allows. */
  allowLarge: boolean;
  /** Whether to resume from a checkpoint that is opened as the case. Otherwise its case starts at time 0. */
  resume: boolean;
  suspension?: Suspension;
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

/** The flow at one time, as the timeline keeps it for a 3-D flow or a run with stages. */
export interface Instant extends Snapshot {
  field?: Field;
  hazard?: HazardMap;
  filaments: Filament[];
  volume?: PackedVolume;
  section?: Section;
  particles?: Float32Array;
}

export interface Frame extends Instant {
  /** Present once the run has ended. `failure` describes an error, and `reason` an early but regular end. */
  ending?: { failure?: string; reason?: string };
  /** All the diagnostics so far. Only the first frame of a recording has them. */
  plotData?: PlotData;
  /** The states recorded for the timeline since the previous frame. */
  instants: Instant[];
  warnings: string[];
  notes: string[];
  /** The speed of the solver when playback does not hold it back. */
  stepsPerSecond?: number;
  /** How many vortices the user has added so far. */
  added: number;
  /** The stages that have begun since the previous frame. */
  stageStarts: StageStart[];
  tracers?: Float32Array;
  stream?: StreamSamples;
  walls?: Wall[];
  profiles?: Profile[];
}

export interface Opened {
  info: CaseInfo;
  catalogue: PlotCatalogue;
  brush?: Brush;
  /** The wavelength of the one wave on its filaments, if they have one and their stability can be analysed. */
  wavelength?: number;
  /** The run's `Simulation.peak`. */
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

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
