import { isEqual } from "../document";
import { button, html } from "../dom";
import type { CaseInfo, Slider } from "../engine/generated/types";
import type { Run } from "../run/run";
import { offeredSettings } from "./method-switch";
import { isCalled } from "./options";
import { RangeInput } from "./range-input";

/** The sliders that the case declares. Moving one starts the run again. */
export class Parameters {
  readonly element: HTMLElement;
  readonly #run: Run;
  readonly #list = html("div");
  readonly #restore = button({ class: "link" }, () => this.#restoreDefaults(), "Restore defaults");
  #controls: { slider: Slider; input: RangeInput }[] = [];

  constructor(run: Run, signal: AbortSignal) {
    this.#run = run;
    const heading = html("header", {}, html("h3", {}, "Parameters"), this.#restore);
    this.element = html("section", { class: "parameters", hidden: "" }, heading, this.#list);
    // Whether a change was taken or refused, the sliders end up showing what is running.
    run.on("state", () => run.loading || this.#showSettings(), signal);
  }

  /** The same sliders keep their elements, since one of them may be under the pointer. */
  begin({ sliders }: CaseInfo): void {
    const ranges = (all: Slider[]) => all.map(({ value: _, ...range }) => range);
    const isKept = isEqual(ranges(sliders), ranges(this.#controls.map(({ slider }) => slider)));
    this.#controls = sliders.map((slider, index) => {
      const input: RangeInput =
        (isKept && this.#controls[index]?.input) ||
        new RangeInput(slider, () => this.#change(slider.path, input.value));
      return { slider, input };
    });
    if (!isKept) this.#list.replaceChildren(...this.#controls.map(({ input }) => input.element));
  }

  /** Shows only the sliders of these names, or all if there is no list. */
  showOnly(names: string[] | undefined): void {
    for (const { slider, input } of this.#controls)
      input.element.hidden = names?.every((name) => !isCalled(slider, name)) ?? false;
    this.element.hidden = this.#controls.every(({ input }) => input.element.hidden);
  }

  #change(path: string, value: number): void {
    this.#run.restartWith({ settings: new Map(this.#run.settings).set(path, value) });
  }

  #restoreDefaults(): void {
    // A method that needs changes to the case does not run its defaults.
    const isChanged = offeredSettings(this.#run.settings, this.#run.info?.sliders ?? []).size > 0;
    this.#run.restartWith({ settings: new Map(), ...(isChanged && { method: undefined }) });
  }

  #showSettings(): void {
    for (const { slider, input } of this.#controls) if (input.value !== slider.value) input.value = slider.value;
    this.#restore.disabled = this.#run.settings.size === 0;
  }
}
