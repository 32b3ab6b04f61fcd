import { html, setText } from "../dom";
import { DRIFT, type Slider } from "../engine/generated/types";
import type { ViewState } from "../link/state";
import type { Run } from "../run/run";
import { About } from "./about";
import { HazardPanel } from "./hazard-panel";
import { problemBanner, Remarks } from "./messages";
import { methodSwitch } from "./method-switch";
import { hasPanel, isCalled, type Options } from "./options";
import { Parameters } from "./parameters";
import { Plots } from "./plots/plots";
import { StabilityPanel } from "./plots/stability-panel";
import { StageList } from "./stage-list";
import styles from "./styles/index.css?inline";
import type { Theme } from "./theme";
import { Transport } from "./transport";
import { Viewer } from "./viewer";

export const styleSheet = new CSSStyleSheet();
styleSheet.replaceSync(styles);

/** Everything that the element shows. It lives while the element is in a document. */
export class Instrument {
  readonly viewer: Viewer;
  readonly #lifetime = new AbortController();
  readonly #run: Run;
  readonly #element: HTMLElement;
  readonly #parameters: Parameters;
  readonly #plots: Plots;
  readonly #faults = new Remarks("faults");
  #options: Options = { level: "full", view: {} };
  #optionFaults: string[] = [];
  /** The case's default view. It is undefined until a case has shown its first frame. */
  #ownView: ViewState | undefined;

  constructor(root: ShadowRoot, run: Run, theme: Theme) {
    const { signal } = this.#lifetime;
    const viewer = new Viewer(run, theme, signal);
    const transport = new Transport(run, signal);
    const parameters = new Parameters(run, signal);
    const plots = new Plots(theme, signal);
    [this.#run, this.viewer, this.#parameters, this.#plots] = [run, viewer, parameters, plots];
    const stability = new StabilityPanel(run, theme, signal);
    const [stages, hazard] = [new StageList(run), new HazardPanel(theme, signal)];
    const [warnings, notes] = [new Remarks("warnings"), new Remarks("notes")];
    const about = new About(run, signal);
    const placeholder = html("p", { class: "placeholder", role: "status" });

    viewer.overlay(placeholder, html("p", { class: "waiting" }, "Setting up…"), problemBanner(run, signal));
    // These go below the sliders, which a new warning would otherwise push from under the pointer.
    const remarks = html("section", { class: "remark-lists" }, warnings.element, notes.element);
    const panel = html(
      "div",
      { class: "panel" },
      about.element,
      methodSwitch(run, signal),
      parameters.element,
      stages.element,
      hazard.element,
      remarks,
      stability.element,
      plots.element,
      viewer.settings,
    );
    const main = html(
      "div",
      { class: "main" },
      viewer.element,
      html("div", {}, this.#faults.element, transport.element),
    );
    this.#element = html("div", { class: "lab blank", "data-controls": "full" }, main, panel);
    root.append(this.#element);

    const showTheme = () => this.#element.setAttribute("data-theme", theme.name);
    const showState = () => {
      this.#element.ariaBusy = String(run.loading && run.seen);
      setText(placeholder, run.loading ? "Starting the solver…" : "No case is open.");
    };
    showTheme();
    showState();
    theme.onChange(showTheme, signal);
    run.on("state", showState, signal);
    run.on(
      "opened",
      (opened) => {
        const { info, peak, restarted } = opened;
        this.#element.classList.remove("blank");
        if (!restarted) this.#ownView = undefined;
        // With a 3-D grid or walls the view's settings decide what is seen, so they go above the plots.
        const above = (info.kind === "volume" || info.hasWalls ? parameters : plots).element;
        // Moving them needlessly would lose the keyboard focus.
        if (above.nextSibling !== viewer.settings) above.after(viewer.settings);
        for (const part of [transport, stages, hazard]) part.begin(info);
        viewer.begin(info, peak, restarted);
        plots.begin(opened, restarted, opened.recipe);
      },
      signal,
    );
    run.on(
      "frame",
      (frame) => {
        warnings.show(frame.warnings);
        notes.show(frame.notes);
        for (const part of [viewer, transport, plots, stages, hazard]) part.show(frame);
        // Some of a view's defaults depend on the first frame.
        if (this.#ownView) return;
        this.#ownView = this.#wholeView;
        this.#restore(run.current?.recipe.view ?? {});
        this.#applyOptions();
      },
      signal,
    );
    run.on(
      "review",
      ({ instant }) => {
        for (const part of [viewer, transport, plots, stages, hazard]) part.review(instant);
      },
      signal,
    );
  }

  get history(): Record<string, number[]> {
    return this.#plots.history;
  }

  get sliders(): Slider[] {
    return this.#parameters.sliders;
  }

  /** Everything that can be plotted, and whether it is. */
  get plots(): { name: string; title: string; isShown: boolean }[] {
    const shown = this.#plots.save().plots ?? [];
    const all = this.#plots.quantities.map(({ name, title }) => ({ name, title, isShown: shown.includes(name) }));
    return [
      ...shown.flatMap((name) => all.filter((plot) => plot.name === name)),
      ...all.filter((plot) => !plot.isShown),
    ];
  }

  /** Where the view differs from the case's own. */
  get view(): ViewState {
    const own: Record<string, unknown> = { ...this.#ownView, speed: 1 };
    const differs = ([key, value]: [string, unknown]) =>
      value !== undefined && JSON.stringify(value) !== JSON.stringify(own[key]);
    return Object.fromEntries(Object.entries(this.#wholeView).filter(differs));
  }

  /** `faults` are shown under the picture, for whoever wrote the page. */
  configure(options: Options, faults: string[]): void {
    if (JSON.stringify([options, faults]) === JSON.stringify([this.#options, this.#optionFaults])) return;
    [this.#options, this.#optionFaults] = [options, faults];
    this.#element.dataset.controls = options.level;
    if (this.#ownView) this.#applyOptions();
  }

  dispose(): void {
    this.#lifetime.abort();
    this.#element.remove();
  }

  get #wholeView(): ViewState {
    const { speed } = this.#run;
    return { ...this.viewer.save(), ...this.#plots.save(), speed: speed === Infinity ? "max" : speed };
  }

  #restore(state: ViewState): void {
    this.viewer.restore(state);
    this.#plots.restore(state);
    if (state.speed) this.#run.setSpeed(state.speed === "max" ? Infinity : state.speed);
  }

  #applyOptions(): void {
    const { level, sliders, view } = this.#options;
    const first = this.#run.current?.recipe.view?.plots ?? this.#ownView?.plots ?? [];
    const byLevel = first.filter((name) => level === "full" || (level === "basic" && name !== DRIFT));
    this.#parameters.showOnly(sliders ?? (hasPanel(level) ? undefined : []));
    this.#restore({ ...view, plots: view.plots ?? byLevel });

    const unknown = (kind: string, names: string[] | undefined, known: string[]) =>
      (names ?? [])
        .filter((name) => !known.includes(name))
        .map((name) => `This case has no ${kind} \`${name}\`. It has: ${known.join(", ") || "none"}.`);
    const unknownSliders = sliders?.filter((name) => !this.sliders.some((slider) => isCalled(slider, name)));
    this.#faults.show([
      ...this.#optionFaults,
      ...unknown(
        "slider",
        unknownSliders,
        this.sliders.map(({ path }) => path),
      ),
      ...unknown(
        "plot",
        view.plots,
        this.#plots.quantities.map(({ name }) => name),
      ),
      ...unknown("layer", view.layers, this.viewer.layerNames),
    ]);
  }
}
