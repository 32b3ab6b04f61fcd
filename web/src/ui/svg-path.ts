/** The data of SVG paths. */

import type { Pair } from "../geometry";

export function polyline(points: Pair[]): string {
  return points.map(([x, y], index) => `${index === 0 ? "M" : "L"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");
}

export function polygon(points: Pair[]): string {
  return points.length > 0 ? `${polyline(points)}Z` : "";
}

export function ellipse([x, y]: Pair, [across, up]: Pair): string {
  return `M${x - across} ${y}a${across} ${up} 0 0 0 ${2 * across} 0a${across} ${up} 0 0 0 ${-2 * across} 0`;
}

/** An arrow with its middle at a point. Its head is at most 5 pixels long. */
export function arrow([x, y]: Pair, [dx, dy]: Pair): string {
  const head = Math.min(0.4, 5 / Math.hypot(dx, dy));
  const at = (back: number, aside = 0): Pair => [
    x + (0.5 - back) * dx - aside * dy,
    y + (0.5 - back) * dy + aside * dx,
  ];
  return polyline([at(1), at(0)]) + polyline([at(head, head / 2), at(0), at(head, -head / 2)]);
}
