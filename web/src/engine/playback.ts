import { FrameSampler } from "./frame-sampler";
import type { Monitor, Simulation } from "./generated/bindings";
import type { CaseInfo, StageStart } from "./generated/types";
import { allottedMs, SMOOTH_STEP_MS } from "./pace";
import { type Addition, type Frame, type Instant, messageOf, type Suspension, type ViewRequest } from "./protocol";

/** The timeline gets at least this many instants of a run, however rare the frames. */
const INSTANTS = 300;
/** A 3-D grid costs more to record, and has about this many instants in its timeline. */
const GRID_INSTANTS = 120;
/** The largest fraction of the worker's time that goes into frames, unless it would otherwise be idle. */
const FRAME_FRACTION = 0.2;

export interface PlaybackOptions {
  /** The vortices to add as their times come. */
  additions: Addition[];
  isTooLarge(): boolean;
  /** The state of the run in another worker, if it continues from there. */
  suspension?: Suspension;
}

/**
 * Steps one simulation at a watchable pace, and sends a frame whenever the page has drawn the one before.
 * Slow drawing therefore drops frames and never holds up a step.
 */
export class Playback {
  readonly #simulation: Simulation;
  readonly #monitor: Monitor;
  readonly #sampler: FrameSampler;
  readonly #end: number;
  readonly #send: (frame: Frame, buffers: Transferable[]) => void;
  /** Lets commands in between steps, without the 4 ms that a timer would cost. */
  readonly #yield = new MessageChannel();
  readonly #isTooLarge: () => boolean;
  /** The additions that are still to come, with the next one last. */
  readonly #additions: Addition[];
  #tickIsDue = false;
  #timer: number | undefined;

  #speed = 0;
  #held = false;
  #failure: string | undefined;
  #nextStepAt = 0;

  #added = 0;
  #viewRequest: ViewRequest;
  #pageIsReady = false;
  #pageIsBehind = false;
  #nextFrameAt = 0;
  #instants: Instant[] = [];
  #stageStarts: StageStart[] = [];
  #lastInstant: Instant | undefined;

  constructor(
    simulation: Simulation,
    monitor: Monitor,
    info: CaseInfo,
    send: (frame: Frame, buffers: Transferable[]) => void,
    { additions, isTooLarge, suspension }: PlaybackOptions,
  ) {
    this.#simulation = simulation;
    this.#monitor = monitor;
    this.#sampler = new FrameSampler(simulation, info);
    this.#end = info.end;
    this.#send = send;
    // The first frame has the layers that a case may lack, so that the page learns which there are.
    this.#viewRequest = { layers: [...info.layers, "tracers", "profiles", "shear"] };
    this.#yield.port1.onmessage = () => {
      this.#tickIsDue = false;
      this.#tick();
    };

    this.#isTooLarge = isTooLarge;
    this.#additions = additions
      .filter(({ time }) => !suspension || !hasCome(time, suspension.time))
      .sort((a, b) => a.time - b.time)
      .reverse();
    [this.#added, this.#failure] = [suspension?.added ?? 0, suspension?.failure];
    if (simulation.stage > 0) this.#stageStarts.push(simulation.stageStart());
    this.#addWhatIsDue();
  }

  setSpeed(speed: number): void {
    const wasRunning = this.#running;
    this.#speed = speed;
    this.#nextStepAt = performance.now();
    if (!wasRunning) this.#tickSoon();
    else if (!this.#running) this.#refresh();
  }

  /** While held it takes no steps of its own, whatever the speed. */
  hold(held: boolean): void {
    this.#held = held;
    this.#tickSoon();
  }

  stepOnce(): void {
    if (this.#ended) return;
    this.#step();
    this.#sendFrame();
  }

  /** Adds vortices now. It throws if the solver refuses them. */
  addVortices(vortices: number[]): Addition {
    if (this.#ended) throw new Error("The run has ended.");
    this.#monitor.addVortices(this.#simulation, new Float64Array(vortices));
    this.#added += vortices.length / 4;
    this.#refresh();
    return { time: this.#simulation.time, vortices };
  }

  /** Saves the run for another worker, after sending any frame that the page still lacks. */
  suspend(): Suspension {
    if (this.#pageIsBehind) this.#sendFrame();
    const checkpoint = new Blob(this.#simulation.checkpoint());
    return {
      time: this.#simulation.time,
      checkpoint,
      monitor: this.#monitor.save(),
      added: this.#added,
      failure: this.#failure,
    };
  }

  setViewRequest(viewRequest: ViewRequest): void {
    this.#viewRequest = viewRequest;
    this.#refresh();
  }

  acknowledge(): void {
    this.#pageIsReady = true;
    this.#offerFrame();
  }

  frame(): Frame {
    const simulation = this.#simulation;
    this.#recordInstantIfDue(0);
    // A timeline takes its last instant for the present, and is scrubbed while paused.
    if (!this.#running) this.#recordInstant();
    return {
      ending: this.#ended ? { failure: this.#failure, reason: simulation.stopReason } : undefined,
      plotData: this.#monitor.plotData(simulation),
      instants: this.#instants.splice(0),
      stageStarts: this.#stageStarts.splice(0),
      warnings: simulation.warnings(),
      notes: simulation.notes(),
      added: this.#added,
      stepsPerSecond: this.#monitor.stepsPerSecond,
      ...this.#sampler.picture(this.#viewRequest, this.#running),
    };
  }

  free(): void {
    this.#speed = 0;
    clearTimeout(this.#timer);
    this.#yield.port1.close();
  }

  get #ended(): boolean {
    return this.#failure !== undefined || this.#simulation.finished;
  }

  get #running(): boolean {
    return this.#speed > 0 && !this.#ended;
  }

  #tick(): void {
    clearTimeout(this.#timer);
    if (!this.#running || this.#held) return;
    if (performance.now() >= this.#nextStepAt - 1) {
      this.#step();
      // A hidden page draws nothing, but must still hear of the end.
      if (this.#ended) this.#sendFrame();
      else this.#offerFrame();
    }
    const wait = this.#nextStepAt - performance.now();
    if (wait > 1) this.#timer = setTimeout(() => this.#tick(), wait);
    else this.#tickSoon();
  }

  /** Queues one tick at most, or a command would wait behind several steps. */
  #tickSoon(): void {
    if (!this.#tickIsDue) this.#yield.port2.postMessage(null);
    this.#tickIsDue = true;
  }

  #step(): void {
    const simulation = this.#simulation;
    const [startTime, startStage, startedAt] = [simulation.time, simulation.stage, performance.now()];
    this.#pageIsBehind = true;
    try {
      if (this.#isTooLarge())
        throw new Error(
          "The run has outgrown the memory allowed for a case from a link. Save the case as a file, and open that.",
        );
      this.#monitor.step(simulation);
      this.#addWhatIsDue();
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError) throw error;
      this.#failure = messageOf(error);
      return;
    }
    if (simulation.stage !== startStage) {
      this.#stageStarts.push(simulation.stageStart());
      this.#recordInstantIfDue(0);
    }
    if (this.#speed > 0) {
      const allotted = allottedMs((simulation.time - startTime) / this.#end, 1);
      // A late timer is made up for, but a long stall is not followed by a sprint.
      this.#nextStepAt = Math.max(this.#nextStepAt, startedAt - SMOOTH_STEP_MS) + allotted / this.#speed;
    }
    this.#recordInstantIfDue(this.#end / INSTANTS);
  }

  #addWhatIsDue(): void {
    while (!this.#ended && hasCome(this.#additions.at(-1)?.time ?? Infinity, this.#simulation.time)) {
      this.addVortices(this.#additions.pop()?.vortices ?? []);
    }
  }

  /** Records the present for the timeline, unless the last instant is less than an `interval` old. */
  #recordInstantIfDue(interval: number): void {
    const last = this.#lastInstant;
    const least = last?.volume ? this.#end / GRID_INSTANTS : interval;
    if (!last || this.#simulation.time - last.time >= least) this.#recordInstant();
  }

  #recordInstant(): void {
    if (this.#lastInstant?.step === this.#simulation.steps) return;
    this.#lastInstant = this.#sampler.instant(this.#viewRequest);
    if (this.#lastInstant) this.#instants.push(this.#lastInstant);
  }

  #refresh(): void {
    this.#pageIsBehind = true;
    this.#offerFrame();
  }

  #offerFrame(): void {
    const now = performance.now();
    const affordable = !this.#running || now < this.#nextStepAt || now >= this.#nextFrameAt;
    if (this.#pageIsReady && this.#pageIsBehind && affordable) this.#sendFrame();
  }

  #sendFrame(): void {
    const startedAt = performance.now();
    const frame = this.frame();
    const arrays = [frame.field?.values, frame.particles, frame.tracers, frame.stream?.values];
    this.#send(
      frame,
      arrays.flatMap((array) => (array ? [array.buffer] : [])),
    );
    this.#pageIsReady = this.#pageIsBehind = false;
    this.#nextFrameAt = startedAt + (performance.now() - startedAt) / FRAME_FRACTION;
  }
}

/** Whether `time` has been reached. Another processor may reach the same step sooner by round-off. */
function hasCome(time: number, now: number): boolean {
  return time <= now * (1 + 1e-9);
}
