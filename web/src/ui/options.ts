import type { Slider } from "../engine/api";
import type { ViewState } from "../link/state";

/** How much of the interface shows, from the most to the least. */
export const LEVELS = ["full", "basic", "minimal", "none"] as const;
export type Level = (typeof LEVELS)[number];

/** What a host page has chosen to show. */
export interface Options {
  level: Level;
  /** Undefined leaves them to the level. */
  sliders?: string[];
  view: Pick<ViewState, "layers" | "plots" | "speed">;
}

/** Whether the level shows the case's sliders and plots unasked. */
export function hasPanel(level: Level): boolean {
  return level === "full" || level === "basic";
}

/** A slider goes by its path, the last key of that, or its label. */
export function isCalled({ path, label }: Slider, name: string): boolean {
  return [path, path.split(".").at(-1), label].some((own) => own?.toLowerCase() === name.toLowerCase());
}
