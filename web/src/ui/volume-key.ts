import { html, setText } from "../dom";
import { formatFixed, formatNumber } from "../format";
import { surfaceColours, toCss } from "../view/palette";
import type { VolumeScene } from "../view/volume/volume-renderer";
import { ColourBar } from "./colour-bar";

/** The legend of the picture of a 3-D grid, and why a layer is missing from it. */
export class VolumeKey {
  readonly #surfaces = html("ul", { class: "legend swatches", "aria-label": "Surfaces" });
  readonly #magnitude = new ColourBar();
  readonly #signed = new ColourBar();
  readonly #remark = html("p", { class: "outcome", role: "status" });
  readonly element = html(
    "div",
    { class: "headline" },
    this.#surfaces,
    this.#magnitude.element,
    this.#signed.element,
    this.#remark,
  );

  show(scene: VolumeScene, isReplay: boolean): void {
    const { layers, levels, section, volume, palette, colourLimit } = scene;
    const swatches = surfaceColours(section !== undefined).map((colour, which) => {
      const swatch = html("li", { class: which === 0 ? "glass" : "" }, `|ω| = ${formatNumber(levels[which] ?? 0, 3)}`);
      swatch.style.setProperty("--swatch", toCss(colour));
      return swatch;
    });
    this.#surfaces.replaceChildren(...(layers.has("surfaces") ? swatches : []));
    this.#magnitude.element.hidden = !layers.has("volume") && !scene.particles;
    this.#magnitude.showMagnitude(levels);
    this.#signed.element.hidden = !section;
    if (section) {
      const [name, at] = ["xyz".charAt(section.axis), formatFixed(section.at, volume.spacing[section.axis] / 2)];
      this.#signed.showSigned(palette, colourLimit, ["ω", html("sub", {}, name), ` at ${name} = ${at}`]);
    }
    setText(this.#remark, remarkOn(scene, isReplay));
  }
}

function remarkOn({ layers, levels, section, particles, volume }: VolumeScene, isReplay: boolean): string {
  if (isReplay && layers.has("particles") && !particles) return "These particles were not recorded.";
  if (isReplay && layers.has("slice") && !section) return "This slice was not recorded.";
  const isEmpty = layers.has("surfaces") && volume.peak < levels[0];
  return isEmpty ? `The peak of |ω|, ${formatNumber(volume.peak, 3)}, is below both levels.` : "";
}
