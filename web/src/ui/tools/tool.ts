import type { Pair } from "../../geometry";
import type { IconName } from "../icons";

/** What a stroke has made so far. */
export interface Sketch {
  extend(to: Pair): void;
  /** The shape so far, as an SVG path in screen coordinates. */
  preview(): string;
  commit(): void;
  /** Ends a stroke that has had its effect already. */
  abandon?(): void;
}

/** A way to change a 2-D flow by hand. */
export interface Tool {
  /** The name of its icon, which is also the CSS class that gives its colour. */
  readonly name: IconName;
  readonly key: string;
  /** The name of its button, and what the user is doing while it is in hand. */
  readonly label: string;
  readonly activity: string;
  /** What a drag makes. */
  readonly stroke: string;
  readonly hints: { pointer: string; keys: string };
  /** Whether the open case takes it at all. */
  readonly isOffered: boolean;
  /** Why it cannot be used just now. */
  readonly whyUnavailable?: string;
  start(place: Pair): Sketch | undefined;
}
