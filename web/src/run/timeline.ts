import { allottedMs } from "../engine/pace";
import type { Moment } from "../engine/protocol";
import { clamp } from "../geometry";
import { evenlySpread } from "./history";

const MOST_MOMENTS = 2000;
const MOST_BYTES = 96 * 2 ** 20;
const TICK_MS = 16;
/** A replay has no solver to hold it back. */
const FASTEST = 8;

/** The moments of a run so far, and which of them is shown in place of the latest. */
export class Timeline {
  readonly #changed: () => void;
  #moments: Moment[] = [];
  #bytes = 0;
  #end = 1;
  #shown: Moment | undefined;
  #timer: number | undefined;

  constructor(changed: () => void) {
    this.#changed = changed;
  }

  get shown(): Moment | undefined {
    return this.#shown;
  }

  /** For a new run that lasts until `end`. */
  clear(end: number): void {
    clearInterval(this.#timer);
    [this.#moments, this.#bytes, this.#end, this.#shown] = [[], 0, end, undefined];
  }

  record(moments: Moment[]): void {
    this.#moments.push(...moments);
    this.#bytes += bytesOf(moments);
    if (this.#moments.length <= MOST_MOMENTS && this.#bytes <= MOST_BYTES) return;
    const times = this.#moments.map(({ time }) => time);
    const keep = evenlySpread(times, Math.ceil(times.length / 2));
    this.#moments = this.#moments.filter((moment, index) => keep[index] || moment === this.#shown);
    this.#bytes = bytesOf(this.#moments);
  }

  seek(time: number): void {
    const gaps = this.#moments.map((moment) => Math.abs(moment.time - time));
    this.#show(gaps.indexOf(Math.min(...gaps)));
  }

  move(count: number): void {
    this.#show(this.#index + count);
  }

  /** Plays from the moment shown to the latest, at the pace of the run itself. Speed 0 stops. */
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
    return this.#shown ? this.#moments.indexOf(this.#shown) : this.#moments.length - 1;
  }

  #durationOf(index: number): number {
    const [from, to] = [this.#moments[index], this.#moments[index + 1]];
    return from && to ? allottedMs((to.time - from.time) / this.#end, to.step - from.step) : Infinity;
  }

  #show(index: number): void {
    const last = this.#moments.length - 1;
    this.#shown = index >= last ? undefined : this.#moments[clamp(index, 0, last - 1)];
    this.#changed();
  }
}

function bytesOf(moments: Moment[]): number {
  return moments
    .flatMap(({ filaments, cloud, section, particles, field }) => [
      field?.values,
      ...filaments.map(({ points }) => points),
      cloud?.roots,
      section?.values,
      particles,
    ])
    .reduce((sum, array) => sum + (array?.byteLength ?? 0), 0);
}
