import { button, html } from "../dom";
import type { Run } from "../run/run";
import { iconButton } from "./icons";
import { offerDownload } from "./offer";
import { inPlainWords } from "./plain-words";

/** What went wrong, or what to do with a large case. It stays until it is dismissed or the flow is changed. */
export function problemBanner(run: Run, signal: AbortSignal): HTMLElement {
  const element = html("div", { class: "problem", role: "alert" });
  const clear = () => element.replaceChildren();
  const thenClear = (action: () => void) => () => {
    clear();
    action();
  };
  run.on("opened", clear, signal);
  run.on("adding", clear, signal);
  const show = (heading: string, body: HTMLElement) =>
    element.replaceChildren(html("strong", {}, heading), iconButton("close", "Dismiss", clear), body);
  run.on(
    "problem",
    ({ heading, message, isOfOpenCase }) =>
      show(heading, html("p", {}, ...withCode(isOfOpenCase ? inPlainWords(message, run) : message))),
    signal,
  );
  run.on(
    "remedy",
    ({ label, apply }) => element.append(button({ class: "remedy primary" }, thenClear(apply), label)),
    signal,
  );
  run.on(
    "oversize",
    (oversize) => show(oversize.info.title || oversize.name, offerDownload(oversize, thenClear(oversize.runAnyway))),
    signal,
  );
  return element;
}

/** A list of warnings or notes. */
export class Remarks {
  readonly element: HTMLElement;
  #shown = "";

  constructor(kind: "warnings" | "notes" | "faults") {
    this.element = html("ul", { class: `remarks ${kind}`, "aria-label": kind, "aria-live": "polite" });
  }

  show(remarks: string[]): void {
    if (remarks.join("\n") === this.#shown) return;
    this.#shown = remarks.join("\n");
    this.element.replaceChildren(...remarks.map((remark) => html("li", {}, ...withCode(remark))));
  }
}

/** The solver quotes keys and values in backticks. */
export function withCode(text: string): (Node | string)[] {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? html("code", {}, part) : part));
}
