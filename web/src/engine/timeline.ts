import { clamp } from "../geometry";
import type { Snapshot } from "./generated/types";
import { allottedMs, nearest } from "./pace";

/** The longest that one stored state is shown. A few of them spread over a whole run would not look like motion. */
const LONGEST_STILL_MS = 500;

/** The stored states of a run or a recording, and which of them is on view. */
export class Timeline<T extends Snapshot> {
  readonly #end: number;
  #states: T[];
  #index = 0;

  /** `end` is the time at which the run ends. */
  constructor(end: number, states: T[]) {
    [this.#end, this.#states] = [end, states];
  }

  get states(): T[] {
    return this.#states;
  }

  get index(): number {
    return this.#index;
  }

  get shown(): T | undefined {
    return this.#states[this.#index];
  }

  get isAtEnd(): boolean {
    return this.#index >= this.#states.length - 1;
  }

  /** The first stored time of each stage. */
  get stageTimes(): number[] {
    const times: number[] = [];
    for (const { stage, time } of this.#states) times[stage] ??= time;
    return times;
  }

  /** Appends a state, in place of any of the same step, and shows it. */
  append(state: T): void {
    if (this.#states.at(-1)?.step === state.step) this.#states.pop();
    this.#index = this.#states.push(state) - 1;
  }

  /** Drops about half of the states. Those left are spread evenly, or a run's start would be thinned repeatedly. */
  thin(): void {
    const [first = 0, last = 0] = [this.#states[0]?.time, this.#states.at(-1)?.time];
    const count = Math.ceil(this.#states.length / 2);
    const slots = this.#states.map(({ time, stage }) => stage + Math.floor((count * (time - first)) / (last - first)));
    this.#states = this.#states.filter((_, index) => slots[index] !== slots[index - 1]);
    this.#index = this.#states.length - 1;
  }

  /** Moves to the next state, and returns the milliseconds that the move takes at the usual pace. */
  advance(): number {
    const [from, to] = this.#states.slice(this.#index, this.#index + 2);
    this.skip(1);
    if (!from || !to) return 0;
    return Math.min(allottedMs((to.time - from.time) / this.#end, to.step - from.step), LONGEST_STILL_MS);
  }

  skip(count: number): void {
    this.#index = clamp(this.#index + count, 0, Math.max(0, this.#states.length - 1));
  }

  seek(time: number): void {
    this.skip(nearest(this.#states, time) - this.#index);
  }
}
