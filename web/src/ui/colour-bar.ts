import { html } from "../dom";
import { formatNumber } from "../format";
import { mapPosition, type Palette, toBytes } from "../view/palette";

/** The key to the colours of vorticity. */
export class ColourBar {
  readonly #bar = html("div", { class: "bar" });
  readonly element = html("div", { class: "colour-bar", role: "img" }, html("span", {}, "Vorticity"), this.#bar);

  show({ map }: Palette, limit: number): void {
    const stops = map.filter((_, index) => index % 8 === 0).map((colour) => `rgb(${toBytes(colour).join(" ")})`);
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

/** To 1, 2 or 5 times a power of ten. */
function roundDown(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([5, 2].find((factor) => factor * decade <= value) ?? 1);
}
