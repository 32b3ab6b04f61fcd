import { button, html, setText } from "../dom";
import type { Method } from "../engine/api";
import type { Recipe } from "../engine/protocol";
import type { History } from "../run/history";
import { METHODS } from "./method-switch";
import type { Curve, Quantity } from "./quantities";

/** What the plots know of one run. */
export interface Plotted {
  method: Method;
  recipe: Recipe;
  history: History;
  quantities: Map<string, Quantity>;
}

/** One quantity in an earlier run. */
export interface Earlier {
  /** Of the present run, and of the earlier one. */
  labels: [string, string];
  times: number[];
  curves: Curve[];
}

/** The run before the last change of method, which stays on the plots until it is cleared. */
export class Comparison {
  readonly element: HTMLElement;
  readonly #text = html("span");
  #present: Plotted | undefined;
  #kept: Plotted | undefined;

  constructor(cleared: () => void) {
    const clear = () => {
      this.#keep(undefined);
      cleared();
    };
    const control = button({ class: "link", "aria-label": "Clear the comparison" }, clear, "Clear");
    this.element = html("p", { class: "comparison", hidden: "" }, this.#text, control);
  }

  begin(next: Plotted, restarted: boolean): void {
    const previous = this.#present;
    this.#present = next;
    // A run that never moved has no curves, and must not displace one that has.
    const isWorthKeeping = previous?.method !== next.method && Boolean(previous?.history.times.at(-1));
    this.#keep(restarted ? (isWorthKeeping ? previous : this.#kept) : undefined);
  }

  of(name: string): Earlier | undefined {
    const [present, kept] = [this.#present, this.#kept];
    const curves = kept?.quantities.get(name)?.curves;
    if (!present || !kept || !curves) return undefined;
    const labels: Earlier["labels"] = [METHODS[present.method].name, `${METHODS[kept.method].name}, earlier`];
    return { labels, times: kept.history.times, curves };
  }

  #keep(kept: Plotted | undefined): void {
    this.#kept = kept;
    this.element.hidden = !kept;
    if (!kept) return;
    const { settings: before, obstacles } = kept.recipe;
    const { settings: now, obstacles: drawn } = (this.#present ?? kept).recipe;
    const differences = [
      ...(before.size === now.size && [...before].every(([path, value]) => now.get(path) === value)
        ? []
        : ["other parameters"]),
      ...(obstacles.join() === drawn.join() ? [] : ["other obstacles"]),
      ...(kept.history.hasAdditions ? ["added vortices"] : []),
    ];
    const caveat = differences.length > 0 ? `, which had ${differences.join(" and ")}` : "";
    setText(this.#text, `Compared with the ${METHODS[kept.method].name} run${caveat}.`);
  }
}
