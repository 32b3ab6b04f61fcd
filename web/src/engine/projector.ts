import { clamp } from "../geometry";
import type { CaseInfo, Snapshot } from "./api";
import { condense } from "./cloud";
import { toCsv } from "./exports";
import { allottedMs } from "./pace";
import { type Frame, messageOf, type Opened } from "./protocol";
import { nearest, type Recorded, type RecordedChapter, type Recording, UNSTEERED } from "./recording";

/** A few snapshots that were spread over a whole run's length would not read as motion. */
const LONGEST_STILL_MS = 500;

/**
 * Plays a recording in place of a `Playback`, unpacking one snapshot at a time.
 * It waits for the page to draw each, so slow drawing slows it and skips nothing.
 */
export class Projector {
  readonly opened: Opened;
  readonly #recording: Recording;
  readonly #contents: Recorded;
  readonly #send: (frame: Frame, buffers: Transferable[]) => void;
  #timer: number | undefined;
  #speed = 0;
  #pageIsReady = false;
  #shown = 0;
  #wanted = 0;
  #shownAt = 0;

  /** `bytes` is the size of the file. It frees `recording` if it throws. */
  constructor(recording: Recording, bytes: number, send: (frame: Frame, buffers: Transferable[]) => void) {
    [this.#recording, this.#contents, this.#send] = [recording, recording.contents(), send];
    const { chapters, snapshots, columns, handOvers, stopReason } = this.#contents;
    const [[first, ...later], rows] = [chapters, recording.rows()];
    const [reached = 0, planned] = [rows.at(-1)?.[0], first.view.end];
    const plannedEnd = reached > 0 && reached < planned && stopReason === undefined ? planned : undefined;
    const infoOf = ({ view }: RecordedChapter): CaseInfo => ({
      ...view,
      ...UNSTEERED,
      end: reached || planned,
      recording: { snapshots, bytes, plannedEnd },
    });
    try {
      // The plots and the list of stages are whole from the start.
      const begun = later.map((each) => ({ stage: each.stage, info: infoOf(each), peak: each.peak, handOvers }));
      const frame = { ...this.#frame(0), rows, chapters: begun };
      this.opened = { info: infoOf(first), columns, peak: first.peak, frame };
    } catch (error) {
      recording.free();
      throw error;
    }
  }

  get time(): number {
    return this.#contents.snapshots[this.#wanted]?.time ?? 0;
  }

  get csv(): string {
    return toCsv(this.#contents.columns, this.#recording.rows());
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
    this.#wanted = clamp(this.#wanted + count, 0, this.#contents.snapshots.length - 1);
    this.#tick();
  }

  seek(time: number): void {
    this.skip(nearest(this.#contents.snapshots, time) - this.#wanted);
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
    const [from, to] = this.#contents.snapshots.slice(this.#shown, this.#shown + 2);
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
      [frame.field?.values, frame.cloud?.roots].flatMap((array) => (array ? [array.buffer] : [])),
    );
  }

  #frame(index: number): Frame {
    const { snapshots, warnings, notes, stopReason } = this.#contents;
    const { field, volume, filaments } = this.#recording.picture(index);
    return {
      ...(snapshots[index] as Snapshot),
      field: field && { ...field, drift: [0, 0] },
      cloud: volume && condense(volume),
      filaments,
      ending: index === snapshots.length - 1 ? { reason: stopReason } : undefined,
      warnings,
      notes,
      rows: [],
      moments: [],
      chapters: [],
      added: 0,
    };
  }
}
