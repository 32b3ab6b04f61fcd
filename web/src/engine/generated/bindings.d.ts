// Generated from crate/src/wasm/ by wasm-bindgen and tools/bindings.mjs. Do not edit.

import type * as T from "./types";


export class Case {
    free(): void;
    [Symbol.dispose](): void;
    /**
     * Appends a body, given the x and y of each corner. It is validated later, with the case.
     */
    addObstacle(points: Float64Array | number[]): void;
    /**
     * Appends to `[[additions]]`, given the x, y, circulation and core radius of each vortex.
     */
    addVortices(time: number, numbers: Float64Array | number[]): void;
    attach(path: string, bytes: Uint8Array | number[]): void;
    /**
     * Validates the case, and starts it unless it is large. A fault is returned with its line, and not thrown.
     */
    check(memory_limit: number): T.CaseCheck;
    /**
     * The names that would be valid for the `?` in `probe`, a case in JSON that holds only the path to that place.
     */
    static choices(probe: string): string[];
    /**
     * Appends to `[[additions]]` that a body is dragged `to` a displacement, or let go if that is empty.
     */
    dragBody(time: number, body: number, to: Float64Array | number[]): void;
    /**
     * Validates the case, and describes it.
     */
    info(): T.CaseInfo;
    /**
     * Whether a file that starts with these bytes is a checkpoint.
     */
    static isCheckpoint(start: Uint8Array | number[]): boolean;
    /**
     * The paths of the files that the case names and that are not attached yet.
     */
    missingFiles(): string[];
    /**
     * Whether it was made from a survey that cannot be read until the user sets one of its options.
     */
    needsSurveyOption(): boolean;
    /**
     * Reads a case or a checkpoint. A survey, an EZ-Vortex file, an outline or a mesh gets a default case.
     */
    constructor(file_name: string, bytes: Uint8Array | number[]);
    /**
     * Its own method, and then the others that can run it or a case near it in the page.
     */
    offers(): T.Offer[];
    /**
     * The paths of files that are used if they exist. They must be attached before any `set`.
     */
    optionalFiles(): string[];
    static preset(name: string): Case;
    /**
     * Removes the last `count` of its `[[additions]]`, and returns how many are left.
     */
    removeAdditions(count: number): number;
    /**
     * Sets `view.page` from JSON.
     */
    setPageView(json: string): void;
    /**
     * Changes a key, as `--set PATH=VALUE` does on the command line.
     */
    set(path: string, value: string): void;
    /**
     * Analyses the linear stability of its filaments, which may take seconds.
     */
    stability(): T.StabilityReport;
    /**
     * What keeps a text from being TOML or JSON, if anything does.
     */
    static syntaxFault(text: string): T.CaseFault | undefined;
    /**
     * Removes `view.page`, and returns it as JSON.
     */
    takePageView(): string | undefined;
    /**
     * The case file, with all changes, and with its comments where they can be kept.
     */
    toText(): string;
}

/**
 * Gives the plots and the speed of one simulation, which must be stepped through it.
 */
export class Monitor {
    free(): void;
    [Symbol.dispose](): void;
    /**
     * `saved` is from `save`, if the simulation was resumed from a checkpoint of that moment.
     */
    constructor(simulation: Simulation, saved?: Float64Array | number[] | null);
    plotCatalogue(simulation: Simulation): T.PlotCatalogue;
    plotData(simulation: Simulation): T.PlotData;
    /**
     * `Simulation.history`, from the row with this index.
     */
    rows(simulation: Simulation, from: number): Float64Array[];
    /**
     * Gives the plots a point at the present time.
     */
    sample(simulation: Simulation): void;
    /**
     * What a checkpoint lacks for the same plots to continue in another worker.
     */
    save(): Float64Array;
    /**
     * Calls `Simulation.step`, and times it.
     */
    step(simulation: Simulation): void;
    /**
     * The speed of the solver when nothing holds it back.
     */
    readonly stepsPerSecond: number | undefined;
}

/**
 * A `replay.wakelab`. Its pictures stay packed until they are asked for.
 */
export class Recording {
    free(): void;
    [Symbol.dispose](): void;
    contents(): T.RecordingContents;
    /**
     * The rows of its diagnostics.
     */
    history(): Float64Array[];
    constructor(file_name: string, bytes: Uint8Array | number[]);
    /**
     * Unpacks the picture of a snapshot. Throws if it is damaged.
     */
    picture(index: number): T.Picture;
    /**
     * As `Simulation.placements`, at a snapshot.
     */
    placements(index: number): Float64Array;
    plotCatalogue(): T.PlotCatalogue;
    plotData(): T.PlotData;
    /**
     * Whether a file is meant as a recording, from its first 12 bytes. Throws if those or its length rule it out.
     */
    static recognize(file_name: string, start: Uint8Array | number[], length: number): boolean;
}

export class Simulation {
    free(): void;
    [Symbol.dispose](): void;
    /**
     * Adds Gaussian vortices to a 2-D flow, given the x, y, circulation and core radius of each.
     * After a throw the flow is unchanged.
     */
    addVortices(numbers: Float64Array | number[]): void;
    brush(): T.Brush | undefined;
    /**
     * The whole state. It comes in parts, so that the module never holds the whole file.
     */
    checkpoint(): Uint8Array<ArrayBuffer>[];
    /**
     * The names of the diagnostics, as in `diagnostics.csv`.
     */
    columns(): string[];
    /**
     * The `history`, as the text of `diagnostics.csv`.
     */
    csv(): string;
    diagnostics(): Float64Array;
    /**
     * Has a body of a 2-D flow go `to` a displacement, or lets go of it if that is empty.
     */
    dragBody(body: number, to: Float64Array | number[]): void;
    /**
     * The vorticity of a 2-D flow, thinned to `longest_side` if that is given.
     */
    field(longest_side?: number | null): T.Field | undefined;
    filaments(): T.Filament[];
    hazardMap(): T.HazardMap | undefined;
    /**
     * The rows of `diagnostics.csv` so far, and one for the present if that lies between two.
     */
    history(): Float64Array[];
    /**
     * `memory_limit` is in bytes. A simulation gets less if the others leave less.
     */
    constructor(_case: Case, memory_limit: number);
    /**
     * What was read from files, and what was assumed.
     */
    notes(): string[];
    packedVolume(most_nodes: number, longest_side: number): T.PackedVolume | undefined;
    /**
     * The (x, y, ω), or (x, y, z, |ω|), of at most `limit` of the strongest particles, as they were before remeshing.
     */
    particles(limit: number): Float32Array;
    /**
     * For each body, the columns of the rotation and then the shift that take it to its place. It is empty if none moves.
     */
    placements(): Float64Array;
    profiles(): T.Profile[];
    static resume(_case: Case, checkpoint: Uint8Array | number[], memory_limit: number): Simulation;
    /**
     * Sets the `view.page` of the case that its checkpoints hold, from JSON.
     */
    setPageView(json: string): void;
    /**
     * The plane of a 3-D flow at which `axis` has the value `at`.
     */
    slice(axis: number, at: number, longest_side: number): T.Slice | undefined;
    /**
     * Describes the present stage.
     */
    stageStart(): T.StageStart;
    /**
     * Takes one time step. After a throw the simulation still holds its last good state.
     */
    step(): void;
    /**
     * The stream function, including the freestream, at `nx` by `ny` points that span a box from corner to corner.
     * They run x fastest, and may lie off the grid. `wants_mean` asks for the running mean, if there is one.
     */
    streamFunction(x0: number, y0: number, x1: number, y1: number, nx: number, ny: number, wants_mean: boolean): Float32Array;
    stresses(): T.Stresses[];
    /**
     * The x and y of each tracer. Their order never changes.
     */
    tracers(): Float32Array;
    /**
     * |ω| of a 3-D grid or of 3-D particles. The limit may be infinite.
     */
    volume(most_nodes: number): T.Volume | undefined;
    /**
     * The parts of the VTK file of this name. There are none if the flow has nothing of that kind.
     */
    vtk(name: string): Uint8Array<ArrayBuffer>[];
    walls(): T.Wall[];
    /**
     * The reasons so far to distrust the result.
     */
    warnings(): string[];
    /**
     * The number of vortices that have been added so far.
     */
    readonly addedVortices: number;
    readonly finished: boolean;
    /**
     * The |ω| that colours and levels are fractions of. Without walls it is the initial peak.
     */
    readonly peak: number;
    /**
     * The index of the present stage, from 0.
     */
    readonly stage: number;
    readonly steps: number;
    /**
     * Why the run came to a regular end before its end time.
     */
    readonly stopReason: string | undefined;
    readonly time: number;
}

/**
 * Throws unless blocks of these sizes, in bytes, can be allocated. The message names `what` needs them.
 */
export function checkAllocation(what: string, sizes: Float64Array | number[]): void;

/**
 * Runs a whole convergence study. Now and then it reports which run is going, from 1, and how much of that is done.
 */
export function converge(_case: Case, memory_limit: number, report: (run: number, fraction: number) => void): T.ColumnError[];

/**
 * Finds the vortices in a survey, which it reads as a case of this `format` does. The default is the latest.
 */
export function fit(file_name: string, bytes: Uint8Array | number[], options: Partial<T.SurveyOptions>, format?: number | null): T.FitAnswer;

/**
 * Whether any call has been abandoned. The exception cannot tell, since clean-up after it may throw another.
 */
export function needsFullModule(): boolean;

export function presets(): T.Preset[];

/**
 * States the bytes that the module's memory can grow to. All its simulations share them.
 */
export function setMemoryMaximum(bytes: number): void;

/**
 * The number of threads that the solver really has.
 */
export function threads(): number;
