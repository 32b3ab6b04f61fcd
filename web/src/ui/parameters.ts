import { button, html } from "../dom";
import type { Slider } from "../engine/api";
import type { Run } from "../run/run";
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
    this.element = html("section", { hidden: "" }, heading, this.#list);
    run.on("opened", ({ info, restarted }) => restarted || this.#build(info.sliders), signal);
    // Whether a change was taken or refused, the sliders end up showing what is running.
    run.on("state", () => run.loading || this.#showSettings(), signal);
  }

  #build(sliders: Slider[]): void {
    this.#controls = sliders.map((slider) => {
      const input: RangeInput = new RangeInput(slider, () => this.#change(slider.path, input.value));
      return { slider, input };
    });
    this.#list.replaceChildren(...this.#controls.map(({ input }) => input.element));
    this.element.hidden = sliders.length === 0;
  }

  #change(path: string, value: number): void {
    this.#run.restartWith({ settings: new Map(this.#run.settings).set(path, value) });
  }

  #restoreDefaults(): void {
    this.#run.restartWith({ settings: new Map() });
  }

  #showSettings(): void {
    const { settings } = this.#run;
    for (const { slider, input } of this.#controls) {
      const value = settings.get(slider.path) ?? slider.value;
      if (input.value !== value) input.value = value;
    }
    this.#restore.disabled = settings.size === 0;
  }
}
