import { html } from "../dom";
import type { Slider } from "../engine/generated/types";
import { formatNumber } from "../format";
import { clamp } from "../geometry";

/** The number of positions on a slider that has no step of its own. */
const POSITIONS = 100;

type Range = Omit<Slider, "path" | "step"> & { step?: number };

/** A labelled slider, linear or logarithmic, with its value written out. */
export class RangeInput {
  readonly element: HTMLElement;
  readonly #range: Range;
  readonly #format: (value: number) => string;
  readonly #input: HTMLInputElement;
  readonly #readout = html("span", { class: "readout", "aria-hidden": "true" });
  #value = 0;

  constructor(range: Range, changed: () => void, format: (value: number) => string = formatNumber) {
    const { label, min, max, step, log } = range;
    this.#range = range;
    this.#format = format;
    const track = log ? { min: 0, max: POSITIONS, step: 1 } : { min, max, step: step ?? roundStep(max - min) };
    this.#input = html("input", { type: "range", ...track });
    this.element = html("label", { class: "range" }, html("span", {}, label), this.#readout, this.#input);
    this.value = range.value;
    this.#input.addEventListener("input", () => {
      this.#display(this.#read());
      changed();
    });
  }

  /** The value. Until the user moves the slider it is exactly what was set, even between two positions. */
  get value(): number {
    return this.#value;
  }

  set value(value: number) {
    const { min, max, log } = this.#range;
    this.#input.value = String(log ? (POSITIONS * Math.log(value / min)) / Math.log(max / min) : value);
    this.#display(value);
  }

  /** Takes a value from a link, if there is one. */
  restore(value: number | undefined): void {
    if (value !== undefined) this.value = clamp(value, this.#range.min, this.#range.max);
  }

  #read(): number {
    const { min, max, step, log } = this.#range;
    const position = this.#input.valueAsNumber;
    if (!log) return position;
    const value = min * (max / min) ** (position / POSITIONS);
    return clamp(Number(step ? (Math.round(value / step) * step).toPrecision(12) : value.toPrecision(3)), min, max);
  }

  #display(value: number): void {
    this.#value = value;
    this.#readout.textContent = this.#input.ariaValueText = this.#format(value);
  }
}

function roundStep(span: number): number {
  return Number(`1e${Math.floor(Math.log10((2 * span) / POSITIONS))}`);
}

/** A logarithmic slider for a factor that starts at 1. */
export function factorInput(label: string, min: number, max: number, changed: () => void): RangeInput {
  return new RangeInput({ label, value: 1, min, max, log: true }, changed, (value) => `${formatNumber(value, 2)}×`);
}
