import type { Field, Filament, Preset, Volume } from "../engine/api";
import type { Simulation as Core } from "../engine/binding";
import { csvOf, rowsOf, vtkOf } from "../engine/exports";
import { solverModule } from "./module";

/** Give one of `case`, `text` and `checkpoint`. */
export interface SimulationOptions {
  /** The name of a preset. */
  case?: string;
  /** A case in TOML or JSON. */
  text?: string;
  /** From `checkpoint()`, the page or the command line. The simulation goes on from there. */
  checkpoint?: Uint8Array;
  /** Changes to the case, as `--set` makes them: `{ "solver.spacing": 0.01 }`. */
  set?: Record<string, number | string | boolean | unknown[]>;
  /** The files that the case names, by the paths that it gives. */
  files?: Record<string, Uint8Array | string>;
  /** In bytes; 1 GiB unless given. */
  memoryLimit?: number;
}

function bytesOf(content: Uint8Array | string): Uint8Array {
  return typeof content === "string" ? new TextEncoder().encode(content) : content;
}

/**
 * A flow without a picture. It computes in the calling thread, so in a page a long run belongs in a worker.
 * Every method may throw an `Error` that names the place and the cause.
 */
export class Simulation {
  #core: Core | undefined;

  private constructor(core: unknown) {
    this.#core = core as Core;
  }

  /** Validates a case and builds its first state. A string is the name of a preset. */
  static async create(options: SimulationOptions | string): Promise<Simulation> {
    const given = typeof options === "string" ? { case: options } : options;
    const { case: preset, text, checkpoint, set = {}, files = {}, memoryLimit = 2 ** 30 } = given;
    if ([preset, text, checkpoint].filter((choice) => choice !== undefined).length !== 1) {
      throw new Error("Simulation.create takes one of `case`, `text` and `checkpoint`.");
    }
    const wasm = await solverModule();
    if (checkpoint && !wasm.Case.isCheckpoint(checkpoint)) throw new Error("`checkpoint` is not a wakelab checkpoint.");
    const source =
      preset === undefined
        ? new wasm.Case(checkpoint ? "checkpoint" : "case.toml", checkpoint ?? bytesOf(text ?? ""))
        : wasm.Case.preset(preset);
    try {
      for (const [path, content] of Object.entries(files)) source.attach(path, bytesOf(content));
      for (const [path, value] of Object.entries(set)) {
        source.set(path, Array.isArray(value) ? JSON.stringify(value) : String(value));
      }
      const [missing] = source.missingFiles();
      if (missing !== undefined) throw new Error(`The case names the file “${missing}”. Give it in \`files\`.`);
      return new Simulation(
        checkpoint ? wasm.Simulation.resume(source, checkpoint, memoryLimit) : new wasm.Simulation(source, memoryLimit),
      );
    } finally {
      source.free();
    }
  }

  static async presets(): Promise<Preset[]> {
    return (await solverModule()).presets();
  }

  get time(): number {
    return this.#live.time;
  }

  get steps(): number {
    return this.#live.steps;
  }

  /** Whether it has reached its end, or has stopped before it. */
  get finished(): boolean {
    return this.#live.finished;
  }

  /** Why it has stopped early, if it has. */
  get stopReason(): string | undefined {
    return this.#live.stopReason;
  }

  /** The reasons so far to distrust the result. */
  get warnings(): string[] {
    return this.#live.warnings();
  }

  /** What was read from files, what was assumed, and which settings have no effect. */
  get notes(): string[] {
    return this.#live.notes();
  }

  /** One time step; at the end, nothing. After a throw it still holds the state before the step. */
  step(): void {
    this.#live.step();
  }

  /** Steps to the end, or until `time` is reached. It lands on that exactly if `output.every` divides it. */
  run(time = Infinity): void {
    while (!this.finished && this.time < time * (1 - 1e-12)) this.step();
  }

  /** The columns of `diagnostics.csv`, now. A value that does not exist is NaN. */
  diagnostics(): Record<string, number> {
    const row = this.#live.diagnostics();
    return Object.fromEntries(this.#live.columns().map((name, column) => [name, row[column] as number]));
  }

  /** The same at time 0, at each multiple of `output.every` so far, and now. */
  history(): Record<string, number[]> {
    const rows = rowsOf(this.#live);
    return Object.fromEntries(this.#live.columns().map((name, at) => [name, rows.map((row) => row[at] as number)]));
  }

  /** The vorticity of a plane flow. */
  field(): Field | undefined {
    return this.#live.field();
  }

  /** The magnitude of the vorticity of a 3-D grid or of 3-D particles, on `mostNodes` or fewer. */
  volume(mostNodes = 2 ** 21): Volume | undefined {
    return this.#live.volume(mostNodes);
  }

  filaments(): Filament[] {
    return this.#live.filaments();
  }

  /** Adds a Gaussian vortex to a plane flow. */
  addVortex(position: [number, number], circulation: number, radius: number): void {
    this.#live.addVortices(Float64Array.of(...position, circulation, radius));
  }

  /** The whole state, which the page and `wakelab run` open too. */
  checkpoint(): Uint8Array {
    return this.#live.checkpoint();
  }

  /** `history()` as the text of `diagnostics.csv`. */
  csv(): string {
    return csvOf(this.#live);
  }

  /** VTK files of the present state, by name. */
  vtk(): Record<string, Uint8Array> {
    return vtkOf(this.#live);
  }

  /** Gives its memory back at once. It cannot be used afterwards. */
  free(): void {
    this.#core?.free();
    this.#core = undefined;
  }

  get #live(): Core {
    if (!this.#core) throw new Error("This simulation has been freed.");
    return this.#core;
  }
}
