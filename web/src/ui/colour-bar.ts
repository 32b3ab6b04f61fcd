import { html } from "../dom";
import { formatNumber, roundDown } from "../format";
import { mapPosition, type Palette, toCss } from "../view/palette";

/** The key to the colours of vorticity. */
export class ColourBar {
  readonly #bar = html("div", { class: "bar" });
  readonly element = html("div", { class: "colour-bar", role: "img" }, html("span", {}, "Vorticity"), this.#bar);

  show({ map }: Palette, limit: number): void {
    const stops = map.filter((_, index) => index % 8 === 0).map(toCss);
    this.#bar.style.background = `linear-gradient(to right, ${stops.join()})`;
    const high = roundDown(0.85 * limit);
    const low = roundDown(high / 4);
    this.#bar.replaceChildren(
      ...[-high, -low, 0, low, high].map((value) => {
        const tick = html("span", {}, formatNumber(value));
        tick.style.left = `${100 * mapPosition(value / limit)}%`;
        return tick;
      }),
    );
    const end = formatNumber(limit, 3);
    this.element.ariaLabel = `Vorticity from −${end}, clockwise, in blue to ${end}, anticlockwise, in orange`;
  }
}
