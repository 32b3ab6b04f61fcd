import { button, html } from "../dom";
import type { Layer } from "../engine/api";
import { formatNumber } from "../format";
import { RangeInput } from "./range-input";

const LABELS: Record<Layer, string> = {
  vorticity: "Vorticity",
  particles: "Particles",
  tracers: "Tracers",
  streamlines: "Streamlines",
};

/** How the user wants the flow drawn, and the controls for it. */
export class ViewOptions {
  readonly layers = new Set<Layer>();
  readonly layerButtons = html("div", { class: "layers", role: "group", "aria-label": "Layers" });
  readonly section: HTMLElement;
  readonly #buttons = new Map<Layer, HTMLButtonElement>();
  readonly #contrast: RangeInput;
  readonly #comoving = html("input", { type: "checkbox", checked: "" });

  constructor(changed: () => void) {
    for (const [layer, label] of Object.entries(LABELS) as [Layer, string][]) {
      const toggle = () => {
        this.#setLayer(layer, !this.layers.has(layer));
        changed();
      };
      this.#buttons.set(layer, button({ "aria-pressed": "false" }, toggle, label));
    }
    this.layerButtons.append(...this.#buttons.values());

    const range = { label: "Colour contrast", value: 1, min: 0.25, max: 16, log: true };
    this.#contrast = new RangeInput(range, changed, (value) => `${formatNumber(value, 2)}×`);
    this.#comoving.addEventListener("change", changed);
    this.section = html(
      "section",
      {},
      html("h3", {}, "View"),
      this.#contrast.element,
      html("label", { class: "check" }, this.#comoving, "Streamlines move with the vortices"),
    );
  }

  /** The factor by which the colour scale is narrowed. */
  get contrast(): number {
    return this.#contrast.value;
  }

  /** Whether streamlines are those seen from the vorticity's centroid. */
  get comoving(): boolean {
    return this.#comoving.checked;
  }

  reset(layers: Layer[]): void {
    for (const layer of this.#buttons.keys()) this.#setLayer(layer, layers.includes(layer));
    this.#contrast.value = 1;
  }

  offerTracers(present: boolean): void {
    const title = present ? "" : "This case has no tracers";
    Object.assign(this.#buttons.get("tracers") ?? {}, { disabled: !present, title });
  }

  #setLayer(layer: Layer, on: boolean): void {
    if (on) this.layers.add(layer);
    else this.layers.delete(layer);
    this.#buttons.get(layer)?.setAttribute("aria-pressed", String(on));
  }
}
