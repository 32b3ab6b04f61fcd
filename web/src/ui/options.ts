import type { Slider } from "../engine/generated/types";
import type { ViewState } from "../link/state";

/** How much of the interface shows, from the most to the least. */
export const LEVELS = ["full", "basic", "minimal", "none"] as const;
export type Level = (typeof LEVELS)[number];

/** What a host page has chosen to show. */
export interface Options {
  level: Level;
  /** The sliders to show. If it is undefined, the level decides. */
  sliders?: string[];
  view: Pick<ViewState, "layers" | "plots" | "speed">;
}

/** Whether the level shows the case's sliders and plots by default. */
export function hasPanel(level: Level): boolean {
  return level === "full" || level === "basic";
}

/** Whether `name` is a slider's path, the last key of that path, or its label. */
export function isCalled({ path, label }: Slider, name: string): boolean {
  return [path, path.split(".").at(-1), label].some((own) => own?.toLowerCase() === name.toLowerCase());
}
