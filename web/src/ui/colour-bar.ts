import { html } from "../dom";
import { formatNumber, ticks } from "../format";
import { type Palette, toBytes } from "../view/palette";

/** The key to the colours of vorticity. */
export class ColourBar {
  readonly #bar = html("div", { class: "bar" });
  readonly element = html("div", { class: "colour-bar", role: "img" }, html("span", {}, "Vorticity"), this.#bar);

  show({ map }: Palette, limit: number): void {
    const stops = map.filter((_, index) => index % 8 === 0).map((colour) => `rgb(${toBytes(colour).join(" ")})`);
    this.#bar.style.background = `linear-gradient(to right, ${stops.join()})`;
    this.#bar.replaceChildren(
      ...ticks(-limit, limit, 5.9).map(({ value }) => {
        const tick = html("span", {}, formatNumber(value));
        tick.style.left = `${50 + (50 * value) / limit}%`;
        return tick;
      }),
    );
    const end = formatNumber(limit, 3);
    this.element.ariaLabel = `Vorticity from −${end}, clockwise, in blue to ${end}, anticlockwise, in orange`;
  }
}
