import type { Axis3 } from "../space";
import type {
  Brush,
  CaseInfo,
  ColumnError,
  Field,
  Filament,
  Preset,
  Profile,
  Slice,
  Stability,
  Volume,
  Wall,
} from "./api";
import type { RecordingClass } from "./recording";
import type { FitAnswer, HandOver, HazardMap, SurveyOptions } from "./wake";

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
  /** In parts, as is `vtk`, so that the module never holds the whole file. */
  checkpoint(): Uint8Array<ArrayBuffer>[];
  /** One of the files that exports.ts names. It is empty if the flow has nothing of that kind. */
  vtk(name: string): Uint8Array<ArrayBuffer>[];
  /** Everything the run has warned of so far. */
  warnings(): string[];
  /** What was read from files, and what was assumed. */
  notes(): string[];
  /** Only of a plane flow. */
  field(): Field | undefined;
  /** Only of a 3-D grid or 3-D particles, as is `slice`. Either limit may be infinite. */
  volume(mostNodes: number, longestSide: number): Volume | undefined;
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

export interface Convergence {
  /** The case to run next, until all have been added. The caller frees it. */
  nextCase(): Case | undefined;
  add(finished: Simulation): void;
  columns(): ColumnError[];
  free(): void;
}

export interface WasmModule {
  default(source: {
    module_or_path: ArrayBuffer;
    memory?: WebAssembly.Memory;
  }): Promise<{ memory: WebAssembly.Memory }>;
  /** Only in the threaded build. */
  initThreadPool?(threads: number): Promise<void>;
  /** The number of threads that the solver really has. */
  threads(): number;
  needsFullModule(): boolean;
  /** States the bytes that the memory can grow to. The simulations share them. */
  setMemoryMaximum(bytes: number): void;
  /** Refuses `what` unless blocks of these sizes, in bytes, can be allocated. */
  admit(what: string, sizes: Float64Array): void;
  presets(): Preset[];
  fit(fileName: string, bytes: Uint8Array, options: SurveyOptions): FitAnswer;
  Case: {
    /** From a TOML or JSON case or a checkpoint, or from a survey, EZ-Vortex file, outline or mesh, which gets a default case. */
    new (fileName: string, bytes: Uint8Array): Case;
    preset(name: string): Case;
    isCheckpoint(start: Uint8Array): boolean;
    /** The names that the validator would take for the one `?` in a case that holds only the way there, in JSON. */
    choices(probe: string): string[];
  };
  Convergence: new (source: Case, memoryLimit: number) => Convergence;
  Recording: RecordingClass;
  /** `memoryLimit` is in bytes. A simulation gets less if the others leave less. */
  Simulation: {
    new (source: Case, memoryLimit: number): Simulation;
    resume(source: Case, checkpoint: Uint8Array, memoryLimit: number): Simulation;
  };
}
