import type { CaseInfo, Layer, Solids } from "../engine/generated/types";
import type { Frame, ViewRequest } from "../engine/protocol";
import { centre, type Pair } from "../geometry";
import type { PictureState } from "../link/state";
import type { Run } from "../run/run";
import { arrowsOf } from "../view/arrows";
import { Camera } from "../view/camera";
import type { Keys, Pen } from "../view/gestures";
import { Renderer, type Scene } from "../view/renderer";
import { type Levels, StreamLevels } from "../view/streamlines";
import type { Surface } from "../view/surface";
import { Axes } from "./axes";
import { ColourBar } from "./colour-bar";
import { LayerButtons } from "./layer-buttons";
import { PlaneControls } from "./plane-controls";
import type { Theme } from "./theme";
import { Toolbox } from "./tools/toolbox";
import type { View } from "./view";
import { WallOverlay } from "./walls/wall-overlay";

const LAYERS: Layer[] = [
  "vorticity",
  "buoyancy",
  "particles",
  "tracers",
  "streamlines",
  "zebra",
  "arrows",
  "profiles",
  "shear",
];
/** The layers that are drawn from the stream function. */
const FROM_STREAM: Layer[] = ["streamlines", "zebra", "arrows"];

/** The end of the colours, over the peak buoyancy. Whole regions may have that peak, and would be too dark at the end. */
const BUOYANCY_RANGE = 1.4;

/** The picture of a 2-D flow, with its axes and colour bar. */
export class PlaneView implements View {
  readonly camera = new Camera();
  readonly parts: View["parts"];
  readonly words = {
    follow: "Follow",
    keys: "arrows pan, plus and minus zoom, F follows the flow, A and C add anticlockwise and clockwise vortices, B obstacles, D drags a body.",
  };
  readonly #tools: Toolbox;
  readonly #changed: () => void;
  readonly layers = new LayerButtons(LAYERS, () => this.#restyle());
  readonly #controls = new PlaneControls(() => this.#restyle());
  readonly #walls = new WallOverlay(this.camera);
  readonly #axes = new Axes();
  readonly #colourBar = new ColourBar();
  readonly #streamLevels = new StreamLevels();
  #periods: CaseInfo["periods"] = [];
  #baseLimit = 1;
  /** The largest |b| so far. */
  #buoyancyPeak = 0;
  #frame: Frame | undefined;
  #levels: Levels | undefined;
  readonly #theme: Theme;

  constructor(theme: Theme, run: Run, changed: () => void, signal: AbortSignal) {
    this.#theme = theme;
    this.#changed = changed;
    this.#tools = new Toolbox(run, this.camera, changed, signal);
    theme.onChange(() => this.#restyle(), signal);
    this.parts = {
      toolbar: [this.layers.element, this.#tools.buttons, this.#colourBar.element],
      overlay: [this.#axes.element, this.#walls.element, this.#tools.overlay],
      settings: this.#controls.elements,
    };
  }

  get keys(): Keys {
    return this.#tools.keys;
  }

  get pen(): Pen | undefined {
    return this.#tools.isInHand ? this.#tools : undefined;
  }

  get viewRequest(): ViewRequest {
    const layers = this.layers.on;
    const box = FROM_STREAM.some((layer) => layers.has(layer)) ? this.camera.box : undefined;
    return { layers: [...layers], box, mean: this.#controls.isMean };
  }

  begin(info: CaseInfo, peak: number): void {
    this.#periods = info.periods;
    this.#baseLimit = info.saturation * peak;
    this.#buoyancyPeak = 0;
    this.layers.begin(info);
    this.layers.include("buoyancy", false);
    this.#controls.begin(info);
    this.#walls.begin(info);
    this.#frame = undefined;
    const { box } = info.solids;
    this.camera.ground = groundOf(info.solids);
    const spans = box ? ([0, 1] as const).map((axis): Pair => [box.min[axis], box.max[axis]]) : info.periods;
    this.camera.reframe(spans);
    this.#restyle();
  }

  show(frame: Frame): void {
    if (!this.#frame) {
      this.layers.offer("tracers", Boolean(frame.tracers?.length), "This case has no tracers");
      this.layers.include("buoyancy", Boolean(frame.field?.buoyancy));
      this.layers.include("profiles", Boolean(frame.profiles?.length));
      this.layers.include("shear", Boolean(frame.walls?.length));
    }
    [this.#frame, this.#levels] = [frame, undefined];
    if (frame.field) this.camera.setFocus(frame.field.focus);
    const peak = frame.field?.buoyancy?.reduce((most, value) => Math.max(most, Math.abs(value)), 0) ?? 0;
    // A colour bar that changed in every frame could not be read.
    if (peak > 1.1 * this.#buoyancyPeak) {
      this.#buoyancyPeak = peak;
      this.#showColourBar();
    }
  }

  save(): PictureState {
    return { ...this.#controls.save(), window: this.camera.save() };
  }

  restore(state: PictureState): void {
    this.#controls.restore(state);
    if (state.window) this.camera.restore(state.window);
    this.#restyle();
  }

  async draw(surface: Surface, pixels: Pair): Promise<void> {
    const frame = this.#frame;
    if (!frame?.field) return;
    const { particles, tracers, stream } = frame;
    const field = { ...frame.field, values: this.#shownBuoyancy ?? frame.field.values };
    const view = this.camera.box;
    const observer: Pair = this.#controls.isComoving ? field.drift : [0, 0];
    this.#levels ??= stream && this.#streamLevels.of(stream, observer, centre(field.focus));
    const style = { palette: this.#theme.palette, colourLimit: this.#colourLimit, layers: this.layers.on };
    const scene = { view, field, particles, tracers, levels: this.#levels, periods: this.#periods, ...style };
    await surface.draw<Omit<Scene, "pixelRatio">>(pixels, Renderer, scene);
    this.#axes.draw(view, pixels);
    const arrows = stream && this.layers.on.has("arrows") ? arrowsOf(stream, observer, this.camera) : [];
    this.#walls.draw(frame, this.layers.on, arrows);
    this.#tools.draw();
  }

  get #colourLimit(): number {
    return (this.#shownBuoyancy ? BUOYANCY_RANGE * this.#buoyancyPeak || 1 : this.#baseLimit) / this.#controls.contrast;
  }

  get #shownBuoyancy(): Float32Array | undefined {
    return this.layers.on.has("buoyancy") ? this.#frame?.field?.buoyancy : undefined;
  }

  #showColourBar(): void {
    if (this.#shownBuoyancy) this.#colourBar.showBuoyancy(this.#theme.palette, this.#colourLimit);
    else this.#colourBar.showSigned(this.#theme.palette, this.#colourLimit);
  }

  #restyle(): void {
    this.#showColourBar();
    this.camera.stretch = this.#controls.stretch;
    this.#levels = undefined;
    this.#changed();
  }
}

/** The y of the endless wall under a 2-D flow, if it has one. */
function groundOf({ box, faces }: Solids): number | undefined {
  if (box) return undefined;
  return faces.find(({ axis, high, kind }) => axis === 1 && !high && (kind === "wall" || kind === "slip"))?.at;
}
