import type { Preset } from "../engine/generated/types";
import type { Analysis, Frame, Instant, Opened, Oversize, Recipe } from "../engine/protocol";
import type { Source } from "./source";

/** What a `Run` tells its listeners. */
export interface Events {
  ready: { threads: number; presets: Preset[] };
  /** `restarted` is true if the same case has started again, perhaps with other slider values or another method. */
  opened: Opened & { source: Source; recipe: Recipe; restarted: boolean };
  /** Vortices are on their way to the solver. */
  adding: undefined;
  /** The solver has taken the vortices, and they are now part of the recipe. */
  added: { source: Source; recipe: Recipe };
  frame: Frame;
  /** Every listener has had that frame. */
  shown: Frame;
  /** A picture has been drawn. */
  drawn: undefined;
  /** The element has come into view or left it, or has a new worker, which must be told what is shown. */
  presence: undefined;
  /** An earlier instant is to be shown in place of the latest frame, or no longer. */
  review: { instant?: Instant };
  analysed: Analysis;
  /** `playing` or `loading` may have changed. */
  state: undefined;
  /** A case was not started because of its size. The present run goes on. */
  oversize: Oversize & { source: Source; recipe: Recipe };
  problem: { heading: string; message: string; cause?: unknown };
}
