/** The bodies and the ends of the domain of a 2-D flow, as SVG. */

import { svg } from "../../dom";
import type { CaseInfo, Face } from "../../engine/generated/types";
import { formatNumber } from "../../format";
import type { Box } from "../../geometry";
import { type Axis, between, clamp, distance, inflate, type Pair, pair, pairsOf } from "../../geometry";
import { type Placements, placedSolids } from "../../placement";
import { contains } from "../../polygon";
import type { Camera } from "../../view/camera";
import { polygon, polyline } from "../svg-path";

/** The most periodic copies of a body that are drawn on each side. */
const MOST_COPIES = 12;
/** The distance between the arrows along a face, and their half width, in CSS pixels. */
const ARROW = { apart: 18, size: 3.5 };
/** The distance from a face to its arrows or its label. */
const INSET = 9;

export interface SolidShapes {
  /** The path of all that is not fluid. */
  area: string;
  /** The edges go under the area, which leaves only the outline of overlapping solids. */
  edges: SVGElement[];
  /** The arrows and labels, which go over the area. */
  signs: SVGElement[];
}

export function solidShapes(
  { solids: defined, periods }: CaseInfo,
  placements: Placements,
  camera: Camera,
): SolidShapes {
  const [solids, view] = [placedSolids(defined, placements), inflate(camera.box, 1.1)];
  const onScreen = (places: Pair[]) => places.map((place) => camera.toPoint(place));
  const bodies = solids.outlines.flatMap((outline) => copiesOf(pairsOf(outline), periods, view));
  const bodyPath = bodies.map(onScreen).map(polygon).join("");
  const shapes = {
    area: bodyPath,
    edges: [svg("path", { class: "edge wall", d: bodyPath })],
    signs: [] as SVGElement[],
  };
  const turned = solids.outlines.filter((_, body) => (placements?.[12 * body + 1] ?? 0) !== 0);
  shapes.signs.push(...turned.flatMap((outline) => spokeOf(onScreen(pairsOf(outline)))));

  for (const face of solids.faces.filter(({ kind }) => solids.box || kind === "wall" || kind === "slip")) {
    const [across, along]: [Axis, Axis] = face.axis === 0 ? [0, 1] : [1, 0];
    const outside = { min: [...view.min], max: [...view.max] } as Box;
    outside[face.high ? "min" : "max"][across] = clamp(face.at, view.min[across], view.max[across]);
    shapes.area += polygon(onScreen(cornersOf(outside)));

    const span = (!periods[along] && solids.box) || view;
    const ends = [span.min, span.max].map((end) =>
      pair((axis) => (axis === across ? face.at : clamp(end[axis], view.min[axis], view.max[axis]))),
    );
    const [from, to] = onScreen(ends) as [Pair, Pair];
    shapes.edges.push(svg("path", { class: `edge ${face.kind}`, d: polyline([from, to]) }));
    const isOpen = (point: Pair) => !bodies.some((body) => contains(body, camera.toPlace(point)));
    shapes.signs.push(...signsOf(face, from, to, isOpen));
  }
  return shapes;
}

/** A line from the middle of a round body to its rim, without which its turning would not show. */
function spokeOf(corners: Pair[]): SVGElement[] {
  const [first, opposite] = [corners[0] as Pair, corners[corners.length >> 1] as Pair];
  const middle = between(first, opposite, 0.5);
  const isRound =
    corners.length > 16 &&
    corners.every((corner) => Math.abs(distance(corner, middle) / distance(first, middle) - 1) < 0.02);
  return isRound ? [svg("path", { class: "edge", d: polyline([middle, first]) })] : [];
}

/** The corners run anticlockwise, as those of bodies do, so that overlaps do not cancel in the fill. */
function cornersOf({ min, max }: Box): Pair[] {
  return [min, [max[0], min[1]], max, [min[0], max[1]]];
}

function copiesOf(corners: Pair[], periods: CaseInfo["periods"], view: Box): Pair[][] {
  const [across = [], up = []] = ([0, 1] as const).map((axis) => {
    const [start, end] = periods[axis] ?? [];
    if (start === undefined || end === undefined) return [0];
    const [first, last] = [view.min, view.max].map((side) => Math.floor((side[axis] - start) / (end - start))) as Pair;
    const count = Math.min(last - first + 3, 2 * MOST_COPIES);
    return Array.from({ length: count }, (_, copy) => (first - 1 + copy) * (end - start));
  });
  return across.flatMap((dx) => up.map((dy) => corners.map(([x, y]): Pair => [x + dx, y + dy])));
}

/** Arrows where the flow passes, and a word where the edge alone would not tell. */
function signsOf({ axis, high, kind, speed }: Face, from: Pair, to: Pair, isOpen: (point: Pair) => boolean) {
  const outward: Pair = axis === 0 ? [high ? 1 : -1, 0] : [0, high ? -1 : 1];
  const beyond = ([x, y]: Pair, pixels: number): Pair => [x + pixels * outward[0], y + pixels * outward[1]];
  if (kind === "inflow" || kind === "outflow") {
    const tip = beyond([0, 0], kind === "inflow" ? -ARROW.size : ARROW.size);
    const count = Math.ceil(distance(from, to) / ARROW.apart);
    const d = Array.from({ length: count }, (_, index) => between(from, to, (index + 0.5) / count))
      .filter((point) => isOpen(beyond(point, -1)))
      .map((point) => chevron(beyond(point, INSET), tip));
    return [svg("path", { class: `arrows ${kind}`, d: d.join("") })];
  }
  if (kind === "wall" && speed === 0) return [];
  const word = kind === "slip" ? kind : `slides at ${formatNumber(Math.abs(speed), 3)} ${speed > 0 ? "→" : "←"}`;
  const [x, y] = beyond(between(from, to, 0.5), INSET);
  return [svg("text", { transform: `translate(${x} ${y}) rotate(${axis === 0 ? -90 : 0})` }, word)];
}

function chevron([x, y]: Pair, [dx, dy]: Pair): string {
  return polyline([
    [x - dx / 2 - dy, y - dy / 2 + dx],
    [x + dx / 2, y + dy / 2],
    [x - dx / 2 + dy, y - dy / 2 - dx],
  ]);
}
