import type { Pair } from "../../geometry";
import type { IconName } from "../icons";

/** What a stroke has made so far. */
export interface Sketch {
  extend(to: Pair): void;
  /** The shape so far, as an SVG path in screen coordinates. */
  preview(): string;
  commit(): void;
}

/** Something to put into a 2-D flow by hand. */
export interface Tool {
  /** The name of its icon, which is also the CSS class that gives its colour. */
  readonly name: IconName;
  readonly key: string;
  /** What it adds, in the plural. */
  readonly things: string;
  /** What a drag makes. */
  readonly stroke: string;
  readonly hints: { pointer: string; keys: string };
  /** Whether the open case takes it at all. */
  readonly isOffered: boolean;
  /** Why it cannot be used just now. */
  readonly whyUnavailable?: string;
  start(place: Pair): Sketch | undefined;
}
