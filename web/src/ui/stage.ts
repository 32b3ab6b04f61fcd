import { button, html, setText } from "../dom";
import type { CaseInfo } from "../engine/api";
import type { Frame, StreamSamples } from "../engine/protocol";
import { centre, type Pair } from "../geometry";
import type { Run } from "../run/run";
import { Camera } from "../view/camera";
import { bindGestures, bindKeys } from "../view/gestures";
import { DARK, LIGHT, type Palette } from "../view/palette";
import { StreamLevels } from "../view/streamlines";
import { Surface } from "../view/surface";
import { Axes } from "./axes";
import { ColourBar } from "./colour-bar";
import { icon } from "./icons";
import { prefersDark, prefersStillness } from "./theme";
import { ViewOptions } from "./view-options";

const KEYS = "Space plays or pauses, full stop steps, R resets, arrows pan, plus and minus zoom, F follows the flow.";

/** The picture of a 2-D flow, with its axes, colour bar and camera. */
export class Stage {
  readonly element: HTMLElement;
  readonly options = new ViewOptions(() => this.#restyle());
  readonly #run: Run;
  readonly #camera = new Camera();
  readonly #surface = new Surface(() => this.#invalidate());
  readonly #axes = new Axes();
  readonly #colourBar = new ColourBar();
  readonly #streamLevels = new StreamLevels();
  readonly #viewport = html("div", { class: "viewport", tabindex: 0, role: "application", "aria-description": KEYS });
  readonly #trouble = html("p", { class: "trouble" });
  readonly #follow = button({ class: "follow", hidden: "" }, () => this.#resumeFollowing(), icon("follow"), "Follow");
  readonly #picture = html("div", { class: "picture" }, this.#viewport, this.#follow);

  #pixels: Pair = [0, 0];
  #periods: CaseInfo["periods"] = [undefined, undefined];
  #baseLimit = 1;
  #frame: Frame | undefined;
  #levels: StreamSamples | undefined;
  #interest = "";
  #animation: number | undefined;
  #drawnAt = -Infinity;

  constructor(run: Run, signal: AbortSignal) {
    this.#run = run;
    this.#viewport.append(this.#surface.canvas, this.#axes.element, this.#trouble);
    this.element = html(
      "div",
      { class: "stage" },
      html("div", { class: "toolbar" }, this.options.layerButtons, this.#colourBar.element),
      this.#picture,
    );
    bindGestures(this.#viewport, this.#camera, () => this.#invalidate());
    bindKeys(this.#viewport, { " ": () => run.toggle(), ".": () => run.step(), r: () => run.reset() });
    prefersDark.addEventListener("change", () => this.#restyle(), { signal });

    const observer = new ResizeObserver(() => this.#resize());
    observer.observe(this.#viewport);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      this.#frame = undefined;
      this.#surface.release();
    });
  }

  /** Lays messages over the picture. */
  overlay(...elements: HTMLElement[]): void {
    this.#picture.append(...elements);
  }

  /** A restart keeps the user's choice of layers and view. */
  begin(info: CaseInfo, peakVorticity: number, restarted: boolean): void {
    this.#periods = info.periods;
    this.#baseLimit = info.saturation * peakVorticity;
    this.#viewport.ariaLabel = `Picture of the flow: ${info.title}`;
    this.#interest = "";
    if (!restarted) this.options.reset(info.layers);
    if (!restarted || this.#camera.following) this.#camera.reframe(info.periods);
    this.#restyle();
  }

  show(frame: Frame): void {
    this.#frame = frame;
    this.#levels = undefined;
    this.#camera.setFocus(frame.field.focus);
    if (frame.step === 0 && frame.tracers) this.options.offerTracers(frame.tracers.length > 0);
    this.#invalidate();
  }

  get #palette(): Palette {
    return prefersDark.matches ? DARK : LIGHT;
  }

  get #colourLimit(): number {
    return this.#baseLimit / this.options.contrast;
  }

  #resumeFollowing(): void {
    this.#camera.follow();
    // The button is about to hide, and would take the keyboard's place with it.
    this.#viewport.focus();
    this.#invalidate();
  }

  #restyle(): void {
    this.#colourBar.show(this.#palette, this.#colourLimit);
    this.#levels = undefined;
    this.#invalidate();
  }

  #resize(): void {
    this.#pixels = [this.#viewport.clientWidth, this.#viewport.clientHeight];
    if (Math.min(...this.#pixels) > 0) this.#camera.resize(this.#pixels);
    this.#invalidate();
  }

  #invalidate(): void {
    this.#animation ??= requestAnimationFrame((now) => {
      this.#animation = undefined;
      if (!this.#surface.isReady) this.#invalidate();
      else if (this.#frame) this.#draw(this.#frame, now);
    });
  }

  async #draw({ field, particles, tracers, stream }: Frame, now: number): Promise<void> {
    const { layers, comoving } = this.options;
    const elapsed = prefersStillness.matches ? Infinity : Math.min(now - this.#drawnAt, 300);
    this.#drawnAt = now;
    if (Math.min(...this.#pixels) > 0) {
      if (this.#camera.advance(elapsed)) this.#invalidate();
      const view = this.#camera.box;
      this.#levels ??= stream && this.#streamLevels.of(stream, comoving ? field.drift : [0, 0], centre(field.focus));
      const style = { palette: this.#palette, colourLimit: this.#colourLimit, layers, periods: this.#periods };
      const pixels = this.#pixels;
      await this.#surface.draw(pixels, { view, field, particles, tracers, levels: this.#levels, ...style });
      this.#axes.draw(view, pixels);
      this.#follow.hidden = this.#camera.following;
      setText(this.#trouble, this.#surface.trouble ?? "");
      this.#declareInterest();
    }
    this.#run.acknowledge();
  }

  /** Each change makes the worker send a frame, even when paused, so only changes are sent. */
  #declareInterest(): void {
    const { layers } = this.options;
    const interest = { layers: [...layers], box: layers.has("streamlines") ? this.#camera.box : undefined };
    const text = JSON.stringify(interest);
    if (text !== this.#interest) this.#run.setInterest(interest);
    this.#interest = text;
  }
}
