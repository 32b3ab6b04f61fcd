import { html } from "../dom";
import type { Filament } from "../engine/api";
import type { Analysis } from "../engine/protocol";
import type { Run } from "../run/run";
import { withCode } from "./messages";
import { stabilityReport } from "./stability-report";

/** An analysis holds up the solver, so it waits until a dragged slider has come to rest. */
const SETTLE_MS = 300;

/** The linear stability of the open case. It is computed only while the panel is unfolded. */
export class StabilityPanel {
  readonly element: HTMLElement;
  readonly #run: Run;
  readonly #body = html("div");
  readonly #fold = html("details", {}, html("summary", {}, html("h3", {}, "Linear stability")), this.#body);
  #filaments: Filament[] = [];
  #analysis: Analysis | undefined;
  #asked = false;
  #timer: number | undefined;
  #width = 0;

  constructor(run: Run, signal: AbortSignal) {
    this.#run = run;
    this.element = html("section", { class: "stability", hidden: "" }, this.#fold);
    this.#fold.addEventListener("toggle", () => this.#ask());
    run.on(
      "opened",
      ({ info, frame, restarted }) => {
        this.element.hidden = !info.hasStability;
        [this.#filaments, this.#analysis, this.#asked] = [frame.filaments, undefined, false];
        // After a slider's move the old charts stay, dimmed, so that the panel does not jump.
        if (!restarted) this.#body.replaceChildren(html("p", {}, "Computing…"));
        this.#body.ariaBusy = "true";
        clearTimeout(this.#timer);
        this.#timer = setTimeout(() => this.#ask(), SETTLE_MS);
      },
      signal,
    );
    run.on(
      "analysed",
      (analysis) => {
        this.#analysis = analysis;
        this.#body.ariaBusy = "false";
        this.#draw();
      },
      signal,
    );

    // A frame later, since drawing changes the height of what is observed.
    const observer = new ResizeObserver(() =>
      requestAnimationFrame(() => this.#fold.clientWidth === this.#width || this.#draw()),
    );
    observer.observe(this.#fold);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      clearTimeout(this.#timer);
    });
  }

  #ask(): void {
    if (this.#asked || !this.#fold.open || this.element.hidden) return;
    this.#asked = true;
    this.#run.analyse();
  }

  #draw(): void {
    const analysis = this.#analysis;
    this.#width = this.#fold.clientWidth;
    if (!analysis) return;
    if ("refusal" in analysis) this.#body.replaceChildren(html("p", {}, ...withCode(analysis.refusal)));
    else this.#body.replaceChildren(...stabilityReport(analysis, this.#filaments, this.#width));
  }
}
