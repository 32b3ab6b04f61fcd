import { button, html, setText } from "../dom";
import { type CaseInfo, type FlowKind, kindOf } from "../engine/api";
import type { Frame, Moment } from "../engine/protocol";
import type { Pair } from "../geometry";
import type { ViewState } from "../link/state";
import type { Run } from "../run/run";
import type { Scales } from "../run/scales";
import { bindGestures, bindKeys } from "../view/gestures";
import { type Activity, Surface } from "../view/surface";
import { FilamentView } from "./filament-view";
import { icon } from "./icons";
import { Narrator } from "./narrator";
import { PlaneView } from "./plane-view";
import { prefersStillness, type Theme } from "./theme";
import type { View } from "./view";
import { VolumeView } from "./volume-view";

const KEYS = "Space plays or pauses, full stop steps, R resets, D describes the flow,";
/** The user counts as steering for this long after the last move. */
const STEERING_MS = 400;

/** The canvas, its gestures and the drawing loop, around whichever view suits the case. */
export class Stage {
  readonly element: HTMLElement;
  /** The view's part of the panel. */
  readonly settings = html("section", { class: "settings" });
  readonly #run: Run;
  readonly #views: Record<FlowKind, View>;
  readonly #surface = new Surface(() => this.#invalidate());
  readonly #toolbar = html("div", { class: "toolbar" });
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

  /** How each stage of the run is pictured, and which of them is. */
  #chapters = new Map<number, { info: CaseInfo; scales: Scales }>();
  #chapter = 0;
  #frame: Frame | undefined;
  #view: View;
  #pixels: Pair = [0, 0];
  #hasFrame = false;
  #interest = "";
  #animation: number | undefined;
  #drawnAt = -Infinity;
  #drawnFor: Activity | undefined;
  /** Runs while the user is steering. */
  #steering: number | undefined;
  /** A move gets a quick picture, even if the device was busy for as long as the steering lasted. */
  #moveIsShown = true;
  #cameraMoves = false;

  constructor(run: Run, theme: Theme, signal: AbortSignal) {
    this.#run = run;
    const changed = () => this.#steer();
    this.#views = {
      plane: new PlaneView(theme, run, changed, signal),
      filaments: new FilamentView(theme, changed),
      volume: new VolumeView(theme, changed),
    };
    this.#view = this.#views.plane;
    this.element = html(
      "div",
      { class: "stage" },
      this.#toolbar,
      this.#picture,
      this.#narrator.description,
      this.#narrator.speech,
    );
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
    run.on("presence", () => this.#attend(), signal);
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
    return this.#firstView.layers.names;
  }

  save(): ViewState {
    const view = this.#firstView;
    return { layers: view.layers.names.filter((name) => view.layers.on.has(name)), ...view.save() };
  }

  restore(state: ViewState): void {
    if (state.layers) this.#firstView.layers.choose(state.layers);
    this.#firstView.restore(state);
    this.#steer();
  }

  /** Lays messages over the picture. */
  overlay(...elements: HTMLElement[]): void {
    this.#picture.append(...elements);
  }

  begin(info: CaseInfo, scales: Scales, restarted: boolean): void {
    this.#chapters = new Map([[0, { info, scales }]]);
    this.#open(info, scales, restarted && this.#chapter === 0);
    this.#chapter = 0;
  }

  show(frame: Frame): void {
    const first = this.#chapters.get(0);
    for (const { stage, info, peak } of frame.chapters) {
      if (first) this.#chapters.set(stage, { info, scales: { ...first.scales, vorticity: peak } });
    }
    [this.#frame, this.#hasFrame] = [frame, true];
    const { reviewed } = this.#run;
    if (!reviewed || reviewed.stage === frame.stage) this.#turnTo(frame);
    this.#narrator.show(reviewed ?? frame);
    if (frame.ending) this.#narrator.speak("The run has ended. ");
    // A step by hand is shown at once, and refined later.
    if (this.#run.playing) this.#invalidate();
    else this.#steer();
  }

  review(moment: Moment | undefined): void {
    const frame = this.#frame;
    // The view of an earlier stage has no latest frame, and takes the moment for one.
    if (frame && (moment ?? frame).stage !== this.#chapter) {
      this.#turnTo(moment && moment.stage !== frame.stage ? { ...frame, ...moment } : frame);
    }
    this.#view.review(moment);
    if (frame) this.#narrator.show(moment ?? frame);
    this.#steer();
  }

  /** A link starts at time 0, so this is the view that it is about. */
  get #firstView(): View {
    const first = this.#chapters.get(0);
    return first ? this.#views[kindOf(first.info)] : this.#view;
  }

  #attend(): void {
    this.#interest = "";
    if (this.#run.seen) this.#steer();
    else this.#surface.rest();
  }

  #turnTo(frame: Frame): void {
    const chapter = this.#chapters.get(frame.stage);
    if (chapter && frame.stage !== this.#chapter) this.#open(chapter.info, chapter.scales, false);
    this.#chapter = frame.stage;
    this.#view.show(frame);
  }

  #open(info: CaseInfo, scales: Scales, restarted: boolean): void {
    const view = this.#views[kindOf(info)];
    // After a change of method, another view may still hold the choices made for another case.
    const isSameView = view === this.#view;
    if (!isSameView) this.#mount(view);
    this.#viewport.ariaLabel = `Picture of the flow: ${info.title}`;
    this.#interest = "";
    this.#view.begin(info, scales, restarted && isSameView);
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
    this.#toolbar.replaceChildren(...parts.toolbar);
    this.settings.replaceChildren(html("h3", {}, "View"), ...parts.settings);
    this.#follow.replaceChildren(icon("follow"), words.follow);
    this.#narrator.setKeys(`${KEYS} ${words.keys}`);
    this.element.classList.toggle("spatial", camera.orbit !== undefined);
    this.#resize();
  }

  #resumeFollowing(): void {
    this.#view.camera.follow();
    // The button is about to hide, and would take the keyboard's place with it.
    this.#viewport.focus();
    this.#steer();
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
    const elapsed = prefersStillness.matches ? Infinity : interval;
    this.#drawnAt = now;
    if (Math.min(...this.#pixels) > 0) {
      this.#view.prepare?.();
      this.#cameraMoves = this.#view.camera.advance(elapsed);
      if (this.#cameraMoves) this.#invalidate();
      this.#drawnFor = this.#activity;
      this.#moveIsShown = true;
      // First, so that the worker need not wait for a slow picture.
      this.#declareInterest();
      await this.#view.draw(this.#surface, this.#pixels, this.#drawnFor);
      this.#follow.hidden = this.#view.camera.following;
      setText(this.#trouble, this.#surface.trouble ?? "");
      this.#adapt();
    }
    this.#run.acknowledge();
  }

  /** Each change makes the worker send a frame, even when paused, so only changes are sent. */
  #declareInterest(): void {
    const { interest } = this.#view;
    const text = JSON.stringify(interest);
    if (text !== this.#interest) this.#run.setInterest(interest);
    this.#interest = text;
  }
}
