import { button, html } from "../dom";
import type { Slider } from "../engine/generated/types";
import type { Run } from "../run/run";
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
    run.on(
      "opened",
      ({ info, restarted, recipe }) =>
        restarted ? this.#learn(info.sliders, recipe.settings) : this.#build(info.sliders),
      signal,
    );
    // Whether a change was taken or refused, the sliders end up showing what is running.
    run.on("state", () => run.loading || this.#showSettings(), signal);
  }

  get sliders(): Slider[] {
    return this.#controls.map(({ slider }) => slider);
  }

  /** Shows only the sliders of these names, or all if there is no list. */
  showOnly(names: string[] | undefined): void {
    for (const { slider, input } of this.#controls)
      input.element.hidden = names?.every((name) => !isCalled(slider, name)) ?? false;
    this.element.hidden = this.#controls.every(({ input }) => input.element.hidden);
  }

  /** A run that Undo brought back began with its sliders moved, so the case's own values show only later. */
  #learn(sliders: Slider[], settings: ReadonlyMap<string, number>): void {
    for (const { slider } of this.#controls.filter(({ slider }) => !settings.has(slider.path))) {
      slider.value = sliders.find(({ path }) => path === slider.path)?.value ?? slider.value;
    }
  }

  #build(sliders: Slider[]): void {
    this.#controls = sliders.map((slider) => {
      const input: RangeInput = new RangeInput(slider, () => this.#change(slider.path, input.value));
      return { slider, input };
    });
    this.#list.replaceChildren(...this.#controls.map(({ input }) => input.element));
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
