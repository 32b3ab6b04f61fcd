import { html } from "../dom";
import type { CaseInfo, Filament } from "../engine/generated/types";
import type { Frame } from "../engine/protocol";
import { formatNumber } from "../format";
import type { Pair } from "../geometry";
import type { PictureState } from "../link/state";
import { toCss, vortexColours } from "../view/palette";
import { type Layout, layOut } from "../view/space/layout";
import { floorSpacingOf, OrbitCamera } from "../view/space/orbit-camera";
import { TubeRenderer, type TubeScene } from "../view/space/tube-renderer";
import type { Surface } from "../view/surface";
import { Compass, ORBIT_WORDS } from "./compass";
import { LayerButtons } from "./layer-buttons";
import { withCode } from "./messages";
import { factorInput, type RangeInput } from "./range-input";
import type { Theme } from "./theme";
import type { View } from "./view";

/** With more filaments than this, colours repeat and a legend would mislead. */
const MOST_KEYS = 6;

/** The picture of filaments in three dimensions. */
export class FilamentView implements View {
  readonly camera = new OrbitCamera();
  readonly parts: View["parts"];
  readonly keys: View["keys"];
  readonly viewRequest = { layers: [] };
  readonly words = ORBIT_WORDS;
  readonly layers: LayerButtons;
  readonly #thickness: RangeInput;
  readonly #compass: Compass;
  readonly #key = html("ul", { class: "legend swatches", "aria-label": "Filaments" });
  readonly #outcome = html("p", { class: "outcome", role: "status" });
  #reason: string | undefined;
  #info: CaseInfo | undefined;
  #frame: Frame | undefined;
  #layout: Layout | undefined;
  readonly #theme: Theme;

  constructor(theme: Theme, changed: () => void) {
    this.#theme = theme;
    this.layers = new LayerButtons(["tubes", "centrelines", "copies"], () => {
      this.#layout = undefined;
      if (this.camera.following) this.camera.follow();
      changed();
    });
    this.#thickness = factorInput("Tube radius, in core radii", 0.25, 4, changed);
    this.#compass = new Compass(this.camera, changed);
    this.keys = this.#compass.keys;
    this.parts = {
      toolbar: [this.layers.element, this.#compass.buttons],
      overlay: [this.#compass.overlay, html("div", { class: "headline" }, this.#key, this.#outcome)],
      settings: [this.#thickness.element],
    };
  }

  begin(info: CaseInfo): void {
    this.#info = info;
    this.#frame = undefined;
    this.layers.offer("copies", info.periods[0] !== undefined, "This case is not periodic");
    this.layers.begin(info);
    this.#thickness.value = 1;
    this.camera.turnTo("oblique");
    this.camera.reframe();
  }

  show(frame: Frame): void {
    if (!this.#frame) this.#key.replaceChildren(...vortexKeys(frame.filaments, true));
    const reason = frame.ending?.reason;
    if (reason !== this.#reason) this.#outcome.replaceChildren(...(reason ? withCode(`Ended: ${reason}`) : []));
    [this.#frame, this.#layout, this.#reason] = [frame, undefined, reason];
  }

  save(): PictureState {
    return { thickness: this.#thickness.value, ...this.camera.save() };
  }

  restore(state: PictureState): void {
    this.#thickness.restore(state.thickness);
    this.camera.restore(state);
  }

  prepare(): void {
    if (!this.#frame || !this.#info) return;
    this.#layout ??= layOut(this.#frame.filaments, this.#info, this.layers.on.has("copies"));
    this.camera.setFocus(this.#layout.focus, this.#layout.anchor);
  }

  async draw(surface: Surface, pixels: Pair): Promise<void> {
    const [layout, ground] = [this.#layout, this.#info?.ground];
    if (!layout) return;
    const { projection, axis } = this.camera;
    const floorSpacing = floorSpacingOf(projection);
    const isGround = ground !== undefined;
    const style = { palette: this.#theme.palette, layers: this.layers.on, thickness: this.#thickness.value, isGround };
    await surface.draw<TubeScene>(pixels, TubeRenderer, {
      projection,
      pixels,
      layout,
      floorSpacing: axis ? undefined : floorSpacing,
      ...style,
    });
    this.#compass.draw(
      projection,
      axis,
      pixels,
      `${isGround ? "Ground" : "Floor"} squares: ${formatNumber(floorSpacing)}`,
      ground,
    );
  }
}

/** The entries of a legend for the filaments' colours, numbered as in the diagnostics. */
export function vortexKeys(filaments: Filament[], withCirculation: boolean): HTMLElement[] {
  const circulations = filaments.length > MOST_KEYS ? [] : filaments.map((filament) => filament.signedCirculation);
  return vortexColours(circulations).map((colour, index) => {
    const label = withCirculation ? `${index}: Γ = ${formatNumber(circulations[index] ?? 0, 3)}` : `vortex ${index}`;
    const key = html("li", {}, label);
    key.style.setProperty("--swatch", toCss(colour));
    return key;
  });
}
