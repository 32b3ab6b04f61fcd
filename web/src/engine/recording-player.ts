import { clamp } from "../geometry";
import type { Recording } from "./generated/bindings";
import type { RecordingContents, Snapshot } from "./generated/types";
import { allottedMs, nearest } from "./pace";
import { type Frame, messageOf, type Opened } from "./protocol";

/** The longest that one snapshot is shown. A few snapshots spread over a whole run would not look like motion. */
const LONGEST_STILL_MS = 500;

/**
 * Plays a recording in place of a `Playback`, unpacking one snapshot at a time.
 * It waits for the page to draw each, so slow drawing slows it and skips nothing.
 */
export class RecordingPlayer {
  readonly opened: Opened;
  readonly #recording: Recording;
  readonly #contents: RecordingContents;
  readonly #snapshots: Snapshot[];
  readonly #send: (frame: Frame, buffers: Transferable[]) => void;
  #timer: number | undefined;
  #speed = 0;
  #pageIsReady = false;
  #shown = 0;
  #wanted = 0;
  #shownAt = 0;

  /** It frees `recording` if it throws. */
  constructor(recording: Recording, send: (frame: Frame, buffers: Transferable[]) => void) {
    [this.#recording, this.#contents, this.#send] = [recording, recording.contents(), send];
    const { first, later } = this.#contents;
    this.#snapshots = first.info.recording?.snapshots ?? [];
    try {
      // The plots and the list of stages are whole from the start.
      const frame = { ...this.#frame(0), plotData: recording.plotData(), stageStarts: later };
      this.opened = { info: first.info, catalogue: recording.plotCatalogue(), peak: first.peak, frame };
    } catch (error) {
      recording.free();
      throw error;
    }
  }

  get time(): number {
    return this.#snapshots[this.#wanted]?.time ?? 0;
  }

  get csv(): string {
    return this.#recording.csv();
  }

  setSpeed(speed: number): void {
    if (this.#speed === 0) this.#shownAt = performance.now();
    this.#speed = speed;
    this.#tick();
  }

  stepOnce(): void {
    this.skip(1);
  }

  skip(count: number): void {
    this.#wanted = clamp(this.#wanted + count, 0, this.#snapshots.length - 1);
    this.#tick();
  }

  seek(time: number): void {
    this.skip(nearest(this.#snapshots, time) - this.#wanted);
  }

  acknowledge(): void {
    this.#pageIsReady = true;
    this.#tick();
  }

  free(): void {
    clearTimeout(this.#timer);
    this.#recording.free();
  }

  #tick(): void {
    clearTimeout(this.#timer);
    if (!this.#pageIsReady) return;
    const [from, to] = this.#snapshots.slice(this.#shown, this.#shown + 2);
    if (this.#wanted !== this.#shown) this.#show();
    else if (this.#speed > 0 && from && to) {
      const allotted = allottedMs((to.time - from.time) / this.opened.info.end, to.step - from.step);
      const due = this.#shownAt + Math.min(allotted, LONGEST_STILL_MS) / this.#speed;
      this.#timer = setTimeout(() => this.skip(1), due - performance.now());
    }
  }

  #show(): void {
    this.#shownAt = performance.now();
    let frame: Frame;
    try {
      frame = this.#frame(this.#wanted);
      this.#shown = this.#wanted;
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError) throw error;
      frame = { ...this.#frame(this.#shown), ending: { failure: messageOf(error) } };
      [this.#wanted, this.#speed] = [this.#shown, 0];
    }
    this.#pageIsReady = false;
    this.#send(
      frame,
      [frame.field?.values, frame.volume?.roots].flatMap((array) => (array ? [array.buffer] : [])),
    );
  }

  #frame(index: number): Frame {
    const { warnings, notes, stopReason } = this.#contents;
    return {
      ...(this.#snapshots[index] as Snapshot),
      ...this.#recording.picture(index),
      ending: index === this.#snapshots.length - 1 ? { reason: stopReason } : undefined,
      warnings,
      notes,
      instants: [],
      stageStarts: [],
      added: 0,
    };
  }
}
