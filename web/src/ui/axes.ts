import { tickStep, ticks } from "d3-array";
import { svg } from "../dom";
import { formatFixed } from "../format";
import { type Box, extent, type Pair } from "../geometry";

/** The usual distance between ticks, in CSS pixels. */
const TICK_SPACING = 90;

function labelledTicks(low: number, high: number, pixels: number): { value: number; label: string }[] {
  const count = Math.max(pixels / TICK_SPACING, 3);
  return ticks(low, high, count).map((value) => ({ value, label: formatFixed(value, tickStep(low, high, count)) }));
}

/** The ticks and grid lines of a view. It lies over the picture. */
export class Axes {
  readonly element = svg("svg", { class: "axes", "aria-hidden": "true" });

  /** The labels spill into the margins, unless they are to be `inside`. */
  draw(view: Box, [width, height]: Pair, [across, up] = ["x", "y"], inside = false): void {
    const [spanX, spanY] = extent(view);
    const [baseline, tick] = inside ? [height - 9, -5] : [height + 18, 5];
    const side = inside ? { x: 9, "text-anchor": "start" } : { x: -9, "text-anchor": "end" };
    const labels = [
      svg("text", { class: "name", x: inside ? width - 8 : width, y: baseline, "text-anchor": "end" }, across),
      svg("text", { class: "name", ...side, y: inside ? 15 : 10 }, up),
    ];
    let [grid, marks] = ["", ""];
    for (const { value, label } of labelledTicks(view.min[0], view.max[0], width)) {
      const x = Math.floor(((value - view.min[0]) * width) / spanX) + 0.5;
      grid += `M${x} 0V${height}`;
      marks += `M${x} ${height}v${tick}`;
      const clearance = 8 * across.length + Math.max(24, 4 * label.length);
      if (x < width - clearance && (!inside || x > 24))
        labels.push(svg("text", { x, y: baseline, "text-anchor": "middle" }, label));
    }
    for (const { value, label } of labelledTicks(view.min[1], view.max[1], height)) {
      const y = Math.floor(((view.max[1] - value) * height) / spanY) + 0.5;
      grid += `M0 ${y}H${width}`;
      marks += `M0 ${y}h${-tick}`;
      if (y > 26 && (!inside || y < height - 26)) labels.push(svg("text", { ...side, y: y + 4 }, label));
    }
    const paths = [svg("path", { class: "grid", d: grid }), svg("path", { class: "marks", d: marks })];
    this.element.replaceChildren(...paths, ...labels);
  }
}
