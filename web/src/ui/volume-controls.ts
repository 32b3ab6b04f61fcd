import { html } from "../dom";
import type { CaseInfo, Layer } from "../engine/generated/types";
import type { Cut } from "../engine/protocol";
import { formatNumber } from "../format";
import { type Axis, type Pair, pair } from "../geometry";
import type { PictureState } from "../link/state";
import { AXES, type Axis3 } from "../space";
import { factorInput, RangeInput } from "./range-input";

/** The levels as fractions of the flow's peak, unless the case states its own. */
const DEFAULT_LEVELS: Pair = [0.15, 0.5];
/** A level can be moved by this factor each way. */
const LEVEL_RANGE = 10;
/** The inner level stays this many times the outer, or more. */
const LEAST_RATIO = 1.1;

/** The settings of the picture of a 3-D grid: its two levels, and the slice. */
export class VolumeControls {
  readonly elements: HTMLElement[];
  /** These sliders hold factors on the case's levels, so they keep their meaning when a parameter changes the peak. */
  readonly #levelInputs: [RangeInput, RangeInput];
  readonly #axis = html("select", {}, ...AXES.map((axis) => new Option("xyz"[axis], String(axis))));
  readonly #position: RangeInput;
  readonly #contrast: RangeInput;
  readonly #slice: HTMLElement;
  #ownLevels = DEFAULT_LEVELS;
  #ownLimit = 1;

  constructor(changed: () => void) {
    const level = (which: Axis, label: string) =>
      new RangeInput(
        { label, value: 1, min: 1 / LEVEL_RANGE, max: LEVEL_RANGE, log: true },
        () => {
          this.#keepLevelsApart(which);
          changed();
        },
        (factor) => formatNumber(factor * this.#ownLevels[which], 3),
      );
    this.#levelInputs = [level(0, "Outer level of |ω|"), level(1, "Inner level of |ω|")];
    const range = { label: "Slice position", value: 0.5, min: 0, max: 1, step: 0.01, log: false };
    this.#position = new RangeInput(range, changed, (share) => `${Math.round(100 * share)}%`);
    this.#contrast = factorInput("Colour contrast", 0.25, 16, changed);
    this.#axis.addEventListener("change", changed);
    const axis = html("label", { class: "choice" }, "Slice across", this.#axis);
    this.#slice = html("div", {}, axis, this.#position.element, this.#contrast.element);
    this.elements = [...this.#levelInputs.map(({ element }) => element), this.#slice];
  }

  /** The outer and the inner |ω|. */
  get levels(): Pair {
    return pair((which) => this.#levelInputs[which].value * this.#ownLevels[which]);
  }

  get cut(): Cut {
    return { axis: Number(this.#axis.value) as Axis3, share: this.#position.value };
  }

  /** Where the slice's colours end. */
  get colourLimit(): number {
    return this.#ownLimit / this.#contrast.value;
  }

  /** `peak` is `Simulation.peak`. */
  begin({ levels, saturation }: CaseInfo, peak: number): void {
    this.#ownLevels = levels ?? pair((which) => DEFAULT_LEVELS[which] * peak);
    // Stretching may take a flow far beyond its start, and then its levels say how far.
    this.#ownLimit = Math.max(saturation * peak, this.#ownLevels[1]);
    for (const input of [...this.#levelInputs, this.#contrast]) input.value = 1;
    this.#position.value = 0.5;
    this.#keepLevelsApart(0);
  }

  save(): PictureState {
    return { levels: pair((which) => this.#levelInputs[which].value), cut: this.cut, contrast: this.#contrast.value };
  }

  restore({ levels, cut, contrast }: PictureState): void {
    for (const [which, input] of this.#levelInputs.entries()) input.restore(levels?.[which]);
    this.#keepLevelsApart(0);
    this.#contrast.restore(contrast);
    this.#position.restore(cut?.share);
    if (cut) this.cutAcross(cut.axis);
  }

  cutAcross(axis: Axis3): void {
    this.#axis.value = String(axis);
  }

  showFor(layers: ReadonlySet<Layer>): void {
    this.#slice.hidden = !layers.has("slice");
  }

  #keepLevelsApart(moved: Axis): void {
    const [outer, inner] = this.levels;
    const shortfall = (LEAST_RATIO * outer) / inner;
    if (shortfall <= 1) return;
    if (moved === 0) this.#levelInputs[1].value *= shortfall;
    else this.#levelInputs[0].value /= shortfall;
  }
}
