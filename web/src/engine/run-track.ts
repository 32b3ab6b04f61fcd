import type { Addition } from "../document";
import { FrameSampler } from "./frame-sampler";
import type { Monitor, Simulation } from "./generated/bindings";
import type { CaseInfo, StageStart } from "./generated/types";
import { allottedMs } from "./pace";
import type { Track } from "./player";
import { type Frame, type Instant, messageOf, type Suspension, type ViewRequest } from "./protocol";
import { Timeline } from "./timeline";

/** The timeline gets at least this many instants of a run, however rare the frames. */
const INSTANTS = 300;
/** A 3-D grid costs more to store, and has about this many instants in its timeline. */
const GRID_INSTANTS = 120;
const MOST_INSTANTS = 2000;
const MOST_BYTES = 96 * 2 ** 20;

export interface RunOptions {
  isTooLarge(): boolean;
  /** The state of the run in another worker, if it continues from there. */
  suspension?: Suspension;
}

/** A simulation, and the timeline of its past. Once a replay of that has caught up, the solver goes on. */
export class RunTrack implements Track {
  readonly showsEveryState = false;
  readonly #simulation: Simulation;
  readonly #monitor: Monitor;
  readonly #sampler: FrameSampler;
  readonly #timeline: Timeline<Instant>;
  readonly #end: number;
  readonly #isTooLarge: () => boolean;
  #viewRequest: ViewRequest;
  #failure: string | undefined;
  /** The stages that have begun since the last frame. */
  #stageStarts: StageStart[] = [];
  /** How many rows of the diagnostics the page has for good. */
  #rowsSent = 0;

  constructor(simulation: Simulation, monitor: Monitor, info: CaseInfo, { isTooLarge, suspension }: RunOptions) {
    [this.#simulation, this.#monitor, this.#end, this.#isTooLarge] = [simulation, monitor, info.end, isTooLarge];
    this.#sampler = new FrameSampler(simulation, info);
    this.#timeline = new Timeline(info.end, suspension?.instants ?? []);
    this.#timeline.seek(suspension?.time ?? 0);
    this.#failure = suspension?.failure;
    // The first frame has the layers that a case may lack, so that the page learns which there are.
    this.#viewRequest = { layers: [...info.layers, "tracers", "profiles", "shear"] };
    if (simulation.stage > 0) this.#stageStarts.push(simulation.stageStart());
  }

  get time(): number {
    return (this.#replayed ?? this.#simulation).time;
  }

  get isAtEnd(): boolean {
    return !this.isStored && (this.#failure !== undefined || this.#simulation.finished);
  }

  get isStored(): boolean {
    return !this.#timeline.isAtEnd;
  }

  advance(): number {
    if (this.isStored) return this.#timeline.advance();
    const simulation = this.#simulation;
    const { time, stage } = simulation;
    try {
      if (this.#isTooLarge())
        throw new Error(
          "The run has outgrown the memory allowed for a case from a link. Save the case as a file, and open that.",
        );
      this.#monitor.step(simulation);
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError) throw error;
      this.#failure = messageOf(error);
      return 0;
    }
    if (simulation.stage !== stage) this.#stageStarts.push(simulation.stageStart());
    this.#storeIfDue(this.#end / INSTANTS);
    return allottedMs((simulation.time - time) / this.#end, 1);
  }

  skip(count: number): void {
    this.#storePresent();
    this.#timeline.skip(count);
  }

  seek(time: number): void {
    this.#storePresent();
    this.#timeline.seek(time);
  }

  setViewRequest(viewRequest: ViewRequest): void {
    this.#viewRequest = viewRequest;
  }

  /** Adds vortices at the time on view, or throws. If that time is past, it leaves them to a new run. */
  addVortices(vortices: number[]): Addition & { isPast: boolean } {
    const addition = { time: this.time, vortices, isPast: this.isStored };
    if (addition.isPast) return addition;
    if (this.isAtEnd) throw new Error("The run has ended.");
    this.#simulation.addVortices(new Float64Array(vortices));
    this.#store();
    return addition;
  }

  /** Saves the run for another worker. */
  suspend(): Suspension {
    const checkpoint = new Blob(this.#simulation.checkpoint());
    const [monitor, instants] = [this.#monitor.save(), this.#timeline.states];
    return { time: this.time, checkpoint, monitor, instants, failure: this.#failure };
  }

  frame(isPlaying: boolean): Frame {
    const [simulation, replayed] = [this.#simulation, this.#replayed];
    if (!replayed) this.#storeIfDue(0);
    const { time, stopReason } = simulation;
    const rows = { from: this.#rowsSent, values: this.#monitor.rows(simulation, this.#rowsSent) };
    // The last row may be only the present, and an addition may replace the one before it.
    this.#rowsSent += Math.max(0, rows.values.length - 2);
    return {
      ...(replayed ?? this.#sampler.picture(this.#viewRequest, isPlaying)),
      isReplay: replayed !== undefined,
      ending: this.isAtEnd ? { failure: this.#failure, reason: stopReason } : undefined,
      reached: time,
      end: (stopReason !== undefined && time) || this.#end,
      rows,
      plotData: this.#monitor.plotData(simulation),
      stageTimes: this.#timeline.stageTimes,
      stageStarts: this.#stageStarts.splice(0),
      warnings: simulation.warnings(),
      notes: simulation.notes(),
      added: simulation.addedVortices,
      stepsPerSecond: this.#monitor.stepsPerSecond,
    };
  }

  get #replayed(): Instant | undefined {
    return this.isStored ? this.#timeline.shown : undefined;
  }

  /** Stores the present if it begins a stage, or if the last instant is an `interval` old. */
  #storeIfDue(interval: number): void {
    const [last, { time, stage }] = [this.#timeline.states.at(-1), this.#simulation];
    const least = last?.volume ? this.#end / GRID_INSTANTS : interval;
    if (last?.stage !== stage || time - last.time >= least) this.#storePresent();
  }

  /** The timeline's last instant stands for the present, so this comes before any move along it. */
  #storePresent(): void {
    if (this.#timeline.states.at(-1)?.step !== this.#simulation.steps) this.#store();
  }

  #store(): void {
    const [instant, timeline] = [this.#sampler.instant(this.#viewRequest), this.#timeline];
    if (!instant) return;
    timeline.append(instant);
    // In a replay the plots then read the values of the very time that is shown.
    this.#monitor.sample(this.#simulation);
    if (timeline.states.length > MOST_INSTANTS || bytesOf(timeline.states) > MOST_BYTES) timeline.thin();
  }
}

function bytesOf(instants: Instant[]): number {
  return instants
    .flatMap(({ filaments, volume, section, particles, tracers, stream, field }) => [
      ...filaments.map(({ points }) => points),
      ...[field?.values, stream?.values, section?.values, volume?.roots, particles, tracers],
    ])
    .reduce((sum, array) => sum + (array?.byteLength ?? 0), 0);
}
