import { html } from "../dom";
import type { CaseInfo } from "../engine/api";
import type { Frame, Interest, StreamSamples } from "../engine/protocol";
import { centre, type Pair } from "../geometry";
import type { Run } from "../run/run";
import type { Scales } from "../run/scales";
import { Camera } from "../view/camera";
import type { Keys, Pen } from "../view/gestures";
import { Renderer, type Scene } from "../view/renderer";
import { StreamLevels } from "../view/streamlines";
import type { Surface } from "../view/surface";
import { Axes } from "./axes";
import { ColourBar } from "./colour-bar";
import { LayerButtons } from "./layer-buttons";
import { factorInput } from "./range-input";
import { currentPalette, prefersDark } from "./theme";
import type { View } from "./view";
import { VortexTool } from "./vortex-tool";

/** The picture of a 2-D flow, with its axes and colour bar. */
export class PlaneView implements View {
  readonly camera = new Camera();
  readonly parts: View["parts"];
  readonly words = {
    follow: "Follow",
    keys: "arrows pan, plus and minus zoom, F follows the flow, A and C add anticlockwise and clockwise vortices.",
  };
  readonly #tool: VortexTool;
  readonly #changed: () => void;
  readonly #layers = new LayerButtons(["vorticity", "particles", "tracers", "streamlines"], () => this.#restyle());
  readonly #contrast = factorInput("Colour contrast", 0.25, 16, () => this.#restyle());
  readonly #comoving = html("input", { type: "checkbox", checked: "" });
  readonly #axes = new Axes();
  readonly #colourBar = new ColourBar();
  readonly #streamLevels = new StreamLevels();
  #periods: CaseInfo["periods"] = [];
  #baseLimit = 1;
  #frame: Frame | undefined;
  #levels: StreamSamples | undefined;

  constructor(run: Run, changed: () => void, signal: AbortSignal) {
    this.#changed = changed;
    this.#tool = new VortexTool(run, this.camera, changed, signal);
    this.#comoving.addEventListener("change", () => this.#restyle());
    prefersDark.addEventListener("change", () => this.#restyle(), { signal });
    this.parts = {
      toolbar: [this.#layers.element, this.#tool.buttons, this.#colourBar.element],
      overlay: [this.#axes.element, this.#tool.overlay],
      settings: [
        this.#contrast.element,
        html("label", { class: "check" }, this.#comoving, "Streamlines move with the vortices"),
      ],
    };
  }

  get keys(): Keys {
    return this.#tool.keys;
  }

  get pen(): Pen | undefined {
    return this.#tool.isInHand ? this.#tool : undefined;
  }

  get interest(): Interest {
    const layers = this.#layers.on;
    return { layers: [...layers], box: layers.has("streamlines") ? this.camera.box : undefined };
  }

  begin(info: CaseInfo, scales: Scales, restarted: boolean): void {
    this.#periods = info.periods;
    this.#baseLimit = info.saturation * scales.vorticity;
    this.#layers.begin(info, restarted);
    if (!restarted) this.#contrast.value = 1;
    if (!restarted || this.camera.following) this.camera.reframe(info.periods);
    this.#restyle();
  }

  show(frame: Frame): void {
    this.#frame = frame;
    this.#levels = undefined;
    if (frame.field) this.camera.setFocus(frame.field.focus);
    if (frame.step === 0 && frame.tracers)
      this.#layers.offer("tracers", frame.tracers.length > 0, "This case has no tracers");
  }

  async draw(surface: Surface, pixels: Pair): Promise<void> {
    if (!this.#frame?.field) return;
    const { field, particles, tracers, stream } = this.#frame;
    const view = this.camera.box;
    const observer: Pair = this.#comoving.checked ? field.drift : [0, 0];
    this.#levels ??= stream && this.#streamLevels.of(stream, observer, centre(field.focus));
    const style = { palette: currentPalette(), colourLimit: this.#colourLimit, layers: this.#layers.on };
    const scene = { view, field, particles, tracers, levels: this.#levels, periods: this.#periods, ...style };
    await surface.draw<Omit<Scene, "pixelRatio">>(pixels, Renderer, scene);
    this.#axes.draw(view, pixels);
    this.#tool.draw();
  }

  get #colourLimit(): number {
    return this.#baseLimit / this.#contrast.value;
  }

  #restyle(): void {
    this.#colourBar.showSigned(currentPalette(), this.#colourLimit);
    this.#levels = undefined;
    this.#changed();
  }
}
