import type { LabDocument } from "../../document";
import { html, setText } from "../../dom";
import { formatNumber } from "../../format";

/** Whether what is shared opens at the time on view, or at time 0. */
export class StartChoice {
  readonly element: HTMLElement;
  readonly #input = html("input", { type: "checkbox" });
  readonly #text = html("span");
  readonly #subject: string;

  constructor(subject: string, changed: () => void) {
    this.#subject = subject;
    this.element = html("label", { class: "start" }, this.#input, this.#text);
    this.#input.addEventListener("change", changed);
  }

  get isLate(): boolean {
    return this.#input.checked;
  }

  offer({ time = 0 }: LabDocument, isLate: boolean): void {
    this.element.hidden = time === 0;
    this.#input.checked = isLate && time > 0;
    setText(this.#text, `Open the ${this.#subject} at t = ${formatNumber(time, 4)}`);
  }
}
