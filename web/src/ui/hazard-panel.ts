import { html, setText, svg } from "../dom";
import type { Frame } from "../engine/protocol";
import { formatNumber } from "../format";
import type { Pair } from "../geometry";
import type { Run } from "../run/run";
import { HeatMap } from "./heat-map";
import { curveOf } from "./plots/curves";
import { ellipse, polyline } from "./svg-path";
import type { Theme } from "./theme";

const COLUMN = "rolling_moment";

/** The rolling moment on a follower, wherever in the wake it flies. */
export class HazardPanel {
  readonly element: HTMLElement;
  readonly #picture: HeatMap;
  readonly #caption = html("p");
  readonly #run: Run;

  constructor(run: Run, theme: Theme, signal: AbortSignal) {
    this.#run = run;
    this.#picture = new HeatMap("Rolling moment on a follower, across the wake", theme, signal);
    const caveat = html("p", { class: "caveat" }, "For study only. Not for operational separation.");
    const parts = [html("h3", {}, "Rolling moment on a follower"), this.#picture.element, this.#caption, caveat];
    this.element = html("section", { class: "hazard", hidden: "" }, ...parts);
  }

  /** Call it when the plots read out a frame, since the caption quotes their value. */
  show({ hazard, time }: Frame): void {
    const { info, diagnostics } = this.#run;
    this.element.hidden = !hazard;
    if (!hazard || !info?.follower || !diagnostics?.plotData) return;
    const { catalogue, rows, plotData } = diagnostics;
    const column = catalogue.columns.indexOf(COLUMN);
    const { rolling_moment: values, origin, size, spacing, vortices } = hazard;
    const [left, low] = [origin[0] + 4 * spacing, origin[1] + 3 * spacing];
    const wing: Pair[] = [
      [left, low],
      [left + info.follower.span, low],
    ];
    this.#picture.show({
      raster: { size, origin, spacing, values },
      name: "Rolling-moment coefficient",
      // All of the run so far shares one scale, so the colours fade as the wake does.
      peak: rows.reduce((most, row) => Math.max(most, row[column] || 0), 0),
      axes: info.hasAircraft ? ["y (m)", "z (m)"] : ["y", "z"],
      marks: (toPixel) => [
        svg("path", { d: vortices.map((centre) => ellipse(toPixel(centre), [2.5, 2.5])).join("") }),
        svg("path", { class: "bold", d: polyline(wing.map(toPixel)) }),
      ],
    });
    // The map is a coarse sample, so its own largest value would differ a little from the plot's.
    const curve = curveOf(plotData, column);
    const digits = catalogue.quantities.find(({ name }) => name === COLUMN)?.digits;
    const worst = formatNumber(curve.y[curve.x.findLastIndex((each) => each <= time)] ?? 0, digits);
    setText(
      this.#caption,
      `The coefficient is up to ${worst} in the worst cross-section. Orange rolls the follower anticlockwise, and blue clockwise. The thick line is its span.`,
    );
  }
}
