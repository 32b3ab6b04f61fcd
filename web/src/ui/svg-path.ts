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
