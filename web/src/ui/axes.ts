import { svg } from "../dom";
import type { Box } from "../engine/api";
import { ticks } from "../format";
import { extent, type Pair } from "../geometry";

const TICK_SPACING = 64;

/** The ticks and grid lines of a view. It lies over the picture, and its labels spill into the margins. */
export class Axes {
  readonly element = svg("svg", { class: "axes", "aria-hidden": "true" });

  draw(view: Box, [width, height]: Pair): void {
    const scale = width / extent(view)[0];
    const labels = [
      svg("text", { class: "name", x: width, y: height + 18, "text-anchor": "end" }, "x"),
      svg("text", { class: "name", x: -9, y: 10, "text-anchor": "end" }, "y"),
    ];
    let [grid, marks] = ["", ""];
    for (const { value, label } of ticks(view.min[0], view.max[0], width / TICK_SPACING)) {
      const x = Math.floor((value - view.min[0]) * scale) + 0.5;
      grid += `M${x} 0V${height}`;
      marks += `M${x} ${height}v5`;
      if (x < width - 32) labels.push(svg("text", { x, y: height + 18, "text-anchor": "middle" }, label));
    }
    for (const { value, label } of ticks(view.min[1], view.max[1], height / TICK_SPACING)) {
      const y = Math.floor((view.max[1] - value) * scale) + 0.5;
      grid += `M0 ${y}H${width}`;
      marks += `M0 ${y}h-5`;
      if (y > 22) labels.push(svg("text", { x: -9, y: y + 4, "text-anchor": "end" }, label));
    }
    const paths = [svg("path", { class: "grid", d: grid }), svg("path", { class: "marks", d: marks })];
    this.element.replaceChildren(...paths, ...labels);
  }
}
