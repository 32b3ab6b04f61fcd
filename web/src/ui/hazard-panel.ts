import { html, setText, svg } from "../dom";
import type { CaseInfo, HazardMap } from "../engine/generated/types";
import type { Frame } from "../engine/protocol";
import { formatNumber } from "../format";
import type { Pair } from "../geometry";
import { HeatMap } from "./heat-map";
import { ellipse, polyline } from "./svg-path";
import type { Theme } from "./theme";

/** The rolling moment on a follower, wherever in the wake it flies. */
export class HazardPanel {
  readonly element: HTMLElement;
  readonly #picture: HeatMap;
  readonly #caption = html("p");
  #span = 0;
  /** The largest rolling moment so far. It sets the colours, so that they fade as the wake does. */
  #limit = 0;

  constructor(theme: Theme, signal: AbortSignal) {
    this.#picture = new HeatMap("Rolling moment on a follower, across the wake", theme, signal);
    const caveat = html("p", { class: "caveat" }, "For study only. Not for operational separation.");
    const parts = [html("h3", {}, "Rolling moment on a follower"), this.#picture.element, this.#caption, caveat];
    this.element = html("section", { class: "hazard", hidden: "" }, ...parts);
  }

  begin({ follower }: CaseInfo): void {
    this.element.hidden = !follower;
    [this.#span, this.#limit] = [follower?.span ?? 0, 0];
  }

  show({ hazard }: Frame): void {
    if (hazard) this.#draw(hazard);
  }

  #draw(map: HazardMap): void {
    const { rolling_moment: values, origin, size, spacing } = map;
    const worst = Math.max(...values.map(Math.abs));
    this.#limit = Math.max(this.#limit, worst);
    const [left, low] = [origin[0] + 4 * spacing, origin[1] + 3 * spacing];
    const wing: Pair[] = [
      [left, low],
      [left + this.#span, low],
    ];
    this.#picture.show({
      raster: { size, origin, spacing, values },
      tone: (value) => 0.5 + (0.45 * value) / (this.#limit || 1),
      axes: ["y", "z"],
      marks: (toPixel) => [
        svg("path", { d: map.vortices.map((centre) => ellipse(toPixel(centre), [2.5, 2.5])).join("") }),
        svg("path", { class: "bold", d: polyline(wing.map(toPixel)) }),
      ],
    });
    setText(
      this.#caption,
      `The coefficient is up to ${formatNumber(worst, 2)} in the worst cross-section. Orange rolls the follower anticlockwise, and blue clockwise. The bar is its span.`,
    );
  }
}
