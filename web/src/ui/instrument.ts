import uPlotStyles from "uplot/dist/uPlot.min.css?inline";
import { html, setText } from "../dom";
import { hasWalls, kindOf } from "../engine/api";
import type { Run } from "../run/run";
import { measureScales } from "../run/scales";
import { HazardPanel } from "./hazard-panel";
import { problemBanner, Remarks } from "./messages";
import { methodSwitch } from "./method-switch";
import { Parameters } from "./parameters";
import { Plots } from "./plots";
import { describeRecording } from "./recording-note";
import { StabilityPanel } from "./stability-panel";
import { Stage } from "./stage";
import { StageList } from "./stage-list";
import styles from "./styles/index.css?inline";
import { Transport } from "./transport";

export const styleSheet = new CSSStyleSheet();
styleSheet.replaceSync(uPlotStyles + styles);

/** Everything that the element shows. It lives while the element is in a document. */
export class Instrument {
  readonly #lifetime = new AbortController();
  readonly #element: HTMLElement;

  constructor(root: ShadowRoot, run: Run) {
    const { signal } = this.#lifetime;
    const stage = new Stage(run, signal);
    const transport = new Transport(run, signal);
    const parameters = new Parameters(run, signal);
    const plots = new Plots(signal);
    const stability = new StabilityPanel(run, signal);
    const [stages, hazard] = [new StageList(run), new HazardPanel(signal)];
    const [warnings, notes] = [new Remarks("warnings"), new Remarks("notes")];
    const [title, description] = [html("h2"), html("p", { class: "description" })];
    const recording = html("p", { class: "recording" });
    const placeholder = html("p", { class: "placeholder", role: "status" });

    stage.overlay(placeholder, html("p", { class: "waiting" }, "Setting up…"), problemBanner(run, signal));
    const about = html("section", { class: "about" }, title, recording, description);
    // Below the sliders, which a new warning would otherwise push from under the pointer.
    const remarks = html("section", { class: "remark-lists" }, warnings.element, notes.element);
    const panel = html(
      "div",
      { class: "panel" },
      about,
      methodSwitch(run, signal),
      parameters.element,
      stages.element,
      hazard.element,
      remarks,
      stability.element,
      plots.element,
      stage.settings,
    );
    this.#element = html(
      "div",
      { class: "lab blank" },
      html("div", { class: "main" }, stage.element, transport.element),
      panel,
    );
    root.append(this.#element);

    const showState = () => {
      this.#element.ariaBusy = String(run.loading);
      setText(placeholder, run.loading ? "Starting the solver…" : "No case is open.");
    };
    showState();
    run.on("state", showState, signal);
    run.on(
      "opened",
      (opened) => {
        const { info, source, restarted } = opened;
        const scales = measureScales(opened);
        this.#element.classList.remove("blank");
        setText(title, info.title || source.label);
        setText(recording, describeRecording(info));
        setText(description, info.description);
        // With a 3-D grid or walls they decide what is seen, and must not be out of sight below the plots.
        const above = (kindOf(info) === "volume" || hasWalls(info) ? parameters : plots).element;
        // Moving them would take the keyboard's place away.
        if (above.nextSibling !== stage.settings) above.after(stage.settings);
        notes.show(opened.notes);
        for (const part of [transport, stages, hazard]) part.begin(info);
        stage.begin(info, scales, restarted);
        plots.begin(opened, scales, restarted, opened.recipe);
      },
      signal,
    );
    run.on(
      "frame",
      (frame) => {
        warnings.show(frame.warnings);
        for (const part of [stage, transport, plots, stages, hazard]) part.show(frame);
      },
      signal,
    );
    run.on(
      "review",
      ({ moment }) => {
        for (const part of [stage, transport, plots, stages, hazard]) part.review(moment);
      },
      signal,
    );
  }

  dispose(): void {
    this.#lifetime.abort();
    this.#element.remove();
  }
}
