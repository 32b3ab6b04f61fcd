import { button, html, setText } from "../dom";
import type { CaseInfo, FlowKind } from "../engine/generated/types";
import type { Frame } from "../engine/protocol";
import type { Pair } from "../geometry";
import type { Run } from "../run/run";
import { bindGestures, bindKeys } from "../view/gestures";
import { type Activity, Surface } from "../view/surface";
import { FilamentView } from "./filament-view";
import { icon } from "./icons";
import { Narrator } from "./narrator";
import { PictureChoices } from "./picture-choices";
import { PlaneView } from "./plane-view";
import { prefersReducedMotion, type Theme } from "./theme";
import type { View } from "./view";
import { VolumeView } from "./volume-view";

const KEYS = "Space plays or pauses, full stop steps, R resets, D describes the flow,";
/** The user counts as steering for this long after the last move. */
const STEERING_MS = 400;

/** The canvas, its gestures and the drawing loop, around whichever view suits the case. */
export class Viewer {
  readonly element: HTMLElement;
  readonly toolbar = html("div", { class: "toolbar" });
  /** The view's part of the panel. */
  readonly settings = html("section", { class: "settings" });
  readonly #run: Run;
  readonly #views: Record<FlowKind, View>;
  readonly #surface = new Surface(() => this.#invalidate());
  readonly #narrator = new Narrator();
  readonly #viewport = html("div", {
    class: "viewport",
    tabindex: 0,
    role: "application",
    "aria-label": "Picture of the flow",
    "aria-describedby": this.#narrator.description.id,
  });
  readonly #trouble = html("p", { class: "trouble" });
  readonly #follow = button({ class: "follow", hidden: "" }, () => this.#resumeFollowing());
  readonly #picture = html("div", { class: "picture" }, this.#viewport, this.#follow);

  /** How each stage of the run is pictured, and which stage is on view. */
  #stages = new Map<number, { info: CaseInfo; peak: number }>();
  #onView: { stage: number; choices: PictureChoices } | undefined;
  #view: View;
  #pixels: Pair = [0, 0];
  #hasFrame = false;
  #viewRequest = "";
  #animation: number | undefined;
  #drawnAt = -Infinity;
  #drawnFor: Activity | undefined;
  /** A timer that runs while the user is steering. */
  #steering: number | undefined;
  /** A move gets a quick picture, even if the device was busy for as long as the steering lasted. */
  #moveIsShown = true;
  #cameraMoves = false;

  constructor(run: Run, theme: Theme, signal: AbortSignal) {
    this.#run = run;
    const changed = () => this.#change();
    this.#views = {
      plane: new PlaneView(theme, run, changed, signal),
      filaments: new FilamentView(theme, changed),
      volume: new VolumeView(theme, changed),
    };
    this.#view = this.#views.plane;
    this.element = html("div", { class: "stage" }, this.#picture, this.#narrator.description, this.#narrator.speech);
    this.#viewport.append(this.#surface.canvas, this.#trouble);
    this.#mount(this.#view);
    bindGestures(
      this.#viewport,
      () => this.#view.camera,
      () => this.#view.pen,
      changed,
    );
    bindKeys(this.#viewport, {
      " ": () => run.toggle(),
      // A held key would queue slow steps faster than they are taken.
      ".": ({ repeat }) => (repeat && run.stepping) || run.step(),
      ",": () => run.skip(-1),
      r: () => run.reset(),
      d: () => this.#narrator.speak(),
    });
    bindKeys(this.#viewport, () => this.#view.keys ?? {});
    theme.onChange(changed, signal);
    run.on("presence", () => this.#updateVisibility(), signal);
    run.on("document", () => this.#onView?.choices.read() && this.#steer(), signal);
    run.on("state", () => this.#adapt(), signal);

    const observer = new ResizeObserver(() => this.#resize());
    observer.observe(this.#viewport);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      this.#hasFrame = false;
      this.#surface.rest();
    });
  }

  get canvas(): HTMLCanvasElement {
    return this.#surface.canvas;
  }

  /** The layers that the first stage's view has. */
  get layerNames(): string[] {
    return this.#views[this.#stages.get(0)?.info.kind ?? "plane"].layers.names;
  }

  /** Lays messages over the picture. */
  overlay(...elements: HTMLElement[]): void {
    this.#picture.append(...elements);
  }

  begin(info: CaseInfo, peak: number): void {
    [this.#stages, this.#onView] = [new Map([[0, { info, peak }]]), undefined];
  }

  show(frame: Frame): void {
    for (const start of frame.stageStarts) this.#stages.set(start.stage, start);
    const start = frame.stage !== this.#onView?.stage && this.#stages.get(frame.stage);
    if (start) this.#enter(start.info, start.peak, frame);
    else this.#view.show(frame);
    this.#hasFrame = true;
    this.#narrator.show(frame);
    if (frame.ending) this.#narrator.speak("The run has ended. ");
    // A step by hand is shown at once, and refined later.
    if (this.#run.playing) this.#invalidate();
    else this.#steer();
  }

  #updateVisibility(): void {
    this.#viewRequest = "";
    if (this.#run.seen) this.#steer();
    else this.#surface.rest();
  }

  /** Shows the first frame of a run, or of another stage than the one on view. */
  #enter(info: CaseInfo, peak: number, frame: Frame): void {
    const [view, previous] = [this.#views[info.kind], this.#onView];
    if (view !== this.#view) this.#mount(view);
    this.#viewport.ariaLabel = `Picture of the flow: ${info.title}`;
    this.#viewRequest = "";
    view.begin(info, peak);
    view.show(frame);
    this.#onView = { stage: frame.stage, choices: new PictureChoices(this.#run, view, frame.stage) };
    if (previous) this.#onView.choices.follow(previous.choices);
    this.#change();
  }

  #change(): void {
    this.#steer();
    // A view also reports changes while it is being set up, when its settings are not yet the user's.
    queueMicrotask(() => this.#onView?.choices.write());
  }

  get #activity(): Activity {
    if (this.#steering !== undefined || !this.#moveIsShown) return "steered";
    if (this.#run.playing || this.#run.loading) return "running";
    return this.#cameraMoves ? "steered" : "still";
  }

  #steer(): void {
    this.#moveIsShown = false;
    clearTimeout(this.#steering);
    this.#steering = setTimeout(() => {
      this.#steering = undefined;
      this.#adapt();
    }, STEERING_MS);
    this.#invalidate();
  }

  #adapt(): void {
    if (this.#view.adapts && this.#drawnFor !== this.#activity) this.#invalidate();
  }

  #mount(view: View): void {
    const { parts, words, camera } = view;
    for (const part of this.#view.parts.overlay) part.remove();
    this.#view = view;
    this.#surface.canvas.after(...parts.overlay);
    this.toolbar.replaceChildren(...parts.toolbar);
    this.settings.replaceChildren(html("h3", {}, "View"), ...parts.settings);
    this.#follow.replaceChildren(icon("follow"), words.follow);
    this.#narrator.setKeys(`${KEYS} ${words.keys}`);
    this.element.classList.toggle("spatial", camera.orbit !== undefined);
    this.#resize();
  }

  #resumeFollowing(): void {
    this.#view.camera.follow();
    // The button is about to hide, and would take the keyboard focus with it.
    this.#viewport.focus();
    this.#change();
  }

  #resize(): void {
    this.#pixels = [this.#viewport.clientWidth, this.#viewport.clientHeight];
    if (Math.min(...this.#pixels) > 0) this.#view.camera.resize(this.#pixels);
    this.#steer();
  }

  #invalidate(): void {
    this.#surface.interrupt();
    this.#animation ??= requestAnimationFrame((now) => {
      this.#animation = undefined;
      if (!this.#run.seen) return;
      if (!this.#surface.isReady(this.#activity)) this.#invalidate();
      else if (this.#hasFrame) this.#draw(now);
    });
  }

  async #draw(now: number): Promise<void> {
    // A move that starts after a long rest must not be over in one picture.
    const interval = this.#cameraMoves ? now - this.#drawnAt : Math.min(now - this.#drawnAt, 300);
    const elapsed = prefersReducedMotion.matches ? Infinity : interval;
    this.#drawnAt = now;
    if (Math.min(...this.#pixels) > 0) {
      this.#view.prepare?.();
      this.#cameraMoves = this.#view.camera.advance(elapsed);
      if (this.#cameraMoves) this.#invalidate();
      this.#drawnFor = this.#activity;
      this.#moveIsShown = true;
      // This comes first, so that the worker need not wait for a slow picture.
      this.#sendViewRequest();
      await this.#view.draw(this.#surface, this.#pixels, this.#drawnFor);
      this.#follow.hidden = this.#view.camera.following;
      setText(this.#trouble, this.#surface.trouble ?? "");
      this.#adapt();
    }
    this.#run.acknowledge();
  }

  /** Each change makes the worker send a frame, even when paused, so only changes are sent. */
  #sendViewRequest(): void {
    const { viewRequest } = this.#view;
    const text = JSON.stringify(viewRequest);
    if (text !== this.#viewRequest) this.#run.setViewRequest(viewRequest);
    this.#viewRequest = text;
  }
}
