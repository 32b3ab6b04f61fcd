import { html, setText } from "../dom";
import type { CaseInfo } from "../engine/generated/types";
import { formatNumber } from "../format";
import { clamp, extent } from "../geometry";
import type { PictureState } from "../link/state";
import { factorInput, RangeInput } from "./range-input";

/** A channel that is more than `LONG` heights long starts stretched in y, to look about `SHOWN` heights long. */
const [LONG, SHOWN] = [5, 3];
const MOST_STRETCH = 8;

/** The settings of the picture of a 2-D flow. */
export class PlaneControls {
  readonly elements: HTMLElement[];
  readonly #contrast: RangeInput;
  readonly #stretch: RangeInput;
  readonly #comoving = html("input", { type: "checkbox", checked: "" });
  readonly #comovingLabel = html("label", { class: "check" }, this.#comoving, "Streamlines move with the vortices");
  readonly #meanOption = new Option("", "mean");
  readonly #averaging = html("select", { class: "wide" }, new Option("Instant"), this.#meanOption);
  readonly #averagingLabel = html("label", { class: "choice" }, "Streamlines and zebra", this.#averaging);

  constructor(changed: () => void) {
    this.#contrast = factorInput("Colour contrast", 0.25, 16, changed);
    const range = { label: "Stretch y", value: 1, min: 1, max: MOST_STRETCH, step: 0.5, log: false };
    this.#stretch = new RangeInput(range, changed, (factor) => `${formatNumber(factor)}×`);
    for (const input of [this.#comoving, this.#averaging]) input.addEventListener("change", changed);
    this.elements = [this.#contrast.element, this.#stretch.element, this.#comovingLabel, this.#averagingLabel];
  }

  get contrast(): number {
    return this.#contrast.value;
  }

  get stretch(): number {
    return this.#stretch.value;
  }

  get isComoving(): boolean {
    return this.#comoving.checked;
  }

  get isMean(): boolean {
    return this.#meanOption.selected;
  }

  save(): PictureState {
    return { contrast: this.contrast, stretch: this.stretch, comoving: this.isComoving, mean: this.isMean };
  }

  restore({ contrast, stretch, comoving, mean }: PictureState): void {
    this.#contrast.restore(contrast);
    this.#stretch.restore(stretch);
    this.#comoving.checked = comoving ?? this.isComoving;
    this.#averaging.selectedIndex = Number(mean ?? this.isMean);
  }

  begin(info: CaseInfo): void {
    const { solids, averageFrom } = info;
    this.#stretch.element.hidden = !solids.box;
    this.#comovingLabel.hidden = info.hasWalls || info.recording !== undefined;
    this.#averagingLabel.hidden = averageFrom === undefined;
    setText(this.#meanOption, `Mean from t = ${formatNumber(averageFrom ?? 0)}`);
    const [length, height] = solids.box ? extent(solids.box) : [1, 1];
    this.#stretch.value = length > LONG * height ? clamp(Math.round(length / height / SHOWN), 1, MOST_STRETCH) : 1;
    this.#contrast.value = 1;
    this.#comoving.checked = true;
    this.#averaging.selectedIndex = 0;
  }
}
