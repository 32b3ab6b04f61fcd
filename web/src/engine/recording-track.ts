import type { Recording } from "./generated/bindings";
import type { RecordingContents, Snapshot } from "./generated/types";
import type { Track } from "./player";
import { type Frame, type Instant, messageOf, type Opened } from "./protocol";
import { Timeline } from "./timeline";

/** The snapshots of a recording, of which one at a time is unpacked. */
export class RecordingTrack implements Track {
  readonly isStored = true;
  readonly showsEveryState = true;
  readonly #recording: Recording;
  readonly #contents: RecordingContents;
  readonly #timeline: Timeline<Snapshot>;
  /** The latest snapshot that could be unpacked. It stands in for one that is damaged. */
  #unpacked: Instant;

  constructor(recording: Recording) {
    [this.#recording, this.#contents] = [recording, recording.contents()];
    const { end, recording: { snapshots = [] } = {} } = this.#contents.first.info;
    this.#timeline = new Timeline(end, snapshots);
    this.#unpacked = this.#unpack();
  }

  get time(): number {
    return this.#timeline.shown?.time ?? 0;
  }

  get isAtEnd(): boolean {
    return this.#timeline.isAtEnd;
  }

  /** Its description. The plots and the list of stages are whole from the first frame. */
  opened(): Opened {
    const [recording, { first, later }] = [this.#recording, this.#contents];
    const rows = { from: 0, values: recording.history() };
    const frame = { ...this.frame(), plotData: recording.plotData(), rows, stageStarts: later };
    return { info: first.info, catalogue: recording.plotCatalogue(), peak: first.peak, ownAdditions: 0, frame };
  }

  advance(): number {
    return this.#timeline.advance();
  }

  skip(count: number): void {
    this.#timeline.skip(count);
  }

  seek(time: number): void {
    this.#timeline.seek(time);
  }

  frame(): Frame {
    const { first, warnings, notes, stopReason } = this.#contents;
    let ending: Frame["ending"] = this.isAtEnd ? { reason: stopReason } : undefined;
    try {
      this.#unpacked = this.#unpack();
    } catch (error) {
      if (error instanceof WebAssembly.RuntimeError) throw error;
      ending = { failure: messageOf(error) };
      this.seek(this.#unpacked.time);
    }
    const { stageTimes } = this.#timeline;
    const progress = { reached: this.time, end: first.info.end, stageTimes, stageStarts: [] };
    return { ...this.#unpacked, ...progress, ending, warnings, notes, added: 0 };
  }

  #unpack(): Instant {
    const [recording, { shown, index }] = [this.#recording, this.#timeline];
    return { ...(shown as Snapshot), ...recording.picture(index), placements: recording.placements(index) };
  }
}
