import { html } from "../../dom";
import type { Refusal, SurveyOptions, SurveySource } from "../../engine/generated/types";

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
  ["keep_units", "Keep mixed units"],
  ["keep_outliers", "Keep outliers"],
];
/** The options that the reader settles unless it is told: the label, and what true and false mean. */
const CHOSEN: [Name, string, string, string][] = [
  ["mask_zeros", "Zero vectors", "masked", "fluid at rest"],
  ["negate_v", "Sign of v", "negated", "as it stands"],
];
const NUMERIC: Name[] = ["mirror", "length_scale", "velocity_scale"];
const FORMAT_1 =
  "The case is of format 1, so the file is taken as it stands: mixed units are not converted unless you ask, and no question is asked about y or v.";

/** How to read a survey. Whatever is left empty is taken from the file. */
export class OptionsForm {
  readonly #form = html("form");
  readonly #remark = html("p", { class: "remark" }, FORMAT_1);
  readonly element = html("details", {}, html("summary", {}, "How to read the file"), this.#remark, this.#form);
  readonly #inputs = new Map<Name, HTMLInputElement | HTMLSelectElement>();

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
    const chosen = ([name, label, yes, no]: (typeof CHOSEN)[number]) => {
      const choices = [new Option("automatic", ""), new Option(yes, "true"), new Option(no, "false")];
      const element = html("select", { name }, ...choices);
      this.#inputs.set(name, element);
      return html("label", {}, label, element);
    };
    this.#form.append(
      ...TYPED.map(typed),
      ...CHOSEN.map(chosen),
      ...TICKED.map(([name, label]) => html("label", { class: "tick" }, input(name, { type: "checkbox" }), label)),
    );
    this.#form.addEventListener("change", changed);
    this.#form.addEventListener("submit", (event) => event.preventDefault());
  }

  get options(): Partial<SurveyOptions> {
    const entries = [...this.#inputs].map(([name, input]) => {
      if (input.value.trim() === "") return [];
      if (input instanceof HTMLSelectElement) return [name, input.value === "true"];
      if (input.type === "checkbox") return input.checked ? [name, true] : [];
      return [name, input.type === "number" ? input.valueAsNumber : input.value];
    });
    return Object.fromEntries(entries.filter(({ length }) => length > 0));
  }

  /** Shows the options of a case's source, or else none. The form is unfolded if it has any to show. */
  fill(source: SurveySource | undefined): void {
    for (const [name, input] of this.#inputs) {
      const value = source?.options[name];
      if (input instanceof HTMLInputElement && input.type === "checkbox") input.checked = value === true;
      else input.value = String(value ?? "");
    }
    this.#remark.hidden = source?.format !== 1;
    this.element.open = !this.#remark.hidden || Object.keys(this.options).length > 0;
  }

  /** Points out a number that cannot be read, which would otherwise count as empty. */
  validate(): boolean {
    this.element.open ||= !this.#form.checkValidity();
    return this.#form.reportValidity();
  }

  /** Moves the focus to the option that a refusal asks for. */
  ask({ option }: Refusal): void {
    this.element.open ||= option !== undefined;
    if (option) this.#inputs.get(option)?.focus();
  }

  /** Fills in a choice. One for `columns` is added to what has been typed, and any other replaces it. */
  answer(option: Name, choice: string): void {
    const input = this.#inputs.get(option);
    if (input) input.value = option === "columns" && input.value ? `${input.value},${choice}` : choice;
  }
}
