import { isEqual, type LabDocument } from "../../document";
import { button, html, setText } from "../../dom";
import type { CaseInfo } from "../../engine/generated/types";
import type { Diagnostics } from "../../run/diagnostics";
import { METHODS } from "../method-switch";
import type { Curve } from "./chart";
import { curveOf } from "./curves";

/** What the plots know of one run. */
export interface PlottedRun {
  info: CaseInfo;
  document: LabDocument;
  diagnostics: Diagnostics;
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

  /** The run that the present one is compared with. */
  get kept(): PlottedRun | undefined {
    return this.#kept;
  }

  begin(next: PlottedRun, restarted: boolean): void {
    const previous = this.#present;
    this.#present = next;
    // A run that never moved has no curves, and must not displace one that has.
    const hasMoved = Boolean(previous?.diagnostics.rows.at(-1)?.[0]);
    const candidates = restarted ? [hasMoved ? previous : undefined, this.#kept] : [];
    this.#keep(candidates.find((run) => run && run.info.method !== next.info.method));
  }

  /** Takes the present run's document, to which vortices may have been added. */
  follow(document: LabDocument): void {
    if (!this.#present || this.#present.document.added === document.added) return;
    this.#present = { ...this.#present, document };
    this.#keep(this.#kept);
  }

  of(name: string): EarlierRun | undefined {
    const [present, kept, data] = [this.#present, this.#kept, this.#kept?.diagnostics.plotData];
    const curves = kept?.diagnostics.catalogue.quantities.find((quantity) => quantity.name === name)?.curves;
    if (!present || !kept || !data || !curves) return undefined;
    return {
      labels: [METHODS[present.info.method].name, `${METHODS[kept.info.method].name}, earlier`],
      curves: new Map(curves.map(({ label, column }) => [label, curveOf(data, column)])),
    };
  }

  #keep(kept: PlottedRun | undefined): void {
    this.#kept = kept;
    this.element.hidden = !kept;
    if (!kept) return;
    const differences = differencesOf(kept, this.#present ?? kept);
    const caveat = differences.length > 0 ? `, which had ${differences.join(" and ")}` : "";
    setText(this.#text, `Compared with the ${METHODS[kept.info.method].name} run${caveat}.`);
  }
}

/** What an earlier run of the same case had, apart from its method, that the present one does not. */
function differencesOf(earlier: PlottedRun, present: PlottedRun): string[] {
  // A slider that was moved and moved back is among the settings, with the case's own value.
  const values = ({ info, document }: PlottedRun) => [
    info.sliders.map(({ value }) => value),
    [...document.settings].filter(([path]) => !info.sliders.some((slider) => slider.path === path)).sort(),
  ];
  const [before, now] = [earlier.document, present.document];
  const vortices = before.added.length === 0 ? "no added" : now.added.length === 0 ? "added" : "other added";
  return [
    ...(isEqual(values(earlier), values(present)) ? [] : ["other parameters"]),
    ...(isEqual(before.obstacles, now.obstacles) ? [] : ["other obstacles"]),
    ...(before.removed !== now.removed ? ["other added vortices"] : []),
    ...(before.removed !== now.removed || isEqual(before.added, now.added)
      ? []
      : [
          [...before.added, ...now.added].some(({ drag }) => drag) ? "other drags or vortices" : `${vortices} vortices`,
        ]),
  ];
}
