/**
 * What a link holds. Fields may be added, and none may change its meaning.
 * Format 1 had no time, and kept added vortices beside the case. Format 2 has them in the case's `[[additions]]`.
 */

import * as v from "valibot";
import { MAX_VORTICES } from "../engine/generated/types";

const number = v.pipe(v.number(), v.minValue(-1e30), v.maxValue(1e30));
const positive = v.pipe(number, v.gtValue(0));
const names = v.pipe(v.array(v.string()), v.maxLength(100));

/** How the flow is pictured. Whatever is left out takes the case's default. */
const Picture = v.partial(
  v.object({
    layers: names,
    contrast: positive,
    // 2-D flows. The window is its centre, its width and its height.
    stretch: positive,
    comoving: v.boolean(),
    mean: v.boolean(),
    window: v.tuple([number, number, positive, positive]),
    // Three dimensions. The frame is the offset from the flow, and the shorter side of the view.
    viewpoint: v.picklist(["oblique", "x", "y", "z"]),
    bearing: v.tuple([number, number]),
    frame: v.tuple([number, number, number, positive]),
    thickness: positive,
    levels: v.tuple([positive, positive]),
    cut: v.object({ axis: v.picklist([0, 1, 2]), share: number }),
  }),
);

/** How a run is viewed: the picture of its first stage, that of each later one, and the rest. */
const View = v.object({
  ...Picture.entries,
  stages: v.optional(v.pipe(v.array(Picture), v.maxLength(100))),
  plots: v.optional(names),
  byDistance: v.optional(v.boolean()),
  speed: v.optional(v.union([positive, v.literal("max")])),
});

const Addition = v.object({ time: number, vortices: v.pipe(v.array(number), v.maxLength(4 * MAX_VORTICES)) });

export const State = v.object({
  /** The name of the preset or the file, without its extension. */
  name: v.pipe(v.string(), v.maxLength(300)),
  /** The whole case, so that a link outlives a change to a preset. */
  case: v.string(),
  /** The files that it names, in base 64. */
  files: v.optional(v.pipe(v.array(v.tuple([v.string(), v.string()])), v.maxLength(100))),
  additions: v.optional(v.pipe(v.array(Addition), v.maxLength(1000))),
  view: v.optional(View),
  time: v.optional(v.pipe(number, v.minValue(0))),
});

export type State = v.InferOutput<typeof State>;
export type ViewState = v.InferOutput<typeof View>;
export type PictureState = v.InferOutput<typeof Picture>;

export const PICTURE_KEYS = Object.keys(Picture.entries) as (keyof PictureState)[];

/** Reads the JSON of a case's `view.page`. If that is invalid, it gives the case's own view and the fault. */
export function parseView(json = "{}"): { view: ViewState; fault?: string } {
  const { success, output, issues } = v.safeParse(View, JSON.parse(json), { abortEarly: true });
  if (success) return { view: output };
  return { view: {}, fault: `\`${["view.page", v.getDotPath(issues[0]) ?? []].flat().join(".")}\` cannot be used.` };
}
