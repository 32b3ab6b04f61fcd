import { html } from "../dom";
import { formatNumber, roundDown } from "../format";
import type { Pair } from "../geometry";
import { mapPosition, type Palette, RAMP, RAMP_LEVELS, type Rgb, toCss } from "../view/palette";

/** The key to the colours of a picture. */
export class ColourBar {
  readonly #bar = html("div", { class: "bar" });
  readonly #name = html("span");
  readonly element = html("div", { class: "colour-bar", role: "img" }, this.#name, this.#bar);

  /** Shows the colours of one component, from -`limit` to `limit`. */
  showSigned({ map }: Palette, limit: number, name: (Node | string)[] = ["Vorticity"]): void {
    const high = roundDown(0.85 * limit);
    const low = roundDown(high / 4);
    const colours = map.filter((_, index) => index % 8 === 0);
    this.#fill(name, colours, [-high, -low, 0, low, high], (value) => mapPosition(value / limit));
    this.#describeSigned(limit);
  }

  showBuoyancy({ map }: Palette, limit: number): void {
    const mark = roundDown(0.85 * limit);
    this.#fill(["Buoyancy"], map, [-mark, 0, mark], (value) => 0.5 + (0.5 * value) / limit);
    this.#describeSigned(limit, ["heavy", "light"]);
  }

  /** Shows colours that are evenly spaced from -`limit` to `limit`. */
  showLinear(colours: Rgb[], limit: number, name: string): void {
    // Five long labels would overlap.
    const hasHalves = formatNumber(limit / 2, 3).length <= 5;
    const marks = (hasHalves ? [-1, -0.5, 0, 0.5, 1] : [-1, 0, 1]).map((part) => part * limit);
    this.#fill([name], colours, marks, (value) => 0.5 + (0.5 * value) / limit);
    this.#describeSigned(limit);
  }

  /** Shows the colours of the magnitude, on a ramp that passes through both levels. */
  showMagnitude(levels: Pair): void {
    this.#fill(["|ω|"], RAMP, levels, (value) => RAMP_LEVELS[value === levels[0] ? 0 : 1] / (RAMP.length - 1));
    const [outer, inner] = levels.map((level) => formatNumber(level, 3));
    this.element.ariaLabel = `Magnitude of vorticity: ${outer} in blue, ${inner} in orange`;
  }

  #describeSigned(limit: number, [negative, positive] = ["clockwise", "anticlockwise"]): void {
    const end = formatNumber(limit, 3);
    this.element.ariaLabel = `${this.#name.textContent} from −${end}, ${negative}, in blue to ${end}, ${positive}, in orange`;
  }

  #fill(name: (Node | string)[], colours: Rgb[], marks: number[], place: (value: number) => number): void {
    this.#name.replaceChildren(...name);
    this.#bar.style.background = `linear-gradient(to right, ${colours.map(toCss).join()})`;
    this.#bar.replaceChildren(
      ...marks.map((value) => {
        const tick = html("span", {}, formatNumber(value, 3));
        tick.style.left = `${100 * place(value)}%`;
        return tick;
      }),
    );
  }
}
