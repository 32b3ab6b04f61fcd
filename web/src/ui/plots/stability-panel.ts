import { html } from "../../dom";
import type { Filament } from "../../engine/generated/types";
import type { Analysis } from "../../engine/protocol";
import type { Run } from "../../run/run";
import { withCode } from "../messages";
import type { Theme } from "../theme";
import { stabilityReport } from "./stability-report";

/** An analysis holds up the solver, so it waits until a dragged slider has come to rest. */
const SETTLE_MS = 300;

/** The linear stability of the open case. It is computed only while the panel is unfolded. */
export class StabilityPanel {
  readonly element: HTMLElement;
  readonly #run: Run;
  readonly #body = html("div");
  readonly #fold = html("details", {}, html("summary", {}, html("h3", {}, "Linear stability")), this.#body);
  /** The filaments at the start of the run. */
  #filaments: Filament[] = [];
  /** The lifetime of the charts on view. */
  #charts = new AbortController();
  #asked = false;
  #timer: number | undefined;

  constructor(run: Run, theme: Theme, signal: AbortSignal) {
    this.#run = run;
    this.element = html("section", { class: "stability", hidden: "" }, this.#fold);
    this.#fold.addEventListener("toggle", () => this.#ask());
    run.on(
      "opened",
      ({ info, frame: { filaments }, restarted }) => {
        this.element.hidden = !info.hasStability;
        [this.#filaments, this.#asked] = [filaments, false];
        // After a slider's move the old charts stay, dimmed, so that the panel does not jump.
        if (!restarted) this.#body.replaceChildren(html("p", {}, "Computing…"));
        this.#body.ariaBusy = "true";
        clearTimeout(this.#timer);
        this.#timer = setTimeout(() => this.#ask(), SETTLE_MS);
      },
      signal,
    );
    run.on("analysed", (analysis) => this.#show(analysis, theme), signal);
    signal.addEventListener("abort", () => {
      this.#charts.abort();
      clearTimeout(this.#timer);
    });
  }

  #ask(): void {
    if (this.#asked || !this.#fold.open || this.element.hidden) return;
    this.#asked = true;
    this.#run.analyse();
  }

  #show(analysis: Analysis, theme: Theme): void {
    this.#charts.abort();
    this.#charts = new AbortController();
    this.#body.ariaBusy = "false";
    if ("refusal" in analysis) this.#body.replaceChildren(html("p", {}, ...withCode(analysis.refusal)));
    else this.#body.replaceChildren(...stabilityReport(analysis, this.#filaments, theme, this.#charts.signal));
  }
}
