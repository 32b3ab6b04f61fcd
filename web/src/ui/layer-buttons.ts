import { button, html } from "../dom";
import type { CaseInfo, Layer } from "../engine/generated/types";

/** The layers that a recording has a choice of. A 2-D flow has its vorticity alone. */
const RECORDED: Layer[] = ["surfaces", "volume", "tubes", "centrelines", "copies"];

/** These colour the whole picture, so turning one on turns the other off. */
const RIVALS: Partial<Record<Layer, Layer>> = { vorticity: "buoyancy", buoyancy: "vorticity" };

/** A toggle for each layer of a view. */
export class LayerButtons {
  readonly element = html("div", { class: "layers", role: "group", "aria-label": "Layers" });
  readonly on = new Set<Layer>();
  readonly #buttons = new Map<Layer, HTMLButtonElement>();
  readonly #changed: () => void;

  constructor(layers: Layer[], changed: () => void) {
    this.#changed = changed;
    for (const layer of layers) {
      const toggle = () => {
        const rival = RIVALS[layer];
        if (rival) this.#set(rival, false);
        this.#set(layer, !this.on.has(layer));
        changed();
      };
      this.#buttons.set(layer, button({}, toggle, layer.charAt(0).toUpperCase() + layer.slice(1)));
    }
    this.element.append(...this.#buttons.values());
  }

  begin({ layers, recording }: CaseInfo): void {
    for (const layer of this.#buttons.keys()) this.include(layer, !recording || RECORDED.includes(layer));
    for (const layer of this.#buttons.keys()) this.#set(layer, layers.includes(layer));
  }

  get names(): Layer[] {
    return [...this.#buttons.keys()];
  }

  /** Turns these layers on, and all others off. */
  choose(names: string[]): void {
    for (const layer of this.names) this.#set(layer, names.includes(layer));
    this.#changed();
  }

  /** Disables a layer that the case cannot show, and says why. */
  offer(layer: Layer, possible: boolean, whyUnavailable: string): void {
    Object.assign(this.#buttons.get(layer) ?? {}, { disabled: !possible, title: possible ? "" : whyUnavailable });
  }

  /** Leaves out a layer that only some kinds of case have. */
  include(layer: Layer, included: boolean): void {
    this.#buttons.get(layer)?.toggleAttribute("hidden", !included);
  }

  #set(layer: Layer, on: boolean): void {
    if (on) this.on.add(layer);
    else this.on.delete(layer);
    this.#buttons.get(layer)?.setAttribute("aria-pressed", String(on));
  }
}
