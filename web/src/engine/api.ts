/** The data that the wasm module gives. */

import type { Box } from "../geometry";
import type { Axis3, Bounds, Triple } from "../space";
import type { Follower } from "./wake";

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

/** What a convergence study finds for one column of the diagnostics. */
export interface ColumnError {
  name: string;
  /** At the end of the run, as is its estimated `error`. */
  value?: number;
  error?: number;
  /** Where the runs converge steadily. */
  order?: number;
  /** The time, the value and its error, in each row. */
  band: Triple[];
}

export interface Snapshot {
  time: number;
  step: number;
  stage: number;
}

/** What tells the `CaseInfo` of a recording from that of a case. Its `end` is how far the run had come. */
export interface RecordingInfo {
  /** At least one, in the order of time. */
  snapshots: Snapshot[];
  /** Of the file. */
  bytes: number;
  /** Where the run was to end, if it had neither come that far nor stopped by itself. */
  plannedEnd?: number;
}
