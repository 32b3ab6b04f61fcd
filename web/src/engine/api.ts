/** The surface of the wasm module, which `crate/src/wasm` implements. */

import type { Axis3, Bounds, Triple } from "../space";
import type { RecordingClass, RecordingInfo } from "./recording";
import type { FitAnswer, Follower, HandOver, HazardMap, SurveyOptions } from "./wake";

/** A rectangle in case coordinates. */
export type Box = { min: [number, number]; max: [number, number] };

export type Layer =
  | ("vorticity" | "tracers" | "streamlines" | "zebra" | "profiles" | "shear")
  | ("tubes" | "centrelines")
  | ("surfaces" | "volume" | "slice")
  | ("particles" | "copies");

export type Method = "vic" | "particles" | "filaments";

export interface Preset {
  name: string;
  title: string;
  description: string;
  /** The case file. */
  text: string;
  group: string;
}

export interface Slider {
  label: string;
  /** The case key that it moves, for `Case.set`. */
  path: string;
  value: number;
  min: number;
  max: number;
  step?: number;
  log: boolean;
}

/** An end of the domain that is neither open nor periodic. */
export interface Face {
  axis: Axis3;
  high: boolean;
  at: number;
  kind: "wall" | "slip" | "inflow" | "outflow";
  /** Of a sliding wall, along its positive axis. */
  speed: number;
}

export interface Solids {
  /** The closed domain of a 2-D channel. A periodic axis spans its period. */
  box?: Box;
  /** Without a `box`, a wall or slip face is an endless ground, and an outflow is where the wake fades out. */
  faces: Face[];
  /** 2-D bodies: x and y of each corner, anticlockwise. They may be concave, overlap, and stick out of the `box`. */
  outlines: number[][];
  /** 3-D bodies: nine numbers for each triangle, outward by the right-hand rule. */
  triangles: number[];
}

export interface CaseInfo {
  title: string;
  description: string;
  /** Where the case comes from. */
  source: string;
  method: Method;
  /** Those that the case is valid for, the present one included. */
  methods: Method[];
  end: number;
  sliders: Slider[];
  /** Layers that are on at the start. */
  layers: Layer[];
  /** Columns that are plotted at the start. */
  plots: string[];
  /** Curves to draw over a column, sampled from time 0. They may stop before `end`. */
  theory: { column: string; label: string; times: number[]; values: number[] }[];
  /** The extent of each periodic axis; undefined for an open one. There is one entry for each dimension. */
  periods: ([number, number] | undefined)[];
  /** The z of the ground of a 3-D flow. */
  ground?: number;
  solids: Solids;
  /** Whether `Case.addObstacle` applies. */
  canDraw: boolean;
  /** A channel keeps a running mean from this time on. */
  averageFrom?: number;
  freestream: [number, number, number];
  /** Whether `Case.stability` applies. */
  hasStability: boolean;
  /** The colour scale ends at this fraction of `Simulation.peak`. */
  saturation: number;
  /** The |ω| of the outer and the inner isosurface. */
  levels?: [number, number];
  /** The nodes along each axis at the start, and the bytes that the solver needs. */
  size: { nodes: number[]; memory: number };
  /** Whether it is meant for the command line. */
  large: boolean;
  /** The title of each stage, if it has several. The rest of this describes the first. */
  stages: string[];
  /** What turns time into distance behind the wing. */
  flightSpeed?: number;
  follower?: Follower;
  /** With one, the units are metres and seconds. */
  hasAircraft: boolean;
  hasSurvey: boolean;
  /** If this is no case, but the results of one. */
  recording?: RecordingInfo;
}

/** What a case computes, and so how it is pictured. */
export type FlowKind = "plane" | "filaments" | "volume";

export function kindOf({ method, periods }: CaseInfo): FlowKind {
  if (method === "filaments") return method;
  return periods.length === 3 ? "volume" : "plane";
}

/** Whether solids act on the vorticity. Filaments only have images in their ground. */
export function hasWalls({ method, solids: { faces, outlines, triangles } }: CaseInfo): boolean {
  return method !== "filaments" && faces.length + outlines.length + triangles.length > 0;
}

/** The y of the endless wall under a plane flow, if it has one. */
export function groundOf({ box, faces }: Solids): number | undefined {
  if (box) return undefined;
  return faces.find(({ axis, high, kind }) => axis === 1 && !high && (kind === "wall" || kind === "slip"))?.at;
}

/**
 * Vorticity on the grid, or the particles spread on a lattice, x fastest. Node (i, j) is at origin + (i, j) * spacing.
 * It is zero beyond an open edge.
 */
export interface Field {
  size: [number, number];
  origin: [number, number];
  spacing: [number, number];
  values: Float32Array;
  /** A channel, or else the strong vorticity with the bodies and the ground: what a camera should hold. */
  focus: Box;
  /** The velocity of the vorticity's centroid; zero with walls. */
  drift: [number, number];
}

/**
 * |ω| on a lattice of at most 256 nodes a side, x fastest. A periodic axis spans one period and does not repeat its
 * end. An open one is cropped to the vorticity, so the size and the origin change.
 */
export interface Volume {
  size: Triple;
  origin: Triple;
  spacing: Triple;
  values: Float32Array;
  /** The largest |ω| on the solver's own grid. */
  peak: number;
  focus: Bounds;
}

/** The vorticity normal to a plane, over the other two axes in rising order. */
export type Slice = Pick<Field, "size" | "origin" | "spacing" | "values">;

export interface Filament {
  /** (x, y, z) of each node. The first is not repeated, and x is not wrapped. Their number may change. */
  points: Float32Array;
  /** The shift along x after which it repeats: 0 if it is closed, negative if the nodes run against x. */
  period: number;
  circulation: number;
  /** Of the core. */
  radius: number;
}

/** A no-slip wall of a plane flow. Like a `Profile`, it is a mean over time once averaging has begun. */
export interface Wall {
  name: string;
  /** (x, y) along it, with the fluid on the left. */
  points: Float32Array;
  /** The (x, y) wall shear at each. */
  shear: Float32Array;
  separations: { position: [number, number]; reattaches: boolean }[];
}

/** A vertical section of a channel. */
export interface Profile {
  x: number;
  y: Float32Array;
  /** (u, v) at each y; zero in solids. */
  velocity: Float32Array;
}

/** A Gaussian vortex that suits a plane flow and its resolution. Its circulation is positive. */
export interface Brush {
  circulation: number;
  radius: number;
}

/** In one call of `Simulation.addVortices`. */
export const MOST_VORTICES = 1000;

/** A bending wave. Its angles and amplitudes mean nothing unless it grows. */
export interface Mode {
  wavelength: number;
  growth_rate: number;
  symmetry?: "symmetric" | "antisymmetric";
  /** For each vortex, in degrees from 0 to 180. */
  angles: number[];
  /** For each vortex, relative to the strongest vortex's. */
  amplitudes: number[];
}

export interface Stability {
  /** Of the orbit, if the vortices are not steady. */
  period?: number;
  /** By rising wavelength, logarithmically spaced; then by symmetry. */
  spectrum: Mode[][];
  /** The fastest first. */
  peaks: Mode[];
}

/** Every method may throw an `Error` whose message is written for the user. */
export interface Case {
  /** As `--set PATH=VALUE` on the command line. */
  set(path: string, value: string): void;
  /** Paths of the files that the case names and that are not attached yet. */
  missingFiles(): string[];
  /** Paths of files that are used if they are there. They must be attached before any `set`. */
  optionalFiles(): string[];
  attach(path: string, bytes: Uint8Array): void;
  /** Appends a body, by x and y of its corners. It is validated with the case. */
  addObstacle(points: Float64Array): void;
  /** Validates the case. */
  info(): CaseInfo;
  /** As a case file, with what has been `set`. */
  toToml(): string;
  /** The same, with its comments where they can be kept. */
  toText(): string;
  /** May take seconds. */
  stability(): Stability;
  free(): void;
}

export interface Simulation {
  /** One time step. After a throw the simulation still holds its last good state. */
  step(): void;
  readonly time: number;
  readonly steps: number;
  readonly finished: boolean;
  /** The |ω| that colours and levels are fractions of. Without walls it is the initial peak. */
  readonly peak: number;
  /** Why the run came to a regular end before its end time. */
  readonly stopReason: string | undefined;
  /** From 0. What the flow is, and its `peak`, change with it. */
  readonly stage: number;
  /** For a case with stages, the picture of the present one. */
  stageInfo(): CaseInfo | undefined;
  handOvers(): HandOver[];
  /** If the case has a `follower`. */
  hazardMap(): HazardMap | undefined;
  /** The names of `diagnostics()`, as in diagnostics.csv. */
  columns(): string[];
  diagnostics(): Float64Array;
  /** The rows of diagnostics.csv so far. */
  history(): Float64Array[];
  checkpoint(): Uint8Array<ArrayBuffer>;
  /** One of the files that exports.ts names, if the flow has that part. */
  vtk(name: string): Uint8Array<ArrayBuffer> | undefined;
  /** Everything the run has warned of so far. */
  warnings(): string[];
  /** What was read from files, and what was assumed. */
  notes(): string[];
  /** Only of a plane flow. */
  field(): Field | undefined;
  /** Only of a 3-D grid or 3-D particles, as is `slice`. */
  volume(mostNodes: number): Volume | undefined;
  slice(axis: Axis3, at: number): Slice | undefined;
  filaments(): Filament[];
  /** (x, y, ω), or (x, y, z, |ω|), of the strongest `limit` particles at most, as they were before remeshing. */
  particles(limit: number): Float32Array;
  /** (x, y) of each tracer. The order never changes. */
  tracers(): Float32Array;
  /**
   * The stream function, freestream included, at nx by ny points that span a box corner to corner, x fastest.
   * The box may lie anywhere, off the grid too. u = dpsi/dy, v = -dpsi/dx.
   * `mean` asks for the running mean, if there is one.
   */
  streamFunction(x0: number, y0: number, x1: number, y1: number, nx: number, ny: number, mean: boolean): Float32Array;
  walls(): Wall[];
  profiles(): Profile[];
  /** Only of a plane flow, as is `addVortices`. */
  brush(): Brush | undefined;
  /**
   * Takes (x, y, circulation, core radius) of each Gaussian vortex. The state changes, but not `time` or `steps`.
   * After a throw it is as it was.
   */
  addVortices(vortices: Float64Array): void;
  free(): void;
}

export interface WasmModule {
  default(source: { module_or_path: ArrayBuffer }): Promise<{ memory: WebAssembly.Memory }>;
  /** Only in the threaded build. */
  initThreadPool?(threads: number): Promise<void>;
  /** The number of threads that the solver really has. */
  threads(): number;
  presets(): Preset[];
  fit(fileName: string, bytes: Uint8Array, options: SurveyOptions): FitAnswer;
  Case: {
    /** From a TOML or JSON case or a checkpoint, or from a survey, EZ-Vortex file, outline or STL, which gets a default case. */
    new (fileName: string, bytes: Uint8Array): Case;
    preset(name: string): Case;
    isCheckpoint(start: Uint8Array): boolean;
    /** The names that the validator would take for the one `?` in a case that holds only the way there, in JSON. */
    choices(probe: string): string[];
  };
  Recording: RecordingClass;
  /** `memoryLimit` is in bytes. */
  Simulation: {
    new (source: Case, memoryLimit: number): Simulation;
    resume(source: Case, checkpoint: Uint8Array, memoryLimit: number): Simulation;
  };
}
