import { button, html, setText } from "../../dom";
import type { Method, PlotCatalogue, PlotData } from "../../engine/generated/types";
import type { Recipe } from "../../engine/protocol";
import { METHODS } from "../method-switch";
import type { Curve } from "./chart";
import { curveOf } from "./curves";

/** What the plots know of one run. */
export interface PlottedRun {
  method: Method;
  recipe: Recipe;
  catalogue: PlotCatalogue;
  /** The data of its latest frame. */
  data?: PlotData;
  hasAdditions: boolean;
}

/** One quantity in an earlier run. */
export interface EarlierRun {
  /** The labels of the present run and of the earlier one. */
  labels: [string, string];
  /** The quantity's curves, by their labels. */
  curves: Map<string, Curve>;
}

/** The run before the last change of method, which stays on the plots until it is cleared. */
export class Comparison {
  readonly element: HTMLElement;
  readonly #text = html("span");
  #present: PlottedRun | undefined;
  #kept: PlottedRun | undefined;

  constructor(cleared: () => void) {
    const clear = () => {
      this.#keep(undefined);
      cleared();
    };
    const control = button({ class: "link", "aria-label": "Clear the comparison" }, clear, "Clear");
    this.element = html("p", { class: "comparison", hidden: "" }, this.#text, control);
  }

  begin(next: PlottedRun, restarted: boolean): void {
    const previous = this.#present;
    this.#present = next;
    // A run that never moved has no curves, and must not displace one that has.
    const isWorthKeeping = previous?.method !== next.method && Boolean(previous?.data?.values[previous.data.rows - 1]);
    this.#keep(restarted ? (isWorthKeeping ? previous : this.#kept) : undefined);
  }

  of(name: string): EarlierRun | undefined {
    const [present, kept, data] = [this.#present, this.#kept, this.#kept?.data];
    const curves = kept?.catalogue.quantities.find((quantity) => quantity.name === name)?.curves;
    if (!present || !kept || !data || !curves) return undefined;
    return {
      labels: [METHODS[present.method].name, `${METHODS[kept.method].name}, earlier`],
      curves: new Map(curves.map(({ label, column }) => [label, curveOf(data, column)])),
    };
  }

  #keep(kept: PlottedRun | undefined): void {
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
      ...(kept.hasAdditions ? ["added vortices"] : []),
    ];
    const caveat = differences.length > 0 ? `, which had ${differences.join(" and ")}` : "";
    setText(this.#text, `Compared with the ${METHODS[kept.method].name} run${caveat}.`);
  }
}
