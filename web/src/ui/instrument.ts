import { html, setText } from "../dom";
import { formatNumber } from "../format";
import type { Run } from "../run/run";
import { About } from "./about";
import { HazardPanel } from "./hazard-panel";
import { HostOptions } from "./host-options";
import { iconButton } from "./icons";
import { problemBanner, Remarks } from "./messages";
import { methodSwitch } from "./method-switch";
import type { Options } from "./options";
import { Parameters } from "./parameters";
import { inPlainWords } from "./plain-words";
import { Plots } from "./plots/plots";
import { StabilityPanel } from "./plots/stability-panel";
import { SurfacePlots } from "./plots/surface-plots";
import { keepFocusInSight, uncover, watchOverflow } from "./scrolling";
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
  readonly plots: Plots;
  /** The picture, the messages over it and the play controls. */
  readonly main: HTMLElement;
  readonly #lifetime = new AbortController();
  readonly #element: HTMLElement;
  readonly #parameters: Parameters;
  readonly #options: HostOptions;

  constructor(root: ShadowRoot, run: Run, theme: Theme) {
    const { signal } = this.#lifetime;
    const viewer = new Viewer(run, theme, signal);
    const transport = new Transport(run, signal);
    const parameters = new Parameters(run, signal);
    const hazard = new HazardPanel(run, theme, signal);
    const plots = new Plots(run, theme, signal, (frame) => hazard.show(frame));
    [this.viewer, this.plots, this.#parameters] = [viewer, plots, parameters];
    this.#options = new HostOptions(run, signal);
    const stability = new StabilityPanel(run, theme, signal);
    const stages = new StageList(run);
    const [warnings, notes] = [new Remarks("warnings"), new Remarks("notes")];
    const about = new About(run, signal);
    const placeholder = html("p", { class: "placeholder", role: "status" });
    const waiting = html("p", { class: "waiting" });

    const flag = iconButton("warning", "Show the warnings", () => uncover(warnings.element, this.#element, this.main));
    flag.classList.add("warning-flag");
    viewer.overlay(placeholder, flag, waiting);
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
      new SurfacePlots(run, theme, signal).element,
      viewer.settings,
    );
    this.main = html(
      "div",
      { class: "main" },
      viewer.element,
      html("div", {}, this.#options.faults.element, transport.element),
      problemBanner(run, signal),
    );
    this.#element = html("div", { class: "lab blank", "data-controls": "full" }, viewer.toolbar, this.main, panel);
    root.append(this.#element);
    watchOverflow(this.#element, panel, signal);
    keepFocusInSight(this.#element, this.main, panel);

    const showTheme = () => this.#element.setAttribute("data-theme", theme.name);
    const showState = () => {
      const { loading, seen, goal } = run;
      this.#element.ariaBusy = String((loading || goal !== undefined) && seen);
      setText(waiting, goal === undefined ? "Setting up…" : `Running to t = ${formatNumber(goal, 4)}…`);
      setText(placeholder, run.loading ? "Starting the solver…" : "No case is open.");
    };
    showTheme();
    showState();
    theme.onChange(showTheme, signal);
    run.on("state", showState, signal);
    run.on(
      "opened",
      (opened) => {
        const { info, peak } = opened;
        this.#element.classList.remove("blank");
        // With a 3-D grid or walls the view's settings decide what is seen, so they go above the plots.
        const above = (info.kind === "volume" || info.hasWalls ? parameters : plots).element;
        // Moving them needlessly would lose the keyboard focus.
        if (above.nextSibling !== viewer.settings) above.after(viewer.settings);
        for (const part of [transport, stages, parameters]) part.begin(info);
        viewer.begin(info, peak);
        plots.begin(opened);
        this.#options.begin(opened, viewer.layerNames);
        parameters.showOnly(this.#options.sliders);
      },
      signal,
    );
    run.on(
      "frame",
      (frame) => {
        warnings.show(frame.warnings.map((warning) => inPlainWords(warning, run)));
        notes.show(frame.notes.map((note) => inPlainWords(note, run)));
        for (const part of [viewer, transport, plots, stages]) part.show(frame);
      },
      signal,
    );
  }

  /** `faults` are shown under the picture, for whoever wrote the page. */
  configure(options: Options, faults: string[]): void {
    this.#element.dataset.controls = options.level;
    this.#options.configure(options, faults);
    this.#parameters.showOnly(this.#options.sliders);
  }

  dispose(): void {
    this.#lifetime.abort();
    this.#element.remove();
  }
}
