import { button, html } from "../dom";
import type { CaseInfo, HandOver } from "../engine/generated/types";
import type { Frame } from "../engine/protocol";
import { formatNumber } from "../format";
import type { Run } from "../run/run";

/** The stages of a run: which one is shown, a way back to each, and what each hand-over kept. */
export class StageList {
  readonly #list = html("ol");
  readonly element = html("section", { class: "stages", hidden: "" }, html("h3", {}, "Stages"), this.#list);
  readonly #run: Run;
  #rows: { control: HTMLButtonElement; summary: HTMLElement }[] = [];
  /** The first recorded time of each stage. */
  #starts: number[] = [];

  constructor(run: Run) {
    this.#run = run;
  }

  begin({ stages }: CaseInfo): void {
    this.element.hidden = stages.length === 0;
    this.#rows = stages.map((title, stage) => ({
      control: button({ class: "link", disabled: "" }, () => this.#run.seek(this.#starts[stage] ?? 0), title),
      summary: html("p"),
    }));
    this.#list.replaceChildren(...this.#rows.map(({ control, summary }) => html("li", {}, control, summary)));
  }

  show({ stage: shown, stageTimes, stageStarts }: Frame): void {
    this.#starts = stageTimes;
    for (const [index, handOver] of stageStarts.at(-1)?.handOvers.entries() ?? []) {
      this.#rows[index + 1]?.summary.replaceChildren(describeHandOver(handOver));
    }
    for (const [stage, { control }] of this.#rows.entries()) {
      control.disabled = stageTimes[stage] === undefined;
      control.ariaCurrent = stage === shown ? "step" : null;
    }
  }
}

function describeHandOver({ time, before, after, circulation_change, impulse_change }: HandOver): string {
  const percent = (part: number) => `${Math.abs(100 * part).toFixed(2)}%`;
  const circulation = circulation_change === undefined ? "" : `circulation by ${percent(circulation_change)}, `;
  const energy = percent(after.energy / before.energy - 1);
  return `From t = ${formatNumber(time, 3)}. The hand-over changed ${circulation}impulse by ${percent(impulse_change)} and energy by ${energy}.`;
}
