import { allottedMs, nearest } from "../engine/pace";
import type { Instant } from "../engine/protocol";
import { clamp } from "../geometry";

const MOST_INSTANTS = 2000;
const MOST_BYTES = 96 * 2 ** 20;
const TICK_MS = 16;
/** The highest speed of a replay, which has no solver to hold it back. */
const FASTEST = 8;

/** The instants of a run so far, and which of them is shown in place of the latest. */
export class Timeline {
  readonly #changed: () => void;
  #instants: Instant[] = [];
  #bytes = 0;
  #end = 1;
  #shown: Instant | undefined;
  #timer: number | undefined;

  constructor(changed: () => void) {
    this.#changed = changed;
  }

  get shown(): Instant | undefined {
    return this.#shown;
  }

  /** Empties the timeline for a new run that lasts until `end`. */
  clear(end: number): void {
    clearInterval(this.#timer);
    [this.#instants, this.#bytes, this.#end, this.#shown] = [[], 0, end, undefined];
  }

  record(instants: Instant[]): void {
    this.#instants.push(...instants);
    this.#bytes += bytesOf(instants);
    if (this.#instants.length <= MOST_INSTANTS && this.#bytes <= MOST_BYTES) return;
    const times = this.#instants.map(({ time }) => time);
    const keep = evenlySpread(times, Math.ceil(times.length / 2));
    this.#instants = this.#instants.filter((instant, index) => keep[index] || instant === this.#shown);
    this.#bytes = bytesOf(this.#instants);
  }

  seek(time: number): void {
    this.#show(nearest(this.#instants, time));
  }

  move(count: number): void {
    this.#show(this.#index + count);
  }

  /** Plays from the instant shown to the latest, at the pace of the run itself. Speed 0 stops. */
  replay(speed: number): void {
    clearInterval(this.#timer);
    if (speed === 0 || !this.#shown) return;
    let [credit, tickedAt] = [0, performance.now()];
    this.#timer = setInterval(() => {
      const now = performance.now();
      credit += (now - tickedAt) * Math.min(speed, FASTEST);
      tickedAt = now;
      let index = this.#index;
      for (; credit >= this.#durationOf(index); index++) credit -= this.#durationOf(index);
      if (index !== this.#index) this.#show(index);
    }, TICK_MS);
  }

  get #index(): number {
    return this.#shown ? this.#instants.indexOf(this.#shown) : this.#instants.length - 1;
  }

  #durationOf(index: number): number {
    const [from, to] = [this.#instants[index], this.#instants[index + 1]];
    return from && to ? allottedMs((to.time - from.time) / this.#end, to.step - from.step) : Infinity;
  }

  #show(index: number): void {
    const last = this.#instants.length - 1;
    this.#shown = index >= last ? undefined : this.#instants[clamp(index, 0, last - 1)];
    this.#changed();
  }
}

/** Which `times` to keep, about `count` of them. They are spread evenly, or a run's start would be thinned repeatedly. */
function evenlySpread(times: number[], count: number): boolean[] {
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const slots = times.map((time) => Math.floor((count * (time - first)) / (last - first)));
  return slots.map((slot, index) => slot !== slots[index - 1]);
}

function bytesOf(instants: Instant[]): number {
  return instants
    .flatMap(({ filaments, volume, section, particles, field }) => [
      field?.values,
      ...filaments.map(({ points }) => points),
      volume?.roots,
      section?.values,
      particles,
    ])
    .reduce((sum, array) => sum + (array?.byteLength ?? 0), 0);
}
