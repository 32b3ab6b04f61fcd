import { html } from "../../dom";
import type { Refusal, SurveyOptions } from "../../engine/wake";

type Name = keyof SurveyOptions;

/** The label of each option, and an example for those that are typed. */
const TYPED: [Name, string, string][] = [
  ["columns", "Columns", "x,y,z,u,v,w"],
  ["plane", "Plane", "x=1.5"],
  ["axes", "Axes right, up", "z,y"],
  ["mirror", "Mirror at", "0"],
  ["length_scale", "Length factor", "0.001"],
  ["velocity_scale", "Velocity factor", "1"],
];
const TICKED: [Name, string][] = [
  ["flip_y", "y points down"],
  ["si", "Convert to SI"],
  ["keep_outliers", "Keep outliers"],
];
const NUMERIC: Name[] = ["mirror", "length_scale", "velocity_scale"];

/** How to read a survey. Whatever is left empty is taken from the file. */
export class OptionsForm {
  readonly #form = html("form");
  readonly element = html("details", {}, html("summary", {}, "How to read the file"), this.#form);
  readonly #inputs = new Map<Name, HTMLInputElement>();
  readonly #zeros = html(
    "select",
    {},
    new Option("automatic", ""),
    new Option("masked", "true"),
    new Option("fluid at rest", "false"),
  );

  constructor(changed: () => void) {
    const input = (name: Name, attributes: Record<string, string>) => {
      const element = html("input", { name, ...attributes });
      this.#inputs.set(name, element);
      return element;
    };
    const typed = ([name, label, example]: (typeof TYPED)[number]) => {
      const type = NUMERIC.includes(name) ? "number" : "text";
      return html(
        "label",
        {},
        label,
        input(name, { type, step: "any", placeholder: `e.g. ${example}`, autocomplete: "off" }),
      );
    };
    this.#form.append(
      ...TYPED.map(typed),
      html("label", {}, "Zero vectors", this.#zeros),
      ...TICKED.map(([name, label]) => html("label", { class: "tick" }, input(name, { type: "checkbox" }), label)),
    );
    this.#form.addEventListener("change", changed);
    this.#form.addEventListener("submit", (event) => event.preventDefault());
  }

  get options(): SurveyOptions {
    const entries = [...this.#inputs].map(([name, { type, value, checked, valueAsNumber }]) => {
      if (type === "checkbox") return [name, checked];
      return value.trim() === "" ? [] : [name, type === "number" ? valueAsNumber : value];
    });
    const zeros = this.#zeros.value ? [["mask_zeros", this.#zeros.value === "true"]] : [];
    return Object.fromEntries([...entries, ...zeros].filter(({ length }) => length > 0));
  }

  reset(): void {
    this.#form.reset();
    this.element.open = false;
  }

  /** Leads to the option that a refusal asks for. */
  ask({ option }: Refusal): void {
    this.element.open ||= option !== undefined;
    if (option) this.#inputs.get(option)?.focus();
  }

  /** A pair amends the columns that are typed, and anything else replaces what is. */
  answer(option: Name, choice: string): void {
    const input = this.#inputs.get(option);
    if (input) input.value = option === "columns" && input.value ? `${input.value},${choice}` : choice;
  }
}
