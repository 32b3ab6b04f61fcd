import { SMOOTH_STEP_MS } from "./pace";
import { type Frame, hasReached, type Pace } from "./protocol";

/** The largest fraction of the worker's time that goes into frames, unless it would otherwise be idle. */
const FRAME_FRACTION = 0.2;
/** The highest speed over stored states, which have no solver to hold it back. */
const FASTEST_REPLAY = 8;

/** A sequence of states of a flow, computed or stored, of which one is on view. */
export interface Track {
  readonly time: number;
  readonly isAtEnd: boolean;
  /** Whether the next state is stored, and so costs nothing to reach. */
  readonly isStored: boolean;
  /** Whether no state may go undrawn, since there are few. */
  readonly showsEveryState: boolean;
  /** Moves to the next state, and returns the milliseconds that the move takes at the usual pace. */
  advance(): number;
  /** Moves by a number of stored states, either way. */
  skip(count: number): void;
  /** Moves to the stored state that is nearest to a time. */
  seek(time: number): void;
  frame(isPlaying: boolean): Frame;
}

/**
 * Plays a track at a watchable pace, and sends a frame whenever the page has drawn the one before.
 * Slow drawing therefore drops frames, and never holds up the solver.
 */
export class Player {
  readonly #track: Track;
  readonly #send: (frame: Frame) => void;
  /** Lets commands in between steps, without the 4 ms that a timer would cost. */
  readonly #yield = new MessageChannel();
  #tickIsDue = false;
  #timer: number | undefined;
  #pace: Pace = { speed: 0 };
  #nextMoveAt = 0;
  #nextFrameAt = 0;
  #pageIsReady = false;
  #pageIsBehind = false;

  constructor(track: Track, send: (frame: Frame) => void) {
    [this.#track, this.#send] = [track, send];
    this.#yield.port1.onmessage = () => {
      this.#tickIsDue = false;
      this.#tick();
    };
  }

  setPace(pace: Pace): void {
    const wasPlaying = this.#isPlaying;
    [this.#pace, this.#nextMoveAt] = [pace, performance.now()];
    if (this.#isPlaying) this.#tickSoon();
    else if (wasPlaying) this.refresh();
  }

  step(): void {
    if (!this.#track.isAtEnd) this.#track.advance();
    this.#sendFrame();
  }

  skip(count: number): void {
    this.#track.skip(count);
    this.refresh();
  }

  seek(time: number): void {
    this.#track.seek(time);
    this.refresh();
  }

  /** Says that the track has something new to show. */
  refresh(): void {
    this.#pageIsBehind = true;
    this.#offerFrame();
  }

  acknowledge(): void {
    this.#pageIsReady = true;
    this.#offerFrame();
    if (this.#track.showsEveryState) this.#tickSoon();
  }

  /** Sends the frame that the page lacks, if it lacks one. */
  flush(): void {
    if (this.#pageIsBehind) this.#sendFrame();
  }

  stop(): void {
    this.#pace = { speed: 0 };
    clearTimeout(this.#timer);
    this.#yield.port1.close();
  }

  get #isPlaying(): boolean {
    const { speed, until = Infinity } = this.#pace;
    return speed > 0 && !this.#track.isAtEnd && !hasReached(this.#track.time, until);
  }

  #tick(): void {
    clearTimeout(this.#timer);
    if (!this.#isPlaying || (this.#track.showsEveryState && !this.#pageIsReady)) return;
    const startedAt = performance.now();
    if (startedAt >= this.#nextMoveAt - 1) {
      // A late timer is made up for, but a long stall is not followed by a sprint.
      const from = Math.max(this.#nextMoveAt, startedAt - SMOOTH_STEP_MS);
      const speed = Math.min(this.#pace.speed, this.#track.isStored ? FASTEST_REPLAY : Infinity);
      this.#nextMoveAt = from + this.#track.advance() / speed;
      // A hidden page draws nothing, but must still hear of the end.
      if (this.#isPlaying) this.refresh();
      else this.#sendFrame();
    }
    const wait = this.#nextMoveAt - performance.now();
    if (wait > 1) this.#timer = setTimeout(() => this.#tick(), wait);
    else this.#tickSoon();
  }

  /** Queues one tick at most, or a command would wait behind several steps. */
  #tickSoon(): void {
    if (!this.#tickIsDue) this.#yield.port2.postMessage(null);
    this.#tickIsDue = true;
  }

  #offerFrame(): void {
    const now = performance.now();
    const isIdle = !this.#isPlaying || this.#track.isStored || now < this.#nextMoveAt;
    if (this.#pageIsReady && (isIdle || now >= this.#nextFrameAt)) this.flush();
  }

  #sendFrame(): void {
    const startedAt = performance.now();
    this.#send(this.#track.frame(this.#isPlaying));
    this.#pageIsReady = this.#pageIsBehind = false;
    this.#nextFrameAt = startedAt + (performance.now() - startedAt) / FRAME_FRACTION;
  }
}
