import { isEqual } from "../document";
import { DRIFT } from "../engine/generated/types";
import type { ViewState } from "../link/state";
import type { Events } from "../run/events";
import type { Run } from "../run/run";
import { Remarks } from "./messages";
import { hasPanel, isCalled, type Options } from "./options";

/** Applies what a host page has chosen to show, over the view that a document was opened with. */
export class HostOptions {
  /** The options that cannot be applied. They are shown under the picture, for whoever wrote the page. */
  readonly faults = new Remarks("faults");
  readonly #run: Run;
  #options: Options = { level: "full", view: {} };
  #optionFaults: string[] = [];
  #openedWith: ViewState = {};
  #layers: string[] = [];
  #speed = 1;

  constructor(run: Run, signal: AbortSignal) {
    this.#run = run;
    run.on("state", () => (this.#speed = run.loading ? run.speed : this.#speed), signal);
  }

  /** The names of the sliders to show, or undefined for all. */
  get sliders(): string[] | undefined {
    const { level, sliders } = this.#options;
    return sliders ?? (hasPanel(level) ? undefined : []);
  }

  /** `layers` are those that the case's picture has. */
  begin({ document: { view }, cause }: Events["opened"], layers: string[]): void {
    const speed = this.#speed;
    this.#layers = layers;
    if (cause === "open") {
      this.#openedWith = view;
      this.#run.changeView(this.#choices);
      // The speed stays from one case to the next.
      if (!this.#choices.speed) this.#run.setSpeed(speed);
    }
    this.#showFaults();
  }

  /** An option that has not changed leaves the user's own choice as it is. */
  configure(options: Options, faults: string[]): void {
    const before: Record<string, unknown> = this.#choices;
    [this.#options, this.#optionFaults] = [options, faults];
    const changed = Object.entries(this.#choices).filter(([key, value]) => !isEqual(value, before[key]));
    this.#run.changeView(Object.fromEntries(changed));
    this.#showFaults();
  }

  get #choices(): ViewState {
    const [{ level, view }, own] = [this.#options, this.#openedWith];
    const basic = (own.plots ?? this.#run.info?.plots)?.filter((name) => name !== DRIFT);
    const plots = level === "full" ? own.plots : level === "basic" ? basic : [];
    return { layers: view.layers ?? own.layers, plots: view.plots ?? plots, speed: view.speed ?? own.speed };
  }

  #showFaults(): void {
    const [{ sliders, view }, { info, diagnostics }] = [this.#options, this.#run];
    if (!info || !diagnostics) return;
    const unknown = (kind: string, names: string[] | undefined, known: string[]) =>
      (names ?? [])
        .filter((name) => !known.includes(name))
        .map((name) => `This case has no ${kind} \`${name}\`. It has: ${known.join(", ") || "none"}.`);
    const unknownSliders = sliders?.filter((name) => !info.sliders.some((slider) => isCalled(slider, name)));
    const [paths, plots] = [
      info.sliders.map(({ path }) => path),
      diagnostics.catalogue.quantities.map(({ name }) => name),
    ];
    this.faults.show([
      ...this.#optionFaults,
      ...unknown("slider", unknownSliders, paths),
      ...unknown("plot", view.plots, plots),
      ...unknown("layer", view.layers, this.#layers),
    ]);
  }
}
