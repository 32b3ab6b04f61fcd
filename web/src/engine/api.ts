/** The surface of the wasm module, which `crate/src/wasm` implements. */

/** A rectangle in case coordinates. */
export type Box = { min: [number, number]; max: [number, number] };

export type Layer = "vorticity" | "particles" | "tracers" | "streamlines";

export interface Preset {
  name: string;
  title: string;
  description: string;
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

export interface CaseInfo {
  title: string;
  description: string;
  end: number;
  sliders: Slider[];
  /** Layers that are on at the start. */
  layers: Layer[];
  /** Columns that are plotted at the start. */
  plots: string[];
  /** Closed-form curves, sampled from time 0 to `end`, to draw over a column. */
  theory: { column: string; label: string; times: number[]; values: number[] }[];
  /** The extent of each periodic axis; undefined for an open one. */
  periods: [[number, number] | undefined, [number, number] | undefined];
  /** The colour scale ends at this fraction of the initial peak vorticity. */
  saturation: number;
}

/** Vorticity on the grid, x fastest. Node (i, j) is at origin + (i, j) * spacing. It is zero beyond an open edge. */
export interface Field {
  size: [number, number];
  origin: [number, number];
  spacing: [number, number];
  values: Float32Array;
  /** Where the strong vorticity is: what a camera should hold. */
  focus: Box;
  /** The velocity of the vorticity's centroid. */
  drift: [number, number];
}

/** Every method may throw an `Error` whose message is written for the user. */
export interface Case {
  /** As `--set PATH=VALUE` on the command line. */
  set(path: string, value: string): void;
  /** Paths of the files that the case names and that are not attached yet. */
  missingFiles(): string[];
  attach(path: string, bytes: Uint8Array): void;
  /** Validates the case. */
  info(): CaseInfo;
  free(): void;
}

export interface Simulation {
  /** One time step. After a throw the simulation still holds its last good state. */
  step(): void;
  readonly time: number;
  readonly steps: number;
  readonly finished: boolean;
  /** The names of `diagnostics()`, as in diagnostics.csv. */
  columns(): string[];
  diagnostics(): Float64Array;
  /** Everything the run has warned of so far. */
  warnings(): string[];
  /** What was read from files, and what was assumed. */
  notes(): string[];
  field(): Field;
  /** (x, y, vorticity) of at most `limit` particles, the weakest left out, as they were before remeshing. */
  particles(limit: number): Float32Array;
  /** (x, y) of each tracer. The order never changes. */
  tracers(): Float32Array;
  /**
   * The stream function, freestream included, at nx by ny points that span a box corner to corner, x fastest.
   * The box may lie anywhere, off the grid too. u = dpsi/dy, v = -dpsi/dx.
   */
  streamFunction(x0: number, y0: number, x1: number, y1: number, nx: number, ny: number): Float32Array;
  free(): void;
}

export interface WasmModule {
  default(): Promise<unknown>;
  /** Only in the threaded build. */
  initThreadPool?(threads: number): Promise<void>;
  /** The number of threads that the solver really has. */
  threads(): number;
  presets(): Preset[];
  Case: {
    /** From a TOML or JSON case, or from a survey table, which gets a default case around it. */
    new (fileName: string, bytes: Uint8Array): Case;
    preset(name: string): Case;
  };
  /** `memoryLimit` is in bytes. */
  Simulation: new (
    source: Case,
    memoryLimit: number,
  ) => Simulation;
}
