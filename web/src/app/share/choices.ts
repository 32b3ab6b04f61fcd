import { html } from "../../dom";
import { DRIFT, type Slider } from "../../engine/generated/types";
import { hasPanel, LEVELS, type Level } from "../../ui/options";
import type { Plots } from "../../ui/plots/plots";
import type { Attributes } from "./snippets";

const LEVEL_NAMES: Record<Level, string> = {
  full: "Everything",
  basic: "Picture, text and layers",
  minimal: "Picture and play controls",
  none: "Picture alone",
};

function checkbox(value: string, label: string, checked: boolean): HTMLElement {
  const input = html("input", { type: "checkbox", value });
  input.checked = checked;
  return html("label", {}, input, label);
}

/** What the teacher picks for an embed. */
export class EmbedChoices {
  readonly element: HTMLElement;
  readonly #level = html("select", {}, ...LEVELS.map((level) => new Option(LEVEL_NAMES[level], level)));
  readonly #theme = html(
    "select",
    {},
    new Option("The reader's own", ""),
    new Option("Light", "light"),
    new Option("Dark", "dark"),
  );
  readonly #autoplay = html("input", { type: "checkbox", checked: "" });
  readonly #sliders = html("fieldset");
  readonly #plots = html("fieldset");
  /** What is ticked at the levels with a panel and at those without. Passing over a level must not lose it. */
  #ticked = new Map<boolean, Element[]>();

  constructor(changed: () => void) {
    this.#level.value = "basic";
    this.element = html(
      "form",
      { class: "choices" },
      html("label", { class: "pick" }, "Students see", this.#level),
      this.#sliders,
      this.#plots,
      html("label", { class: "pick" }, "Theme", this.#theme),
      html("label", {}, this.#autoplay, "Play when it comes into view"),
    );
    this.#level.addEventListener("change", () => this.#restoreTicks());
    for (const group of [this.#sliders, this.#plots])
      group.addEventListener("change", () => this.#ticked.set(hasPanel(this.level), this.#ticks));
    this.element.addEventListener("change", changed);
  }

  get level(): Level {
    return this.#level.value as Level;
  }

  get attributes(): Attributes {
    const checked = (group: HTMLElement) =>
      [...group.querySelectorAll<HTMLInputElement>(":checked")].map(({ value }) => value).join() || "none";
    return {
      controls: this.level,
      sliders: checked(this.#sliders),
      plots: checked(this.#plots),
      ...(this.#theme.value && { theme: this.#theme.value }),
      ...(this.#autoplay.checked && { autoplay: "" }),
    };
  }

  fill(sliders: Slider[], { quantities, chosen }: Plots): void {
    const boxes = (isShown: boolean) =>
      quantities
        .filter(({ name }) => chosen.includes(name) === isShown)
        .sort((a, b) => chosen.indexOf(a.name) - chosen.indexOf(b.name))
        .map(({ name, title }) => checkbox(name, title, isShown && name !== DRIFT));
    this.#sliders.hidden = sliders.length === 0;
    this.#sliders.replaceChildren(
      html("legend", {}, "Sliders"),
      ...sliders.map(({ path, label }) => checkbox(path, label, true)),
    );
    const others = html("details", {}, html("summary", {}, "More plots"), ...boxes(false));
    this.#plots.replaceChildren(html("legend", {}, "Plots"), ...boxes(true), others);
    this.#ticked = new Map([[true, this.#ticks]]);
    this.#restoreTicks();
  }

  get #ticks(): Element[] {
    return [...this.element.querySelectorAll("fieldset :checked")];
  }

  #restoreTicks(): void {
    for (const input of this.element.querySelectorAll<HTMLInputElement>("fieldset input")) {
      input.checked = this.#ticked.get(hasPanel(this.level))?.includes(input) ?? false;
    }
  }
}
