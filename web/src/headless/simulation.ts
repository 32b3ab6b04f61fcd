import { joined, vtkOf } from "../engine/exports";
import type { Simulation as Core } from "../engine/generated/bindings";
import type { Field, Filament, Preset, Volume } from "../engine/generated/types";
import { atLeast, type Bytes, bytesOf, entriesOf, finite, refuse, type Setting, settingOf } from "./arguments";
import { solverModule } from "./module";

/** Give one of `case`, `text` and `checkpoint`. */
export interface SimulationOptions {
  /** The name of a preset. */
  case?: string;
  /** A case in TOML or JSON. */
  text?: string;
  /** A checkpoint to resume, from `checkpoint()`, the page or the command line. */
  checkpoint?: Bytes;
  /** Changes to the case, as `--set` makes them: `{ "solver.spacing": 0.01 }`. An object replaces a whole table. */
  set?: Record<string, Setting>;
  /** The files that the case names, by the paths that it gives. */
  files?: Record<string, Bytes>;
  /** The memory limit in bytes, 1 GiB by default. All simulations together have at most 3.5 GiB. */
  memoryLimit?: number;
}

const OPTIONS = ["case", "text", "checkpoint", "set", "files", "memoryLimit"];

/** A file is held as its bytes, as its text and as its numbers, which may take twice the room. */
const FILE_COPIES = 4;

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
    const [unknown] = entriesOf("options", given).find(([name]) => !OPTIONS.includes(name)) ?? [];
    if (unknown) throw new Error(`Simulation.create has no option \`${unknown}\`. It takes ${OPTIONS.join(", ")}.`);
    const { case: preset, text, checkpoint, set = {}, files = {}, memoryLimit = 2 ** 30 } = given;
    if ([preset, text, checkpoint].filter((choice) => choice !== undefined).length !== 1) {
      throw new Error("Simulation.create takes one of `case`, `text` and `checkpoint`.");
    }
    if (preset !== undefined && typeof preset !== "string") refuse("case", "the name of a preset", preset);
    atLeast("memoryLimit", memoryLimit, 1);
    const wasm = await solverModule();
    /** Checks that the module has room for a file, of which it may make this many `copies`. */
    const checkedBytes = (name: string, content: unknown, copies: number) => {
      const bytes = bytesOf(name, content);
      wasm.checkAllocation(`reading \`${name}\``, new Float64Array(copies).fill(bytes.length));
      return bytes;
    };
    const saved = checkpoint === undefined ? undefined : checkedBytes("checkpoint", checkpoint, 1);
    if (saved && !wasm.Case.isCheckpoint(saved)) throw new Error("`checkpoint` is not a wakelab checkpoint.");
    const source =
      preset === undefined
        ? new wasm.Case(saved ? "checkpoint" : "case.toml", saved ?? checkedBytes("text", text, FILE_COPIES))
        : wasm.Case.preset(preset);
    try {
      for (const [path, content] of entriesOf("files", files))
        source.attach(path, checkedBytes(path, content, FILE_COPIES));
      for (const [path, value] of entriesOf("set", set)) source.set(path, settingOf(path, value));
      const [missing] = source.missingFiles();
      if (missing !== undefined) throw new Error(`The case names the file “${missing}”. Give it in \`files\`.`);
      return new Simulation(
        saved ? wasm.Simulation.resume(source, saved, memoryLimit) : new wasm.Simulation(source, memoryLimit),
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

  /** Takes one time step, unless it has finished. After a throw it still holds the state before the step. */
  step(): void {
    this.#live.step();
  }

  /** Steps to the end, or until `time` is reached. It lands on that exactly if `output.every` divides it. */
  run(time = Infinity): void {
    atLeast("time", time, 0);
    while (!this.finished && this.time < time * (1 - 1e-12)) this.step();
  }

  /** The columns of `diagnostics.csv`, now. A value that does not exist is NaN. */
  diagnostics(): Record<string, number> {
    const row = this.#live.diagnostics();
    return Object.fromEntries(this.#live.columns().map((name, column) => [name, row[column] as number]));
  }

  /** The diagnostics at time 0, at each multiple of `output.every` so far, and now. */
  history(): Record<string, number[]> {
    const rows = this.#live.history();
    return Object.fromEntries(this.#live.columns().map((name, at) => [name, rows.map((row) => row[at] as number)]));
  }

  /** The vorticity of a 2-D flow. */
  field(): Field | undefined {
    return this.#live.field();
  }

  /**
   * The magnitude of the vorticity of a 3-D grid or of 3-D particles, in the box that holds that vorticity.
   * It has the grid's own spacing, unless that would take more than `mostNodes`.
   */
  volume(mostNodes = Infinity): Volume | undefined {
    return this.#live.volume(atLeast("mostNodes", mostNodes, 8));
  }

  filaments(): Filament[] {
    return this.#live.filaments();
  }

  /** Adds a Gaussian vortex to a 2-D flow. */
  addVortex(position: [number, number], circulation: number, radius: number): void {
    if (position?.length !== 2) throw new Error("`position` must be two numbers, x and y.");
    const numbers = { x: position[0], y: position[1], circulation, radius };
    this.#live.addVortices(Float64Array.from(Object.entries(numbers), ([name, value]) => finite(name, value)));
  }

  /** The whole state, which the page and `wakelab run` open too. */
  checkpoint(): Uint8Array {
    return joined(this.#live.checkpoint());
  }

  /** `history()` as the text of `diagnostics.csv`. */
  csv(): string {
    return this.#live.csv();
  }

  /** VTK files of the present state, by name. */
  vtk(): Record<string, Uint8Array> {
    return vtkOf(this.#live);
  }

  /** Gives its memory back to the other simulations at once. It cannot be used afterwards. */
  free(): void {
    this.#core?.free();
    this.#core = undefined;
  }

  get #live(): Core {
    if (!this.#core) throw new Error("This simulation has been freed.");
    return this.#core;
  }
}
